"""Labels for the flow shop: the jobs done, the sum of their end times, and when the machines are free.

The jobs done fix the stage-1 clock. If no machine is free more than x later, no job that is left ends more
than x later. So a label dominates another on the same jobs if it is no dearer after paying its largest lag
once for each job left. The completion bound is the better of stage 1 alone and the Lagrangian of the jobs
left, whose routes start after the clock and which counts only the machine time that is still free.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from seqbound.bounds._flow_shop.routes import FloatArray, TimeMultipliers, charge_until, rounding_error
from seqbound.bounds._labels import BOUND, COST, DONE, JOB, PARENT, SubsetProgram
from seqbound.problems._flow_shop import FlowShopData
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel

# When stage 1 is free, then each stage-2 machine in ascending order.
CLOCK, FREE = DONE + 1, DONE + 2


class FlowShopCompletion(NamedTuple):
    """What bounds the jobs that are left."""

    by_first_stage: IntArray
    multipliers: TimeMultipliers
    onward: FloatArray
    rounding: float


def program(data: FlowShopData, multipliers: TimeMultipliers, onward: FloatArray) -> SubsetProgram:
    completion = FlowShopCompletion(
        np.argsort(data.first), multipliers, onward, rounding_error(multipliers, len(data.first))
    )
    return SubsetProgram(np.zeros(FREE + data.machines, np.int64), 1, partial(_expand, data, completion))


@helper
def _append(data: FlowShopData, label: IntArray, job: int, child: IntArray) -> None:
    child[DONE] = label[DONE] | 1 << job
    child[CLOCK] = clock = label[CLOCK] + data.first[job]
    end = max(clock, label[FREE]) + data.second[job]
    child[COST] = label[COST] + end
    for column in range(FREE + 1, len(label)):
        child[column - 1], end = max(clock, min(end, label[column])), max(end, label[column])
    child[len(label) - 1] = end


@helper
def _completion_bound(data: FlowShopData, completion: FlowShopCompletion, label: IntArray) -> int:
    """A lower bound on the sum of the end times of the jobs that are left."""
    multipliers, clock = completion.multipliers, label[CLOCK]
    last_cell = completion.onward.shape[1] - 1
    arrival, without_waiting, lagrangian = clock, 0, 0.0
    for job in completion.by_first_stage:
        if not label[DONE] >> job & 1:
            arrival += data.first[job]
            without_waiting += arrival + data.second[job]
            lagrangian += completion.onward[
                job, min(last_cell, (clock + data.first[job]) // multipliers.step)
            ]
    for column in range(CLOCK, len(label)):
        stage = min(1, column - CLOCK)
        lagrangian -= multipliers.before[stage, -1] - charge_until(multipliers, stage, label[column])
    return max(without_waiting, math.ceil(max(0.0, lagrangian - completion.rounding)))


@kernel
def _expand(
    data: FlowShopData,
    completion: FlowShopCompletion,
    labels: IntArray,
    low: int,
    high: int,
    cutoff: int,
    children: IntArray,
) -> int:
    count = 0
    for parent in range(low, high):
        label = labels[parent]
        for job in range(len(data.first)):
            if not label[DONE] >> job & 1:
                child = children[count]
                _append(data, label, job, child)
                child[BOUND] = max(label[BOUND], child[COST] + _completion_bound(data, completion, child))
                child[PARENT], child[JOB] = parent, job
                count += child[BOUND] < cutoff
    return count
