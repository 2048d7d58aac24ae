"""Released names, parameters and flags stay. Additions pass; a removal or a change fails."""

from pathlib import Path

import pytest

import seqbound
from released.record import interface

RELEASES = sorted(Path(__file__).parent.glob("*/interface.txt"))


def broken_promises(released, present):
    """A requirement may go, but a released function or command may not gain one."""
    subjects = {line.partition(": ")[0] for line in released}
    lost = [f"lost: {line}" for line in released - present if ": requires " not in line]
    demanded = [f"new: {line}" for line in present - released if line.partition(": requires ")[0] in subjects]
    return sorted(lost + demanded)


@pytest.mark.parametrize("snapshot", RELEASES, ids=lambda path: path.parent.name)
def test_the_released_interface_is_kept(snapshot):
    released = set(snapshot.read_text(encoding="utf-8").splitlines())
    assert "seqbound.solve: takes time_limit by keyword" in released
    assert broken_promises(released, set(interface())) == []


def test_only_losses_and_new_requirements_break_a_promise():
    released = {"f: requires a", "f: b defaults to 1"}
    assert not broken_promises(released, {"f: b defaults to 1", "f: a defaults to 0", "g: requires c"})
    assert broken_promises(released, {"f: requires a", "f: b defaults to 2", "f: requires c"}) == [
        "lost: f: b defaults to 1",
        "new: f: requires c",
    ]


def test_progress_has_its_released_fields():
    seen = []
    seqbound.solve("example:paint-line", "search", time_limit=0.5, threads=1, progress=seen.append)
    assert all(hasattr(seen[-1], name) for name in ("elapsed", "objective", "lower_bound", "gap"))
