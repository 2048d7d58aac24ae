"""The best tour of a proof, and where its tours and bounds are posted."""

from collections.abc import Generator
from typing import Protocol

from seqbound.bounds._changeovers import patching
from seqbound.bounds._changeovers.assignment import weighted_sum
from seqbound.bounds._changeovers.graph import FORBIDDEN, Flow, TourGraph, sequence_of
from seqbound.problems._numbers import IntArray


class Ledger(Protocol):
    """The part of a `Board` that a proof uses, in the costs of its table. It may decline any sequence."""

    @property
    def upper(self) -> int:
        """Only sequences that cost less are of interest. At most 2**53 + 1."""

    def offer(self, order: IntArray, source: str, *, cost: int) -> object: ...
    def prove(self, bound: int, source: str) -> None: ...


class Incumbent:
    def __init__(self, graph: TourGraph, ledger: Ledger) -> None:
        self._graph, self._ledger = graph, ledger
        self._cost = FORBIDDEN

    @property
    def cutoff(self) -> int:
        return min(self._cost, self._ledger.upper)

    def prove(self, bound: int, source: str) -> None:
        """Post a bound that holds for the tours that cost less than the cutoff."""
        self._ledger.prove(min(bound, self.cutoff), source)

    def patch(self, flow: Flow) -> Generator[None, None, Flow]:
        """Make a tour of a flow, and offer it if it is the best."""
        tour = yield from patching.patched(self._graph, flow)
        cost = weighted_sum(tour.amount, self._graph.cost[tour.tail, tour.head])
        if cost < self.cutoff:
            self._cost = cost
            self._ledger.offer(sequence_of(self._graph, tour), patching.NAME, cost=cost)
        return tour
