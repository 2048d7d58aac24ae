"""The relaxed paths that are nearly the shortest, written out as a small graph for tuning the multipliers.

Labelling takes long, and its labels serve one set of multipliers only. But they tell exactly how short a path
through any state can be. So walk forwards through the states (period, job, time used, memory) and keep those
on the shortest paths. Layer by layer, a state either runs one more job in its period or waits for the next:

    cost[child] = min over its parents of cost[parent] + length(parent's job, child's job, period)
    through[child] = cost[child] + the shortest path onward that its time and memory allow

A layer keeps the states of least `through`, up to its width. A shortest path in the result takes one pass
over its arcs, whatever the multipliers.

Why it gives a bound. `ShortPaths.lost` is the least `through` of anything left out. A schedule that is
shorter than that under the first multipliers is a path of the graph, so the graph bounds it under any others.
"""

from typing import NamedTuple

import numpy as np

from seqbound.bounds._multipliers import Vector
from seqbound.bounds._period_cost.ng_sets import NgMasks, RelaxedPath
from seqbound.bounds._period_cost.paths import PathCompletion, Records, least_onward
from seqbound.bounds._work import Work
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, int64, kernel, uint32

# A state, as reached by one arc. `parent` is a state's number, and `twin` the first child of its state.
CHILD = np.dtype(
    [
        *((name, np.float64) for name in ("cost", "through", "arc_cost")),
        *((name, np.int64) for name in ("job", "used", "memory", "parent", "twin", "number")),
    ]
)
# Arcs are in the order of their layers. One that waits for the next period has job n, whose multiplier is 0.
ARC = np.dtype([("cost", np.float64), *((name, np.int32) for name in ("tail", "head", "job", "period"))])
# A layer has room for this many children for each state that it may keep.
CHILDREN = 6
LAYER_WORK, CHILD_WORK = 50_000, 300
# An odd number whose products have well-mixed high bits.
MIXER = 0x2545F4914F6CDD1D
EMPTY = -1


class ShortPaths(NamedTuple):
    """State 0 is the start, and the last is the end."""

    arcs: Records
    states: int
    layers: int
    lost: float


def short_paths(
    completion: PathCompletion, masks: NgMasks, limit: float, width: int, most_states: int
) -> Work[ShortPaths]:
    """The paths that are shorter than `limit`, as far as layers of `width` states hold them.

    The ng-sets of `masks` may have grown since the labels were made.
    """
    jobs, periods = len(completion.multipliers), len(completion.network.capacity)
    graph = _Layers(width, most_states)
    children, layer = np.zeros(CHILDREN * width + jobs, CHILD), np.zeros(1, CHILD)
    layer["job"], lost = jobs, limit
    for period in range(periods):
        layers = [layer]
        while len(layer) and len(layers) <= jobs:
            count, passed_over = _run_a_job(completion, masks, period, layer, limit, children)
            lost, layer = min(lost, passed_over), graph.add(children[:count], period)
            layers.append(layer)
            yield LAYER_WORK + CHILD_WORK * count
        waiting = np.concatenate(layers)
        count = _wait(completion, masks, period, waiting, limit)
        layer = graph.add(waiting[:count], period)
        graph.arcs[-1]["job"] = jobs
        yield LAYER_WORK + CHILD_WORK * count
    states = graph.states + (not len(layer))
    return ShortPaths(
        arcs=np.concatenate(graph.arcs),
        states=states,
        layers=len(graph.arcs),
        lost=float(min(lost, graph.lost)),
    )


class _Layers:
    def __init__(self, width: int, most_states: int) -> None:
        self._width, self._most_states = width, most_states
        self.arcs: list[Records] = []
        self.states, self.lost = 1, np.inf

    def add(self, children: Records, period: int) -> Records:
        """Make a layer of the best states among the children, and return it, best first."""
        firsts, slots = np.empty(len(children), np.int64), np.full(2 << len(children).bit_length(), EMPTY)
        firsts = firsts[: _find_twins(children, slots, firsts)]
        best = firsts[np.argsort(children["through"][firsts], kind="stable")]
        # Jobs that take no time can fill n layers in every period.
        if self.states > self._most_states:
            self._width = 1
        if len(best) > self._width:
            self.lost = min(self.lost, children["through"][best[self._width]])
        layer, arcs = np.empty(min(self._width, len(best)), CHILD), np.empty(len(children), ARC)
        self.arcs.append(arcs[: _link(children, best, layer, self.states, period, arcs)])
        self.states += len(layer)
        return layer


