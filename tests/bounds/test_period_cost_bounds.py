"""No period-cost bound passes the optimum, and the plan proves the optimum or infeasibility."""

import math
from functools import cache
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from seqbound.bounds import _labels
from seqbound.bounds._period_cost import assignment, cheap, lagrangian, ng_sets, plan, subsets
from seqbound.bounds._period_cost.short_paths import short_paths, shortest
from seqbound.data._generators import generate
from seqbound.problems import PeriodCost
from seqbound.problems._core import core
from seqbound.problems._period_cost import timing_cost
from seqbound.runtime._board import DEFAULT_MEMORY_LIMIT, Board, Settings
from support import brute_force, case, finish, random_instance, returned

LARGER = 18


@cache
def solved(seed):
    """An instance and its optimum, which is past the worst cost if it is infeasible."""
    instance = random_instance("period-cost", seed)
    optimum = brute_force(instance)
    return instance, core(instance).worst_cost + 1 if optimum is None else optimum


@cache
def larger(seed):
    """As `solved`, with 9 jobs: awkward ones, or tight ones in five periods."""
    if seed % 3:
        instance = random_instance("period-cost", seed, jobs=9)
    else:
        instance = generate("period-cost", 9, seed=seed, jobs_per_period=2)
    data = core(instance).data
    time, cost, forbidden = (table.tolist() for table in (data.setup_time, data.setup_cost, data.forbidden))
    capacity, duration, release = (column.tolist() for column in (data.capacity, data.duration, data.release))
    timing = timing_cost(data, np.arange(9), np.arange(len(capacity))[:, None]).tolist()

    @cache
    def least(done, last, period, used):
        if done == 2**9 - 1:
            return 0
        ways = [least(done, last, period + 1, 0) if period + 1 < len(capacity) else math.inf]
        for job in range(9):
            end = used + time[last][job] + duration[job]
            if not (
                done >> job & 1 or forbidden[last][job] or release[job] > period or end > capacity[period]
            ):
                ways.append(cost[last][job] + timing[period][job] + least(done | 1 << job, job, period, end))
        return min(ways)

    return instance, min(least(0, -1, 0, 0), core(instance).worst_cost + 1)


def relaxed(board, rounds):
    relaxation = lagrangian.NgRelaxation(board, DEFAULT_MEMORY_LIMIT)
    for _ in range(rounds):
        finish(relaxation.improve())
    return relaxation


def planned(instance, **settings):
    board = Board(instance)
    finish(plan.run(board, Settings(**settings)))
    return board


def test_plan_settles_at_the_brute_force_optimum():
    infeasible = 0
    for seed in range(120):
        instance, optimum = solved(seed)
        board = planned(instance)
        assert board.lower == board.upper == optimum, seed
        infeasible += board.infeasibility is not None
    assert 5 < infeasible < 80


def test_quick_bounds_are_valid_and_often_exact():
    feasible = [each for each in map(solved, range(120)) if each[1] <= core(each[0]).worst_cost]
    assert all(cheap.bound(instance) <= optimum for instance, optimum in map(solved, range(120)))
    assert all(assignment.bound(instance) <= optimum for instance, optimum in feasible)
    for bound in (cheap.bound, assignment.bound):
        assert sum(0 < bound(instance) == optimum for instance, optimum in feasible) >= 15


def test_plan_settles_at_the_optimum_of_a_plain_subset_dp():
    for instance, optimum in map(larger, range(LARGER)):
        board = planned(instance)
        assert board.lower == board.upper == optimum


@pytest.mark.parametrize(
    ("front", "layer", "bits"),
    [(1, 500, 63), (3, 500, 63), (99, 1, 63), (99, 4, 63), (99, 500, 2), (99, 500, 63)],
)
def test_lagrangian_is_valid_with_merged_labels_narrow_layers_and_shared_bits(
    monkeypatch, front, layer, bits
):
    monkeypatch.setattr(lagrangian, "FRONT_WIDTH", front)
    monkeypatch.setattr(lagrangian, "LAYER_WIDTH", layer)
    monkeypatch.setattr(ng_sets, "BITS", bits)
    # A schedule on the board would cap the bound, and so hide one that is too high.
    monkeypatch.setattr(Board, "offer", lambda *_: False)
    reached, shares = 0, []
    for instance, optimum in map(larger, range(LARGER)):
        board = Board(instance)
        relaxed(board, rounds=15)
        assert board.lower <= optimum
        reached += board.lower == optimum
        if 0 < optimum <= core(instance).worst_cost:
            shares.append(board.lower / optimum)
    assert np.mean(shares) > 0.8
    assert reached >= LARGER // 2 or (front, layer, bits) != (99, 500, 63)


def test_the_exact_sweep_finds_the_optimum_that_only_just_beats_the_cutoff(monkeypatch):
    for instance, optimum in map(larger, range(LARGER)):
        if optimum <= core(instance).worst_cost:
            with monkeypatch.context() as patch:
                patch.setattr(Board, "offer", lambda *_: False)
                completion = relaxed(Board(instance), rounds=8).completion
            board = SimpleNamespace(instance=instance, upper=optimum + 1, offer=Mock())
            finish(_labels.sweep(board, subsets.program(core(instance).data, completion, 10**4, None), 10**4))
            assert board.offer.call_args.kwargs == {"cost": optimum}


def test_labels_and_short_paths_agree_on_the_shortest_path():
    """One goes backwards and the other forwards, so each checks what the other remembers."""
    completion = relaxed(Board(generate("period-cost", 40, seed=2)), rounds=9).completion
    assert completion.masks.ng_set.any()
    length = completion.labels.front["cost"][0, -1, 0]
    graph = returned(short_paths(completion, completion.masks, length + 5, 500, 10**6))
    assert shortest(graph, completion.multipliers)[0] == pytest.approx(length)


def test_a_guided_sweep_over_more_jobs_than_a_word_holds_comes_near_the_bound():
    board = Board(generate("period-cost", 70, seed=1))
    relaxation = relaxed(board, rounds=8)
    program = subsets.program(core(board.instance).data, relaxation.completion, 500, relaxation.guide)
    finish(_labels.sweep(board, program, 500))
    assert board.upper < 1.1 * board.lower


@pytest.mark.parametrize(("memory_limit", "is_enough"), [(1, False), (3000, False), (300_000, True)])
def test_too_little_memory_weakens_the_bounds_but_keeps_them_valid(memory_limit, is_enough):
    shares = []
    for instance, optimum in [*map(solved, range(30)), *map(larger, range(0, LARGER, 3))]:
        lower = planned(instance, memory_limit=memory_limit).lower
        assert lower <= optimum
        if 0 < optimum <= core(instance).worst_cost:
            shares.append(lower / optimum)
    assert np.mean(shares) > 0.6
    assert (min(shares) == 1) == is_enough


def test_jobs_that_take_no_time_cannot_make_a_path_endless():
    costs = {"holding_cost": [1] * 5, "delay_cost": [2] * 5, "setup_cost": np.arange(25).reshape(5, 5) % 7}
    instance = PeriodCost([0] * 5, [1, 2, 1, 2, 1], periods=[10**9, 10**9], **costs)
    assert planned(instance).lower == brute_force(instance)


def test_two_islands_are_proved_infeasible():
    assert planned(case("period-cost-two-islands")).infeasibility


@pytest.mark.parametrize("setups", ["SSU", "LSU"])
def test_generated_instances_of_15_jobs_are_proved(setups):
    assert planned(generate("period-cost", 15, setups=setups)).is_settled
