"""`search` for period costs: anneals that grow longer, inside the shared elite pool."""

from collections.abc import Iterator

import numpy as np

from seqbound.heuristics._evolution import Candidate, evolve
from seqbound.heuristics._period_cost.annealing import anneal
from seqbound.heuristics._period_cost.periods import assign_periods
from seqbound.heuristics._period_cost.walk import BEST_COST, start_walk, tables_of
from seqbound.heuristics._random import generators
from seqbound.problems import PeriodCost
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.runtime._board import Board, Settings, Task

# Temperatures, in typical costs.
HOT, WARM, COLD = 1.5, 1.2, 0.3
# An anneal starts with this share of the periods overloaded, and ends with about this many.
FIRST_OVERLOADED, LAST_OVERLOADED = 0.3, 2.0
SLICE_MOVES = 50_000
LEAST_SLICES = 12
# The sweeps of the first anneal, their growth from one to the next, and the most for each job.
FIRST_SWEEPS, GROWTH, MOST_SWEEPS = 1000, 2, 3000
# Small instances gain more from many anneals than from long ones, so their limit shrinks from here down.
FULL_LENGTH_JOBS = 100
# Past this many jobs, the best sequence so far is a better start than a random one.
MOST_TO_RESTART = 300
# A new best schedule from a bound has only local flaws. It gets a few short anneals from a mild temperature.
POLISHES, POLISH_SLICES, MILD = 5, 8, 0.7


def run(board: Board[PeriodCost], settings: Settings) -> Task:
    scaled, jobs = core(board.instance), len(board.instance)
    data = scaled.data
    generator, random = generators(settings)
    tables, infeasible = tables_of(data), scaled.worst_cost + 1
    most_sweeps = MOST_SWEEPS * jobs * min(1, jobs / FULL_LENGTH_JOBS) ** 2
    sweeps = float(FIRST_SWEEPS)
    last_tolerance = min(FIRST_OVERLOADED, LAST_OVERLOADED / len(data.capacity))
    polished = board.upper

    def cool(
        order: IntArray, hottest: float, tolerance: float, slices: int, each: int
    ) -> Iterator[Candidate]:
        """One anneal, of `each` sweeps in a slice."""
        walk = start_walk(data, tables, order, assign_periods(data, order), infeasible)
        temperatures = tables.typical_cost * np.geomspace(hottest, COLD, slices)
        for stage in zip(temperatures, np.geomspace(tolerance, last_tolerance, slices), strict=True):
            anneal(data, tables, walk, random, each, *stage)
            yield Candidate(int(walk.totals[BEST_COST]), walk.best_order)

    def polish() -> Iterator[Candidate]:
        nonlocal polished
        if board.upper < polished and board.best_source != settings.name:
            polished = board.upper
            for _ in range(POLISHES):
                if (best := board.best_order()) is not None:
                    yield from cool(best, MILD, last_tolerance, POLISH_SLICES, max(1, SLICE_MOVES // jobs))

    def improve(order: IntArray, is_fresh: bool) -> Iterator[Candidate]:
        nonlocal sweeps
        if jobs > MOST_TO_RESTART and (best := board.best_order()) is not None:
            order = best
        slices = max(LEAST_SLICES, int(sweeps * jobs / SLICE_MOVES))
        for found in cool(order, HOT if is_fresh else WARM, FIRST_OVERLOADED, slices, int(sweeps / slices)):
            yield from polish()
            yield found
        sweeps = max(sweeps, min(sweeps * GROWTH, most_sweeps))

    return evolve(board, settings, generator, improve)
