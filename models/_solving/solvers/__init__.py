"""The solvers: which are installed, and how far each is trusted. A back end is imported when it is used."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from seqbound.models._solving.program import Program, Request, Status
from seqbound.problems._errors import InputError, unknown

BackEnd = Callable[[Program, Request], Status]


@dataclass(frozen=True)
class Solver:
    name: str
    package: str
    how_to_install: str
    load: Callable[[], BackEnd]
    # The largest scaled time and cost with which its bounds are trusted. Tests hold it against brute force.
    most_time: int
    most_cost: int
    # Its bound may be too high by this share.
    relative_error: float

    @property
    def is_installed(self) -> bool:
        return find_spec(self.package) is not None

    def solve(self, program: Program, request: Request) -> Status:
        # Solvers disagree on rows without variables, which a job with no allowed changeover gives.
        is_empty = np.diff(program.matrix.indptr) == 0
        if np.any(is_empty & ((program.row_lower > 0) | (program.row_upper < 0))):
            return "infeasible"
        return self.load()(program, request)


def _highs() -> BackEnd:
    from seqbound.models._solving.solvers.highs import solve

    return solve


def _cp_sat() -> BackEnd:
    from seqbound.models._solving.solvers.cp_sat import solve

    return solve


def _scip() -> BackEnd:
    from seqbound.models._solving.solvers.scip import solve

    return solve


HIGHS = Solver("highs", "highspy", "run: pip install highspy", _highs, 10**6, 10**9, 5e-8)
CP_SAT = Solver(
    "cp-sat",
    "ortools",
    "run: pip install ortools, if it has a release for your Python and processor",
    _cp_sat,
    10**12,
    10**12,
    0.0,
)
SCIP = Solver("scip", "pyscipopt", "run: pip install 'seqbound[scip]'", _scip, 10**6, 10**9, 5e-8)
SOLVERS = {solver.name: solver for solver in (HIGHS, CP_SAT, SCIP)}


def installed(name: str) -> Solver:
    """The solver of that name, or an error that says how to get it."""
    if name not in SOLVERS:
        raise unknown("solver", name, SOLVERS)
    if not SOLVERS[name].is_installed:
        raise InputError(f"solver {name!r} is not installed; {SOLVERS[name].how_to_install}")
    return SOLVERS[name]
