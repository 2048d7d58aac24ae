"""A bench loses no finished run, repeats none, and outlives any one run."""

import json
import os
import signal
import time
from functools import partial

import numpy as np
import pytest

from seqbound.data._generators import generate
from seqbound.data._public_sets import Entry
from seqbound.experiments._bench import Run, campaign, design, packing, read_log, run_all
from seqbound.experiments._bench.campaign import describe_all
from seqbound.experiments._bench.log import appending
from seqbound.problems import InputError, Tardiness
from seqbound.problems._core import core
from seqbound.problems._errors import on_command_line

INSTANCE = generate("tardiness", 6)


def heuristics():
    """Functions that no worker could import, like those of a notebook."""

    def as_given(instance):
        print("chatter must not reach the pipe")
        return instance.ids

    def raises(instance):
        raise RuntimeError("no luck")

    def crashes(instance):
        os.kill(os.getpid(), signal.SIGKILL)

    def hangs(instance):
        time.sleep(600)

    def forgets_a_job(instance):
        return instance.ids[1:]

    def hoards(instance):
        np.ones(25_000_000)
        return instance.ids

    return locals()


USERS = heuristics()


def seeds(count):
    return [Run(INSTANCE, USERS["as_given"], seed) for seed in range(count)]


def identity(run):
    return describe_all([run])[0]["id"]


@pytest.fixture(scope="module")
def finished_log(tmp_path_factory):
    path = tmp_path_factory.mktemp("bench") / "runs.jsonl"
    run_all(seeds(3), path, processes=1)
    return path.read_bytes()


@pytest.fixture
def log(tmp_path, finished_log):
    (tmp_path / "runs.jsonl").write_bytes(finished_log)
    return tmp_path / "runs.jsonl"


def test_a_record_holds_a_checked_result_and_its_setting(log):
    record = read_log(log)[0]
    assert record["objective"] == core(INSTANCE).check(range(6)).cost >= record["lower_bound"]
    assert record["sequence"] == list(INSTANCE.ids)
    assert (record["format"], record["size"], record["options"]) == (1, 6, {"threads": 1})
    assert {"seqbound", "python", "numba"} <= record["versions"].keys()
    assert record["history"][-1]["objective"] == record["objective"]


def test_a_torn_last_line_is_replaced_and_nothing_else_is_repeated(log, finished_log):
    log.write_bytes(finished_log[:-40])
    reports = []
    records = run_all(seeds(4), log, processes=1, progress=reports.append)
    assert [record["seed"] for record in records] == [0, 1, 2, 3]
    assert [json.loads(line)["seed"] for line in log.read_text().splitlines()] == [0, 1, 2, 3]
    assert log.read_bytes().splitlines()[:2] == finished_log.splitlines()[:2]
    assert [(progress.done, progress.resumed) for progress in reports] == [(2, 2), (3, 2), (4, 2)]
    assert reports[1].seconds_left > reports[2].seconds_left == 0


@pytest.mark.parametrize("kept", [1, 10, 200])
def test_a_torn_first_line_leaves_an_empty_log(log, finished_log, kept):
    log.write_bytes(finished_log[:kept])
    assert read_log(log) == []


def test_a_whole_last_line_without_its_newline_is_kept(log, finished_log):
    log.write_bytes(finished_log[:-1])
    run_all(seeds(3), log)
    assert log.read_bytes() == finished_log


def test_only_the_runs_asked_for_come_back_under_their_present_names(log, finished_log):
    (record,) = run_all([Run(INSTANCE, USERS["as_given"], 1, group="new", reference=7)], log)
    assert (record["seed"], record["group"], record["reference"]) == (1, "new", 7)
    assert log.read_bytes() == finished_log


@pytest.mark.parametrize(
    "content", ["my notes", "a,b\n1,2\n", '{"jobs": []}', '{"format": 2}\n', '{\n"a": 1}']
)
def test_a_file_that_is_no_log_is_left_as_it_is(log, content):
    log.write_text(content)
    with pytest.raises(InputError, match="line 1"):
        run_all(seeds(1), log)
    assert log.read_text() == content


def test_two_benches_cannot_share_a_log(log):
    with appending(log), pytest.raises(InputError, match="another bench"):
        run_all(seeds(1), log)


