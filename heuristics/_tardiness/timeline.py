"""A sequence with running totals, from which an exchange of two blocks is costed without building it.

    before    head | X | middle | Y | tail
    after     head | Y | middle | X | tail

Each of the four parts behind the head keeps its inner changeovers, so it shifts as a whole. A shift s
changes a part's tardiness by

    sum of weight x (max(0, lateness + s) - max(0, lateness))  >=  max(s x late weight, -tardiness),

since each term is convex in s and tardiness is never negative. The running totals give the right side in
constant time, which rejects most moves. The left side is summed only for the rest.

With releases, idle time absorbs a delay and a release stops an advance. The shifts are then lower bounds,
so the rejections stay valid, and a move that survives them is replayed job by job.
"""

from typing import NamedTuple

import numpy as np

from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import Tardiness
from seqbound.runtime._jit import helper, int64, subroutine

FORBIDDEN_SETUP = 2**56


class SearchData(NamedTuple):
    """The instance as the search sees it: a forbidden changeover costs more than any feasible schedule."""

    duration: IntArray
    due: IntArray
    weight: IntArray
    release: IntArray
    family: IntArray
    setup_time: IntArray
    setup_cost: IntArray
    # Setup time plus setup cost, in units of time. It guides the choice of moves, and never their cost.
    combined_setup: IntArray
    has_releases: bool
    has_setup_costs: bool


class Timeline(NamedTuple):
    """Arrays along the sequence. Entry k of a `_before` array describes the first k jobs.

    Cut k is the place before position k. `position` alone is indexed by job. `tardiness_before` is
    weighted, and `late_weight_before` sums the weights of the jobs that end after their due date.
    """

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


def search_data(instance: Tardiness) -> SearchData:
    data = core(instance).data
    cost, combined = data.setup_cost, data.setup_time
    has_costs = bool(cost.any())
    if has_costs:
        # A unit of setup time delays the late jobs after it: a quarter of all weight is a fair guess.
        combined = combined + cost // max(1, int(data.weight.sum()) // 4)
    if data.forbidden.any():
        cost, has_costs = np.where(data.forbidden, core(instance).worst_cost + 1, cost), True
        combined = np.where(data.forbidden, FORBIDDEN_SETUP, combined)
    return SearchData(
        duration=data.duration,
        due=data.due,
        # A descent changes weights for a while, so each thread has its own.
        weight=data.weight.copy(),
        release=data.release,
        family=data.family,
        setup_time=data.setup_time,
        setup_cost=cost,
        combined_setup=combined,
        has_releases=bool(data.release.any()),
        has_setup_costs=has_costs,
    )


def empty_timeline(data: SearchData) -> Timeline:
    jobs = len(data.duration)
    return Timeline(
        order=np.zeros(jobs, np.int64),
        position=np.zeros(jobs, np.int64),
        start=np.zeros(jobs, np.int64),
        lateness=np.zeros(jobs, np.int64),
        weight=np.zeros(jobs, np.int64),
        # The last row of a setup table is the start of the sequence.
        family_before=np.full(jobs + 1, len(data.setup_time) - 1, np.int64),
        end_before=np.zeros(jobs + 1, np.int64),
        idle_before=np.zeros(jobs + 1, np.int64),
        tardiness_before=np.zeros(jobs + 1, np.int64),
        late_weight_before=np.zeros(jobs + 1, np.int64),
    )


@helper
def at(index: int) -> np.uint64:
    """An index that cannot be negative, which spares the check that Python's wrap-around needs."""
    return np.uint64(index)


@subroutine
def refresh(data: SearchData, timeline: Timeline, first: int, stop: int) -> None:
    """Recompute the positions [first, stop) from their jobs."""
    family, time, idle = (
        timeline.family_before[first],
        timeline.end_before[first],
        timeline.idle_before[first],
    )
    tardiness, late_weight = timeline.tardiness_before[first], timeline.late_weight_before[first]
    for k in range(first, stop):
        here, after, job = at(k), at(k + 1), at(timeline.order[at(k)])
        ready = time + data.setup_time[at(family), at(data.family[job])]
        start = max(ready, data.release[job])
        family, time = data.family[job], start + data.duration[job]
        lateness, weight = time - data.due[job], data.weight[job]
        idle += start - ready
        tardiness += weight * max(0, lateness)
        late_weight += weight * (lateness > 0)
        timeline.position[job], timeline.start[here], timeline.lateness[here], timeline.weight[here] = (
            k,
            start,
            lateness,
            weight,
        )
        timeline.family_before[after], timeline.end_before[after], timeline.idle_before[after] = (
            family,
            time,
            idle,
        )
        timeline.tardiness_before[after], timeline.late_weight_before[after] = tardiness, late_weight


@helper
def load(data: SearchData, timeline: Timeline, order: IntArray) -> None:
    for k in range(len(order)):
        timeline.order[k] = order[k]
    refresh(data, timeline, int64(0), len(order))


@helper
def total_cost(data: SearchData, timeline: Timeline) -> int:
    cost: int = timeline.tardiness_before[-1]
    for k in range(len(timeline.order)):
        cost += link(data.setup_cost, timeline, k, k)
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
def job_before(timeline: Timeline, cut: int) -> int:
    """The job at position `cut - 1`. The start of the sequence counts as job n."""
    return timeline.order[at(cut - 1)] if cut else len(timeline.order)


