"""HiGHS, for linear programs with or without integer variables."""

import highspy
import numpy as np

from seqbound.models._solving.program import Program, Request, Status

_Outcome = highspy.HighsModelStatus
_STATUS: dict[highspy.HighsModelStatus, Status] = {
    _Outcome.kOptimal: "optimal",
    _Outcome.kInfeasible: "infeasible",
    _Outcome.kUnbounded: "unbounded",
    _Outcome.kUnboundedOrInfeasible: "unbounded",
    _Outcome.kTimeLimit: "stopped",
}

# A small model's tree is searched sooner than strong branching, restarts and sub-MIPs pay for themselves.
_SMALL_NONZEROS = 20_000
_PLAIN_BRANCHING: dict[str, bool | int | float | str] = {
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve(program: Program, request: Request) -> Status:
    highs = _load(program, request)
    if program.is_integer.any():
        _branch(highs, program, request)
    else:
        _solve_lp(highs, program, request)
    outcome = highs.getModelStatus()
    if outcome == _Outcome.kUnboundedOrInfeasible and np.isfinite([program.lower, program.upper]).all():
        return "infeasible"
    if outcome not in _STATUS:
        raise RuntimeError(f"HiGHS ended with status {highs.modelStatusToString(outcome)!r}")
    return _STATUS[outcome]


def _load(program: Program, request: Request) -> highspy.Highs:
    # HiGHS keeps one pool of threads for the process, and refuses a run that asks for another size.
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    options: dict[str, bool | int | float | str] = {
        "output_flag": False,
        "threads": request.threads,
        "random_seed": request.seed,
        # The default of 1e-4 calls a schedule optimal when it is not.
        "mip_rel_gap": 0.0,
        "mip_abs_gap": request.gap,
    }
    if program.matrix.nnz <= _SMALL_NONZEROS or request.is_network:
        options |= _PLAIN_BRANCHING
    if program.matrix.nnz > _SMALL_NONZEROS and request.is_network:
        # On such a program the interior point method is about ten times as fast as the simplex method.
        options["mip_lp_solver" if program.is_integer.any() else "solver"] = "ipm"
    for name, value in options.items():
        highs.setOptionValue(name, value)
    matrix, count = program.matrix, len(program.cost)
    highs.addVars(count, program.lower, program.upper)
    highs.changeColsCost(count, np.arange(count), program.cost)
    highs.changeObjectiveOffset(program.offset)
    highs.changeColsIntegrality(count, np.arange(count), program.is_integer.astype(np.uint8))
    status = highs.addRows(
        matrix.shape[0],
        program.row_lower,
        program.row_upper,
        matrix.nnz,
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model's constraints")
    highs.setOptionValue("time_limit", request.seconds)
    return highs


def _branch(highs: highspy.Highs, program: Program, request: Request) -> None:
    highs.setOptionValue("objective_bound", request.cutoff)
    if request.start is not None:
        highs.setSolution(len(request.start), np.arange(len(request.start), dtype=np.int32), request.start)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: request.on_solution(np.array(event.data_out.mip_solution))
    )
    highs.cbMipInterrupt.subscribe(lambda event: request.on_bound(event.data_out.mip_dual_bound))
    highs.run()
    info = highs.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        request.on_solution(np.array(highs.getSolution().col_value))
    if highs.getModelStatus() in (_Outcome.kOptimal, _Outcome.kTimeLimit):
        request.on_bound(info.mip_dual_bound)


def _solve_lp(highs: highspy.Highs, program: Program, request: Request) -> None:
    highs.run()
    if request.is_network and highs.getModelStatus() not in _STATUS:
        highs.setOptionValue("solver", "simplex")
        highs.run()
    solution = highs.getSolution()
    if highs.getModelStatus() == _Outcome.kOptimal:
        request.on_solution(np.array(solution.col_value))
    # Any duals give a bound, even those of a run that was stopped.
    if solution.dual_valid:
        request.on_bound(program.dual_bound(np.array(solution.row_dual)))
