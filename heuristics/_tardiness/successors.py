"""Each job's most promising successors, which aim the moves of the search."""

import numpy as np

from seqbound.heuristics._tardiness.timeline import FORBIDDEN_SETUP, SearchData
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import kernel

# Successors come from this many positions to either side, since a job seldom gains by moving further.
REACH = 200


def mean_setup(data: SearchData) -> float:
    """The mean of the allowed changeovers, from a sample of the table's rows."""
    sample = data.combined_setup[:: 1 + len(data.combined_setup) // 200]
    allowed = sample[sample < FORBIDDEN_SETUP]
    return float(allowed.mean()) if allowed.size else 0.0


def cheapest_successors(data: SearchData, order: IntArray, count: int) -> IntArray:
    """A row for each job and a last one for the start. Ties go to the job that is nearer in `order`."""
    count = min(count, len(order) - 1)
    successors = np.zeros((len(order) + 1, count), np.int64)
    if count:
        _collect(data, order, successors, np.empty(count, np.int64))
    return successors


@kernel
def _collect(data: SearchData, order: IntArray, successors: IntArray, setups: IntArray) -> None:
    jobs = len(order)
    for position in range(-1, jobs):
        kept = successors[order[position] if position >= 0 else jobs]
        row = data.combined_setup[data.family[order[position]] if position >= 0 else -1]
        for k in range(len(setups)):
            setups[k] = 2 * FORBIDDEN_SETUP
        for step in range(2, 2 * REACH + 2):
            other = position + (step // 2 if step % 2 == 0 else -(step // 2))
            if not 0 <= other < jobs:
                continue
            setup, k = row[data.family[order[other]]], len(setups) - 1
            if setup < setups[k]:
                while k and setup < setups[k - 1]:
                    setups[k], kept[k] = setups[k - 1], kept[k - 1]
                    k -= 1
                setups[k], kept[k] = setup, order[other]
