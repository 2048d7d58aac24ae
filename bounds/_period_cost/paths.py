"""The shortest relaxed path over (job, period), by labels that run backwards from the last period.

A relaxed path keeps every capacity, release and forbidden changeover, but may skip a job or repeat it. It is
an ng-route (see `ng_sets.py`): it cannot return to a job that it still remembers. Running job j in period t
after job i adds

    length(i, j, t) = setup_cost[i, j] + timing[t, j] - multipliers[j].

Recurrence. A label (cost, used, memory) at (t, i) stands for all that follows job i, when i runs in period t:
its length, the time that it takes in t, and the jobs of it that i remembers. With T periods,

    at (T - 1, i)   (0, 0, {})                                    nothing follows
    at (t, i)       (cost, 0, memory)                             from each label at (t + 1, i)
    at (t, i)       (cost + length(i, j, t),                      from each label at (t, j), if j is
                     used + setup_time[i, j] + duration[j],       released, the time fits period t
                     (memory | {j}) & ng_set[i])                  and i is not in its memory

The shortest path is the cheapest label at (0, start). `PeriodNetwork` holds the arcs and `PathLabels` the
labels. Each label also has a step, which queues it for extension and links it to the label that it came from.

Why it is valid. A schedule is such a path, and its length is its cost less the sum of the multipliers. So the
shortest length plus that sum is a bound, whatever the multipliers. No shortcut here lengthens that path:

- A label is dropped only if another beats it: one that is no dearer, uses no more time and remembers no more.
  Whatever can go in front of the dropped label can go in front of that one.
- Where there is no room, two labels merge into one that beats both.
- A period takes at most n jobs, as in any schedule. That ends the cycles of jobs that take no time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.bounds._period_cost.ng_sets import NgMasks
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData, timing_cost
from seqbound.runtime._jit import helper, kernel, subroutine

Floats = NDArray[np.float64]
Records = NDArray[np.void]

# `memory` is a bit mask, and `step` an index into `PathLabels.steps`.
LABEL = np.dtype([("cost", np.float64), ("used", np.int64), ("memory", np.int64), ("step", np.int64)])
# A label at `job`. `next` is the step of the job after it, and `depth` counts those after it in its period.
STEP = np.dtype(
    [
        ("cost", np.float64),
        *((name, np.int64) for name in ("used", "memory")),
        *((name, np.int32) for name in ("job", "next", "depth", "is_beaten")),
    ]
)
# Entries of `PathLabels.state`: the period at hand, and how many steps have been extended and written.
PERIOD, EXTENDED, STEPS = range(3)
END = -1
SLICE = 2_000_000


class PeriodNetwork(NamedTuple):
    """Job n is the start of the sequence."""

    data: PeriodCostData
    # The jobs that may precede job j are tail[first_arc[j] : first_arc[j + 1]], cheapest first.
    first_arc: IntArray
    tail: IntArray
    arc_cost: Floats
    # The setup and the job after it.
    arc_load: IntArray
    # By [period, job]: its holding or delay cost.
    timing: Floats


class PathLabels(NamedTuple):
    # By [period, job]: the labels that no other beats, and how many there are.
    front: Records
    size: IntArray
    # Every label of this pass, in the order in which they are extended.
    steps: Records
    state: IntArray
    # For the period at hand. By job: the cost of its best label that uses no time and remembers nothing.
    free: Floats
    # By arc: from this cost on, such labels beat whatever this arc or a later one of its job would add.
    ceiling: Floats


def network_of(data: PeriodCostData) -> PeriodNetwork:
    jobs = len(data.duration)
    head, tail = np.nonzero((~data.forbidden & ~np.eye(jobs + 1, jobs, dtype=np.bool_)).T)
    by_cost = np.lexsort((data.setup_cost[tail, head], head))
    head, tail = head[by_cost], tail[by_cost]
    return PeriodNetwork(
        data=data,
        first_arc=np.searchsorted(head, np.arange(jobs + 2)),
        tail=tail,
        arc_cost=data.setup_cost[tail, head].astype(float),
        arc_load=data.setup_time[tail, head] + data.duration[head],
        timing=timing_cost(data, np.arange(jobs), np.arange(len(data.capacity))[:, None]).astype(float),
    )


def empty_labels(network: PeriodNetwork, width: int, steps: int) -> PathLabels:
    shape = len(network.data.capacity), len(network.data.duration) + 1
    return PathLabels(
        front=np.zeros((*shape, width), LABEL),
        size=np.zeros(shape, np.int64),
        steps=np.empty(steps, STEP),
        state=np.zeros(3, np.int64),
        free=np.zeros(shape[1]),
        ceiling=np.zeros(len(network.tail)),
    )


@kernel
def label_slice(
    network: PeriodNetwork, masks: NgMasks, multipliers: Floats, labels: PathLabels, is_full: bool
) -> bool:
    """Go on from `labels.state`, which starts as (periods, 0, 0). False if the steps may not fit.

    The work is done when the state's period is below 0. Unless `is_full`, the shortest path is right, but
    `least_onward` is not.
    """
    state, jobs, work = labels.state, len(multipliers), 0
    while work < SLICE:
        if state[STEPS] + (jobs + 1) * labels.front.shape[2] > len(labels.steps):
            return False
        if state[EXTENDED] < state[STEPS]:
            work += _extend(network, masks, multipliers, labels, state[EXTENDED], is_full)
            state[EXTENDED] += 1
            continue
        state[PERIOD] -= 1
        if state[PERIOD] < 0:
            break
        _open_period(labels, state[PERIOD])
        _set_ceilings(network, labels, state[PERIOD])
        work += 100 * jobs + len(network.tail)
    return True


@helper
def _open_period(labels: PathLabels, period: int) -> None:
    """A job may be the last of its period. What follows it then lies in later ones, or is nothing."""
    for job in range(labels.size.shape[1]):
        labels.size[period, job] = 0
        if period + 1 == len(labels.size):
            _add(labels, job, 0.0, 0, 0, END, 0)
            continue
        for index in range(labels.size[period + 1, job]):
            later = labels.front[period + 1, job, index]
            _add(labels, job, later.cost, 0, later.memory, labels.steps[later.step].next, 0)


@helper
def _set_ceilings(network: PeriodNetwork, labels: PathLabels, period: int) -> None:
    for job in range(len(labels.free)):
        labels.free[job] = np.inf
        for index in range(labels.size[period, job]):
            label = labels.front[period, job, index]
            labels.free[job] = min(labels.free[job], np.inf if label.memory else label.cost)
    for job in range(len(labels.free)):
        highest = -np.inf
        for arc in range(network.first_arc[job + 1] - 1, network.first_arc[job] - 1, -1):
            highest = max(highest, labels.free[network.tail[arc]] - network.arc_cost[arc])
            labels.ceiling[arc] = highest


@helper
def _is_worth_extending(
    network: PeriodNetwork, multipliers: Floats, labels: PathLabels, job: int, cost: float
) -> bool:
    period, arc = labels.state[PERIOD], network.first_arc[job]
    if arc == network.first_arc[job + 1] or network.data.release[job] > period:
        return False
    return cost + network.timing[period, job] - multipliers[job] < labels.ceiling[arc]


@helper
def _extend(
    network: PeriodNetwork,
    masks: NgMasks,
    multipliers: Floats,
    labels: PathLabels,
    number: int,
    is_full: bool,
) -> int:
    """Put each possible job in front of a step's job, and return the work done."""
    step, period = labels.steps[number], labels.state[PERIOD]
    job, capacity, work = step.job, network.data.capacity[period], 10
    if (
        step.is_beaten
        or step.depth == len(multipliers)
        or not _is_worth_extending(network, multipliers, labels, job, step.cost)
    ):
        return work
    cost = step.cost + network.timing[period, job] - multipliers[job]
    room, remembered = capacity - step.used, step.memory | masks.bit[job]
    for arc in range(network.first_arc[job], network.first_arc[job + 1]):
        if cost >= labels.ceiling[arc]:
            break
        work += 6
        if network.arc_load[arc] > room or step.memory & masks.banned[arc]:
            continue
        before, used = network.tail[arc], step.used + network.arc_load[arc]
        longer, kept = cost + network.arc_cost[arc], remembered & masks.kept[arc]
        if longer >= labels.free[before]:
            continue
        # A label that goes no farther in this period need only be the cheapest.
        if not (is_full or _is_worth_extending(network, multipliers, labels, before, longer)):
            used = capacity
        if not _is_beaten(labels, period, before, longer, used, kept):
            _add(labels, before, longer, used, kept, number, step.depth + 1)
    return work


