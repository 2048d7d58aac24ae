"""Each job's most promising successors, which aim the moves of the search."""

import numpy as np

from seqbound.heuristics._tardiness.timeline import FORBIDDEN_EFFORT, Shop
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import kernel

# Successors come from this many positions to either side, since a job seldom gains by moving further.
REACH = 200


def mean_effort(shop: Shop) -> float:
    """The mean of the allowed changeovers, from a sample of the table's rows."""
    sample = shop.effort[:: 1 + len(shop.effort) // 200]
    allowed = sample[sample < FORBIDDEN_EFFORT]
    return float(allowed.mean()) if allowed.size else 0.0


def cheapest_successors(shop: Shop, order: IntArray, count: int) -> IntArray:
    """A row for each job and a last one for the start. Ties go to the job that is nearer in `order`."""
    count = min(count, len(order) - 1)
    successors = np.zeros((len(order) + 1, count), np.int64)
    if count:
        _collect(shop, order, successors, np.empty(count, np.int64))
    return successors


@kernel
def _collect(shop: Shop, order: IntArray, successors: IntArray, efforts: IntArray) -> None:
    jobs = len(order)
    for position in range(-1, jobs):
        kept = successors[order[position] if position >= 0 else jobs]
        row = shop.effort[shop.family[order[position]] if position >= 0 else -1]
        for k in range(len(efforts)):
            efforts[k] = 2 * FORBIDDEN_EFFORT
        for step in range(2, 2 * REACH + 2):
            other = position + (step // 2 if step % 2 == 0 else -(step // 2))
            if not 0 <= other < jobs:
                continue
            effort, k = row[shop.family[order[other]]], len(efforts) - 1
            if effort < efforts[k]:
                while k and effort < efforts[k - 1]:
                    efforts[k], kept[k] = efforts[k - 1], kept[k - 1]
                    k -= 1
                efforts[k], kept[k] = effort, order[other]
