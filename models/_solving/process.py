"""Runs a function in a worker process that streams messages back, and can be killed at any moment.

Solvers swallow Ctrl-C, overrun their limits, print and crash; none of that reaches the caller's process.
`multiprocessing` would need a `__main__` guard in the user's script, so this starts a plain interpreter.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any

from seqbound.problems import InternalError

POLL_SECONDS = 0.02
_FINISHED, _SILENT = "finished", "silent"

Send = Callable[[Any], None]


def stream(name: str, function: Callable[[Send], None]) -> Generator[Any, None, None]:
    """What `function(send)` sends in a worker, with a None at least every 20 ms. Closing kills the worker."""
    with tempfile.TemporaryFile() as log:
        worker = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ
            | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            # Out of the terminal's reach, so that Ctrl-C goes to the caller alone.
            start_new_session=True,
        )
        inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        courier = threading.Thread(target=_carry, args=(worker, pickle.dumps(function), inbox), daemon=True)
        try:
            courier.start()
            while (message := _next(inbox)) != _FINISHED:
                if isinstance(message, Exception):
                    raise InternalError(f"{name} failed: {message}")
                if message == _SILENT:
                    worker.kill()
                    log.seek(0)
                    raise InternalError(_obituary(name, worker.wait(), log.read()))
                yield message
        finally:
            worker.kill()
            worker.wait()
            courier.join(1)
            for pipe in filter(None, (worker.stdin, worker.stdout)):
                with suppress(OSError):
                    pipe.close()


def _next(inbox: queue.SimpleQueue[Any]) -> Any:
    try:
        return inbox.get(timeout=POLL_SECONDS)
    except queue.Empty:
        return None


def _carry(worker: Any, task: bytes, inbox: queue.SimpleQueue[Any]) -> None:
    try:
        worker.stdin.write(task)
        worker.stdin.flush()
        while True:
            inbox.put(pickle.load(worker.stdout))
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        # A worker closes its pipe a moment before it has an exit status.
        with suppress(subprocess.TimeoutExpired):
            worker.wait(1)
    finally:
        inbox.put(_SILENT)


def _obituary(name: str, status: int, log: bytes) -> str:
    last_words = log.decode(errors="replace").strip().splitlines()[-1:]
    cause = f"signal {-status}" if status < 0 else f"exit status {status}"
    hint = (
        "it may have run out of memory" if status == -9 else "".join(last_words)[:300] or "it left no message"
    )
    return f"the solver's process for {name} ended with {cause}: {hint}"


def serve() -> None:
    """The worker's side."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    # Whatever a solver prints goes to the log, not into the channel.
    os.dup2(2, 1)

    def send(message: Any) -> None:
        with lock:
            channel.write(pickle.dumps(message))
            channel.flush()

    function = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    try:
        function(send)
        send(_FINISHED)
    except Exception as error:
        send(RuntimeError(f"{type(error).__name__}: {error}"))
    os._exit(0)


def _die_with_parent() -> None:
    # The parent holds this pipe open for as long as it lives.
    os.read(0, 1)
    os._exit(1)
