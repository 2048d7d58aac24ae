"""The worker's side of `exact.py`: build a model, start it, solve it and report."""

import math
from dataclasses import replace

import numpy as np

from seqbound.models._implementations import IMPLEMENTATIONS
from seqbound.models._solving.messages import Claimed, Finding, Found, ModelRun
from seqbound.models._solving.process import Send
from seqbound.models._solving.program import Request
from seqbound.models._solving.rounding import rounded, sorted_by
from seqbound.models._solving.solvers import CP_SAT, HIGHS, Solver
from seqbound.models._solving.translation import Translation
from seqbound.problems import InternalError
from seqbound.problems._core import core

# Costs are whole in scaled units, so a bound within this of a schedule rounds up to it.
CLOSED_GAP = 0.25


def rounded_up(bound: float, solver: Solver) -> int:
    """A solver's bound as a whole number, after allowing for its floating-point error."""
    return math.ceil(bound - 0.01 - solver.relative_error * abs(bound))


class Attempt:
    def __init__(self, run: ModelRun, send: Send[Finding]) -> None:
        self._instance, self._send = run.instance, send
        self._formulation, self._solver = run.choice
        self._translation = Translation(IMPLEMENTATIONS[self._formulation].build(self._instance))
        self._start = run.start
        self._bound = 0
        self._request = Request(
            self._report_solution, self._report_bound, run.deadline, run.threads, run.seed
        )

    def carry_out(self) -> None:
        program, solver = self._translation.program, self._solver
        if solver == CP_SAT and self._translation.not_whole:
            raise InternalError(self._translation.not_whole)
        status = "stopped"
        # A rounded relaxation gives a schedule long before HiGHS finds one of its own.
        if self._formulation.is_relaxation or (self._start is None and solver == HIGHS):
            relaxed = replace(program, is_integer=np.zeros_like(program.is_integer))
            status = solver.solve(relaxed, self._request._replace(on_solution=self._report_rounding))
        if status != "infeasible" and not self._formulation.is_relaxation:
            status = solver.solve(program, self._request._replace(start=self._values(), gap=CLOSED_GAP))
        if status == "infeasible":
            self._send(Claimed(core(self._instance).worst_cost + 1))

    def _values(self) -> np.ndarray | None:
        if self._start is None:
            return None
        values = self._translation.values_of(self._start)
        # Solvers drop a bad start without a word, and a model that excludes a schedule proves nothing.
        if values is None:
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
        if math.isfinite(bound) and (whole := rounded_up(bound, self._solver)) > self._bound:
            self._bound = whole
            self._send(Claimed(whole))
