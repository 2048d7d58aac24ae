"""Builds sequences for a target earliness z. A job is ready once it would end at due - z / weight or later.

The machine may not idle, so only setups can hold jobs back. Dispatching first pads: it changes family after
every job until it has spent a chosen setup time. Then it batches: it stays in a family while a job is ready,
and goes on to the family with the most work waiting. If no job is ready, it takes the least early one.
"""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._random import Random, below, uniform
from seqbound.problems._family_earliness import FamilyEarlinessData, earliest_ends
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel

NO_LIMIT = 2**62
# Families looked at in one pass over the jobs, at most; a choice always sees LEAST_WIDTH of them.
MOST_LOOKS, LEAST_WIDTH = 2_000_000, 16


class FamilyQueues(NamedTuple):
    """The jobs by family, and within a family by the earliest start that the target allows."""

    job: IntArray
    ready: IntArray
    work_before: IntArray
    # For each family: its first slot, the slot of its next job, and its first slot that is not yet ready.
    first: IntArray
    head: IntArray
    unready: IntArray
    # The families that have jobs left come first.
    open: IntArray


class Dispatch(NamedTuple):
    """A sequence's cost and earliness, and the setup time that it spends before it starts to batch."""

    cost: int
    earliness: int
    padding: int


def queues_for(data: FamilyEarlinessData, target: int) -> FamilyQueues:
    ready = earliest_ends(data, target) - data.duration
    job = np.argsort(ready)
    job = job[np.argsort(data.family[job].astype(np.int16), kind="stable")]
    families = data.setup_time.shape[1]
    first = np.searchsorted(data.family[job], np.arange(families + 1))
    work_before = np.concatenate(([0], np.cumsum(data.duration[job])))
    head, unready, open_families = np.zeros((3, families), np.int64)
    return FamilyQueues(job, ready[job], work_before, first, head, unready, open_families)


@helper
def _priority(
    data: FamilyEarlinessData, queues: FamilyQueues, family: int, start: int, is_padding: bool
) -> float:
    """The jobs or the work that a family has waiting at `start`, or minus the earliness it would add."""
    head = queues.head[family]
    if queues.ready[head] > start:
        return float(data.weight[queues.job[head]] * (start - queues.ready[head]))
    unready = max(head, queues.unready[family])
    while unready < queues.first[family + 1] and queues.ready[unready] <= start:
        unready += 1
    queues.unready[family] = unready
    return float(unready - head if is_padding else 1 + queues.work_before[unready] - queues.work_before[head])


@helper
def _choose(
    data: FamilyEarlinessData,
    queues: FamilyQueues,
    open_count: int,
    last: int,
    time: int,
    is_padding: bool,
    noise: float,
    random: Random,
) -> int:
    """The family to run next."""
    chosen, most = last, -np.inf
    width = min(open_count, max(LEAST_WIDTH, MOST_LOOKS // len(queues.job)))
    at = below(random, open_count)
    for _ in range(width):
        at = at + 1 if at + 1 < open_count else 0
        family = queues.open[at]
        priority = _priority(data, queues, family, time + data.setup_time[last, family], is_padding)
        if data.forbidden[last, family]:
            priority = -float(NO_LIMIT)
        elif priority > 0:
            priority = 0.0 if family == last else priority * (1 - noise * uniform(random))
        if priority > most:
            chosen, most = family, priority
    return chosen


@helper
def _reset(queues: FamilyQueues) -> int:
    open_count = 0
    for family in range(len(queues.head)):
        queues.head[family] = queues.unready[family] = queues.first[family]
        if queues.first[family] < queues.first[family + 1]:
            queues.open[open_count] = family
            open_count += 1
    return open_count


@helper
def _close(queues: FamilyQueues, family: int, open_count: int) -> None:
    for at in range(open_count):
        if queues.open[at] == family:
            queues.open[at] = queues.open[open_count - 1]


@helper
def _dispatch(
    data: FamilyEarlinessData,
    queues: FamilyQueues,
    order: IntArray,
    kept: int,
    padding: int,
    penalty: int,
    random: Random,
) -> Dispatch:
    """Fill `order` from position `kept` on. Each forbidden changeover costs `penalty`."""
    open_count, noise = _reset(queues), uniform(random)
    last = len(queues.head)
    time = setups = earliness = faults = 0
    for position in range(len(order)):
        is_padding = setups < padding
        if position < kept:
            family = data.family[order[position]]
        elif position and not is_padding and _has_job_ready(queues, last, time):
            family = last
        else:
            family = _choose(data, queues, open_count, last, time, is_padding, noise, random)
        order[position] = job = queues.job[queues.head[family]]
        queues.head[family] += 1
        if queues.head[family] == queues.first[family + 1]:
            _close(queues, family, open_count)
            open_count -= 1
        setups += data.setup_time[last, family]
        time += data.setup_time[last, family] + data.duration[job]
        earliness = max(earliness, data.weight[job] * (data.due[job] - time))
        faults += data.forbidden[last, family]
        last = family
    return Dispatch(data.makespan_weight * time + earliness + faults * penalty, earliness, padding)


@helper
def _has_job_ready(queues: FamilyQueues, family: int, time: int) -> bool:
    return queues.head[family] < queues.first[family + 1] and queues.ready[queues.head[family]] <= time


@kernel
def redispatch(
    data: FamilyEarlinessData,
    queues: FamilyQueues,
    best: Dispatch,
    order: IntArray,
    trial: IntArray,
    trials: int,
    penalty: int,
    random: Random,
) -> Dispatch:
    """Vary the padding of `order` or dispatch its end again. To start afresh, `best` costs NO_LIMIT."""
    for _ in range(trials):
        kept, padding = 0, best.padding
        if best.cost < NO_LIMIT:
            step = int((2.0 + padding) ** uniform(random))
            padding = max(0, padding + step * (below(random, 3) - 1))
            kept = below(random, len(order)) * below(random, 2)
        for position in range(kept):
            trial[position] = order[position]
        built = _dispatch(data, queues, trial, kept, padding, penalty, random)
        if built.cost <= best.cost:
            best = Dispatch(
                cost=built.cost, earliness=built.earliness, padding=best.padding if kept else padding
            )
            for position in range(len(order)):
                order[position] = trial[position]
    return best
