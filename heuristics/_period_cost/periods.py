"""The best periods for a given sequence, by dynamic programming.

Periods never fall along a sequence, so each period takes a stretch of consecutive positions. Let best[t][k]
be the least holding and delay cost of the first k jobs in the periods up to t, and c[t][k] the cost of
those same jobs if all ran in period t. Then

    best[t][k] = c[t][k] + min over s <= k of (best[t - 1][s] - c[t][s])

over the starts s for which the jobs s to k - 1 are released by t and fit its capacity. Those starts are a
window that moves right with k. A queue keeps them by rising value, so a period takes linear time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.problems._changeovers import INITIAL
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData
from seqbound.runtime._jit import helper, kernel
from seqbound.runtime._period_kernels import period_cost

DOES_NOT_FIT = 2**62


class PeriodProgram(NamedTuple):
    """The caller fills the first three arrays, which run along the sequence."""

    job: IntArray
    # The time that the jobs from each position on need, with their setups.
    load_from: IntArray
    # No later period can take this position. States that would need one are skipped.
    latest: IntArray
    # best[t] for the present period, written over best[t - 1].
    best: IntArray
    # The queue: each start s, and its best[t - 1][s] - c[t][s].
    start: IntArray
    start_value: IntArray
    # [t, k]: the s that gave best[t][k]. Periods share one row if only the cost is wanted.
    chosen_start: NDArray[np.int32]


def new_period_program(jobs: int, rows: int = 1) -> PeriodProgram:
    job, load_from, latest, best, start, start_value = np.zeros((6, jobs + 1), np.int64)
    return PeriodProgram(
        job, load_from, latest, best, start, start_value, np.empty((rows, jobs + 1), np.int32)
    )


@helper
def least_timing_cost(data: PeriodCostData, program: PeriodProgram) -> int:
    """The holding and delay cost of the best periods, or DOES_NOT_FIT."""
    jobs = len(program.job) - 1
    # By the end of a period, at least `fewest` jobs must be done and at most `most` can be.
    fewest = most = program.best[0] = 0
    for period in range(len(data.capacity)):
        head = tail = cost = 0
        reached, row = most, min(period, len(program.chosen_start) - 1)
        for count in range(fewest, jobs + 1):
            if count <= reached:
                value = program.best[count] - cost
                while head < tail and program.start_value[tail - 1] >= value:
                    tail -= 1
                program.start[tail], program.start_value[tail] = count, value
                tail += 1
            most_load = program.load_from[count] + data.capacity[period]
            while head < tail and program.load_from[program.start[head]] > most_load:
                head += 1
            if head == tail:
                break
            program.best[count], most = program.start_value[head] + cost, count
            program.chosen_start[row, count] = program.start[head]
            job = program.job[count]
            if count == jobs or data.release[job] > period:
                break
            cost += period_cost(data, job, period)
        while fewest < jobs and program.latest[fewest] <= period:
            fewest += 1
    return program.best[jobs] if most == jobs else DOES_NOT_FIT


def assign_periods(data: PeriodCostData, order: IntArray) -> IntArray:
    """The period at each position: the best ones if the sequence fits, and else an even spread."""
    jobs, count = len(order), len(data.capacity)
    loads = data.setup_time[np.append(INITIAL, order[:-1]), order] + data.duration[order]
    program, periods = new_period_program(jobs, rows=count), np.empty(jobs, np.int64)
    program.job[:jobs], program.load_from[:jobs], program.latest[:] = (
        order,
        loads[::-1].cumsum()[::-1],
        count - 1,
    )
    if _fill_best_periods(data, program, periods):
        return periods
    ends = np.cumsum(data.capacity)
    middles = (loads.cumsum() - loads / 2) / max(loads.sum(), 1) * ends[-1]
    return np.minimum(np.searchsorted(ends, middles), count - 1)


@kernel
def _fill_best_periods(data: PeriodCostData, program: PeriodProgram, periods: IntArray) -> bool:
    if least_timing_cost(data, program) == DOES_NOT_FIT:
        return False
    stop = len(periods)
    for period in range(len(data.capacity) - 1, -1, -1):
        start = program.chosen_start[period, stop]
        for position in range(start, stop):
            periods[position] = period
        stop = start
    return True
