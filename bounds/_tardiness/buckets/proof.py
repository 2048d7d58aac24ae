"""Bounds and proofs from bucket networks: tune the multipliers, then run the subset program on their labels.

Where tardiness ends before the schedule does, the jobs that are due later are left out. That is a relaxation,
and a much smaller problem. If its optimum falls short, more jobs are taken in.
"""

import math
from functools import partial

import numpy as np

from seqbound.bounds import _labels
from seqbound.bounds._tardiness import capacity, subsets
from seqbound.bounds._tardiness.buckets.completion import completion_of
from seqbound.bounds._tardiness.buckets.network import shortfall
from seqbound.bounds._tardiness.buckets.relaxation import BucketRelaxation
from seqbound.bounds._tardiness.buckets.tuning import SPAN_JOBS, STEP_LOSS, Tuner, mean_setups
from seqbound.bounds._tardiness.grid import TimeGrid, Timing, exact_grid, timing
from seqbound.bounds._tardiness.relaxation import completed, order_on
from seqbound.bounds._work import Work
from seqbound.problems._core import core
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.problems._tardiness import Tardiness, TardinessData
from seqbound.runtime._board import Board

NAME = "lagrangian"
# A valid network has at most this many steps in a mean job, and this many states and setup arcs.
MOST_STEPS, MOST_CELLS = 128, 40_000_000
# The step, and the smoothing, may each lose this share of the gap: for a first try, and in the end.
ROUGH, FINE = 0.08, 0.01
# A larger gap is taken to be the schedule's fault, and a smaller one the estimate's.
LIKELY_GAP, LEAST_GAP = 0.1, 0.01
# The subset program gets a first try of this many labels up to that many jobs, and runs at all up to the
# last.
TRIAL_LABELS, MOST_TRIAL_JOBS, MOST_SUBSET_JOBS = 300_000, 150, 1500
# The most spans x arcs, which bounds both the memory and the time of an evaluation.
MOST_SPAN_ARCS = 3_000_000
BYTES_PER_SPAN_ARC = 120
MOST_ROUNDS = 80
# Below this share of the best cost, the bound says too little of which sequences waste time.
WEAK = 0.7
# The multipliers are then tuned under pressure for this many rounds, and get a try of this many labels.
PRESSED_ROUNDS, PRESSED_LABELS = 10, 3_000_000
# Fewer jobs are worth a new start, or more after a failure, by this factor.
RESIZE = 1.4
BYTES_PER_CELL = 16


def fits(jobs: int, families: int, memory: int) -> bool:
    return (jobs // SPAN_JOBS + 2) * (jobs + families**2) <= min(
        MOST_SPAN_ARCS, memory / 2 / BYTES_PER_SPAN_ARC
    )


def prove(board: Board[Tardiness], memory: int, most_width: float = math.inf) -> Work[None]:
    data, least, failures = core(board.instance).data, 1, 0
    by_due = np.argsort(data.due, kind="stable")
    while not board.is_settled:
        count = max(least, _jobs_that_matter(board))
        count = len(by_due) if count * RESIZE**0.5 > len(by_due) else count
        left_out = np.ones(len(by_due), np.bool_)
        left_out[by_due[:count]] = False
        for _ in range(failures):
            left_out[_shortest_of_each_family(data, left_out)] = False
        attempt = _Attempt(board, exact_grid(data, left_out), count, least)
        is_solved = yield from attempt.run(memory, most_width)
        if not attempt.is_too_large:
            if not is_solved or count == len(by_due):
                return
            least, failures = math.ceil(count * RESIZE ** min(1, failures)), failures + 1


def _shortest_of_each_family(data: TardinessData, among: BoolArray) -> IntArray:
    """A changeover may pass through a job that is left out any number of times, and through these most."""
    jobs = np.flatnonzero(among)
    jobs = jobs[np.argsort(data.duration[jobs], kind="stable")]
    return jobs[np.unique(data.family[jobs], return_index=True)[1]]


def _jobs_that_matter(board: Board[Tardiness]) -> int:
    """How many jobs are due before the best schedule's last cost arises."""
    data, best = core(board.instance).data, board.best
    if best is None or data.setup_cost.any():
        return len(data.due)
    end = np.array(best.end)
    late = end[(end > data.due[best.order]) & (data.weight[best.order] > 0)]
    return int(np.count_nonzero(data.due <= late.max(initial=0)))


