"""A table of figures, in a form that the terminal, CSV, LaTeX and HTML all take."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from seqbound.report._terminal import percent, printable

Format = Callable[[Any], str]


def text(value: object) -> str:
    return printable(value)


def tenths(value: float) -> str:
    return f"{value:,.1f}"


def hundredths(value: float) -> str:
    return f"{value:,.2f}"


def share(value: float) -> str:
    return f"{value:.2%}" if value <= -1e-4 else ">-0.01%" if value < 0 else percent(value)


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


class ReportTable(NamedTuple):
    name: str
    title: str
    # Each column's header, with the function that prints its values.
    columns: Mapping[str, Format]
    rows: Sequence[Sequence[Any]]
    note: str = ""

    @property
    def figures(self) -> list[str]:
        """The headers of the columns that hold numbers."""
        return [header for header, show in self.columns.items() if show is not text]

    def cells(self, most_rows: int | None = None) -> list[list[str]]:
        formats = self.columns.values()
        return [
            ["-" if value is None else show(value) for show, value in zip(formats, row, strict=True)]
            for row in self.rows[:most_rows]
        ]

    def only(self, headers: Collection[str]) -> "ReportTable":
        kept = {header: at for at, header in enumerate(self.columns) if header in headers}
        return self._replace(
            columns={header: self.columns[header] for header in kept},
            rows=[[row[at] for at in kept.values()] for row in self.rows],
        )

    def without_empty(self, *headers: str) -> "ReportTable":
        """The table without those of the named columns that have no value at all."""
        return self.only(
            [
                header
                for at, header in enumerate(self.columns)
                if header not in headers or any(row[at] is not None for row in self.rows)
            ]
        )
