"""A bench on the terminal: its progress, then its tables."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from seqbound.experiments._bench import BenchProgress
from seqbound.experiments._reports.table import ReportTable
from seqbound.report import _terminal

# Where standard error is no terminal, as in a batch job, progress is a line this often.
SECONDS_BETWEEN_LINES = 30
COLUMN_GAP, LONGEST_TEXT = 2, 28


def print_tables(tables: Iterable[ReportTable], most_rows: int | None = _terminal.MOST_ROWS) -> None:
    out = _terminal.console()
    for table in tables:
        out.print(table.title, style="bold")
        for part in parts_that_fit(table._replace(rows=table.rows[:most_rows]), out.width):
            content = _terminal.table(list(part.columns), part.cells(), part.figures)
            content.padding = 0
            for column, width in zip(content.columns, _widths(part).values(), strict=True):
                # Headers and long text wrap; figures never do.
                column.no_wrap, column.width = False, width + 1 if width < LONGEST_TEXT else None
            out.print(content)
        if most_rows is not None and (rest := len(table.rows) - most_rows) > 0:
            out.print(f"... and {rest:,} more rows; --out with a .csv, .tex or .html file gives them all")
        if table.note:
            out.print(table.note, style="dim")
        out.print()


def parts_that_fit(table: ReportTable, screen: int) -> list[ReportTable]:
    """A table too wide for the screen comes in parts, each with all its text columns."""
    widths = _widths(table)
    texts = [header for header in table.columns if header not in table.figures]
    parts: list[list[str]] = [[]]
    for header in table.figures:
        needed = sum(widths[each] + COLUMN_GAP for each in (*texts, *parts[-1], header)) - 1
        if parts[-1] and needed > screen:
            parts.append([])
        parts[-1].append(header)
    return [table.only([*texts, *part]) for part in parts]


def _widths(table: ReportTable) -> dict[str, int]:
    cells = table.cells()
    return {
        header: min(LONGEST_TEXT, max(map(len, [*header.split(), *(row[at] for row in cells)])))
        for at, header in enumerate(table.columns)
    }


def describe(progress: BenchProgress) -> str:
    parts = [f"{progress.done:,} of {progress.total:,} runs done"]
    if progress.resumed:
        parts.append(f"{progress.resumed:,} from the log")
    if progress.failed:
        parts.append(f"{progress.failed:,} failed")
    if progress.seconds_left:
        parts.append(f"about {timedelta(seconds=round(progress.seconds_left))} left")
    return ", ".join(parts)


@contextmanager
def showing_progress() -> Iterator[Callable[[BenchProgress], None]]:
    """A `progress` for `run_all`, on standard error."""
    if not sys.stderr.isatty():
        yield _Lines().show
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = BarColumn(20), TimeElapsedColumn(), "{task.description}"
    with Progress(*columns, console=Console(stderr=True), refresh_per_second=2) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda progress: bar.update(
            task, completed=progress.done, total=progress.total, description=describe(progress)
        )


class _Lines:
    def __init__(self) -> None:
        self._due = 0.0

    def show(self, progress: BenchProgress) -> None:
        if time.monotonic() >= self._due or progress.done == progress.total:
            print(describe(progress), file=sys.stderr, flush=True)
            if progress.record is not None:
                self._due = time.monotonic() + SECONDS_BETWEEN_LINES
