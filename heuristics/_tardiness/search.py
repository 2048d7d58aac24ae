"""`search` for weighted tardiness: a memetic algorithm, or annealing where the sequence is long."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from seqbound.heuristics._pool import Pool
from seqbound.heuristics._random import generators
from seqbound.heuristics._tardiness.annealing import anneal
from seqbound.heuristics._tardiness.construction import construct
from seqbound.heuristics._tardiness.descent import descend_all, descent_with
from seqbound.heuristics._tardiness.successors import cheapest_successors, mean_setup
from seqbound.heuristics._tardiness.timeline import empty_timeline, search_data
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import Tardiness
from seqbound.runtime._board import Board, Settings, Task

# Up to the first size the pool starts at random, and up to the second from annealed sequences.
MOST_JOBS_FROM_RANDOM, MOST_JOBS_TO_BREED = 100, 200
SUCCESSORS = 10
# The setup that a descent's move may add, as a share of the mean changeover.
ALLOWANCE = 0.1
# The share of descents that first run with another weight for one job.
REWEIGHTED = 0.4
FIRST_POOL, FIRST_EPOCH = 9, 500
# Trials in one slice of annealing.
SLICE = 200_000
# Temperatures are shares of the typical changeover. An anneal ends at this one.
LAST_TEMPERATURE = 0.005


def run(board: Board[Tardiness], settings: Settings) -> Task:
    worker = SearchWorker(board, settings)
    return worker.breed() if len(board.instance) <= MOST_JOBS_TO_BREED else worker.reanneal()


class SearchWorker:
    """One thread's part of the search, with its own random numbers and scratch arrays."""

    def __init__(self, board: Board[Tardiness], settings: Settings) -> None:
        self.board, self.settings, self.jobs = board, settings, len(board.instance)
        self.generator, self.random = generators(settings)
        self.data = search_data(board.instance)
        self.timeline = empty_timeline(self.data)
        self.mean_setup = mean_setup(self.data)
        self.typical_changeover = self.mean_setup + float(self.data.duration.mean()) / 20
        start = board.best_order()
        self.start = construct(board.instance) if start is None else start

    def successors(self, order: IntArray) -> IntArray:
        return cheapest_successors(self.data, order, SUCCESSORS if self.mean_setup else 0)

    def breed(self) -> Task:
        """Each slice takes a batch of children from the shared pool down to local optima."""
        board, data, jobs = self.board, self.data, self.jobs
        descent = descent_with(self.successors(self.start), ALLOWANCE * self.mean_setup, REWEIGHTED)
        matters = (data.weight > 0) | data.has_setup_costs
        is_long = jobs > MOST_JOBS_FROM_RANDOM
        pool = board.shared.setdefault("pool", Pool(matters, FIRST_POOL // (1 + is_long), FIRST_EPOCH))
        batch = max(1, min(32, 150_000 // jobs**2))
        board.hint(self.start)
        while True:
            epoch, hint = pool.epoch, board.take_hint()
            bred = pool.breed(batch, self.random) if hint is None else None
            if bred is None:
                order = self.generator.permutation(jobs) if hint is None else hint
                if hint is None and is_long:
                    yield from self._cool(order, 0.5, (done / 8 for done in range(1, 9)))
                bred = order[None, :], np.ones((1, jobs + 1), np.bool_)
            orders, is_active = bred
            costs = np.empty(len(orders), np.int64)
            descend_all(data, self.timeline, descent, orders, is_active, costs, self.random)
            board.offer(orders[costs.argmin()], self.settings.name, cost=int(costs.min()))
            pool.admit(orders, costs, epoch)
            yield

    def reanneal(self) -> Task:
        """Anneal the best schedule of any thread again and again, each time for longer and from hotter."""
        order = self.start
        for cycle in count():
            slices = (1 + self.jobs // 200) * 2**cycle
            first_temperature = min(1, 0.01 * 1.6**cycle)
            yield from self._cool(order, first_temperature, self._schedule(slices))
            best = self.board.best_order()
            order = order if best is None else best

    def _schedule(self, slices: int) -> Iterator[float]:
        """How far the anneal has come at each slice. The last one that fits stretches to the time limit."""
        board = self.board
        started, remaining = board.elapsed, board.remaining
        is_last = math.isfinite(remaining) and remaining < 4 * started and self.settings.iterations is None
        if is_last and remaining > 0.02 * started:
            while (progress := (board.elapsed - started) / (0.97 * remaining)) < 1:
                yield progress
        else:
            yield from (done / slices for done in range(1, slices + 1))

    def _cool(self, order: IntArray, first_temperature: float, schedule: Iterator[float]) -> Task:
        for step, progress in enumerate(schedule):
            if step % 32 == 0:
                successors = self.successors(order)
            temperature = (
                self.typical_changeover
                * first_temperature
                * (LAST_TEMPERATURE / first_temperature) ** progress
            )
            cost = anneal(self.data, self.timeline, successors, order, temperature, SLICE, self.random)
            self.board.offer(order, self.settings.name, cost=cost)
            yield
