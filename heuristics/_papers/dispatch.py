"""Greedy steps for period costs, shared by the construction of HSA and by the beam search.

A partial sequence is a whole permutation and a count of the jobs that are placed.
Each job goes in the first period that can take it.
"""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._papers.moves import family_before
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData
from seqbound.runtime._jit import helper, kernel
from seqbound.runtime._period_kernels import period_cost


class Slot(NamedTuple):
    """Where a job goes, the time used there after it, and its setup, holding and delay cost.

    The period is T for a job that fits nowhere, and T + 1 after a forbidden changeover.
    """

    period: int
    used: int
    cost: int


def slots(data: PeriodCostData, order: IntArray, placed: int) -> tuple[IntArray, IntArray, IntArray]:
    """By position, the fields of each placed job's slot, and of each other job's if it came next."""
    table = np.empty((3, len(order)), np.int64)
    _fill_slots(data, order, placed, table)
    return table[0], table[1], table[2]


def best_first(period: IntArray, cost: IntArray, placed: int) -> IntArray:
    """The positions of the jobs that could come next: by period, then by cost."""
    return placed + np.lexsort((cost[placed:], period[placed:]))


def with_next(order: IntArray, placed: int, position: int) -> IntArray:
    extended = order.copy()
    extended[placed], extended[position] = order[position], order[placed]
    return extended


@helper
def _slot(data: PeriodCostData, last: Slot, before: int, job: int) -> Slot:
    periods, load = len(data.capacity), data.setup_time[before, job] + data.duration[job]
    period = min(periods, max(last.period, data.release[job]))
    used = load + (last.used if period == last.period else 0)
    while period < periods and used > data.capacity[period]:
        period, used = period + 1, load
    cost = data.setup_cost[before, job] + period_cost(data, job, period)
    return Slot(periods + 1 if data.forbidden[before, job] else period, used, cost)


@kernel
def _fill_slots(data: PeriodCostData, order: IntArray, placed: int, table: IntArray) -> None:
    last = Slot(0, 0, 0)
    for position in range(len(order)):
        slot = _slot(data, last, family_before(data.family, order, min(position, placed)), order[position])
        table[0, position], table[1, position], table[2, position] = slot.period, slot.used, slot.cost
        if position < placed:
            last = slot


@kernel
def complete(data: PeriodCostData, order: IntArray, placed: int) -> None:
    """Put the other jobs in greedy order, in place."""
    last = Slot(0, 0, 0)
    for position in range(len(order)):
        before = family_before(data.family, order, position)
        chosen, best = position, _slot(data, last, before, order[position])
        for candidate in range(position + 1, len(order) if position >= placed else 0):
            slot = _slot(data, last, before, order[candidate])
            if slot.period < best.period or (slot.period == best.period and slot.cost < best.cost):
                chosen, best = candidate, slot
        order[position], order[chosen] = order[chosen], order[position]
        last = best


def cheapest_entry(data: PeriodCostData, table: IntArray) -> IntArray:
    """For each job, the least entry of a setup table over the changeovers that may lead into it."""
    is_usable = ~(data.forbidden | np.eye(*table.shape, dtype=np.bool_))
    return table.min(axis=0, where=is_usable, initial=table.max())
