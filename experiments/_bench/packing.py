"""Packs a run into bytes that any worker can carry out, with no file in common."""

import pickle
import site
import sys
import sysconfig
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from seqbound.experiments._bench.log import Record
from seqbound.experiments._bench.run import Run
from seqbound.problems._errors import is_command_line

# A run is stuck after twice its time limit and these seconds. Our own methods may have to compile first.
GRACE_SECONDS, USERS_GRACE_SECONDS = 600.0, 30.0


class PackedRun(NamedTuple):
    payload: bytes
    # Seconds after which the run is given up.
    deadline: float | None


def pack(run: Run, description: Record, *, is_remote: bool) -> PackedRun:
    keywords = description["options"] | {"seed": description["seed"], "params": run.options.get("params")}
    if callable(run.method) or (is_remote and run.is_users):
        payload = _with_code((run.instance, run.function, keywords, is_command_line()), is_remote=is_remote)
    else:
        payload = pickle.dumps((run.instance, run.method, keywords, is_command_line()))
    limit = keywords.get("time_limit")
    grace = USERS_GRACE_SECONDS if run.is_users else GRACE_SECONDS
    return PackedRun(payload, None if limit is None else 2 * limit + grace)


def _with_code(content: object, *, is_remote: bool) -> bytes:
    """A function from a script or notebook goes by value. For a cluster, all uninstalled code does."""
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    modules = (
        [each for each in _uninstalled_modules() if each.__name__ not in registered] if is_remote else []
    )
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(content))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _uninstalled_modules() -> list[ModuleType]:
    libraries = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())
    installed = tuple(str(Path(folder)) for folder in libraries)
    return [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and module.__name__ == name
        and name.partition(".")[0] != "seqbound"
        and not (vars(module).get("__file__") or installed[0]).startswith(installed)
    ]