@subroutine
def apply(data: SearchData, timeline: Timeline, move: Exchange) -> None:
    a, b, c, d = move
    for low, high in ((a, b), (b, c), (c, d), (a, d)):
        for k in range((high - low) // 2):
            left, right = at(low + k), at(high - 1 - k)
            timeline.order[left], timeline.order[right] = timeline.order[right], timeline.order[left]
    jobs = len(timeline.order)
    if data.has_releases or d + 1 >= jobs:
        refresh(data, timeline, a, jobs)
    else:
        old_start = timeline.start[d]
        refresh(data, timeline, a, d + 1)
        _slide(timeline, d + 1, timeline.start[d] - old_start)


@helper
def _slide(timeline: Timeline, first: int, shift: int) -> None:
    """Shift the tail. Unlike `refresh` this reads no setups, which in a large table are cache misses."""
    tardiness, late_weight = timeline.tardiness_before[first], timeline.late_weight_before[first]
    for k in range(first, len(timeline.order)):
        here, after = at(k), at(k + 1)
        lateness = timeline.lateness[here] + shift
        tardiness += timeline.weight[here] * max(0, lateness)
        late_weight += timeline.weight[here] * (lateness > 0)
        timeline.start[here] += shift
        timeline.end_before[after] += shift
        timeline.lateness[here] = lateness
        timeline.tardiness_before[after], timeline.late_weight_before[after] = tardiness, late_weight


@helper
def link(table: IntArray, timeline: Timeline, before: int, first: int) -> int:
    """The changeover from the job that ends the first `before` positions to the job at `first`."""
    return table[at(timeline.family_before[at(before)]), at(timeline.family_before[at(first + 1)])]


@helper
def table_change(table: IntArray, timeline: Timeline, move: Exchange) -> int:
    """The move's change in the sum of a setup table along the sequence."""
    a, b, c, d = move
    change = link(table, timeline, a, c) - link(table, timeline, a, a) - link(table, timeline, c, c)
    if b < c:
        change += link(table, timeline, d, b) + link(table, timeline, c, a) - link(table, timeline, b, b)
    else:
        change += link(table, timeline, d, a)
    if d < len(timeline.order):
        change += link(table, timeline, b, d) - link(table, timeline, d, d)
    return change


@helper
def _shift(data: SearchData, timeline: Timeline, time: int, before: int, first: int, stop: int) -> int:
    """How much later the jobs [first, stop) run if they follow position `before`, which ends at `time`.

    Without releases they all shift by exactly this much. With releases they shift by at least this much.
    """
    start = time + link(data.setup_time, timeline, before, first)
    if not data.has_releases:
        return start - timeline.start[at(first)]
    shift = max(start, data.release[at(timeline.order[at(first)])]) - timeline.start[at(first)]
    idle = timeline.idle_before[at(stop)] - timeline.idle_before[at(first + 1)]
    return min(shift, max(0, shift - idle))


@helper
def _least_change(timeline: Timeline, first: int, stop: int, shift: int) -> int:
    """Late jobs change by weight x shift at least, and no job's tardiness falls below zero."""
    late_weight = timeline.late_weight_before[at(stop)] - timeline.late_weight_before[at(first)]
    return max(
        shift * late_weight, timeline.tardiness_before[at(first)] - timeline.tardiness_before[at(stop)]
    )


@helper
def _change(timeline: Timeline, first: int, stop: int, shift: int) -> int:
    change = timeline.tardiness_before[at(first)] - timeline.tardiness_before[at(stop)]
    for k in range(first, stop):
        change += timeline.weight[at(k)] * max(0, timeline.lateness[at(k)] + shift)
    return change


@helper
def cost_change(data: SearchData, timeline: Timeline, move: Exchange, limit: int) -> int:
    """The move's exact change in cost if that is at most `limit`, and otherwise some number above `limit`."""
    a, b, c, d = move
    jobs = len(timeline.order)
    forward = _shift(data, timeline, timeline.end_before[at(a)], a, c, d)
    time, before, middle, tail = timeline.end_before[at(d)] + forward, d, 0, 0
    if b < c:
        middle = _shift(data, timeline, time, before, b, c)
        time, before = timeline.end_before[at(c)] + middle, c
    back = _shift(data, timeline, time, before, a, b)
    if d < jobs:
        tail = _shift(data, timeline, timeline.end_before[at(b)] + back, b, d, jobs)
    setup_costs = table_change(data.setup_cost, timeline, move) if data.has_setup_costs else 0
    change = setup_costs + _least_change(timeline, a, b, back) + _least_change(timeline, c, d, forward)
    change += _least_change(timeline, b, c, middle) + _least_change(timeline, d, jobs, tail)
    if change > limit:
        return change
    # Most moves never get here. Replace the four estimates one by one, likeliest to reject first.
    for first, stop, shift in ((a, b, back), (b, c, middle), (c, d, forward), (d, jobs, tail)):
        if shift != 0:
            change += _change(timeline, first, stop, shift) - _least_change(timeline, first, stop, shift)
            if change > limit:
                return change
    return setup_costs + _replay(data, timeline, move) if data.has_releases else change


@subroutine
def _replay(data: SearchData, timeline: Timeline, move: Exchange) -> int:
    """The exact change in tardiness, job by job, until the tail is back on its old times."""
    a, b, c, d = move
    family, time, change = timeline.family_before[a], timeline.end_before[a], 0
    for first, stop in ((c, d), (b, c), (a, b), (d, len(timeline.order))):
        for k in range(first, stop):
            job = at(timeline.order[at(k)])
            start = max(time + data.setup_time[at(family), at(data.family[job])], data.release[job])
            if start == timeline.start[at(k)] and k >= d:
                return change
            family, time = data.family[job], start + data.duration[job]
            change += data.weight[job] * (max(0, time - data.due[job]) - max(0, timeline.lateness[at(k)]))
    return change
