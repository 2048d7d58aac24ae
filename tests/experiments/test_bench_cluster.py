"""A bench on a real Dask scheduler and two workers, all on loopback."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from seqbound.data._generators import generate
from seqbound.experiments._bench import Run, read_log, run_all

distributed = pytest.importorskip("distributed")

# The scheduler's HTTP server listens even without a dashboard, so it is held to loopback too.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
HEURISTIC = """
import os, pathlib, time
import cluster_helper

def waits_at_the_gate(instance):
    pathlib.Path(f"busy-{os.getppid()}").touch()
    while not pathlib.Path("gate").exists():
        time.sleep(0.02)
    return cluster_helper.backwards(instance.ids)

def crashes(instance):
    os._exit(7)
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and each worker's process and folder."""
    processes = []

    def start(program, folder, *arguments):
        folder.mkdir()
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *map(str, arguments)]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
        processes.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL))
        return processes[-1], folder

    try:
        contact = tmp_path / "scheduler.json"
        start("scheduler", tmp_path / "scheduler", "--port", 0, "--scheduler-file", contact)
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        workers = [start("worker", tmp_path / name, address, "--nthreads", 1, "--no-nanny") for name in "ab"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_worker_killed_in_a_run_loses_nothing_and_no_files_are_shared(cluster, tmp_path, monkeypatch):
    address, ((victim, victims_folder), (_, survivors_folder)) = cluster
    (tmp_path / "client").mkdir()
    monkeypatch.chdir(tmp_path / "client")
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("cluster_heuristic.py").write_text(HEURISTIC)
    Path("cluster_helper.py").write_text("def backwards(ids): return ids[::-1]")
    (survivors_folder / "gate").touch()
    instance = generate("flow-shop", 5)
    runs = [Run(instance, "cluster_heuristic:waits_at_the_gate", seed) for seed in range(8)]

    def kill_midway(progress):
        if progress.done == 2:
            wait_for((victims_folder / f"busy-{victim.pid}").exists)
            victim.kill()

    *records, crashed = run_all(
        [*runs, Run(instance, "cluster_heuristic:crashes")], "log", scheduler=address, progress=kill_midway
    )
    assert victim.wait(10) != 0
    assert [record["sequence"] for record in records] == [list(instance.ids[::-1])] * 8
    assert "exit status 7" in crashed["error"]
    assert len(read_log("log")) == len(Path("log").read_text().splitlines()) == 9
