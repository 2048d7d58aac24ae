"""The arc-time-indexed network in compact form: each arc is listed once, with the times at which it exists.

Node 0 is the source, node 1 + j is job j, then come the hubs, and last the sink. A job's node at time t
means that the job ends at t. A hub replaces many changeovers by few arcs, but forgets the job before it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqbound.bounds._tardiness.dominance import should_swap
from seqbound.bounds._tardiness.grid import NEVER, Grid
from seqbound.bounds._work import Work, in_slices
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.runtime._jit import kernel

# The arcs from (tail, t - length) to (head, t), for t from `first` to `last`. `price` is the scaled cost.
RUN = np.dtype(
    [*((name, np.int32) for name in ("tail", "head", "length", "price", "first", "last")), ("cost", np.int64)]
)
Runs = NDArray[np.void]
# A run that dominance would cut into more pieces keeps the gaps between its last ones.
MOST_PIECES = 3


class Layout(NamedTuple):
    runs: Runs
    # For each node, whether a path may wait there.
    waits: BoolArray


def by_jobs(grid: Grid, nearest: int) -> Work[Layout]:
    """List the changeovers into each job from its `nearest` best predecessors.

    One hub stands in for the others, and for waits. It charges the least that any of them would.
    """
    nodes, ready = 1 + np.arange(len(grid.duration)), grid.release + grid.duration
    hub, (length, cost, allowed) = len(nodes) + 1, _changeovers(grid)
    listed = allowed & _is_near(grid, np.where(allowed, length, np.inf), cost, nearest)
    parts = [
        _runs(
            hub, nodes, _least(length, changes), _least(cost, changes), ready, last, where=changes.any(axis=0)
        )
        for changes, last in ((allowed & ~listed, grid.horizon), (allowed, ready))
    ]
    if any(map(len, parts)):
        parts.append(_runs(nodes, hub, 0, 0, 0, grid.horizon))
    # A schedule must keep its own times in the network, so it waits out the rest of a longer setup.
    waits = grid.release.any() or (allowed & ~listed & (length > _least(length, allowed & ~listed))).any()
    return (yield from _complete(grid, parts, listed, np.array([waits])))


def by_families(grid: Grid) -> Work[Layout]:
    """List the changeovers within families. The others pass a hub out of one and a hub into the next."""
    nodes, ready = 1 + np.arange(len(grid.duration)), grid.release + grid.duration
    family, count = grid.family, grid.setup_time.shape[1]
    exits, entries = len(nodes) + 1 + np.arange(2 * count).reshape(2, count)
    time, cost, allowed = grid.setup_time[:INITIAL], grid.setup_cost[:INITIAL], ~grid.forbidden[:INITIAL]
    changes = allowed & (exits[:, None] != exits)
    listed = _changeovers(grid)[2] & (family[:, None] == family)
    # The last arc takes the least setup, so that no arc into a job has length zero.
    least = _least(time, changes)
    entering, staying = least[family] + grid.duration, time[family, family] + grid.duration
    parts = [
        _runs(nodes, exits[family], 0, 0, 0, grid.horizon, where=count > 1 or grid.release.any()),
        _runs(exits[:, None], entries, time - least, cost, 0, grid.horizon, where=changes),
        _runs(entries[family], nodes, entering, 0, ready, grid.horizon, where=changes.any(axis=0)[family]),
        _runs(exits[family], nodes, staying, cost[family, family], ready, ready, where=listed.any(axis=0)),
    ]
    return (yield from _complete(grid, parts, listed, np.repeat([grid.release.any(), False], count)))


def _changeovers(grid: Grid) -> tuple[IntArray, IntArray, BoolArray]:
    """By [job, next job]: the time from end to end, the setup cost, and whether it is allowed."""
    pairs = np.ix_(grid.family, grid.family)
    allowed = ~grid.forbidden[pairs] & ~np.eye(len(grid.family), dtype=np.bool_)
    return grid.setup_time[pairs] + grid.duration, grid.setup_cost[pairs], allowed


def _complete(grid: Grid, parts: list[Runs], listed: BoolArray, hub_waits: BoolArray) -> Work[Layout]:
    """Add the source, the sink and the listed changeovers to the runs of the hubs."""
    nodes, ready = 1 + np.arange(len(grid.duration)), grid.release + grid.duration
    waits = np.pad(hub_waits, (1 + len(nodes), 1))
    start = INITIAL, grid.family
    opening = np.maximum(grid.setup_time[start] + grid.duration, ready)
    first = _runs(0, nodes, opening, grid.setup_cost[start], opening, opening, where=~grid.forbidden[start])
    last = _runs(nodes, len(waits) - 1, 0, 0, grid.earliest_finish, grid.horizon)
    direct = _runs(nodes[:, None], nodes, *_changeovers(grid)[:2], ready, grid.horizon, where=listed)
    yield 20 * listed.size
    return Layout(np.concatenate([*parts, first, last, (yield from _undominated(grid, direct))]), waits)


def _is_near(grid: Grid, length: np.ndarray, cost: IntArray, nearest: int) -> BoolArray:
    if nearest >= len(length):
        return np.ones(length.shape, np.bool_)
    # A changeover delays about half of the weight.
    burden = length * (1 + grid.step * grid.weight.sum(dtype=float) / 2) + cost
    return burden < np.partition(burden, nearest, axis=0)[nearest]


def _least(table: IntArray, where: BoolArray) -> IntArray:
    return table.min(axis=0, where=where, initial=NEVER)


def _runs(*columns: ArrayLike, where: ArrayLike = True) -> Runs:
    """From columns of tail, head, length, cost, first and last."""
    *full, exists = np.broadcast_arrays(*columns, where)
    runs = np.zeros(np.count_nonzero(exists), RUN)
    for name, column in zip(("tail", "head", "length", "cost", "first", "last"), full, strict=True):
        runs[name] = column[exists]
    # Only the source is there at time 0.
    runs["first"] = np.maximum(runs["first"], runs["length"] + (runs["tail"] > 0))
    return runs[runs["first"] <= runs["last"]]


def _undominated(grid: Grid, runs: Runs) -> Work[Runs]:
    is_within = grid.family[runs["tail"] - 1] == grid.family[runs["head"] - 1]
    pieces = np.repeat(runs[is_within], MOST_PIECES)
    yield from in_slices(_cut_dominated, len(pieces) // MOST_PIECES, grid.horizon, grid, pieces)
    return np.concatenate([runs[~is_within], pieces[pieces["first"] <= pieces["last"]]])


@kernel
def _cut_dominated(grid: Grid, pieces: Runs, start: int, stop: int) -> None:
    """Turn the copies of each run into the stretches of time in which its two jobs should not swap."""
    for run in range(start, stop):
        piece = run * MOST_PIECES
        whole = pieces[piece]
        before, after, first, last = whole.tail - 1, whole.head - 1, whole.first, whole.last
        for copy in range(piece, piece + MOST_PIECES):
            pieces[copy].last = -1
        for end in range(first, last + 1):
            if should_swap(grid, before, after, end):
                continue
            if 0 <= pieces[piece].last < end - 1 and (piece + 1) % MOST_PIECES:
                piece += 1
            if pieces[piece].last < 0:
                pieces[piece].first = end
            pieces[piece].last = end
