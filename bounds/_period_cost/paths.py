"""The shortest relaxed paths onward from each (period, job), by labels that run backwards.

A relaxed path keeps every capacity, release and forbidden changeover, but may skip a job or repeat it. It is
an ng-route (see `ng_sets.py`): it cannot return to a job that it still remembers. Running job j in period t
after job i adds

    length(i, j, t) = setup_cost[i, j] + timing[t, j] - multipliers[j].

Recurrence. A label (cost, used, memory) at (t, i) stands for all that follows job i, from period t on: its
length, the time that it takes in t, and the jobs of it that i remembers. With T periods,

    at (T - 1, i)   (0, 0, {})                                    nothing follows
    at (t, i)       (cost, 0, memory & ng_set[t, i])              from each label at (t + 1, i)
    at (t, i)       (cost + length(i, j, t),                      from each label at (t, j), if j is
                     used + setup_time[i, j] + duration[j],       released, the time fits period t
                     (memory | {j}) & ng_set[t, i])               and i is not in its memory

In a period, stage k extends the labels that have k jobs there. The shortest path is the cheapest
label at (0, start). `PeriodNetwork` holds the arcs and `PathLabels` the labels.

Why it is valid. A schedule is such a path, and its length is its cost less the sum of the multipliers. So the
shortest length plus that sum is a bound, whatever the multipliers. No shortcut here lengthens that path:

- A label is dropped only if another dominates it: one that is no dearer, uses no more time and remembers no
  more. Whatever can go in front of the dropped label can go in front of that one.
- Where there is no room, two labels merge into one that dominates both.
- A period ends after n stages, which reach all that a schedule can run in it. That stops the cycles of jobs
  that take no time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.bounds._multipliers import Vector
from seqbound.bounds._period_cost.ng_sets import NgMasks
from seqbound.bounds._work import CALL, SLICE, Work
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData, timing_cost
from seqbound.runtime._jit import helper, int64, kernel, subroutine

Records = NDArray[np.void]

# `memory` is a bit mask. A label is new until it has been queued.
LABEL = np.dtype([("cost", np.float64), ("used", np.int64), ("memory", np.int64), ("is_new", np.int64)])
# The most labels that are extended between two chances to pause.
BATCH = 100


class PeriodNetwork(NamedTuple):
    """Job n is the start of the sequence."""

    capacity: IntArray
    # The jobs that may precede job j are tail[first_arc[j] : first_arc[j + 1]].
    first_arc: IntArray
    tail: IntArray
    # By [from, to]: the setup cost, infinite if forbidden, and the time of the setup and the job after it.
    arc_cost: Vector
    arc_load: IntArray
    # By [period, job]: its holding or delay cost, infinite before its release.
    timing: Vector


class PathLabels(NamedTuple):
    # By [period, job]: the labels that no other dominates, cheapest first, and how many there are.
    front: Records
    size: IntArray
    # For the period at hand, by job: the cost of its best label that uses no time and remembers nothing,
    # which dominates any dearer one.
    ceiling: Vector
    # By job: copies of the labels that this stage has yet to extend, dearest first, and how many there are.
    queue: Records
    queued: IntArray


class PathCompletion(NamedTuple):
    """Labels with all that they were made for. They bound the ways to finish any partial path."""

    network: PeriodNetwork
    masks: NgMasks
    multipliers: Vector
    labels: PathLabels
    # By [period, job]: the shortest path that starts with the job, less its setup.
    least_from: Vector
    # The most that rounding can add to a schedule's length.
    rounding: float


def network_of(data: PeriodCostData) -> PeriodNetwork:
    jobs, periods = np.arange(len(data.duration)), np.arange(len(data.capacity))[:, None]
    is_arc = ~data.forbidden & ~np.eye(len(jobs) + 1, len(jobs), dtype=np.bool_)
    head, tail = np.nonzero(is_arc.T)
    return PeriodNetwork(
        capacity=data.capacity,
        first_arc=np.searchsorted(head, np.arange(len(jobs) + 1)),
        tail=np.ascontiguousarray(tail),
        arc_cost=np.where(is_arc, data.setup_cost, np.inf),
        arc_load=data.setup_time + data.duration,
        timing=np.where(periods < data.release, np.inf, timing_cost(data, jobs, periods)),
    )


def empty_labels(network: PeriodNetwork, width: int) -> PathLabels:
    shape = len(network.capacity), len(network.arc_cost)
    return PathLabels(
        front=np.zeros((*shape, width), LABEL),
        size=np.zeros(shape, np.int64),
        ceiling=np.zeros(shape[1]),
        queue=np.zeros((shape[1], width), LABEL),
        queued=np.zeros(shape[1], np.int64),
    )


def label(network: PeriodNetwork, masks: NgMasks, multipliers: Vector, labels: PathLabels) -> Work[None]:
    jobs = len(multipliers)
    for period in reversed(range(len(network.capacity))):
        _open_period(masks, labels, period)
        job_cost = network.timing[period] - multipliers
        for _ in range(jobs):
            if not _queue_new_labels(job_cost, labels, period):
                break
            while work := _extend_slice(network, masks, job_cost, labels, period):
                yield 3 * CALL + work


@kernel
def _open_period(masks: NgMasks, labels: PathLabels, period: int) -> None:
    """A job may be the last of its period. What follows it then lies in later ones, or is nothing."""
    for job in range(labels.size.shape[1]):
        labels.size[period, job], labels.ceiling[job] = 0, np.inf
        if period + 1 == len(labels.size):
            _add(labels, period, job, 0.0, int64(0), int64(0))
            continue
        for index in range(labels.size[period + 1, job]):
            later = labels.front[period + 1, job, index]
            memory = later.memory & masks.carried[period] & masks.ng_set[period, job]
            if not _is_dominated(labels, period, job, later.cost, 0, memory):
                _add(labels, period, job, later.cost, int64(0), memory)


@kernel
def _queue_new_labels(job_cost: Vector, labels: PathLabels, period: int) -> int:
    """Start a stage, and count its labels."""
    total = 0
    for job in range(len(job_cost)):
        count = 0
        for index in range(labels.size[period, job] - 1, -1, -1):
            member = labels.front[period, job, index]
            if member.is_new and job_cost[job] < np.inf:
                labels.queue[job, count], member.is_new = member, False
                count += 1
        labels.queued[job] = count
        total += count
    return total


@kernel
def _extend_slice(
    network: PeriodNetwork, masks: NgMasks, job_cost: Vector, labels: PathLabels, period: int
) -> int:
    """Go on with a stage, and return the work done: 0 if it is over."""
    work = 0
    for job in range(len(job_cost)):
        while labels.queued[job] and work < SLICE:
            work += _extend(network, masks, labels, period, job, job_cost[job])
    return work


@helper
def _extend(
    network: PeriodNetwork, masks: NgMasks, labels: PathLabels, period: int, job: int, job_cost: float
) -> int:
    """Put each possible job in front of a batch of a job's queued labels, and return the work done."""
    first, work = max(0, labels.queued[job] - BATCH), 1
    batch, labels.queued[job] = labels.queue[job, first : labels.queued[job]], first
    for arc in range(network.first_arc[job], network.first_arc[job + 1]):
        before = network.tail[arc]
        length, load = job_cost + network.arc_cost[before, job], network.arc_load[before, job]
        work += 3
        for index in range(len(batch) - 1, -1, -1):
            cost, used = batch[index].cost + length, batch[index].used + load
            if cost >= labels.ceiling[before]:
                break
            if used > network.capacity[period] or batch[index].memory & masks.bit[period, before]:
                continue
            memory = (batch[index].memory | masks.bit[period, job]) & masks.ng_set[period, before]
            work += 5 + labels.size[period, before] // 2
            if not _is_dominated(labels, period, before, cost, used, memory):
                _add(labels, period, before, cost, used, memory)
    return work


