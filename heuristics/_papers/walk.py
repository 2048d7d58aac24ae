"""A sequence that moves, and the best one that it has seen."""

from typing import Any, NamedTuple

import numpy as np

from seqbound.heuristics._papers.evaluation import EVALUATORS, cost_after, least_cost
from seqbound.heuristics._papers.moves import Move, is_reversal, job_after
from seqbound.problems._core import core
from seqbound.problems._instance import Instance
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel

# More than any sequence costs, with its penalties.
NO_LIMIT = 2**62
PRESENT, BEST = range(2)


class Walk(NamedTuple):
    data: Any
    memory: Any
    order: IntArray
    best: IntArray
    spare: IntArray
    # Indexed by PRESENT and BEST.
    cost: IntArray


def new_walk(instance: Instance) -> Walk:
    order, best, spare = np.zeros((3, len(instance)), np.int64)
    memory = EVALUATORS[type(core(instance).data)].new_memory(instance)
    return Walk(core(instance).data, memory, order, best, spare, np.full(2, NO_LIMIT, np.int64))


@helper
def bound_after(walk: Walk, move: Move) -> int:
    """A lower bound on the cost after a move. It rules the empty move out."""
    if move.low == move.high:
        return NO_LIMIT
    return 0 if is_reversal(move) else least_cost(walk.data, walk.memory, walk.order, move)


@helper
def try_move(walk: Walk, move: Move, limit: int, bound: int) -> int:
    """The cost after a move, or any number past `limit`. A new best sequence is kept, move made or not."""
    if bound > limit:
        return bound
    cost = cost_after(walk.data, walk.memory, walk.order, move, limit, False)
    if cost <= limit and cost < walk.cost[BEST]:
        walk.cost[BEST] = cost
        for position in range(len(walk.order)):
            walk.best[position] = job_after(walk.order, move, position)
    return cost


@kernel
def make_move(walk: Walk, move: Move) -> None:
    """The empty move at position 0 costs a whole new `walk.order`."""
    walk.cost[PRESENT] = cost_after(walk.data, walk.memory, walk.order, move, NO_LIMIT, True)
    for position in range(move.low, move.high):
        walk.spare[position] = job_after(walk.order, move, position)
    for position in range(move.low, move.high):
        walk.order[position] = walk.spare[position]
