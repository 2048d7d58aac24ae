"""The period-cost search keeps its books as the checker does, and finds feasible and optimal schedules."""

from itertools import islice

import numpy as np
import pytest

from seqbound.data._generators import generate
from seqbound.heuristics._period_cost import search
from seqbound.heuristics._period_cost.annealing import anneal
from seqbound.heuristics._period_cost.periods import assign_periods
from seqbound.heuristics._period_cost.walk import (
    BEST_COST,
    BROKEN_RULES,
    COST,
    OVERLOAD,
    start_walk,
    tables_of,
)
from seqbound.problems import InfeasibleSchedule
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings
from support import brute_force, checked_cost, finish, random_instance


def searched(instance, slices, target):
    board = Board(instance, target=target)
    for _ in islice(search.run(board, Settings()), slices):
        if board.is_done:
            break
    return board


def test_search_reaches_the_brute_force_optimum_and_offers_nothing_where_none_exists():
    for seed in range(60):
        instance = random_instance("period-cost", seed)
        optimum = brute_force(instance)
        board = searched(instance, 30 if optimum is None else 600, optimum or 0)
        assert (board.best and board.best.cost) == optimum, seed


@pytest.mark.parametrize("setups", ["SSU", "LSU"])
def test_search_finds_a_schedule_when_capacities_have_no_slack(setups):
    instance = generate("period-cost", 40, setups=setups, slack=0.0)
    assert searched(instance, 300, core(instance).worst_cost).best is not None


def test_assigned_periods_are_as_good_as_the_checkers():
    random, feasible = np.random.default_rng(0), 0
    for seed in range(150):
        instance = random_instance("period-cost", seed, jobs=7)
        order = random.permutation(7)
        if (cost := checked_cost(instance, order)) is not None:
            assert core(instance).check(order, assign_periods(core(instance).data, order)).cost == cost
            feasible += 1
    assert feasible > 10


def test_incremental_books_equal_fresh_ones_and_the_checker():
    feasible, infeasible = set(), set()
    for seed in range(40):
        instance = random_instance("period-cost", seed, jobs=14)
        data, tables, order = core(instance).data, tables_of(core(instance).data), np.arange(14)
        ceiling, random = core(instance).worst_cost + 1, np.ones(1, np.uint64)
        walk = start_walk(data, tables, order, assign_periods(data, order), ceiling)
        for _ in range(10):
            anneal(data, tables, walk, random, 20, tables.typical_cost, 0.2)
            order, periods = walk.order[1:-1], walk.period[1:-1]
            fresh = start_walk(data, tables, order, periods, ceiling)
            assert (np.diff(walk.period) >= 0).all()
            assert walk.excess.tolist() == fresh.excess.tolist()
            assert walk.totals[:BEST_COST].tolist() == fresh.totals[:BEST_COST].tolist()
            if walk.totals[BROKEN_RULES] or walk.totals[OVERLOAD]:
                with pytest.raises(InfeasibleSchedule):
                    core(instance).check(order, periods)
                infeasible.add((seed, *order))
            else:
                assert core(instance).check(order, periods).cost == walk.totals[COST]
                feasible.add((seed, *order))
    # More than one sequence an instance, so the walks did move.
    assert min(len(feasible), len(infeasible)) > 40


def test_a_new_best_schedule_from_a_bound_is_annealed_at_once(monkeypatch):
    instance, starts = generate("period-cost", 30), []
    solved = Board(instance)
    finish(islice(search.run(solved, Settings()), 30))
    monkeypatch.setattr(
        search, "anneal", lambda data, tables, walk, *_: starts.append(walk.order[1:-1].tolist())
    )
    board = Board(instance)
    task = search.run(board, Settings())
    next(task)
    board.offer(solved.best.order, "subset-dp")
    next(task)
    assert starts[0] != starts[-1] == solved.best.order
