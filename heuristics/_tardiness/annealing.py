"""Simulated annealing over block exchanges, for sequences too long for a population to settle.

The Metropolis rule accepts a change in cost of at most -T ln(u), for a uniform u. Drawing that limit first
lets `cost_change` drop a move as soon as its estimate passes it.
"""

import math

from seqbound.heuristics._random import Random, below, uniform
from seqbound.heuristics._tardiness.timeline import (
    Exchange,
    SearchData,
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


@kernel
def anneal(
    data: SearchData,
    timeline: Timeline,
    successors: IntArray,
    order: IntArray,
    temperature: float,
    work: int,
    random: Random,
) -> int:
    """Walk from `order`, in place, for about `work` trials' time. Returns the last cost.

    `temperature` is in units of time. The late weight behind a move turns it into a cost, so that
    the front of the sequence does not freeze long before its end.
    """
    jobs = len(order)
    load(data, timeline, order)
    mean_weight = 1.0
    for weight in data.weight:
        mean_weight += weight / jobs
    while work > 0:
        kind, tolerance = below(random, MOVE_KINDS), -temperature * math.log(uniform(random))
        for _ in range(RUN):
            move = _propose(timeline, successors, kind, random)
            if is_valid(move, jobs):
                late_weight = timeline.late_weight_before[jobs] - timeline.late_weight_before[at(move.a)]
                limit = int(min(tolerance * (mean_weight + late_weight), 2.0**53))
                change = cost_change(data, timeline, move, limit)
                if change <= limit:
                    apply(data, timeline, move)
                    work -= (jobs - move.a) // JOBS_A_TRIAL
        work -= RUN
    for k in range(jobs):
        order[k] = timeline.order[k]
    return total_cost(data, timeline)


@helper
def _propose(timeline: Timeline, successors: IntArray, kind: int, random: Random) -> Exchange:
    """Three kinds pick positions blindly. The others put a cheap successor behind a cut."""
    jobs = len(timeline.order)
    cut, length = below(random, jobs + 1), _block_length(random)
    if kind < 3 or successors.shape[1] == 0:
        other = cut + _distance(jobs, random)
        if kind % 3 < 2:
            return rotation(cut, cut + length, min(max(0, other), jobs))
    else:
        other = _cheap_successor(timeline, successors, cut, random)
    if kind == 3:
        return rotation(cut, other, other + length)
    if kind == 4:
        return rotation(cut, other, cut - length)
    if kind == 5:
        return rotation(
            cut, other, _cheap_successor(timeline, successors, other, random) if successors.size else cut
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
def _cheap_successor(timeline: Timeline, successors: IntArray, cut: int, random: Random) -> int:
    return timeline.position[
        at(successors[at(job_before(timeline, cut)), at(below(random, successors.shape[1]))])
    ]
