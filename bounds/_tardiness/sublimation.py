"""Closes the gap by successive sublimation (Tanaka and Araki, 2013): more and more jobs must run once.

The relaxation's shortest path may skip or repeat jobs. Sublimation picks such a job and splits each state in
its time window in two, "before it" and "after it". Only the job itself leads from one kind to the other, so
every path now runs it once. With S the set of jobs chosen so far, the labels follow

    label(j, t, done) = cost(j, t) - multiplier(j) + min over arcs of label(i, t', done without j)

where `done` is the part of S that has run. Between splits, the states and arcs on no path below the target
are deleted, which is what keeps the graph from doubling each time.

Splitting removes only paths that are no schedules, and deleting only schedules that cost the target or more,
or that another dominates. So min(shortest path, target) is a bound at every step. When the shortest path runs
every job once, it is optimal on this grid.
"""

import math

import numpy as np

from seqbound.bounds._multipliers import Ascent, Vector
from seqbound.bounds._tardiness.dense import DenseNetwork
from seqbound.bounds._tardiness.extraction import extract
from seqbound.bounds._tardiness.relaxation import Goal, Patience
from seqbound.bounds._tardiness.sparse import BYTES_PER_ARC, SparseNetwork
from seqbound.bounds._work import Work, measured
from seqbound.problems._tardiness import Tardiness
from seqbound.runtime._board import Board

NAME = "sublimation"
FIRST_ARCS = 200_000
# Each round should take about this many times the work of the one before.
GROWTH = 4.0
# Rounds that may run out of memory, each with a lower target than the last.
MOST_FAILURES = 3
# The multipliers are tuned again once the graph has grown by this factor, or after this many splits.
RETUNE_GROWTH, RETUNE_SPLITS = 1.5, 8
# How far they may then have to move, as a share of the gap.
SPREAD = 0.05
PATIENCE = Patience(steps=20, share=0.03)
# Dominance looks at an arc with this many jobs around it.
EXTENSIONS = 2


def raise_targets(board: Board[Tardiness], dense: DenseNetwork, root: Ascent, memory: int) -> Work[bool]:
    """Prove ever higher targets, and return whether the grid has given all that it can.

    The work grows exponentially with the target, so the early rounds cost little, and they give
    bounds to a run that stops early. They also find the optimum where the search has not.
    """
    yield from dense.label_both_ways(root.best_point, board.upper)
    reached, arcs_that_fit = root.best_value, memory // (4 * BYTES_PER_ARC)
    rise, most_arcs, last_work, failures = board.upper - reached, FIRST_ARCS, math.inf, 0
    while not board.is_settled and failures < MOST_FAILURES:
        target = board.upper if reached + 1.4 * rise >= board.upper else math.floor(reached + rise) + 1
        goal = Goal(board, dense.grid, NAME, target)
        room = min(most_arcs, arcs_that_fit) if rise > 1 else arcs_that_fit
        graph = yield from extract(dense, goal.cutoff, room)
        if graph is None:
            failures += room == arcs_that_fit
            rise /= 3
            continue
        most_arcs = max(FIRST_ARCS, 4 * len(graph.neighbour))
        network = SparseNetwork(dense.grid, graph)
        del graph
        work = yield from measured(sublimate(goal, network, root.best_point, memory))
        if goal.is_solved:
            return True
        if not goal.is_over:
            failures, rise = failures + 1, rise / 2
            continue
        if growth := work / last_work:
            rise *= min(2, max(0.5, math.log(GROWTH) / math.log(max(growth, 1.01))))
        reached, last_work = max(target, board.lower), max(work, 1)
    return board.is_settled


def sublimate(goal: Goal, network: SparseNetwork, multipliers: Vector, memory: int) -> Work[None]:
    """Split the graph on one job after another, until the goal is over or a split may not fit."""
    tuned_arcs = splits = 0
    while 2 * network.memory < memory:
        path = yield from goal.evaluate(network, multipliers)
        if goal.is_over:
            return
        yield from network.prune(multipliers, goal.cutoff)
        if network.arcs > RETUNE_GROWTH * tuned_arcs or splits >= RETUNE_SPLITS:
            multipliers = yield from _retune(goal, network, multipliers, goal.cutoff - path.value)
            tuned_arcs, splits = network.arcs, 0
            path = yield from goal.evaluate(network, multipliers)
            if goal.is_over:
                return
        yield from network.find_spans()
        # The job with the narrowest time window adds the fewest states.
        wrong = np.flatnonzero(goal.shortfall(path))
        width = network.spans[wrong, 1] - network.spans[wrong, 0]
        yield from network.run_once(int(wrong[width.argmin()]))
        splits += 1


def _retune(goal: Goal, network: SparseNetwork, multipliers: Vector, gap: float) -> Work[Vector]:
    yield from network.prune_dominated(multipliers, goal.cutoff, EXTENSIONS)
    yield from network.prune(multipliers, goal.cutoff)
    ascent = Ascent(multipliers, np.full(len(multipliers), gap * SPREAD))
    yield from goal.tune(network, ascent, PATIENCE)
    if not goal.is_over:
        yield from network.prune(ascent.best_point, goal.cutoff)
    return ascent.best_point
