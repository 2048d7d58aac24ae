"""The decorators that compile kernels, for heuristics and bounds alike. The checker uses none of this."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from seqbound.runtime import _stopwatch
from seqbound.runtime._kernel_cache import KernelCache
from seqbound.runtime._sources import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

# Casts for kernels, which the type checker should see as plain integers. Widening keeps numba from
# compiling a callee once more for a narrow or literal argument.
int64 = cast(Callable[[Any], int], np.int64)
uint32 = cast(Callable[[Any], int], np.uint32)


def kernel(function: Function) -> Function:
    """Called from Python, cached, and free of the GIL. It cannot allocate, so it counts no references."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if numba.config.DISABLE_JIT:
        return function
    if digest := source_digest(function.__module__):
        dispatcher._cache = KernelCache(function, digest)
    # A call with new argument types goes through here: numba sets itself up, then loads or compiles.
    dispatcher._compile_for_args = _stopwatch.paused()(dispatcher._compile_for_args)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """A small function that is inlined into the kernels that call it. Python cannot call it."""
    return cast(Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function))


def subroutine(function: Function) -> Function:
    """Like `helper`, but too long to inline."""
    return cast(Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function))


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
