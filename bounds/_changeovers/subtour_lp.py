"""The subtour LP on HiGHS, with its columns and subtour rows added as they are needed.

    minimise    the sum of cost[i, j] x[i, j]
    subject to  the flow out of node i = the flow into it = visits[i]
                the flow within S <= (the visits of S) - 1, for each set S that is not all nodes
                low[i, j] <= x[i, j] <= high[i, j]

Its costs are the assignment's reduced costs, which keeps them small. An arc is named tail x nodes + head. It
is a column, or waits to become one, or has been dropped because no better tour can take it.

Why the bound is valid. HiGHS only suggests multipliers. For any multipliers, a tour costs at least their sum
over the right-hand sides, plus its reduced costs (see `reduced_costs.py`). Those are at least what each
column gives at the better of its limits, plus the most negative waiting arc out of each node at every visit.
"""

from collections.abc import Generator, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np

from seqbound.bounds._changeovers import reduced_costs
from seqbound.bounds._changeovers.assignment import Assignment, weighted_sum
from seqbound.bounds._changeovers.graph import FORBIDDEN, TourGraph, row_slices
from seqbound.bounds._changeovers.reduced_costs import LARGEST, NONE, CheapestArcs, Duals
from seqbound.bounds._changeovers.subtours import TOLERANCE, FractionalFlow
from seqbound.problems._numbers import BoolArray, IntArray

# The first columns are about this many arcs out of each node.
FIRST_ARCS = 5
# HiGHS sees costs up to this, so that its tolerances hide as little as they can.
DEAREST_COLUMN = 2**20
# A slice of pivots is this divided by the nodes, and a solve gives up after that many slices.
SLICE_WORK, MOST_SLICES = 100_000, 5000
# A subtour row is deleted once it has been slack in this many solutions in a row.
MOST_IDLE = 30
Status = highspy.HighsModelStatus
# The least and most flow on some arcs.
Limits = Mapping[int, tuple[int, int]]


