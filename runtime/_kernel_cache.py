"""Keeps compiled kernels on disk. Whatever cannot be read or written is a cache miss.

numba's own cache will not do. It raises on a damaged file or a full disk, and runs damaged machine code. It
numbers its files through an index, so two first runs at once can pair one signature with another's code.
And it tries a folder with `TemporaryFile`, which can spin on Windows (cpython issue 66305).

Here each compiled signature is one file, named by a digest of all that its code depends on. The file opens
with a checksum of that name and the code, and appears whole, by a rename. So writers need no lock, and the
compilation that follows a miss replaces a damaged file.
"""

import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, serialize
from numba.core.types.containers import BaseNamedTuple, BaseTuple

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_VERSIONS = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)


class KernelCache(caching.NullCache):
    """What a numba dispatcher asks before it compiles `function`, and tells afterwards."""

    def __init__(self, function: Callable[..., Any], source_digest: str) -> None:
        root = os.environ.get("SEQBOUND_CACHE") or platformdirs.user_cache_dir("seqbound")
        self._folder = Path(root, "kernels", source_digest[:16])
        self._function = function

    def load_overload(self, signature: Sequence[Any], context: Any) -> Any:
        # This registers numba's own implementations, to which cached code may refer.
        context.refresh()
        # Unpickling can raise nearly anything.
        with suppress(Exception):
            path = self._path(signature, context.codegen())
            content = path.read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == _checksum(path, code):
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Sequence[Any], compiled: Any) -> None:
        # Such code holds addresses that are valid in this process alone.
        if compiled.library.has_dynamic_globals:
            return
        with suppress(Exception):
            path = self._path(signature, compiled.codegen)
            code = serialize.dumps(compiled._reduce())
            _write_whole(path, _checksum(path, code) + code)

    def _path(self, signature: Sequence[Any], codegen: Any) -> Path:
        function = self._function
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        key = (
            _VERSIONS,
            codegen.magic_tuple(),  # The system and the processor.
            (numba.config.BOUNDSCHECK, numba.config.OPT),
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            serialize.dumps(captured) if captured else None,
            [_layout(argument) for argument in signature],
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()
        return self._folder / f"{function.__name__}-{digest[:24]}.kernel"


def _layout(numba_type: Any) -> object:
    """A type in full. numba's name for a named tuple leaves out its module and the order of its fields."""
    if not isinstance(numba_type, BaseTuple):
        return str(numba_type)
    members = [_layout(member) for member in numba_type]
    if isinstance(numba_type, BaseNamedTuple):
        named = numba_type.instance_class
        return named.__module__, named.__qualname__, named._fields, members
    return members


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{secrets.token_hex(8)}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
