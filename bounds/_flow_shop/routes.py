"""The subproblem of the flow shop's Lagrangian: each job's cheapest route, alone in the shop.

Each unit of machine time is charged at its multiplier, which is constant within a cell of `step` time units.
A route is a start s1 at stage 1 and a start s2 >= s1 + first at stage 2. It costs

    s2 + second + charge(stage 1, s1, s1 + first) + charge(stage 2, s2, s2 + second)

For each cell we find the cheapest way to leave stage 1 in it, and to enter stage 2 in it. One backward pass
pairs each leaving cell with the cheapest entry in that cell or later. Within one cell the entry may precede
the exit. That only adds routes, so the least cost stays a lower bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.problems._flow_shop import FlowShopData
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel, subroutine

FloatArray = NDArray[np.float64]

# Far more than floating point can lose, as a share of the sums.
ROUNDING = 1e-11


class TimeMultipliers(NamedTuple):
    """`rate` is the multiplier by stage and cell. A cell is `step` long, and the last ones have rate 0."""

    step: int
    rate: FloatArray
    # The charge for all time before each cell.
    before: FloatArray


class Routes(NamedTuple):
    """Each job's cheapest route."""

    cost: FloatArray
    # By stage and job.
    start: IntArray
    # By job and cell: its cheapest route that leaves stage 1 in that cell or later. Jobs may share one row.
    onward: FloatArray


class StageStarts(NamedTuple):
    """By stage and cell, one job's best way to leave stage 1 or to enter stage 2 in that cell."""

    cost: FloatArray
    start: IntArray


def multipliers_of(step: int, rate: FloatArray) -> TimeMultipliers:
    return TimeMultipliers(step, rate, step * (np.cumsum(rate, axis=1) - rate))


def rounding_error(multipliers: TimeMultipliers, jobs: int) -> float:
    return (
        ROUNDING
        * jobs
        * float(multipliers.before[:, -1].sum() + multipliers.step * multipliers.rate.shape[1])
    )


@helper
def charge_until(multipliers: TimeMultipliers, stage: int, time: int) -> float:
    cell = min(time // multipliers.step, multipliers.rate.shape[1] - 1)
    return multipliers.before[stage, cell] + (time - cell * multipliers.step) * multipliers.rate[stage, cell]


@subroutine
def _try_starts(
    multipliers: TimeMultipliers, stage: int, origin: int, duration: int, best_starts: StageStarts
) -> None:
    """Offer each cell the start `origin` + step x cell, unless that is negative."""
    step = multipliers.step
    first = max(0, -(origin // step))
    start = origin + first * step
    opens, closes = start // step, (start + duration) // step
    into_open, into_close = start % step, (start + duration) % step
    open_before, open_rate = multipliers.before[stage, opens:], multipliers.rate[stage, opens:]
    close_before, close_rate = multipliers.before[stage, closes:], multipliers.rate[stage, closes:]
    costs, starts = best_starts.cost[stage, first:], best_starts.start[stage, first:]
    # Only stage 2 pays for the end time itself.
    end, end_step = float(stage * (start + duration)), float(stage * step)
    for at in range(len(costs)):
        charge = close_before[at] + into_close * close_rate[at] - open_before[at] - into_open * open_rate[at]
        cost = charge + end + at * end_step
        is_better = cost < costs[at]
        starts[at] = start + at * step if is_better else starts[at]
        costs[at] = cost if is_better else costs[at]


@helper
def _fill_starts(multipliers: TimeMultipliers, stage: int, duration: int, best_starts: StageStarts) -> None:
    """Within a cell the cost is linear, but for one bend where the job's other end meets a cell's edge."""
    for cell in range(best_starts.cost.shape[1]):
        best_starts.cost[stage, cell] = np.inf
    lead, bend = (duration, duration % multipliers.step) if stage == 0 else (0, -duration % multipliers.step)
    tried = -1
    for offset in (0, bend, multipliers.step - 1):
        if offset != tried:
            _try_starts(multipliers, stage, offset - lead, duration, best_starts)
        tried = offset


@kernel
def route(
    data: FlowShopData,
    multipliers: TimeMultipliers,
    low: int,
    high: int,
    best_starts: StageStarts,
    routes: Routes,
) -> None:
    """Route jobs `low` to `high`. A job may enter stage 2 anywhere in the cell in which it leaves stage 1."""
    for job in range(low, high):
        for stage in range(2):
            _fill_starts(multipliers, stage, data.second[job] if stage else data.first[job], best_starts)
        row = job % len(routes.onward)
        second = best = np.inf
        enters = best_leaves = best_enters = 0
        for cell in range(best_starts.cost.shape[1] - 1, -1, -1):
            if best_starts.cost[1, cell] <= second:
                second, enters = best_starts.cost[1, cell], cell
            if best_starts.cost[0, cell] + second <= best:
                best, best_leaves, best_enters = best_starts.cost[0, cell] + second, cell, enters
            routes.onward[row, cell] = best
        routes.cost[job] = best
        routes.start[0, job] = best_starts.start[0, best_leaves]
        routes.start[1, job] = best_starts.start[1, best_enters]


@kernel
def add_usage(
    data: FlowShopData, step: int, start: IntArray, group: IntArray, place: FloatArray, usage: FloatArray
) -> None:
    """Add each job's machine time to `usage[group, stage, knot]`, shared between the knots around each cell.

    `place` gives a cell's position among the knots, and ends with the last cell that has a multiplier.
    """
    for job in range(len(group)):
        for stage in range(2):
            time = start[stage, job]
            end = min(time + (data.second[job] if stage else data.first[job]), len(place) * step)
            while time < end:
                cell = time // step
                length = min(end, (cell + 1) * step) - time
                knot = int(place[cell])
                usage[group[job], stage, knot] += length * (knot + 1 - place[cell])
                usage[group[job], stage, knot + 1] += length * (place[cell] - knot)
                time += length
