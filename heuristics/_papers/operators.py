"""Crossover and mutation of sequences."""

import numpy as np

from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import kernel


def order_crossover(donor: IntArray, other: IntArray, low: int, high: int) -> IntArray:
    """Keep positions low..high - 1 of `donor`, and fill the rest from the left in the order of `other`."""
    is_left = np.ones(len(donor), np.bool_)
    is_left[donor[low:high]] = False
    rest = other[is_left[other]]
    return np.concatenate((rest[:low], donor[low:high], rest[low:]))


def swap_at_random(order: IntArray, count: int, generator: np.random.Generator) -> None:
    if count:
        _swap(order, generator.integers(0, len(order), (count, 2)))


@kernel
def _swap(order: IntArray, pairs: IntArray) -> None:
    for pair in range(len(pairs)):
        one, other = pairs[pair, 0], pairs[pair, 1]
        order[one], order[other] = order[other], order[one]
