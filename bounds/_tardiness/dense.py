"""The Lagrangian relaxation of the arc-time-indexed model, on the compact network."""

import math
from typing import NamedTuple

import numpy as np

from seqbound.bounds._multipliers import Vector
from seqbound.bounds._tardiness import dense_kernels as kernels
from seqbound.bounds._tardiness.dense_kernels import (
    LABEL_RANGE,
    NO_BAN,
    NO_TAG,
    TOO_HIGH,
    UNREACHED,
    Sweep,
)
from seqbound.bounds._tardiness.grid import Grid
from seqbound.bounds._tardiness.lanes import WIDTH
from seqbound.bounds._tardiness.runs import RUN, Layout, Runs
from seqbound.bounds._work import Work, in_slices
from seqbound.problems._numbers import BoolArray, IntArray

# Four arrays of 32-bit cells in each direction, and the node numbers of an explicit network.
BYTES_PER_CELL = 36
# The work of one run, and of one node, over sixteen times.
RUN_WORK, NODE_WORK = 2, 6


class Path(NamedTuple):
    """A shortest path: its value as a bound (infinite if there is none), and its jobs in order."""

    value: float
    jobs: IntArray


class DenseNetwork:
    """Holds every undominated schedule that costs less than the `cutoff` of each call so far."""

    has_true_arcs = False

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self.grid = grid
        self._path = np.empty(grid.horizon + 1, np.int64)
        # Labels count 2 ** -shift units of cost.
        self._shift: int | None = None
        self._prizes = 0
        waits, is_job = layout.waits, np.zeros_like(layout.waits)
        is_job[1 : 1 + len(grid.duration)] = True
        self.forward = _empty_sweep(waits, is_job, grid.horizon)
        self.backward = _empty_sweep(waits[::-1].copy(), is_job[::-1], grid.horizon)
        self._runs = layout.runs
        self._is_linked = False

    @property
    def arcs(self) -> int:
        return int((self._runs["last"] - self._runs["first"] + 1).sum())

    @property
    def memory(self) -> int:
        return BYTES_PER_CELL * len(self.forward.best)

    def shortest_path(self, multipliers: Vector, cutoff: int) -> Work[Path]:
        yield from self._price(multipliers, cutoff)
        yield from _label(self.forward)
        at_sink = _rows(self.forward, self.forward.best)[-1]
        time = int(at_sink.argmin())
        if at_sink[time] == UNREACHED:
            return Path(math.inf, self._path[:0])
        count = kernels.trace(self.forward, time, self._path)
        value = math.ldexp(int(at_sink[time]) + self._prizes, -(self._shift or 0))
        return Path(value, self._path[:count][::-1].copy())

    def label_both_ways(self, multipliers: Vector, cutoff: int) -> Work[None]:
        yield from self._price(multipliers, cutoff)
        yield from _label(self.forward)
        yield from _label(self.backward)

    def limit(self, cutoff: int) -> int:
        """The longest that the path of a schedule below `cutoff` can be, under the latest multipliers."""
        return int(self.scaled(np.array(cutoff - 1))) - self._prizes

    def prune(self, multipliers: Vector, cutoff: int) -> Work[None]:
        yield from self.label_both_ways(multipliers, cutoff)
        runs = self.forward.runs
        arguments = self.forward, self.backward, self.limit(cutoff)
        yield from in_slices(kernels.trim_runs, len(runs), self.arcs / max(1, len(runs)) / 2, *arguments)
        self._runs, self._is_linked = runs[runs["first"] <= runs["last"]], False

    def scaled(self, costs: IntArray) -> IntArray:
        """Costs in the units of the labels, rounded down."""
        shift = self._shift or 0
        if shift < 0:
            return np.minimum(costs >> -shift, TOO_HIGH)
        return np.minimum(costs, TOO_HIGH >> shift) << shift

    def _price(self, multipliers: Vector, cutoff: int) -> Work[None]:
        finest = math.floor(math.log2(LABEL_RANGE / (cutoff + np.abs(multipliers).sum() + 1)))
        if self._shift is None or not finest - 2 <= self._shift <= finest:
            self._shift, self._is_linked = finest - 1, False
            yield from self._fill_costs()
        if not self._is_linked:
            yield from self._link()
        prizes = np.rint(np.ldexp(multipliers, self._shift)).astype(np.int64)
        self.forward.prize[1 : 1 + len(prizes)] = self.backward.prize[::-1][1 : 1 + len(prizes)] = prizes
        self._prizes = int(prizes.sum())

    def _fill_costs(self) -> Work[None]:
        grid = self.grid
        times = np.arange(grid.horizon + 1) * grid.step
        forward, backward = (_rows(sweep, sweep.cost) for sweep in (self.forward, self.backward))
        for job, (due, weight) in enumerate(zip(grid.due, grid.weight, strict=True)):
            forward[1 + job] = backward[-2 - job, ::-1] = self.scaled(weight * np.maximum(0, times - due))
            yield 4 * len(times)

    def _link(self) -> Work[None]:
        self._runs["price"] = self.scaled(self._runs["cost"])
        self.forward = yield from _with_runs(self.forward, self._runs)
        self.backward = yield from _with_runs(self.backward, _mirrored(self._runs, self.forward))
        self._is_linked = True


