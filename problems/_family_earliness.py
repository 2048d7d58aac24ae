"""Job families: makespan plus the largest weighted earliness."""

from typing import NamedTuple

import numpy as np

from seqbound.problems._changeovers import Changeovers, dead_end
from seqbound.problems._clock import Clock
from seqbound.problems._core import OneMachineCore, Schedule
from seqbound.problems._errors import InputError
from seqbound.problems._features import Feature, present
from seqbound.problems._inputs import Names, Numbers, SetupTable
from seqbound.problems._instance import REQUIRED, Instance
from seqbound.problems._numbers import BoolArray, IntArray, common_scale, total


class FamilyEarlinessData(NamedTuple):
    """Scaled integers. Cost = makespan_weight x makespan + max of weight x earliness.

    The tables are indexed [from family, to family]. Their last row is the start and their diagonal is 0.
    """

    duration: IntArray
    due: IntArray
    weight: IntArray
    family: IntArray
    setup_time: IntArray
    forbidden: BoolArray
    makespan_weight: int


def earliest_ends(data: FamilyEarlinessData, earliness: int) -> IntArray:
    """When each job may end, if its weighted earliness is to be at most `earliness`."""
    return np.where(data.weight > 0, np.maximum(0, data.due - earliness // np.maximum(data.weight, 1)), 0)


def most_earliness(data: FamilyEarlinessData) -> int:
    """No schedule has a larger weighted earliness."""
    return max(0, int((data.weight * (data.due - data.duration)).max()))


class FamilyEarlinessCore(OneMachineCore[FamilyEarlinessData]):
    problem = "family-earliness"

    def _cost(self, order: list[int], assignment: list[int] | None) -> Schedule:
        data = self.data
        columns = (data.duration, data.due, data.weight)
        time = earliness = 0
        ends = []
        for setup, duration, due, weight in zip(
            data.setup_time[self._changes(order)].tolist(),
            *(column[order].tolist() for column in columns),
            strict=True,
        ):
            time += setup + duration
            earliness = max(earliness, weight * (due - time))
            ends.append(time)
        makespan = data.makespan_weight * time
        return Schedule(
            order, makespan + earliness, ends, parts={"makespan": makespan, "earliness": earliness}
        )

    def obstacle(self) -> str | None:
        return dead_end(self.ids, self.data.family, self.data.forbidden)


class FamilyEarliness(Instance):
    """One machine that never idles. Minimise makespan + the largest weight x max(0, due - end).

    A setup runs before the first job and at each change of family.

    Args:
        duration: One number for each job, like `due` and `weight` (default 1).
        ids: The jobs' names. The default is "1" to "n".
        family: Each job's family, one of `families`.
        families: The entries of `setup_time`.
        setup_time: `{"initial": [...]}` with one setup for each family, and optionally a `"matrix"`.
    """

    problem = "family-earliness"
    _job_keys = {"duration": REQUIRED, "due": REQUIRED, "weight": 1, "family": None}
    _keys = ("families", "setup_time")
    _core: FamilyEarlinessCore

    def __init__(
        self,
        duration: Numbers,
        due: Numbers,
        *,
        weight: Numbers | None = None,
        ids: Names | None = None,
        family: Names | None = None,
        families: Names | None = None,
        setup_time: SetupTable | None = None,
        name: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(duration, ids, name)
        durations, dues = self._column("duration", duration), self._column("due", due, signed=True)
        weights = self._column("weight", weight)
        tables = Changeovers(self.ids, family, families, setup_time, None)
        for index in np.flatnonzero(tables.time.numerators.diagonal() | tables.forbidden.diagonal())[:1]:
            raise InputError(
                f"setup_time.matrix, from {tables.labels[index]!r} to itself: must be 0, "
                "since family-earliness has setups only where the family changes"
            )
        time = common_scale(durations, dues, tables.time)
        data = FamilyEarlinessData(
            duration=durations.scaled(time, "duration"),
            due=dues.scaled(time, "due"),
            weight=weights.numerators,
            family=tables.family,
            setup_time=tables.time.scaled(time, "setup_time"),
            forbidden=tables.forbidden,
            makespan_weight=weights.denominator,
        )
        horizon = total(data.duration) + total(data.setup_time.max(axis=0)[data.family])
        span = horizon + int(np.abs(data.due).max())
        self._core = FamilyEarlinessCore(
            ids=self.ids,
            data=data,
            time_scale=time,
            cost_scale=time * weights.denominator,
            horizon=horizon,
            worst_cost=(data.makespan_weight + int(data.weight.max())) * span,
            features=present(
                {
                    Feature.SETUP_TIMES: data.setup_time.any(),
                    Feature.FORBIDDEN_CHANGEOVERS: data.forbidden.any(),
                    Feature.TIME_DEPENDENT_COSTS: True,
                }
            ),
            changeovers=tables,
            clock=clock,
        )
        self._core.refuse_overflow(span, may_be_infeasible=bool(data.forbidden.any()))
