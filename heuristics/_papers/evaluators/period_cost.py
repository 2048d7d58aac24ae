"""Move evaluation for period costs. A sequence takes its best periods, found by dynamic programming."""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._papers.moves import Move, blocks_after, family_before, job_after
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCost, PeriodCostData
from seqbound.runtime._jit import helper
from seqbound.runtime._period_kernels import period_cost


class Memory(NamedTuple):
    """Room to work in: nothing carries over from one evaluation to the next."""

    sequence: IntArray
    # The time that the jobs from each position on need, and the last period open to that position.
    load_from: IntArray
    latest: IntArray
    # The least cost of the first k jobs in the periods so far.
    best: IntArray
    # A queue of the positions at which the present period may start, by rising value.
    start: IntArray
    start_value: IntArray
    # An infeasible sequence costs `infeasible`, and more for each fault and for time that fits nowhere.
    infeasible: int
    per_fault: int
    per_load: int


def new_memory(instance: PeriodCost) -> Memory:
    data, jobs, infeasible = core(instance).data, len(instance), core(instance).worst_cost + 1
    most_faults = jobs * (len(data.capacity) + 3)
    per_fault = min(infeasible, 2**60 // most_faults)
    per_load = per_fault // max(1, int(data.duration.max() + data.setup_time.max()))
    sequence, load_from, latest, best, start, start_value = np.zeros((6, jobs + 1), np.int64)
    return Memory(sequence, load_from, latest, best, start, start_value, infeasible, per_fault, per_load)


def effort(instance: PeriodCost) -> int:
    return len(instance) * (3 + len(core(instance).data.capacity) // 2)


def least_cost(data: PeriodCostData, memory: Memory, order: IntArray, move: Move) -> int:
    before = family_before(data.family, order, move.low)
    for start, stop in blocks_after(move, len(order)):
        if start < stop:
            if data.forbidden[before, order[start]]:
                return memory.infeasible
            before = order[stop - 1]
    return 0


def cost_after(
    data: PeriodCostData, memory: Memory, order: IntArray, move: Move, limit: int, remember: bool
) -> int:
    """Pack the jobs as late as they go. A fault is a forbidden changeover, or a period short of a release."""
    jobs, period = len(order), len(data.capacity) - 1
    room, faults, overflow, setups = data.capacity[period], 0, 0, 0
    job = job_after(order, move, jobs - 1)
    for position in range(jobs - 1, -1, -1):
        before = job_after(order, move, position - 1) if position else -1
        load = data.setup_time[before, job] + data.duration[job]
        while load > room and period >= 0:
            period -= 1
            room = data.capacity[period]
        room -= load
        overflow += load * (period < 0)
        faults += data.forbidden[before, job] + max(0, min(data.release[job], len(data.capacity)) - period)
        if faults and limit < memory.infeasible:
            return memory.infeasible
        setups += data.setup_cost[before, job]
        memory.sequence[position], memory.latest[position] = job, period
        memory.load_from[position] = memory.load_from[position + 1] + load
        job = before
    if faults:
        return memory.infeasible + memory.per_fault * faults + memory.per_load * overflow
    return setups + _holding_and_delay(data, memory, jobs)


@helper
def _holding_and_delay(data: PeriodCostData, memory: Memory, jobs: int) -> int:
    """By the end of a period, at least `fewest` jobs must be done and at most `most` can be."""
    fewest = most = memory.best[0] = 0
    for period in range(len(data.capacity)):
        head = tail = cost = 0
        reached = most
        for count in range(fewest, jobs + 1):
            if count <= reached:
                value = memory.best[count] - cost
                while head < tail and memory.start_value[tail - 1] >= value:
                    tail -= 1
                memory.start[tail], memory.start_value[tail] = count, value
                tail += 1
            most_load = memory.load_from[count] + data.capacity[period]
            while head < tail and memory.load_from[memory.start[head]] > most_load:
                head += 1
            if head == tail:
                break
            memory.best[count], most = memory.start_value[head] + cost, count
            job = memory.sequence[count]
            if count == jobs or data.release[job] > period:
                break
            cost += period_cost(data, job, period)
        while fewest < jobs and memory.latest[fewest] <= period:
            fewest += 1
    return memory.best[jobs]
