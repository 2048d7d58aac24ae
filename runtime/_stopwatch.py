"""A stopwatch that stands still while code is loaded or compiled, so that the time limit is for solving."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_pauses = 0
_compilations = 0
_paused_at = 0.0
_paused_for = 0.0

# Called when a compilation starts.
compile_listeners: list[Callable[[], None]] = []


def now() -> float:
    """Seconds from an arbitrary origin, less those spent paused."""
    with _lock:
        return (_paused_at if _pauses else time.perf_counter()) - _paused_for


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock. Pauses may nest, and those of several threads may overlap.

    All threads share the clock, so the others work for free meanwhile: pause only to load code.
    """
    _pause()
    try:
        yield
    finally:
        _resume()


def compilation_started() -> None:
    global _compilations
    _pause()
    with _lock:
        _compilations += 1
    for listener in tuple(compile_listeners):
        listener()


def compilation_ended() -> None:
    global _compilations
    with _lock:
        _compilations -= 1
    _resume()


def is_compiling() -> bool:
    return _compilations > 0


def _pause() -> None:
    global _pauses, _paused_at
    with _lock:
        if _pauses == 0:
            _paused_at = time.perf_counter()
        _pauses += 1


def _resume() -> None:
    global _pauses, _paused_for
    with _lock:
        _pauses -= 1
        if _pauses == 0:
            _paused_for += time.perf_counter() - _paused_at
