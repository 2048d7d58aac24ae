"""Runs functions in a worker process that streams messages back, and can be killed at any moment.

Solvers swallow Ctrl-C, overrun their limits, print and crash; none of that reaches the caller's process.
`multiprocessing` would need a `__main__` guard in the user's script, so this starts a plain interpreter.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from enum import Enum, auto
from typing import IO, TypeVar

from seqbound.problems import InternalError

POLL_SECONDS = 0.02
HEARTBEAT_SECONDS = 0.25
KEPT_LOG_BYTES = 4096
_BOOTSTRAP = (
    f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"
)

Message = TypeVar("Message")
Send = Callable[[Message], None]


class _Signal(Enum):
    RETURNED = auto()
    EXITED = auto()


class WorkerProcess:
    """A process that runs one function after another, until it is closed. `name` goes into errors."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOTSTRAP],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Not a temporary file: on Windows, making one can spin in a folder that denies writing.
            stderr=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            # Out of the terminal's reach, so that Ctrl-C goes to the caller alone.
            start_new_session=True,
        )
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._log = b""
        # Imports ignore an entry that is not text, such as a Path.
        self._outbox.put(pickle.dumps([str(entry) for entry in sys.path if isinstance(entry, str) and entry]))
        pipes = (self._write, process.stdin), (self._read, process.stdout), (self._read_log, process.stderr)
        self._threads = [threading.Thread(target=work, args=(pipe,), daemon=True) for work, pipe in pipes]
        for thread in self._threads:
            thread.start()

    def call(self, function: Callable[[Send[Message]], None]) -> Generator[Message | None, None, None]:
        """Start `function(send)` now. The result yields what it sends, and None at least every 20 ms."""
        self._outbox.put(pickle.dumps(function))
        return self._messages()  # type: ignore[return-value]

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._outbox.put(b"")
        for thread in self._threads:
            thread.join(1)

    def _messages(self) -> Generator[object, None, None]:
        while True:
            try:
                message = self._inbox.get(timeout=POLL_SECONDS)
            except queue.Empty:
                message = None
            if message is _Signal.RETURNED:
                return
            if message is _Signal.EXITED:
                self.close()
                raise InternalError(self._crash_report())
            if isinstance(message, Exception):
                raise InternalError(f"{self._name} failed: {message}")
            yield message

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while data := self._outbox.get():
                pipe.write(data)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        try:
            while True:
                if (message := pickle.load(pipe)) is not None:
                    self._inbox.put(message)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            # A worker closes its pipe a moment before it has an exit status.
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
        finally:
            pipe.close()
            self._inbox.put(_Signal.EXITED)

    def _read_log(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                self._log = (self._log + line)[-KEPT_LOG_BYTES:]

    def _crash_report(self) -> str:
        status = self._process.returncode
        last_line = "".join(self._log.decode(errors="replace").strip().splitlines()[-1:])
        cause = f"signal {-status}" if status < 0 else f"exit status {status}"
        hint = "it may have run out of memory" if status == -9 else last_line[:300] or "it left no message"
        return f"the solver's process for {self._name} ended with {cause}: {hint}"


def serve() -> None:
    """The worker's side. Only this thread reads stdin: on Windows, a DLL cannot load while another does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    # Whatever a solver prints goes to the log, not into the channel.
    os.dup2(2, 1)

    def send(message: object) -> None:
        try:
            with lock:
                channel.write(pickle.dumps(message))
                channel.flush()
        except OSError:
            os._exit(1)

    def exit_with_parent() -> None:
        # Writing fails once nobody is left to read.
        while True:
            time.sleep(HEARTBEAT_SECONDS)
            send(None)

    threading.Thread(target=exit_with_parent, daemon=True).start()
    while True:
        try:
            pickle.load(sys.stdin.buffer)(send)
            send(_Signal.RETURNED)
        except Exception as error:
            send(RuntimeError(f"{type(error).__name__}: {error}"))
            os._exit(1)
