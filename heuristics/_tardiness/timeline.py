"""A sequence with running totals, from which an exchange of two blocks is costed without building it."""

from typing import NamedTuple

import numpy as np

from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import Tardiness
from seqbound.runtime._jit import helper, int64, subroutine

FORBIDDEN_EFFORT = 2**56


class Shop(NamedTuple):
    """The instance as the search sees it: a forbidden changeover costs more than any feasible schedule."""

    duration: IntArray
    due: IntArray
    weight: IntArray
    release: IntArray
    family: IntArray
    setup_time: IntArray
    setup_cost: IntArray
    # Setup time and cost in one figure. It guides the choice of moves, and never their cost.
    effort: IntArray
    has_releases: bool
    has_setup_costs: bool


class Timeline(NamedTuple):
    """Arrays along the sequence. Entry k of a `_before` array describes the first k jobs."""

    order: IntArray
    position: IntArray
    start: IntArray
    lateness: IntArray
    weight: IntArray
    family_before: IntArray
    end_before: IntArray
    idle_before: IntArray
    tardiness_before: IntArray
    late_weight_before: IntArray


class Exchange(NamedTuple):
    """Positions a < b <= c < d. Blocks [a, b) and [c, d) change places around the middle [b, c).

    With an empty middle this moves a job or a block; with blocks of one job it is a swap.
    """

    a: int
    b: int
    c: int
    d: int


def shop_of(instance: Tardiness) -> Shop:
    data = core(instance).data
    cost, effort = data.setup_cost, data.setup_time
    has_costs = bool(cost.any())
    if has_costs:
        # A unit of setup time delays the late jobs after it: a quarter of all weight is a fair guess.
        effort = effort + cost // max(1, int(data.weight.sum()) // 4)
    if data.forbidden.any():
        cost, has_costs = np.where(data.forbidden, core(instance).worst_cost + 1, cost), True
        effort = np.where(data.forbidden, FORBIDDEN_EFFORT, effort)
    shop = Shop(*data[:6], cost, effort, bool(data.release.any()), has_costs)
    # A descent changes weights for a while, so each thread has its own.
    return shop._replace(weight=data.weight.copy())


def empty_timeline(shop: Shop) -> Timeline:
    jobs = len(shop.duration)
    line = Timeline(*np.zeros((5, jobs), np.int64), *np.zeros((5, jobs + 1), np.int64))
    line.family_before[0] = len(shop.setup_time) - 1
    return line


@helper
def at(index: int) -> np.uint64:
    """An index that cannot be negative, which spares the check that Python's wrap-around needs."""
    return np.uint64(index)


@subroutine
def refresh(shop: Shop, line: Timeline, first: int, stop: int) -> None:
    """Recompute the positions [first, stop) from their jobs."""
    family, time, idle = line.family_before[first], line.end_before[first], line.idle_before[first]
    tardiness, late_weight = line.tardiness_before[first], line.late_weight_before[first]
    for k in range(first, stop):
        here, after, job = at(k), at(k + 1), at(line.order[at(k)])
        ready = time + shop.setup_time[at(family), at(shop.family[job])]
        start = max(ready, shop.release[job])
        family, time = shop.family[job], start + shop.duration[job]
        lateness, weight = time - shop.due[job], shop.weight[job]
        idle += start - ready
        tardiness += weight * max(0, lateness)
        late_weight += weight * (lateness > 0)
        line.position[job], line.start[here], line.lateness[here], line.weight[here] = (
            k,
            start,
            lateness,
            weight,
        )
        line.family_before[after], line.end_before[after], line.idle_before[after] = family, time, idle
        line.tardiness_before[after], line.late_weight_before[after] = tardiness, late_weight


@helper
def load(shop: Shop, line: Timeline, order: IntArray) -> None:
    for k in range(len(order)):
        line.order[k] = order[k]
    refresh(shop, line, int64(0), len(order))


@helper
def total_cost(shop: Shop, line: Timeline) -> int:
    cost: int = line.tardiness_before[-1]
    for k in range(len(line.order)):
        cost += link(shop.setup_cost, line, k, k)
    return cost


@helper
def rotation(one: int, two: int, three: int) -> Exchange:
    """The exchange of the two adjacent blocks between three cuts, given in any order."""
    low, high = min(one, two, three), max(one, two, three)
    middle = one + two + three - low - high
    return Exchange(low, middle, middle, high)


@helper
def is_valid(move: Exchange, jobs: int) -> bool:
    a, b, c, d = move
    return (a >= 0) & (a < b) & (b <= c) & (c < d) & (d <= jobs)


@helper
def job_before(line: Timeline, cut: int) -> int:
    """The job at position `cut - 1`. The start of the sequence counts as job n."""
    return line.order[at(cut - 1)] if cut else len(line.order)


