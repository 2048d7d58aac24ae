"""A user's own heuristic: a function from an instance to a sequence of job ids."""

import os
import sys
from contextlib import redirect_stdout
from importlib import import_module
from typing import Any

from seqbound.data._claims import read_claim
from seqbound.hybrid._claims import checked
from seqbound.hybrid._options import Heuristic
from seqbound.problems import InfeasibleSchedule, InputError
from seqbound.runtime._board import Board


def load(reference: str) -> Heuristic:
    """The function that `module:function` names. The current folder is searched last."""
    module, _, name = reference.partition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        with redirect_stdout(sys.stderr):
            function = getattr(import_module(module.removesuffix(".py")), name)
    except Exception as error:
        raise InputError(f"method {reference!r} cannot be loaded: {type(error).__name__}: {error}") from error
    if not callable(function):
        raise InputError(f"method {reference!r} is not a function")
    heuristic: Heuristic = function
    return heuristic


def run(board: Board[Any], function: Heuristic, name: str) -> str | None:
    """Offer the function's schedule, or say why it is none."""
    try:
        answer = function(board.instance)
    except Exception as error:
        raise InputError(f"method {name!r} raised {type(error).__name__}: {error}") from error
    try:
        if isinstance(answer, str):
            raise InputError("expected a list of job ids, found text")
        schedule = checked(board.instance, read_claim(answer))
    except (InfeasibleSchedule, InputError) as fault:
        return f"{name} returned no valid schedule: {fault}"
    board.offer(schedule.order, name, assignment=schedule.assignment)
    return None
