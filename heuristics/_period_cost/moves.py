"""A move as a short list of changes: how to list, cost and make them.

A change gives the job at one position a new predecessor and a new period. A job's setup, load, holding and
delay depend on nothing else, so only the jobs of the two blocks, and those that get a new predecessor or
period, need a change. The move's cost is the sum over them, plus the change in the overload penalties.
"""

from seqbound.heuristics._block_exchange import BlockExchange, exchange_blocks
from seqbound.heuristics._period_cost.walk import (
    BEST_COST,
    BROKEN_RULES,
    COST,
    OVERLOAD,
    MoveTables,
    PeriodWalk,
)
from seqbound.problems._period_cost import PeriodCostData
from seqbound.runtime._jit import helper, subroutine
from seqbound.runtime._period_kernels import period_cost

# Any overload is charged this many typical jobs more, so that a slight one is worth mending too.
OVERLOAD_FEE = 0.25


@helper
def arc_cost(tables: MoveTables, walk: PeriodWalk, before: int, job: int) -> float:
    return min(tables.arc_cost[before, job], walk.penalty_weight[-1])


@helper
def penalty(tables: MoveTables, walk: PeriodWalk, period: int) -> float:
    excess = walk.excess[period]
    return walk.penalty_weight[period] * (excess + OVERLOAD_FEE * tables.typical_load) * (excess > 0)


@helper
def timing(data: PeriodCostData, tables: MoveTables, walk: PeriodWalk, job: int, period: int) -> float:
    return tables.regret[job, period] + walk.penalty_weight[-1] * max(data.release[job] - period, 0)


@helper
def list_change(walk: PeriodWalk, count: int, position: int, before: int, period: int) -> int:
    walk.changes[count, 0], walk.changes[count, 1], walk.changes[count, 2] = position, before, period
    return count + 1


@helper
def _list_block(
    walk: PeriodWalk, count: int, start: int, stop: int, before: int, slot: int, last_slot: int
) -> int:
    """The jobs of [start, stop) follow `before`, in the periods of the positions `slot` to `last_slot`."""
    for position in range(start, stop):
        period = walk.period[min(slot + position - start, last_slot)]
        count = list_change(walk, count, position, before, period)
        before = walk.order[position]
    return count


@helper
def list_exchange(walk: PeriodWalk, move: BlockExchange, is_sliding: bool, side: int) -> int:
    """List the changes, and count them.

    If the move slides, positions keep their periods. Otherwise the jobs between the blocks keep theirs, and
    each block takes the other's; in place of an empty one, that of the job before (side 0) or after (1).
    """
    low, left, right, high = move.low, move.left, move.right, move.high
    order = walk.order
    if is_sliding:
        second_slot, middle_slot, first_slot = low, low + high - right, high - (left - low)
        second_last = first_last = high
        middle_stop = right
    else:
        second_slot, middle_slot, first_slot = low, left, right
        second_last = left - 1 + side * (low == left)
        first_last = high - 1 + side * (right == high)
        middle_stop = left + 1
    count = _list_block(walk, 0, right, high, order[low - 1], second_slot, second_last)
    before = order[high - 1] if right < high else order[low - 1]
    count = _list_block(walk, count, left, middle_stop, before, middle_slot, high)
    count = _list_block(walk, count, low, left, order[right - 1], first_slot, first_last)
    if high < len(order) - 1:
        before = order[left - 1] if low < left else order[right - 1]
        count = list_change(walk, count, high, before, walk.period[high])
    return count


@helper
def is_within(
    data: PeriodCostData, tables: MoveTables, walk: PeriodWalk, count: int, allowance: float
) -> bool:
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
def _add_load(tables: MoveTables, walk: PeriodWalk, period: int, load: int) -> float:
    old = penalty(tables, walk, period)
    walk.excess[period] += load
    return penalty(tables, walk, period) - old


@subroutine
def make(data: PeriodCostData, tables: MoveTables, walk: PeriodWalk, count: int, move: BlockExchange) -> None:
    """Make the listed changes, reorder the jobs, and remember the sequence if it is the best."""
    for change in range(count):
        position, before, period = walk.changes[change, 0], walk.changes[change, 1], walk.changes[change, 2]
        job = walk.order[position]
        for sign, origin, when in (
            (-1, walk.order[position - 1], walk.period[position]),
            (1, before, period),
        ):
            walk.totals[COST] += sign * (data.setup_cost[origin, job] + period_cost(data, job, when))
            walk.totals[BROKEN_RULES] += sign * (
                int(data.forbidden[origin, job]) + int(when < data.release[job])
            )
            walk.totals[OVERLOAD] -= max(walk.excess[when], 0)
            walk.excess[when] += sign * tables.arc_load[origin, job]
            walk.totals[OVERLOAD] += max(walk.excess[when], 0)
        walk.period[position] = period
    exchange_blocks(walk.order, walk.spare, move)
    exchange_blocks(walk.period, walk.spare, move)
    for position in range(move.low, move.high):
        walk.position[walk.order[position]] = position
    is_feasible = walk.totals[BROKEN_RULES] == 0 and walk.totals[OVERLOAD] == 0
    if is_feasible and walk.totals[COST] < walk.totals[BEST_COST]:
        walk.totals[BEST_COST] = walk.totals[COST]
        for position in range(len(walk.best_order)):
            walk.best_order[position] = walk.order[position + 1]
