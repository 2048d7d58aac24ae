"""The Lagrangian bound: each job has a multiplier, in place of the rule that it runs exactly once.

    bound(multipliers) = the shortest relaxed path of `paths.py` + the sum of the multipliers

It is concave, and 1 - (the times that the path runs each job) is a subgradient.
"""

import math
from collections import deque
from collections.abc import Generator

import numpy as np

from seqbound.bounds._multipliers import Ascent, Vector, rounding_error
from seqbound.bounds._period_cost import paths
from seqbound.bounds._period_cost.ng_sets import NgSets
from seqbound.problems import PeriodCost
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import cheapest_periods
from seqbound.runtime._board import Board

NAME = "lagrangian"
# The most labels of one job in one period, and the most steps of one pass.
WIDTH, MOST_STEPS = 160, 3_000_000
# How far the multipliers may have to move, as a share of their mean: from the first guess, and later.
FIRST_SPREAD, LATER_SPREAD = 0.15, 0.1
# Tuning ends when this many passes, or one for every two jobs, have closed less than this share of the gap.
PATIENCE, NOTABLE = 30, 0.03
# A larger gap is put down to a poor schedule.
USUAL_GAP = 0.1
RECENT_PATHS = 30
# Without a schedule to aim at, a bound may grow without end.
MOST_PASSES = 2000


class NgRelaxation:
    """After `tune` has returned True, `labels` are complete for `multipliers`."""

    def __init__(self, board: Board[PeriodCost], memory_limit: int) -> None:
        self._board, data = board, core(board.instance).data
        self.network = paths.network_of(data)
        self._ng_sets = NgSets(self.network.first_arc, self.network.tail)
        self._masks = self._ng_sets.masks()
        cells = len(data.capacity) * (len(data.duration) + 1)
        width = max(1, min(WIDTH, memory_limit // (4 * cells * paths.LABEL.itemsize)))
        steps = min(MOST_STEPS, memory_limit // (2 * paths.STEP.itemsize))
        self.labels = paths.empty_labels(self.network, width, steps)
        self._path = np.empty(cells, np.int64)
        self._recent: deque[IntArray] = deque(maxlen=RECENT_PATHS)
        self.multipliers, self._spread = _first_multipliers(self.network), FIRST_SPREAD

    @property
    def rounding(self) -> float:
        return rounding_error(self.multipliers, self._board.upper)

    def tune(self) -> Generator[None, None, bool]:
        """Raise the bound until it stalls. False if the labels ran out of room."""
        board, jobs = self._board, len(self.multipliers)
        ascent = Ascent(self.multipliers, np.full(jobs, self._spread * np.abs(self.multipliers).mean() + 1))
        for _ in range(MOST_PASSES):
            if (found := (yield from self._evaluate(ascent.point, is_full=False))) is None:
                return False
            value, path = found
            shortfall = 1 - np.bincount(path, minlength=jobs).astype(float)
            ascent.tell(value, shortfall)
            self._recent.append(path)
            if not shortfall.any():
                board.offer(path, NAME)
                break
            gap = min(board.upper - ascent.best_value, USUAL_GAP * abs(ascent.best_value))
            if board.is_settled or ascent.gain(max(PATIENCE, jobs // 2)) <= NOTABLE * gap:
                break
        self.multipliers, self._spread = ascent.best_point, LATER_SPREAD
        return (yield from self._evaluate(self.multipliers, is_full=True)) is not None

    def forbid_cycles(self, longest: int) -> bool:
        """Rule out the short cycles of the latest paths, and return whether there were any."""
        if not self._ng_sets.forbid_cycles(self._recent, longest):
            return False
        self._masks = self._ng_sets.masks()
        return True

    def _evaluate(
        self, multipliers: Vector, *, is_full: bool
    ) -> Generator[None, None, tuple[float, IntArray] | None]:
        labels, board = self.labels, self._board
        labels.state[:] = len(labels.size), 0, 0
        while labels.state[paths.PERIOD] >= 0:
            if not paths.label_slice(self.network, self._masks, multipliers, labels, is_full):
                return None
            yield
        length, count = paths.trace(labels, self._path)
        value, cutoff = length + multipliers.sum(), board.upper
        board.prove(min(cutoff, math.ceil(value - rounding_error(multipliers, cutoff))), NAME)
        return value, self._path[:count].copy()


def _first_multipliers(network: paths.PeriodNetwork) -> Vector:
    """A job's best period, one of its cheaper setups, and half a period of holding or delay."""
    data = network.data
    setups = np.split(network.arc_cost, network.first_arc[1:-1])[:-1]
    cheap_setup = np.array([np.quantile(costs, 0.1) if costs.size else 0.0 for costs in setups])
    best_period = network.timing[cheapest_periods(data), np.arange(len(data.due))]
    return best_period + cheap_setup + (data.holding_cost + data.delay_cost) / 4
