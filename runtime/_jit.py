"""The decorators that compile kernels, for heuristics and bounds alike. The checker uses none of this."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event

import seqbound.problems
from seqbound.runtime import _stopwatch

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORT = re.compile(r"^\s*from (seqbound[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_LAYERS = Path(seqbound.problems.__file__).parent.parent
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

# Casts for kernels, which the type checker should see as plain integers. Widening keeps numba from
# compiling a callee once more for a narrow or literal argument.
int64 = cast(Callable[[Any], int], np.int64)
uint32 = cast(Callable[[Any], int], np.uint32)


def kernel(function: Function) -> Function:
    """Called from Python, cached, and free of the GIL. It cannot allocate, so it counts no references."""
    folder = _cache_folder(function.__module__)
    users_folder = numba.config.CACHE_DIR
    # numba reads its cache folder once, while it decorates.
    numba.config.CACHE_DIR = folder or users_folder
    try:
        return cast(Function, numba.njit(**_OPTIONS, cache=folder is not None)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def helper(function: Function) -> Function:
    """A small function that is inlined into the kernels that call it. Python cannot call it."""
    return cast(Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function))


def subroutine(function: Function) -> Function:
    """Like `helper`, but too long to inline."""
    return cast(Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function))


@cache
def _cache_folder(module: str) -> str | None:
    """A folder keyed on the module and all it imports, since numba misses an edit to a callee."""
    sources, waiting = {}, [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name], imported = _source(name)
            waiting += imported
    if not sources[module]:
        return None
    digest = hashlib.sha256(repr((numba.__version__, sorted(sources.items()))).encode()).hexdigest()
    root = os.environ.get("SEQBOUND_CACHE") or platformdirs.user_cache_dir("seqbound")
    folder = Path(root, "kernels", digest[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


@cache
def _source(module: str) -> tuple[str, list[str]]:
    """A hash of a module's text, and the names it imports that may be modules."""
    path = _LAYERS.joinpath(*module.split(".")[1:]).with_suffix(".py")
    if not module.startswith("seqbound.") or not path.is_file():
        return "", []
    text = path.read_text(encoding="utf-8")
    imported = []
    for origin, names in _IMPORT.findall(text):
        imported += [origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))]
    return hashlib.sha256(text.encode()).hexdigest(), [name for name in imported if _is_module(name)]


def _is_module(name: str) -> bool:
    return _LAYERS.joinpath(*name.split(".")[1:]).with_suffix(".py").is_file()


class _CompileListener(event.Listener):
    def on_start(self, started: Any) -> None:
        if _is_ours(started):
            _stopwatch.compilation_started()

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            _stopwatch.compilation_ended()


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("seqbound.")


event.register("numba:compile", _CompileListener())
