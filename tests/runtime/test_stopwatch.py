"""The stopwatch leaves out pauses, however they nest or end."""

from types import SimpleNamespace

import pytest

from seqbound.runtime import _stopwatch


def test_nested_pauses_are_left_out_once_even_after_an_error(monkeypatch):
    wall = SimpleNamespace(seconds=100.0)
    monkeypatch.setattr(_stopwatch, "time", SimpleNamespace(perf_counter=lambda: wall.seconds))
    monkeypatch.setattr(_stopwatch, "_paused_for", 0.0)
    started = _stopwatch.now()
    wall.seconds += 1
    with pytest.raises(OSError), _stopwatch.paused():
        with _stopwatch.paused():
            wall.seconds += 10
        wall.seconds += 20
        assert _stopwatch.now() - started == 1
        assert not _stopwatch.is_compiling()
        raise OSError
    wall.seconds += 2
    assert _stopwatch.now() - started == 3
