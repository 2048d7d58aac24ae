"""Move evaluation for the flow shop. Each job takes the stage-2 machine that is free first."""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._papers.moves import Move, job_after
from seqbound.problems._core import core
from seqbound.problems._flow_shop import FlowShop, FlowShopData
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper


class Memory(NamedTuple):
    """Entry k of `arrival` and `cost` is for the first k jobs.

    `free` is a heap of the times at which the m machines come free. It is saved at every mth position k,
    as `saved[k:k + m]`, which keeps the memory linear.
    """

    arrival: IntArray
    cost: IntArray
    saved: IntArray
    free: IntArray


def new_memory(instance: FlowShop) -> Memory:
    jobs, machines = len(instance), core(instance).data.machines
    return Memory(*(np.zeros(size, np.int64) for size in (jobs + 1, jobs + 1, jobs + machines, machines)))


def effort(instance: FlowShop) -> int:
    return len(instance) * (1 + core(instance).data.machines.bit_length())


@helper
def _replace_least(heap: IntArray, value: int) -> None:
    parent, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[parent] = heap[child]
        parent, child = child, 2 * child + 1
    heap[parent] = value


@helper
def _lags(memory: Memory, position: int) -> tuple[int, int]:
    """The least and most by which a machine comes free later than was saved, with 0 between them."""
    least = most = 0
    arrival = memory.arrival[position]
    for machine in range(len(memory.free)):
        lag = max(arrival, memory.free[machine]) - max(arrival, memory.saved[position + machine])
        least, most = min(least, lag), max(most, lag)
    return least, most


def least_cost(data: FlowShopData, memory: Memory, order: IntArray, move: Move) -> int:
    return memory.cost[move.low]


def cost_after(
    data: FlowShopData, memory: Memory, order: IntArray, move: Move, limit: int, remember: bool
) -> int:
    jobs, free = len(order), memory.free
    resumed = move.low - move.low % data.machines
    arrival, cost = memory.arrival[resumed], memory.cost[resumed]
    for machine in range(data.machines):
        free[machine] = memory.saved[resumed + machine]
    for start in range(resumed, jobs, data.machines):
        if remember:
            for machine in range(data.machines):
                memory.saved[start + machine] = free[machine]
        elif start >= move.high:
            # The other jobs arrive as before, so none gains more than a machine has.
            least, most = _lags(memory, start)
            bound = cost + memory.cost[jobs] - memory.cost[start] + least * (jobs - start)
            if bound > limit or least == most:
                return bound
        for position in range(start, min(jobs, start + data.machines)):
            job = job_after(order, move, position)
            arrival += data.first[job]
            end = max(arrival, free[0]) + data.second[job]
            _replace_least(free, end)
            cost += end
            if remember:
                memory.arrival[position + 1], memory.cost[position + 1] = arrival, cost
    return cost