@kernel
def _run_a_job(
    completion: PathCompletion, masks: NgMasks, period: int, layer: Records, limit: float, children: Records
) -> tuple[int, float]:
    """Returns the count of children, and the `through` of the first state for which there was no room."""
    network, least_from, count = completion.network, completion.least_from[period], 0
    for index in range(len(layer)):
        state = layer[index]
        if count + len(least_from) > len(children):
            return count, state.through
        setup_cost, spare = network.arc_cost[state.job], limit - state.cost
        for job in range(len(least_from)):
            if setup_cost[job] + least_from[job] >= spare or state.memory & masks.bit[period, job]:
                continue
            child = children[count]
            child.job, child.used = job, state.used + network.arc_load[state.job, job]
            child.memory = (state.memory | masks.bit[period, state.job]) & masks.ng_set[period, job]
            child.parent, child.arc_cost = state.number, setup_cost[job] + network.timing[period, job]
            child.cost = state.cost + child.arc_cost - completion.multipliers[job]
            room = network.capacity[period] - child.used
            child.through = child.cost + least_onward(completion.labels, period, job, room, child.memory)
            count += child.through < limit
    return count, limit


@kernel
def _wait(completion: PathCompletion, masks: NgMasks, period: int, states: Records, limit: float) -> int:
    """Replace the states by their children in the next period, or by the end, and count those."""
    count, later, capacity = 0, period + 1, completion.network.capacity
    for index in range(len(states)):
        states[count] = states[index]
        child = states[count]
        child.parent, child.arc_cost, child.through, child.used = child.number, 0.0, child.cost, 0
        if later < len(capacity):
            child.memory &= masks.carried[period] & masks.ng_set[later, child.job]
            child.through += least_onward(completion.labels, later, child.job, capacity[later], child.memory)
        else:
            child.job = child.memory = 0
        count += child.through < limit
    return count


@kernel
def _find_twins(children: Records, table: IntArray, firsts: IntArray) -> int:
    """List the first child of each state, and give it the least cost of its twins. Returns their count."""
    count = 0
    for index in range(len(children)):
        child = children[index]
        mixed = (child.used * MIXER + child.job) * MIXER + child.memory
        slot = (mixed ^ mixed >> 32) * MIXER >> 32 & (len(table) - 1)
        while table[slot] != EMPTY and not _is_same_state(children, table[slot], index):
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] == EMPTY:
            table[slot] = firsts[count] = index
            count += 1
        child.twin, child.number = table[slot], EMPTY
        first = children[child.twin]
        first.cost, first.through = min(first.cost, child.cost), min(first.through, child.through)
    return count


@helper
def _is_same_state(children: Records, one: int, other: int) -> bool:
    first, second = children[one], children[other]
    return first.job == second.job and first.used == second.used and first.memory == second.memory


@kernel
def _link(children: Records, best: IntArray, kept: Records, states: int, period: int, arcs: Records) -> int:
    """Number the best states, copy them to `kept` and write the arcs into them. Returns the arcs' count."""
    for rank in range(len(kept)):
        children[best[rank]].number = states + rank
        kept[rank] = children[best[rank]]
    count = 0
    for index in range(len(children)):
        child, arc = children[index], arcs[count]
        arc.tail, arc.head, arc.cost = child.parent, children[child.twin].number, child.arc_cost
        arc.job, arc.period = child.job, period
        count += arc.head != EMPTY
    return count


def shortest(graph: ShortPaths, multipliers: Vector) -> tuple[float, RelaxedPath]:
    """The length is infinite if no path reaches the end."""
    distance, taken = np.full(graph.states, np.inf), np.empty(graph.states, np.int64)
    count = _shortest(graph.arcs, np.append(multipliers, 0), distance, taken)
    path = graph.arcs[taken[:count][::-1]]
    path = path[path["job"] < len(multipliers)]
    return float(distance[-1]), RelaxedPath(jobs=path["job"].astype(np.int64), periods=path["period"])


@kernel
def _shortest(arcs: Records, multipliers: Vector, distance: Vector, taken: IntArray) -> int:
    """Write the arcs of the shortest path from the end backwards, and count them."""
    distance[0] = 0
    for index in range(len(arcs)):
        arc = arcs[index]
        head = uint32(arc.head)
        distance[head] = min(
            distance[head], distance[uint32(arc.tail)] + arc.cost - multipliers[uint32(arc.job)]
        )
    state, count = len(distance) - 1, 0
    for index in range(len(arcs) - 1, -1, -1):
        arc = arcs[index]
        if arc.head == state and distance[arc.tail] + arc.cost - multipliers[arc.job] == distance[state]:
            taken[count], state = index, int64(arc.tail)
            count += 1
    return count
