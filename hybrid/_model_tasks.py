"""The ways in which a run uses a Pyomo model. Nothing here imports Pyomo."""

from contextlib import closing
from typing import Any

from seqbound.hybrid._options import Options
from seqbound.problems import InputError
from seqbound.runtime._board import Board, Settings, Task


def is_users_model(model: Any) -> bool:
    return model is not None and not isinstance(model, str)


def named(board: Board[Any], settings: Settings, options: Options, threads: int) -> Task:
    """The model and solver that the options name, or those that suit the instance's size."""
    from seqbound.models import _catalog
    from seqbound.models._solving import exact

    if is_users_model(options.model):
        from seqbound.models._solving import custom

        if custom.instance_of(options.model) != board.instance:
            raise InputError("model: it was built for another instance")
        return custom.run(board, settings, options.model, options.solver, threads)
    formulation, solver = _catalog.choose(board.instance, options.model, options.solver)
    return exact.run(board, settings, formulation, solver, threads)


def by_size(board: Board[Any], settings: Settings) -> Task | None:
    """The model that is worth running beside the search, if there is one."""
    from seqbound.models import _catalog
    from seqbound.models._solving import exact

    choice = _catalog.for_auto(board.instance)
    return None if choice is None else exact.run(board, settings, *choice)


def start(board: Board[Any], settings: Settings, options: Options, seconds: float) -> Task:
    """Run a model for `seconds`, or up to twice that until it has given a schedule."""
    from seqbound.models import _catalog
    from seqbound.models._solving import exact

    if options.model is None and options.solver is None:
        task: Any = exact.run(board, settings, *_catalog.for_start(board.instance), options.thread_count)
    else:
        task = named(board, settings, options, options.thread_count)
    with closing(task):
        for _ in task:
            if board.elapsed > (2 * seconds if board.best is None else seconds):
                return
            yield
