"""Two blocks of a sequence trade places. Swaps, insertions and moves of a whole batch are special cases."""

from typing import NamedTuple

from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper


class BlockExchange(NamedTuple):
    """The positions [low, left) and [right, high) trade places around [left, right). Any may be empty."""

    low: int
    left: int
    right: int
    high: int


@helper
def exchange_blocks(values: IntArray, spare: IntArray, move: BlockExchange) -> None:
    at = move.low
    for start, stop in ((move.right, move.high), (move.left, move.right), (move.low, move.left)):
        for position in range(start, stop):
            spare[at] = values[position]
            at += 1
    for position in range(move.low, move.high):
        values[position] = spare[position]