@helper
def _is_beaten(labels: PathLabels, period: int, job: int, cost: float, used: int, remembered: int) -> bool:
    for index in range(labels.size[period, job]):
        rival = labels.front[period, job, index]
        if (rival.cost <= cost) & (rival.used <= used) & (rival.memory & ~remembered == 0):
            return True
    return False


@subroutine
def _add(
    labels: PathLabels, job: int, cost: float, used: int, remembered: int, after: int, depth: int
) -> None:
    """Add a label unless it is beaten, and drop those it beats.

    A full front merges it with its closest member into one that beats both, which can only lower the bound.
    """
    period, number = labels.state[PERIOD], labels.state[STEPS]
    if not depth and _is_beaten(labels, period, job, cost, used, remembered):
        return
    front = labels.front[period, job]
    if labels.size[period, job] == len(front):
        closest = 0
        for index in range(len(front)):
            if abs(front[index].cost - cost) < abs(front[closest].cost - cost):
                closest = index
        rival = front[closest]
        after = labels.steps[rival.step].next if rival.cost < cost else after
        cost, used, remembered = min(cost, rival.cost), min(used, rival.used), remembered & rival.memory
    count = 0
    for index in range(labels.size[period, job]):
        rival = front[index]
        if cost <= rival.cost and used <= rival.used and remembered & ~rival.memory == 0:
            # A shallower step may still reach farther, where the limit of n jobs in a period binds.
            labels.steps[rival.step].is_beaten = labels.steps[rival.step].depth == depth
        else:
            front[count] = rival
            count += 1
    label, step = front[count], labels.steps[number]
    label.cost, label.used, label.memory, label.step = cost, used, remembered, number
    step.cost, step.used, step.memory = cost, used, remembered
    step.job, step.next, step.depth, step.is_beaten = job, after, depth, False
    labels.size[period, job], labels.state[STEPS] = count + 1, number + 1


@helper
def least_onward(labels: PathLabels, job: int, period: int, room: int) -> float:
    """The shortest path after a job that leaves `room` in its period."""
    least = np.inf
    for index in range(labels.size[period, job]):
        label = labels.front[period, job, index]
        least = min(least, label.cost if label.used <= room else np.inf)
    return least


@kernel
def trace(labels: PathLabels, path: IntArray) -> tuple[float, int]:
    """Write the jobs of the shortest path. Returns its length and their count."""
    start = labels.size.shape[1] - 1
    best, count = labels.front[0, start, 0], 0
    for index in range(labels.size[0, start]):
        if labels.front[0, start, index].cost < best.cost:
            best = labels.front[0, start, index]
    step = labels.steps[best.step].next
    while step != END:
        path[count], step = labels.steps[step].job, labels.steps[step].next
        count += 1
    return best.cost, count
