"""The plan as CSV and as a workbook."""

import csv
import io
from datetime import datetime
from typing import Any

from seqbound.data._csv_text import guarded
from seqbound.report import _verdict
from seqbound.report._ties import tie_break
from seqbound.report._views.parts import Column
from seqbound.report._views.view import View

_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#1f2a37", "text_wrap": True, "valign": "top"}
_LATE = {"bg_color": "#fdecea", "font_color": "#9c1c13"}
_KINDS: dict[str, dict[str, Any]] = {
    "text": {"num_format": "@", "align": "left", "indent": 1},
    "number": {"align": "right"},
    "date": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "right"},
}
_WIDEST = 50
_A4 = 9


def as_csv(view: View) -> bytes:
    def cells(column: Column) -> Any:
        if column.kind == "date":
            return [date and date.isoformat(" ", "seconds") for date in column.values]
        return [text and guarded(text) for text in column.values] if column.kind == "text" else column.values

    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(column.key for column in view.table_of_all_jobs)
    writer.writerows(zip(*map(cells, view.table_of_all_jobs), strict=True))
    text = file.getvalue()
    # Excel reads UTF-8 only after a byte-order mark, which other programs dislike: add it where needed.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def as_workbook(view: View) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "remove_timezone": True}) as book:
        if view.outcome.objective is not None:
            _add_plan(book, view)
        _add_summary(book, view)
    return file.getvalue()


def _add_plan(book: Any, view: View) -> None:
    sheet = _add_sheet(book, "Plan")
    columns = [column for column in view.table_of_all_jobs if column.title]
    late = view.late_rows.tolist() + [False] * len(view.outcome.skipped or ())
    for at, column in enumerate(columns):
        kind = _KINDS[column.kind]
        on_time, overdue = book.add_format(kind), book.add_format(kind | _LATE)
        _write(sheet, 0, at, column.title, book.add_format(_HEADER | {"align": "left"}))
        for row, value in enumerate(column.values):
            _write(sheet, row + 1, at, value, overdue if late[row] else on_time)
        longest = max(len(str(value)) for value in (column.title, *column.values))
        sheet.set_column(at, at, min(_WIDEST, longest + 4))
    sheet.freeze_panes(1, 2)
    sheet.autofilter(0, 0, len(late), len(columns) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()


def _add_summary(book: Any, view: View) -> None:
    sheet, outcome, words = _add_sheet(book, "Summary"), view.outcome, _verdict.verdict(view)
    sheet.hide_gridlines(2)
    for at, width in enumerate((26, 20, 70)):
        sheet.set_column(at, at, width)
    bold, left = book.add_format({"bold": True}), book.add_format({"align": "left"})
    _write(sheet, 0, 0, _verdict.title(view), book.add_format({"bold": True, "font_size": 16}))
    _write(sheet, 1, 0, words.headline, bold)
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.merge_range(2, 0, 2, 2, "", wrapped)
    sheet.set_row(2, 15 * (1 + len(words.detail) // 110))
    _write(sheet, 2, 0, words.detail, wrapped)
    rows: list[tuple[str, Any, str | None]] = [
        ("Status", outcome.status, _verdict.scope(view)),
        ("Objective", outcome.objective, view.goal),
        ("Lower bound", outcome.lower_bound, f"proved by {outcome.bound_source}"),
        *_second_goal(view),
        *_verdict.facts(view)[1:],
        *_verdict.baselines(view),
        ("Method", outcome.method, f"seed {outcome.seed}, {outcome.runtime:.2f} s"),
    ]
    for row, cells in enumerate(rows, 4):
        for at, value in enumerate(cells):
            _write(sheet, row, at, value, left if at else bold)
    if outcome.sequence:
        from seqbound.report._charts import gantt, style

        picture = io.BytesIO(style.image(gantt.chart(view), ".png"))
        sheet.insert_image(
            len(rows) + 5, 0, "gantt.png", {"image_data": picture, "description": "Gantt chart"}
        )


def _second_goal(view: View) -> list[tuple[str, Any, str]]:
    if (then := tie_break(view.outcome)) is None:
        return []
    return [
        ("Second goal", then.value, view.with_unit(then.name) if then.is_time else then.name),
        ("Its lower bound", then.lower_bound, f"for plans with no higher {view.goal}"),
    ]


def _add_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&RPage &P of &N")
    return sheet


def _write(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    """By type, since xlsxwriter's own `write` turns some text into formulas and links."""
    if isinstance(value, str):
        text = value.encode(errors="backslashreplace").decode()
        if text.startswith("<r>") and text.endswith("</r>"):
            # xlsxwriter would store this as raw XML. In pieces, it is escaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(row, column, text, style)
    elif isinstance(value, datetime):
        sheet.write_datetime(row, column, value, style)
    elif value is not None:
        sheet.write_number(row, column, value, style)
