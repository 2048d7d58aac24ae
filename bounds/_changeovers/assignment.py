"""The assignment bound: the cheapest flow that leaves and enters each node often enough, connected or not.

With several visits to a node this is a transportation problem, solved here by shortest augmenting paths in
exact integers. Each tail and each head has a multiplier, and throughout

    reduced(i, j) = cost[i, j] - leaving[i] - entering[j] >= 0, and = 0 where flow runs.

Dijkstra's algorithm finds the nearest head that still lacks flow, from a tail that has some left, by reduced
costs: forwards on any arc, and backwards on one that carries flow. The multipliers move by the distances,
which makes that path free, and flow is sent along it.

Why it is valid. Any flow costs supply . leaving + demand . entering, plus its reduced costs, which are never
negative. So that sum is a bound at every step, and at the end it is the cost of the flow found.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.bounds._changeovers.graph import FORBIDDEN, Flow
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.runtime._board import Task
from seqbound.runtime._jit import helper, int64, kernel

NAME = "assignment"
SLICE = 6_000_000
UNREACHED = 2**62
WORKING, SOLVED, IMPOSSIBLE = range(3)


class Transport(NamedTuple):
    """The problem, and how far it has come."""

    cost: IntArray
    leaving: IntArray
    entering: IntArray
    # What each tail has yet to send, and each head to receive.
    supply: IntArray
    demand: IntArray
    # By [head, tail].
    flow: NDArray[np.int32]


class PathTree(NamedTuple):
    """Dijkstra's labels: distances, and the node on the other side from which each was reached."""

    tail_distance: IntArray
    head_distance: IntArray
    tail_parent: IntArray
    head_parent: IntArray
    is_head_final: BoolArray


class Assignment:
    def __init__(self, cost: IntArray, supply: IntArray, demand: IntArray) -> None:
        self._supply, self._demand = supply, demand
        entering = cost.min(axis=0)
        self.leaving, self.entering = np.zeros(len(supply), np.int64), entering * (entering < FORBIDDEN)
        self._cost = cost
        # The cheapest flow, once it is solved. It stays None if every flow takes a forbidden arc.
        self.flow: Flow | None = None

    @property
    def bound(self) -> int:
        return weighted_sum(self._supply, self.leaving) + weighted_sum(self._demand, self.entering)

    def solve(self) -> Task:
        tails, heads = self._cost.shape
        transport = Transport(
            cost=self._cost,
            leaving=self.leaving,
            entering=self.entering,
            supply=self._supply.copy(),
            demand=self._demand.copy(),
            flow=np.zeros((heads, tails), np.int32),
        )
        tree = PathTree(
            tail_distance=np.empty(tails, np.int64),
            head_distance=np.empty(heads, np.int64),
            tail_parent=np.empty(tails, np.int64),
            head_parent=np.empty(heads, np.int64),
            is_head_final=np.empty(heads, np.bool_),
        )
        while (status := _augment_slice(transport, tree)) == WORKING:
            yield
        if status == SOLVED:
            head, tail = np.nonzero(transport.flow)
            self.flow = Flow(tail=tail, head=head, amount=transport.flow[head, tail].astype(np.int64))


def weighted_sum(weights: IntArray, values: IntArray) -> int:
    """A dot product that cannot overflow."""
    return sum(weight * value for weight, value in zip(weights.tolist(), values.tolist(), strict=True))


@kernel
def _augment_slice(transport: Transport, tree: PathTree) -> int:
    work = 0
    for source in range(len(transport.supply)):
        while transport.supply[source]:
            if work > SLICE:
                return WORKING
            sink, steps = _nearest_sink(transport, tree, source)
            if sink < 0:
                return IMPOSSIBLE
            _move_multipliers(transport, tree, tree.head_distance[sink])
            _send(transport, tree, source, sink)
            work += 3 * (steps + 1) * len(transport.demand)
    return SOLVED


@helper
def _nearest_sink(transport: Transport, tree: PathTree, source: int) -> tuple[int, int]:
    """The nearest head that lacks flow, or -1, and the number of steps taken."""
    tree.tail_distance[:] = UNREACHED
    tree.head_distance[:] = UNREACHED
    tree.is_head_final[:] = False
    _scan(transport, tree, source, int64(0))
    steps = 0
    while True:
        steps += 1
        nearest, least = -1, UNREACHED
        for head in range(len(transport.demand)):
            # Among equals, a head that lacks flow ends the search.
            key = 2 * min(tree.head_distance[head], UNREACHED // 2) + (transport.demand[head] == 0)
            if key < least and not tree.is_head_final[head]:
                nearest, least = head, key
        if nearest < 0 or transport.demand[nearest]:
            return nearest, steps
        tree.is_head_final[nearest] = True
        for tail in range(len(transport.supply)):
            if transport.flow[nearest, tail] and tree.tail_distance[tail] == UNREACHED:
                tree.tail_parent[tail] = nearest
                _scan(transport, tree, tail, tree.head_distance[nearest])


@helper
def _scan(transport: Transport, tree: PathTree, tail: int, distance: int) -> None:
    tree.tail_distance[tail] = distance
    base, costs = distance - transport.leaving[tail], transport.cost[tail]
    for head in range(len(costs)):
        through = base + costs[head] - transport.entering[head]
        if through < tree.head_distance[head] and costs[head] < FORBIDDEN:
            tree.head_distance[head], tree.head_parent[head] = through, tail


@helper
def _move_multipliers(transport: Transport, tree: PathTree, length: int) -> None:
    for tail in range(len(transport.supply)):
        transport.leaving[tail] += max(0, length - tree.tail_distance[tail])
    for head in range(len(transport.demand)):
        transport.entering[head] -= max(0, length - tree.head_distance[head])


@helper
def _send(transport: Transport, tree: PathTree, source: int, sink: int) -> None:
    amount, tail = min(transport.supply[source], transport.demand[sink]), tree.head_parent[sink]
    while tail != source:
        head = tree.tail_parent[tail]
        amount, tail = min(amount, transport.flow[head, tail]), tree.head_parent[head]
    transport.supply[source] -= amount
    transport.demand[sink] -= amount
    tail = tree.head_parent[sink]
    transport.flow[sink, tail] += amount
    while tail != source:
        head = tree.tail_parent[tail]
        transport.flow[head, tail] -= amount
        tail = tree.head_parent[head]
        transport.flow[head, tail] += amount
