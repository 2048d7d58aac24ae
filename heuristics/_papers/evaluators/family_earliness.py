"""Move evaluation for makespan plus the largest weighted earliness.

The machine never idles, so a block of jobs that stays together shifts as a whole. That gives the new
makespan in constant time. The largest earliness is at least that of any one job, so the job that now has
it, the critical job, gives a lower bound. The exact cost takes one pass from the first changed position.
"""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._papers.moves import Move, blocks_after, family_before, job_after
from seqbound.problems._core import core
from seqbound.problems._family_earliness import FamilyEarliness, FamilyEarlinessData
from seqbound.problems._numbers import IntArray


class FamilyWorkspace(NamedTuple):
    """Entry k of each array is for the first k jobs. `critical` is the position of their critical job."""

    end: IntArray
    earliness: IntArray
    critical: IntArray
    forbidden: IntArray
    # For each forbidden changeover.
    penalty: int


def new_workspace(instance: FamilyEarliness) -> FamilyWorkspace:
    end, earliness, critical, forbidden = np.zeros((4, len(instance) + 1), np.int64)
    return FamilyWorkspace(end, earliness, critical, forbidden, core(instance).worst_cost + 1)


def evaluation_work(instance: FamilyEarliness) -> int:
    return 2 * len(instance)


def least_cost(data: FamilyEarlinessData, workspace: FamilyWorkspace, order: IntArray, move: Move) -> int:
    """The new makespan, plus the new earliness of the job that is now the earliest."""
    time, before = workspace.end[move.low], family_before(data.family, order, move.low)
    earliness, critical = workspace.earliness[move.low], workspace.critical[len(order)]
    for start, stop in blocks_after(move, len(order)):
        if start < stop:
            job = order[start]
            shift = time + data.setup_time[before, data.family[job]] + data.duration[job]
            shift -= workspace.end[start + 1]
            if start <= critical < stop:
                job = order[critical]
                end = workspace.end[critical + 1] + shift
                earliness = max(earliness, data.weight[job] * (data.due[job] - end))
            time, before = workspace.end[stop] + shift, data.family[order[stop - 1]]
    return data.makespan_weight * time + earliness


def cost_after(
    data: FamilyEarlinessData,
    workspace: FamilyWorkspace,
    order: IntArray,
    move: Move,
    limit: int,
    remember: bool,
) -> int:
    time, before = workspace.end[move.low], family_before(data.family, order, move.low)
    earliness, critical = workspace.earliness[move.low], workspace.critical[move.low]
    forbidden = workspace.forbidden[move.low]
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
            workspace.end[position + 1], workspace.forbidden[position + 1] = time, forbidden
            workspace.earliness[position + 1], workspace.critical[position + 1] = earliness, critical
    return data.makespan_weight * time + earliness + workspace.penalty * forbidden
