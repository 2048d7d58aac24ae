"""Periods for a given sequence: the best ones where it fits, and an even spread where it does not."""

import numpy as np
from numpy.typing import NDArray

from seqbound.problems._changeovers import INITIAL
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData
from seqbound.runtime._jit import kernel
from seqbound.runtime._period_kernels import period_cost

UNREACHED = 2**62


def assign_periods(data: PeriodCostData, order: IntArray) -> IntArray:
    """The period at each position."""
    jobs, count = len(order), len(data.capacity)
    loads = data.setup_time[np.append(INITIAL, order[:-1]), order] + data.duration[order]
    load_before = np.append(0, np.cumsum(loads))
    first = np.empty((count, jobs + 1), np.int32)
    best, value, queue = np.full((3, jobs + 1), UNREACHED)
    periods = np.empty(jobs, np.int64)
    if _best_periods(data, order, load_before, best, value, queue, first, periods):
        return periods
    ends = np.cumsum(data.capacity)
    middles = (load_before[1:] - loads / 2) / max(load_before[-1], 1) * ends[-1]
    return np.minimum(np.searchsorted(ends, middles), count - 1)


@kernel
def _best_periods(
    data: PeriodCostData,
    order: IntArray,
    load_before: IntArray,
    best: IntArray,
    value: IntArray,
    queue: IntArray,
    first: NDArray[np.int32],
    periods: IntArray,
) -> bool:
    """best[k] is the least cost of the first k jobs in the periods so far.

    A period takes the jobs from some start up to k. The queue holds the starts that fit, cheapest first.
    """
    jobs = len(order)
    best[0] = 0
    for period in range(len(data.capacity)):
        head = tail = cost_before = 0
        for end in range(jobs + 1):
            if end:
                if data.release[order[end - 1]] > period:
                    break
                cost_before += period_cost(data, order[end - 1], period)
            if best[end] < UNREACHED:
                value[end] = best[end] - cost_before
                while head < tail and value[queue[tail - 1]] >= value[end]:
                    tail -= 1
                queue[tail] = end
                tail += 1
            while head < tail and load_before[end] - load_before[queue[head]] > data.capacity[period]:
                head += 1
            if head == tail:
                break
            best[end], first[period, end] = value[queue[head]] + cost_before, queue[head]
    if best[jobs] == UNREACHED:
        return False
    end = jobs
    for period in range(len(data.capacity) - 1, -1, -1):
        for position in range(first[period, end], end):
            periods[position] = period
        end = first[period, end]
    return True
