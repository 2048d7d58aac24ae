"""Descent to a local optimum over block exchanges that add little setup.

The descent goes round the cuts of the sequence. At each active cut it lists a neighbourhood, costs every
move in it, and makes the best one if that lowers the cost. It ends after a round without a move.

The neighbourhood of a cut holds the swaps of the job behind it, and exchanges of two adjacent blocks. Such
an exchange has three cuts and replaces three changeovers, as in Or-opt:

    before    ... p | x ... u | y ... v | z ...      the cuts are `cut`, `second` and `third`
    after     ... p | y ... v | x ... u | z ...      they may also lie in a rotation of this order

    added setup = s(p, y) - s(p, x) - s(u, y)  +  s(v, x) - s(v, z)  +  s(u, z)
                  fixed once y is chosen          entry_setup[third]

The job y is one of p's cheapest successors, or lies one or two places on, or is the end of the sequence.
`third` then runs over all positions at two look-ups each, and a move is listed only if its added setup
is within the descent's allowance.

`is_active[job]` says that the cut behind the job is worth a look, and index n is the start of the
sequence. These are the usual don't-look bits, inverted: a look clears one, and a move sets those around it.

The lists, the allowance and the bits only choose which moves are tried. Every move that is made has been
costed exactly by `cost_change` and lowers a whole-number cost, so the descent ends and its cost is true.
"""

from typing import NamedTuple

import numpy as np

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
    # The setup that a move may add. Each descent draws its own allowance, at least this.
    allowance: float
    # The share of descents that first run with another weight for one job.
    reweighted: float
    # Scratch: the setup added by putting the job at the cut behind each position.
    entry_setup: IntArray
    # Scratch: the neighbourhood of one cut, with a row (a, b, c, d) for each exchange.
    moves: IntArray


class CostedMove(NamedTuple):
    change: int
    move: Exchange


def descent_with(successors: IntArray, allowance: float, reweighted: float) -> Descent:
    cuts, candidates = successors.shape
    moves = np.zeros((cuts * (FIXED_CANDIDATES + candidates + 1), 4), np.int64)
    return Descent(successors, allowance, reweighted, entry_setup=np.zeros(cuts, np.int64), moves=moves)


@kernel
def descend_all(
    data: SearchData,
    timeline: Timeline,
    descent: Descent,
    orders: IntArray,
    is_active: BoolArray,
    costs: IntArray,
    random: Random,
) -> None:
    """Improve each row of `orders`, in place, starting at its active cuts."""
    for row in range(len(orders)):
        load(data, timeline, orders[row])
        # Mostly narrow, which is fast, and now and then wide enough to admit every move.
        allowance = int(min(descent.allowance / uniform(random), 2.0**55))
        if uniform(random) < descent.reweighted:
            # The others make room for a job that is heavier, or close up behind one that is free.
            job, factor = below(random, len(timeline.order)), below(random, 2) * (2 + below(random, 3))
            weight = data.weight[job]
            _reweight(data, timeline, is_active[row], job, weight * factor)
            _descend(
                data, timeline, descent, is_active[row], allowance, below(random, len(timeline.order) + 1)
            )
            _reweight(data, timeline, is_active[row], job, weight)
        _descend(data, timeline, descent, is_active[row], allowance, below(random, len(timeline.order) + 1))
        costs[row] = total_cost(data, timeline)
        for k in range(len(timeline.order)):
            orders[row, k] = timeline.order[k]


@helper
def _reweight(data: SearchData, timeline: Timeline, is_active: BoolArray, job: int, weight: int) -> None:
    data.weight[job] = weight
    refresh(data, timeline, timeline.position[job], len(timeline.order))
    is_active[job] = is_active[job_before(timeline, timeline.position[job])] = True


@subroutine
def _descend(
    data: SearchData, timeline: Timeline, descent: Descent, is_active: BoolArray, allowance: int, cut: int
) -> None:
    jobs, quiet_cuts = len(timeline.order), 0
    while quiet_cuts <= jobs:
        cut = cut + 1 if cut < jobs else 0
        quiet_cuts += 1
        if is_active[job_before(timeline, cut)]:
            is_active[job_before(timeline, cut)] = False
            count = _list_moves(data, timeline, descent, cut, allowance)
            change, move = _best_move(data, timeline, descent.moves, count)
            if change < 0:
                for end in move:
                    is_active[job_before(timeline, end)] = is_active[
                        job_before(timeline, min(end + 1, jobs))
                    ] = True
                apply(data, timeline, move)
                quiet_cuts = 0


@helper
def _best_move(data: SearchData, timeline: Timeline, moves: IntArray, count: int) -> CostedMove:
    best = CostedMove(0, Exchange(0, 0, 0, 0))
    for k in range(count):
        move = Exchange(moves[at(k), 0], moves[at(k), 1], moves[at(k), 2], moves[at(k), 3])
        change = cost_change(data, timeline, move, best.change - 1)
        if change < best.change:
            best = CostedMove(change, move)
    return best


@helper
def _list_moves(data: SearchData, timeline: Timeline, descent: Descent, cut: int, allowance: int) -> int:
    """List the moves that change the job at `cut` and add at most `allowance` of setup."""
    jobs, setup, count = len(timeline.order), data.combined_setup, 0
    for other in range(jobs + 1):
        entry = link(setup, timeline, other, cut) if cut < jobs else 0
        descent.entry_setup[at(other)] = entry - (link(setup, timeline, other, other) if other < jobs else 0)
    for candidate in range(FIXED_CANDIDATES + descent.successors.shape[1]):
        if candidate < SHORT_BLOCK:
            second = min(jobs, cut + 1 + candidate)
        elif candidate == SHORT_BLOCK:
            second = jobs
        else:
            second = timeline.position[
                at(descent.successors[job_before(timeline, cut), candidate - FIXED_CANDIDATES])
            ]
        # The job at `second` moves up to follow the cut.
        added = (
            link(setup, timeline, cut, second) - link(setup, timeline, second, second) if second < jobs else 0
        )
        added -= link(setup, timeline, cut, cut) if cut < jobs else 0
        if second != cut and (added <= allowance or candidate < SHORT_BLOCK):
            count = _list_rotations(data, timeline, descent, cut, second, allowance - added, count)
    for other in range(jobs):
        low, high = min(cut, other), max(cut, other)
        swap = Exchange(low, low + 1, high, high + 1)
        if is_valid(swap, jobs) and table_change(setup, timeline, swap) <= allowance:
            count = _append(descent.moves, count, swap)
    return count


@helper
def _list_rotations(
    data: SearchData, timeline: Timeline, descent: Descent, cut: int, second: int, allowance: int, count: int
) -> int:
    """Try every third cut that follows `second` and precedes `cut`, going round the sequence."""
    jobs = len(timeline.order)
    exits = data.combined_setup[at(timeline.family_before[at(second)])]
    for first, stop in ((second + 1, jobs), (0, cut)) if second > cut else ((second + 1, cut), (0, 0)):
        for third in range(first, stop):
            if descent.entry_setup[at(third)] + exits[at(timeline.family_before[at(third + 1)])] <= allowance:
                count = _append(descent.moves, count, rotation(cut, second, third))
    if cut < second < jobs and descent.entry_setup[jobs] <= allowance:
        count = _append(descent.moves, count, rotation(cut, second, jobs))
    return count


@helper
def _append(moves: IntArray, count: int, move: Exchange) -> int:
    moves[at(count), 0], moves[at(count), 1], moves[at(count), 2], moves[at(count), 3] = move
    return count + 1
