"""A small problem with several machines and optional jobs, which only the tests have."""

from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from seqbound.problems._changeovers import INITIAL, Changeovers
from seqbound.problems._features import Feature
from seqbound.problems._instance import REQUIRED, Instance
from seqbound.problems._several_machines import Operation, SeveralMachinesCore


class LinesData(NamedTuple):
    duration: np.ndarray
    skip_cost: np.ndarray


class LinesCore(SeveralMachinesCore[LinesData]):
    problem = "lines"

    def _timed(self, machine, jobs):
        operations, time, family = [], 0, INITIAL
        for job in jobs:
            setup = int(self.changeovers.time.numerators[family, self.changeovers.family[job]])
            start, family = time + setup, self.changeovers.family[job]
            time = start + int(self.data.duration[job])
            operations.append(Operation(job, machine, setup, start, time))
        return operations

    def _parts(self, operations, skipped):
        completion = sum(each.end for each in operations)
        return {"completion": completion, "skip": int(self.data.skip_cost[skipped].sum())}


class Lines(Instance):
    """Identical machines and whole numbers. Minimise the sum of the end times, plus the skip costs."""

    problem = "lines"
    _job_keys = {"duration": REQUIRED, "skip_cost": None, "family": None}
    _keys = ("machines", "families", "setup_time")

    def __init__(
        self, duration, skip_cost, machines, ids=None, family=None, families=None, setup_time=None, name=None
    ):
        super().__init__(duration, ids, name)
        durations, skip_costs = self._column("duration", duration), self._column("skip_cost", skip_cost)
        self._core = LinesCore(
            ids=self.ids,
            data=LinesData(durations.numerators, skip_costs.numerators),
            time_scale=1,
            cost_scale=1,
            horizon=10**4,
            worst_cost=10**6,
            features=Feature.NONE,
            optional=frozenset(np.flatnonzero(~skip_costs.absent).tolist()),
            changeovers=Changeovers(self.ids, family, families, setup_time, None),
            machines=tuple(machines),
        )

    def _own_keys(self):
        return {"machines": list(self._core.machines)}


def five_jobs():
    return Lines(
        [2, 3, 4, 9, 1],
        [None, None, None, 5, 20],
        ["North", "=South"],
        ids=["A", "B", "C", "<i>D", "E"],
        family=["red", "blue", "red", "blue", "blue"],
        families=["red", "blue"],
        setup_time={"initial": [1, 2]},
    )


def every_plan(jobs):
    """A sequence for each of two machines, with any jobs left out."""
    for count in range(jobs + 1):
        for order, cut in product(permutations(range(jobs), count), range(count + 1)):
            yield order[:cut], order[cut:]
