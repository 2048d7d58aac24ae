"""solve() gives checked schedules and true bounds, repeats under a seed, and refuses bad options."""

import _thread
from itertools import count

import pytest

import seqbound
from seqbound import InputError, InternalError
from seqbound.hybrid._auto import FAIR_START, GapDispatcher
from seqbound.problems import PROBLEMS
from seqbound.problems._core import core
from seqbound.runtime._board import Board
from support import brute_force, case, case_optima, public_data, random_instance


@pytest.mark.parametrize(("name", "optimum"), case_optima().items())
def test_auto_proves_the_known_cases(name, optimum):
    result = seqbound.solve(case(name), time_limit=60)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.objective == result.lower_bound == optimum


@pytest.mark.parametrize("problem", PROBLEMS)
def test_auto_equals_brute_force(problem):
    for seed in range(100, 140):
        instance = random_instance(problem, seed)
        result, optimum = seqbound.solve(instance, time_limit=60, threads=1 + seed % 2), brute_force(instance)
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        if optimum is not None:
            assert seqbound.check(instance, result).objective == core(instance).plain_cost(optimum), seed


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("method", ["auto", "search"])
def test_one_thread_a_seed_and_iterations_repeat(problem, method):
    instance = seqbound.generate(problem, 45)
    first, second = (seqbound.solve(instance, method, iterations=25, seed=3, threads=1) for _ in range(2))
    assert (first.schedule, first.lower_bound) == (second.schedule, second.lower_bound)


def test_the_history_closes_in_from_both_sides():
    result = seqbound.solve(seqbound.generate("tardiness", 25), iterations=60, threads=1)
    objectives = [event["objective"] for event in result.history if event["objective"] is not None]
    bounds = [event["lower_bound"] for event in result.history]
    assert objectives == sorted(objectives, reverse=True) and objectives[-1] == result.objective
    assert bounds == sorted(bounds) and bounds[-1] == result.lower_bound
    assert result.gap == (result.objective - result.lower_bound) / result.objective


def test_ctrl_c_keeps_the_best_schedule_and_bound():
    instance = seqbound.generate("tardiness", 90)
    result = seqbound.solve(instance, "search", time_limit=600, progress=lambda _: _thread.interrupt_main())
    assert result.message == "interrupted"
    assert seqbound.check(instance, result).objective == result.objective > result.lower_bound


def test_a_warm_start_is_kept_unless_it_is_beaten():
    instance = seqbound.generate("tardiness", 30)
    good = seqbound.solve(instance, "search", iterations=60, threads=1)
    again = seqbound.solve(instance, "atcs", warm_start=good.sequence)
    assert (again.objective, again.objective_source) == (good.objective, "warm start")


def test_a_model_can_start_a_heuristic():
    result = seqbound.solve(case("tardiness-small"), "atcs", warm_start="model", time_limit=60)
    assert result.objective == 214 and "/" in result.objective_source


def test_a_users_function_is_checked_and_bounded():
    instance = case("tardiness-small")
    result = seqbound.solve(instance, lambda given: reversed(given.ids))
    assert result.objective == seqbound.check(instance, instance.ids[::-1]).objective >= result.lower_bound
    broken = seqbound.solve(instance, lambda given: given.ids[1:])
    assert broken.status == "unknown" and "'J1' is missing" in broken.message


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "gvsn"}, "did you mean 'gvns'"),
        ({"method": "mswt"}, "does not apply to tardiness"),
        ({"method": "no_such_module:run"}, "cannot be loaded"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"threads": 0}, "threads"),
        ({"seed": -1}, "seed"),
        ({"params": {"heat": 1}}, "unknown parameter"),
        ({"method": "search", "solver": "highs"}, "uses no model or solver"),
        ({"warm_start": ["J1"]}, "warm start: jobs .* are missing"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        seqbound.solve(case("tardiness-small"), **options)


def test_a_bound_above_a_schedule_is_an_error_in_either_order():
    instance = case("tardiness-small")
    cost = core(instance).check(range(7)).cost
    board = Board(instance)
    board.offer(range(7), "first")
    with pytest.raises(InternalError):
        board.prove(cost + 1, "wrong")
    board = Board(instance)
    board.prove(cost + 1, "wrong")
    with pytest.raises(InternalError):
        board.offer(range(7), "second")


@pytest.mark.parametrize(("is_bound_moving", "least", "most"), [(True, 0.7, 0.8), (False, 0.2, 0.3)])
def test_time_goes_to_the_side_that_moves_the_gap(is_bound_moving, least, most):
    class FakeBoard:
        instance, elapsed, upper, lower = case("tardiness-small"), FAIR_START, 2000, 0

    board, bounds = FakeBoard(), count()
    dispatcher = GapDispatcher(board, [count()], bounds, lambda: None, is_repeatable=False)
    for _ in range(200):
        task = dispatcher.take()
        next(task.slices)
        board.elapsed += 0.01
        board.lower += 9 * is_bound_moving
        board.upper -= 9 * (not is_bound_moving)
        dispatcher.ran(task, 0.01)
    assert least < next(bounds) / 200 < most


def test_the_bounds_get_half_the_time_at_first_however_fast_the_search_gains():
    class FakeBoard:
        instance, elapsed, upper, lower = case("tardiness-small"), 0.0, 2000, 0

    board, bounds = FakeBoard(), count()
    dispatcher = GapDispatcher(board, [count()], bounds, lambda: None, is_repeatable=False)
    for _ in range(100):
        next((task := dispatcher.take()).slices)
        board.elapsed, board.upper = board.elapsed + 0.01, board.upper - 15
        dispatcher.ran(task, 0.01)
    assert 45 < next(bounds) < 55


def test_a_public_instance_gets_a_close_schedule_and_a_true_bound():
    result = seqbound.solve(public_data("wtsds", "wt_sds_41.instance"), iterations=300, threads=1)
    assert 0 < result.lower_bound <= 69_102 <= result.objective <= 1.005 * 69_102
