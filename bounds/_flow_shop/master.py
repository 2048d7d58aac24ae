"""The master LP of the flow shop's column generation, on HiGHS. It suggests multipliers and proves nothing.

A column is one route for each job of a group. The LP finds the cheapest mix of columns whose shares add up
to 1 in each group, and whose machine time around each knot fits the capacity. The duals of those capacity
rows are the multipliers at the knots.
"""

import math
from collections.abc import Generator

import highspy
import numpy as np

from seqbound.bounds._flow_shop.routes import FloatArray
from seqbound.problems._numbers import IntArray

SLICE_PIVOTS, MOST_SLICES = 200, 100


class Master:
    def __init__(self, capacity: FloatArray, group: IntArray, horizon: int) -> None:
        self._group, self._groups = group, int(group.max()) + 1
        self._starts: list[np.ndarray] = []
        # Rows and costs are scaled to about 1. The last knot may have no cell of its own.
        self._row_scale = np.where(capacity > 0, capacity, 1)
        self._cost_scale = horizon * len(group) / self._groups
        self._lp = lp = highspy.Highs()
        options: dict[str, int | str] = {
            "output_flag": False,
            "presolve": "off",
            "solver": "simplex",
            "simplex_strategy": 4,
        }
        for name, value in (options | {"simplex_iteration_limit": SLICE_PIVOTS}).items():
            lp.setOptionValue(name, value)
        lower = np.concatenate((np.full(capacity.size, -np.inf), np.ones(self._groups)))
        nothing = np.zeros(0, np.int32)
        lp.addRows(len(lower), lower, np.ones(len(lower)), 0, nothing, nothing, np.zeros(0))
        # Dear overtime. Without it the first columns leave no room, and HiGHS can stall.
        rows = np.arange(capacity.size)
        overtime_cost = 2 * len(group) * self._row_scale.ravel() / self._cost_scale
        limits = np.zeros(len(rows)), np.full(len(rows), np.inf)
        lp.addCols(len(rows), overtime_cost, *limits, len(rows), rows, rows, -np.ones(len(rows)))

    def add(self, cost: FloatArray, usage: FloatArray, starts: IntArray) -> None:
        """One more column for every group."""
        count = self._groups
        columns = np.hstack(((usage / self._row_scale).reshape(count, -1), np.eye(count)))
        column, row = np.nonzero(columns)
        first = np.searchsorted(column, np.arange(count))
        limits = np.zeros(count), np.full(count, np.inf)
        self._lp.addCols(count, cost / self._cost_scale, *limits, len(row), first, row, columns[column, row])
        self._starts.append(starts.astype(np.float32))

    def solve(self) -> Generator[None, None, tuple[float, FloatArray]]:
        """The value and the multipliers at the knots. The value is NaN if HiGHS fails."""
        for _ in range(MOST_SLICES):
            self._lp.run()
            yield
            status = self._lp.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                break
            if status != highspy.HighsModelStatus.kIterationLimit:
                # A degenerate basis can leave the simplex method stuck.
                self._lp.clearSolver()
        else:
            return math.nan, np.zeros_like(self._row_scale)
        duals = np.array(self._lp.getSolution().row_dual[: self._row_scale.size])
        at_knots = np.maximum(0, -duals).reshape(2, -1) * self._cost_scale / self._row_scale
        return self._lp.getObjectiveValue() * self._cost_scale, at_knots

    def mean_starts(self) -> FloatArray:
        """Each job's stage-1 start, averaged over the mix."""
        shares = np.array(self._lp.getSolution().col_value[self._row_scale.size :]).reshape(-1, self._groups)
        mean = np.zeros(len(self._group))
        for share, starts in zip(shares, self._starts, strict=False):
            mean += share[self._group] * starts
        return mean
