"""No period-cost bound passes the optimum, and the plan proves the optimum or infeasibility."""

from functools import cache

import numpy as np
import pytest

from seqbound.bounds import _labels
from seqbound.bounds._period_cost import assignment, cheap, lagrangian, ng_sets, paths, plan
from seqbound.data._generators import generate
from seqbound.problems import PeriodCost
from seqbound.problems._core import core
from seqbound.runtime._board import DEFAULT_MEMORY_LIMIT, Board, Settings
from support import brute_force, case, finish, random_instance


@cache
def solved(seed):
    """An instance and its optimum, which is past the worst cost if it is infeasible."""
    instance = random_instance("period-cost", seed)
    optimum = brute_force(instance)
    return instance, core(instance).worst_cost + 1 if optimum is None else optimum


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


def test_quick_bounds_are_valid():
    for seed in range(120):
        instance, optimum = solved(seed)
        assert cheap.bound(instance) <= optimum, seed
        assert optimum > core(instance).worst_cost or assignment.bound(instance) <= optimum, seed


@pytest.mark.parametrize(("width", "bits"), [(1, 63), (2, 63), (160, 2), (160, 63)])
def test_lagrangian_is_valid_with_merged_labels_and_shared_bits(monkeypatch, width, bits):
    monkeypatch.setattr(_labels, "MOST_JOBS", 0)
    monkeypatch.setattr(lagrangian, "WIDTH", width)
    monkeypatch.setattr(ng_sets, "BITS", bits)
    for seed in range(40):
        instance, optimum = solved(seed)
        assert planned(instance).lower <= optimum, seed


@pytest.mark.parametrize("memory_limit", [1, 3000, 300_000])
def test_bounds_stay_valid_when_short_of_memory(memory_limit):
    for seed in range(30):
        instance, optimum = solved(seed)
        assert planned(instance, memory_limit=memory_limit).lower <= optimum, seed


def test_pruned_labels_find_the_same_shortest_path_as_full_ones():
    instance, random = generate("period-cost", 20), np.random.default_rng(0)
    relaxation = lagrangian.NgRelaxation(Board(instance), DEFAULT_MEMORY_LIMIT)
    finish(relaxation.tune())
    assert relaxation.forbid_cycles(4)
    for _ in range(20):
        multipliers, lengths = relaxation.multipliers * random.uniform(0.7, 1.3, 20), []
        for is_full in (False, True):
            finish(relaxation._evaluate(multipliers, is_full=is_full))
            lengths.append(paths.trace(relaxation.labels, np.empty(200, np.int64))[0])
        assert lengths[0] == pytest.approx(lengths[1])


def test_pruning_by_the_lagrangian_loses_no_optimum(monkeypatch):
    instances = [generate("period-cost", 11, seed=seed, jobs_per_period=3) for seed in range(8)]
    pruned = [planned(instance).lower for instance in instances]
    # With a margin this wide, the paths bound nothing and the subset DP works alone.
    monkeypatch.setattr(lagrangian, "rounding_error", lambda *_: 1e18)
    assert pruned == [planned(instance).lower for instance in instances]


def test_jobs_that_take_no_time_cannot_make_a_path_endless():
    costs = {"holding_cost": [1] * 5, "delay_cost": [2] * 5, "setup_cost": np.arange(25).reshape(5, 5) % 7}
    instance = PeriodCost([0] * 5, [1, 2, 1, 2, 1], periods=[10**9, 10**9], **costs)
    assert planned(instance).lower == brute_force(instance)


def test_two_islands_are_proved_infeasible():
    assert planned(case("period-cost-two-islands")).infeasibility


@pytest.mark.parametrize("setups", ["SSU", "LSU"])
def test_generated_instances_of_15_jobs_are_proved(setups):
    assert planned(generate("period-cost", 15, setups=setups)).is_settled
