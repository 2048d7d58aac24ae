"""Annealing over block exchanges, for sequences too long for a population to settle."""

import math
from typing import NamedTuple

from seqbound.heuristics._random import Random, below, uniform
from seqbound.heuristics._tardiness.timeline import (
    Exchange,
    Shop,
    Timeline,
    apply,
    at,
    cost_change,
    is_valid,
    job_before,
    load,
    rotation,
    total_cost,
)
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel

MOVE_KINDS = 8
# Moves of one kind and temperature come in runs, which keeps the branches predictable.
RUN = 8
LONGEST_BLOCK = 8
# Applying a move costs about one trial for each this many jobs that it shifts.
JOBS_A_TRIAL = 32


class Tally(NamedTuple):
    cost: int
    trials: int
    uphill: int


@kernel
def anneal(
    shop: Shop, line: Timeline, successors: IntArray, order: IntArray, heat: float, work: int, random: Random
) -> Tally:
    """Walk from `order`, in place, for about `work` trials' time.

    The temperature is `heat` times the late weight behind a move. That is what a unit of time costs there,
    so the front of the sequence does not freeze long before its end.
    """
    jobs = len(order)
    load(shop, line, order)
    mean_weight = 1.0
    for weight in shop.weight:
        mean_weight += weight / jobs
    trials = uphill = 0
    while work > 0:
        kind, tolerance = below(random, MOVE_KINDS), -heat * math.log(uniform(random))
        for _ in range(RUN):
            move = _propose(line, successors, kind, random)
            if is_valid(move, jobs):
                late_weight = line.late_weight_before[jobs] - line.late_weight_before[at(move.a)]
                limit = int(min(tolerance * (mean_weight + late_weight), 2.0**53))
                change = cost_change(shop, line, move, limit)
                if change <= limit:
                    apply(shop, line, move)
                    uphill += change > 0
                    work -= (jobs - move.a) // JOBS_A_TRIAL
        trials += RUN
        work -= RUN
    for k in range(jobs):
        order[k] = line.order[k]
    return Tally(total_cost(shop, line), trials, uphill)


@helper
def _propose(line: Timeline, successors: IntArray, kind: int, random: Random) -> Exchange:
    """Three kinds pick positions blindly. The others put a cheap successor behind a cut."""
    jobs = len(line.order)
    cut, length = below(random, jobs + 1), _block_length(random)
    if kind < 3 or successors.shape[1] == 0:
        other = cut + _distance(jobs, random)
        if kind % 3 < 2:
            return rotation(cut, cut + length, min(max(0, other), jobs))
    else:
        other = _cheap_successor(line, successors, cut, random)
    if kind == 3:
        return rotation(cut, other, other + length)
    if kind == 4:
        return rotation(cut, other, cut - length)
    if kind == 5:
        return rotation(
            cut, other, _cheap_successor(line, successors, other, random) if successors.size else cut
        )
    low, high, other_length = min(cut, other), max(cut, other), _block_length(random)
    if kind == 6:
        return Exchange(low - length, low, high - other_length, high)
    return Exchange(low, low + length, high, high + other_length)


@helper
def _block_length(random: Random) -> int:
    return 1 + below(random, 1 + below(random, 1 + below(random, LONGEST_BLOCK)))


@helper
def _distance(jobs: int, random: Random) -> int:
    """Either way, and as likely within 10 positions as within 10 to 100, and so on."""
    reach = 2 + (jobs >> below(random, 1 + int(math.log2(jobs))))
    return below(random, 2 * reach + 1) - reach


@helper
def _cheap_successor(line: Timeline, successors: IntArray, cut: int, random: Random) -> int:
    return line.position[at(successors[at(job_before(line, cut)), at(below(random, successors.shape[1]))])]
