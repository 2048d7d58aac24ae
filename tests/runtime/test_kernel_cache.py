"""The kernel cache follows edits to callees, and a first run says that it compiles."""

import os
import subprocess
import sys

from seqbound.runtime import _jit

ATCS = [sys.executable, "-m", "seqbound", "solve", "example:paint-line", "--method", "atcs"]


def solve_with_cache(folder):
    environment = os.environ | {"SEQBOUND_CACHE": str(folder)}
    return subprocess.run(ATCS, env=environment, capture_output=True, text=True, check=True)


def test_only_the_first_run_compiles(tmp_path):
    assert "Compiling" in solve_with_cache(tmp_path).stderr
    assert solve_with_cache(tmp_path).stderr == ""


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "a file").touch()
    assert "Objective" in solve_with_cache(tmp_path / "a file").stdout


def test_the_cache_key_covers_modules_that_a_kernel_imports(monkeypatch, tmp_path):
    monkeypatch.setenv("SEQBOUND_CACHE", str(tmp_path))
    folder_of, source = _jit._cache_folder.__wrapped__, _jit._source
    before = folder_of("seqbound.heuristics._pool")
    monkeypatch.setattr(
        _jit, "_source", lambda name: ("edited", []) if name.endswith("_random") else source(name)
    )
    assert folder_of("seqbound.heuristics._pool") != before
