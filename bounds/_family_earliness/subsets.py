"""Labels for job families: the jobs done, the last family, the time, and as cost the earliness so far.

    time' = time + setup + duration,    cost' = max(cost, weight x (due - time'))

A later time helps the earliness and hurts the makespan, so only labels with the same time compete. A sweep
covers one span of earliness, whose highest value gives each job an earliest end. A label is dropped if a job
that is left cannot be held back that long. Its bound adds the least makespan of `targets` for the jobs left.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from seqbound.bounds._family_earliness.targets import SetupRange, Span
from seqbound.bounds._labels import BEATEN, BOUND, COST, DONE, JOB, PARENT, SubsetProgram
from seqbound.problems._family_earliness import FamilyEarlinessData, earliest_ends
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel

FAMILY, TIME = DONE + 1, DONE + 2
COLUMNS = TIME + 1


class FamilyCompletion(NamedTuple):
    """What bounds the jobs that are left. Each job has its family's setups, and a bit for its family."""

    earliest_end: IntArray
    least_setup: IntArray
    most_setup: IntArray
    family_bit: IntArray
    last_ready_first: IntArray
    first_in_reach_first: IntArray


def program(data: FamilyEarlinessData, setups: SetupRange, span: Span) -> SubsetProgram:
    """The sequences with an earliness of at most `span.high`, each charged for at least `span.low`."""
    end, least, most = earliest_ends(data, span.high), setups.least[data.family], setups.most[data.family]
    bit = 1 << np.unique(data.family, return_inverse=True)[1]
    start = end - data.duration
    completion = FamilyCompletion(end, least, most, bit, np.argsort(least - start), np.argsort(start - most))
    root = np.zeros(COLUMNS, np.int64)
    root[COST], root[FAMILY] = span.low, len(setups.least)
    return SubsetProgram(root, COLUMNS - DONE, partial(_expand, data, completion))


@helper
def _is_out_of_reach(data: FamilyEarlinessData, completion: FamilyCompletion, label: IntArray) -> bool:
    """Whether some job would be too early even with the longest setup before every job."""
    reach = label[TIME]
    for job in completion.first_in_reach_first:
        if not label[DONE] >> job & 1:
            reach += completion.most_setup[job] + data.duration[job]
            if reach < completion.earliest_end[job]:
                return True
    return False


@helper
def _least_makespan(data: FamilyEarlinessData, completion: FamilyCompletion, label: IntArray) -> int:
    makespan = work = families = saved = 0
    for job in completion.last_ready_first:
        if not label[DONE] >> job & 1:
            setup = completion.least_setup[job]
            work += data.duration[job] + (0 if families & completion.family_bit[job] else setup)
            families |= completion.family_bit[job]
            makespan = max(makespan, completion.earliest_end[job] - data.duration[job] - setup + work)
            saved = setup if data.family[job] == label[FAMILY] else saved
    return max(makespan, label[TIME] + work - saved)


@kernel
def _expand(
    data: FamilyEarlinessData,
    completion: FamilyCompletion,
    labels: IntArray,
    low: int,
    high: int,
    cutoff: int,
    children: IntArray,
) -> int:
    count = 0
    for parent in range(low, high):
        label = labels[parent]
        for job in range(len(data.duration)):
            change = label[FAMILY], data.family[job]
            end = label[TIME] + data.setup_time[change] + data.duration[job]
            if label[DONE] >> job & 1 or data.forbidden[change] or end < completion.earliest_end[job]:
                continue
            child = children[count]
            child[DONE], child[FAMILY], child[TIME] = label[DONE] | 1 << job, data.family[job], end
            child[COST] = max(label[COST], data.weight[job] * (data.due[job] - end))
            child[PARENT], child[JOB], child[BOUND] = parent, job, BEATEN
            if not _is_out_of_reach(data, completion, child):
                child[BOUND] = child[COST] + data.makespan_weight * _least_makespan(data, completion, child)
            count += child[BOUND] < cutoff
    return count
