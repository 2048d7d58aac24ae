"""The tables of a bench report."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from seqbound.experiments._bench import measures
from seqbound.experiments._bench.log import Record
from seqbound.experiments._bench.measures import Case, ResultMatrix, excess, mean, standing
from seqbound.experiments._reports.table import ReportTable, hundredths, p_value, share, text
from seqbound.hybrid._outcome import gap
from seqbound.problems._errors import option
from seqbound.report._text import amount

_ZEROS = "A value above a base of 0 has no percentage: it is left out of these, and counted as a missed zero."


def tables(matrix: ResultMatrix) -> list[ReportTable]:
    """The tables that have something to say, from the widest view to the narrowest."""
    every = (_methods, _references, _pairs, _classes, _instances, _failures)
    return [table for table in (each(matrix) for each in every) if table.rows]


def _methods(matrix: ResultMatrix) -> ReportTable:
    def row(method: str) -> list[object]:
        runs, errors = _runs(matrix.cases, method), _pre(matrix.cases, method)
        known = [error for error in errors if error is not None]
        return [
            method,
            len(runs),
            sum(run["objective"] is None for run in runs) or None,
            sum(run["status"] == "optimal" for run in runs),
            errors.count(0),
            mean(_gaps(matrix.cases, method)),
            min(known, default=None),
            mean(known),
            max(known, default=None),
            errors.count(None) or None,
            mean(run["runtime"] for run in runs),
        ]

    columns = {
        "method": text,
        **dict.fromkeys(("runs", "no schedule", "proved", "at best"), amount),
        **dict.fromkeys(("gap to bound", "min PRE", "mean PRE", "max PRE"), share),
        "missed zeros": amount,
        "seconds": hundredths,
    }
    note = (
        "Gap to bound is (value - bound) / value and PRE is (value - best) / best, with the best of any run."
    )
    table = ReportTable("methods", "Methods", columns, [row(method) for method in matrix.methods], note)
    return _minding_zeros(table.without_empty("no schedule"))


def _references(matrix: ResultMatrix) -> ReportTable:
    rows = []
    for method in matrix.methods:
        cases = [case for case in matrix.cases if case.reference is not None and method in case.runs]
        found = [(case.values(method), case.reference or 0) for case in cases if case.values(method)]
        improved, equal, worse = standing((min(values), reference) for values, reference in found)
        if cases:
            rows.append(
                [
                    method,
                    improved,
                    equal,
                    worse + len(cases) - len(found),
                    sum(value <= reference for values, reference in found for value in values),
                    mean(excess(min(values), reference) for values, reference in found),
                    mean(_reference_gaps(cases, method)),
                    mean(excess(max(values), reference) for values, reference in found),
                    _reference_gaps(cases, method).count(None) or None,
                ]
            )
    columns = {
        "method": text,
        **dict.fromkeys(("improved", "equal", "worse", "runs that reach it"), amount),
        **dict.fromkeys(("gap of best", "gap of mean", "gap of worst"), share),
        "missed zeros": amount,
    }
    note = "Counts are of instances, by the best run. A gap is (value - reference) / reference."
    if below := [case.name for case in matrix.cases if (case.bound or 0) > _or_infinity(case.reference)]:
        note += f" Warning: the reference is below a proved bound for {', '.join(map(text, below[:5]))}."
    return _minding_zeros(ReportTable("references", "Against the reference values", columns, rows, note))


def _pairs(matrix: ResultMatrix) -> ReportTable:
    rows = []
    for first, second in combinations(matrix.methods, 2):
        cases = [case for case in matrix.cases if case.values(first) and case.values(second)]
        means = [[mean(case.values(method)) or 0 for case in cases] for method in (first, second)]
        samples = [cases[0].values(first), cases[0].values(second)] if len(cases) == 1 else means
        if cases:
            rows.append(
                [
                    first,
                    second,
                    *standing(zip(*means, strict=True)),
                    *measures.paired_t(*means),
                    *measures.welch_t(*samples),
                    measures.wilcoxon(*means).p,
                ]
            )
    columns = {
        "method": text,
        "against": text,
        **dict.fromkeys(("better", "equal", "worse"), amount),
        "paired t": hundredths,
        "paired p": p_value,
        "Welch t": hundredths,
        "Welch p": p_value,
        "Wilcoxon p": p_value,
    }
    note = (
        "Two-sided tests on each instance's mean over the seeds, not corrected for the number of pairs. "
        "Only instances on which both gave a schedule count. "
        "With one instance, Welch's test compares its runs."
    )
    return ReportTable("pairs", "Method against method", columns, rows, note)


def _classes(matrix: ResultMatrix) -> ReportTable:
    rows = [
        [
            group,
            method,
            sum(bool(case.values(method)) for case in cases),
            mean(mean(case.values(method)) for case in cases),
            mean(_gaps(cases, method)),
            mean(_pre(cases, method)),
            mean(_reference_gaps(cases, method)),
            mean(run["runtime"] for run in _runs(cases, method)),
        ]
        for group, cases in matrix.by_group().items()
        for method in matrix.methods
        if _runs(cases, method)
    ]
    columns = {
        "class": text,
        "method": text,
        "instances": amount,
        "mean": amount,
        **dict.fromkeys(("gap to bound", "mean PRE", "gap to reference"), share),
        "seconds": hundredths,
    }
    is_partial = any(not case.values(method) for case in matrix.cases for method in case.runs)
    note = "Only the instances on which a method gave a schedule count, so these means may not compare."
    return ReportTable("classes", "Class means", columns, rows, note * is_partial).without_empty(
        "gap to reference"
    )


def _instances(matrix: ResultMatrix) -> ReportTable:
    rows = [
        [
            case.name,
            method,
            len(case.runs[method]),
            min(case.values(method), default=None),
            mean(case.values(method)),
            max(case.values(method), default=None),
            case.bound,
            mean(_gaps([case], method)),
            case.reference,
            mean(_reference_gaps([case], method)),
            mean(run["runtime"] for run in case.runs[method]),
        ]
        for case in matrix.cases
        for method in matrix.methods
        if method in case.runs
    ]
    columns = {
        "instance": text,
        "method": text,
        **dict.fromkeys(("runs", "best", "mean", "worst", "bound"), amount),
        "gap to bound": share,
        "reference": amount,
        "gap to reference": share,
        "seconds": hundredths,
    }
    table = ReportTable("instances", "Instances", columns, rows, "Gaps and seconds are means over the runs.")
    return table.without_empty("reference", "gap to reference")


def _failures(matrix: ResultMatrix) -> ReportTable:
    counts = Counter(
        (case.name, method, run["error"])
        for case in matrix.cases
        for method, runs in case.runs.items()
        for run in runs
        if run["error"]
    )
    columns = {"instance": text, "method": text, "runs": amount, "error": text}
    rows = [[name, method, count, error] for (name, method, error), count in counts.items()]
    return ReportTable(
        "failures", "Failed runs", columns, rows, f"{option('retry_failed')} runs these again."
    )


def _minding_zeros(table: ReportTable) -> ReportTable:
    table = table.without_empty("missed zeros")
    return table._replace(note=f"{table.note} {_ZEROS}") if "missed zeros" in table.columns else table


def _or_infinity(value: float | None) -> float:
    return float("inf") if value is None else value


def _runs(cases: Sequence[Case], method: str) -> list[Record]:
    return [run for case in cases for run in case.runs.get(method, ())]


def _gaps(cases: Sequence[Case], method: str) -> list[float]:
    return [gap(value, case.bound or 0) for case in cases for value in case.values(method)]


def _pre(cases: Sequence[Case], method: str) -> list[float | None]:
    return [excess(value, case.best or 0) for case in cases for value in case.values(method)]


def _reference_gaps(cases: Sequence[Case], method: str) -> list[float | None]:
    return [
        excess(value, case.reference)
        for case in cases
        if case.reference is not None
        for value in case.values(method)
    ]
