"""Every incremental figure of the tardiness search is the checker's, and no estimate rejects a good move."""

import math
from itertools import combinations_with_replacement, islice, permutations

import numba
import numpy as np
import pytest

import seqbound
from seqbound import Tardiness
from seqbound.heuristics._crossover import breed
from seqbound.heuristics._pool import Pool
from seqbound.heuristics._tardiness import search, window
from seqbound.heuristics._tardiness.annealing import Annealer
from seqbound.heuristics._tardiness.chains import apply_a_chain, empty_chain
from seqbound.heuristics._tardiness.construction import construct
from seqbound.heuristics._tardiness.memetic import Memetic, population_for
from seqbound.heuristics._tardiness.move_cost import cost_change
from seqbound.heuristics._tardiness.successors import cheapest_successors
from seqbound.heuristics._tardiness.timeline import (
    Exchange,
    apply,
    cost_of,
    empty_timeline,
    evaluate,
    load,
    search_data,
    total_cost,
)
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings
from support import brute_force, checked_cost, finish, random_instance


def feasible_cost(instance, cost):
    """A kernel's cost as the checker gives it: None if it holds the penalty for a forbidden changeover."""
    return cost if cost <= core(instance).worst_cost else None


def kernel_random(seed):
    return np.array([seed], np.uint64)


@numba.njit
def try_move(data, line, order, move, limit):
    """The cost before, the change as estimated, and the cost after applying the move."""
    load(data, line, order)
    before, change = total_cost(data, line), cost_change(data, line, move, limit)
    apply(data, line, move)
    return before, change, cost_of(data, line.order)


@pytest.mark.parametrize("seed", range(40))
def test_every_exchange_is_costed_exactly_or_rightly_rejected(seed):
    instance = random_instance("tardiness", seed, 7)
    data = search_data(instance)
    line, fresh = empty_timeline(data), empty_timeline(data)
    random = np.random.default_rng(seed)
    for a, b, c, d in combinations_with_replacement(range(8), 4):
        if a == b or c == d:
            continue
        order, move = random.permutation(7), Exchange(a, b, c, d)
        moved = np.concatenate((order[:a], order[c:d], order[b:c], order[a:b], order[d:]))
        before, change, after = try_move(data, line, order, move, 2**60)
        assert list(line.order) == list(moved) and change == after - before
        assert checked_cost(instance, moved) == feasible_cost(instance, after)
        assert try_move(data, line, order, move, change)[1] == change
        assert try_move(data, line, order, move, change - 1)[1] >= change
        assert evaluate(data, fresh, moved) == after
        assert all((kept == loaded).all() for kept, loaded in zip(line, fresh, strict=True))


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
    breed(parents, np.zeros((4, jobs + 1), np.int64), children, is_new, 50, kernel_random(1))
    assert (np.sort(children) == np.arange(jobs)).all()


@pytest.mark.parametrize("in_place", [0, 100], ids=["graft", "order crossover"])
def test_children_mix_their_parents_and_keep_most_changeovers(in_place):
    jobs, random = 40, np.random.default_rng(0)
    parents = np.array([random.permutation(jobs) for _ in range(2)])
    # The number `jobs` stands for both the start and the end.
    successors = np.zeros((2, jobs + 1), np.int64)
    for row, parent in zip(successors, parents, strict=True):
        row[[jobs, *parent]] = [*parent, jobs]
    children, is_new = np.zeros((200, jobs), np.int64), np.zeros((200, jobs + 1), bool)
    breed(parents, successors, children, is_new, in_place, kernel_random(1))
    mixed = 0
    for child, marks in zip(children, is_new, strict=True):
        before = [jobs, *child]
        is_from = successors[:, before] == [*child, jobs]
        assert (marks[before] == ~is_from.any(axis=0)).all()
        # A copy with one job moved has at most three changeovers that its parent lacks.
        mixed += (~is_from).sum(axis=1).min() > 3
    assert mixed > 150
    assert is_new.mean() < 0.3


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


def test_the_memetic_algorithm_reports_true_costs_whatever_it_does_to_the_weights():
    heavier_epochs = 0
    for seed in range(30):
        instance = random_instance("tardiness", seed, jobs=12)
        data, weights = search_data(instance), core(instance).data.weight.tolist()
        population = population_for(data, 12, 3, 10)
        memetic = Memetic(data, np.arange(12), population, np.random.default_rng(seed), kernel_random(seed))
        for _ in range(30):
            cost, order = memetic.step()
            assert checked_cost(instance, order) == feasible_cost(instance, cost)
        assert data.weight.tolist() == weights
        heavier_epochs += sum(job is not None for job in population.heavier.values())
    assert heavier_epochs > 10


@pytest.mark.parametrize("jobs", [1, 2, 30])
def test_an_anneal_reports_the_checkers_cost(jobs):
    for seed in range(30):
        instance, order = random_instance("tardiness", seed, jobs), np.arange(jobs)
        annealer = Annealer(search_data(instance), kernel_random(seed))
        for since in (0.0, 0.5):
            cost = annealer.cool(order, 0.2, since, since + 0.5, 3000)
            assert checked_cost(instance, order) == feasible_cost(instance, cost)


