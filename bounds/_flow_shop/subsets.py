"""Labels for the flow shop: the jobs done, the sum of their end times, and when the machines are free."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from seqbound.bounds._flow_shop.pricing import FloatArray, Prices, price_until, rounding_error
from seqbound.bounds._labels import BOUND, COST, DONE, JOB, PARENT, SubsetProgram
from seqbound.problems._flow_shop import FlowShopData
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel

# When stage 1 is free, then each stage-2 machine in ascending order.
CLOCK, FREE = DONE + 1, DONE + 2


class Outlook(NamedTuple):
    """What bounds the jobs that are left."""

    by_first_stage: IntArray
    prices: Prices
    onward: FloatArray
    rounding: float


def program(data: FlowShopData, prices: Prices, onward: FloatArray) -> SubsetProgram:
    outlook = Outlook(np.argsort(data.first), prices, onward, rounding_error(prices, len(data.first)))
    return SubsetProgram(np.zeros(FREE + data.machines, np.int64), 1, partial(_expand, data, outlook))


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
def _least_rest(data: FlowShopData, outlook: Outlook, label: IntArray) -> int:
    """The better of two bounds: shortest jobs first with no waiting, and the routes less the rent."""
    prices, clock = outlook.prices, label[CLOCK]
    last_cell = outlook.onward.shape[1] - 1
    arrival, without_waiting, priced = clock, 0, 0.0
    for job in outlook.by_first_stage:
        if not label[DONE] >> job & 1:
            arrival += data.first[job]
            without_waiting += arrival + data.second[job]
            priced += outlook.onward[job, min(last_cell, (clock + data.first[job]) // prices.step)]
    for column in range(CLOCK, len(label)):
        stage = min(1, column - CLOCK)
        priced -= prices.before[stage, -1] - price_until(prices, stage, label[column])
    return max(without_waiting, math.ceil(max(0.0, priced - outlook.rounding)))


@kernel
def _expand(
    data: FlowShopData,
    outlook: Outlook,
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
                child[BOUND] = max(label[BOUND], child[COST] + _least_rest(data, outlook, child))
                child[PARENT], child[JOB] = parent, job
                count += child[BOUND] < cutoff
    return count
