"""The memetic algorithm: the children of a pool, each taken down to a local optimum.

Epoch after epoch, a pool tends to give up on the same job. So where one job bears much of the best cost,
an epoch may count that job as heavier, and must find a schedule of another shape. Late in each epoch the
winners of the earlier ones join the pool, so that their good parts can combine.
"""

from dataclasses import dataclass, field

import numpy as np

from seqbound.heuristics._evolution import Candidate
from seqbound.heuristics._pool import Pool
from seqbound.heuristics._random import Random, below
from seqbound.heuristics._tardiness.chains import Chain, apply_a_chain, empty_chain
from seqbound.heuristics._tardiness.descent import Descent, descend, descent_with, improve
from seqbound.heuristics._tardiness.successors import cheapest_successors, has_batches, mean_setup
from seqbound.heuristics._tardiness.timeline import (
    SearchData,
    Timeline,
    cost_of,
    empty_timeline,
    evaluate,
    load,
    total_cost,
)
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.runtime._jit import helper, kernel

SUCCESSORS = 12
# The setup that a descent's move may add, as a share of the mean changeover.
WIDE_ALLOWANCE, NARROW_ALLOWANCE = 0.09, 0.045
# A descent starts from the cheapest of up to this many children.
LITTER = 4
CHILDREN_A_STEP = 32
# This share of epochs draws a job by its cost. With less than a large share of the cost, it is often let off.
NEW_HEAVIER, LARGE_SHARE = 0.4, 0.25
HEAVIER = 3
# The part of an epoch after which earlier winners join.
REUNION = 0.6
# Settings of the pool.
SPREAD, LEAST_SPREAD, GROWTH, IN_PLACE = 0.4, 0.1, 1.45, 55


@dataclass
class Population:
    """What the threads share."""

    pool: Pool
    # For each epoch: the job that counts as heavier, if any.
    heavier: dict[int, int | None] = field(default_factory=lambda: {0: None})


def population_for(data: SearchData, costly: int, members: int, children: int) -> Population:
    """Only the first `costly` jobs count towards the distance between members."""
    matters = (data.weight[: data.free_jobs] > 0) | data.has_setup_costs
    matters[costly:] = False
    # With a setup for each pair of jobs, sequences of equal cost are different tours, and worth keeping.
    least = 0.0 if has_batches(data) or not mean_setup(data) else LEAST_SPREAD
    return Population(
        Pool(matters, members, children, spread=SPREAD, growth=GROWTH, in_place=IN_PLACE, least_spread=least)
    )


