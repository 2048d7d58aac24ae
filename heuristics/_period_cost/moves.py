"""Moves as short lists of changes: how to list, price and make them."""

from typing import NamedTuple

from seqbound.heuristics._period_cost.walk import BEST_COST, BROKEN_RULES, COST, OVERLOAD, Tables, Walk
from seqbound.problems._period_cost import PeriodCostData
from seqbound.runtime._jit import helper, subroutine
from seqbound.runtime._period_kernels import period_cost

# Any overload is charged this many typical jobs more, so that a slight one is worth mending too.
OVERLOAD_FEE = 0.25


class Exchange(NamedTuple):
    """The blocks [left, middle) and [right, end) trade places. One of them may be empty."""

    left: int
    middle: int
    right: int
    end: int


@helper
def arc(tables: Tables, walk: Walk, before: int, job: int) -> float:
    return min(tables.arc_cost[before, job], walk.price[-1])


@helper
def penalty(tables: Tables, walk: Walk, period: int) -> float:
    excess = walk.excess[period]
    return walk.price[period] * (excess + OVERLOAD_FEE * tables.typical_load) * (excess > 0)


@helper
def timing(data: PeriodCostData, tables: Tables, walk: Walk, job: int, period: int) -> float:
    return tables.regret[job, period] + walk.price[-1] * max(data.release[job] - period, 0)


@helper
def list_change(walk: Walk, count: int, position: int, before: int, period: int) -> int:
    walk.changes[count, 0], walk.changes[count, 1], walk.changes[count, 2] = position, before, period
    return count + 1


@helper
def _list_block(walk: Walk, count: int, start: int, stop: int, before: int, slot: int, last_slot: int) -> int:
    """The jobs of [start, stop) follow `before`, in the periods of the positions `slot` to `last_slot`."""
    for position in range(start, stop):
        period = walk.period[min(slot + position - start, last_slot)]
        count = list_change(walk, count, position, before, period)
        before = walk.order[position]
    return count


@helper
def list_exchange(walk: Walk, move: Exchange, is_sliding: bool, side: int) -> int:
    """List the changes, and count them.

    If the move slides, positions keep their periods. Otherwise the jobs between the blocks keep theirs, and
    each block takes the other's; in place of an empty one, that of the job before (side 0) or after (1).
    """
    left, middle, right, end = move
    order = walk.order
    if is_sliding:
        right_slot, middle_slot, left_slot = left, left + end - right, end - (middle - left)
        right_last = left_last = end
        middle_stop = right
    else:
        right_slot, middle_slot, left_slot = left, middle, right
        right_last = middle - 1 + side * (left == middle)
        left_last = end - 1 + side * (right == end)
        middle_stop = middle + 1
    count = _list_block(walk, 0, right, end, order[left - 1], right_slot, right_last)
    before = order[end - 1] if right < end else order[left - 1]
    count = _list_block(walk, count, middle, middle_stop, before, middle_slot, end)
    count = _list_block(walk, count, left, middle, order[right - 1], left_slot, left_last)
    if end < len(order) - 1:
        before = order[middle - 1] if left < middle else order[right - 1]
        count = list_change(walk, count, end, before, walk.period[end])
    return count


@helper
def is_within(data: PeriodCostData, tables: Tables, walk: Walk, count: int, allowance: float) -> bool:
    """Whether the listed changes add less than `allowance` to holding, delay and penalties."""
    relief = 0.0
    for change in range(count):
        position, period = walk.changes[change, 0], walk.changes[change, 2]
        job, old_period = walk.order[position], walk.period[position]
        allowance -= timing(data, tables, walk, job, period) - timing(data, tables, walk, job, old_period)
        relief += penalty(tables, walk, old_period)
    if allowance + relief <= 0:
        return False
    for change in range(count):
        position, before, period = walk.changes[change, 0], walk.changes[change, 1], walk.changes[change, 2]
        job = walk.order[position]
        allowance -= _add_load(
            tables, walk, walk.period[position], -tables.arc_load[walk.order[position - 1], job]
        )
        allowance -= _add_load(tables, walk, period, tables.arc_load[before, job])
    for change in range(count):
        position, before, period = walk.changes[change, 0], walk.changes[change, 1], walk.changes[change, 2]
        job = walk.order[position]
        walk.excess[walk.period[position]] += tables.arc_load[walk.order[position - 1], job]
        walk.excess[period] -= tables.arc_load[before, job]
    return allowance > 0


@helper
def _add_load(tables: Tables, walk: Walk, period: int, load: int) -> float:
    old = penalty(tables, walk, period)
    walk.excess[period] += load
    return penalty(tables, walk, period) - old


@subroutine
def make(data: PeriodCostData, tables: Tables, walk: Walk, count: int, move: Exchange) -> None:
    """Make the listed changes, reorder the jobs, and remember the sequence if it is the best."""
    for change in range(count):
        position, before, period = walk.changes[change, 0], walk.changes[change, 1], walk.changes[change, 2]
        job = walk.order[position]
        for sign, origin, when in (
            (-1, walk.order[position - 1], walk.period[position]),
            (1, before, period),
        ):
            walk.tally[COST] += sign * (data.setup_cost[origin, job] + period_cost(data, job, when))
            walk.tally[BROKEN_RULES] += sign * (
                int(data.forbidden[origin, job]) + int(when < data.release[job])
            )
            walk.tally[OVERLOAD] -= max(walk.excess[when], 0)
            walk.excess[when] += sign * tables.arc_load[origin, job]
            walk.tally[OVERLOAD] += max(walk.excess[when], 0)
        walk.period[position] = period
    for values in (walk.order, walk.period):
        at = move.left
        for start, stop in ((move.right, move.end), (move.middle, move.right), (move.left, move.middle)):
            for position in range(start, stop):
                walk.spare[at] = values[position]
                at += 1
        for position in range(move.left, move.end):
            values[position] = walk.spare[position]
    for position in range(move.left, move.end):
        walk.position[walk.order[position]] = position
    is_feasible = walk.tally[BROKEN_RULES] == 0 and walk.tally[OVERLOAD] == 0
    if is_feasible and walk.tally[COST] < walk.tally[BEST_COST]:
        walk.tally[BEST_COST] = walk.tally[COST]
        for position in range(len(walk.best_order)):
            walk.best_order[position] = walk.order[position + 1]
