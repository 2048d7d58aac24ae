"""Writes a model as an LP or MPS file."""

import os
import re
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from seqbound.models import build
from seqbound.models._catalog import find
from seqbound.problems import InputError, Instance
from seqbound.problems._errors import unknown

if TYPE_CHECKING:
    from pyomo.core.base.component import ComponentData

FORMATS = ("lp", "mps")
LONGEST_PART = 24


def export(
    instance: Instance,
    path: str | os.PathLike[str],
    model: str | None = None,
    file_format: Literal["lp", "mps"] = "lp",
    cutoff: float | None = None,
) -> None:
    """Write the model called `model`, or the default one. Times and costs are in the user's units."""
    if file_format not in FORMATS:
        raise unknown("file format", file_format, FORMATS)
    formulation = find(instance, model)
    built = build(instance, formulation.name, cutoff=cutoff)
    from pyomo.opt import WriterFactory

    options: dict[str, object] = {"labeler": _Labeler()}
    if file_format == "mps":
        # Minimising is the format's default, and some readers refuse the section that says so.
        options["skip_objective_sense"] = True
    # Not `built.write`, which warns when the file's suffix is not the one it expects.
    write = WriterFactory("mps", int_marker=True) if file_format == "mps" else WriterFactory("lp")
    try:
        write(built, os.fspath(path), lambda _capability: True, options)
        if file_format == "lp" and formulation.is_quadratic:
            # SCIP's reader refuses the space in a square.
            Path(path).write_text(Path(path).read_text().replace(" ^ 2", "^2"))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


class _Labeler:
    """Names like x(Navy_blue,3): short, distinct and plain ASCII, whatever the job ids are."""

    def __init__(self) -> None:
        self._parts: dict[str, str] = {}
        self._taken: set[str] = set()

    def __call__(self, component: "ComponentData") -> str:
        name, index = component.parent_component().local_name, component.index()
        if index is None:
            # In an LP file a bare E could be read as an exponent.
            return f"{name}_max" if name == "E" else name
        return f"{name}({','.join(map(self._part, index if isinstance(index, tuple) else [index]))})"

    def _part(self, key: object) -> str:
        if not isinstance(key, str):
            return str(key).replace("-", "m").replace("+", "")
        if key not in self._parts:
            letters = unicodedata.normalize("NFKD", key).encode("ascii", "ignore").decode()
            stem = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:LONGEST_PART] or "job"
            # 0 is the start of the sequence.
            is_taken = stem in self._taken or stem == "0"
            self._parts[key] = f"{stem}.{len(self._parts) + 1}" if is_taken else stem
            self._taken.add(stem)
        return self._parts[key]
