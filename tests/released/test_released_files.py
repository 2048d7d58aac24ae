"""Files that a release wrote open whole, pass the check, and resume."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import seqbound

FILES = Path(__file__).parent / "d2f2526" / "files"
PROBLEMS = ("tardiness", "period-cost", "family-earliness", "flow-shop")
INSTANCES = [f"{name}{end}" for name in PROBLEMS for end in (".json", ".xlsx")]
INSTANCES += ["period-cost-small.json", "dyehouse.json"]
SCHEDULES = [(name, end) for name in PROBLEMS for end in ("-result.json", "-plan.csv", "-plan.xlsx")]
SCHEDULES += [("period-cost-small", "-result.json")]
# The instances and options of the bench that wrote each log.
LOGS = {
    "runs.jsonl": (
        ["tardiness.json", "flow-shop.json"],
        {"methods": ["search", "gvns"], "seeds": 2, "time_limit": 0.5},
    ),
    "dyehouse-runs.jsonl": (["dyehouse.json"], {"methods": ["atcs", "auto"]}),
}


def stored(name):
    return json.loads((FILES / name).read_text(encoding="utf-8"))


def released_part(present, released):
    """`present` without the keys that have been added since the release, at any depth."""
    if isinstance(present, dict) and isinstance(released, dict):
        return {key: released_part(present[key], released[key]) for key in released if key in present}
    if isinstance(present, list) and isinstance(released, list) and len(present) == len(released):
        return list(map(released_part, present, released))
    return present


def test_every_file_is_tested():
    tested = {*INSTANCES, *map("".join, SCHEDULES), *LOGS}
    assert tested == {path.name for path in FILES.iterdir()}


@pytest.mark.parametrize("name", INSTANCES)
def test_an_instance_opens_whole(name):
    document, instance = stored(Path(name).with_suffix(".json")), seqbound.read(FILES / name)
    assert released_part(instance.to_dict(), document) == document
    assert instance == seqbound.read(document)


@pytest.mark.parametrize(("name", "end"), SCHEDULES)
def test_a_result_or_plan_passes_the_check_with_its_released_figures(name, end):
    result = stored(f"{name}-result.json")
    verdict = seqbound.check(FILES / f"{name}.json", FILES / f"{name}{end}")
    assert verdict, verdict.message
    figures = {key: result[key] for key in ("objective", "parts", "schedule")}
    assert released_part(verdict.to_dict(), figures) == figures


@pytest.mark.parametrize(("name", "end"), SCHEDULES)
def test_a_run_resumes_from_a_result_or_plan(name, end):
    released = stored(f"{name}-result.json")
    result = seqbound.solve(
        FILES / f"{name}.json", "search", warm_start=FILES / f"{name}{end}", iterations=1, threads=1
    )
    first = next(event for event in result.history if event["objective"] is not None)
    assert (first["source"], first["objective"]) == ("warm start", released["objective"])
    assert result.objective == released["objective"]
    assert released.keys() <= result.to_dict().keys()


@pytest.mark.parametrize("name", LOGS)
def test_a_bench_resumes_from_its_log_and_runs_nothing_again(name, tmp_path):
    log = Path(shutil.copyfile(FILES / name, tmp_path / name))
    instances, options = LOGS[name]
    records = seqbound.bench([FILES / each for each in instances], out=log, processes=1, **options)
    assert log.read_bytes() == (FILES / name).read_bytes()
    released = {record["id"]: record for record in map(json.loads, log.read_text("utf-8").splitlines())}
    assert released_part({record["id"]: record for record in records}, released) == released
    assert len(records) == len(released)


def test_a_bench_adds_to_a_released_log_only_the_run_that_it_lacks(tmp_path):
    kept, dropped = (FILES / "dyehouse-runs.jsonl").read_text("utf-8").splitlines()[::-1]
    log, tallies = tmp_path / "runs.jsonl", []
    log.write_text(kept + "\n", "utf-8")
    seqbound.bench(FILES / "dyehouse.json", ["atcs", "auto"], out=log, processes=1, progress=tallies.append)
    old, new = log.read_text("utf-8").splitlines()
    before, after = json.loads(dropped), json.loads(new)
    assert old == kept and before.keys() <= after.keys()
    assert (after["id"], after["objective"]) == (before["id"], before["objective"])
    last = tallies[-1]
    assert (last.done, last.total, last.failed) == (2, 2, 0) and not last.seconds_left


def test_the_logs_are_reported(tmp_path):
    command = [sys.executable, "-m", "seqbound", "bench", *(FILES / name for name in LOGS), "--out", "t.csv"]
    subprocess.run(command, capture_output=True, check=True, cwd=tmp_path)
    tables = "".join(path.read_text("utf-8") for path in tmp_path.iterdir())
    assert all(
        word in tables for word in ("dyehouse", "flow-shop-n8-seed3", "atcs", "auto", "gvns", "search")
    )
