"""Move evaluation for the flow shop. Each job takes the stage-2 machine that is free first:

    arrival[k] = arrival[k - 1] + first[job],    end[k] = max(arrival[k], the least free time) + second[job]

A move is simulated from the last saved state before it. Past the move, the jobs arrive as they did before.
The recurrence has only sums and maxima, so if no machine is free more than x sooner, no job ends more than
x sooner. That bounds the rest of the cost, and the bound is exact once the machines are free as before.
"""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._papers.moves import Move, job_after
from seqbound.problems._core import core
from seqbound.problems._flow_shop import FlowShop, FlowShopData
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper


class FlowShopWorkspace(NamedTuple):
    """Entry k of `arrival` and `cost` is for the first k jobs.

    `free` is a heap of the times at which the m machines come free. It is saved at every mth position k,
    as `saved[k:k + m]`, which keeps memory linear.
    """

    arrival: IntArray
    cost: IntArray
    saved: IntArray
    free: IntArray


def new_workspace(instance: FlowShop) -> FlowShopWorkspace:
    jobs, machines = len(instance), core(instance).data.machines
    arrival, cost = np.zeros((2, jobs + 1), np.int64)
    return FlowShopWorkspace(
        arrival, cost, saved=np.zeros(jobs + machines, np.int64), free=np.zeros(machines, np.int64)
    )


def evaluation_work(instance: FlowShop) -> int:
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
def _lags(workspace: FlowShopWorkspace, position: int) -> tuple[int, int]:
    """The least and most by which a machine comes free later than was saved, with 0 between them."""
    least = most = 0
    arrival = workspace.arrival[position]
    for machine in range(len(workspace.free)):
        lag = max(arrival, workspace.free[machine]) - max(arrival, workspace.saved[position + machine])
        least, most = min(least, lag), max(most, lag)
    return least, most


def least_cost(data: FlowShopData, workspace: FlowShopWorkspace, order: IntArray, move: Move) -> int:
    return workspace.cost[move.low]


def cost_after(
    data: FlowShopData, workspace: FlowShopWorkspace, order: IntArray, move: Move, limit: int, remember: bool
) -> int:
    jobs, free = len(order), workspace.free
    resumed = move.low - move.low % data.machines
    arrival, cost = workspace.arrival[resumed], workspace.cost[resumed]
    for machine in range(data.machines):
        free[machine] = workspace.saved[resumed + machine]
    for start in range(resumed, jobs, data.machines):
        if remember:
            for machine in range(data.machines):
                workspace.saved[start + machine] = free[machine]
        elif start >= move.high:
            # The other jobs arrive as before, so none gains more than a machine has.
            least, most = _lags(workspace, start)
            bound = cost + workspace.cost[jobs] - workspace.cost[start] + least * (jobs - start)
            if bound > limit or least == most:
                return bound
        for position in range(start, min(jobs, start + data.machines)):
            job = job_after(order, move, position)
            arrival += data.first[job]
            end = max(arrival, free[0]) + data.second[job]
            _replace_least(free, end)
            cost += end
            if remember:
                workspace.arrival[position + 1], workspace.cost[position + 1] = arrival, cost
    return cost
