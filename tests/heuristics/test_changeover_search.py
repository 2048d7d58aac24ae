"""The search for changeovers alone costs its tours as the checker does, and finds small optima."""

from itertools import islice

import numpy as np

from changeover_cases import changeovers_alone, solved
from seqbound.heuristics._changeovers import search
from seqbound.heuristics._random import generators
from seqbound.heuristics._searches import search_for
from seqbound.problems._changeover_costs import setup_costs_of
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings
from support import checked_cost, finish, returned


def searched(instance, slices):
    board = Board(instance)
    finish(islice(search_for(instance).run(board, Settings()), slices))
    return board


def test_every_candidate_costs_what_the_checker_says():
    for seed in range(100):
        instance, _ = solved(seed)
        penalty = core(instance).worst_cost + 1
        arcs = returned(search.arcs_of(setup_costs_of(instance), penalty))
        for found in search.improve(arcs, np.arange(len(instance)), 3, *generators(Settings(seed=seed))):
            assert sorted(found.order) == list(range(len(instance))), seed
            assert checked_cost(instance, found.order) == (found.cost if found.cost < penalty else None), seed


def test_it_finds_the_optima_of_awkward_instances():
    for seed in range(100):
        instance, optimum = solved(seed)
        assert searched(instance, 80).upper == optimum, seed


def test_it_finds_a_hidden_chain_of_large_families():
    random = np.random.default_rng(0)
    cost, chain = random.integers(20, 60, (41, 40)), random.permutation(40)
    cost[np.append(40, chain[:-1]), chain] = 1
    np.fill_diagonal(cost, 0)
    assert searched(changeovers_alone(cost, family=random.integers(0, 40, 2000)), 30).upper == 40


def test_the_first_iteration_mends_a_start_that_runs_into_a_dead_end():
    forbidden = np.zeros((31, 30), bool)
    forbidden[0] = True
    instance = changeovers_alone(np.random.default_rng(0).integers(1, 50, (31, 30)), forbidden)
    assert searched(instance, 1).best.order[-1] == 0
