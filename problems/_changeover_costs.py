"""Sequencing where the only costs are changeovers: a plain table, and the instances that amount to one."""

from typing import NamedTuple

from seqbound.problems._core import core
from seqbound.problems._features import TARDINESS, Feature
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.problems._tardiness import Tardiness

# With every weight 0, durations, setup times and releases change no cost and forbid nothing.
CHANGEOVERS_ALONE = TARDINESS.without(Feature.TIME_DEPENDENT_COSTS)


class ChangeoverCosts(NamedTuple):
    """Tables by [from family, to family], whose last row is the start, and each job's family.

    No cost is negative, and no sequence costs 2**53 or more.
    """

    cost: IntArray
    forbidden: BoolArray
    family: IntArray


def setup_costs_of(instance: Tardiness) -> ChangeoverCosts:
    data = core(instance).data
    return ChangeoverCosts(cost=data.setup_cost, forbidden=data.forbidden, family=data.family)
