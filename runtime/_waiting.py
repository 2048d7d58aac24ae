"""Runs a task without a runner, for a caller that has no time limit."""

from collections.abc import Generator
from typing import TypeVar

Result = TypeVar("Result")


def result_of(task: Generator[object, None, Result]) -> Result:
    try:
        while True:
            next(task)
    except StopIteration as stop:
        result: Result = stop.value
        return result
