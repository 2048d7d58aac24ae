"""What the dense and the sparse networks share: tuning the multipliers, and posting what the paths show."""

import math
from collections import deque
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np

from seqbound.bounds._multipliers import Ascent, Vector
from seqbound.bounds._tardiness.dense import Path
from seqbound.bounds._tardiness.grid import TimeGrid
from seqbound.bounds._tardiness.left_out import with_left_out
from seqbound.bounds._work import CALL, Work
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import Tardiness
from seqbound.runtime._board import Board

# Near the best multipliers, this many paths in a row are about the relaxation's mixture.
RECENT_PATHS = 60


class RelaxedNetwork(Protocol):
    # Whether a path that runs every job once is a schedule of the grid, at the same cost.
    has_true_arcs: bool

    def shortest_path(self, multipliers: Vector, cutoff: int) -> Work[Path]: ...

    def prune(self, multipliers: Vector, cutoff: int) -> Work[None]: ...


class Patience(NamedTuple):
    """Tuning ends when `steps` evaluations have closed less than this `share` of the gap."""

    steps: int
    share: float
    # A new ascent overshoots at first, so it gets this many evaluations in any case.
    least: int = 0


class Goal:
    """To prove that no schedule costs less than `target`, or than the board's best if that is lower.

    If the network holds only one branch of the schedules, `elsewhere` is the bound on the others.
    """

    def __init__(
        self,
        board: Board[Tardiness],
        grid: TimeGrid,
        name: str,
        target: float = math.inf,
        *,
        elsewhere: float = math.inf,
    ) -> None:
        self._board, self._grid, self._name, self._target = board, grid, name, target
        self._elsewhere = elsewhere
        self.bound = 0
        self.recent_paths: deque[Path] = deque(maxlen=RECENT_PATHS)
        # Whether a shortest path ran every job once, so that this grid can give no better bound.
        self.is_solved = False

    @property
    def cutoff(self) -> int:
        return int(min(self._target, self._board.upper))

    @property
    def is_over(self) -> bool:
        return self.is_solved or max(self.bound, self._board.lower) >= self.cutoff

    def evaluate(self, network: RelaxedNetwork, multipliers: Vector) -> Work[Path]:
        path = yield from network.shortest_path(multipliers, self.cutoff)
        self.bound = max(self.bound, math.ceil(min(path.value, self.cutoff)))
        self._board.prove(int(min(self.bound, self.cutoff, self._elsewhere)), self._name)
        self.recent_paths.append(path)
        if not self.is_over and not self.shortfall(path).any():
            self.is_solved = network.has_true_arcs
            self._board.offer(order := completed(self._board, self._grid, path.jobs), self._name)
            self._board.hint(order)
        return path

    def shortfall(self, path: Path) -> Vector:
        """One minus the number of times that each job runs: a subgradient."""
        return 1 - np.bincount(path.jobs, minlength=len(self._grid.duration)).astype(float)

    def tune(self, network: RelaxedNetwork, ascent: Ascent, patience: Patience) -> Work[None]:
        pruned_gap, steps = math.inf, 0
        for done in count():
            path = yield from self.evaluate(network, ascent.point)
            ascent.tell(path.value, self.shortfall(path))
            yield 4 * CALL + 2 * len(ascent.point) ** 2
            gap, steps = self.cutoff - ascent.best_value, steps + 1
            if self.is_over:
                return
            has_stalled = done >= patience.least and ascent.gain(patience.steps) < patience.share * gap
            if has_stalled or not self.shortfall(path).any():
                return self.suggest(path)
            if steps >= 10 and gap < 0.7 * pruned_gap:
                yield from network.prune(ascent.best_point, self.cutoff)
                pruned_gap, steps = gap, 0

    def suggest(self, path: Path) -> None:
        """Repair a path into a start for the search. Missing jobs go where the best schedule has them."""
        jobs, first = np.unique(path.jobs, return_index=True)
        place = np.argsort(order_on(self._grid, self._board)).astype(float)
        place[jobs] = first
        self._board.hint(completed(self._board, self._grid, np.argsort(place, kind="stable")))


def completed(board: Board[Tardiness], grid: TimeGrid, jobs: IntArray) -> IntArray:
    """A sequence of the grid, with the jobs that it left out: where they delay nothing, or at the end."""
    data, order, best = core(board.instance).data, grid.original[jobs], board.best_order()
    spare = np.argsort(data.due, kind="stable") if best is None else best
    return with_left_out(data, order, spare[~np.isin(spare, order)])


def order_on(grid: TimeGrid, board: Board[Tardiness]) -> IntArray:
    """The best schedule in the grid's job numbers, or the due-date order if there is none."""
    order = board.best_order()
    return np.arange(len(grid.original)) if order is None else np.argsort(np.argsort(order)[grid.original])
