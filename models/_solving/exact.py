"""The task that solves one of our models. The model lives in a worker, so this process needs no Pyomo."""

import math
import time
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

from seqbound.models._catalog import SMALL, Formulation
from seqbound.models._solving.process import Send, stream
from seqbound.problems import InfeasibleSchedule, InputError, Instance, InternalError
from seqbound.problems._core import Schedule, core
from seqbound.runtime._board import Board, Settings, Task

# A solver stops this many seconds before the limit, so that its last word arrives in time.
MARGIN = 0.15
BYTES_A_NONZERO = 600


class Found(NamedTuple):
    order: list[int]
    assignment: list[int] | None = None
    # The rounding of a relaxation, which need not be feasible.
    is_rounded: bool = False


class Proved(NamedTuple):
    """A bound in scaled units."""

    bound: int


@dataclass(frozen=True)
class Commission:
    """All that a worker needs to know. Calling it does the work."""

    instance: Instance
    model: str
    solver: str
    start: Schedule | None = None
    deadline: float = math.inf
    threads: int = 1
    seed: int = 0

    def __call__(self, send: Send) -> None:
        from seqbound.models._solving.attempt import Attempt

        Attempt(self, send).carry_out()


def run(
    board: Board[Any], settings: Settings, formulation: Formulation, solver: str, threads: int = 1
) -> Task:
    """Post schedules and bounds as the solver finds them. Closing the task ends the solver."""
    size = formulation.size(board.instance)
    if size > SMALL and size * BYTES_A_NONZERO > settings.memory_limit:
        raise InputError(
            f"model {formulation.name!r} has about {size:,} nonzeros and needs about "
            f"{size * BYTES_A_NONZERO / 1e9:.1f} GB; raise --memory-limit, or use --method auto"
        )
    return _run(board, settings, formulation.name, solver, threads)


def _run(board: Board[Any], settings: Settings, model: str, solver: str, threads: int) -> Task:
    source = f"{model}/{solver}"
    commission = Commission(
        board.instance, model, solver, board.best, deadline(board), threads, seed_of(settings)
    )
    with closing(stream(source, commission)) as messages:
        yield from relay(board, messages, source)


def deadline(board: Board[Any]) -> float:
    return time.time() + board.remaining - MARGIN


def seed_of(settings: Settings) -> int:
    return settings.seed % 2**30


def relay(board: Board[Any], messages: Iterable[Found | Proved | None], source: str) -> Task:
    for message in messages:
        if isinstance(message, Proved):
            board.prove(message.bound, source)
        elif isinstance(message, Found):
            _post(board, message, source)
        yield


def _post(board: Board[Any], found: Found, source: str) -> None:
    if not found.is_rounded:
        try:
            core(board.instance).check(found.order, found.assignment)
        except InfeasibleSchedule as fault:
            raise InternalError(f"{source} returned an infeasible schedule: {fault}") from fault
    board.offer(found.order, source, assignment=found.assignment)
    if found.assignment is not None:
        # The checker's own periods or machines may be better than the solver's.
        board.offer(found.order, source)
    board.hint(found.order)
