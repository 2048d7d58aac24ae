"""Long computations as generators that report their work, so that they can be paused at any size."""

from collections.abc import Callable, Generator
from typing import Any, TypeVar

from seqbound.runtime._board import Task

Result = TypeVar("Result")
# Yields amounts of work, in units of about one arc looked at, and returns its result.
Work = Generator[int, None, Result]

SLICE = 4_000_000
# What a call from Python costs.
CALL = 5_000


def in_slices(kernel: Callable[..., Any], count: int, work_each: float, *arguments: Any) -> Work[None]:
    """Call `kernel(*arguments, start, stop)` on consecutive parts of range(count)."""
    size = max(1, int(SLICE / max(1, work_each)))
    for start in range(0, count, size):
        stop = min(count, start + size)
        kernel(*arguments, start, stop)
        yield CALL + int((stop - start) * work_each)


def measured(work: Work[None]) -> Work[int]:
    done = 0
    for amount in work:
        done += amount
        yield amount
    return done


def as_work(task: Generator[None, None, Result] | Task, work_each: int) -> Work[Result]:
    try:
        while True:
            next(task)
            yield work_each
    except StopIteration as stop:
        result: Result = stop.value
        return result


def as_task(work: Work[Any]) -> Task:
    done = 0
    for amount in work:
        done += amount
        if done >= SLICE:
            done = 0
            yield
