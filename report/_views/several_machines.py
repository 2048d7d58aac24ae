"""A sequence for each machine, and the jobs that are left out."""

from functools import cached_property

import numpy as np

from seqbound.hybrid._outcome import Outcome
from seqbound.problems._core import core
from seqbound.problems._errors import counted
from seqbound.problems._numbers import total
from seqbound.problems._several_machines import SeveralMachinesCore
from seqbound.report._views.parts import Bars, Column, Fact, Gantt
from seqbound.report._views.view import Data, View


class SeveralMachinesView(View[Data]):
    goal = "cost"
    definition = "The cost is the sum of the objective's terms."
    # A bare order of the jobs is no plan for several machines.
    has_baselines = False

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        checker = core(self.instance)
        assert isinstance(checker, SeveralMachinesCore)
        operations = checker.operations(self.schedule)
        self.machines = checker.machines
        self.setup = np.array([each.setup for each in operations], np.int64)
        self.start = np.array([each.start for each in operations], np.int64)

    @cached_property
    def table(self) -> list[Column]:
        return [
            *self.job_columns(self.positions),
            Column("machine", "Machine", [self.machines[at] for at in self.assignment], "text"),
            *self.family_columns(),
            self.length_column("setup", "Setup", self.setup),
            *self.start_and_end_columns(self.start, self.end),
        ]

    def facts(self) -> list[Fact]:
        facts = []
        if (skipped := self.outcome.skipped) is not None and core(self.instance).optional:
            facts.append(Fact("Jobs left out", f"{len(skipped):,} of {len(self.instance):,}"))
        if len(self.order):
            setups = counted((self.setup > 0).sum(), "setup")
            facts += [Fact("Setup time", self.duration(total(self.setup)), setups), self.finish_fact()]
        return facts

    @cached_property
    def gantt(self) -> Gantt:
        setup, start, end = map(self.times, (self.setup, self.start, self.end))
        group = self.family if self.families else self.assignment
        return Gantt(
            jobs=self.outcome.sequence,
            machines=self.machines,
            groups=self.families or self.machines,
            bars=Bars(self.positions, self.assignment, group, setup, start, end),
        )
