"""Builds sequences for a target earliness: setups first, to delay everything, then the longest batches."""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._random import Random, below, uniform
from seqbound.problems._family_earliness import FamilyEarlinessData, earliest_ends
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel

NO_LIMIT = 2**62
# Families looked at in one pass over the jobs, at most; a choice always sees LEAST_WIDTH of them.
MOST_LOOKS, LEAST_WIDTH = 2_000_000, 16


class Queues(NamedTuple):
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


class Plan(NamedTuple):
    """A sequence, and the setup time that it spends on purpose before it starts to batch."""

    cost: int
    earliness: int
    padding: int


def queues_for(data: FamilyEarlinessData, target: int) -> Queues:
    ready = earliest_ends(data, target) - data.duration
    job = np.argsort(ready)
    job = job[np.argsort(data.family[job].astype(np.int16), kind="stable")]
    families = data.setup_time.shape[1]
    first = np.searchsorted(data.family[job], np.arange(families + 1))
    work_before = np.concatenate(([0], np.cumsum(data.duration[job])))
    return Queues(job, ready[job], work_before, first, *np.zeros((3, families), np.int64))


@helper
def _appeal(data: FamilyEarlinessData, queues: Queues, family: int, start: int, is_padding: bool) -> float:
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
    queues: Queues,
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
        appeal = _appeal(data, queues, family, time + data.setup_time[last, family], is_padding)
        if data.forbidden[last, family]:
            appeal = -float(NO_LIMIT)
        elif appeal > 0:
            appeal = 0.0 if family == last else appeal * (1 - noise * uniform(random))
        if appeal > most:
            chosen, most = family, appeal
    return chosen


@helper
def _reset(queues: Queues) -> int:
    open_count = 0
    for family in range(len(queues.head)):
        queues.head[family] = queues.unready[family] = queues.first[family]
        if queues.first[family] < queues.first[family + 1]:
            queues.open[open_count] = family
            open_count += 1
    return open_count


@helper
def _close(queues: Queues, family: int, open_count: int) -> None:
    for at in range(open_count):
        if queues.open[at] == family:
            queues.open[at] = queues.open[open_count - 1]


@helper
def _dispatch(
    data: FamilyEarlinessData,
    queues: Queues,
    order: IntArray,
    kept: int,
    padding: int,
    penalty: int,
    random: Random,
) -> Plan:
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
    return Plan(data.makespan_weight * time + earliness + faults * penalty, earliness, padding)


@helper
def _has_job_ready(queues: Queues, family: int, time: int) -> bool:
    return queues.head[family] < queues.first[family + 1] and queues.ready[queues.head[family]] <= time


@kernel
def redispatch(
    data: FamilyEarlinessData,
    queues: Queues,
    best: Plan,
    order: IntArray,
    trial: IntArray,
    trials: int,
    penalty: int,
    random: Random,
) -> Plan:
    """Vary the padding of `order` or dispatch its end again. To start afresh, `best` costs NO_LIMIT."""
    for _ in range(trials):
        kept, padding = 0, best.padding
        if best.cost < NO_LIMIT:
            step = int((2.0 + padding) ** uniform(random))
            padding = max(0, padding + step * (below(random, 3) - 1))
            kept = below(random, len(order)) * below(random, 2)
        for position in range(kept):
            trial[position] = order[position]
        plan = _dispatch(data, queues, trial, kept, padding, penalty, random)
        if plan.cost <= best.cost:
            best = Plan(plan.cost, plan.earliness, best.padding if kept else padding)
            for position in range(len(order)):
                order[position] = trial[position]
    return best
