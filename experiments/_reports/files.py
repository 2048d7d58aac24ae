"""A bench's log and reports as files."""

import csv
import io
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from seqbound.data._csv_text import guarded
from seqbound.experiments._bench import Record
from seqbound.experiments._bench.measures import arrange
from seqbound.experiments._reports import latex, summary
from seqbound.experiments._reports.table import ReportTable
from seqbound.problems import InputError
from seqbound.report._files import check_outputs, replacing

LOG_SUFFIX = ".jsonl"
REPORT_SUFFIXES = (".csv", ".tex", ".html")


def is_log(path: str | PathLike[str]) -> bool:
    return Path(path).suffix.lower() == LOG_SUFFIX


def split_outputs(
    outputs: Iterable[str | PathLike[str]], inputs: Iterable[object]
) -> tuple[Path | None, list[Path]]:
    """The log, if there is one, and the reports. All are checked now, before any run."""
    paths = [Path(each) for each in outputs]
    sources = [Path(each) for each in inputs if isinstance(each, str | PathLike)]
    check_outputs(paths, (LOG_SUFFIX, *REPORT_SUFFIXES), sources)
    logs = [path for path in paths if is_log(path)]
    if len(logs) > 1:
        raise InputError(f"{logs[1]}: a bench keeps one log, and that is {logs[0]}")
    return next(iter(logs), None), [path for path in paths if not is_log(path)]


def write_reports(records: list[Record], paths: Sequence[Path], first: Sequence[ReportTable] = ()) -> None:
    """Write each report, whole or not at all. The tables in `first` come before the usual ones."""
    if not paths:
        return
    matrix = arrange(records)
    tables = [*first, *summary.tables(matrix)]
    for path in paths:
        match path.suffix.lower():
            case ".csv":
                content = _csv(tables)
            case ".tex":
                content = latex.document(tables)
            case _:
                from seqbound.experiments._reports.page import page

                content = page(records, matrix, tables)
        with replacing(path) as temporary:
            temporary.write_text(content, encoding="utf-8", errors="backslashreplace", newline="")


def _csv(tables: Sequence[ReportTable]) -> str:
    """All tables in one, told apart by the last column. Percentages are unrounded fractions."""
    ordered = sorted(tables, key=lambda table: table.name != "instances")
    headers = dict.fromkeys(header for table in ordered for header in table.columns)
    content = io.StringIO()
    writer = csv.writer(content)
    writer.writerow([*(header.lower().replace(" ", "_") for header in headers), "table"])
    for table in ordered:
        for row in table.rows:
            cells = dict(zip(table.columns, row, strict=True))
            writer.writerow([*(_cell(cells.get(header)) for header in headers), table.name])
    return content.getvalue()


def _cell(value: object) -> object:
    return guarded(value) if isinstance(value, str) else value
