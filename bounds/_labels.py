"""A labelling algorithm over the subsets of the jobs. A problem supplies its labels as a `SubsetProgram`.

A label is a row of integers that stands for a partial sequence: its COST so far, a lower BOUND on all its
completions, the set of jobs DONE, and whatever else decides the future. Layer k holds the labels of k jobs:

    layer[k + 1] = undominated({label + job: label in layer[k], job not DONE, BOUND < the best known cost})

PARENT and JOB lead back through the layers to the sequence. In the last layer, BOUND is the whole cost.

A label that is dropped has a dominating one, or cannot beat the best known cost, so a sweep is exact.
A layer that outgrows its width also loses the labels with the highest bounds. The sweep is then a beam
search. Any cheaper sequence passes through a lost label, so the lowest bound lost is still a lower bound.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from seqbound.problems._instance import Instance
from seqbound.problems._numbers import IntArray
from seqbound.runtime._board import Board
from seqbound.runtime._jit import helper, kernel

NAME = "subset-dp"
# The columns that every label starts with. DONE has a bit for each job.
BOUND, COST, PARENT, JOB, DONE = range(5)
MOST_JOBS = 62
FIRST_WIDTH, WIDTH_GROWTH, MOST_WIDTH = 128, 6, 200_000
SLICE_CHILDREN = 40_000
# The BOUND of a label that is dominated or has no completion.
BEATEN = 2**62
NO_LAG_ALLOWED = -1


class SubsetProgram(NamedTuple):
    """Labels compete if they agree in the `keys` columns from DONE on. Any later columns are times.

    If `lag_has_cost`, a time that is one unit later adds at most one unit to the cost for each job that
    is left. Otherwise no saving makes up for it.
    """

    root: IntArray
    keys: int
    # expand(labels, low, high, cutoff, children) writes the children that may beat `cutoff` and counts them.
    expand: Callable[[IntArray, int, int, int, IntArray], int]
    # The most children in which a label may add one job.
    ways: int = 1
    lag_has_cost: bool = True


class Layer(NamedTuple):
    """Labels in a hash table with chains. An index of -1 ends a chain."""

    labels: IntArray
    first: IntArray
    next: IntArray


def widths(jobs: int, columns: int, memory_limit: int) -> list[int]:
    """The widths to try in turn. A unit of width takes six labels' room, and a step back in each layer."""
    most = min(MOST_WIDTH, memory_limit // (6 * 8 * (columns + 3) + 5 * jobs))
    steps = [FIRST_WIDTH * WIDTH_GROWTH**power for power in range(8)]
    return [width for width in steps if 2 * width < most] + [max(1, most)] if jobs <= MOST_JOBS else []


def sweep(board: Board[Instance], program: SubsetProgram, width: int) -> Generator[None, None, int]:
    """Offer the best sequence found. Returns a bound on the root's sequences, at most `board.upper`."""
    jobs = len(board.instance)
    labels, lost, trail = program.root[None, :], BEATEN, []
    chunk = max(1, min(width, SLICE_CHILDREN // (jobs * program.ways)))
    children = np.empty((chunk * jobs * program.ways, len(program.root)), np.int64)
    for left in reversed(range(jobs)):
        room = min(2 * width + len(children), len(labels) * (left + 1) * program.ways)
        lag_cost = left if program.lag_has_cost else NO_LAG_ALLOWED
        layer, size = _empty_layer(room, len(program.root)), 0
        for low in range(0, len(labels), chunk):
            count = program.expand(labels, low, min(len(labels), low + chunk), board.upper, children)
            if size + count > room:
                kept, lost = _narrow(layer.labels[:size], width, lost)
                yield
                layer.first.fill(-1)
                size = _merge(kept, program.keys, lag_cost, layer, 0)
            size = _merge(children[:count], program.keys, lag_cost, layer, size)
            yield
        labels, lost = _narrow(layer.labels[:size], width, lost)
        if not len(labels):
            return min(lost, board.upper)
        trail.append((labels[:, PARENT].astype(np.int32), labels[:, JOB].astype(np.int8)))
    best = int(labels[:, BOUND].argmin())
    board.offer(_trace(trail, best), NAME, cost=int(labels[best, BOUND]))
    return min(lost, board.upper)


def _empty_layer(room: int, columns: int) -> Layer:
    return Layer(
        np.empty((room, columns), np.int64), np.full(1 << room.bit_length(), -1), np.empty(room, np.int64)
    )


def _narrow(labels: IntArray, width: int, lost: int) -> tuple[IntArray, int]:
    """The best unbeaten labels, and the lowest bound lost so far."""
    bounds = labels[:, BOUND]
    kept = np.flatnonzero(bounds < BEATEN)
    if len(kept) > width:
        kept = kept[np.argpartition(bounds[kept], width)]
        kept, lost = kept[:width], min(lost, int(bounds[kept[width]]))
    return labels.take(kept, axis=0), lost


def _trace(trail: list[tuple[np.ndarray, np.ndarray]], label: int) -> list[int]:
    order = []
    for parents, jobs in reversed(trail):
        order.append(int(jobs[label]))
        label = parents[label]
    return order[::-1]


@helper
def _dominates(label: IntArray, rival: IntArray, keys: int, lag_cost: int) -> bool:
    for column in range(DONE, DONE + keys):
        if label[column] != rival[column]:
            return False
    lag = 0
    for column in range(DONE + keys, len(label)):
        lag = max(lag, label[column] - rival[column])
    return label[COST] + lag_cost * lag <= rival[COST] and not (lag and lag_cost == NO_LAG_ALLOWED)


@kernel
def _merge(children: IntArray, keys: int, lag_cost: int, layer: Layer, size: int) -> int:
    """Add the children that no label dominates, and mark those that they dominate. Returns the new size."""
    for index in range(len(children)):
        child, mixed = children[index], 0
        for column in range(DONE, DONE + keys):
            mixed = (mixed ^ child[column]) * 0x2545F4914F6CDD1D
            mixed ^= mixed >> 32
        chain = mixed & (len(layer.first) - 1)
        rival = layer.first[chain]
        while rival >= 0:
            if layer.labels[rival, BOUND] < BEATEN:
                if _dominates(layer.labels[rival], child, keys, lag_cost):
                    break
                if _dominates(child, layer.labels[rival], keys, lag_cost):
                    layer.labels[rival, BOUND] = BEATEN
            rival = layer.next[rival]
        if rival < 0:
            for column in range(len(child)):
                layer.labels[size, column] = child[column]
            layer.next[size], layer.first[chain] = layer.first[chain], size
            size += 1
    return size