def _empty_sweep(waits: BoolArray, is_job: BoolArray, horizon: int) -> Sweep:
    nodes, nothing = len(waits), np.zeros(0, np.int64)
    cost, best, tag, second = np.zeros((4, nodes * (horizon + 1 + 2 * WIDTH)), np.int32)
    ban = np.where(is_job, np.arange(nodes), NO_BAN)
    return Sweep(
        runs=np.zeros(0, RUN),
        first_run=nothing,
        earliest=nothing,
        latest=nothing,
        waits=waits,
        stride=nothing,
        ban=ban,
        prize=np.zeros_like(ban),
        cost=cost,
        best=best,
        tag=tag,
        second=second,
        horizon=horizon,
        block=1,
    )


def _rows(sweep: Sweep, cells: np.ndarray) -> np.ndarray:
    return cells.reshape(len(sweep.waits), -1)[:, WIDTH:-WIDTH]


def _mirrored(runs: Runs, sweep: Sweep) -> Runs:
    """The same arcs with time running backwards, and the nodes numbered from the sink."""
    mirror, sink = runs.copy(), len(sweep.waits) - 1
    mirror["tail"], mirror["head"] = sink - runs["head"], sink - runs["tail"]
    mirror["first"] = sweep.horizon - runs["last"] + runs["length"]
    mirror["last"] = sweep.horizon - runs["first"] + runs["length"]
    return mirror


def _with_runs(sweep: Sweep, runs: Runs) -> Work[Sweep]:
    nodes = len(sweep.waits)
    runs = runs[np.argsort(runs["head"], kind="stable")]
    earliest, latest = np.full(nodes, sweep.horizon + 1), np.where(sweep.waits, sweep.horizon, -1)
    np.minimum.at(earliest, runs["head"], runs["first"])
    np.maximum.at(latest, runs["head"], runs["last"])
    is_job = sweep.ban != NO_BAN
    is_late = (runs["tail"] > runs["head"]) | (is_job[runs["tail"]] & is_job[runs["head"]])
    block = int(runs["length"][is_late].min(initial=4 * WIDTH))
    block -= block % WIDTH * (block > WIDTH)
    # A node may run ahead of the others by the length of its shortest arc.
    lead = np.full(nodes, max(1, 2 * WIDTH // block))
    inner = runs[runs["tail"] > 0]
    np.minimum.at(lead, inner["head"], inner["length"] // block + (inner["tail"] < inner["head"]))
    for cells, value in ((sweep.best, UNREACHED), (sweep.second, UNREACHED), (sweep.tag, NO_TAG)):
        cells.fill(value)
        yield len(cells) // 4 + 50 * len(runs)
    _rows(sweep, sweep.best)[0] = 0
    return sweep._replace(
        runs=runs,
        first_run=np.searchsorted(runs["head"], np.arange(nodes + 1)),
        earliest=earliest,
        latest=latest,
        stride=2 ** np.log2(lead).astype(np.int64),
        block=block,
    )


def _label(sweep: Sweep) -> Work[None]:
    blocks = sweep.horizon // sweep.block + 1
    visits = np.maximum(0, sweep.latest - sweep.earliest) / np.minimum(WIDTH, sweep.stride * sweep.block)
    work = len(sweep.waits) + (visits * (RUN_WORK * np.diff(sweep.first_run) + NODE_WORK)).sum() / blocks
    yield from in_slices(kernels.label_blocks, blocks, work, sweep)
