"""Jobs in order of the earliest start that a target earliness allows, or one batch a family."""

import numpy as np

from seqbound.problems import FamilyEarliness
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import core
from seqbound.problems._family_earliness import FamilyEarlinessData, earliest_ends, most_earliness
from seqbound.problems._numbers import IntArray

BISECTIONS = 14


def construct(instance: FamilyEarliness) -> IntArray:
    """The best sequence met while bisecting the target. It may use a forbidden changeover."""
    data = core(instance).data
    best = np.arange(len(instance))
    best_rank = _rank(data, best)
    low, high = 0, most_earliness(data)
    for _ in range(BISECTIONS):
        target = (low + high) // 2
        by_start = np.argsort(earliest_ends(data, target) - data.duration)
        batched = by_start[np.argsort(data.family[by_start].astype(np.int16), kind="stable")]
        for order in (batched, by_start):
            if (rank := _rank(data, order)) < best_rank:
                best, best_rank = order, rank
        low, high = (low, target) if rank[-1] <= target else (target, high)
    return best


def _rank(data: FamilyEarlinessData, order: IntArray) -> tuple[int, int, int]:
    """The forbidden changeovers used, the cost, and the earliness within it."""
    family = data.family[order]
    changes = np.concatenate(([INITIAL], family[:-1])), family
    ends = np.cumsum(data.setup_time[changes] + data.duration[order])
    earliness = max(0, int((data.weight[order] * (data.due[order] - ends)).max()))
    return int(data.forbidden[changes].sum()), data.makespan_weight * int(ends[-1]) + earliness, earliness
