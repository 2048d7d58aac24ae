"""With a price on each machine's time in place of its capacity, every job finds its own cheapest route."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.problems._flow_shop import FlowShopData
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel, subroutine

FloatArray = NDArray[np.float64]

# Far more than floating point can lose, as a share of the sums.
ROUNDING = 1e-11


class Prices(NamedTuple):
    """Prices by stage and cell. A cell is `step` long, and the last ones are free."""

    step: int
    rate: FloatArray
    # The price of all time before each cell.
    before: FloatArray


class Routes(NamedTuple):
    """Each job's cheapest route."""

    cost: FloatArray
    # By stage and job.
    start: IntArray
    # By job and cell: its cheapest route that leaves stage 1 in that cell or later. Jobs may share one row.
    onward: FloatArray


class Options(NamedTuple):
    """By stage and cell, one job's best way to leave stage 1 or to enter stage 2 in that cell."""

    cost: FloatArray
    start: IntArray


def prices_of(step: int, rate: FloatArray) -> Prices:
    return Prices(step, rate, step * (np.cumsum(rate, axis=1) - rate))


def rounding_error(prices: Prices, jobs: int) -> float:
    return ROUNDING * jobs * float(prices.before[:, -1].sum() + prices.step * prices.rate.shape[1])


@helper
def price_until(prices: Prices, stage: int, time: int) -> float:
    cell = min(time // prices.step, prices.rate.shape[1] - 1)
    return prices.before[stage, cell] + (time - cell * prices.step) * prices.rate[stage, cell]


@subroutine
def _try_starts(prices: Prices, stage: int, origin: int, duration: int, options: Options) -> None:
    """Offer each cell the start `origin` + step x cell, unless that is negative."""
    step = prices.step
    first = max(0, -(origin // step))
    start = origin + first * step
    opens, closes = start // step, (start + duration) // step
    into_open, into_close = start % step, (start + duration) % step
    open_before, open_rate = prices.before[stage, opens:], prices.rate[stage, opens:]
    close_before, close_rate = prices.before[stage, closes:], prices.rate[stage, closes:]
    costs, starts = options.cost[stage, first:], options.start[stage, first:]
    # Only stage 2 pays for the end time itself.
    end, end_step = float(stage * (start + duration)), float(stage * step)
    for at in range(len(costs)):
        price = close_before[at] + into_close * close_rate[at] - open_before[at] - into_open * open_rate[at]
        cost = price + end + at * end_step
        is_better = cost < costs[at]
        starts[at] = start + at * step if is_better else starts[at]
        costs[at] = cost if is_better else costs[at]


@helper
def _fill_options(prices: Prices, stage: int, duration: int, options: Options) -> None:
    """Within a cell the cost is linear, but for one bend where the job's other end meets a cell's edge."""
    for cell in range(options.cost.shape[1]):
        options.cost[stage, cell] = np.inf
    lead, bend = (duration, duration % prices.step) if stage == 0 else (0, -duration % prices.step)
    tried = -1
    for offset in (0, bend, prices.step - 1):
        if offset != tried:
            _try_starts(prices, stage, offset - lead, duration, options)
        tried = offset


@kernel
def route(data: FlowShopData, prices: Prices, low: int, high: int, options: Options, routes: Routes) -> None:
    """Route jobs `low` to `high`. A job may enter stage 2 anywhere in the cell in which it leaves stage 1."""
    for job in range(low, high):
        for stage in range(2):
            _fill_options(prices, stage, data.second[job] if stage else data.first[job], options)
        row = job % len(routes.onward)
        second = best = np.inf
        enters = best_leaves = best_enters = 0
        for cell in range(options.cost.shape[1] - 1, -1, -1):
            if options.cost[1, cell] <= second:
                second, enters = options.cost[1, cell], cell
            if options.cost[0, cell] + second <= best:
                best, best_leaves, best_enters = options.cost[0, cell] + second, cell, enters
            routes.onward[row, cell] = best
        routes.cost[job] = best
        routes.start[0, job] = options.start[0, best_leaves]
        routes.start[1, job] = options.start[1, best_enters]


@kernel
def add_usage(
    data: FlowShopData, step: int, start: IntArray, group: IntArray, place: FloatArray, usage: FloatArray
) -> None:
    """Add each job's machine time to `usage[group, stage, knot]`, shared between the knots around each cell.

    `place` gives a cell's position among the knots, and ends with the last cell that has a price.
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
