"""A stopwatch that stands still while kernels compile, so that a first run keeps its full time limit."""

import threading
import time
from collections.abc import Callable

_lock = threading.Lock()
_compilations = 0
_paused_at = 0.0
_paused_for = 0.0

# Called when a compilation starts.
compile_listeners: list[Callable[[], None]] = []


def compilation_started() -> None:
    global _compilations, _paused_at
    with _lock:
        if _compilations == 0:
            _paused_at = time.perf_counter()
        _compilations += 1
    for listener in tuple(compile_listeners):
        listener()


def compilation_ended() -> None:
    global _compilations, _paused_for
    with _lock:
        _compilations -= 1
        if _compilations == 0:
            _paused_for += time.perf_counter() - _paused_at


def is_compiling() -> bool:
    return _compilations > 0


def now() -> float:
    """Seconds from an arbitrary origin, less those spent compiling."""
    with _lock:
        return (_paused_at if _compilations else time.perf_counter()) - _paused_for