@subroutine
def apply(shop: Shop, line: Timeline, move: Exchange) -> None:
    a, b, c, d = move
    for low, high in ((a, b), (b, c), (c, d), (a, d)):
        for k in range((high - low) // 2):
            left, right = at(low + k), at(high - 1 - k)
            line.order[left], line.order[right] = line.order[right], line.order[left]
    jobs = len(line.order)
    if shop.has_releases or d + 1 >= jobs:
        refresh(shop, line, a, jobs)
    else:
        old_start = line.start[d]
        refresh(shop, line, a, d + 1)
        _slide(line, d + 1, line.start[d] - old_start)


@helper
def _slide(line: Timeline, first: int, shift: int) -> None:
    """Shift the tail. Unlike `refresh` this reads no setups, which in a large table are cache misses."""
    tardiness, late_weight = line.tardiness_before[first], line.late_weight_before[first]
    for k in range(first, len(line.order)):
        here, after = at(k), at(k + 1)
        lateness = line.lateness[here] + shift
        tardiness += line.weight[here] * max(0, lateness)
        late_weight += line.weight[here] * (lateness > 0)
        line.start[here] += shift
        line.end_before[after] += shift
        line.lateness[here] = lateness
        line.tardiness_before[after], line.late_weight_before[after] = tardiness, late_weight


@helper
def link(table: IntArray, line: Timeline, before: int, first: int) -> int:
    """The changeover from the job that ends the first `before` positions to the job at `first`."""
    return table[at(line.family_before[at(before)]), at(line.family_before[at(first + 1)])]


@helper
def table_change(table: IntArray, line: Timeline, move: Exchange) -> int:
    """The move's change in the sum of a setup table along the sequence."""
    a, b, c, d = move
    change = link(table, line, a, c) - link(table, line, a, a) - link(table, line, c, c)
    if b < c:
        change += link(table, line, d, b) + link(table, line, c, a) - link(table, line, b, b)
    else:
        change += link(table, line, d, a)
    if d < len(line.order):
        change += link(table, line, b, d) - link(table, line, d, d)
    return change


@helper
def _shift(shop: Shop, line: Timeline, time: int, before: int, first: int, stop: int) -> int:
    """How much later the jobs [first, stop) run if they follow position `before`, which ends at `time`.

    Without releases they all shift by exactly this much. With releases they shift by at least this much.
    """
    start = time + link(shop.setup_time, line, before, first)
    if not shop.has_releases:
        return start - line.start[at(first)]
    shift = max(start, shop.release[at(line.order[at(first)])]) - line.start[at(first)]
    idle = line.idle_before[at(stop)] - line.idle_before[at(first + 1)]
    return min(shift, max(0, shift - idle))


@helper
def _least_change(line: Timeline, first: int, stop: int, shift: int) -> int:
    """Late jobs change by weight x shift at least, and no job's tardiness falls below zero."""
    late_weight = line.late_weight_before[at(stop)] - line.late_weight_before[at(first)]
    return max(shift * late_weight, line.tardiness_before[at(first)] - line.tardiness_before[at(stop)])


@helper
def _change(line: Timeline, first: int, stop: int, shift: int) -> int:
    change = line.tardiness_before[at(first)] - line.tardiness_before[at(stop)]
    for k in range(first, stop):
        change += line.weight[at(k)] * max(0, line.lateness[at(k)] + shift)
    return change


@helper
def cost_change(shop: Shop, line: Timeline, move: Exchange, limit: int) -> int:
    """The move's exact change in cost if that is at most `limit`, and otherwise some number above `limit`."""
    a, b, c, d = move
    jobs = len(line.order)
    forward = _shift(shop, line, line.end_before[at(a)], a, c, d)
    time, before, middle, tail = line.end_before[at(d)] + forward, d, 0, 0
    if b < c:
        middle = _shift(shop, line, time, before, b, c)
        time, before = line.end_before[at(c)] + middle, c
    back = _shift(shop, line, time, before, a, b)
    if d < jobs:
        tail = _shift(shop, line, line.end_before[at(b)] + back, b, d, jobs)
    setup_costs = table_change(shop.setup_cost, line, move) if shop.has_setup_costs else 0
    change = setup_costs + _least_change(line, a, b, back) + _least_change(line, c, d, forward)
    change += _least_change(line, b, c, middle) + _least_change(line, d, jobs, tail)
    if change > limit:
        return change
    # Most moves never get here. Replace the four estimates one by one, likeliest to reject first.
    for first, stop, shift in ((a, b, back), (b, c, middle), (c, d, forward), (d, jobs, tail)):
        if shift != 0:
            change += _change(line, first, stop, shift) - _least_change(line, first, stop, shift)
            if change > limit:
                return change
    return setup_costs + _replay(shop, line, move) if shop.has_releases else change


@subroutine
def _replay(shop: Shop, line: Timeline, move: Exchange) -> int:
    """The exact change in tardiness, job by job, until the tail is back on its old times."""
    a, b, c, d = move
    family, time, change = line.family_before[a], line.end_before[a], 0
    for first, stop in ((c, d), (b, c), (a, b), (d, len(line.order))):
        for k in range(first, stop):
            job = at(line.order[at(k)])
            start = max(time + shop.setup_time[at(family), at(shop.family[job])], shop.release[job])
            if start == line.start[at(k)] and k >= d:
                return change
            family, time = shop.family[job], start + shop.duration[job]
            change += shop.weight[job] * (max(0, time - shop.due[job]) - max(0, line.lateness[at(k)]))
    return change
