"""Tours from the solutions of relaxations: round a fractional flow, then patch its subtours together."""

from collections.abc import Generator

import numpy as np

from seqbound.bounds._changeovers.assignment import Assignment
from seqbound.bounds._changeovers.graph import SLICE_CELLS, Flow, TourGraph
from seqbound.bounds._changeovers.subtours import TOLERANCE, FractionalFlow, components

NAME = "patching"


def rounded(graph: TourGraph, solution: FractionalFlow) -> Generator[None, None, Flow | None]:
    """Keep the whole part of each arc's flow, and assign the rest at least cost."""
    whole = np.floor(solution.amount + TOLERANCE).astype(np.int64)
    supply, demand = (
        graph.visits - np.bincount(ends, whole, len(graph.visits)).astype(np.int64)
        for ends in (solution.tail, solution.head)
    )
    if min(supply.min(), demand.min()) < 0:
        return None
    flow = Flow(tail=solution.tail[whole > 0], head=solution.head[whole > 0], amount=whole[whole > 0])
    if not supply.any():
        return flow
    tails, heads = np.flatnonzero(supply), np.flatnonzero(demand)
    assignment = Assignment(graph.cost[np.ix_(tails, heads)], supply[tails], demand[heads])
    yield from assignment.solve()
    if (rest := assignment.flow) is None:
        return None
    return Flow(
        tail=np.append(flow.tail, tails[rest.tail]),
        head=np.append(flow.head, heads[rest.head]),
        amount=np.append(flow.amount, rest.amount),
    )


def patched(graph: TourGraph, flow: Flow) -> Generator[None, None, Flow]:
    """Join the smallest subtour to another by the cheapest swap of two arcs' heads, until one is left.

    The result takes forbidden arcs where no swap avoids them.
    """
    cost, tail, head, amount = graph.cost, flow.tail, flow.head, flow.amount.copy()
    subtour, work = components(len(graph.visits), tail, head), 0
    while np.count_nonzero(sizes := np.bincount(subtour)) > 1:
        smallest = subtour == np.where(sizes > 0, sizes, len(subtour)).argmin()
        inner, outer = np.flatnonzero(smallest[tail]), np.flatnonzero(~smallest[tail])
        inner = inner[: max(1, SLICE_CELLS // len(outer))]
        old = cost[tail, head]
        change = cost[np.ix_(tail[inner], head[outer])] + cost[np.ix_(tail[outer], head[inner])].T
        change -= old[inner, None] + old[outer]
        row, column = np.unravel_index(change.argmin(), change.shape)
        pair = np.array([inner[row], outer[column]])
        subtour[smallest] = subtour[tail[pair[1]]]
        amount[pair] -= 1
        tail, head = np.append(tail[amount > 0], tail[pair]), np.append(head[amount > 0], head[pair[::-1]])
        amount = np.append(amount[amount > 0], [1, 1])
        if (work := work + change.size + 3 * len(tail)) > SLICE_CELLS / 4:
            work = 0
            yield
    return Flow(tail=tail, head=head, amount=amount)
