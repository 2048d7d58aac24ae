"""Runs on a Dask cluster. Its workers need seqbound, and none of our files."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from operator import length_hint
from typing import Any

from seqbound.experiments._bench.log import Record
from seqbound.experiments._bench.packing import PackedRun
from seqbound.experiments._bench.processes import Pending, Results, Worker, failure
from seqbound.problems import InputError
from seqbound.problems._errors import option

CONNECT_SECONDS = 10
# Runs sent ahead for each thread of the cluster: enough to keep it busy, few enough to bound its memory.
BACKLOG = 2

_this_thread = threading.local()


def run_on_cluster(pending: Pending, address: str) -> Results:
    """Each run's id and result, as it ends. Dask hands the runs of a lost worker to another."""
    with _quiet_client(), _connect(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            logging.getLogger("seqbound").warning("%s has no workers yet; waiting for one", address)
        waiting, ended = iter(pending), as_completed(loop=client.loop)
        sent: dict[Any, str] = {}
        while True:
            for run_id in islice(waiting, max(0, BACKLOG * _threads(client, address) - len(sent))):
                try:
                    packed = pending[run_id]()
                except Exception as error:
                    yield run_id, failure(error)
                else:
                    future = _submit(client, packed)
                    sent[future] = run_id
                    ended.add(future)
            if sent:
                future = next(ended)
                yield sent.pop(future), _result(future, address)
            elif not length_hint(waiting):
                return


@contextmanager
def _quiet_client() -> Iterator[None]:
    """Dask logs pages of tracebacks when it loses its scheduler; we say so in one line."""
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            f"{option('scheduler')} needs Dask: install seqbound with its extra, 'seqbound[dask]'"
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{option('scheduler', address)}: no Dask scheduler answers there: {error}"
        ) from None


def _threads(client: Any, address: str) -> int:
    try:
        return max(1, sum(client.nthreads().values()))
    except (OSError, AttributeError, RuntimeError):
        raise _lost(address) from None


def _submit(client: Any, packed: PackedRun) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(_carry_out, packed.payload, packed.deadline, pure=False)


def _result(future: Any, address: str) -> Record:
    if future.cancelled():
        raise _lost(address)
    try:
        result: Record = future.result()
    except Exception as error:
        # A run is not to blame for a lost scheduler, and must stay missing from the log.
        if future.status != "error":
            raise _lost(address) from None
        return failure(error)
    return result


def _lost(address: str) -> InputError:
    return InputError(
        f"{option('scheduler', address)}: connection lost; finished runs are kept, so run again to go on"
    )


def _carry_out(payload: bytes, deadline: float | None) -> Record:
    """Each Dask thread keeps a process of its own, so that a crash or a memory peak belongs to one run."""
    if not hasattr(_this_thread, "worker"):
        _this_thread.worker = Worker()
    worker: Worker = _this_thread.worker
    return worker.carry_out(PackedRun(payload, deadline))
