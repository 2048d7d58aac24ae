"""`seqbound bench` as a user runs it."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import seqbound
from seqbound.experiments._bench.inputs import gather, match_references
from support import public_data

HEURISTICS = """
import os, pathlib, time

def as_given(instance):
    return instance.ids

def stalls_on_the_second(instance):
    if len(instance) == 4 and not pathlib.Path("gate").exists():
        pathlib.Path("stalled").write_text(str(os.getpid()))
        time.sleep(600)
    return instance.ids

def raises(instance):
    raise RuntimeError("no luck")
"""
COMMAND = [sys.executable, "-m", "seqbound", "bench"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(HEURISTICS)
    Path("plant").mkdir()
    Path("plant/README.md").write_text("notes")
    for jobs in (3, 4):
        document = seqbound.generate("flow-shop", jobs).to_dict()
        del document["name"]
        Path(f"plant/week{jobs}.json").write_text(json.dumps(document))


def bench(*arguments):
    return subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, timeout=120)


def logged():
    return [json.loads(line) for line in Path("runs.jsonl").read_text().splitlines()]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_failing_method_is_reported_and_the_log_alone_gives_the_same_report():
    Path("best.csv").write_text("instance;optimum\nweek3.json;1000000\n")
    ran = bench("plant", "--method", "mine:as_given", "--method", "mine:raises", "--reference", "best.csv")
    assert ran.returncode == 1
    assert "4 of 4 runs done" in ran.stderr
    assert all(text in ran.stdout for text in ("week3", "no luck", "1,000,000"))
    again = bench("runs.jsonl", "--out", "tables.tex")
    assert (again.returncode, sorted(again.stdout.split())) == (0, sorted(ran.stdout.split()))
    assert "week4" in Path("tables.tex").read_text()
    assert len(logged()) == 4


@pytest.mark.skipif(sys.platform != "linux", reason="looks for the worker in /proc")
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_a_stopped_bench_leaves_no_worker_and_goes_on_later(stop, status):
    arguments = ["plant", "--method", "mine:stalls_on_the_second", "--processes", "1"]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            wait_for(lambda: Path("stalled").exists() and Path("stalled").read_text() and logged())
        finally:
            os.killpg(process.pid, stop)
        # The worker shares this pipe, so it closes only once the worker has gone too.
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == status
    assert [record["instance"] for record in logged()] == ["week3"]
    Path("gate").touch()
    assert bench(*arguments).returncode == 0
    assert [record["instance"] for record in logged()] == ["week3", "week4"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"methods": "gvnz"}, "did you mean 'gvns'"),
        ({"methods": "hsa"}, "does not apply to flow-shop"),
        ({"seeds": 0}, "seeds"),
        ({"seeds": 10**9}, "at most 1,000,000"),
        ({"processes": 0}, "processes"),
        ({"stop_at_reference": True}, "needs reference values"),
        ({"reference": {"elsewhere": 1}}, "none of the instances"),
        ({"out": "report.docx"}, "report.docx"),
        ({"out": ["a.jsonl", "b.jsonl"]}, "one log"),
    ],
)
def test_bad_usage_is_refused_before_any_run(options, cause):
    with pytest.raises(seqbound.InputError, match=cause):
        seqbound.bench("plant", **options)


def test_a_report_never_replaces_the_reference_file():
    Path("best.csv").write_text("week3,5\n")
    with pytest.raises(seqbound.InputError, match=r"best\.csv"):
        seqbound.bench("plant", reference="best.csv", out="best.csv")
    assert match_references("best.csv", ["week3", "week4"]) == {"week3": 5}


def test_a_folder_gives_every_instance_of_its_files_and_names_what_it_leaves_out(caplog):
    Path("plant/wt2.txt").write_text(" ".join(["1"] * 3 * 125 * 2))
    Path("plant/broken.json").write_text("{")
    names = [entry.instance.name for entry in gather(["plant"])]
    assert (names[:3], len(names)) == (["week3", "week4", "wt2-1"], 127)
    assert "broken.json" in caplog.text
    assert "README" not in caplog.text


def test_fetch_checks_a_folder_against_the_published_sums():
    def fetch(folder):
        command = [*COMMAND[:-1], "fetch", "orlib-wt", "--data", str(folder)]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    Path("plant/wt40.txt").write_text("1 2 3")
    refused = fetch("plant")
    assert refused.returncode == 2
    assert "not as published: 'wt40.txt'" in refused.stderr
    assert fetch(public_data()).stdout.strip() == str(public_data("orlib-wt"))
