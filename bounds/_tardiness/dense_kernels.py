"""Shortest paths over (node, time) in a network of runs, sixteen times at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.bounds._tardiness.lanes import (
    WIDTH,
    add,
    count_from,
    if_equal,
    if_less,
    load,
    repeat,
    store,
)
from seqbound.bounds._tardiness.runs import Runs
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.runtime._jit import helper, kernel

Cells = NDArray[np.int32]

# Partial schedules have labels within +-LABEL_RANGE. Other paths may be cut off or rounded up beyond it.
LABEL_RANGE = 2**26
TOO_HIGH, TOO_LOW, UNREACHED = 2**28, -(2**29), 2**29
NO_TAG, NO_BAN = -1, -2


class Sweep(NamedTuple):
    """A network with its labels, for one direction of time. Arrays of cells are indexed by `cell`."""

    runs: Runs
    # For each node: where its incoming runs begin, the times they span, and whether paths may wait in it.
    first_run: IntArray
    earliest: IntArray
    latest: IntArray
    waits: BoolArray
    # How many blocks a node labels at a time: a power of two, and more for a longer job.
    stride: IntArray
    # Jobs forbid the path job, other, job. This is the node's own number for them, and NO_BAN for others.
    ban: IntArray
    prize: IntArray
    cost: Cells
    # The shortest path to each cell, the node it came from, and the shortest that came from another.
    best: Cells
    tag: Cells
    second: Cells
    horizon: int
    # No arc into a job is shorter, so this many times can be labelled together.
    block: int


@helper
def cell(sweep: Sweep, node: int, time: int) -> int:
    return node * (sweep.horizon + 1 + 2 * WIDTH) + WIDTH + time


@helper
def label(sweep: Sweep, node: int, time: int, banned: int) -> int:
    """The shortest path to a cell that does not come from the node `banned`."""
    at = cell(sweep, node, time)
    return sweep.second[at] if sweep.tag[at] == banned else sweep.best[at]


@kernel
def label_blocks(sweep: Sweep, first_block: int, stop_block: int) -> None:
    for block in range(first_block, stop_block):
        for node in range(1, len(sweep.waits)):
            if block & (sweep.stride[node] - 1):
                continue
            first = max(block * sweep.block, sweep.earliest[node])
            last = min((block + sweep.stride[node]) * sweep.block - 1, sweep.latest[node])
            # Lanes past the block get wrong labels, which the next block replaces.
            for time in range(first, last + 1, WIDTH):
                _label_lanes(sweep, node, time)
            if sweep.waits[node]:
                for at in range(cell(sweep, node, first), cell(sweep, node, last) + 1):
                    sweep.best[at], sweep.tag[at] = min(sweep.best[at], sweep.best[at - 1]), NO_TAG


@helper
def _label_lanes(sweep: Sweep, node: int, time: int) -> None:
    best = second = unreached = repeat(UNREACHED)
    tag, banned, times = repeat(NO_TAG), repeat(sweep.ban[node]), count_from(time)
    for index in range(sweep.first_run[node], sweep.first_run[node + 1]):
        run = sweep.runs[np.uint64(index)]
        if run.last < time or run.first >= time + WIDTH:
            continue
        at = cell(sweep, run.tail, time - run.length)
        path = if_equal(load(sweep.tag, at), banned, load(sweep.second, at), load(sweep.best, at))
        path = add(path, repeat(run.price))
        if run.first > time or run.last < time + WIDTH - 1:
            path = if_less(times, repeat(run.first), unreached, path)
            path = if_less(repeat(run.last), times, unreached, path)
        loser = if_less(path, best, best, path)
        second = if_less(loser, second, loser, second)
        tag = if_less(path, best, repeat(run.tail), tag)
        best = if_less(path, best, path, best)
    at = cell(sweep, node, time)
    cost = add(load(sweep.cost, at), repeat(-sweep.prize[node]))
    store(sweep.best, at, _in_range(add(best, cost)))
    store(sweep.second, at, _in_range(add(second, cost)))
    store(sweep.tag, at, tag)


@helper
def _in_range(labels: object) -> object:
    raised = if_less(labels, repeat(TOO_LOW), repeat(TOO_LOW), labels)
    return if_less(raised, repeat(TOO_HIGH), raised, repeat(UNREACHED))


@kernel
def trace(sweep: Sweep, time: int, path: IntArray) -> int:
    """Write the jobs of the shortest path that reaches the sink at `time`, last first, and count them."""
    node, after, count = len(sweep.waits) - 1, NO_BAN, 0
    while node > 0:
        while sweep.waits[node] and label(sweep, node, time - 1, NO_BAN) <= label(sweep, node, time, NO_BAN):
            time -= 1
        shortest, tail, length = UNREACHED, 0, 0
        for index in range(sweep.first_run[node], sweep.first_run[node + 1]):
            run = sweep.runs[index]
            if run.first <= time <= run.last and run.tail != after:
                through = label(sweep, run.tail, time - run.length, sweep.ban[node]) + run.price
                if through < shortest:
                    shortest, tail, length = through, run.tail, run.length
        if sweep.ban[node] != NO_BAN:
            path[count] = node - 1
            count += 1
        node, after, time = tail, NO_BAN if sweep.waits[tail] else sweep.ban[node], time - length
    return count


@kernel
def trim_runs(forward: Sweep, backward: Sweep, limit: int, start: int, stop: int) -> None:
    """Cut from both ends of each run the arcs on no path as short as `limit`."""
    for index in range(start, stop):
        run = forward.runs[index]
        while run.first <= run.last and _through(forward, backward, index, run.first) > limit:
            run.first += 1
        while run.first <= run.last and _through(forward, backward, index, run.last) > limit:
            run.last -= 1


@helper
def _through(forward: Sweep, backward: Sweep, index: int, time: int) -> int:
    run, sink = forward.runs[index], len(forward.waits) - 1
    before = label(forward, run.tail, time - run.length, forward.ban[run.head])
    after = label(backward, sink - run.head, forward.horizon - time, backward.ban[sink - run.tail])
    return before + run.price + after
