"""Outcomes to draw, made without a solver."""

import numpy as np

from seqbound.data._json import instance_from
from seqbound.hybrid._outcome import outcome_of
from seqbound.problems import Tardiness
from seqbound.report._plan import write_plan
from seqbound.runtime._board import Board

AWKWARD_NAMES = [
    "=1+1",
    "<script>alert(1)</script>",
    "[red]",
    "$x^2$",
    "$\\bad{$",
    "007",
    "_a",
    "<r>x</r>",
    "染色",
]


def outcome(instance, order=None, share=0.9):
    """The outcome of one sequence (default: as given), with a bound of `share` times its cost."""
    board = Board(instance)
    if board.offer(np.arange(len(instance)) if order is None else order, "search"):
        board.prove(int(board.upper * share), "lagrangian")
    return outcome_of(board, "auto", 0)


def written(result, folder, suffix):
    path = folder / f"plan{suffix}"
    write_plan(result, path, suffix)
    return path


def awkward():
    names, count = AWKWARD_NAMES, len(AWKWARD_NAMES)
    setups = {"initial": [1] * count}
    return Tardiness(
        [2] * count, [9] * count, ids=names, family=names, families=names, setup_time=setups, name=names[1]
    )


def with_calendar(instance):
    clock = {"unit": "hours", "start": "2027-03-05T06:00", "calendar": "Mon-Fri 06:00-14:00"}
    return instance_from(instance.to_dict() | {"clock": clock})
