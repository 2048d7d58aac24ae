"""Instances hold exactly what they were given, and refuse what they cannot hold."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import seqbound
from seqbound import FamilyEarliness, FlowShop, InputError, PeriodCost, Tardiness
from seqbound.problems import PROBLEMS
from seqbound.problems._core import core
from support import case, random_instance


def test_decimals_are_exact():
    instance = Tardiness([0.1, 0.2], [0.3, 0.3], weight=[0.7, 0.7])
    assert seqbound.check(instance, ["1", "2"]).objective == 0


@pytest.mark.parametrize("third", [Fraction(1, 3), "1/3"])
def test_fractions_survive_the_json_format(third):
    instance = Tardiness([third] * 3, [1, 1, Decimal("0.5")])
    again = seqbound.read(instance.to_dict())
    assert again.to_dict()["jobs"][0]["duration"] == "1/3"
    assert seqbound.check(again, [1, 2, 3]).objective == 0.5


def test_lists_arrays_and_pandas_columns_give_the_same_instance():
    matrix = [[0, 1.5], [2, 0]]
    plain = Tardiness([1, 0.1], [3, 4], setup_time=matrix)
    assert Tardiness(np.array([1, 0.1], np.float32), np.array([3, 4]), setup_time=np.array(matrix)) == plain
    assert Tardiness(pd.Series([1, 0.1], index=[7, 3]), (3, 4), setup_time=pd.DataFrame(matrix)) == plain


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_json_format_and_pickling_lose_nothing(problem):
    for seed in range(30):
        instance = random_instance(problem, seed)
        for copy in (seqbound.read(instance.to_dict()), pickle.loads(pickle.dumps(instance))):
            assert all(map(np.array_equal, core(copy).data, core(instance).data))
            for kept in ("ids", "time_scale", "cost_scale", "features"):
                assert getattr(core(copy), kept) == getattr(core(instance), kept)
            assert copy.jobs == instance.jobs


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"duration": [1, -2]}, "job '2', duration: -2 is negative"),
        ({"due": [float("nan"), 1]}, "job '1', due: NaN is not a finite number"),
        ({"due": [1, float("inf")]}, "job '2', due: Infinity is not a finite"),
        ({"weight": [1, "2"]}, "job '2', weight: '2' is not a number"),
        ({"weight": [True, 1]}, "True is not a number"),
        ({"weight": [1, None]}, "job '2', weight: a number is missing"),
        ({"weight": [1]}, "weight: has 1 entries for 2 jobs"),
        ({"ids": ["A", "A"]}, "duplicate 'A', entries 1 and 2"),
        ({"duration": [1, 10**400]}, "job '2', duration: .* would overflow"),
        ({"duration": [0.1 + 0.2, 1]}, "job '1', duration: .* too many decimals"),
        ({"duration": [10**10, 1], "weight": [10**10, 1]}, "would overflow"),
        ({"duration": [], "due": []}, "takes 1 to 200,000 jobs, found 0"),
        ({"setup_time": [[0, 1], [1]]}, "setup_time.matrix row 2: has 1 entries, expected 2"),
        ({"setup_time": [[0, -1], [1, 0]]}, "from '1' to '2': -1 is negative"),
        ({"setup_time": [[0, float("nan")], [1, 0]]}, "from '1' to '2': NaN"),
        ({"setup_cost": {"inital": [0, 0]}}, "did you mean 'initial'"),
        ({"family": ["a", "navvy"], "families": ["a", "navy"]}, "job '2': unknown family 'navvy'; did you"),
        ({"family": ["a", "b"], "setup_time": [[0, 1], [1, 0]]}, "need a 'families' list"),
    ],
)
def test_bad_values_are_named_with_their_place(options, message):
    with pytest.raises(InputError, match=message):
        Tardiness(**{"duration": [1, 2], "due": [3, 4]} | options)


def test_each_problem_refuses_what_it_cannot_mean():
    with pytest.raises(InputError, match=r"expected \[1, m\]"):
        FlowShop([[1, 2]], machines=[2, 2])
    with pytest.raises(InputError, match=r"due: 1\.5 is not a period"):
        PeriodCost([1], [1.5], periods=[5], holding_cost=[1], delay_cost=[1])
    with pytest.raises(InputError, match="to itself: must be 0"):
        FamilyEarliness([1], [1], family=["a"], families=["a"], setup_time=[[3]])


def test_family_tables_do_not_grow_with_the_jobs():
    instance = seqbound.generate("tardiness", 100_000, families=5)
    assert core(instance).data.setup_time.shape == (6, 5)


def test_without_a_matrix_a_change_takes_the_initial_setup():
    instance = case("family-earliness-small")
    assert [instance.setup_time(before, "J2") for before in (None, "J1", "J4")] == [10, 10, 0]


def test_the_current_family_sets_the_first_changeover():
    instance = case("dyehouse").starting_from("black")
    assert (instance.setup_time(None, "D-102"), instance.setup_time(None, "D-101")) == (2, None)
    assert instance.jobs[2].duration == 2.5
