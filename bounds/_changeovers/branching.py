"""Branch and cut: split the tours by how often they take one arc, and bound each part by the subtour LP.

Why it is valid. The open branches always hold every tour that costs less than the cutoff, so the least of
their bounds is a bound. A branch is closed only by a certificate in exact integers. One that HiGHS fails on
is set aside with the bound that it has, and that caps what the tree can prove.
"""

import heapq
import math
from collections.abc import Generator
from dataclasses import dataclass, field

import numpy as np

from seqbound.bounds._changeovers import patching
from seqbound.bounds._changeovers.graph import FORBIDDEN, TourGraph
from seqbound.bounds._changeovers.incumbent import Incumbent
from seqbound.bounds._changeovers.subtour_lp import Certificate, Limits, SubtourLp
from seqbound.bounds._changeovers.subtours import TOLERANCE, violated_sets
from seqbound.runtime._board import Task

ROOT_NAME, NAME = "subtour-lp", "branch-and-cut"
# The most arcs that are tried out before one is chosen to branch on, and the pivots that each try gets.
MOST_TRIED, TRIAL_PIVOTS = 8, 40
# The search follows a child while its bound is within this share of the gap from the least bound.
DIVE = 0.5
# A fractional solution is rounded to a tour at one branch in this many.
ROUNDING_PERIOD = 4
# What an open branch is taken to need, in bytes.
BRANCH_MEMORY = 5_000


@dataclass(order=True)
class Branch:
    bound: int
    # The LP's value, as far as it is known. It breaks ties.
    estimate: float
    limits: Limits = field(compare=False)


class Tree:
    def __init__(self, graph: TourGraph, lp: SubtourLp, incumbent: Incumbent) -> None:
        self._graph, self._lp, self._incumbent = graph, lp, incumbent
        self._open: list[Branch] = []
        self._set_aside = FORBIDDEN
        self._root: Certificate | None = None
        # By arc: how much the LP rose for each unit by which its flow was forced down, and up.
        self._pseudocosts: dict[int, tuple[float, float]] = {}
        self._branches = 0

    def search(self, bound: int, memory: int) -> Task:
        """Post bounds and tours until no branch is open, or too many are."""
        lp, incumbent, dropped_for = self._lp, self._incumbent, FORBIDDEN
        self._open.append(Branch(bound=bound, estimate=bound, limits={}))
        child = None
        while child or (self._open and len(self._open) * BRANCH_MEMORY <= memory):
            branch, child = child or heapq.heappop(self._open), None
            if self._root is not None and incumbent.cutoff < dropped_for:
                dropped_for = incumbent.cutoff
                yield from lp.drop_arcs(self._root, dropped_for)
            if branch.bound < incumbent.cutoff and lp.restrict(branch.limits):
                lp.delete_idle_subtours()
                if (yield from self._bound(branch)):
                    child = yield from self._split(branch)
            incumbent.prove(min(self._least_bound(), child.bound if child else FORBIDDEN), self._source)
            self._branches += 1

    @property
    def _source(self) -> str:
        return NAME if self._branches else ROOT_NAME

    def _least_bound(self) -> int:
        return min(self._set_aside, self._open[0].bound if self._open else FORBIDDEN)

    def _bound(self, branch: Branch) -> Generator[None, None, bool]:
        """Add columns and rows until the LP needs no more. Returns whether the branch must be split."""
        lp, incumbent = self._lp, self._incumbent
        while (duals := (yield from lp.solve())) is not None:
            flow = lp.flow if duals.unit else None
            certificate, has_grown = yield from lp.certify(duals)
            branch.bound = max(branch.bound, certificate.bound)
            incumbent.prove(min(branch.bound, self._least_bound()), self._source)
            yield
            if branch.bound >= incumbent.cutoff:
                return False
            if flow is None and not has_grown:
                break
            if flow is not None and (sets := (yield from violated_sets(len(self._graph.visits), flow))):
                lp.add_subtours(sets)
            elif flow is not None and not has_grown:
                self._root = self._root if branch.limits else certificate
                is_whole = np.abs(flow.amount - np.rint(flow.amount)).max() <= TOLERANCE
                is_due = is_whole or self._branches % ROUNDING_PERIOD == 0
                if is_due and (rounded := (yield from patching.rounded(self._graph, flow))):
                    yield from incumbent.patch(rounded)
                return branch.bound < incumbent.cutoff
        self._set_aside = min(self._set_aside, branch.bound)
        return False

    def _split(self, branch: Branch) -> Generator[None, None, Branch | None]:
        """Open two children, and return the one to go on with, if either is worth following."""
        lp, value = self._lp, self._lp.objective
        if (choice := (yield from self._choose_column(value))) is None:
            self._set_aside = min(self._set_aside, max(branch.bound, lp.cost_of_least_flow()))
            return None
        column, rises = choice
        # With very large costs, a whole solution may lack a certificate. Its arcs are then fixed one by one.
        ceiling = math.ceil(lp.values[column] - TOLERANCE)
        halves = (int(lp.low[column]), ceiling - 1), (ceiling, int(lp.high[column]))
        better, worse = sorted(
            Branch(
                bound=branch.bound,
                estimate=value + rise,
                limits={**branch.limits, int(lp.arcs[column]): half},
            )
            for half, rise in zip(halves, rises, strict=True)
        )
        heapq.heappush(self._open, worse)
        least = self._least_bound()
        if better.bound <= least + DIVE * (self._incumbent.cutoff - least):
            return better
        heapq.heappush(self._open, better)
        return None

    def _choose_column(self, value: float) -> Generator[None, None, tuple[int, tuple[float, float]] | None]:
        """The column whose two branches promise the largest product of rises, and those rises."""
        lp, gap = self._lp, max(1.0, self._incumbent.cutoff - value)
        distance = np.abs(lp.values - np.rint(lp.values))
        fractional = np.flatnonzero(distance > TOLERANCE)
        if not fractional.size:
            unfixed = np.flatnonzero(lp.values > lp.low + 0.5)
            return (int(unfixed[0]), (0.0, 0.0)) if unfixed.size else None
        rises, tried = {}, 0
        for column in fractional[np.argsort(-distance[fractional], kind="stable")].tolist():
            arc, (floor, share) = int(lp.arcs[column]), divmod(float(lp.values[column]), 1)
            if arc not in self._pseudocosts and tried < MOST_TRIED:
                tried += 1
                down = lp.estimate(column, int(lp.low[column]), int(floor), TRIAL_PIVOTS) - value
                up = lp.estimate(column, int(floor) + 1, int(lp.high[column]), TRIAL_PIVOTS) - value
                self._pseudocosts[arc] = min(down, gap) / share, min(up, gap) / (1 - share)
                yield
            if arc in self._pseudocosts:
                down, up = self._pseudocosts[arc]
                rises[column] = max(down * share, 1e-6 * gap), max(up * (1 - share), 1e-6 * gap)
        return max(rises.items(), key=lambda item: math.prod(item[1]))
