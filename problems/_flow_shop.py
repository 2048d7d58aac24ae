"""A two-stage flow shop: one machine, then identical parallel ones."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from seqbound.problems._changeovers import as_list
from seqbound.problems._clock import Clock
from seqbound.problems._core import Core, Row, Schedule
from seqbound.problems._errors import InfeasibleSchedule, InputError
from seqbound.problems._features import Feature, present
from seqbound.problems._inputs import Names, Numbers
from seqbound.problems._instance import REQUIRED, Instance
from seqbound.problems._numbers import IntArray, exact, total


class FlowShopData(NamedTuple):
    """Scaled durations at each stage, and the stage-2 machines that can be used: at most one a job."""

    first: IntArray
    second: IntArray
    machines: int


@dataclass(eq=False, kw_only=True)
class FlowShopCore(Core[FlowShopData]):
    problem = "flow-shop"
    assignment_key = "machine"

    stage_2_machines: int

    def _cost(self, order: list[int], assignment: list[int] | None) -> Schedule:
        arrivals = list(accumulate(self.data.first[order].tolist()))
        durations = self.data.second[order].tolist()
        if assignment is None:
            assignment = self._first_free_machines(arrivals, durations)
        free: dict[int, int] = {}
        ends = []
        for job, arrival, duration, machine in zip(order, arrivals, durations, assignment, strict=True):
            if not 0 <= machine < self.stage_2_machines:
                raise InfeasibleSchedule(
                    f"job {self.ids[job]!r} is on machine {machine + 1}, "
                    f"but stage 2 has {self.stage_2_machines}"
                )
            free[machine] = max(free.get(machine, 0), arrival) + duration
            ends.append(free[machine])
        return Schedule(order, sum(ends), ends, assignment)

    def _first_free_machines(self, arrivals: list[int], durations: list[int]) -> list[int]:
        """Each job takes the machine that is free first. Some optimal schedule is built this way."""
        machines = [(0, machine) for machine in range(self.data.machines)]
        chosen = []
        for arrival, duration in zip(arrivals, durations, strict=True):
            free, machine = machines[0]
            heapq.heapreplace(machines, (max(free, arrival) + duration, machine))
            chosen.append(machine)
        return chosen

    def rows(self, schedule: Schedule) -> list[Row]:
        first, second = self.data.first.tolist(), self.data.second.tolist()
        rows, time = [], 0
        for job, end, machine in zip(schedule.order, schedule.end, schedule.assignment or (), strict=True):
            rows.append(self._row(job, time, time + first[job]) | {"stage": 1, "machine": 1})
            rows.append(self._row(job, end - second[job], end) | {"stage": 2, "machine": machine + 1})
            time += first[job]
        return rows


class FlowShop(Instance):
    """One machine, then m identical ones. Minimise the sum of the stage-2 end times.

    Args:
        durations: A pair for each job: its time at stage 1 and at stage 2.
        machines: `[1, m]`. The default is `[1, 2]`.
        ids: The jobs' names. The default is "1" to "n".
    """

    problem = "flow-shop"
    _job_keys = {"durations": REQUIRED}
    _keys = ("machines",)
    _core: FlowShopCore

    def __init__(
        self,
        durations: Sequence[Numbers] | Numbers,
        *,
        machines: Sequence[int] | None = None,
        ids: Names | None = None,
        name: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(durations, ids, name)
        counts = list(as_list((1, 2) if machines is None else machines, "machines"))
        are_whole = all(isinstance(count, int | np.integer) and count is not True for count in counts)
        if len(counts) != 2 or not are_whole or counts[0] != 1 or counts[1] < 1:
            raise InputError(f"machines: expected [1, m] with a whole m of at least 1, found {counts!r:.40}")
        self.machines = (1, int(counts[1]))
        flat: list[Any] = []
        for job, pair in zip(self.ids, as_list(durations, "durations"), strict=True):
            if len(as_list(pair, f"job {job!r}, durations")) != 2:
                raise InputError(
                    f"job {job!r}, durations: has {len(pair)} entries, expected one for each of 2 stages"
                )
            flat.extend(pair)
        read = exact(flat, lambda at: f"job {self.ids[at // 2]!r}, duration at stage {at % 2 + 1}")
        time = read.denominator
        first, second = (read.numerators[stage::2].copy() for stage in range(2))
        data = FlowShopData(first, second, min(self.machines[1], len(self)))
        horizon = total(read.numerators)
        self._core = FlowShopCore(
            ids=self.ids,
            data=data,
            time_scale=time,
            cost_scale=time,
            horizon=horizon,
            worst_cost=len(self) * horizon,
            features=present(
                {
                    Feature.TIME_DEPENDENT_COSTS: True,
                    Feature.OTHER_THAN_TWO_MACHINES_AT_STAGE_2: self.machines[1] != 2,
                }
            ),
            stage_2_machines=self.machines[1],
            clock=clock,
        )
        self._core.refuse_overflow(horizon, may_be_infeasible=False)

    def _own_keys(self) -> dict[str, Any]:
        return {"machines": list(self.machines)}

    def _job_dicts(self, number: Any) -> list[dict[str, Any]]:
        pairs = zip(self._core.data.first.tolist(), self._core.data.second.tolist(), strict=True)
        return [
            {"id": job, "durations": [number(value, self._core.time_scale) for value in pair]}
            for job, pair in zip(self.ids, pairs, strict=True)
        ]
