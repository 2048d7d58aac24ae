"""The solvers, their warm starts, and models that the user has changed."""

import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pyomo.environ as pyo
import pytest

import seqbound
from seqbound import models
from seqbound.data._generators import generate
from seqbound.models._solving import choice, custom, exact, solvers
from seqbound.models._solving.attempt import rounded_up
from seqbound.models._solving.program import Request
from seqbound.models._solving.translation import Translation
from seqbound.problems import InputError, Tardiness
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings
from support import finish

SOLVERS = [name for name, solver in solvers.SOLVERS.items() if solver.is_installed]


def context(board):
    def no_rival():
        yield from ()

    return exact.SolverContext(board, Settings(), no_rival)


def three_jobs():
    return Tardiness([1.5, 2, 3], [1, 3, 6], ids=["A", "B", "C"])


def python(code):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=120, check=True
    )


@pytest.mark.parametrize(
    "order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"]
)
def test_both_solvers_load_into_one_process(order):
    pytest.importorskip("ortools")
    assert python(f"import {order}; print(highspy.Highs().version())").stdout


def test_a_plain_script_solves_without_pyomo_or_noise_in_its_own_process():
    # This compiles the search, which the script would otherwise announce.
    seqbound.solve(three_jobs(), "search", iterations=2, threads=1)
    done = python(
        "import sys, seqbound\n"
        "result = seqbound.solve(seqbound.Tardiness([2, 1], [1, 1]), method='exact', time_limit=100)\n"
        "print(result.status, 'pyomo' in sys.modules)"
    )
    assert (done.stdout, done.stderr) == ("optimal False\n", "")


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_warm_start_is_accepted(solver):
    instance = generate("flow-shop", 6)
    translation, found = Translation(models.build(instance)), []
    schedule = core(instance).check(range(6))
    # SCIP reports its start only when it ends, so it gets no time to find a better schedule.
    deadline = 0 if solver == "scip" else np.inf
    request = Request(found.append, lambda _: None, deadline, start=translation.values_of(schedule))
    solvers.SOLVERS[solver].solve(translation.program, request)
    assert translation.program.objective(found[0]) == pytest.approx(schedule.cost)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_time_out_keeps_the_bound(solver):
    program, bounds = Translation(models.build(generate("flow-shop", 14), "milp")).program, []
    # This model is far too weak for a proof, so a slow machine only needs more tries.
    for seconds in (0.25, 1, 4, 16, 64):
        request = Request(lambda _: None, bounds.append, time.time() + seconds)
        assert solvers.SOLVERS[solver].solve(program, request) == "stopped"
        if max(bounds, default=0) > 0:
            break
    assert max(bounds) > 0


@pytest.mark.parametrize("solver", SOLVERS[:2])
def test_closing_the_task_keeps_its_results_and_ends_the_worker(solver, monkeypatch):
    workers, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: workers.append(start(*a, **k)) or workers[-1])
    board = Board(generate("flow-shop", 14), 120)
    with closing(exact.run(context(board), choice.choose(board.instance, "milp", solver))) as task:
        next(True for _ in task if board.best and board.lower)
    assert 0 < board.lower < board.upper
    assert board.lower_source == f"milp/{solver}"
    assert workers[0].poll() is not None


def test_bounds_round_up_only_past_the_tolerance():
    assert [rounded_up(bound, solvers.HIGHS) for bound in (99.5, 100.0, 100.00001)] == [100, 100, 100]


def changed(model, solver=None):
    board = Board(custom.instance_of(model))
    finish(custom.run(context(board), model, solver))
    return board


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_changed_model_gives_a_checked_schedule_and_no_bound(solver):
    model = models.tardiness.position(three_jobs()).clone()
    model.urgent = pyo.Constraint(rule=lambda m: m.C["C"] <= 3.25)
    board = changed(model, solver)
    assert (board.best.order, board.lower) == ([2, 0, 1], 0)
    assert f"optimality ({solver}, objective 7, bound 7)" in board.message
    assert pyo.value(model.cost) == pytest.approx(7)


def test_an_infeasible_change_proves_nothing_about_the_instance():
    model = models.build(three_jobs())
    model.x["A", 1].fix(1)
    model.x["B", 1].fix(1)
    board = changed(model)
    assert board.best is None and board.infeasibility is None
    assert "is infeasible" in board.message


def test_a_model_that_a_solver_cannot_take_is_refused():
    with pytest.raises(InputError, match=r"from seqbound\.models"):
        changed(pyo.ConcreteModel())
    pytest.importorskip("ortools")
    model = models.build(three_jobs())
    model.extra = pyo.Var(bounds=(0, 1))
    with pytest.raises(InputError, match="extra is continuous"):
        changed(model, "cp-sat")


def test_everything_but_cp_sat_works_without_ortools(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    assert seqbound.solve(three_jobs(), "exact", model="position").objective_source == "position/highs"
    assert seqbound.compare(three_jobs(), models=["position"]).rows[1]["solver"] == "highs"
    with pytest.raises(InputError, match="'cp-sat' is not installed; run: pip install ortools"):
        seqbound.solve(three_jobs(), "exact", solver="cp-sat")
    large = Tardiness([10**8, 3], [1, 1])
    assert choice.for_auto(large) is None
    with pytest.raises(InputError, match="needs the package ortools"):
        seqbound.solve(large, "exact")
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(InputError, match="'cp-sat' is not installed"):
        seqbound.solve(generate("flow-shop", 3), "exact", model="miqp")
