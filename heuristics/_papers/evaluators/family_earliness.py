"""Move evaluation for makespan plus the largest weighted earliness."""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._papers.moves import Move, blocks_after, family_before, job_after
from seqbound.problems._core import core
from seqbound.problems._family_earliness import FamilyEarliness, FamilyEarlinessData
from seqbound.problems._numbers import IntArray


class Memory(NamedTuple):
    """Entry k of each array is for the first k jobs. `critical` is the position of their earliest job."""

    end: IntArray
    earliness: IntArray
    critical: IntArray
    forbidden: IntArray
    # For each forbidden changeover.
    penalty: int


def new_memory(instance: FamilyEarliness) -> Memory:
    end, earliness, critical, forbidden = np.zeros((4, len(instance) + 1), np.int64)
    return Memory(end, earliness, critical, forbidden, core(instance).worst_cost + 1)


def effort(instance: FamilyEarliness) -> int:
    return 2 * len(instance)


def least_cost(data: FamilyEarlinessData, memory: Memory, order: IntArray, move: Move) -> int:
    """The new makespan, plus the new earliness of the job that is now the earliest."""
    time, before = memory.end[move.low], family_before(data.family, order, move.low)
    earliness, critical = memory.earliness[move.low], memory.critical[len(order)]
    for start, stop in blocks_after(move, len(order)):
        if start < stop:
            job = order[start]
            shift = time + data.setup_time[before, data.family[job]] + data.duration[job]
            shift -= memory.end[start + 1]
            if start <= critical < stop:
                job = order[critical]
                end = memory.end[critical + 1] + shift
                earliness = max(earliness, data.weight[job] * (data.due[job] - end))
            time, before = memory.end[stop] + shift, data.family[order[stop - 1]]
    return data.makespan_weight * time + earliness


def cost_after(
    data: FamilyEarlinessData, memory: Memory, order: IntArray, move: Move, limit: int, remember: bool
) -> int:
    time, before = memory.end[move.low], family_before(data.family, order, move.low)
    earliness, critical = memory.earliness[move.low], memory.critical[move.low]
    forbidden = memory.forbidden[move.low]
    for position in range(move.low, len(order)):
        job = job_after(order, move, position)
        change = before, data.family[job]
        time += data.setup_time[change] + data.duration[job]
        forbidden += data.forbidden[change]
        before = data.family[job]
        early = data.weight[job] * (data.due[job] - time)
        if early > earliness:
            earliness = early
            critical = position
            if data.makespan_weight * time + earliness > limit:
                break
        if remember:
            memory.end[position + 1], memory.forbidden[position + 1] = time, forbidden
            memory.earliness[position + 1], memory.critical[position + 1] = earliness, critical
    return data.makespan_weight * time + earliness + memory.penalty * forbidden
