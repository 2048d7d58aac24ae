"""SCIP, from the optional extra. Products go into its constraints as they were written."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE

from seqbound.models._solving.program import Program, Request, Status

_STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    "timelimit": "stopped",
}


def solve(program: Program, request: Request) -> Status:
    scip, columns = _load(program)

    def report(*_: object) -> None:
        if scip.getNSols():
            best = scip.getBestSol()
            request.on_solution(np.array([scip.getSolVal(best, column) for column in columns]))

    def report_bound(*_: object) -> None:
        if not scip.isInfinity(abs(bound := scip.getDualbound())):
            request.on_bound(bound + program.offset)

    if request.start is not None:
        start = scip.createSol()
        for at, (column, value) in enumerate(zip(columns, request.start.tolist(), strict=True)):
            if at not in program.products:
                scip.setSolVal(start, column, value)
        scip.addSol(start)
    scip.attachEventHandlerCallback(report, [SCIP_EVENTTYPE.BESTSOLFOUND], name="solutions")
    scip.attachEventHandlerCallback(report_bound, [SCIP_EVENTTYPE.DUALBOUNDIMPROVED], name="bounds")
    scip.setParams(
        {
            "limits/time": request.seconds,
            "limits/absgap": request.gap,
            "misc/catchctrlc": False,
            "randomization/randomseedshift": request.seed,
        }
    )
    if math.isfinite(request.cutoff):
        scip.setObjlimit(request.cutoff - program.offset)
    scip.optimizeNogil()
    outcome = scip.getStatus()
    if outcome not in _STATUS:
        raise RuntimeError(f"SCIP ended with status {outcome!r}")
    report()
    report_bound()
    is_boxed = np.isfinite([program.lower, program.upper]).all()
    return "infeasible" if outcome == "inforunbd" and is_boxed else _STATUS[outcome]


def _load(program: Program) -> tuple[pyscipopt.Model, list[Any]]:
    scip = pyscipopt.Model()
    scip.hideOutput()
    columns: list[Any] = []
    for at, (lower, upper) in enumerate(zip(program.lower, program.upper, strict=True)):
        if at in program.products:
            left, right = program.products[at]
            columns.append(columns[left] * columns[right])
        else:
            kind = "I" if program.is_integer[at] else "C"
            columns.append(scip.addVar(vtype=kind, lb=_finite(lower), ub=_finite(upper)))
    matrix = program.matrix
    terms = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    for (first, last), lower, upper in zip(
        pairwise(matrix.indptr), program.row_lower, program.row_upper, strict=True
    ):
        if first < last:
            row = pyscipopt.quicksum(entry * columns[at] for at, entry in terms[first:last])
            scip.addCons(pyscipopt.ExprCons(row, lhs=_finite(lower), rhs=_finite(upper)))
    objective = pyscipopt.quicksum(
        each * column for each, column in zip(program.cost.tolist(), columns, strict=True) if each
    )
    if objective.degree() > 1:
        # SCIP takes only a linear objective.
        ceiling = scip.addVar(lb=None)
        scip.addCons(objective <= ceiling)
        objective = ceiling
    scip.setObjective(objective)
    return scip, columns


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None
