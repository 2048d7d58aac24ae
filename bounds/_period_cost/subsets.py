"""The subset program for period costs. A label has the jobs done, the last, its period and the time used.

A child appends one job, in that period or a later one. Its bound adds the multipliers of the jobs left, and
the shortest relaxed path onward that remembers no job done. That is valid because each way to finish is such
a path, on just those jobs.

With a `Guide`, the column BOUND ranks the labels and bounds nothing: the sweep then only finds schedules.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from seqbound.bounds._labels import BOUND, COST, DONE, JOB, PARENT, SubsetProgram
from seqbound.bounds._multipliers import Vector
from seqbound.bounds._period_cost.guide import Guide, no_guide
from seqbound.bounds._period_cost.paths import PathCompletion, PeriodNetwork, least_onward
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData
from seqbound.runtime._jit import helper, kernel
from seqbound.runtime._period_kernels import period_cost

# The jobs done take a column for every WORD jobs, from DONE on. These three columns follow.
LAST, PERIOD, USED = -3, -2, -1
WORD = 62
# A guided label has at most this many children for each job left. Its rank has this many steps to a unit.
GUIDED_WAYS, RANK_STEPS = 2, 16


class Expansion(NamedTuple):
    data: PeriodCostData
    completion: PathCompletion
    guide: Guide
    is_guided: bool
    ways: int
    # Scratch: the jobs that the label at hand has left, and the rank at which children are dropped.
    left: IntArray
    worst_rank: Vector


def columns(jobs: int) -> int:
    return DONE + math.ceil(jobs / WORD) + 3


def program(
    data: PeriodCostData, completion: PathCompletion, width: int, guide: Guide | None
) -> SubsetProgram:
    jobs = len(data.duration)
    root = np.zeros(columns(jobs), np.int64)
    root[LAST] = jobs
    ways = len(data.capacity) if guide is None else GUIDED_WAYS
    expansion = Expansion(
        data=data,
        completion=completion,
        guide=guide or no_guide(completion.network.timing),
        is_guided=guide is not None,
        ways=ways,
        left=np.empty(jobs, np.int64),
        worst_rank=np.empty(1),
    )
    expand = partial(_expand, expansion, width)
    return SubsetProgram(
        root=root, keys=len(root) + USED - DONE, expand=expand, ways=ways, lag_has_cost=False
    )


@kernel
def _expand(
    expansion: Expansion, width: int, labels: IntArray, low: int, high: int, cutoff: int, children: IntArray
) -> int:
    if low == 0:
        worst = 0
        for parent in range(len(labels)):
            worst = max(worst, labels[parent, BOUND])
        expansion.worst_rank[0] = (
            worst / RANK_STEPS + expansion.guide.margin if len(labels) == width else np.inf
        )
    count = 0
    for parent in range(low, high):
        first = count
        count += _expand_label(expansion, labels[parent], cutoff, children[count:])
        children[first:count, PARENT] = parent
    return count


@helper
def _expand_label(expansion: Expansion, label: IntArray, cutoff: int, children: IntArray) -> int:
    completion, guide, left = expansion.completion, expansion.guide, expansion.left
    network, remaining, base = completion.network, 0, label[COST] - completion.rounding
    for job in range(len(left)):
        left[remaining] = job
        remaining += 1 - (label[DONE + job // WORD] >> job % WORD & 1)
    share_done = guide.share_done[len(left) - remaining]
    misplaced = 0.0
    for job in range(len(left)):
        misplaced += 1 - share_done[job]
    for index in range(remaining):
        base += completion.multipliers[left[index]]
        misplaced += 2 * share_done[left[index]] - 1
    count, setup_cost, worst_rank = 0, network.arc_cost[label[LAST]], expansion.worst_rank[0]
    for period in range(label[PERIOD], len(network.capacity)):
        # The shortest path onward only grows with the period.
        if base + completion.labels.front[period, label[LAST], 0].cost > min(cutoff - 1, worst_rank):
            break
        done, penalty = -1, guide.misplaced * misplaced
        for index in range(remaining):
            done &= ~completion.masks.bit[period, left[index]]
            penalty += guide.overdue[period, left[index]]
        for index in range(remaining):
            job = left[index]
            extra = penalty + guide.misplaced * (1 - 2 * share_done[job]) - guide.overdue[period, job]
            most = min(cutoff - 1, worst_rank - extra)
            if base + setup_cost[job] + completion.least_from[period, job] > most:
                continue
            room = _room(network, label, job, period)
            bound = base + setup_cost[job] + network.timing[period, job] - completion.multipliers[job]
            bound += least_onward(completion.labels, period, job, room, done)
            if bound > most or _waits_in_vain(expansion, label, job, period):
                continue
            child = children[count]
            _append(expansion.data, label, job, period, room, child)
            if remaining == 1:
                child[BOUND] = child[COST]
            elif expansion.is_guided:
                child[BOUND] = min(max(bound + extra, 0.0) * RANK_STEPS, 2.0**60)
            else:
                child[BOUND] = max(label[BOUND], child[COST], math.ceil(max(bound, 0.0)))
            count += child[COST] < cutoff
            if count == expansion.ways * remaining:
                return count
    return count


@helper
def _room(network: PeriodNetwork, label: IntArray, job: int, period: int) -> int:
    used = label[USED] if period == label[PERIOD] else 0
    return network.capacity[period] - used - network.arc_load[label[LAST], job]


@helper
def _waits_in_vain(expansion: Expansion, label: IntArray, job: int, period: int) -> bool:
    """Past its due period, a job that fits gains nothing by waiting. It would only use up room."""
    data = expansion.data
    if period <= max(label[PERIOD], data.due[job], data.release[job]):
        return False
    return _room(expansion.completion.network, label, job, period - 1) >= 0


@helper
def _append(data: PeriodCostData, label: IntArray, job: int, period: int, room: int, child: IntArray) -> None:
    for column in range(DONE, len(label) + LAST):
        child[column] = label[column]
    child[DONE + job // WORD] |= 1 << job % WORD
    child[COST] = label[COST] + data.setup_cost[label[LAST], job] + period_cost(data, job, period)
    child[JOB], child[LAST], child[PERIOD], child[USED] = job, job, period, data.capacity[period] - room
