"""Descent to a local optimum over block exchanges that add little setup."""

from typing import NamedTuple

import numpy as np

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
    link,
    load,
    refresh,
    rotation,
    table_change,
    total_cost,
)
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.runtime._jit import helper, kernel, subroutine

# Blocks of up to this many jobs are tried at every other position, whatever their setups.
SHORT_BLOCK = 2
# The last position of a sequence is a candidate too.
FIXED_CANDIDATES = SHORT_BLOCK + 1


class Descent(NamedTuple):
    # Each job's cheapest successors. The last row is for the start of the sequence.
    successors: IntArray
    # The least effort that a move may add. Each descent draws its own allowance, at least this.
    allowance: float
    # The share of descents that first run with another weight for one job.
    reweighted: float
    # Scratch: the effort added by putting the job at the cut behind each position.
    entry_effort: IntArray
    # Scratch: the moves to try at one cut.
    moves: IntArray


class Choice(NamedTuple):
    change: int
    move: Exchange


def descent_with(successors: IntArray, allowance: float, reweighted: float) -> Descent:
    cuts, candidates = successors.shape
    moves = np.zeros((cuts * (FIXED_CANDIDATES + candidates + 1), 4), np.int64)
    return Descent(successors, allowance, reweighted, np.zeros(cuts, np.int64), moves)


@kernel
def descend_all(
    shop: Shop,
    line: Timeline,
    descent: Descent,
    orders: IntArray,
    unsettled: BoolArray,
    costs: IntArray,
    random: Random,
) -> None:
    """Improve each row of `orders`, starting at the cuts behind its `unsettled` jobs."""
    for row in range(len(orders)):
        load(shop, line, orders[row])
        # Mostly narrow, which is fast, and now and then wide enough to admit every move.
        allowance = int(min(descent.allowance / uniform(random), 2.0**55))
        if uniform(random) < descent.reweighted:
            # The others make room for a job that is heavier, or close up behind one that is free.
            job, factor = below(random, len(line.order)), below(random, 2) * (2 + below(random, 3))
            weight = shop.weight[job]
            _reweight(shop, line, unsettled[row], job, weight * factor)
            _descend(shop, line, descent, unsettled[row], allowance, below(random, len(line.order) + 1))
            _reweight(shop, line, unsettled[row], job, weight)
        _descend(shop, line, descent, unsettled[row], allowance, below(random, len(line.order) + 1))
        costs[row] = total_cost(shop, line)
        for k in range(len(line.order)):
            orders[row, k] = line.order[k]


@helper
def _reweight(shop: Shop, line: Timeline, unsettled: BoolArray, job: int, weight: int) -> None:
    shop.weight[job] = weight
    refresh(shop, line, line.position[job], len(line.order))
    unsettled[job] = unsettled[job_before(line, line.position[job])] = True


@subroutine
def _descend(
    shop: Shop, line: Timeline, descent: Descent, unsettled: BoolArray, allowance: int, cut: int
) -> None:
    jobs, quiet_cuts = len(line.order), 0
    while quiet_cuts <= jobs:
        cut = cut + 1 if cut < jobs else 0
        quiet_cuts += 1
        if unsettled[job_before(line, cut)]:
            unsettled[job_before(line, cut)] = False
            count = _list_moves(shop, line, descent, cut, allowance)
            change, move = _best_move(shop, line, descent.moves, count)
            if change < 0:
                for end in move:
                    unsettled[job_before(line, end)] = unsettled[job_before(line, min(end + 1, jobs))] = True
                apply(shop, line, move)
                quiet_cuts = 0


@helper
def _best_move(shop: Shop, line: Timeline, moves: IntArray, count: int) -> Choice:
    best = Choice(0, Exchange(0, 0, 0, 0))
    for k in range(count):
        move = Exchange(moves[at(k), 0], moves[at(k), 1], moves[at(k), 2], moves[at(k), 3])
        change = cost_change(shop, line, move, best.change - 1)
        if change < best.change:
            best = Choice(change, move)
    return best


@helper
def _list_moves(shop: Shop, line: Timeline, descent: Descent, cut: int, allowance: int) -> int:
    """List the moves that change the job at `cut` and add at most `allowance` of effort."""
    jobs, effort, count = len(line.order), shop.effort, 0
    for other in range(jobs + 1):
        entry = link(effort, line, other, cut) if cut < jobs else 0
        descent.entry_effort[at(other)] = entry - (link(effort, line, other, other) if other < jobs else 0)
    for candidate in range(FIXED_CANDIDATES + descent.successors.shape[1]):
        if candidate < SHORT_BLOCK:
            second = min(jobs, cut + 1 + candidate)
        elif candidate == SHORT_BLOCK:
            second = jobs
        else:
            second = line.position[
                at(descent.successors[job_before(line, cut), candidate - FIXED_CANDIDATES])
            ]
        # The job at `second` moves up to follow the cut.
        added = link(effort, line, cut, second) - link(effort, line, second, second) if second < jobs else 0
        added -= link(effort, line, cut, cut) if cut < jobs else 0
        if second != cut and (added <= allowance or candidate < SHORT_BLOCK):
            count = _list_rotations(shop, line, descent, cut, second, allowance - added, count)
    for other in range(jobs):
        low, high = min(cut, other), max(cut, other)
        swap = Exchange(low, low + 1, high, high + 1)
        if is_valid(swap, jobs) and table_change(effort, line, swap) <= allowance:
            count = _append(descent.moves, count, swap)
    return count


@helper
def _list_rotations(
    shop: Shop, line: Timeline, descent: Descent, cut: int, second: int, allowance: int, count: int
) -> int:
    """Try every third cut that follows `second` and precedes `cut`, going round the sequence."""
    jobs = len(line.order)
    exits = shop.effort[at(line.family_before[at(second)])]
    for first, stop in ((second + 1, jobs), (0, cut)) if second > cut else ((second + 1, cut), (0, 0)):
        for third in range(first, stop):
            if descent.entry_effort[at(third)] + exits[at(line.family_before[at(third + 1)])] <= allowance:
                count = _append(descent.moves, count, rotation(cut, second, third))
    if cut < second < jobs and descent.entry_effort[jobs] <= allowance:
        count = _append(descent.moves, count, rotation(cut, second, jobs))
    return count


@helper
def _append(moves: IntArray, count: int, move: Exchange) -> int:
    moves[at(count), 0], moves[at(count), 1], moves[at(count), 2], moves[at(count), 3] = move
    return count + 1
