"""`search` for job families: dispatching for a target earliness, then annealing, inside the shared pool."""

from collections.abc import Iterator

import numpy as np

from seqbound.heuristics._evolution import Candidate, evolve
from seqbound.heuristics._family_earliness.annealing import anneal, start_walk
from seqbound.heuristics._family_earliness.dispatch import NO_LIMIT, Dispatch, queues_for, redispatch
from seqbound.heuristics._random import generators
from seqbound.problems import FamilyEarliness
from seqbound.problems._core import core
from seqbound.problems._family_earliness import earliest_ends, most_earliness
from seqbound.problems._numbers import IntArray
from seqbound.runtime._board import Board, Settings, Task

# Jobs and families looked at in one slice of dispatching.
DISPATCH_WORK = 3_000_000
# The dispatches for one target, and the targets in one round.
TRIALS, TARGETS = 120, 6
CHANCES = 3
# The first padding beyond the shortfall, in mean setups.
MARGIN = 6
ANNEAL_WORK = 3_000_000
# Temperatures, in the cost of a mean setup.
HOT, COLD, STAGES = 1.5, 0.05, 8
# Past this many jobs, annealing only polishes what dispatching has built.
MOST_TO_REHEAT = 300


def run(board: Board[FamilyEarliness], settings: Settings) -> Task:
    search = _TargetSearch(board, settings)
    return evolve(board, settings, search.generator, search.improve)


class _TargetSearch:
    def __init__(self, board: Board[FamilyEarliness], settings: Settings) -> None:
        self.generator, self._random = generators(settings)
        scaled = core(board.instance)
        self._data = data = scaled.data
        self._jobs, self._horizon = len(board.instance), scaled.horizon
        self._penalty = scaled.worst_cost + 1
        setup = data.setup_time.mean(axis=0)[data.family].mean()
        typical_shift = max(1.0, float(setup), float(data.duration.mean()) / 2)
        self._temperature_unit = data.makespan_weight * typical_shift
        # The best dispatch so far, and the target that it was built for.
        self._best_dispatch, self._target = Dispatch(NO_LIMIT, 0, 0), 0
        # Its padding beyond the shortfall of its target.
        self._margin = int(MARGIN * setup)
        # The cost and the earliness of the best sequence of any kind.
        self._record = NO_LIMIT, 0

    def improve(self, order: IntArray, is_fresh: bool) -> Iterator[Candidate]:
        is_large = self._jobs > MOST_TO_REHEAT
        walk = start_walk(order)
        best = Candidate(anneal(self._data, walk, 0, 0.0, 0, NO_LIMIT, self._penalty, self._random), order)
        for step in (self._dispatch, self._anneal) if is_fresh or is_large else (self._anneal,):
            for found in step(best.order):
                if found.cost < best.cost:
                    best = Candidate(found.cost, found.order.copy())
                yield best
            self._record = min(self._record, (best.cost, self._earliness(best.order)))

    def _dispatch(self, _: IntArray) -> Iterator[Candidate]:
        if self._best_dispatch.cost == NO_LIMIT:
            yield from self._find_lowest_target()
        for _attempt in range(TARGETS):
            is_first = self._best_dispatch.cost == NO_LIMIT
            target = self._target if is_first else self._near(self._target, 1 + self._target)
            shortfall = self._shortfall(target)
            for built, order in self._dispatches(target, shortfall + self._margin, TRIALS):
                if built.cost <= self._best_dispatch.cost:
                    self._best_dispatch, self._target = built, target
                    self._margin = max(0, built.padding - shortfall)
                yield Candidate(built.cost, order)

    def _find_lowest_target(self) -> Iterator[Candidate]:
        """Bisect for the lowest target that can be met with a setup wherever one fits."""
        low, self._target = 0, most_earliness(self._data)
        while low < self._target:
            middle = (low + self._target) // 2
            # Dispatching is random, so one miss does not put a target out of reach.
            for _ in range(CHANCES):
                built, order = next(self._dispatches(middle, self._horizon, 1))
                self._target = min(self._target, max(middle, built.earliness))
                yield Candidate(built.cost, order)
                if built.earliness <= middle:
                    break
            else:
                low = middle + 1

    def _shortfall(self, target: int) -> int:
        """How long a machine without setups would have to idle to meet the target."""
        duration = self._data.duration
        ends = earliest_ends(self._data, target)
        order = np.argsort(ends - duration)
        return max(0, int((ends[order] - np.cumsum(duration[order])).max()))

    def _dispatches(self, target: int, padding: int, trials: int) -> Iterator[tuple[Dispatch, IntArray]]:
        queues = queues_for(self._data, target)
        built = Dispatch(NO_LIMIT, 0, padding)
        order, trial = np.zeros((2, self._jobs), np.int64)
        step = max(1, DISPATCH_WORK // (self._jobs * (2 + len(queues.head))))
        for done in range(0, trials, step):
            count = min(step, trials - done)
            built = redispatch(self._data, queues, built, order, trial, count, self._penalty, self._random)
            yield built, order

    def _anneal(self, order: IntArray) -> Iterator[Candidate]:
        walk, record = start_walk(order), NO_LIMIT
        earliness = min(self._record, (NO_LIMIT, self._earliness(order)))[1]
        target = self._near(earliness, 10 * self._temperature_unit)
        hot = COLD if self._jobs > MOST_TO_REHEAT else HOT * self.generator.uniform(0.2, 1)
        work = min(ANNEAL_WORK, 200 * self._jobs**2)
        for temperature in self._temperature_unit * np.geomspace(hot, COLD, STAGES):
            record = anneal(self._data, walk, target, temperature, work, record, self._penalty, self._random)
            yield Candidate(record, walk.best)

    def _near(self, target: int, reach: float) -> int:
        """The same target, or one a step away. Every order of magnitude up to `reach` is as likely."""
        step = int(reach ** self.generator.random())
        return max(0, target + step * int(self.generator.integers(-1, 2)))

    def _earliness(self, order: IntArray) -> int:
        walk = start_walk(order)
        anneal(self._data, walk, 0, 0.0, 0, 0, self._penalty, self._random)
        return int(walk.excess.max())
