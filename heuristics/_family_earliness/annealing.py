"""Simulated annealing over exchanges of two blocks, against a fixed target earliness z.

The largest earliness is flat under most moves, so the walk minimises

    makespan + sum over jobs of max(0, weight x (due - end) - z)

and remembers the sequence of the least true cost. The machine never idles, so an exchange shifts four
stretches, each as a whole: the two blocks, the jobs between them and the tail. The setups at their seams
give the shifts, and a job that shifts by d has its excess over z changed by -weight x d.
"""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._block_exchange import BlockExchange, exchange_blocks
from seqbound.heuristics._metropolis import metropolis_rise
from seqbound.heuristics._random import Random, below, uniform
from seqbound.problems._family_earliness import FamilyEarlinessData
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel, subroutine

# A move reaches over at most 2, 4, ... or 2**REACHES positions.
REACHES = 8


class FamilyWalk(NamedTuple):
    """A sequence. Entry k of the tables below it describes the machine after k jobs."""

    order: IntArray
    spare: IntArray
    best: IntArray
    family: IntArray
    end: IntArray
    weight: IntArray
    # The last job's weighted earliness less the target, and the positive ones so far summed.
    excess: IntArray
    total_excess: np.ndarray


def start_walk(order: IntArray) -> FamilyWalk:
    family, end, weight, excess = np.zeros((4, len(order) + 1), np.int64)
    return FamilyWalk(
        order.copy(), order.copy(), order.copy(), family, end, weight, excess, np.zeros(len(order) + 1)
    )


@subroutine
def _refresh(data: FamilyEarlinessData, walk: FamilyWalk, target: int, penalty: int) -> int:
    """Fill the tables. Returns the true cost, with `penalty` for each forbidden changeover."""
    walk.family[0] = last = data.setup_time.shape[1]
    time = earliness = faults = 0
    total = 0.0
    for position in range(len(walk.order)):
        job = walk.order[position]
        family = data.family[job]
        time += data.setup_time[last, family] + data.duration[job]
        faults += data.forbidden[last, family]
        early = data.weight[job] * (data.due[job] - time)
        earliness = max(earliness, early)
        total += max(0, early - target)
        after, last = position + 1, family
        walk.family[after], walk.end[after], walk.weight[after] = family, time, data.weight[job]
        walk.excess[after], walk.total_excess[after] = early - target, total
    return data.makespan_weight * time + earliness + faults * penalty


@helper
def _block_end(walk: FamilyWalk, start: int, random: Random) -> int:
    """One job, a few jobs, or the rest of a batch."""
    jobs, kind = len(walk.order), below(random, 4)
    end = start + 1
    if kind == 0:
        return min(jobs, end + below(random, 4))
    while kind == 1 and end < jobs and walk.family[end + 1] == walk.family[end]:
        end += 1
    return end


@helper
def _draw(walk: FamilyWalk, random: Random) -> BlockExchange:
    """A random exchange. It is void if `high` is 0."""
    jobs, kind = len(walk.order), below(random, 3)
    low = below(random, jobs)
    left = _block_end(walk, low, random)
    if left == jobs:
        return BlockExchange(0, 0, 0, 0)
    right = left + below(random, min(2 << below(random, REACHES), jobs - left))
    if kind == 0:
        return BlockExchange(low, left, left, right + 1)
    return BlockExchange(low, right if kind == 1 else left, right, _block_end(walk, right, random))


@subroutine
def _link(data: FamilyEarlinessData, walk: FamilyWalk, after: int, start: int) -> tuple[int, int]:
    """The shift of position `start` if it follows `after` jobs, and the forbidden changeovers gained."""
    if start == len(walk.order):
        return walk.end[after] - walk.end[start], 0
    new, old, family = walk.family[after], walk.family[start], walk.family[start + 1]
    shift = walk.end[after] + data.setup_time[new, family] - walk.end[start] - data.setup_time[old, family]
    return shift, np.int64(data.forbidden[new, family]) - np.int64(data.forbidden[old, family])  # type: ignore[return-value]


@subroutine
def _spend(walk: FamilyWalk, start: int, stop: int, shift: int, budget: float) -> float:
    """What is left of `budget` after the excess of shifted positions, or any negative number."""
    before = walk.total_excess[stop] - walk.total_excess[start]
    if shift == 0 or (shift > 0 and before == 0):
        return budget - before
    for after in range(start + 1, stop + 1):
        if budget < 0:
            break
        budget -= max(0, walk.excess[after] - walk.weight[after] * shift)
    return budget


@helper
def _is_acceptable(data: FamilyEarlinessData, walk: FamilyWalk, move: BlockExchange, allowed: float) -> bool:
    """Whether the move drops a forbidden changeover, or adds none and costs at most `allowed`."""
    low, left, right, high = move.low, move.left, move.right, move.high
    jobs = len(walk.order)
    second_shift, faults = _link(data, walk, low, right)
    middle_shift, last = second_shift, high
    if left < right:
        shift, added = _link(data, walk, high, left)
        middle_shift, faults, last = second_shift + shift, faults + added, right
    shift, added = _link(data, walk, last, low)
    first_shift, faults = middle_shift + shift, faults + added
    shift, added = _link(data, walk, left, high)
    tail_shift, faults = first_shift + shift, faults + added
    if faults:
        return faults < 0
    budget = allowed - data.makespan_weight * tail_shift + walk.total_excess[jobs] - walk.total_excess[low]
    budget = _spend(walk, right, high, second_shift, budget)
    budget = _spend(walk, left, right, middle_shift, budget)
    budget = _spend(walk, low, left, first_shift, budget)
    return _spend(walk, high, jobs, tail_shift, budget) >= 0


@kernel
def anneal(
    data: FamilyEarlinessData,
    walk: FamilyWalk,
    target: int,
    temperature: float,
    work: int,
    record: int,
    penalty: int,
    random: Random,
) -> int:
    """Try moves for `work` steps. What beats `record` goes to `walk.best`. Returns the new record."""
    jobs, has_changed = len(walk.order), True
    while has_changed or work > 0:
        if has_changed:
            work -= jobs
            cost = _refresh(data, walk, target, penalty)
            if cost < record:
                record = cost
                for position in range(jobs):
                    walk.best[position] = walk.order[position]
        move = _draw(walk, random)
        work -= 16 + jobs // 16
        allowed = metropolis_rise(temperature, uniform(random))
        has_changed = work > 0 and move.high > 0 and _is_acceptable(data, walk, move, allowed)
        if has_changed:
            exchange_blocks(walk.order, walk.spare, move)
    return record
