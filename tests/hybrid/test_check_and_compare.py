"""check() certifies other people's schedules, and compare() holds every method against one bound."""

import json
from dataclasses import replace

import pytest

import seqbound
from seqbound.hybrid import _compare
from support import case


def test_check_certifies_how_far_a_schedule_is_from_optimal():
    instance = case("tardiness-small")
    verdict = seqbound.check(instance, instance.ids, time_limit=60)
    assert verdict.lower_bound == verdict.best_objective == 214 < verdict.objective
    assert verdict.gap == (verdict.objective - 214) / verdict.objective


@pytest.mark.parametrize(
    "name", ["dyehouse", "period-cost-small", "flow-shop-small", "family-earliness-small"]
)
@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_a_saved_plan_passes_the_check(tmp_path, name, suffix):
    result = seqbound.solve(case(name), "search", iterations=5, threads=1)
    result.save(tmp_path / f"plan{suffix}")
    verdict = seqbound.check(case(name), tmp_path / f"plan{suffix}")
    assert verdict and verdict.objective == result.objective


@pytest.mark.parametrize(
    "text", ["3 1 2", "3\r\n1\r\n2\r\n", "3, 1, 2", "[3, 1, 2]", '["3","1","2"]', "Job\n3\n1\n2"]
)
def test_a_bare_list_of_ids_is_a_schedule(tmp_path, text):
    (tmp_path / "ids").write_text(text)
    assert seqbound.check(case("flow-shop-paper-example"), tmp_path / "ids").objective == 29


def test_wrong_stated_figures_fail_the_check():
    instance = case("dyehouse")
    honest = seqbound.solve(instance, "atcs").to_dict()
    assert "said to be 1," in seqbound.check(instance, honest | {"objective": 1}).message
    early = json.loads(json.dumps(honest))
    early["schedule"][-1]["end"] -= 1
    assert "is said to end" in seqbound.check(instance, early).message


def test_compare_reports_each_run_against_the_best_bound():
    def as_given(instance):
        return instance.ids

    comparison = seqbound.compare(
        case("tardiness-small"), ["atcs", as_given], ["positional-flow"], time_limit=60
    )
    assert comparison.objective == comparison.lower_bound == 214
    assert [row["model"] or row["method"] for row in comparison.rows] == [
        "auto",
        "positional-flow",
        "atcs",
        "as_given",
    ]
    assert all(row["gap"] == (row["objective"] - 214) / row["objective"] for row in comparison.rows)


def test_compare_withdraws_a_solvers_claim_that_another_row_refutes(monkeypatch):
    instance = case("tardiness-small")
    poor, run, source = seqbound.solve(instance, lambda each: each.ids), _compare._run, "position/cp-sat"

    def falsely_optimal(instance, entry, **options):
        claim = replace(poor, status="optimal", lower_bound=poor.objective, bound_source=source)
        return claim if entry.model else run(instance, entry, **options)

    monkeypatch.setattr(_compare, "_run", falsely_optimal)
    monkeypatch.setattr(_compare, "_default_solver", lambda *_: "cp-sat")
    comparison = seqbound.compare(instance, models=["position"])
    assert comparison.lower_bound == 214 and comparison.rows[1]["status"] == "feasible"
    assert "cp-sat" in comparison.rows[1]["message"] and comparison.rows[1]["lower_bound"] <= 214
    source = "lagrangian"
    with pytest.raises(seqbound.InternalError):
        seqbound.compare(instance, models=["position"])


def test_compare_skips_a_model_that_is_too_large():
    instance = seqbound.generate("tardiness", 300, tau=0.05)
    skipped = seqbound.compare(instance, models=["arc-time"], time_limit=0.2).rows[1]
    assert skipped["status"] == "skipped" and "arc-time" in skipped["message"]
