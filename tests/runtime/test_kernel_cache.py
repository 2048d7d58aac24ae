"""A cache that cannot be read or written is a miss, and what it does give is the right code."""

import errno
import os
import subprocess
import sys
import tempfile
from collections import namedtuple
from pathlib import Path
from types import SimpleNamespace

import pytest

from seqbound.runtime import _jit, _sources, _stopwatch
from seqbound.runtime._kernel_cache import KernelCache

ATCS = [sys.executable, "-m", "seqbound", "solve", "example:paint-line", "--method", "atcs"]


def halve(number):
    return number // 2


def first_less_second(pair):
    return pair.first - pair.second


@pytest.fixture
def cache(monkeypatch, tmp_path):
    """An empty cache folder, which takes this file's functions too."""
    monkeypatch.setenv("SEQBOUND_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(_jit, "source_digest", lambda module: "digest")
    return tmp_path / "cache"


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def is_loaded(number=7):
    """Call a new kernel, as a new run would, and say whether its code came from the cache."""
    kernel = _jit.kernel(halve)
    answer = kernel(number)
    assert (answer, type(answer)) == (number // 2, type(number))
    return bool(kernel.stats.cache_hits)


def flip_a_bit(content):
    at = content.index(b"halve") + 1000
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


DAMAGE = {
    "empty": lambda content: b"",
    "cut off": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "one bit": flip_a_bit,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_a_miss_and_heals(cache, damage):
    assert not is_loaded()
    [path] = files(cache)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert not is_loaded()
    assert is_loaded()


def test_the_code_of_another_signature_is_a_miss(cache):
    assert not is_loaded(7) and not is_loaded(7.0)
    one, other = files(cache)
    contents = one.read_bytes(), other.read_bytes()
    other.write_bytes(contents[0])
    one.write_bytes(contents[1])
    assert not is_loaded(7) and not is_loaded(7.0)


def test_a_full_disk_is_a_miss_and_leaves_nothing_behind(cache, monkeypatch):
    def fill_up(path, content):
        path.write_text("the first part")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert not is_loaded() and not is_loaded()
    assert cache.is_dir() and not files(cache)


def test_a_folder_that_cannot_be_made_is_a_miss(cache):
    cache.touch()
    assert not is_loaded() and not is_loaded()


def test_the_folder_is_not_tried_with_tempfile(cache, monkeypatch):
    # On Windows it takes a denial for a clash of names, and tries two billion more.
    monkeypatch.setattr(tempfile, "_get_candidate_names", lambda: pytest.fail("tempfile was used"))
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: pytest.fail("tempfile was used"))
    assert not is_loaded()
    assert is_loaded()


def test_a_run_that_saves_in_the_middle_of_another_keeps_both_signatures(cache, monkeypatch):
    rename = Path.replace

    def rename_after_another_run(partial, path):
        monkeypatch.setattr(Path, "replace", rename)
        is_loaded(7.0)
        rename(partial, path)

    monkeypatch.setattr(Path, "replace", rename_after_another_run)
    assert not is_loaded(7)
    assert is_loaded(7) and is_loaded(7.0)


def test_named_tuples_of_one_name_do_not_share_code(cache):
    for fields in ("first second", "second first"):
        assert _jit.kernel(first_less_second)(namedtuple("Pair", fields)(first=5, second=3)) == 2
    assert len(files(cache)) == 2


def test_loading_stops_the_stopwatch(cache, monkeypatch):
    assert not is_loaded()
    wall, load = SimpleNamespace(seconds=0.0), KernelCache.load_overload

    def load_slowly(*arguments):
        wall.seconds += 60
        return load(*arguments)

    monkeypatch.setattr(KernelCache, "load_overload", load_slowly)
    monkeypatch.setattr(_stopwatch, "time", SimpleNamespace(perf_counter=lambda: wall.seconds))
    monkeypatch.setattr(_stopwatch, "_paused_for", 0.0)
    assert is_loaded()
    assert (wall.seconds, _stopwatch.now()) == (60, 0)


def test_two_first_runs_at_once_compile_and_a_third_does_not(cache):
    def start():
        return subprocess.Popen(ATCS, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def messages(run):
        output, errors = run.communicate()
        assert run.returncode == 0 and "Objective" in output, errors
        return errors

    assert "Compiling" in "".join(map(messages, [start(), start()]))
    assert os.listdir(cache / "kernels")
    assert messages(start()) == ""


@pytest.mark.parametrize(
    ("edited", "matters"),
    [("kernels.py", True), ("moves/__init__.py", True), ("moves/swap.py", True), ("unused.py", False)],
)
def test_the_key_covers_what_a_kernel_imports_and_no_more(monkeypatch, tmp_path, edited, matters):
    texts = {
        "kernels.py": "from seqbound.moves import (\n    swap_cost,\n)\n",
        "moves/__init__.py": "from seqbound.moves.swap import swap_cost\n",
        "moves/swap.py": "",
        "unused.py": "",
    }
    (tmp_path / "moves").mkdir()
    monkeypatch.setattr(_sources, "_LAYERS", tmp_path)
    for name in ("source_digest", "_scan", "_file"):
        monkeypatch.setattr(_sources, name, getattr(_sources, name).__wrapped__)

    def digest(texts):
        for name, text in texts.items():
            (tmp_path / name).write_text(text)
        return _sources.source_digest("seqbound.kernels")

    assert (digest(texts) != digest({edited: texts[edited] + "LIMIT = 2\n"})) == matters
