"""`search` where only changeovers cost: rounds of iterated Or-opt, on blocks of jobs of one family."""

from collections.abc import Generator, Iterator

import numpy as np

from seqbound.heuristics._changeovers.or_opt import BEST_COST, COST, QUEUED, WORK, Arcs, BlockTour, iterate
from seqbound.heuristics._evolution import Candidate
from seqbound.heuristics._random import Random, generators
from seqbound.problems import Tardiness
from seqbound.problems._changeover_costs import ChangeoverCosts, setup_costs_of
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray, total
from seqbound.runtime._board import Board, Settings, Task

SUCCESSORS = 10
SLICE_CELLS = 500_000
# Kicks for each block: in the first round, their growth from one round to the next, and the most.
FIRST_KICKS, GROWTH, MOST_KICKS = 10, 1.5, 2000
# A round cools to 0 from a temperature in this range, in typical costs.
COOLEST, HOTTEST = 0.1, 1.5
STAGES = 10
MOST_LOGGED = 1000


def run(board: Board[Tardiness], settings: Settings) -> Task:
    """An iteration is one slice. Each round starts from the best sequence of any thread or bound."""
    table, (generator, random) = setup_costs_of(board.instance), generators(settings)
    arcs = yield from arcs_of(table, penalty=core(board.instance).worst_cost + 1)
    order, kicks = np.argsort(table.family, kind="stable"), float(FIRST_KICKS)
    is_first = True
    while True:
        # A construction that is made for due dates is a worse start than the families in any order.
        if (best := board.best_order()) is not None and not (
            is_first and board.best_source == "construction"
        ):
            order = best
        for found in improve(arcs, order, kicks, generator, random):
            board.offer(found.order, settings.name, cost=found.cost)
            yield
        order, kicks, is_first = found.order, min(MOST_KICKS, kicks * GROWTH), False


def arcs_of(table: ChangeoverCosts, penalty: int) -> Generator[None, None, Arcs]:
    """`penalty` is more than any sequence costs, and small enough to be paid once for every job."""
    families = table.cost.shape[1]
    members = np.append(np.bincount(table.family, minlength=families), 1)
    size = max(1, SLICE_CELLS // families)
    parts = [np.arange(first, min(first + size, families + 1)) for first in range(0, families + 1, size)]
    # A small table takes no slice of its own, so that the first iteration gives a schedule.
    pause = [None] * (len(parts) > 1)

    def costs_from(rows: IntArray) -> IntArray:
        cost = np.zeros((len(rows), families + 1), np.int64)
        cost[:, :-1] = np.where(table.forbidden[rows], penalty, table.cost[rows])
        is_alone = members[rows] == 1
        cost[is_alone, rows[is_alone]] = cost[:, members == 0] = cost[members[rows] == 0] = 3 * penalty
        return cost

    entering = np.full(families + 1, penalty)
    for rows in parts:
        entering = np.minimum(entering, costs_from(rows).min(axis=0))
        yield from pause
    kept, successors = min(SUCCESSORS, families + 1), []
    for rows in parts:
        cost = costs_from(rows) - entering
        # Ties are broken at random, or all families would list the same few.
        rank = cost + np.random.default_rng(rows[0]).random(cost.shape)
        near = np.argpartition(rank, kept - 1, axis=1)[:, :kept]
        successors.append(np.take_along_axis(near, np.take_along_axis(rank, near, 1).argsort(axis=1), 1))
        yield from pause
    return Arcs(table=table, penalty=penalty, entering=entering, successors=np.vstack(successors))


def improve(
    arcs: Arcs, order: IntArray, kicks_per_block: float, generator: np.random.Generator, random: Random
) -> Iterator[Candidate]:
    """One round. It yields its best sequence after each slice, and at least once."""
    starts = _block_starts(arcs, order, generator)
    tour, best = _tour_of(arcs, order, starts, generator), None
    hottest = _typical_cost(arcs, tour) * COOLEST * (HOTTEST / COOLEST) ** generator.random()
    for temperature in np.linspace(hottest, 0, STAGES):
        left = int(kicks_per_block * len(starts) / STAGES) + 1
        while left:
            left -= iterate(arcs, tour, random, left, temperature)
            if best is None or tour.tally[BEST_COST] < best.cost:
                best = Candidate(cost=int(tour.tally[BEST_COST]), order=_jobs_along(tour, order, starts))
            yield best


def _arc_costs(arcs: Arcs, origin: IntArray, to: IntArray) -> IntArray:
    return np.where(arcs.table.forbidden[origin, to], arcs.penalty, arcs.table.cost[origin, to])


def _block_starts(arcs: Arcs, order: IntArray, generator: np.random.Generator) -> IntArray:
    """Each batch is a block, and is cut once more at random. It falls apart if staying is not cheapest."""
    family = arcs.table.family[order]
    is_start = (np.diff(family, prepend=-1) != 0) | (_arc_costs(arcs, family, family) > arcs.entering[family])
    batches = np.flatnonzero(is_start)
    is_start[generator.integers(batches, np.append(batches[1:], len(order)))] = True
    return np.flatnonzero(is_start)


def _tour_of(arcs: Arcs, order: IntArray, starts: IntArray, generator: np.random.Generator) -> BlockTour:
    along, depot, blocks = arcs.table.family[order], len(arcs.entering) - 1, len(starts) + 1
    family = np.append(along[starts], depot)
    members = np.lexsort((generator.random(blocks), family))
    tally = np.zeros(WORK + 1, np.int64)
    tally[[COST, BEST_COST]] = total(_arc_costs(arcs, np.append(INITIAL, along[:-1]), along))
    tally[QUEUED] = blocks
    return BlockTour(
        family=family,
        first_member=np.searchsorted(family[members], np.arange(depot + 2)),
        members=members,
        order=np.arange(blocks),
        position=np.arange(blocks),
        best_order=np.arange(blocks),
        tally=tally,
        queue=generator.permutation(blocks),
        is_queued=np.ones(blocks, np.bool_),
        log=np.empty((MOST_LOGGED, 3), np.int64),
        spare=np.empty(blocks + 3, np.int64),
    )


def _typical_cost(arcs: Arcs, tour: BlockTour) -> float:
    """The median step from a family's cheapest successor to a dearer one of its list."""
    origin = np.unique(tour.family)[:, None]
    to = arcs.successors[origin[:, 0]]
    is_job = to < len(arcs.entering) - 1
    cost = np.where(is_job, _arc_costs(arcs, origin, to * is_job) - arcs.entering[to], arcs.penalty)
    steps = (cost - cost.min(axis=1, keepdims=True))[cost < arcs.penalty - arcs.entering[to]]
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def _jobs_along(tour: BlockTour, order: IntArray, starts: IntArray) -> IntArray:
    place = np.argsort(tour.best_order)
    place = (place[:-1] - place[-1]) % len(place)
    return order[np.argsort(place.repeat(np.diff(starts, append=len(order))), kind="stable")]
