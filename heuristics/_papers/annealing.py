"""Random moves under a temperature or a threshold: the inner loop of five methods.

A move that raises the cost by d is made if it is admissible (see `tabu_list`), and

    Metropolis rule:      u <= exp(-d / T), for a uniform draw u
    threshold accepting:  d < T

Either rule gives the largest allowed rise before the move is costed. A move whose lower bound passes it is
refused without an evaluation, which changes no decision.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.heuristics._metropolis import metropolis_rise
from seqbound.heuristics._papers.moves import random_swap_or_insertion
from seqbound.heuristics._papers.tabu_list import TabuList, forbid_return, is_admissible, new_tabu_list
from seqbound.heuristics._papers.walk import BEST, PRESENT, SequenceWalk, bound_after, make_move, try_move
from seqbound.heuristics._papers.walker import Walker
from seqbound.heuristics._random import Random, uniform
from seqbound.runtime._board import Task
from seqbound.runtime._jit import kernel

Temperatures = NDArray[np.float64]
# The temperatures, in scaled cost, of the moves with the given numbers.
Cooling = Callable[[range], Temperatures]

LARGEST_RISE = 2.0**59
REPAIR_MOVES_PER_JOB = 2_000


class AnnealingRule(NamedTuple):
    # The other moves are insertions.
    swap_share: float = 0.5
    is_threshold: bool = False
    tenure: int = 0


METROPOLIS = AnnealingRule()


def constant(temperature: float) -> Cooling:
    return lambda moves: np.full(len(moves), float(temperature))


def anneal(
    walker: Walker,
    moves: int,
    cooling: Cooling,
    rule: AnnealingRule = METROPOLIS,
    tabu: TabuList | None = None,
) -> Task:
    tabu = tabu or new_tabu_list(rule.tenure)
    for part in walker.slices(moves):
        _anneal(walker.walk, cooling(part), rule, tabu, walker.evaluations, walker.random)
        yield from walker.spend(len(part))


def reach_feasibility(walker: Walker) -> Task:
    """Make random moves that do no harm until the sequence is feasible, or the moves run out."""
    for _ in range(REPAIR_MOVES_PER_JOB):
        if not walker.is_feasible:
            yield from anneal(walker, walker.jobs, constant(0))


@kernel
def _anneal(
    walk: SequenceWalk,
    temperatures: Temperatures,
    rule: AnnealingRule,
    tabu: TabuList,
    now: int,
    random: Random,
) -> None:
    """Try one move at each temperature. `now` counts the moves before these."""
    for temperature in temperatures:
        now += 1
        move = random_swap_or_insertion(random, len(walk.order), rule.swap_share)
        present, record, draw = walk.cost[PRESENT], walk.cost[BEST], uniform(random)
        bound = bound_after(walk, move)
        # Most moves fail this test, which spares the logarithm: -log(draw) < 1 / draw.
        if (bound - present) * draw > temperature:
            continue
        rise = np.ceil(temperature) - 1 if rule.is_threshold else metropolis_rise(temperature, draw)
        limit = present + int(min(rise, LARGEST_RISE))
        cost = try_move(walk, move, limit, bound)
        if cost <= limit and is_admissible(tabu, walk.order, move, now, cost, record):
            forbid_return(tabu, walk.order, move, now, rule.tenure)
            make_move(walk, move)
