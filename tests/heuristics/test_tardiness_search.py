"""Every incremental figure of the tardiness search is the checker's, and no estimate rejects a good move."""

import math
from itertools import combinations_with_replacement, islice

import numba
import numpy as np
import pytest

import seqbound
from seqbound import Tardiness
from seqbound.heuristics._crossover import breed
from seqbound.heuristics._tardiness import search, timeline
from seqbound.heuristics._tardiness.construction import construct
from seqbound.heuristics._tardiness.descent import descend_all, descent_with
from seqbound.heuristics._tardiness.successors import cheapest_successors
from seqbound.heuristics._tardiness.timeline import (
    Exchange,
    apply,
    cost_change,
    empty_timeline,
    load,
    search_data,
    total_cost,
)
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings
from support import brute_force, checked_cost, finish, random_instance


@numba.njit
def try_move(data, line, order, move, limit):
    """The cost before, the change as estimated, and the cost after applying the move."""
    load(data, line, order)
    before, change = total_cost(data, line), cost_change(data, line, move, limit)
    apply(data, line, move)
    return before, change, total_cost(data, line)


@pytest.mark.parametrize("seed", range(40))
def test_every_exchange_is_costed_exactly_or_rightly_rejected(seed):
    instance = random_instance("tardiness", seed, 7)
    data = timeline.search_data(instance)
    line, fresh = timeline.empty_timeline(data), timeline.empty_timeline(data)
    random = np.random.default_rng(seed)
    for a, b, c, d in combinations_with_replacement(range(8), 4):
        if a == b or c == d:
            continue
        order, move = random.permutation(7), Exchange(a, b, c, d)
        moved = np.concatenate((order[:a], order[c:d], order[b:c], order[a:b], order[d:]))
        before, change, after = try_move(data, line, order, move, 2**60)
        assert list(line.order) == list(moved) and change == after - before
        assert checked_cost(instance, moved) == (after if after <= core(instance).worst_cost else None)
        assert try_move(data, line, order, move, change)[1] == change
        assert try_move(data, line, order, move, change - 1)[1] >= change
        assert try_move(data, fresh, moved, Exchange(0, 1, 1, 2), 0)[0] == after


def searched(instance, slices):
    board = Board(instance)
    finish(islice(search.run(board, Settings()), slices))
    return board


def test_search_finds_the_brute_force_optimum():
    for seed in range(60):
        instance = random_instance("tardiness", seed)
        board = searched(instance, 40)
        assert (board.best and board.best.cost) == brute_force(instance), seed


@pytest.mark.parametrize("jobs", [120, 400])
@pytest.mark.parametrize("options", [{}, {"families": 6, "release_range": 0.5}, {"eta": 0}])
def test_long_sequences_improve_on_the_construction(jobs, options):
    instance = seqbound.generate("tardiness", jobs, **options)
    assert searched(instance, 12).upper < checked_cost(instance, construct(instance))


@pytest.mark.parametrize("jobs", [40, 250])
def test_search_finds_a_sequence_when_most_changeovers_are_forbidden(jobs):
    random = np.random.default_rng(0)
    matrix = np.where(random.random((jobs, jobs)) < 6 / jobs, random.integers(0, 9, (jobs, jobs)), None)
    hidden = random.permutation(jobs)
    matrix[hidden[:-1], hidden[1:]] = 5
    instance = Tardiness(random.integers(1, 9, jobs), random.integers(0, 5 * jobs, jobs), setup_time=matrix)
    board = Board(instance)
    assert any(board.best for _ in islice(search.run(board, Settings()), 2000))


@pytest.mark.parametrize("jobs", [1, 2, 3, 10, 200])
def test_children_are_permutations(jobs):
    random = np.random.default_rng(jobs)
    parents = np.array([random.permutation(jobs) for _ in range(3)])
    children, is_new = np.zeros((200, jobs), np.int64), np.zeros((200, jobs + 1), bool)
    breed(parents, np.zeros((4, jobs + 1), np.int64), children, is_new, np.array([1], np.uint64))
    assert (np.sort(children) == np.arange(jobs)).all()


def test_atcs_follows_equation_10():
    instance = seqbound.generate("tardiness", 25, seed=3)
    jobs = list(instance.jobs)
    p = np.mean([job.duration for job in jobs])
    s = np.mean([instance.setup_time(i.id, j.id) for i in jobs for j in jobs if i is not j])
    dues, makespan = [job.due for job in jobs], 25 * (p + 0.3 * s)
    spread = (max(dues) - min(dues)) / makespan
    k1 = 4.5 + spread if spread <= 0.5 else 6 - 2 * spread
    k2 = (1 - np.mean(dues) / makespan) / (2 * math.sqrt(s / p))
    time, expected = 0, [None]

    def index(job):
        slack, setup = max(job.due - job.duration - time, 0), instance.setup_time(expected[-1], job.id)
        return job.weight / job.duration * math.exp(-slack / (k1 * p)) * math.exp(-setup / (k2 * s))

    while any(job.weight for job in jobs):
        jobs.remove(job := max(jobs, key=index))
        time += instance.setup_time(expected[-1], job.id) + job.duration
        expected.append(job.id)
    assert seqbound.solve(instance, "atcs").sequence[: len(expected) - 1] == expected[1:]


def test_atcs_orders_jobs_whose_index_would_underflow_or_divide_by_zero():
    instance = Tardiness([0, 0, 1, 1], [3 * 10**9, 0, 2 * 10**9, 10**9])
    assert seqbound.solve(instance, "atcs").sequence == ["2", "4", "3", "1"]


def test_a_reweighted_descent_restores_the_weights_and_reports_true_costs():
    for seed in range(30):
        instance, random = random_instance("tardiness", seed, jobs=12), np.random.default_rng(seed)
        data, orders = search_data(instance), random.permuted(np.tile(np.arange(12), (8, 1)), axis=1)
        descent = descent_with(cheapest_successors(data, orders[0], 5), 1.0, 1.0)
        costs, is_active = np.empty(8, np.int64), np.ones((8, 13), bool)
        descend_all(data, empty_timeline(data), descent, orders, is_active, costs, np.ones(1, np.uint64))
        assert data.weight.tolist() == core(instance).data.weight.tolist()
        for order, cost in zip(orders, costs, strict=True):
            assert checked_cost(instance, order) == (None if cost > core(instance).worst_cost else cost)
