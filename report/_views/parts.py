"""The pieces in which a view describes a schedule. Times are in the user's units."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.problems._numbers import BoolArray, IntArray

Times = NDArray[np.float64]


class Column(NamedTuple):
    """A column of the job table: `key` heads it for programs, `title` for people (None: they skip it)."""

    key: str
    title: str | None
    values: Sequence[Any]
    kind: Literal["text", "number", "date"] = "number"


class Fact(NamedTuple):
    label: str
    value: str
    remark: str = ""


class Bars(NamedTuple):
    """Work on a machine. `position` is the job's place in the sequence, from 0; a setup ends at `start`."""

    position: IntArray
    machine: IntArray
    group: IntArray
    setup: Times
    start: Times
    end: Times

    def where(self, chosen: BoolArray) -> "Bars":
        return Bars(*(values[chosen] for values in self))  # type: ignore[arg-type]


class RowLines(NamedTuple):
    """Thin lines on jobs' rows, such as from the due date to the end of a late job."""

    label: str
    tone: Literal["late", "early", "idle"]
    position: IntArray
    start: Times
    end: Times


class Delays(NamedTuple):
    """How long each job is late or waits, and when."""

    label: str
    tone: Literal["late", "idle"]
    time: Times
    length: Times


class Periods(NamedTuple):
    """`edges` has one entry more than there are periods."""

    edges: Times
    work: Times
    setup: Times


@dataclass(frozen=True)
class Gantt:
    """`jobs` and `due` run along the sequence. Bars take their colour from their group."""

    jobs: Sequence[str]
    machines: Sequence[str]
    groups: Sequence[str]
    bars: Bars
    due: Times | None = None
    due_label: str = "Due"
    spans: Sequence[RowLines] = ()
    # A few words beside some jobs, by position, and their tone.
    notes: dict[int, tuple[str, str]] = field(default_factory=dict)
    periods: Periods | None = None
    delays: Delays | None = None
