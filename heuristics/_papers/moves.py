"""The papers' four neighbourhoods, as one kind of move."""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._random import Random, below, uniform
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper

SWAP, INSERTION, EDGE_INSERTION, TWO_EDGE_EXCHANGE = range(4)
NEIGHBOURHOODS = {
    "swap": SWAP,
    "insertion": INSERTION,
    "edge-insertion": EDGE_INSERTION,
    "2-edge-exchange": TWO_EDGE_EXCHANGE,
}

Block = tuple[int, int]


class Move(NamedTuple):
    """Within positions low..high - 1, the first `front` jobs and the last `back` jobs change ends.

    With neither, the jobs there are reversed. A move with low == high changes nothing.
    """

    low: int
    high: int
    front: int
    back: int


@helper
def move_between(neighbourhood: int, source: int, target: int, jobs: int) -> Move:
    """The move for two positions, or an empty one. Each swap and reversal has source < target."""
    low, high = min(source, target), max(source, target)
    if neighbourhood == SWAP:
        if source < target:
            return Move(low, high + 1, 1, 1)
    elif neighbourhood == TWO_EDGE_EXCHANGE:
        # The edges into `source` and out of `target` are at least three positions apart.
        if source + 2 <= target:
            return Move(low, high + 1, 0, 0)
    else:
        size = 1 if neighbourhood == INSERTION else 2
        if low < high and high + size <= jobs:
            front = size * (source < target)
            return Move(low, high + size, front, size - front)
    return Move(0, 0, 0, 0)


@helper
def random_swap_or_insertion(random: Random, jobs: int, swap_share: float) -> Move:
    source, target = below(random, jobs), below(random, jobs - 1)
    target += target >= source
    is_swap = uniform(random) <= swap_share
    low, high = min(source, target), max(source, target) + 1
    if high > jobs:
        return Move(0, 0, 0, 0)
    return Move(low, high, int(is_swap | (source < target)), int(is_swap | (source > target)))


@helper
def is_reversal(move: Move) -> bool:
    return move.front + move.back == 0


@helper
def job_after(order: IntArray, move: Move, position: int) -> int:
    """The job that the move would put at a position."""
    if position >= move.high or position < move.low:
        origin = position
    elif position < move.low + move.back:
        origin = position + (move.high - move.back - move.low)
    elif position >= move.high - move.front:
        origin = position - (move.high - move.front - move.low)
    elif is_reversal(move):
        origin = move.low + move.high - 1 - position
    else:
        origin = position + move.front - move.back
    return order[np.uint64(origin)]


@helper
def blocks_after(move: Move, jobs: int) -> tuple[Block, Block, Block, Block]:
    """From `low` on, the runs of present positions in their new order. Not for reversals."""
    middle_start, middle_stop = move.low + move.front, move.high - move.back
    return (middle_stop, move.high), (middle_start, middle_stop), (move.low, middle_start), (move.high, jobs)


@helper
def family_before(family: IntArray, order: IntArray, position: int) -> int:
    """The row of the setup tables that leads into a position. The last row is the start."""
    return family[order[position - 1]] if position else -1
