"""No bound of the flow shop or of job families passes the optimum, and their plans prove it."""

from itertools import islice

import numpy as np
import pytest

from seqbound.bounds import _labels
from seqbound.bounds._catalog import cheap_bound, strong_bounds
from seqbound.bounds._flow_shop import lagrangian
from seqbound.data._generators import generate
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings
from support import brute_force, finish, random_instance

PROBLEMS = ["flow-shop", "family-earliness"]


def planned(instance, **settings):
    board = Board(instance)
    finish(strong_bounds(board, Settings(**settings)))
    return board


@pytest.mark.parametrize("problem", PROBLEMS)
def test_plan_settles_at_the_brute_force_optimum(problem):
    for seed in range(60):
        instance = random_instance(problem, seed)
        optimum, board = brute_force(instance), planned(instance)
        assert board.is_settled
        assert (board.best and board.best.cost) == optimum
        cheap = cheap_bound(instance)
        assert optimum is None or cheap <= optimum


@pytest.mark.parametrize("problem", PROBLEMS)
def test_bounds_stay_valid_when_short_of_memory(problem):
    cut_short = 0
    for seed in range(30):
        instance = random_instance(problem, seed, jobs=6)
        optimum, board = brute_force(instance), planned(instance, memory_limit=1000)
        assert optimum is None or board.lower <= optimum
        cut_short += not board.is_settled
    assert cut_short


def test_batching_alone_never_passes_the_optimum(monkeypatch):
    monkeypatch.setattr(_labels, "MOST_JOBS", 0)
    raised = 0
    for seed in range(80):
        instance = random_instance("family-earliness", seed, jobs=5)
        optimum, board = brute_force(instance), planned(instance)
        assert optimum is None or board.lower <= optimum
        raised += board.lower > cheap_bound(instance)
    assert raised


@pytest.mark.parametrize("cells", [3, 16])
def test_a_coarse_grid_keeps_the_lagrangian_valid(monkeypatch, cells):
    monkeypatch.setattr(lagrangian, "MOST_CELLS", cells)
    for seed in range(25):
        instance = random_instance("flow-shop", seed, jobs=5)
        assert planned(instance).lower == brute_force(instance)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_generated_instances_of_15_jobs_are_proved(problem):
    assert all(planned(generate(problem, 15, seed=seed)).is_settled for seed in range(3))


def test_the_lagrangian_couples_the_stages():
    instance = generate("flow-shop", 50)
    board = Board(instance)
    board.offer(np.argsort(core(instance).data.first), "test")
    finish(islice(lagrangian.CapacityRelaxation(board, keeps_tables=False).solve(), 500))
    assert board.lower > cheap_bound(instance)
