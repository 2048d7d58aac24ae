"""A network over time buckets in which rounding errors do not add up along the sequence.

Rounding every duration down loses half a step a job. Here the running time is rounded instead. A length is
`advance` whole buckets and a `remainder`. The remainders add up in an offset, and whenever that reaches a
whole step, the path moves one bucket further: a carry. So each job has two arcs, with and without a carry,
and along a real schedule

    time = step x bucket + offset,    offset = the sum of the remainders so far - step x the carries so far.

The network does not know the offset. Left alone, a shortest path would never carry. But a schedule keeps

    least_offset <= offset <= most_offset    at the end of each span of buckets,

and these constraints are relaxed with multipliers, one for each span. An arc then pays the span's time
multiplier for its remainder, and gets a step's worth back for a carry. What is lost is about one step of
time in all, at any number of jobs.

Two cases widen the limits. A job shorter than a step still advances one bucket, so that the network has no
cycles, and its negative remainder lowers `least_offset`. A wait for a release lasts whole buckets and stops
short, so a path's time may be up to `most_lag` earlier than its schedule's. Costs are taken at the earliest
possible time.

The network ends after `buckets`. A job that ends later is left out of the path, and costs `cost_outside`.
It holds only the schedules below a cutoff, so no job ends so late that it alone would reach that.
"""

from typing import NamedTuple

import numpy as np

from seqbound.bounds._multipliers import Vector
from seqbound.bounds._tardiness.cheap import least_setups
from seqbound.bounds._tardiness.grid import TimeGrid, exact_step
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._numbers import IntArray, total

# The rows of `advance` and `remainder`: a job after a change of family, or after a job of its own.
OPENS, FOLLOWS = 0, 1


class Spans(NamedTuple):
    """Stretches of time of one length, which is no less than a step. The last has no end."""

    length: int
    number: int

    def of(self, times: np.ndarray) -> IntArray:
        return np.clip(times // self.length, 0, self.number - 1).astype(np.int64)


class BucketNetwork(NamedTuple):
    step: int
    buckets: int
    # By bucket: its span. Networks of any step have the same spans, and so take the same multipliers.
    span: IntArray
    least_offset: int
    most_offset: int
    most_lag: int
    # By [OPENS or FOLLOWS, job]. A job's length includes its family's least setup.
    advance: IntArray
    remainder: IntArray
    # By job: the first bucket in which it may end, and the buckets in which due-date order alone decides
    # which jobs of its family may follow it.
    first_end: IntArray
    first_unhurried: IntArray
    last_unhurried: IntArray
    cost_outside: Vector
    # No schedule of interest has a job that alone costs this much.
    cutoff: float
    # By [from family, to family], with the start as the last row. A cost is infinite where there is no arc.
    setup_advance: IntArray
    setup_remainder: IntArray
    setup_cost: Vector
    # By family: the setup cost between two of its jobs.
    follow_cost: Vector
    setups_carry: bool
    has_waits: bool


def lengths(grid: TimeGrid) -> IntArray:
    """Each job's duration with the least setup that can precede it."""
    return grid.duration + least_setups(grid, grid.setup_time)[0][grid.family]


def shortfall(grid: TimeGrid, step: int) -> int:
    """How far the jobs that are shorter than a step can carry a path past its true time."""
    return total(np.maximum(0, step - lengths(grid)))


def bucket_network(
    grid: TimeGrid, step: int, end: int, spans: Spans, cutoff: int, *, is_valid: bool
) -> BucketNetwork:
    """`grid` has exact times. The network reaches the time `end`.

    Unless it `is_valid`, it ignores the shortfall. That gives no bound, but good multipliers on a long step.
    """
    family, families = grid.family, grid.setup_time.shape[1]
    least = least_setups(grid, grid.setup_time)[0]
    own = np.arange(families)
    may_follow = ~grid.forbidden[own, own] & (np.bincount(family) > 1)
    own_setup = np.where(may_follow, grid.setup_time[own, own], least)
    length = grid.duration + np.stack([least, own_setup])[:, family]
    advance = np.maximum(1, length // step)
    is_change = ~grid.forbidden & ~np.eye(families + 1, families, dtype=np.bool_)
    setup_advance, setup_remainder = np.divmod((grid.setup_time - least) * is_change, step)

    has_waits = bool(grid.release.any())
    least_offset = -shortfall(grid, step) if is_valid else 0
    most_offset = step - np.gcd(step, exact_step(grid))
    most_lag = (step + most_offset - least_offset) * has_waits
    buckets = (min(end, grid.horizon) - least_offset) // step + 1
    # A setup that outlasts the network ends the path, which a path may do anyway.
    is_change &= setup_advance < buckets

    longest, latest_release = np.zeros(families, np.int64), grid.release.copy()
    np.maximum.at(longest, family, length[FOLLOWS])
    for members in (family == each for each in own if has_waits):
        latest_release[members] = np.maximum.accumulate(grid.release[members])
    all_released_from = -((least_offset - latest_release - grid.duration) // step)

    outside = grid.weight * np.maximum(0, buckets * step + least_offset - grid.due).astype(float)
    outside += least_setups(grid, grid.setup_cost)[0][family]
    return BucketNetwork(
        step=step,
        buckets=int(buckets),
        span=spans.of(np.arange(buckets) * step),
        least_offset=least_offset,
        most_offset=int(most_offset),
        most_lag=int(most_lag),
        advance=advance,
        remainder=length - advance * step,
        first_end=np.maximum(0, (grid.release + grid.duration - most_offset) // step) * (grid.release > 0),
        first_unhurried=all_released_from * (latest_release > 0),
        last_unhurried=(grid.due - longest[family] - most_offset - most_lag) // step,
        cost_outside=np.where((outside < cutoff) & (end < grid.horizon), outside, np.inf),
        cutoff=float(cutoff),
        setup_advance=setup_advance * is_change,
        setup_remainder=setup_remainder,
        setup_cost=np.where(is_change, grid.setup_cost, np.inf),
        follow_cost=np.where(may_follow, grid.setup_cost[:INITIAL].diagonal(), np.inf),
        setups_carry=bool(setup_remainder.any()),
        has_waits=has_waits,
    )
