"""What the two annealers share: a move as pieces of the old sequence, and the penalty for passing the cost.

A move is five ranges of positions, some of them empty, which make the new sequence when joined. With
`setups[k]`, the setup time of the first k positions, its setup time takes constant time, and that alone
rejects most moves.
"""

import numpy as np
from numpy.typing import NDArray

from seqbound.heuristics._metropolis import metropolis_rise
from seqbound.heuristics._random import Random, below, uniform
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, int64

Range = tuple[int, int]
Pieces = tuple[Range, Range, Range, Range, Range]
# One number: what a unit of excess weighs against a unit of the term.
Penalty = NDArray[np.float64]

# The temperature and the penalty change after this many moves.
MOVES_PER_STEP = 128
# The penalty rises by this factor while the sequence has an excess, and falls by it while it has none.
ADAPTATION = 1.03
# It stays within this factor of its first value.
PENALTY_RANGE = 1e4


@helper
def swapped(first: int, first_stop: int, second: int, second_stop: int, count: int) -> Pieces:
    """Two ranges change places. If one is empty, the other moves there."""
    return (
        (int64(0), first),
        (second, second_stop),
        (first_stop, second),
        (first, first_stop),
        (second_stop, count),
    )


@helper
def setup_time_of(pieces: Pieces, family: IntArray, setups: IntArray, table: IntArray) -> int:
    """`family` is by position, and `table` has the setup times."""
    total, last = 0, int64(INITIAL)
    for start, stop in pieces:
        if start < stop:
            total += table[last, family[start]] + setups[stop] - setups[start + 1]
            last = family[stop - 1]
    return total


@helper
def distance(random: Random, most: int) -> int:
    """From 1 to `most`, with each order of magnitude about as likely."""
    reach = int64(2)
    while reach < most and below(random, 3):
        reach *= 3
    return 1 + below(random, min(reach, most))


@helper
def allowance(random: Random, temperature: float) -> float:
    """The Metropolis rule accepts a move that is worse by at most this."""
    return metropolis_rise(temperature, uniform(random))


@helper
def adapted(factor: float, has_excess: bool) -> float:
    return (
        min(PENALTY_RANGE, factor * ADAPTATION) if has_excess else max(1 / PENALTY_RANGE, factor / ADAPTATION)
    )
