"""`search` for the flow shop: anneals that grow longer, inside the shared elite pool."""

from collections.abc import Iterator

import numpy as np

from seqbound.heuristics._evolution import Candidate, evolve
from seqbound.heuristics._flow_shop.annealing import REJECTED, anneal, start_walk
from seqbound.heuristics._random import generators
from seqbound.problems import FlowShop
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.runtime._board import Board, Settings, Task

# Temperatures, in mean durations.
HOT, WARM, COLD = 0.5, 0.2, 0.02
SLICE_WORK = 1_000_000
LEAST_SLICES = 8
# The work of the first anneal, for each job, and its growth from one to the next.
FIRST_WORK, GROWTH = 4_000, 1.3
# The longest anneal, for each pair of jobs.
MOST_WORK = 2_000
# Past this many jobs, the best sequence so far is a better start than a random one.
MOST_TO_RESTART = 300


def run(board: Board[FlowShop], settings: Settings) -> Task:
    shop, jobs = core(board.instance), len(board.instance)
    data = shop.data
    generator, random = generators(settings)
    duration = max(1.0, float(data.first.mean() + data.second.mean()) / 2)
    work = float(FIRST_WORK * jobs)

    def improve(order: IntArray, is_fresh: bool) -> Iterator[Candidate]:
        nonlocal work
        if jobs > MOST_TO_RESTART and (best := board.best_order()) is not None:
            order = min(order, best, key=lambda start: shop.check(start).cost)
        walk, record = start_walk(data, order), REJECTED
        slices = max(LEAST_SLICES, int(work / SLICE_WORK))
        for temperature in duration * np.geomspace(HOT if is_fresh else WARM, COLD, slices):
            record = anneal(data, walk, temperature, int(work / slices), record, random)
            yield Candidate(record, walk.best)
        work = max(work, min(work * GROWTH, MOST_WORK * jobs**2))

    return evolve(board, settings, generator, improve)
