"""Finds good multipliers for bucket networks, by smoothing the Lagrangian function less and less.

The smoothed function has a gradient, so L-BFGS needs a few hundred evaluations at any number of jobs, where
subgradient methods need several for each job. Nothing here has to be valid, since any multipliers give a
bound on a valid network. So the tuning uses long steps, and in each round only the jobs and setups that are
close to a shortest path in each span. A quadratic penalty keeps the round where those are the ones that
matter.
"""

from typing import NamedTuple

import numpy as np

from seqbound.bounds._multipliers import Vector
from seqbound.bounds._quasi_newton import QuasiNewton
from seqbound.bounds._tardiness import capacity
from seqbound.bounds._tardiness.buckets import subtours
from seqbound.bounds._tardiness.buckets.labelling import Multipliers
from seqbound.bounds._tardiness.buckets.network import BucketNetwork, Spans, bucket_network, lengths
from seqbound.bounds._tardiness.buckets.relaxation import BucketRelaxation
from seqbound.bounds._tardiness.buckets.subtours import BySpan
from seqbound.bounds._tardiness.capacity import TimeMultiplier
from seqbound.bounds._tardiness.grid import TimeGrid, Timing, exact_step
from seqbound.bounds._work import CALL, Work
from seqbound.problems._numbers import BoolArray, IntArray

# A span holds about this many jobs.
SPAN_JOBS = 6
# Steps in a mean job, at the start and at the end.
FEWEST_STEPS, MOST_STEPS = 3, 24
# A network loses about this many steps of time.
STEP_LOSS = 2.7
# The step is this many times shorter than one whose cost equals the width for each job.
STEP_BALANCE = 5
# A round has at most this many evaluations. It stalls when that many gain less than a share of what smoothing
# loses.
EVALUATIONS, PATIENCE, STALL = 25, 5, 0.08
# The first width, as a share of what a mean job's time costs, and the factor between widths.
FIRST_WIDTH, NARROWING = 0.03, 0.4
# Smoothing loses about this share of its width for each job.
LOSS = 0.08
# An arc stays open within this share of the cost of its job's time, or of a mean job's for a setup.
JOB_MARGIN, SETUP_MARGIN = 0.015, 0.01
# The penalty's slope is 1 at this many margins.
REACH = 50
# The rings of labels span the longest job and setup, and may take this share of the memory.
BYTES_PER_RING_CELL, RING_SHARE = 32, 0.15
# A drop in the time multiplier moves about the square of this many jobs.
TIME_STIFFNESS = 3


class _Point(NamedTuple):
    """The variables of the ascent. A job's multiplier is its variable plus the multipliers of its cuts."""

    job: Vector
    time: Vector
    cut: Vector


class _Round(NamedTuple):
    """The best value of a round, and the arcs that were open in it."""

    value: float
    is_open: BoolArray
    is_setup_open: BoolArray