def changes_in_a_window(seed):
    """For orders of a random window: the change in its own cost, and in that of the whole sequence."""
    instance, random = random_instance("tardiness", seed, jobs=14), np.random.default_rng(seed)
    data, order = search_data(instance), random.permutation(14)
    line, first = empty_timeline(data), int(random.integers(0, 10))
    before = evaluate(data, line, order)
    part = window.window_of(data, line, first, first + 5)
    part_line = empty_timeline(part)
    part_before = evaluate(part, part_line, np.arange(5))
    for _ in range(20):
        inner, moved = random.permutation(5), order.copy()
        moved[first : first + 5] = order[first + inner]
        after = evaluate(data, line, moved)
        assert checked_cost(instance, moved) == feasible_cost(instance, after)
        yield evaluate(part, part_line, inner) - part_before, after - before, int(data.weight.sum())


def test_a_window_costs_what_the_whole_sequence_does_until_its_tail_is_merged(monkeypatch):
    monkeypatch.setattr(window, "BAND_GROWTH", 1.0002)
    monkeypatch.setattr(window, "BANDS_A_SIDE", 50_000)
    for seed in range(60):
        assert all(own == whole for own, whole, _ in changes_in_a_window(seed)), seed


def test_a_merged_tail_errs_only_on_the_cheap_side_apart_from_rounding():
    changes = [change for seed in range(60) for change in changes_in_a_window(seed)]
    assert all(own <= whole + weight for own, whole, weight in changes)
    assert np.mean([own == whole for own, whole, _ in changes]) > 0.5


def test_a_window_is_searched_without_moving_its_tail():
    for seed in range(20):
        data = search_data(random_instance("tardiness", seed, jobs=14))
        line = empty_timeline(data)
        evaluate(data, line, np.arange(14))
        part, start = window.window_of(data, line, 3, 8), np.arange(5)
        generator = np.random.default_rng(seed)
        memetic = Memetic(part, start, population_for(part, 5, 4, 50), generator, kernel_random(seed))
        for _ in range(30):
            memetic.step()
        line = empty_timeline(part)
        least = min(evaluate(part, line, np.array(order)) for order in permutations(start))
        assert memetic.best.cost == least == evaluate(part, line, memetic.best.order)


@numba.njit
def try_chain(data, line, successors, chain, is_active):
    return apply_a_chain(data, line, successors, chain, is_active)


def test_a_chain_replaces_five_changeovers_at_once():
    start, best = np.arange(12), [0, 1, 8, 9, 6, 7, 4, 5, 2, 3, 10, 11]
    matrix = np.full((12, 12), 50)
    matrix[start[:-1], start[1:]] = 2
    matrix[best[:-1], best[1:]] = 1
    instance = Tardiness([1] * 12, [1000] * 11 + [0], setup_time=matrix)
    data, is_active = search_data(instance), np.zeros(13, bool)
    line, chain = empty_timeline(data), empty_chain(12)
    evaluate(data, line, start)
    assert try_chain(data, line, cheapest_successors(data, start, 4), chain, is_active)
    assert line.order.tolist() == best and np.flatnonzero(is_active).tolist() == [1, 3, 5, 7, 9]
    assert not try_chain(data, line, cheapest_successors(data, start, 4), chain, is_active)


def test_no_family_fills_a_list_of_successors():
    setups = [[0, 1, 5], [1, 0, 5], [1, 5, 0]]
    instance = Tardiness(
        [1] * 12, [0] * 12, family=list("aaaaabbbbbcc"), families=list("abc"), setup_time=setups
    )
    assert cheapest_successors(search_data(instance), np.arange(12), 7)[0].tolist() == [1, 2, 3, 5, 6, 10, 11]


@pytest.mark.parametrize("options", [{}, {"families": 12, "release_range": 0.5}])
def test_windows_improve_on_the_anneal_and_do_so_repeatably(options, monkeypatch):
    for name in ("ANNEALS", "ANNEALS_WITHOUT_BATCHES"):
        monkeypatch.setattr(search, name, ((500, 0.1),))
    instance = seqbound.generate("tardiness", 250, **options)
    annealed, first, second = (searched(instance, slices) for slices in (1, 250, 250))
    assert first.upper < annealed.upper and first.best.order == second.best.order


@pytest.mark.parametrize(("least_spread", "costs"), [(0.0, [5, 9]), (0.1, [5, 5])])
def test_a_pool_keeps_distant_sequences_of_equal_cost_only_with_a_least_spread(least_spread, costs):
    pool, order = Pool(np.ones(10, bool), 2, 100, least_spread=least_spread), np.arange(10)
    pool.admit(np.array([order, order * 3 % 10, order[::-1]]), np.array([5, 9, 5]), 0)
    assert sorted(pool.costs) == costs
