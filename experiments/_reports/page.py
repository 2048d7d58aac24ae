"""A bench's report as one offline page, without scripts."""

from collections.abc import Sequence

import jinja2
from markupsafe import Markup

from seqbound.experiments._bench import Record
from seqbound.experiments._bench.measures import ResultMatrix
from seqbound.experiments._reports.charts import charts
from seqbound.experiments._reports.table import ReportTable
from seqbound.problems._errors import counted
from seqbound.report._charts.style import inline_svg
from seqbound.report._html import MOST_ROWS
from seqbound.report._terminal import printable

# These tables grow with the instances, so they come after the charts.
_LONG_TABLES = ("classes", "instances")


def page(records: Sequence[Record], matrix: ResultMatrix, tables: Sequence[ReportTable]) -> str:
    loaders = [
        jinja2.PackageLoader("seqbound.experiments", "_reports"),
        jinja2.PackageLoader("seqbound.report", "_templates"),
    ]
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    scope = {"method": len(matrix.methods), "instance": len(matrix.cases), "run": len(records)}
    return templates.get_template("page.html.jinja").render(
        scope=", ".join(counted(count, noun) for noun, count in scope.items()),
        overview=[table for table in tables if table.name not in _LONG_TABLES],
        charts=[
            (chart.title, chart.note, Markup(inline_svg(chart.figure, f"chart{at}")))
            for at, chart in enumerate(charts(matrix))
        ],
        details=[table for table in tables if table.name in _LONG_TABLES],
        most_rows=MOST_ROWS,
        settings=_settings(matrix),
        machines=_machines(records),
    )


def _settings(matrix: ResultMatrix) -> list[str]:
    lines = (
        f"{method}: {_listed(run['options'] | run.get('parameters', {}), 'target')}"
        + (", stopped at the reference value" if "target" in run["options"] else "")
        for method in matrix.methods
        for case in matrix.cases
        for run in case.runs.get(method, ())[:1]
    )
    return [printable(line) for line in dict.fromkeys(lines)]


def _machines(records: Sequence[Record]) -> list[str]:
    return [line for line in dict.fromkeys(_listed(record["versions"]) for record in records) if line]


def _listed(values: Record, *left_out: str) -> str:
    return ", ".join(f"{name} {value}" for name, value in values.items() if name not in left_out)
