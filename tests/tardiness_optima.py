"""Optima of tardiness instances, and boards that test a bound against them."""

from functools import cache

import numpy as np

from seqbound.bounds._tardiness import subsets
from seqbound.problems import Tardiness
from seqbound.problems._core import core
from seqbound.runtime._board import DEFAULT_MEMORY_LIMIT, Board
from support import brute_force, finish, random_instance


def by_recurrence(instance):
    """The optimum by the textbook recurrence over (set, last job), with no rule but Pareto dominance."""
    data, jobs = core(instance).data, range(len(instance))
    duration, due, weight, release, family = (
        column.tolist() for column in (data.duration, data.due, data.weight, data.release, data.family)
    )
    time, cost, forbidden = data.setup_time.tolist(), data.setup_cost.tolist(), data.forbidden.tolist()
    layer = {(0, -1): [(0, 0)]}
    for _ in jobs:
        following = {}
        for (done, old), labels in layer.items():
            front = []
            for label in sorted(labels):
                if not front or label[1] < front[-1][1]:
                    front.append(label)
            for job in jobs:
                if not done >> job & 1 and not forbidden[old][new := family[job]]:
                    children = following.setdefault((done | 1 << job, new), [])
                    for end, paid in front:
                        end = max(end + time[old][new], release[job]) + duration[job]
                        children.append((end, paid + cost[old][new] + weight[job] * max(0, end - due[job])))
        layer = following
    return min(
        (paid for labels in layer.values() for _, paid in labels), default=core(instance).worst_cost + 1
    )


def by_subsets(instance):
    board = Board(instance)
    finish(subsets.solve_plainly(board, DEFAULT_MEMORY_LIMIT, 10**6))
    return board


@cache
def solved(seed, jobs=None):
    """An instance and its optimum, which is past the worst cost if it is infeasible.

    Beyond brute force, the subset program gives the optimum. Tests hold it to brute force and the recurrence.
    """
    instance = random_instance("tardiness", seed, jobs)
    if jobs:
        return instance, by_subsets(instance).lower
    optimum = brute_force(instance)
    return instance, core(instance).worst_cost + 1 if optimum is None else optimum


@cache
def awkward_book(seed, jobs=9):
    """Families with fine times or many ties, and at random every feature. Returns its optimum too."""
    random = np.random.default_rng(seed)
    families, unit = int(random.integers(1, 6)), int(random.choice([1, 1, 7, 1000, 10**6]))

    def times(low, high, shape):
        return random.integers(low * unit, high * unit + 1, shape)

    def table(values, forbidden):
        if random.random() < 0.7:
            np.fill_diagonal(values[:families], 0)
        values = np.where(random.random(values.shape) < forbidden, None, values)
        return {"initial": values[-1].tolist(), "matrix": values[:-1].tolist()}

    shape = families + 1, families
    instance = Tardiness(
        times(1, 5, jobs) * (random.random(jobs) >= random.choice([0, 0, 0.2])),
        random.integers(-(seed % 5 == 0), 2 + jobs // 2, jobs) * 6 * unit,
        weight=random.choice([0, 1, 1, 1, 2, 5], jobs),
        release=times(0, 3 * jobs, jobs) * (random.random(jobs) < random.choice([0, 0, 0.3, 1])),
        family=random.integers(0, families, jobs),
        families=range(families),
        setup_time=table(times(0, 3, shape), random.choice([0, 0, 0.25])),
        setup_cost=table(times(0, 4, shape), 0) if random.random() < 0.25 else None,
    )
    return instance, by_recurrence(instance)


def with_poor_start(instance):
    board = Board(instance)
    board.offer(range(len(instance)), "start")
    return board


class Doubter(Board):
    """Its cutoff stays just above the optimum: pruning is at its hardest, and a slip gives a false bound."""

    def __init__(self, instance, optimum):
        super().__init__(instance)
        self.optimum = optimum

    @property
    def upper(self):
        return min(self.optimum, core(self.instance).worst_cost) + 1

    def offer(self, order, source, **_):
        return False
