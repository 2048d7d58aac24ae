"""A quick bound: give every job a successor, at the cost of the setup and of meeting it."""

import numpy as np

from seqbound.bounds._period_cost.cheap import period_costs
from seqbound.problems import PeriodCost
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData, cheapest_periods
from seqbound.runtime import _stopwatch

NAME = "assignment"
# The assignment solver cannot be paused, and its sums must be exact in floating point.
MOST_JOBS, MOST_COST = 1500, 2**40


def bound(instance: PeriodCost) -> int:
    """Each job has two neighbours, so costs are doubled and each pair pays for moving one of its jobs."""
    data, jobs = core(instance).data, len(instance)
    if jobs > MOST_JOBS or core(instance).worst_cost > MOST_COST:
        return 0
    with _stopwatch.paused():
        from scipy.optimize import linear_sum_assignment

    multiplier = int(data.holding_cost.mean() + data.delay_cost.mean())
    doubled = np.zeros((jobs + 1, jobs + 1))
    doubled[:, :jobs] = 2 * data.setup_cost
    doubled[:jobs, :jobs] += _cost_to_meet(data, multiplier)
    doubled[:, :jobs][data.forbidden] = np.inf
    np.fill_diagonal(doubled, np.inf)
    try:
        pairs = linear_sum_assignment(doubled)
    except ValueError:
        return core(instance).worst_cost + 1
    return period_costs(data) + (int(doubled[pairs].sum()) - multiplier * (len(data.capacity) - 1) + 1) // 2


def _cost_to_meet(data: PeriodCostData, multiplier: int) -> IntArray:
    """By [job, next job]: the least that it costs to bridge the gap between their best periods.

    Backwards, one of them must move. Forwards, the machine may also go on to a later period. Each such step
    costs `multiplier`, and no sequence takes more of them than there are periods after the first.
    """
    best = cheapest_periods(data)
    later = data.delay_cost
    earlier = np.where(best > data.release, data.holding_cost, max(multiplier, later.max()))
    gap = best - best[:, None]
    forwards = np.minimum(np.minimum(later[:, None], earlier), multiplier)
    return np.where(gap > 0, forwards, -np.minimum(earlier[:, None], later)) * gap