class Tuner:
    """The multipliers so far. `guess` is a good sequence, whose times scale the networks."""

    def __init__(self, grid: TimeGrid, guess: Timing, time: TimeMultiplier, memory: int) -> None:
        self.grid, jobs, families = grid, len(grid.due), grid.setup_time.shape[1]
        self._length = lengths(grid).astype(float)
        self.mean_length = max(1.0, guess.end[-1] / jobs)
        longest_setup = min(int(grid.setup_time.max()), self._end(guess))
        ring_bytes = BYTES_PER_RING_CELL * (jobs * self._length.max() + families * longest_setup)
        exact = exact_step(grid)
        self._shortest_step = exact * int(1 + ring_bytes / max(1, RING_SHARE * memory) / exact)
        self.spans = Spans(max(int(SPAN_JOBS * self.mean_length), self._shortest_step), jobs // SPAN_JOBS + 2)
        self._centres: Vector = np.arange(0.5, self.spans.number, dtype=np.float64) * self.spans.length
        costs, self._mean_start = capacity.cheapest(capacity.pieces_of(grid, mean_setups(grid, guess)), time)
        setup_cost = float(grid.setup_cost[guess.changes].mean())
        unit = max(float(time.values.mean()), float(grid.weight.mean()))
        self.width = FIRST_WIDTH * (self.mean_length * unit + 4 * setup_cost) + 1e-3
        self._ascent = QuasiNewton(np.append(costs + setup_cost, time.at(self._centres)), 0.3 * self.width)
        self._cuts = subtours.blank_cuts(0, families)
        self._cut_costs = subtours.zeros_by_span(self.spans.number, jobs, families)
        self.step = self._advance = self._cutoff = 0
        # Tune as if everything were due this much earlier.
        self.pressure = 0.0
        self._last: _Round | None = None
        # The value of the tuning's own network, which estimates the bound.
        self.estimate = -np.inf

    @property
    def smoothing_loss(self) -> float:
        return LOSS * self.width * len(self._length)

    @property
    def highest_unit(self) -> float:
        return float(np.abs(self._best.time).max()) + 1e-9

    @property
    def _best(self) -> _Point:
        return self._split(self._ascent.best_point)

    def valid_network(self, step: int, guess: Timing, cutoff: int) -> BucketNetwork:
        return bucket_network(self.grid, step, self._end(guess), self.spans, cutoff, is_valid=True)

    def _end(self, guess: Timing) -> int:
        # Outside the network a job needs no changeover, so where those count, it should reach the horizon.
        counts_changeovers = self.grid.setup_cost.any() or self.grid.forbidden.any()
        return int((4 if counts_changeovers else 1.03) * guess.end[-1] + 2 * self._length.max())

    def step_near(self, step: float) -> int:
        exact = exact_step(self.grid)
        return max(self._shortest_step, exact * int(min(step, self.spans.length) / exact))

    def multipliers(self, point: _Point | None = None) -> Multipliers:
        """The best, by default. Their arc costs hold until the next call."""
        point = point or self._best
        job = point.job + np.bincount(self._cuts.job, point.cut, len(point.job))
        return Multipliers(
            job=job, time=point.time, cuts=subtours.arc_costs(self._cuts, point.cut, self._cut_costs)
        )

    def credits(self) -> Vector:
        return subtours.credits(self._cuts, self._best.cut, self.spans.number)

    def improve(self, guess: Timing, cutoff: int) -> Work[None]:
        """One round, after which violated cuts join. If it stalls, the width narrows."""
        self._refine(guess, cutoff)
        ascent, centre, home = self._ascent, self._best, self.spans.of(self._mean_start)
        sweep = self._relaxation.sweep
        self.estimate = yield from self._relaxation.bound(self.multipliers(), 0)
        self._close_arcs(centre, guess)
        # If closed arcs undid the last round, the next must see both them and those that they replace.
        if self._last is not None and self.estimate < self._last.value - 0.2 * self.smoothing_loss:
            sweep.is_open[:] |= self._last.is_open
            sweep.is_setup_open[:] |= self._last.is_setup_open
        ascent.forget_values()
        ascent.precondition = lambda gradient: self._precondition(gradient, home)
        values = []
        for _ in range(EVALUATIONS):
            variables = ascent.point
            point = self._split(variables)
            value, gradient, flow, totals = yield from self._smoothed(point)
            penalty, pull = self._penalty(point, centre, home)
            ascent.tell(value - penalty, gradient - pull)
            if ascent.best_point is variables:
                runs, best_totals = flow.job, totals
            values.append(ascent.best_value)
            yield 40 * CALL + 4 * (flow.job.size + flow.setup.size)
            if (
                len(values) > PATIENCE + 1
                and values[-1] - values[-PATIENCE - 1] < STALL * self.smoothing_loss
            ):
                self.width *= NARROWING
                break
        self._last = _Round(ascent.best_value, sweep.is_open.copy(), sweep.is_setup_open.copy())
        count = runs.sum(axis=0)
        self._mean_start = np.where(
            count > 0.2, self._centres @ runs / np.maximum(count, 0.2), self._mean_start
        )
        kept, found = self._best.cut > 0, (yield from subtours.separate(best_totals, self.grid.family))
        self._cuts = self._cuts.chosen(kept).joined(found)
        ascent.replace_bounded(kept, len(found.job))

    def _split(self, variables: Vector) -> _Point:
        jobs, cuts = len(self._length), len(self._length) + self.spans.number
        return _Point(job=variables[:jobs], time=variables[jobs:cuts], cut=variables[cuts:])

    def _refine(self, guess: Timing, cutoff: int) -> None:
        """Shorten the step, so that it loses about as much as the smoothing."""
        wanted = STEP_BALANCE * self.mean_length * self.highest_unit / (len(self._length) * self.width)
        steps = min(MOST_STEPS, FEWEST_STEPS * 2 ** int(np.log2(max(1, wanted / FEWEST_STEPS))))
        step = self.step_near(self.mean_length / steps)
        step = min(step, self.step or step)
        advance = int(STEP_LOSS * (step - exact_step(self.grid)) + self.pressure)
        if (step, advance) != (self.step, self._advance) or cutoff < self._cutoff / 2:
            # A long step makes everything seem early, which earlier due dates make up for.
            grid = self.grid._replace(due=self.grid.due - advance)
            self._cutoff, cutoff = cutoff, cutoff + int(grid.weight.max()) * advance
            network = bucket_network(grid, step, self._end(guess), self.spans, cutoff, is_valid=False)
            self._relaxation = BucketRelaxation(grid, network, self.spans.number, is_tuned=True)
            self.step, self._advance = step, advance

    def _margins(self, unit: Vector, share: float, length: Vector | float) -> Vector:
        return 2 * self.width + share * length * np.abs(unit)

    def _close_arcs(self, centre: _Point, guess: Timing) -> None:
        sweep, unit = self._relaxation.sweep, centre.time[:, None]
        best = np.maximum(0, sweep.slack.min(axis=0))
        starts = sweep.slack <= best + self._margins(unit, JOB_MARGIN, self._length)
        sweep.is_open[:] = starts
        # A job must also be open where it ends.
        crossed = self._length // self.spans.length + 1
        for later in range(1, min(len(starts), int(crossed.max()) + 1)):
            sweep.is_open[later:] |= starts[:-later] & (crossed >= later)
        is_open = sweep.setup_slack <= self._margins(unit[:, None], SETUP_MARGIN, self.mean_length)
        # With a whole schedule among the open arcs, the function has a maximum.
        old, new = guess.changes
        for shift in (-1, 0, 1):
            span = self.spans.of(guess.end + shift * self.spans.length)
            sweep.is_open[span, guess.order] = is_open[span, old, new] = True
        sweep.is_setup_open[:] &= is_open

    def _smoothed(self, point: _Point) -> Work[tuple[float, Vector, BySpan, BySpan]]:
        """The smoothed function, its gradient, and the flow with its running totals."""
        network, multipliers = self._relaxation.network, self.multipliers(point)
        mixture = yield from self._relaxation.mixture(multipliers, self.width)
        outside, share_outside = _smooth_excess(multipliers.job - network.cost_outside, self.width)
        drops, share_dropped = _smooth_excess(
            point.time - np.append(point.time[1:], 0), self.width / network.step
        )
        value = mixture.length + (multipliers.job - outside).sum() - network.most_offset * drops.sum()
        totals = subtours.running_totals(mixture.flow)
        by_job = 1 - share_outside - totals.job[-1]
        by_time = mixture.offset - network.most_offset * np.diff(share_dropped, prepend=0)
        by_cut = subtours.violations(self._cuts, totals) + by_job[self._cuts.job]
        return float(value), np.concatenate([by_job, by_time, by_cut]), mixture.flow, totals

    def _penalty(self, point: _Point, centre: _Point, home: IntArray) -> tuple[float, Vector]:
        """Its value and gradient. A job's multiplier is free to follow the cost of its time."""
        time_move, cut_move = point.time - centre.time, point.cut - centre.cut
        job_move = point.job - centre.job - self._length * time_move[home]
        reach = REACH * self._margins(centre.time, JOB_MARGIN, self.mean_length)
        job_pull, cut_pull = job_move / reach[home], cut_move / reach[self._cuts.first]
        time_pull = time_move * self.mean_length**2 / (10 * reach)
        value = float(job_pull @ job_move + time_pull @ time_move + cut_pull @ cut_move) / 2
        time_pull -= np.bincount(home, job_pull * self._length, len(time_pull))
        return value, np.concatenate([job_pull, time_pull, cut_pull])

    def _precondition(self, gradient: Vector, home: IntArray) -> Vector:
        """Step in the drops of the time multiplier, and let each job's follow the cost of its time.

        Otherwise a change at the end of the schedule would reach its start only one span an evaluation.
        """
        by = self._split(gradient)
        drops = np.cumsum(by.time + np.bincount(home, by.job * self._length, len(by.time)))
        time = np.cumsum(drops[::-1])[::-1] / (TIME_STIFFNESS * self.mean_length) ** 2
        return np.concatenate([by.job + self._length * time[home], time, by.cut / 2])


def mean_setups(grid: TimeGrid, guess: Timing) -> Vector:
    """For every job, the mean setup time of a sequence."""
    return np.full(len(guess.order), grid.setup_time[guess.changes].mean())


def _smooth_excess(values: Vector, width: float) -> tuple[Vector, Vector]:
    """max(0, value) with its corner rounded off, and its slope."""
    slope = np.clip(0.5 + values / (2 * width), 0, 1)
    return np.where(slope == 1, values, width * slope**2), slope