def test_each_kind_of_failure_is_recorded_and_the_rest_still_run(tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "USERS_GRACE_SECONDS", 0.2)
    names = ["crashes", "raises", "forgets_a_job", "hangs", "hoards", "as_given"]
    runs = [
        Run(INSTANCE, USERS[name], options={"time_limit": 0.1} if name == "hangs" else {}) for name in names
    ]
    *failed, hoarder, modest = run_all(runs, tmp_path / "log", processes=1)
    for record, cause in zip(failed, ["crashed (signal 9", "no luck", "missing", "time limit"], strict=True):
        assert (record["status"], record["objective"]) == ("error", None)
        assert cause in record["error"]
    assert modest["error"] is None
    if os.access("/proc/self/clear_refs", os.W_OK):
        assert modest["peak_memory"] < hoarder["peak_memory"] - 100_000_000

    run_all(runs, tmp_path / "log")
    assert len((tmp_path / "log").read_text().splitlines()) == 6
    run_all([runs[1], runs[5]], tmp_path / "log", retry_failed=True)
    assert len((tmp_path / "log").read_text().splitlines()) == 7
    assert len(read_log(tmp_path / "log")) == 6


def test_identity_follows_content_and_settings_but_not_names():
    def run(due=3, name="a", method="gvns", seed=0, **options):
        return Run(Tardiness([1, 2], [due, 1], name=name), method, seed, options=options)

    same = [run(), run(name="b"), run(threads=1, time_limit=None), run(params={"patience": "2000"})]
    assert len(set(map(identity, same))) == 1
    assert identity(run(time_limit=1)) == identity(run(time_limit=1.0))
    others = [
        run(),
        run(due=4),
        run(due=0.3),
        run(seed=1),
        run(method="tabu"),
        run(time_limit=1),
        run(target=1),
    ]
    others += [run(params={"patience": 5}), run(threads=2)]
    others += [run(method=lambda instance: instance.ids)]
    others += [run(method=lambda instance: instance.ids[::-1])]
    others += [run(method=partial(sorted, reverse=flag)) for flag in (True, False)]
    assert len(set(map(identity, others))) == len(others)


@pytest.mark.parametrize(
    ("method", "options"),
    [("serch", {}), ("search", {"time_limit": -1}), ("search", {"limit": 1}), ("no_such_module:f", {})],
)
def test_a_mistake_is_refused_before_any_run(tmp_path, method, options):
    with pytest.raises(InputError):
        run_all([*seeds(1), Run(INSTANCE, method, options=options)], tmp_path / "log")
    assert not (tmp_path / "log").exists()


@pytest.mark.parametrize(("threads", "processes"), [(1, 8), (3, 2), (16, 1)])
def test_processes_times_threads_fit_the_cores(monkeypatch, threads, processes):
    started = []
    monkeypatch.setattr(campaign, "available_cores", lambda: 8)
    monkeypatch.setattr(
        campaign, "run_locally", lambda pending, count: started.append(count) or ((at, {}) for at in pending)
    )
    run_all([Run(INSTANCE, "search", seed, options={"threads": threads}) for seed in range(20)], None)
    assert started == [processes]


def test_a_reference_reaches_a_worker_only_on_request():
    def payload(reference, **keywords):
        (run,) = design.cross(
            [Entry(INSTANCE, None, reference)], [design.Contender("s", "search")], 1, **keywords
        )
        return packing.pack(run, describe_all([run])[0], is_remote=False).payload

    assert payload(123) == payload(None) != payload(123, stop_at_reference=True)


def test_each_method_gets_only_the_options_that_it_takes():
    params = {"tabu.start": "random", "start": "mswt", "tenure": 3}
    methods = ["tabu", "threshold", "mine:f", "exact"]
    tabu, threshold, mine, exact = design.line_up(
        methods, ["milp"], solver="highs", iterations=5, params=params
    )
    assert tabu.options == {"iterations": 5, "params": {"start": "random", "tenure": 3}}
    assert threshold.options["params"] == {"start": "mswt"}
    assert (mine.options, exact.options) == ({}, {"model": "milp", "solver": "highs"})
    with pytest.raises(InputError, match="did you mean 'tenure'"):
        design.line_up(["tabu"], [], solver=None, iterations=None, params={"tenur": 1})


def test_a_message_names_keywords_in_python_and_flags_on_the_command_line():
    cross = partial(design.cross, [Entry(INSTANCE)], [], 1, stop_at_reference=True)
    with pytest.raises(InputError, match=r"^stop_at_reference= .* reference=$"):
        cross()
    with on_command_line(), pytest.raises(InputError, match=r"^--stop-at-reference .* --reference$"):
        cross()
