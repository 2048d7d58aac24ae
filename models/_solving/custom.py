"""Solves a model from our builders that the user has changed."""

import math
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seqbound.models._catalog import require_solver
from seqbound.models._solving import solvers
from seqbound.models._solving.exact import deadline, seed_of
from seqbound.models._solving.process import Send, stream
from seqbound.models._solving.program import Program, Request
from seqbound.models._solving.rounding import rounded, sorted_by
from seqbound.problems import InfeasibleSchedule, InputError, Instance
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings, Task

if TYPE_CHECKING:
    from seqbound.models._solving.translation import Translation


class _News(NamedTuple):
    field: str
    value: Any


@dataclass(frozen=True)
class _Commission:
    """The worker gets arrays, since a model with the user's own rules may not pickle."""

    solver: str
    program: Program
    options: dict[str, Any]

    def __call__(self, send: Send) -> None:
        best_bound = -math.inf

        def on_bound(bound: float) -> None:
            nonlocal best_bound
            if best_bound < bound < math.inf:
                best_bound = bound
                send(_News("bound", bound))

        request = Request(lambda values: send(_News("values", values)), on_bound, **self.options)
        send(_News("status", solvers.solve(self.solver, self.program, request)))


def instance_of(model: Any) -> Instance:
    """The instance that a model was built for."""
    origin = getattr(model, "_origin", None)
    if origin is None:
        raise InputError(
            f"model: expected a name, or a Pyomo model from seqbound.models; found {type(model).__name__}"
        )
    instance: Instance = origin.instance
    return instance


def run(
    board: Board[Any], settings: Settings, model: Any, solver: str | None = None, threads: int = 1
) -> Task:
    """Offer the changed model's last schedule, and load its values into `model`.

    Its bound says nothing about the instance, so that goes only into `board.message`.
    """
    from seqbound.models._solving.translation import Translation

    instance_of(model)
    translation = Translation(model)
    return _run(board, settings, translation, _solver_for(translation, solver), threads)


def _solver_for(translation: "Translation", solver: str | None) -> str:
    has_products = bool(translation.program.products)
    if solver is None:
        solver = "highs" if not has_products else "scip" if translation.not_whole else "cp-sat"
    require_solver(solver)
    if solver == "highs" and has_products:
        raise InputError("model: highs cannot solve products of variables; use cp-sat or scip, or linearise")
    if solver == "cp-sat" and translation.not_whole:
        other = "scip" if has_products else "highs"
        raise InputError(f"model: cp-sat needs bounded integers, but {translation.not_whole}; use {other}")
    return solver


def _run(
    board: Board[Any], settings: Settings, translation: "Translation", solver: str, threads: int
) -> Task:
    source = f"changed {translation.formulation.name}/{solver}"
    options = {"deadline": deadline(board), "threads": threads, "seed": seed_of(settings)}
    commission = _Commission(solver, translation.program, options | {"start": _start(board, translation)})
    news: dict[str, Any] = {"status": "stopped"}
    try:
        with closing(stream(source, commission)) as messages:
            for message in messages:
                if message is not None:
                    news[message.field] = message.value
                yield
    finally:
        # Only the last solution counts: under another objective, an earlier one may cost the instance less.
        verdict = _offer(board, translation, news["values"], source) if "values" in news else ""
        board.message = _summary(translation, solver, news) + verdict


def _start(board: Board[Any], translation: "Translation") -> np.ndarray | None:
    if board.best is not None and translation.program.is_integer.any():
        # The user may have removed variables, or ruled this schedule out.
        with suppress(AttributeError, KeyError):
            values = translation.values_of(board.best)
            return values if translation.program.allows(values) else None
    return None


def _offer(board: Board[Any], translation: "Translation", values: np.ndarray, source: str) -> str:
    try:
        keys, assignment = translation.read(values)
    except (AttributeError, KeyError):
        return " No schedule can be read from it, since variables of the original model are gone."
    order = sorted_by(keys)
    if not translation.program.is_integer.any():
        order, assignment = rounded(board.instance, keys)[0], None
    assignment = assignment and [assignment[job] for job in order]
    try:
        cost = core(board.instance).check(order, assignment).cost
    except InfeasibleSchedule as fault:
        return f" Its schedule fails the check: {fault}."
    board.offer(order, source, assignment=assignment)
    return (
        f" Its schedule passes the check and costs {core(board.instance).plain_cost(cost)} on the instance."
    )


def _summary(translation: "Translation", solver: str, news: dict[str, Any]) -> str:
    status = {
        "optimal": "was solved to optimality",
        "infeasible": "is infeasible, which says nothing about the instance",
        "unbounded": "is unbounded or infeasible",
        "stopped": "was stopped early" if "values" in news else "was stopped without a solution",
    }[news["status"]]
    figures = {"objective": translation.program.objective(news["values"])} if "values" in news else {}
    if "bound" in news and news["status"] in ("optimal", "stopped"):
        figures["bound"] = news["bound"]
    shown = [
        f"{name} {round(value / translation.objective_scale, 5) + 0.0:.12g}"
        for name, value in figures.items()
    ]
    return f"The changed model {status} ({', '.join([solver, *shown])})."
