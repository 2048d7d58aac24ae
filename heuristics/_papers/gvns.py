"""General variable neighbourhood search: Kirlik and Oguz (2012), algorithm 5.

An iteration shakes the incumbent by one random move, then descends to a local optimum of all the descent
neighbourhoods. A better result becomes the incumbent. Otherwise the next shaking neighbourhood is used.
"""

import math

from seqbound.heuristics._papers.moves import NEIGHBOURHOODS, Move, move_between
from seqbound.heuristics._papers.scan import improve
from seqbound.heuristics._papers.walker import Walker
from seqbound.heuristics._random import Random, below
from seqbound.problems._instance import Instance
from seqbound.runtime._board import Board, Settings, Task
from seqbound.runtime._jit import kernel

# A neighbourhood of two or three jobs can be empty.
MOST_DRAWS = 100


def run(board: Board[Instance], settings: Settings) -> Task:
    given = settings.parameters
    shakes, descent = (
        [NEIGHBOURHOODS[name] for name in given[key].split(",")] for key in ("shake", "descent")
    )
    with Walker(board, settings) as walker:
        incumbent = walker.start("construction")
        least = yield from walker.load(incumbent)
        left, failures = settings.iterations or math.inf, 0
        stop_at, patience = (
            given[key] if walker.has_own_budget else math.inf for key in ("evaluations", "patience")
        )
        while left > 0 and failures < patience and walker.evaluations < stop_at:
            yield from walker.move(_shake(shakes[failures % len(shakes)], walker.jobs, walker.random))
            yield from _descend(walker, descent, stop_at)
            if walker.cost < least:
                incumbent, least, failures = walker.walk.order.copy(), walker.cost, 0
            else:
                failures += 1
                yield from walker.load(incumbent)
            left -= 1


def _descend(walker: Walker, neighbourhoods: list[int], stop_at: float) -> Task:
    """Algorithm 4: after each improvement, go back to the first neighbourhood."""
    level = 0
    while level < len(neighbourhoods):
        has_improved = yield from improve(walker, neighbourhoods[level], range(walker.jobs**2), stop_at)
        level = 0 if has_improved else level + 1


@kernel
def _shake(neighbourhood: int, jobs: int, random: Random) -> Move:
    for _ in range(MOST_DRAWS):
        move = move_between(neighbourhood, below(random, jobs), below(random, jobs), jobs)
        if move.low < move.high:
            break
    return move