@helper
def _is_dominated(labels: PathLabels, period: int, job: int, cost: float, used: int, memory: int) -> bool:
    for index in range(labels.size[period, job]):
        rival = labels.front[period, job, index]
        if rival.cost > cost:
            return False
        if (rival.used <= used) & (rival.memory & ~memory == 0):
            return True
    return False


@subroutine
def _add(labels: PathLabels, period: int, job: int, cost: float, used: int, memory: int) -> None:
    """Insert a label, and drop those that it dominates. A full front merges it with its next member."""
    front, size = labels.front[period, job], labels.size[period, job]
    place = size
    while place and front[place - 1].cost >= cost:
        place -= 1
    if size == len(front):
        place = min(place, size - 1)
        rival = front[place]
        cost, used, memory = min(cost, rival.cost), min(used, rival.used), memory & rival.memory
    count = place
    for index in range(place, size):
        front[count] = front[index]
        count += (front[index].used < used) | (memory & ~front[index].memory != 0)
    for index in range(count, place, -1):
        front[index] = front[index - 1]
    added = front[place]
    added.cost, added.used, added.memory, added.is_new = cost, used, memory, True
    labels.size[period, job] = count + 1
    if used == 0 and memory == 0:
        labels.ceiling[job] = cost


@helper
def least_onward(labels: PathLabels, period: int, job: int, room: int, memory: int) -> float:
    """The shortest path after a job that leaves `room` in its period, and remembers `memory` from before."""
    for index in range(labels.size[period, job]):
        onward = labels.front[period, job, index]
        if (onward.used <= room) & (onward.memory & memory == 0):
            return onward.cost
    return np.inf
