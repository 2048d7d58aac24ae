"""What the views of all problems share."""

from abc import ABC, abstractmethod
from datetime import datetime
from functools import cached_property
from typing import Any, Generic, TypeVar, cast

import numpy as np

from seqbound.data._claims import Claim
from seqbound.hybrid._claims import checked
from seqbound.hybrid._outcome import Outcome
from seqbound.problems._core import Schedule, core
from seqbound.problems._numbers import BoolArray, IntArray, plain
from seqbound.report._text import amount, moment
from seqbound.report._views.parts import Column, Fact, Gantt, Times

_SHORT_UNITS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d", "weeks": "wk"}
Data = TypeVar("Data", covariant=True)


class View(ABC, Generic[Data]):
    """An outcome in a planner's terms. Without a schedule, `table` has its columns and no rows."""

    # The objective's name in running text, and its definition.
    goal: str
    definition: str
    has_baselines = True

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.instance = outcome, outcome.instance
        # `view_of` picks the view by the problem, which fixes the type of the data.
        self.data = cast(Data, core(self.instance).data)
        self.clock = clock = core(self.instance).clock
        self.unit = _SHORT_UNITS.get(clock.unit, clock.unit) if clock else ""
        self.is_dated = clock is not None and clock.start is not None
        schedule = Schedule([], 0, [])
        if outcome.objective is not None:
            schedule = checked(self.instance, Claim(tuple(outcome.sequence), list(outcome.schedule)))
        # Scaled integers along the sequence, so that differences are exact.
        self.schedule, self.cost = schedule, schedule.cost
        self.order = np.array(schedule.order, np.int64)
        self.end = np.array(schedule.end, np.int64)
        self.assignment = np.array(schedule.assignment or (), np.int64)
        self.positions = np.arange(len(self.order))
        tables = core(self.instance).changeovers
        self.families = (tables.families if tables else None) or ()
        self.family = tables.family[self.order] if tables and self.families else np.zeros_like(self.order)

    @property
    @abstractmethod
    def table(self) -> list[Column]:
        """The job table, with one row for each row of the result's schedule."""

    @property
    @abstractmethod
    def gantt(self) -> Gantt: ...

    @abstractmethod
    def facts(self) -> list[Fact]:
        """The few figures that head the plan, after the objective."""

    @cached_property
    def table_of_all_jobs(self) -> list[Column]:
        """`table`, and then a row for each job left out, which is empty but for its name."""
        if not core(self.instance).optional:
            return self.table
        skipped = self.outcome.skipped or []
        columns = [
            column._replace(
                values=[*column.values, *(skipped if column.key == "job" else [None] * len(skipped))]
            )
            for column in self.table
        ]
        marks = [None] * len(self.order) + ["yes"] * len(skipped)
        return [*columns, Column("skipped", "Left out", marks, "text")]

    @cached_property
    def late_rows(self) -> BoolArray:
        """Which rows of the table are late jobs."""
        return np.zeros(len(self.outcome.schedule), np.bool_)

    def due_date_order(self) -> IntArray | None:
        """The jobs by earliest due date, if the problem has due dates."""
        return None

    def times(self, scaled: IntArray) -> Times:
        return scaled / core(self.instance).time_scale

    def duration(self, scaled: int) -> str:
        return f"{amount(core(self.instance).plain_time(int(scaled)))} {self.unit}".strip()

    def date(self, time: float, *, is_end: bool = False) -> datetime | None:
        return self.clock.date(time, is_end=is_end) if self.clock else None

    def finish_fact(self) -> Fact:
        last = int(self.end.max())
        if date := self.date(core(self.instance).plain_time(last), is_end=last > 0):
            return Fact("Last job ends", moment(date), f"after {self.duration(last)} of working time")
        return Fact("Last job ends", self.duration(last), "from the start")

    def length_column(self, key: str, title: str, scaled: IntArray) -> Column:
        return Column(key, self.with_unit(title), self._plain(scaled, core(self.instance).time_scale))

    def cost_column(self, key: str, title: str, scaled: IntArray) -> Column:
        return Column(key, title, self._plain(scaled, core(self.instance).cost_scale))

    def time_columns(self, key: str, title: str, scaled: IntArray, is_end: Any) -> list[Column]:
        """A point in time as a number, and as a date where there is a calendar: people then see the date."""
        numbers = self.length_column(key, title, scaled)
        if not self.is_dated:
            return [numbers]
        ends = np.broadcast_to(is_end, scaled.shape).tolist()
        dates = [self.date(time, is_end=end) for time, end in zip(numbers.values, ends, strict=True)]
        return [numbers._replace(title=None), Column(f"{key}_date", title, dates, "date")]

    def start_and_end_columns(self, start: IntArray, end: IntArray) -> list[Column]:
        return [
            *self.time_columns("start", "Start", start, False),
            *self.time_columns("end", "End", end, end > start),
        ]

    def job_columns(self, positions: IntArray) -> list[Column]:
        sequence = self.outcome.sequence
        return [
            Column("position", "No.", (positions + 1).tolist()),
            Column("job", "Job", [sequence[at] for at in positions.tolist()], "text"),
        ]

    def family_columns(self) -> list[Column]:
        if not self.families:
            return []
        return [Column("family", "Family", [self.families[at] for at in self.family], "text")]

    def with_unit(self, title: str) -> str:
        return f"{title} ({self.unit})" if self.unit else title

    @staticmethod
    def _plain(scaled: IntArray, scale: int) -> list[Any]:
        return [plain(value, scale) for value in scaled.tolist()]
