"""A greedy start: fill the periods in turn, each time with the job of the least score that fits.

The score is the setup cost, plus a weight times the setup time, plus the holding cost of running now or less
the delay that it avoids, less a bonus for jobs with few allowed predecessors left. If the jobs do not all
fit, the weight on setup time rises.
"""

import numpy as np

from seqbound.problems import PeriodCost
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import core
from seqbound.problems._errors import InfeasibleSchedule
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData

# What a setup of average length is charged, in average costs of a job.
TIME_WEIGHTS = (0.3, 1.5, 10.0)


def construct(instance: PeriodCost) -> IntArray:
    """The first greedy sequence that is feasible, or else the one with the shortest setups."""
    data = core(instance).data
    rate = np.maximum(data.holding_cost, data.delay_cost).mean()
    job_cost = data.setup_cost.mean() + rate + 1
    for weight in TIME_WEIGHTS:
        order = _greedy(data, weight * job_cost / (data.setup_time.mean() + 1), job_cost)
        try:
            core(instance).check(order)
        except InfeasibleSchedule:
            continue
        break
    return order


def _greedy(data: PeriodCostData, time_weight: float, job_cost: float) -> IntArray:
    is_left = np.ones(len(data.duration), np.bool_)
    # How many of the jobs left may precede each job. One with few ways in should not wait.
    ways_in = (~data.forbidden[:INITIAL]).sum(axis=0)
    order, last = [], INITIAL
    for period, room in enumerate(data.capacity.tolist()):
        early = data.due - period
        urgency = np.where(early > 0, data.holding_cost * early, -2.0 * data.delay_cost)
        is_open = is_left & (data.release <= period)
        while True:
            load = data.setup_time[last] + data.duration
            choices = np.flatnonzero(is_open & (load <= room) & ~data.forbidden[last])
            if not choices.size:
                break
            score = data.setup_cost[last] + time_weight * data.setup_time[last] + urgency
            last = int(choices[(score[choices] - 4 * job_cost / np.maximum(ways_in[choices], 1)).argmin()])
            order.append(last)
            room -= load[last]
            is_left[last] = is_open[last] = False
            ways_in -= ~data.forbidden[last]
    sequence = np.array(order, np.int64)
    for job in np.flatnonzero(is_left).tolist():
        sequence = np.insert(sequence, _best_gap(data, sequence, job), job)
    return sequence


def _best_gap(data: PeriodCostData, order: IntArray, job: int) -> int:
    """Where a stranded job breaks the fewest rules, and then adds the least setup time."""
    before = np.append(INITIAL, order)

    def added(table: np.ndarray) -> IntArray:
        leaving = table[job, order].astype(np.int64) - table[before[:-1], order]
        return table[before, job] + np.append(leaving, 0)

    is_too_soon = np.maximum.accumulate(np.append(0, data.release[order])) < data.release[job]
    return int(
        np.lexsort((-np.arange(len(before)), added(data.setup_time), is_too_soon, added(data.forbidden)))[0]
    )
