"""Does the runs that a log lacks."""

import time
from collections.abc import Callable, Iterable
from contextlib import closing
from datetime import UTC, datetime
from functools import partial
from os import PathLike
from typing import NamedTuple

from seqbound.experiments._bench import log
from seqbound.experiments._bench.cluster import run_on_cluster
from seqbound.experiments._bench.log import Record
from seqbound.experiments._bench.packing import pack
from seqbound.experiments._bench.processes import Pending, Results, run_locally
from seqbound.experiments._bench.run import Run, describe, instance_digest
from seqbound.hybrid._options import available_cores
from seqbound.problems import InputError
from seqbound.problems._errors import option


class BenchProgress(NamedTuple):
    """How far a bench is. `done` counts the `resumed` runs, which the log already had."""

    done: int
    total: int
    resumed: int
    failed: int
    seconds_left: float | None
    # The run that has just ended.
    record: Record | None


def run_all(
    runs: Iterable[Run],
    out: str | PathLike[str] | None,
    *,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[BenchProgress], None] | None = None,
    retry_failed: bool = False,
) -> list[Record]:
    """Do the runs missing from the log `out`, and return one record for each of `runs`, in order.

    Ctrl-C drops the runs under way and is raised again; the log keeps all that had ended.
    """
    if processes is not None and (not isinstance(processes, int) or processes < 1):
        raise InputError(f"processes: expected a count above 0, found {processes!r:.40}")
    if processes is not None and scheduler is not None:
        raise InputError(
            f"give {option('processes')} or {option('scheduler')}, not both: a cluster has its own workers"
        )
    runs = list(runs)
    descriptions = describe_all(runs)
    with log.appending(out) as (logged, append):
        planned = {each["id"]: (run, each) for run, each in zip(runs[::-1], descriptions[::-1], strict=True)}
        ids = list(dict.fromkeys(each["id"] for each in descriptions))
        records = {
            at: logged[at] for at in ids if at in logged and not (retry_failed and logged[at]["error"])
        }
        is_remote = scheduler is not None
        pending = {at: partial(pack, *planned[at], is_remote=is_remote) for at in ids if at not in records}
        threads = max((planned[at][1]["options"]["threads"] for at in pending), default=1)
        counter = _Counter(len(ids), records.values(), progress)
        if pending:
            with closing(_results(pending, threads, processes, scheduler)) as results:
                for at, result in results:
                    records[at] = _record(planned[at][1], result)
                    append(records[at])
                    counter.count(records[at])
    # Names, labels and references are no part of a run's identity, so today's replace the logged ones.
    return [records[each["id"]] | each for each in descriptions]


def describe_all(runs: list[Run]) -> list[Record]:
    instances = {id(run.instance): run.instance for run in runs}
    digests = {at: instance_digest(instance) for at, instance in instances.items()}
    return [describe(run, digests[id(run.instance)]) for run in runs]


def _results(pending: Pending, threads: int, processes: int | None, scheduler: str | None) -> Results:
    if scheduler is not None:
        return run_on_cluster(pending, scheduler)
    return run_locally(pending, min(len(pending), processes or max(1, available_cores() // threads)))


def _record(description: Record, result: Record) -> Record:
    ended = datetime.now(UTC).isoformat(timespec="seconds")
    return {"format": log.FORMAT, **description, "ended": ended, **log.NO_RESULT, **result}


class _Counter:
    def __init__(
        self, total: int, resumed: Iterable[Record], show: Callable[[BenchProgress], None] | None
    ) -> None:
        errors = [record["error"] for record in resumed]
        self._progress = BenchProgress(
            done=len(errors),
            total=total,
            resumed=len(errors),
            failed=sum(map(bool, errors)),
            seconds_left=None,
            record=None,
        )
        self._show = show or (lambda progress: None)
        self._started = time.monotonic()
        self._show(self._progress)

    def count(self, record: Record) -> None:
        before = self._progress
        done = before.done + 1
        seconds_a_run = (time.monotonic() - self._started) / (done - before.resumed)
        self._progress = before._replace(
            done=done,
            failed=before.failed + bool(record["error"]),
            seconds_left=seconds_a_run * (before.total - done),
            record=record,
        )
        self._show(self._progress)
