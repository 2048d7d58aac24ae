"""A bound without compiled code: each job in its best period, and each changeover at its cheapest."""

import numpy as np

from seqbound.problems import PeriodCost
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._period_cost import PeriodCostData, cheapest_periods, timing_cost


def bound(instance: PeriodCost) -> int:
    return min(period_costs(core(instance).data) + _setup_costs(instance), core(instance).worst_cost)


def period_costs(data: PeriodCostData) -> int:
    return int(timing_cost(data, np.arange(len(data.due)), cheapest_periods(data)).sum())


def _setup_costs(instance: PeriodCost) -> int:
    """Every job is entered once, and every family from outside. All but the last job are left once."""
    data = core(instance).data
    dearest = data.setup_cost.max()
    cost = np.where(data.forbidden, dearest, data.setup_cost)
    np.fill_diagonal(cost, dearest)
    entering = cost.min(axis=0)
    cost -= entering
    leaving = cost.min(axis=1)
    return int(entering.sum() + max(leaving.sum() - leaving[:-1].max(), _openings(instance, cost)))


def _openings(instance: PeriodCost, cost: IntArray) -> int:
    changeovers = core(instance).changeovers
    assert changeovers is not None
    family, dearest = changeovers.family, cost.max()
    from_outside = cost.min(axis=0, where=np.append(family, -1)[:, None] != family, initial=dearest)
    least = np.full(family.max() + 1, dearest)
    np.minimum.at(least, family, from_outside)
    return int(least[np.unique(family)].sum())
