"""Closes the gap by branching on when a job ends.

Where few jobs are late, the relaxation owes most of its gap to jobs that it runs partly on time and partly
very late. Sublimation is slow to mend that, since such a job's window spans the whole graph. Here the
schedules are split in two instead: those in which the job ends by some time, and the others. Each half only
has fewer arcs, and gets multipliers of its own. Every schedule lies in one open branch, so the lowest of
their bounds holds.

The branch with the lowest bound is split next. One that has few arcs left is finished by sublimation.
"""

import heapq
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from seqbound.bounds._multipliers import Ascent, Vector
from seqbound.bounds._tardiness.arc_ranges import ArcRanges
from seqbound.bounds._tardiness.dense import DenseNetwork, Path
from seqbound.bounds._tardiness.extraction import extract
from seqbound.bounds._tardiness.grid import TimeGrid
from seqbound.bounds._tardiness.relaxation import Goal, Patience
from seqbound.bounds._tardiness.sparse import BYTES_PER_ARC, SparseNetwork
from seqbound.bounds._tardiness.sublimation import sublimate
from seqbound.bounds._work import Work
from seqbound.problems._tardiness import Tardiness
from seqbound.runtime._board import Board

NAME = "branch-and-bound"
PATIENCE = Patience(steps=60, share=0.01, least=150)
# How far a branch's multipliers may have to move, as a share of the gap.
SPREAD = 0.15
# Sublimation tries a branch with at most this many arcs, and gives up when they take that many times the
# room.
# Each split in a row that gains nothing doubles the first.
FEW_ARCS, MOST_GROWTH = 50_000, 8
# Ranges are trimmed only at their ends, so they span up to this many times the arcs that are needed.
ARCS_IN_RANGES = 6
# Among jobs that cost the same either way, moving in time counts as tardiness of this share of the mean
# weight.
TIME_WEIGHT = 0.001


@dataclass(order=True)
class _Branch:
    bound: int
    ranges: ArcRanges = field(compare=False)
    multipliers: Vector = field(compare=False)
    # The job, and the time by which it ends in one half. None if the relaxation runs each job at one time.
    split: tuple[int, int] | None = field(compare=False, default=None)
    # How many splits in a row have left its bound where it was.
    idle_splits: int = field(compare=False, default=0)


def close_gap(board: Board[Tardiness], dense: DenseNetwork, root: Ascent, memory: int) -> Work[bool]:
    """Return whether the grid has given all that it can."""
    tree, bound = _Tree(board, dense, root, memory), math.floor(root.best_value)
    yield from tree.explore(_Branch(bound, dense.ranges, root.best_point), math.inf)
    while tree.open and tree.open[0].bound < min(board.upper, tree.lowest_leaf):
        branch = heapq.heappop(tree.open)
        if branch.split is None or sum(each.ranges.nbytes for each in tree.open) > memory / 2:
            return False
        early, late = _halves(branch.ranges, *branch.split)
        yield from tree.explore(replace(branch, ranges=early), branch.bound)
        yield from tree.explore(replace(branch, ranges=late), math.inf)
    board.prove(int(min(board.upper, tree.lowest_leaf)), NAME)
    return True


class _Tree:
    def __init__(self, board: Board[Tardiness], dense: DenseNetwork, root: Ascent, memory: int) -> None:
        self._board, self._dense, self._root, self._memory = board, dense, root, memory
        self.open: list[_Branch] = []
        # The best schedule of the grid in a finished branch, which the instance may not have.
        self.lowest_leaf = math.inf

    def explore(self, branch: _Branch, sibling: float) -> Work[None]:
        """Tune a branch's multipliers, and keep it open unless it is finished. Its sibling may be waiting."""
        board, dense = self._board, self._dense
        elsewhere = min(sibling, self.lowest_leaf, self.open[0].bound if self.open else math.inf)
        goal = Goal(board, dense.grid, NAME, elsewhere=elsewhere)
        dense.ranges = branch.ranges.copy()
        ascent = self._root.restarted(branch.multipliers, SPREAD * max(1, board.upper - branch.bound))
        yield from goal.tune(dense, ascent, PATIENCE)
        # The dense network never solves a goal, so this branch has no schedule below the cutoff.
        if goal.is_over:
            return
        idle_splits = branch.idle_splits + 1 if goal.bound <= branch.bound else 0
        split = _best_split(dense.grid, goal.recent_paths)
        yield from dense.prune(ascent.best_point, goal.cutoff)
        room = (
            self._memory // 2
            if split is None
            else min(self._memory // 2, MOST_GROWTH * 2 * BYTES_PER_ARC * FEW_ARCS * 2**idle_splits)
        )
        most_arcs = room // (MOST_GROWTH * 2 * BYTES_PER_ARC)
        is_worth_a_look = split is None or dense.arcs < ARCS_IN_RANGES * most_arcs
        if is_worth_a_look and (graph := (yield from extract(dense, goal.cutoff, most_arcs))) is not None:
            yield from sublimate(goal, SparseNetwork(dense.grid, graph), ascent.best_point, room)
        if goal.is_solved:
            self.lowest_leaf = min(self.lowest_leaf, goal.bound)
        elif not goal.is_over:
            heapq.heappush(
                self.open,
                _Branch(max(branch.bound, goal.bound), dense.ranges, ascent.best_point, split, idle_splits),
            )


def _best_split(grid: TimeGrid, paths: Iterable[Path]) -> tuple[int, int] | None:
    """The job and time that part the paths' visits most evenly, and with the most difference in cost."""
    jobs, ends = (
        np.concatenate(column) for column in zip(*((path.jobs, path.ends) for path in paths), strict=True)
    )
    best, highest = None, 0.0
    for job in np.unique(jobs).tolist():
        end = np.sort(ends[jobs == job])
        time = end * float(grid.step)
        cost = (
            grid.weight[job] * np.maximum(0, time - grid.due[job])
            + TIME_WEIGHT * (1 + grid.weight.mean()) * time
        )
        before, early = np.arange(1, len(end)), np.cumsum(cost)[:-1]
        difference = (cost.sum() - early) / (len(end) - before) - early / before
        score = difference * np.minimum(before, len(end) - before) / len(end) * (np.diff(end) > 0)
        if score.max(initial=0) > highest:
            at = int(score.argmax())
            best, highest = (job, int(end[at] + end[at + 1]) // 2), score[at]
    return best


def _halves(ranges: ArcRanges, job: int, time: int) -> tuple[ArcRanges, ArcRanges]:
    early, late, is_into = ranges.copy(), ranges.copy(), ranges["head"] == 1 + job
    early["last"][is_into] = np.minimum(early["last"][is_into], time)
    late["first"][is_into] = np.maximum(late["first"][is_into], time + 1)
    return early[early["first"] <= early["last"]], late[late["first"] <= late["last"]]
