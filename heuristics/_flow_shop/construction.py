"""Short jobs first, weighing the two stages so that stage 2 keeps up with stage 1.

A job's length is (1 - share) x first + share x second / machines. The start is the best of three orders: by
stage 1, by both stages' load, and with a share that is bisected anew for each group of jobs.
"""

import numpy as np

from seqbound.problems import FlowShop
from seqbound.problems._core import core
from seqbound.problems._flow_shop import FlowShopData
from seqbound.problems._numbers import IntArray

MOST_GROUPS = 64
BISECTIONS = 8


def construct(instance: FlowShop) -> IntArray:
    shop = core(instance)
    data = shop.data
    by_first_stage = np.lexsort((data.second, data.first))
    by_load = np.argsort(data.first + data.second / data.machines, kind="stable")
    return min((by_first_stage, by_load, _balanced(data)), key=lambda order: shop.check(order).cost)


def _balanced(data: FlowShopData) -> IntArray:
    """Take the shortest jobs a group at a time. Stage 2 counts just enough for no queue to build up."""
    left = np.arange(len(data.first))
    size = max(3, len(left) // MOST_GROUPS)
    groups, queue = [], 0.0
    while len(left):
        first, second = data.first[left], data.second[left] / data.machines
        low, high = 0.0, 1.0
        for _ in range(BISECTIONS):
            share = (low + high) / 2
            group = _smallest(first + share * (second - first), size)
            low, high = (share, high) if queue + (second[group] - first[group]).sum() > 0 else (low, share)
        group = _smallest(first + high * (second - first), size)
        queue = max(0.0, queue + (second[group] - first[group]).sum())
        groups.append(left[group])
        left = np.delete(left, group)
    return np.concatenate(groups)


def _smallest(keys: np.ndarray, count: int) -> IntArray:
    chosen = np.argpartition(keys, min(count, len(keys)) - 1)[:count]
    return chosen[np.argsort(keys[chosen], kind="stable")]
