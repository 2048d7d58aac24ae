"""`search` for weighted tardiness: a memetic algorithm, on the whole sequence or on windows of a long one."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from seqbound.heuristics._random import generators
from seqbound.heuristics._tardiness.annealing import Annealer
from seqbound.heuristics._tardiness.construction import construct
from seqbound.heuristics._tardiness.memetic import Memetic, population_for
from seqbound.heuristics._tardiness.successors import has_batches
from seqbound.heuristics._tardiness.timeline import empty_timeline, evaluate, search_data
from seqbound.heuristics._tardiness.window import window_of
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import Tardiness
from seqbound.runtime._board import Board, Settings, Task

MOST_JOBS_TO_BREED = 150
FIRST_POOL, FIRST_EPOCH = 8, 1200
# The anneals of a long sequence: their trials for each job, and their first level.
ANNEALS = ((150, 0.1), (1000, 0.15), (10_000, 0.2))
# Without batches a job's cheap successors lie far apart, so windows gain less than a longer anneal does.
ANNEALS_WITHOUT_BATCHES = ((150, 0.1), (1000, 0.2), (10_000, 0.5), (100_000, 0.6))
# Trials in one slice of annealing.
SLICE = 200_000
FIRST_WINDOW, LARGEST_WINDOW, FIRST_WINDOW_EPOCH = 80, 400, 300
# The sweeps that add a first epoch's children to a window. Its jobs grow with this power of its children.
SWEEPS_A_STEP, WINDOW_GROWTH = 4, 0.35
# The share of windows whose pool starts with their present order. The others are free to end far from it.
WARM_WINDOWS = 0.5
# Where nothing is late any more, the order is free. So this share of windows ends soon after the last job
# that costs anything, and only a few jobs past that one count towards the distance in a pool.
SHORTENED_WINDOWS, MARGIN = 0.5, 5


def run(board: Board[Tardiness], settings: Settings) -> Task:
    worker = SearchWorker(board, settings)
    if len(board.instance) <= MOST_JOBS_TO_BREED:
        yield from worker.breed()
    else:
        yield from worker.anneal()
        yield from worker.solve_windows()


class SearchWorker:
    """One thread's part of the search, with its own random numbers and its own best sequence."""

    def __init__(self, board: Board[Tardiness], settings: Settings) -> None:
        self._board, self._settings = board, settings
        self._generator, self._random = generators(settings)
        self._data = search_data(board.instance)
        self._timeline = empty_timeline(self._data)
        start = board.best_order()
        # The board keeps no infeasible sequence, so a worker may have a best one while the board has none.
        self._order = construct(board.instance) if start is None else start
        self._cost = evaluate(self._data, self._timeline, self._order)

    def breed(self) -> Task:
        board, data = self._board, self._data
        fresh = population_for(data, len(self._order), FIRST_POOL, FIRST_EPOCH)
        memetic = Memetic(
            data, self._order, board.shared.setdefault("pool", fresh), self._generator, self._random
        )
        board.hint(self._order)
        while True:
            found = memetic.step(board.take_hint())
            self._keep(found.order, found.cost)
            yield

    def anneal(self) -> Task:
        """Anneal the best sequence a few times, each time for longer and from hotter."""
        board, jobs = self._board, len(self._order)
        annealer, seconds_a_trial = Annealer(self._data, self._random), 0.0
        anneals = ANNEALS if has_batches(self._data) else ANNEALS_WITHOUT_BATCHES
        for number, (trials_a_job, level) in enumerate(anneals):
            order, started, trials = self._best().copy(), board.elapsed, trials_a_job * jobs
            with_next = sum(each for each, _ in anneals[number : number + 2]) * jobs
            is_last = self._settings.iterations is None and board.remaining < with_next * seconds_a_trial
            slices, since = math.ceil(trials / SLICE), 0.0
            for until in self._until_the_limit() if is_last else np.linspace(0, 1, slices + 1)[1:]:
                self._keep(order, annealer.cool(order, level, since, until, min(SLICE, trials)))
                since = until
                yield
            if is_last:
                return
            seconds_a_trial = (board.elapsed - started) / trials

    def _until_the_limit(self) -> Iterator[float]:
        """The progress of an anneal that ends just before the time limit."""
        started, seconds = self._board.elapsed, 0.97 * self._board.remaining
        while (elapsed := self._board.elapsed - started) < seconds:
            yield elapsed / seconds
        yield 1.0

    def solve_windows(self) -> Task:
        """Re-solve windows where the cost lies. With each sweep over it they grow, and get more time."""
        generator, jobs, sweeps = self._generator, len(self._order), 0.0
        while True:
            order = self._best()
            evaluate(self._data, self._timeline, order)
            costs = self._changeover_costs()
            growth = (1 + sweeps / SWEEPS_A_STEP) ** generator.uniform(0.4, 1)
            size = min(
                int(FIRST_WINDOW * growth**WINDOW_GROWTH * generator.uniform(0.7, 1.4)), LARGEST_WINDOW, jobs
            )
            inside = generator.choice(jobs, p=costs / costs.sum()) if costs.any() else 0
            first = min(max(0, int(inside - generator.integers(size))), jobs - size)
            costly = int(np.flatnonzero(costs[first : first + size]).max(initial=0)) + MARGIN
            if generator.random() < SHORTENED_WINDOWS:
                size = min(size, costly + int(generator.integers(10, 40)))
            yield from self._solve_window(
                order, first, first + size, costly, int(FIRST_WINDOW_EPOCH * growth)
            )
            sweeps += size / max(size, costs.sum() / max(1, costs.max()))

    def _changeover_costs(self) -> NDArray[np.float64]:
        """Roughly what a changeover costs at each position of the timeline."""
        data, timeline = self._data, self._timeline
        late_weight = timeline.late_weight_before[-1] - timeline.late_weight_before[:-1]
        setup_cost = data.setup_cost[timeline.family_before[:-1], timeline.family_before[1:]]
        return late_weight * (0.1 * float(data.duration.mean()) + 1) + setup_cost

    def _solve_window(self, order: IntArray, first: int, stop: int, costly: int, children: int) -> Task:
        """One epoch on a window of `order`, which is loaded. Its first `costly` jobs keep the pool apart."""
        window, present = window_of(self._data, self._timeline, first, stop), np.arange(stop - first)
        population = population_for(window, costly, int(6 + math.sqrt(children) / 6), children)
        memetic = Memetic(window, present, population, self._generator, self._random)
        memetic.step(present if self._generator.random() < WARM_WINDOWS else None)
        while population.pool.epoch == 0:
            yield
            memetic.step()
        jobs = order[first:stop][memetic.best.order]
        # Another thread may have improved the rest meanwhile.
        if set(self._best()[first:stop].tolist()) == set(jobs.tolist()):
            order = self._order
        order = np.concatenate((order[:first], jobs, order[stop:]))
        self._keep(order, evaluate(self._data, self._timeline, order))
        yield

    def _best(self) -> IntArray:
        """This worker's best sequence, or the board's if that is better."""
        best = self._board.best
        if best is not None and best.cost < self._cost:
            self._order, self._cost = np.array(best.order, np.int64), best.cost
        return self._order

    def _keep(self, order: IntArray, cost: int) -> None:
        self._board.offer(order, self._settings.name, cost=cost)
        if cost <= self._cost:
            self._order, self._cost = order.copy(), cost
