"""Bounds from a target earliness z, which gives every job an earliest end, due - z / weight.

    optimum = min over z of (z + the least makespan that keeps those earliest ends)

That makespan never rises with z. So every schedule whose earliness lies in a span from low to high costs at
least low + makespan(high), and the least such sum over spans that cover all z is a lower bound.

makespan(z) is at least any job's ready time, plus the work that is ready no sooner, plus one setup for each
family in that work. A low target may be out of reach altogether, since only work and setups delay a job.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seqbound.problems._family_earliness import FamilyEarlinessData, earliest_ends, most_earliness
from seqbound.problems._numbers import IntArray


class SetupRange(NamedTuple):
    """The shortest and the longest allowed setup into each family."""

    least: IntArray
    most: IntArray


class Span(NamedTuple):
    """Schedules with an earliness from `low` to `high` take at least `makespan` and cost at least `bound`."""

    bound: int
    low: int
    high: int
    makespan: int
    # How many times the subset DP has tried this span.
    sweeps: int = 0


def setup_range(data: FamilyEarlinessData) -> SetupRange:
    is_allowed = ~data.forbidden
    np.fill_diagonal(is_allowed[:-1], False)
    most = data.setup_time.max(axis=0, where=is_allowed, initial=0)
    return SetupRange(
        np.minimum(most, data.setup_time.min(axis=0, where=is_allowed, initial=most.max())), most
    )


def is_out_of_reach(data: FamilyEarlinessData, setups: SetupRange, earliness: int) -> bool:
    """Whether the machine runs out of jobs that may run, even with as many setups as they allow."""
    longest = data.duration + setups.most[data.family]
    ready = earliest_ends(data, earliness) - longest
    order = np.argsort(ready)
    family = data.family[order]
    # A family with over half of the jobs so far cannot have a setup before each of its jobs.
    count = _running_count(family)
    largest = np.maximum.accumulate(count)
    position = np.arange(len(order))
    leader = family[np.maximum.accumulate(np.where(count == largest, position, 0))]
    reach = np.cumsum(longest[order]) - np.maximum(0, 2 * largest - position - 2) * setups.most[leader]
    return bool((ready[order] > np.concatenate(([0], reach[:-1]))).any())


def suffix_makespans(
    data: FamilyEarlinessData, setups: SetupRange, earliness: int
) -> tuple[IntArray, IntArray]:
    """The jobs from last to first ready, and the least makespan of each one with all that are ready later."""
    setup = setups.least[data.family]
    ready = np.maximum(0, earliest_ends(data, earliness) - data.duration - setup)
    order = np.argsort(-ready)
    opens_family = _running_count(data.family[order]) == 1
    return order, ready[order] + np.cumsum(data.duration[order] + setup[order] * opens_family)


def _running_count(family: IntArray) -> IntArray:
    """For each entry, how many entries of its family there are up to and including it."""
    grouped = np.argsort(family.astype(np.int16), kind="stable")
    sizes = np.bincount(family)
    count = np.empty_like(family)
    count[grouped] = np.arange(1, len(family) + 1) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return count


class Targets:
    """Spans that cover every possible earliness. Splitting the weakest span raises the bound."""

    def __init__(self, data: FamilyEarlinessData) -> None:
        self.data, self.setups = data, setup_range(data)
        self._spans: list[Span] = []
        self._within_reach = highest = most_earliness(data)
        self.keep(Span(0, 0, highest, self._least_makespan(highest)))

    @property
    def weakest(self) -> Span:
        return self._spans[0]

    def take_weakest(self) -> Span:
        return heapq.heappop(self._spans)

    def keep(self, span: Span) -> None:
        bound = max(span.bound, span.low + self.data.makespan_weight * span.makespan)
        heapq.heappush(self._spans, span._replace(bound=bound))

    def split(self, span: Span) -> None:
        """Keep the halves of a span that was taken, unless the lower one is out of reach."""
        middle = (span.low + span.high) // 2
        self.keep(span._replace(low=middle + 1))
        if middle >= self._within_reach or not is_out_of_reach(self.data, self.setups, middle):
            self._within_reach = min(self._within_reach, middle)
            self.keep(span._replace(high=middle, makespan=max(span.makespan, self._least_makespan(middle))))

    def lengthen(self, earliness: int, makespan: int) -> None:
        """Note that no schedule with at most this earliness has a shorter makespan."""
        spans, self._spans = self._spans, []
        for span in spans:
            self.keep(
                span._replace(makespan=max(span.makespan, makespan)) if span.high <= earliness else span
            )

    def refine(self) -> Iterator[None]:
        """Split spans, one a step, until the weakest is a single target."""
        while self.weakest.low < self.weakest.high:
            self.split(self.take_weakest())
            yield

    def _least_makespan(self, earliness: int) -> int:
        return int(suffix_makespans(self.data, self.setups, earliness)[1].max())
