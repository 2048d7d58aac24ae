"""Awkward instances whose only costs are changeovers, and their optima by a subset DP."""

from functools import cache

import numpy as np

from seqbound.problems import Tardiness
from seqbound.problems._core import core


def changeovers_alone(cost, forbidden=False, family=None):
    """`cost` has a last row for the start. Times and releases are there to be ignored."""
    table = np.where(forbidden, None, np.asarray(cost, object)).tolist()
    families = {} if family is None else {"families": range(len(table) - 1), "family": family}
    jobs = len(table) - 1 if family is None else len(family)
    return Tardiness(
        [job % 3 for job in range(jobs)],
        [0] * jobs,
        weight=[0] * jobs,
        release=range(jobs),
        setup_cost={"initial": table[-1], "matrix": table[:-1]},
        **families,
    )


@cache
def solved(seed):
    """Up to 13 jobs and their optimum, which is past the worst cost if there is no schedule."""
    random = np.random.default_rng(seed)
    jobs = 1 + seed % 3 if seed % 25 == 0 else int(random.integers(10, 14))
    size = int(random.integers(3, 10)) if seed % 3 == 0 else jobs
    cost = random.integers(0, random.choice([3, 30, 100]), (size + 1, size))
    if random.random() < 0.7:
        # Costs that are nearly symmetric have short subtours, and need branching.
        cost[:size] = 4 * np.minimum(cost[:size], cost[:size].T) + random.integers(0, 3, (size, size))
    forbidden = random.random(cost.shape) < random.choice([0, 0, 0.3, 0.65])
    forbidden[:size] = np.triu(forbidden[:size]) | np.triu(forbidden[:size]).T
    if random.random() < 0.3:
        twins = random.integers(0, size, size)
        cost, forbidden = (table[np.ix_(np.append(twins, size), twins)] for table in (cost, forbidden))
        cost[0, 1] += seed % 2
    if seed % 4 == 1:
        cost = cost * 10**12 + random.integers(0, 3, cost.shape)
    elif seed % 4 == 2:
        cost = (cost * 10**6 + random.integers(0, 3, cost.shape)) / 10**7
    instance = changeovers_alone(cost, forbidden, random.integers(0, size, jobs) if seed % 3 == 0 else None)
    return instance, _held_karp(instance)


def _held_karp(instance):
    data, jobs, none = core(instance).data, len(instance), core(instance).worst_cost + 1
    cost = np.where(data.forbidden, none, data.setup_cost)[np.ix_([*data.family, -1], data.family)]
    best, sets = np.full((2**jobs, jobs), none), np.arange(2**jobs)
    best[1 << np.arange(jobs), np.arange(jobs)] = cost[-1]
    for size in range(1, jobs):
        layer = sets[np.bitwise_count(sets) == size]
        for job in range(jobs):
            before = layer[layer >> job & 1 == 0]
            best[before | 1 << job, job] = (best[before] + cost[:jobs, job]).min(axis=1)
    return min(int(best[-1].min()), none)