class _Attempt:
    """The work on one set of jobs, of which `due_jobs` were taken for their due dates."""

    def __init__(self, board: Board[Tardiness], grid: TimeGrid, due_jobs: int, least_jobs: int) -> None:
        self._board, self._grid, self._due_jobs, self._least_jobs = board, grid, due_jobs, least_jobs
        self.is_too_large = self._has_posted = False

    def run(self, memory: int, most_width: float) -> Work[bool]:
        """Post bounds, and return whether the optimum of these jobs is among them."""
        jobs, tuner = len(self._grid.due), (yield from self._new_tuner(memory))
        if jobs <= MOST_TRIAL_JOBS:
            yield from self._tune(tuner, ROUGH)
            if (yield from self._run_subsets(tuner, ROUGH, memory, min(most_width, TRIAL_LABELS / jobs))):
                return True
            if tuner.estimate < WEAK * self._board.upper and not self._is_over():
                pressed = yield from self._pressed_tuner(memory)
                if (
                    yield from self._run_subsets(
                        pressed, FINE, memory, min(most_width, PRESSED_LABELS / jobs)
                    )
                ):
                    return True
        yield from self._tune(tuner, FINE)
        return (yield from self._run_subsets(tuner, FINE, memory, most_width))

    def _new_tuner(self, memory: int) -> Work[Tuner]:
        pieces = capacity.pieces_of(self._grid, mean_setups(self._grid, self._guess()))
        return Tuner(self._grid, self._guess(), (yield from capacity.tune(pieces)), memory)

    def _pressed_tuner(self, memory: int) -> Work[Tuner]:
        """Multipliers for due dates so much earlier that the bound would meet the best cost.

        Where a mixture of paths is just on time, time costs nothing, and no sequence can be ruled out for
        wasting it. These multipliers give a lower bound at the start, but one that rises with every waste.
        """
        tuner = yield from self._new_tuner(memory)
        for _ in range(PRESSED_ROUNDS):
            yield from tuner.improve(self._guess(), self._board.upper)
            if tuner.smoothing_loss < self._board.upper:
                wanted = (self._board.upper - tuner.estimate) / tuner.highest_unit / 2
                tuner.pressure += min(max(wanted, -tuner.pressure / 2), tuner.mean_length / 4)
        return tuner

    def _run_subsets(self, tuner: Tuner, tolerance: float, memory: int, most_width: float) -> Work[bool]:
        board, grid = self._board, self._grid
        if self._is_over():
            return False
        if len(grid.due) > MOST_SUBSET_JOBS:
            yield from self._post_estimate(tuner)
            return False
        relaxation = self._valid(tuner, min(MOST_CELLS, memory // (3 * BYTES_PER_CELL)), tolerance)
        bound, completion = yield from completion_of(
            relaxation, tuner.multipliers(), tuner.credits(), board.upper
        )
        self._post(bound)
        program = subsets.program(grid, completion, partial(completed, board, grid))
        room = _labels.most_width(
            len(grid.due), len(program.root), memory - BYTES_PER_CELL * completion.ended.size
        )
        return (yield from subsets.solve(board, program, int(min(room, most_width)), self._is_over))

    def _guess(self) -> Timing:
        return timing(self._grid, order_on(self._grid, self._board))

    def _is_over(self) -> bool:
        wanted = max(self._least_jobs, _jobs_that_matter(self._board))
        self.is_too_large = wanted * RESIZE < self._due_jobs
        return self._board.is_settled or self.is_too_large

    def _gap(self, bound: float) -> float:
        upper = self._board.upper
        return max(1, LEAST_GAP * upper, min(LIKELY_GAP * upper, upper - max(bound, self._board.lower)))

    def _tune(self, tuner: Tuner, tolerance: float) -> Work[None]:
        for _ in range(MOST_ROUNDS):
            if self._is_over():
                return
            width = tuner.width
            yield from tuner.improve(self._guess(), self._board.upper)
            if tuner.smoothing_loss < max(tolerance * self._gap(tuner.estimate), 1e-5 * self._board.upper):
                return
            if tuner.width < width or not self._has_posted:
                yield from self._post_estimate(tuner)

    def _post_estimate(self, tuner: Tuner) -> Work[None]:
        """Prove what the multipliers give now. That takes about a third of a round."""
        relaxation = self._valid(tuner, MOST_CELLS, ROUGH / 2, shortest=tuner.step / 6)
        self._post((yield from relaxation.bound(tuner.multipliers(), self._board.upper)))

    def _valid(
        self, tuner: Tuner, most_cells: int, tolerance: float, shortest: float = 0
    ) -> BucketRelaxation:
        """The valid network with the longest step that loses little, within the limits."""
        grid, guess = self._grid, self._guess()
        coarse = tuner.valid_network(tuner.step_near(tuner.mean_length), guess, self._board.upper)
        cells = coarse.buckets * (len(grid.due) + grid.setup_cost.size / 4)
        shortest = max(shortest, tuner.mean_length / MOST_STEPS, coarse.step * cells / most_cells)
        allowed = tolerance * self._gap(tuner.estimate) / tuner.highest_unit
        step = tuner.mean_length / 6
        while step > shortest and STEP_LOSS * step + 2 * shortfall(grid, int(step)) > allowed:
            step *= 0.8
        return BucketRelaxation(
            grid,
            tuner.valid_network(tuner.step_near(max(step, shortest)), guess, self._board.upper),
            tuner.spans.number,
        )

    def _post(self, bound: float) -> None:
        self._has_posted = True
        self._board.prove(math.ceil(min(bound, self._board.upper)), NAME)
