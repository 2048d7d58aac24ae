"""The least makespan for a target earliness, if the machine may idle and every setup is its shortest.

Each family then runs in the order in which its jobs are ready, and a batch goes on while it has a job ready.
Both changes relax the problem, so this makespan is a lower bound.

A state counts the jobs done in each family. Its waste is the time not spent on jobs. States are settled in
order of waste, as in Dijkstra's algorithm, and one that has done no more than a settled one is dropped.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from seqbound.bounds._family_earliness.targets import Targets, suffix_makespans
from seqbound.problems._family_earliness import earliest_ends

NAME = "batching"
MOST_FAMILIES = 20
MOST_STATES, STATE_BYTES = 300_000, 600
# How far before the bottleneck to start, in rounds of setups.
LEAD_IN = 1
SLICE_WORK = 3_000_000
# What a state costs besides its comparisons with the front.
STATE_WORK = 4_000


class ReadyQueue(NamedTuple):
    """One family's jobs, in the order in which they are ready."""

    setup: int
    work_before: list[int]
    # The waste and the other families' work that must have passed for each job to be ready.
    wait: list[int]


class BatchState(NamedTuple):
    waste: int
    work_left: int
    family: int
    done: tuple[int, ...]


class Front:
    """The settled states that end in one family, less those that later ones have overtaken."""

    def __init__(self, families: int) -> None:
        self.done = np.zeros((families, 0), np.int32)

    def admit(self, done: tuple[int, ...]) -> bool:
        column = np.array(done, np.int32)[:, None]
        if (self.done >= column).all(axis=0).any():
            return False
        self.done = np.concatenate((self.done[:, (self.done > column).any(axis=0)], column), axis=1)
        return True


class StateBudget:
    """The open states that the searches for all targets may hold between them."""

    def __init__(self, memory_limit: int) -> None:
        self.states = min(MOST_STATES, memory_limit // STATE_BYTES)


def least_makespans(targets: Targets, earliness: int, limit: int, budget: StateBudget) -> Iterator[int]:
    """A rising bound after each slice of work. It does not try to pass `limit`."""
    queues = _queues(targets, earliness)
    if len(queues) > MOST_FAMILIES:
        return
    total = sum(queue.work_before[-1] for queue in queues)
    fronts = [Front(len(queues)) for _ in queues]
    waiting = sorted(_branches(queues, total, BatchState(0, total, -1, (0,) * len(queues)), limit))
    while budget.states > 0:
        work, held = 0, len(waiting)
        while waiting and any(_has_jobs(queues, waiting[0])) and work < SLICE_WORK:
            state = heapq.heappop(waiting)
            work += STATE_WORK + fronts[state.family].done.size
            if fronts[state.family].admit(state.done):
                work += STATE_WORK * len(queues) // 4
                for branch in _branches(queues, total, state, limit):
                    heapq.heappush(waiting, branch)
        budget.states -= len(waiting) - held
        yield total + waiting[0].waste if waiting else limit
        if work < SLICE_WORK:
            budget.states += len(waiting)
            return


def _has_jobs(queues: list[ReadyQueue], state: BatchState) -> Iterator[bool]:
    return (done < len(queue.wait) for queue, done in zip(queues, state.done, strict=True))


def _branches(queues: list[ReadyQueue], total: int, state: BatchState, limit: int) -> Iterator[BatchState]:
    """Change to another family or wait in this one, then run its jobs for as long as one is ready."""
    left = list(compress(range(len(queues)), _has_jobs(queues, state)))
    setups = sum(queues[family].setup for family in left)
    for family in left:
        queue, done = queues[family], state.done[family]
        others = total - state.work_left - queue.work_before[done]
        waste = max(state.waste + queue.setup * (family != state.family), queue.wait[done] - others)
        if total + waste + setups - queue.setup < limit:
            reached = bisect_right(queue.wait, waste + others)
            counts = (*state.done[:family], reached, *state.done[family + 1 :])
            yield BatchState(waste, total - others - queue.work_before[reached], family, counts)


def _queues(targets: Targets, earliness: int) -> list[ReadyQueue]:
    """Jobs that are ready long before the bottleneck hardly matter, and leaving them out is a relaxation."""
    data, least = targets.data, targets.setups.least
    order, makespans = suffix_makespans(data, targets.setups, earliness)
    is_tight = makespans >= makespans.max() - LEAD_IN * least[np.unique(data.family)].sum()
    jobs = order[: np.flatnonzero(is_tight)[-1] + 1][::-1]
    family, duration = data.family[jobs], data.duration[jobs]
    ready = np.maximum(earliest_ends(data, earliness)[jobs] - duration, least[family])
    queues = []
    for each in np.unique(family)[: MOST_FAMILIES + 1]:
        work_before = np.concatenate(([0], np.cumsum(duration[family == each])))
        wait = np.maximum.accumulate(ready[family == each] - work_before[:-1])
        queues.append(ReadyQueue(int(least[each]), work_before.tolist(), wait.tolist()))
    return queues