class Memetic:
    """One thread's work on a population. `start` says which jobs belong near each other."""

    def __init__(
        self,
        data: SearchData,
        start: IntArray,
        population: Population,
        generator: np.random.Generator,
        random: Random,
    ) -> None:
        self._data, self._population, self._generator, self._random = data, population, generator, random
        # The weights of an epoch, which a descent changes further for a while.
        self._weighted = data._replace(weight=data.weight.copy())
        self._timeline = empty_timeline(data)
        setup = mean_setup(data)
        # Swaps and dear changeovers seldom pay, unless jobs share families or idle time hides a setup.
        is_wide = has_batches(data) or data.has_releases
        self._descent = descent_with(
            cheapest_successors(data, start, SUCCESSORS if setup else 0),
            setup * (WIDE_ALLOWANCE if is_wide else NARROW_ALLOWANCE),
            reweighted=0.2 if setup else 0.4,
            swapping=1.0 if not setup else 0.5 if is_wide else 0.05,
        )
        self._chain, self._has_chains = empty_chain(len(data.duration)), bool(setup) and not has_batches(data)
        self._epoch, self._has_reunited = 0, True
        self._heavier_at_best: int | None = None
        self._waiting: list[IntArray] = []
        self.best = Candidate(evaluate(data, self._timeline, start), start)

    def step(self, newcomer: IntArray | None = None) -> Candidate:
        """Improve `newcomer`, or else a few children, for the pool. Returns the best of them."""
        pool, jobs = self._population.pool, self._data.free_jobs
        if pool.epoch != self._epoch:
            self._start_epoch(pool.epoch)
        if not self._has_reunited and pool.progress > REUNION:
            self._has_reunited, self._waiting = True, list(pool.winners)
        if newcomer is None and self._waiting:
            newcomer = self._waiting.pop()
        bred = pool.breed(CHILDREN_A_STEP, self._random) if newcomer is None else None
        if bred is None:
            order = self._generator.permutation(jobs) if newcomer is None else newcomer.copy()
            bred = order[None, :], np.ones((1, jobs + 1), np.bool_)
        orders, is_active = bred
        costs = np.empty(len(orders), np.int64)
        count = _improve_all(
            self._weighted,
            self._timeline,
            self._descent,
            self._chain,
            self._has_chains,
            orders,
            is_active,
            pool.costs,
            costs,
            self._random,
        )
        pool.admit(orders[:count], costs[:count], self._epoch)
        found = Candidate(int(costs[:count].min()), orders[costs[:count].argmin()])
        if (heavier := self._population.heavier[self._epoch]) is not None:
            found = Candidate(evaluate(self._data, self._timeline, found.order), found.order)
        if found.cost < self.best.cost:
            self._heavier_at_best = heavier
        if found.cost <= self.best.cost:
            self.best = found
        return found

    def _start_epoch(self, epoch: int) -> None:
        self._epoch, self._has_reunited = epoch, False
        job = self._population.heavier.setdefault(epoch, self._draw_heavier())
        self._weighted.weight[:] = self._data.weight
        if job is not None:
            self._weighted.weight[job] *= HEAVIER

    def _draw_heavier(self) -> int | None:
        """Mostly the job, or none, with which the best sequence was found. Otherwise one that costs much."""
        if self._generator.random() > NEW_HEAVIER:
            return self._heavier_at_best
        cost = evaluate(self._data, self._timeline, self.best.order)
        shares = np.diff(self._timeline.tardiness_before)[: self._data.free_jobs] / max(1, cost)
        odds = shares * np.minimum(1, shares / LARGE_SHARE)
        position = np.searchsorted(np.cumsum(odds), self._generator.random())
        return int(self.best.order[position]) if position < len(odds) else None


@kernel
def _improve_all(
    data: SearchData,
    timeline: Timeline,
    descent: Descent,
    chain: Chain,
    has_chains: bool,
    orders: IntArray,
    is_active: BoolArray,
    member_costs: IntArray,
    costs: IntArray,
    random: Random,
) -> int:
    """Improve one child of each litter in `orders`. The results fill the first rows; returns how many."""
    count = first = 0
    while first < len(orders):
        stop = min(len(orders), first + 1 + below(random, LITTER))
        row = _cheapest(data, orders, first, stop, member_costs)
        load(data, timeline, orders[row])
        improve(data, timeline, descent, is_active[row], random)
        cost = total_cost(data, timeline)
        while has_chains and _is_promising(cost, member_costs):
            if not apply_a_chain(data, timeline, descent.successors, chain, is_active[row]):
                break
            descend(data, timeline, descent, is_active[row], random)
            cost = total_cost(data, timeline)
        costs[count] = cost
        for k in range(data.free_jobs):
            orders[count, k] = timeline.order[k]
        count, first = count + 1, stop
    return count


@helper
def _cheapest(data: SearchData, orders: IntArray, first: int, stop: int, member_costs: IntArray) -> int:
    """The cheapest of some rows, leaving out those that seem to be copies of a member."""
    best, least = first, 2**63 - 1
    for row in range(first, stop if stop - first > 1 else first):
        cost = cost_of(data, orders[row])
        if cost < least and not _is_among(cost, member_costs):
            best, least = row, cost
    return best


@helper
def _is_promising(cost: int, member_costs: IntArray) -> bool:
    beats_one = False
    for member_cost in member_costs:
        beats_one |= cost < member_cost
    return beats_one and not _is_among(cost, member_costs)


@helper
def _is_among(cost: int, member_costs: IntArray) -> bool:
    is_among = False
    for member_cost in member_costs:
        is_among |= cost == member_cost
    return is_among