class Certificate(NamedTuple):
    """Every tour within the limits costs at least `base` + `value` / `duals.unit`."""

    duals: Duals
    base: int
    value: int

    @property
    def bound(self) -> int:
        if not self.duals.unit:
            return FORBIDDEN if self.value > 0 else 0
        return self.base - (-self.value // self.duals.unit)


class SubtourLp:
    def __init__(self, graph: TourGraph, assignment: Assignment) -> None:
        self._graph, self._assignment, self._base = graph, assignment, assignment.bound
        self._nodes = nodes = len(graph.visits)
        self._cost = np.zeros((nodes, nodes), np.int64)
        self._is_waiting = np.zeros((nodes, nodes), np.bool_)
        self._dearest, self._cost_scale = 0, 1.0
        # By column.
        self.arcs = self.low = self.high = np.zeros(0, np.int64)
        self.values = np.zeros(0)
        # By subtour row: its nodes, and for how many solutions it has been slack.
        self._members, self._idle = np.zeros((0, nodes), np.bool_), np.zeros(0, np.int64)
        # highspy's type stubs lack some methods, and refuse the integer arrays that it converts.
        self._highs: Any = highspy.Highs()
        self._slice_pivots = max(20, SLICE_WORK // nodes)
        options: dict[str, int | str] = {"output_flag": False, "presolve": "off", "solver": "simplex"}
        for name, value in (options | {"simplex_dual_edge_weight_strategy": 1}).items():
            self._highs.setOptionValue(name, value)
        visits, nothing = np.tile(graph.visits, 2).astype(float), np.zeros(0, np.int32)
        self._highs.addRows(2 * nodes, visits, visits, 0, nothing, nothing, np.zeros(0))

    def start(self, cutoff: int, wanted: IntArray) -> Generator[None, None, None]:
        """Drop the arcs that the assignment rules out. The cheapest, and those `wanted`, become columns."""
        nodes, random, first = self._nodes, np.random.default_rng(0), [wanted]
        for rows in row_slices(nodes):
            cost = self._graph.cost[rows]
            reduced = cost - self._assignment.leaving[rows, None] - self._assignment.entering
            self._is_waiting[rows] = is_kept = (cost < FORBIDDEN) & (reduced < cutoff - self._base)
            self._cost[rows] = reduced * is_kept
            # Ties are broken at random, or all nodes would choose the same few heads.
            rank = np.where(is_kept, reduced + random.random(reduced.shape), np.inf)
            heads = np.argpartition(rank, min(FIRST_ARCS, nodes - 1), axis=1)[:, :FIRST_ARCS]
            first.append((np.arange(nodes)[rows, None] * nodes + heads).ravel())
            yield
        self._dearest = int(self._cost.max())
        self._cost_scale = max(1.0, self._dearest / DEAREST_COLUMN)
        self._add_columns(np.concatenate(first))

    @property
    def flow(self) -> FractionalFlow:
        tail, head = np.divmod(self.arcs[self.values > TOLERANCE], self._nodes)
        return FractionalFlow(tail=tail, head=head, amount=self.values[self.values > TOLERANCE])

    def restrict(self, limits: Limits) -> bool:
        """Replace the limits on the columns. False if they need an arc that has been dropped."""
        low, high = np.zeros_like(self.arcs), self._capacity(self.arcs)
        for column in np.flatnonzero(np.isin(self.arcs, list(limits))).tolist():
            low[column], high[column] = limits[int(self.arcs[column])]
        changed = np.flatnonzero((low != self.low) | (high != self.high))
        self._highs.changeColsBounds(len(changed), changed, low[changed], high[changed])
        self.low, self.high = low, high
        return np.count_nonzero(low) == sum(least > 0 for least, _ in limits.values())

    def solve(self) -> Generator[None, None, Duals | None]:
        """The duals, with the solution in `values`; a ray if there is no solution; None if HiGHS fails."""
        for _ in range(MOST_SLICES):
            if (status := self._pivot(self._slice_pivots)) != Status.kIterationLimit:
                break
            yield
        if status == Status.kOptimal:
            solution = self._highs.getSolution()
            self.values = np.array(solution.col_value)
            slack = self._room(self._members) - np.array(solution.row_value)[2 * self._nodes :]
            self._idle = (self._idle + 1) * (slack > TOLERANCE)
            row_duals = np.array(solution.row_dual) * self._cost_scale
            return reduced_costs.exact_duals(row_duals, self._members, self._dearest, is_ray=False)
        if status == Status.kInfeasible:
            _, has_ray, ray = self._highs.getDualRay()
            if has_ray:
                return reduced_costs.exact_duals(ray, self._members, 0, is_ray=True)
        self._highs.clearSolver()
        return None

    def certify(self, duals: Duals) -> Generator[None, None, tuple[Certificate, bool]]:
        """The bound that the duals prove, and whether they called for more columns, which are then added."""
        visits, nodes = self._graph.visits, self._nodes
        cheapest = yield from self._scan(duals, LARGEST)
        reduced = self._reduced(duals)
        flow = np.where(reduced < 0, self.high, self.low)
        value = (
            weighted_sum(visits, duals.leaving + duals.entering)
            - weighted_sum(self._room(duals.members.T), duals.subtour)
            + weighted_sum(flow[flow > 0], reduced[flow > 0])
            + max(weighted_sum(visits, cheapest.out_cost), weighted_sum(visits, cheapest.in_cost))
        )
        tails, heads = np.flatnonzero(cheapest.head != NONE), np.flatnonzero(cheapest.tail != NONE)
        if tails.size:
            self._add_columns(
                np.append(tails * nodes + cheapest.head[tails], cheapest.tail[heads] * nodes + heads)
            )
        return Certificate(duals=duals, base=self._base, value=value), bool(tails.size)

    def drop_arcs(self, root: Certificate, cutoff: int) -> Generator[None, None, None]:
        """Drop the arcs whose reduced cost would lift a bound on all tours to the cutoff."""
        too_dear = min(LARGEST, max(0, (cutoff - 1 - root.base) * root.duals.unit - root.value) + 1)
        yield from self._scan(root.duals, too_dear)
        is_kept = self._reduced(root.duals) < too_dear
        self._highs.deleteCols(np.count_nonzero(~is_kept), np.flatnonzero(~is_kept))
        self.arcs, self.low, self.high = self.arcs[is_kept], self.low[is_kept], self.high[is_kept]

    def add_subtours(self, sets: list[BoolArray]) -> None:
        members = np.array(sets)
        tail, head = np.divmod(self.arcs, self._nodes)
        row, column = np.nonzero(members[:, tail] & members[:, head])
        first, no_least = np.searchsorted(row, np.arange(len(sets))), np.full(len(sets), -np.inf)
        self._highs.addRows(
            len(sets), no_least, self._room(members), len(row), first, column, np.ones(len(row))
        )
        self._members = np.vstack((self._members, members))
        self._idle = np.append(self._idle, np.zeros(len(sets), np.int64))

    def delete_idle_subtours(self) -> None:
        rows = np.flatnonzero(self._idle >= MOST_IDLE)
        if rows.size:
            self._highs.deleteRows(len(rows), 2 * self._nodes + rows)
            self._members, self._idle = np.delete(self._members, rows, axis=0), np.delete(self._idle, rows)

    def estimate(self, column: int, low: int, high: int, pivots: int) -> float:
        """The LP's value after a few pivots with other limits on one column. It proves nothing."""
        self._highs.changeColBounds(column, low, high)
        value = np.inf if self._pivot(pivots) == Status.kInfeasible else self.objective
        self._highs.changeColBounds(column, self.low[column], self.high[column])
        return value

    def cost_of_least_flow(self) -> int:
        """What the flow that the limits force costs. Once they fix a whole tour, that is its cost."""
        return weighted_sum(self.low, self._graph.cost.flat[self.arcs])

    @property
    def objective(self) -> float:
        return self._base + self._highs.getObjectiveValue() * self._cost_scale

    def _pivot(self, most: int) -> Status:
        self._highs.setOptionValue("simplex_iteration_limit", min(most, self._slice_pivots))
        self._highs.run()
        return self._highs.getModelStatus()

    def _capacity(self, arcs: IntArray) -> IntArray:
        tail, head = np.divmod(arcs, self._nodes)
        return np.minimum(self._graph.visits[tail], self._graph.visits[head]) - (tail == head)

    def _room(self, members: BoolArray) -> IntArray:
        """The right-hand sides of subtour rows."""
        return np.einsum("ij,j->i", members, self._graph.visits) - 1

    def _reduced(self, duals: Duals) -> IntArray:
        reduced = np.empty_like(self.arcs)
        reduced_costs.reduce_arcs(self._cost, duals, *np.divmod(self.arcs, self._nodes), reduced)
        return reduced

    def _scan(self, duals: Duals, too_dear: int) -> Generator[None, None, CheapestArcs]:
        cheapest, tail = reduced_costs.no_arcs(self._nodes), 0
        while True:
            tail = reduced_costs.scan_waiting(self._cost, self._is_waiting, duals, too_dear, cheapest, tail)
            if tail == self._nodes:
                return cheapest
            yield

    def _add_columns(self, arcs: IntArray) -> None:
        arcs = np.unique(arcs[self._is_waiting.flat[arcs]])
        self._is_waiting.flat[arcs] = False
        count, nodes = len(arcs), self._nodes
        tail, head = np.divmod(arcs, nodes)
        within, subtour = np.nonzero((self._members[:, tail] & self._members[:, head]).T)
        column = np.concatenate((np.arange(count), np.arange(count), within))
        row = np.concatenate((tail, nodes + head, 2 * nodes + subtour))[np.argsort(column, kind="stable")]
        first = np.searchsorted(np.sort(column), np.arange(count))
        cost, low, high = self._cost[tail, head] / self._cost_scale, np.zeros_like(arcs), self._capacity(arcs)
        self._highs.addCols(count, cost, low, high, len(row), first, row, np.ones(len(row)))
        self.arcs = np.append(self.arcs, arcs)
        self.low, self.high = np.append(self.low, low), np.append(self.high, high)
