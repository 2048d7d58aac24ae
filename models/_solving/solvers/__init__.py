"""Solver back ends. Each module has `solve(program, request) -> Status`, and runs in a worker process."""

from importlib import import_module

import numpy as np

from seqbound.models._solving.program import Program, Request, Status


def solve(solver: str, program: Program, request: Request) -> Status:
    # Solvers disagree on rows without variables, which a job with no allowed changeover gives.
    is_empty = np.diff(program.matrix.indptr) == 0
    if np.any(is_empty & ((program.row_lower > 0) | (program.row_upper < 0))):
        return "infeasible"
    status: Status = import_module(f"{__name__}.{solver.replace('-', '_')}").solve(program, request)
    return status
