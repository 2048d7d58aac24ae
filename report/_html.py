"""The plan as one offline page, without scripts, and as a notebook display."""

import base64
from collections.abc import Callable
from datetime import datetime
from functools import cache, partial
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup

from seqbound.report import _verdict
from seqbound.report._charts import gantt, history, style
from seqbound.report._charts.panels import MOST_NAMED
from seqbound.report._colours import colours
from seqbound.report._terminal import number, printable
from seqbound.report._text import amount, moment, shortened, to_minute
from seqbound.report._views.parts import Column
from seqbound.report._views.view import View

# A browser lays out this many rows in a moment. The workbook and the CSV file have no such limit.
MOST_ROWS = 5_000
NOTEBOOK_ROWS = 10
# A plan too long for one chart with names also comes in sheets, as far as this many jobs.
SHEET_JOBS, MOST_SHEET_JOBS = 50, 1_000


class Row(NamedTuple):
    cells: tuple[str, ...]
    is_late: bool
    colour: str | None


def page(view: View) -> str:
    outcome, baselines = view.outcome, _verdict.baselines(view)
    has_curves = outcome.history and outcome.status != "infeasible"
    return _render(
        "plan.html.jinja",
        view,
        MOST_ROWS,
        gantt=_svg(gantt.chart(view), "gantt") if outcome.sequence else None,
        sheets=_sheets(view),
        history=_svg(history.chart(outcome), "history") if has_curves else None,
        baselines=baselines,
        dearest=max([outcome.objective or 0, *(each.cost or 0 for each in baselines)]) or 1,
    )


def card(view: View) -> str:
    # As an <img>, since notebooks strip inline SVG from output that they do not trust.
    picture = (
        base64.b64encode(style.image(gantt.chart(view), ".png")).decode() if view.outcome.sequence else None
    )
    return _render("card.html.jinja", view, NOTEBOOK_ROWS, picture=picture)


@cache
def _templates() -> jinja2.Environment:
    def as_text(value: Any) -> Any:
        return printable(value) if type(value) is str else value

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("seqbound.report", "_templates"),
        autoescape=True,
        finalize=as_text,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["number"] = number
    return templates


def _render(template: str, view: View, most_rows: int, **more: Any) -> str:
    columns = [column for column in view.table if column.title]
    return (
        _templates()
        .get_template(template)
        .render(
            view=view,
            outcome=view.outcome,
            title=_verdict.title(view),
            scope=_verdict.scope(view),
            words=_verdict.verdict(view),
            facts=_verdict.facts(view),
            columns=columns,
            skipped=[shortened(job, 200) for job in (view.outcome.skipped or ())[:most_rows]],
            rows=_rows(view, columns, most_rows),
            **more,
        )
    )


def _svg(figure: Any, name: str) -> Markup:
    return Markup(style.inline_svg(figure, name))


def _sheets(view: View) -> list[tuple[range, Markup]]:
    count = min(len(view.order), MOST_SHEET_JOBS)
    if count <= MOST_NAMED:
        return []
    stretches = [range(count)[first : first + SHEET_JOBS] for first in range(0, count, SHEET_JOBS)]
    return [(jobs, _svg(gantt.chart(view, jobs), f"sheet{jobs.start}")) for jobs in stretches]


def _rows(view: View, columns: list[Column], most: int) -> list[Row]:
    if not view.outcome.sequence:
        return []
    written = _date_writer(columns, most)

    def cells(column: Column) -> list[str]:
        values = column.values[:most]
        if column.kind == "date":
            return [written(date) if date else "" for date in values]
        if column.kind == "text":
            return [shortened(text, 200) for text in values]
        is_instant = column.key in ("start", "end", "due", "release", "weight")
        return [amount(value) if value or is_instant else "" for value in values]

    palette = colours(view.gantt.groups)
    return [
        Row(texts, bool(is_late), palette[group])
        for texts, is_late, group in zip(
            zip(*map(cells, columns), strict=True), view.late_rows, view.gantt.bars.group, strict=False
        )
    ]


def _date_writer(columns: list[Column], most: int) -> Callable[[datetime], str]:
    """Years and seconds show only where the dates would be unclear without them."""
    dates = {each.key: set(filter(None, each.values[:most])) for each in columns if each.kind == "date"}
    starts, every = dates.get("start_date", set()), set().union(*dates.values())
    return partial(
        moment,
        with_year=bool(every) and (max(every) - min(every)).days > 300,
        with_seconds=len(set(map(to_minute, starts))) < 0.9 * len(starts),
    )
