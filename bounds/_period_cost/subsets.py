"""The subset program for period costs. A label has the jobs done, the last, its period and the time used.

A child appends one job, in that period or a later one. Its bound adds the shortest relaxed path onward and
the multipliers of the jobs left. That is valid because each way to finish is such a path, on just those jobs.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from seqbound.bounds._labels import BOUND, COST, DONE, JOB, PARENT, SubsetProgram
from seqbound.bounds._period_cost.paths import Floats, PathLabels, least_onward
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData
from seqbound.runtime._jit import helper, kernel
from seqbound.runtime._period_kernels import period_cost

LAST, PERIOD, USED, COLUMNS = range(DONE + 1, DONE + 5)


class PathCompletion(NamedTuple):
    """What bounds the jobs that are left: their multipliers, and the relaxed paths under those."""

    multipliers: Floats
    labels: PathLabels
    rounding: float


def program(data: PeriodCostData, completion: PathCompletion) -> SubsetProgram:
    root = np.zeros(COLUMNS, np.int64)
    root[LAST] = len(data.duration)
    expand = partial(_expand, data, completion)
    return SubsetProgram(
        root=root, keys=USED - DONE, expand=expand, ways=len(data.capacity), lag_has_cost=False
    )


@kernel
def _expand(
    data: PeriodCostData,
    completion: PathCompletion,
    labels: IntArray,
    low: int,
    high: int,
    cutoff: int,
    children: IntArray,
) -> int:
    count = 0
    for parent in range(low, high):
        label, multipliers_left = labels[parent], 0.0
        for job in range(len(data.duration)):
            multipliers_left += 0.0 if label[DONE] >> job & 1 else completion.multipliers[job]
        for job in range(len(data.duration)):
            if label[DONE] >> job & 1 or data.forbidden[label[LAST], job]:
                continue
            for period in range(max(label[PERIOD], data.release[job]), len(data.capacity)):
                child = children[count]
                _append(data, label, job, period, child)
                room = data.capacity[period] - child[USED]
                if room < 0:
                    continue
                onward = (
                    least_onward(completion.labels, job, period, room)
                    + multipliers_left
                    - completion.multipliers[job]
                )
                is_complete = child[DONE] + 1 == 1 << len(data.duration)
                rest = 0 if is_complete else math.ceil(min(max(0.0, onward - completion.rounding), 2.0**60))
                child[BOUND] = max(label[BOUND], child[COST] + rest)
                child[PARENT], child[JOB] = parent, job
                count += child[BOUND] < cutoff
                # Past its due period, a job that fits gains nothing by waiting. It would only use up room.
                if period >= data.due[job]:
                    break
    return count


@helper
def _append(data: PeriodCostData, label: IntArray, job: int, period: int, child: IntArray) -> None:
    child[COST] = label[COST] + data.setup_cost[label[LAST], job] + period_cost(data, job, period)
    child[DONE], child[LAST], child[PERIOD] = label[DONE] | 1 << job, job, period
    load = data.setup_time[label[LAST], job] + data.duration[job]
    child[USED] = load + (label[USED] if period == label[PERIOD] else 0)
