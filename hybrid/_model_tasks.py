"""The ways in which a run uses a Pyomo model. Only a model of the user's own imports Pyomo here."""

from functools import partial

from seqbound.hybrid._options import Options
from seqbound.hybrid._refutation import find_rival
from seqbound.models._solving import choice, exact
from seqbound.problems import Instance
from seqbound.runtime._board import Board, Settings, Task


def is_users_model(model: object) -> bool:
    return model is not None and not isinstance(model, str)


def named(board: Board[Instance], settings: Settings, options: Options, *, is_alone: bool) -> Task:
    """The model and solver that the options name, or those that suit the instance's size."""
    context = _context(board, settings, options.thread_count if is_alone else 1, is_alone=is_alone)
    if is_users_model(options.model):
        from seqbound.models._solving import custom

        return custom.run(context, options.model, options.solver)
    return exact.run(context, *choice.for_exact(board.instance, options.model, options.solver))


def by_size(board: Board[Instance], settings: Settings) -> Task | None:
    """The model that is worth running beside the search, if there is one."""
    chosen = choice.for_auto(board.instance)
    return None if chosen is None else exact.run(_context(board, settings, 1, is_alone=False), chosen)


def start(board: Board[Instance], settings: Settings, options: Options, seconds: float) -> Task:
    """Run a model for `seconds`, or up to twice that until it has given a schedule."""
    if options.model is None and options.solver is None:
        task = exact.run(_context(board, settings, options.thread_count), *choice.for_start(board.instance))
    else:
        task = named(board, settings, options, is_alone=True)
    try:
        for _ in task:
            if board.elapsed > (2 * seconds if board.best is None else seconds):
                return
            yield
    finally:
        getattr(task, "close", bool)()


def _context(
    board: Board[Instance], settings: Settings, threads: int, *, is_alone: bool = True
) -> exact.SolverContext:
    return exact.SolverContext(board, settings, partial(find_rival, board, settings.seed), threads, is_alone)
