"""What the annealing works on: tables of the instance, and a schedule that may break rules for a penalty."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData, cheapest_periods, timing_cost

Floats = NDArray[np.float64]

FOLLOWERS = 12
# Entries of `PeriodWalk.totals`. A broken rule is a forbidden changeover or a job before its release.
COST, BROKEN_RULES, OVERLOAD, BEST_COST = range(4)


class MoveTables(NamedTuple):
    """Job n stands for both ends of the sequence: its row is the start, and its column costs nothing."""

    # [from, to], infinite where forbidden.
    arc_cost: NDArray[np.float32]
    # [from, to]: the setup and the job after it.
    arc_load: IntArray
    # [job, period]: holding or delay cost, above that of the job's best period.
    regret: NDArray[np.float32]
    # [job, rank]: the jobs that follow it most cheaply.
    followers: IntArray
    # The cost difference between good choices, and the time a job takes. They scale all the settings.
    typical_cost: float
    typical_load: float
    dearest_arc: float


class PeriodWalk(NamedTuple):
    """Jobs are at positions 1 to n, between two copies of job n."""

    order: IntArray
    period: IntArray
    position: IntArray
    # For each period, the time used less its capacity.
    excess: IntArray
    # The penalty for a unit of overload in each period, then that for a broken rule.
    penalty_weight: Floats
    totals: IntArray
    best_order: IntArray
    # The move under trial, as rows of (position, new predecessor, new period).
    changes: IntArray
    spare: IntArray


def tables_of(data: PeriodCostData) -> MoveTables:
    jobs, count = len(data.duration), len(data.capacity)
    arc_cost = np.zeros((jobs + 1, jobs + 1), np.float32)
    arc_cost[:, :jobs] = data.setup_cost
    arc_cost[:, :jobs][data.forbidden] = np.inf
    arc_load = np.zeros((jobs + 1, jobs + 1), np.int64)
    np.add(data.setup_time, data.duration, out=arc_load[:, :jobs])
    cost, ideal = timing_cost(data, np.arange(jobs)[:, None], np.arange(count)), cheapest_periods(data)
    regret = np.zeros((jobs + 1, count), np.float32)
    regret[:jobs] = np.maximum(cost - cost[np.arange(jobs), ideal][:, None], 0)
    rate = float(data.holding_cost.mean() + data.delay_cost.mean()) / 2
    typical_load = float(arc_load[:, :jobs].mean()) or 1.0
    followers, spread = _followers(data, arc_cost, regret, ideal, (rate or 1e-3) / typical_load)
    dearest = float(data.setup_cost.max(where=~data.forbidden, initial=0))
    return MoveTables(
        arc_cost, arc_load, regret, followers, (spread + rate) / 2 or 1.0, typical_load, dearest
    )


def _followers(
    data: PeriodCostData,
    arc_cost: NDArray[np.float32],
    regret: NDArray[np.float32],
    ideal: IntArray,
    time_weight: float,
) -> tuple[IntArray, float]:
    """Rank by the setup, and by what it costs the two jobs to meet. Also the mean step between the best."""
    jobs = len(ideal)
    to_meet = regret[:, ideal]
    to_meet[:jobs] = np.minimum(to_meet[:jobs], to_meet[:jobs].T)
    to_meet[jobs] = regret[:jobs, 0]
    score = arc_cost[:, :jobs] + to_meet + np.multiply(data.setup_time, time_weight, dtype=np.float32)
    np.fill_diagonal(score, np.inf)
    kept = min(FOLLOWERS, jobs)
    followers = np.argpartition(score, kept - 1, axis=1)[:, :kept].copy()
    best = np.sort(np.take_along_axis(score, followers, axis=1), axis=1)[:, :3]
    best = best[np.isfinite(best[:, -1])]
    return followers, float((best[:, -1] - best[:, 0]).mean()) / 2 if len(best) else 0.0


def start_walk(
    data: PeriodCostData, tables: MoveTables, order: IntArray, periods: IntArray, ceiling: int
) -> PeriodWalk:
    """A walk from a schedule. It will remember the best feasible sequence that costs less than `ceiling`."""
    jobs, count = len(order), len(data.capacity)
    padded = np.concatenate(([jobs], order, [jobs]))
    arcs = padded[:jobs], order
    excess = -data.capacity
    np.add.at(excess, periods, tables.arc_load[arcs])
    cost = data.setup_cost[arcs].sum() + timing_cost(data, order, periods).sum()
    broken = data.forbidden[arcs].sum() + (periods < data.release[order]).sum()
    overload = np.maximum(excess, 0).sum()
    penalty_weight = np.full(count + 1, 4 * tables.typical_cost / tables.typical_load)
    penalty_weight[-1] = tables.dearest_arc + 4 * tables.typical_cost
    return PeriodWalk(
        order=padded,
        period=np.concatenate(([0], periods, [count - 1])),
        position=np.argsort(order) + 1,
        excess=excess,
        penalty_weight=penalty_weight,
        totals=np.array([cost, broken, overload, ceiling if broken or overload else cost], np.int64),
        best_order=order.copy(),
        changes=np.zeros((jobs + 2, 3), np.int64),
        spare=np.zeros(jobs + 2, np.int64),
    )
