"""The figures of a bench report, against values worked out apart from it."""

import csv

import numpy as np
import pytest
from scipy import stats

from seqbound.experiments._bench import curves
from seqbound.experiments._bench.log import NO_RESULT
from seqbound.experiments._bench.measures import arrange
from seqbound.experiments._reports import summary
from seqbound.experiments._reports.files import write_reports
from seqbound.experiments._reports.terminal import print_tables
from seqbound.report import _terminal


def record(instance, label, objective, seed=0, bound=0, reference=None, time=1.0, **options):
    found = {
        "status": "optimal" if objective == bound else "feasible",
        "objective": objective,
        "lower_bound": bound,
        "runtime": 2.0,
        "history": [{"time": time, "objective": objective, "lower_bound": bound, "source": label}],
    }
    return NO_RESULT | {
        "id": repr((instance, label, seed, options)),
        "instance": instance,
        "instance_digest": instance,
        "group": "all",
        "label": label,
        "method": label,
        "options": options,
        "reference": reference,
        **({"error": "it broke"} if objective is None else found),
    }


def rows(records, name):
    (table,) = (table for table in summary.tables(arrange(records)) if table.name == name)
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def test_best_mean_worst_and_gaps_use_the_best_bound_of_any_run():
    records = [
        record("i", "a", 100, 0, reference=80),
        record("i", "a", 200, 1),
        record("i", "b", 80, bound=50),
    ]
    row = rows(records, "instances")[0]
    assert [row[key] for key in ("best", "mean", "worst", "bound")] == [100, 150, 200, 50]
    assert (row["gap to bound"], row["gap to reference"]) == (0.625, 0.875)
    row = rows(records, "methods")[0]
    assert [row[key] for key in ("min PRE", "mean PRE", "max PRE", "at best")] == [0.25, 0.875, 1.5, 0]


def test_a_missed_zero_is_counted_and_kept_out_of_the_percentages():
    results = {"hit": (0, 0), "missed": (5, 0), "improved": (90, 100), "failed": (None, 7)}
    (row,) = rows(
        [record(name, "a", value, reference=at) for name, (value, at) in results.items()], "references"
    )
    assert [row[key] for key in ("improved", "equal", "worse", "missed zeros")] == [1, 1, 2, 1]
    assert row["gap of mean"] == pytest.approx(-0.05)


def test_the_tests_are_scipys_on_the_instances_that_both_methods_solved():
    first, second = np.random.default_rng(0).integers(1, 1000, (2, 9, 2))
    records = [record("only one solves it", "a", 5), record("only one solves it", "b", None)]
    for label, values in (("a", first), ("b", second)):
        records += [record(f"i{at}", label, int(value), seed) for (at, seed), value in np.ndenumerate(values)]
    (row,) = rows(records, "pairs")
    a, b = first.mean(1), second.mean(1)
    assert (row["better"], row["worse"]) == ((a < b).sum(), (a > b).sum())
    assert (row["paired t"], row["paired p"]) == pytest.approx(stats.ttest_rel(a, b)[:2])
    assert (row["Welch t"], row["Welch p"]) == pytest.approx(stats.ttest_ind(a, b, equal_var=False)[:2])
    assert row["Wilcoxon p"] == pytest.approx(stats.wilcoxon(a, b).pvalue)


def test_methods_that_always_tie_have_no_p_values():
    (row,) = rows([record(name, label, 0) for name in "ijk" for label in "ab"], "pairs")
    assert [row[key] for key in ("equal", "paired p", "Welch p", "Wilcoxon p")] == [3, None, None, None]


def test_one_method_with_two_time_limits_is_not_averaged_together():
    matrix = arrange([record("i", "a", 9, time_limit=1), record("i", "a", 5, time_limit=9)])
    assert matrix.methods == ["a time_limit=1", "a time_limit=9"]


def test_profiles_and_convergence():
    records = [
        record("i", "a", 100, time=4),
        record("i", "b", 100),
        record("j", "a", 200),
        record("j", "b", 100),
    ]
    matrix = arrange(records)
    assert np.array(curves.quality_profile(matrix, "a")).tolist() == [[0, 1], [0.5, 1]]
    assert np.array(curves.time_profile(matrix, "a")).tolist() == [[4], [0.5]]
    assert curves.convergence(matrix, "a", np.array([0.5, 2, 5]))[0].y.tolist() == [1, 0.75, 0.25]


def test_users_text_stays_text_in_every_format(tmp_path, capsys):
    records = [record("=1+1", r"_a $\bad{ <script>", 3), record("[red]50%\x1b", "[/b]", None)]
    write_reports(records, [tmp_path / name for name in ("r.csv", "r.tex", "r.html")])
    print_tables(summary.tables(arrange(records)))
    assert r"[red]50%\x1b" in capsys.readouterr().out
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        first = next(csv.DictReader(file))
    assert (first["instance"], first["best"], first["table"]) == ("'=1+1", "3", "instances")
    assert r"\_a \$\textbackslash{}bad\{" in (tmp_path / "r.tex").read_text()
    page = (tmp_path / "r.html").read_text()
    assert "<script>" not in page
    assert "&lt;script&gt;" in page


def test_a_bench_in_which_all_failed_still_has_a_report(tmp_path):
    write_reports([record("i", "a", None)], [tmp_path / "r.html"])
    assert "it broke" in (tmp_path / "r.html").read_text()


def test_a_narrow_terminal_splits_a_table_and_never_a_figure(monkeypatch, capsys):
    monkeypatch.setattr(_terminal, "PIPE_WIDTH", 60)
    records = [
        record("wt_sds_101", "sa-tabu", 1_234_567 + seed, seed, 1_111_111, 1_200_000) for seed in (0, 1)
    ]
    print_tables(table for table in summary.tables(arrange(records)) if table.name == "instances")
    words = capsys.readouterr().out.split()
    assert {"1,234,567", "1,234,567.5", "1,234,568", "1,111,111", "1,200,000", "10.00%"} <= set(words)
    assert words.count("wt_sds_101") == words.count("sa-tabu") > 1
