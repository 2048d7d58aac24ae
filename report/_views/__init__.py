"""What each problem shows of a schedule. The writers and charts know only `View`."""

from seqbound.hybrid._outcome import Outcome
from seqbound.problems._core import core
from seqbound.problems._several_machines import SeveralMachinesCore
from seqbound.report._views.family_earliness import FamilyEarlinessView
from seqbound.report._views.flow_shop import FlowShopView
from seqbound.report._views.period_cost import PeriodCostView
from seqbound.report._views.several_machines import SeveralMachinesView
from seqbound.report._views.tardiness import TardinessView
from seqbound.report._views.view import View

_VIEWS: dict[str, type[View]] = {
    "tardiness": TardinessView,
    "period-cost": PeriodCostView,
    "family-earliness": FamilyEarlinessView,
    "flow-shop": FlowShopView,
}


def view_of(outcome: Outcome) -> View:
    if isinstance(core(outcome.instance), SeveralMachinesCore):
        return _VIEWS.get(outcome.problem, SeveralMachinesView)(outcome)
    return _VIEWS[outcome.problem](outcome)
