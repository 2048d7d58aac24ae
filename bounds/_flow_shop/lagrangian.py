"""The Lagrangian relaxation of the flow shop's time-indexed model, solved by column generation.

At any time, stage 1 runs at most one job and stage 2 at most m. With multipliers u[stage, time] >= 0 in
place of those limits, the jobs part ways (see `routes`), and

    L(u) = sum of the jobs' cheapest routes - sum over time of (u[1, time] + m x u[2, time])

A real schedule uses no more machine time than there is, so its charges are at most the second sum, and L(u)
is a lower bound for any u >= 0. The master LP only suggests multipliers. Good ones are smooth, so they are
linear between a few knots, which keeps that LP small at any size.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from seqbound.bounds._flow_shop.master import Master
from seqbound.bounds._flow_shop.routes import (
    FloatArray,
    Routes,
    StageStarts,
    TimeMultipliers,
    add_usage,
    multipliers_of,
    rounding_error,
    route,
)
from seqbound.problems import FlowShop
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.runtime._board import Board

NAME = "lagrangian"
# Jobs x cells in one round and in one slice.
ROUND_WORK, SLICE_WORK = 6_000_000, 1_500_000
LEAST_CELLS, MOST_CELLS = 256, 4_096
KNOTS = 64
# Neighbours in the incumbent share a column, so that the master has at most this many convexity rows.
MOST_GROUPS = 200
MOST_ROUNDS = 120
# The share of the best multipliers so far in the next ones to try.
SMOOTHING = 0.7
# Stop when the master promises less than this share of the gap.
TOLERANCE = 0.01


class Dual(NamedTuple):
    """Multipliers, the bound that they give, and the routes behind it."""

    value: float
    at_knots: FloatArray
    multipliers: TimeMultipliers
    routes: Routes


class CapacityRelaxation:
    """With `keeps_tables`, routes keep a row of `onward` for every job."""

    def __init__(self, board: Board[FlowShop], *, keeps_tables: bool) -> None:
        shop = core(board.instance)
        self._board, self._data = board, shop.data
        data, jobs = self._data, len(board.instance)
        self._rows = jobs if keeps_tables else 1
        self._schedule = board.best or shop.check(np.argsort(data.first + data.second))
        longest = int(max(data.first.max(), data.second.max()))
        horizon = max(self._schedule.end) + 1
        self._step = -(-horizon // min(max(ROUND_WORK // jobs, LEAST_CELLS), MOST_CELLS))
        charged, self._margin = -(-horizon // self._step), longest // self._step + 2
        self._cells = charged + self._margin
        # Knots are closer early on, where jobs are short and delay is dear.
        knots = np.unique(np.round(np.linspace(0, 1, KNOTS) ** 1.5 * charged))
        self._place = np.interp(np.arange(charged), knots, np.arange(len(knots)))
        self._knots = knots
        self._group = np.empty(jobs, np.int64)
        self._group[self._schedule.order] = np.arange(jobs) * min(jobs, MOST_GROUPS) // jobs
        below, share = self._place.astype(np.int64), self._place % 1
        spans = np.bincount(below, 1 - share, len(knots)) + np.bincount(below + 1, share, len(knots))
        self._capacity = self._step * np.outer((1, data.machines), spans)

    def solve(self) -> Generator[None, None, Dual]:
        """Post bounds as they rise, and a start for the search at the end."""
        board = self._board
        master = Master(self._capacity, self._group, self._step * self._cells)
        incumbent = self._incumbent_starts()
        self._add_columns(master, incumbent)
        best = yield from self._evaluate(self._first_multipliers(incumbent))
        self._add_columns(master, best.routes.start)
        for _ in range(MOST_ROUNDS):
            promised, at_knots = yield from master.solve()
            if not promised - best.value > TOLERANCE * max(1, board.upper - best.value):
                break
            dual = yield from self._evaluate(SMOOTHING * best.at_knots + (1 - SMOOTHING) * at_knots)
            self._add_columns(master, dual.routes.start)
            best = dual if dual.value > best.value else best
        board.hint(np.argsort(master.mean_starts() + self._data.first / 2, kind="stable"))
        return best

    def _incumbent_starts(self) -> IntArray:
        order = np.array(self._schedule.order)
        start = np.empty((2, len(order)), np.int64)
        start[0, order] = np.cumsum(self._data.first[order]) - self._data.first[order]
        start[1, order] = np.array(self._schedule.end) - self._data.second[order]
        return start

    def _first_multipliers(self, start: IntArray) -> FloatArray:
        """If stage 1 is the only bottleneck, its time is worth the number of jobs that wait for it."""
        waiting = start.shape[1] - np.searchsorted(np.sort(start[0]), self._knots * self._step)
        return np.outer((1.0, 0.0), waiting)

    def _evaluate(self, at_knots: FloatArray) -> Generator[None, None, Dual]:
        data, jobs = self._data, len(self._group)
        rate = np.zeros((2, self._cells + self._margin))
        for stage, values in enumerate(at_knots):
            rate[stage, : len(self._place)] = np.interp(self._place, np.arange(len(values)), values)
        multipliers = multipliers_of(self._step, rate)
        routes = Routes(np.empty(jobs), np.empty((2, jobs), np.int64), np.empty((self._rows, self._cells)))
        best_starts = StageStarts(np.empty((2, self._cells)), np.zeros((2, self._cells), np.int64))
        chunk = max(1, SLICE_WORK // self._cells)
        for low in range(0, jobs, chunk):
            route(data, multipliers, low, min(jobs, low + chunk), best_starts, routes)
            yield
        routes_cost, capacity_value = (
            routes.cost.sum(),
            multipliers.before[0, -1] + data.machines * multipliers.before[1, -1],
        )
        self._board.prove(math.ceil(routes_cost - capacity_value - rounding_error(multipliers, jobs)), NAME)
        return Dual(routes_cost - capacity_value, at_knots, multipliers, routes)

    def _add_columns(self, master: Master, start: IntArray) -> None:
        cost = np.bincount(self._group, start[1] + self._data.second).astype(np.float64)
        usage = np.zeros((len(cost), *self._capacity.shape))
        add_usage(self._data, self._step, start, self._group, self._place, usage)
        master.add(cost, usage, start[0])
