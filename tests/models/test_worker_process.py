"""The solvers' process starts wherever its caller does, reports a crash, and never outlives its caller."""

import os
import subprocess
import sys
import tempfile
from contextlib import closing
from importlib import import_module

import pytest

from seqbound.models._solving.process import WorkerProcess
from seqbound.problems import InternalError

FUNCTIONS = """
import os, signal, sys, threading, time

def greet(send):
    send("hello")

def crash(send):
    signal.raise_signal(signal.SIGINT)
    print("noise\\n" * 100_000 + "lost it", flush=True)
    os._exit(7)

def list_other_threads(send):
    time.sleep(0.1)
    frames = sys._current_frames()
    send([frame.f_code.co_name for thread, frame in frames.items() if thread != threading.get_ident()])

def hold(path, send):
    import fcntl
    fcntl.flock(file := open(path, "w"), fcntl.LOCK_EX)
    send("holding")
    time.sleep(60)
    file.write("outlived its caller")
    file.close()
"""


@pytest.fixture
def functions(tmp_path, monkeypatch):
    (tmp_path / "worker_functions.py").write_text(FUNCTIONS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "worker_functions", raising=False)
    return import_module("worker_functions")


def sent_by(*functions):
    with closing(WorkerProcess("a model")) as worker:
        return [message for function in functions for message in worker.call(function) if message is not None]


def test_it_starts_whatever_is_in_sys_path_and_needs_no_temporary_file(functions, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path, b"bytes", None, f"a{os.pathsep}b"])
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert sent_by(functions.greet, functions.greet) == ["hello", "hello"]


def test_it_ignores_ctrl_c_and_its_crash_is_one_clear_error(functions):
    with pytest.raises(InternalError, match=r"exit status 7: lost it$"):
        sent_by(functions.crash)


def test_no_thread_waits_on_stdin_while_a_function_may_load_a_library(functions):
    assert sent_by(functions.list_other_threads) == [["exit_with_parent"]]


def test_it_ends_when_its_caller_dies(functions, tmp_path):
    fcntl, path = pytest.importorskip("fcntl"), tmp_path / "lock"
    caller = (
        f"import functools, os, sys; sys.path.append({str(tmp_path)!r}); import worker_functions\n"
        "from seqbound.models._solving.process import WorkerProcess\n"
        f"any(WorkerProcess('a model').call(functools.partial(worker_functions.hold, {str(path)!r})))\n"
        "os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", caller], check=True, timeout=120)
    with path.open() as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert file.read() == ""
