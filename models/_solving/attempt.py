"""The worker's side of `_exact`: build a model, start it, solve it and report."""

import math
from dataclasses import replace

import numpy as np

from seqbound.models._catalog import named
from seqbound.models._solving import solvers
from seqbound.models._solving.exact import Commission, Found, Proved
from seqbound.models._solving.process import Send
from seqbound.models._solving.program import Request
from seqbound.models._solving.rounding import rounded, sorted_by
from seqbound.models._solving.translation import Translation
from seqbound.problems import InternalError
from seqbound.problems._core import core

# Costs are whole in scaled units, so a bound within this of a schedule rounds up to it.
CLOSED_GAP = 0.25


def rounded_up(bound: float, solver: str) -> int:
    """A solver's bound as a whole number, after allowing for its floating-point error."""
    tolerance = 0.01 if solver == "cp-sat" else 0.01 + 5e-8 * abs(bound)
    return math.ceil(bound - tolerance)


class Attempt:
    def __init__(self, commission: Commission, send: Send) -> None:
        self._commission, self._instance, self._send = commission, commission.instance, send
        self._formulation = named(self._instance, commission.model)
        self._translation = Translation(self._formulation.build(self._instance))
        self._start = commission.start
        self._bound = 0
        self._request = Request(
            self._report_solution,
            self._report_bound,
            commission.deadline,
            commission.threads,
            commission.seed,
        )

    def carry_out(self) -> None:
        program, solver = self._translation.program, self._commission.solver
        if solver == "cp-sat" and self._translation.not_whole:
            raise InternalError(self._translation.not_whole)
        status = "stopped"
        # A rounded relaxation gives a schedule long before HiGHS finds one of its own.
        if self._formulation.is_relaxation or (self._start is None and solver == "highs"):
            relaxed = replace(program, is_integer=np.zeros_like(program.is_integer))
            status = solvers.solve(solver, relaxed, self._request._replace(on_solution=self._report_rounding))
        if status != "infeasible" and not self._formulation.is_relaxation:
            status = solvers.solve(
                solver, program, self._request._replace(start=self._values(), gap=CLOSED_GAP)
            )
        if status == "infeasible":
            self._send(Proved(core(self._instance).worst_cost + 1))

    def _values(self) -> np.ndarray | None:
        if self._start is None:
            return None
        values = self._translation.values_of(self._start)
        # Solvers drop a bad start without a word, and a model that excludes a schedule proves nothing.
        if not self._translation.program.allows(values):
            raise InternalError("the model rejects a checked schedule")
        return values

    def _report_solution(self, values: np.ndarray) -> None:
        keys, assignment = self._translation.read(values)
        order = sorted_by(keys)
        self._send(Found(order, assignment and [assignment[job] for job in order]))

    def _report_rounding(self, values: np.ndarray) -> None:
        order, self._start = rounded(self._instance, self._translation.read(values, is_relaxed=True).keys)
        self._send(Found(order, is_rounded=True))

    def _report_bound(self, bound: float) -> None:
        if math.isfinite(bound) and (whole := rounded_up(bound, self._commission.solver)) > self._bound:
            self._bound = whole
            self._send(Proved(whole))
