"""Tabu search: Mohammed, section 6, with equation (2). An iteration is one step.

A step makes the cheapest admissible move of a random sample, even if that raises the cost.
"""

from seqbound.heuristics._papers.moves import Move, random_swap_or_insertion
from seqbound.heuristics._papers.tabu_list import TabuList, forbid_return, is_admissible, new_tabu_list
from seqbound.heuristics._papers.walk import BEST, NO_LIMIT, SequenceWalk, bound_after, try_move
from seqbound.heuristics._papers.walker import Walker
from seqbound.heuristics._random import Random
from seqbound.problems._instance import Instance
from seqbound.problems._numbers import IntArray
from seqbound.runtime._board import Board, Settings, Task
from seqbound.runtime._jit import kernel

SWAP_SHARE = 0.5


def run(board: Board[Instance], settings: Settings) -> Task:
    given = settings.parameters
    with Walker(board, settings) as walker:
        yield from walker.load(walker.start_of_family_paper())
        tabu, step, steps = new_tabu_list(given["tenure"]), 0, walker.budget(given["steps"])
        while (step := step + 1) <= steps:
            cost, move = NO_LIMIT, Move(0, 0, 0, 0)
            for part in walker.slices(given["candidates"]):
                cost, move = _best_candidate(walker.walk, tabu, step, len(part), cost, move, walker.random)
                yield from walker.spend(len(part))
            _forbid_return(tabu, walker.walk.order, move, step, given["tenure"])
            yield from walker.move(move)


@kernel
def _best_candidate(
    walk: SequenceWalk, tabu: TabuList, now: int, count: int, least: int, chosen: Move, random: Random
) -> tuple[int, Move]:
    """The cheapest admissible move among `chosen` and `count` random ones."""
    for _ in range(count):
        move = random_swap_or_insertion(random, len(walk.order), SWAP_SHARE)
        record = walk.cost[BEST]
        cost = try_move(walk, move, least - 1, bound_after(walk, move))
        if cost < least and is_admissible(tabu, walk.order, move, now, cost, record):
            least, chosen = cost, move
    return least, chosen


@kernel
def _forbid_return(tabu: TabuList, order: IntArray, move: Move, now: int, tenure: int) -> None:
    forbid_return(tabu, order, move, now, tenure)
