"""Simulated annealing over swaps and insertions. Each job takes the stage-2 machine that is free first:

    clock += first[job],    end = max(clock, the least free time) + second[job]

The clock and the sorted free times decide all that follows, and checkpoints store them along the sequence.
A move is simulated from the checkpoint before it. Once the free times equal the stored ones again, all
later jobs end as before, so the rise is exact. A move is also given up if it is too dear so far and the
machines are behind. That may refuse a good move, but every move that is made has its exact cost.
"""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._metropolis import metropolis_rise
from seqbound.heuristics._random import Random, below, uniform
from seqbound.problems._flow_shop import FlowShopData
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper, kernel, subroutine

REJECTED = 2**62
# A move reaches at most 2, 4, ... or 2**REACHES positions.
REACHES = 6


class Checkpoints(NamedTuple):
    """The shop before every `stride`-th position. Wider strides keep memory linear with many machines."""

    stride: int
    # When stage 1 is free.
    clock: IntArray
    # When the stage-2 machines are free, in ascending order and no sooner than stage 1.
    free: IntArray
    # The end times of the jobs since the previous checkpoint, summed.
    cost: IntArray


class FlowShopWalk(NamedTuple):
    """The present sequence with its checkpoints, those of the move on trial, and the best sequence."""

    order: IntArray
    kept: Checkpoints
    trial: Checkpoints
    best: IntArray


def start_walk(data: FlowShopData, order: IntArray) -> FlowShopWalk:
    stride = max(1, data.machines // 3)
    count = -(-len(order) // stride) + 1

    def checkpoints() -> Checkpoints:
        clock, cost = np.zeros((2, count), np.int64)
        return Checkpoints(stride, clock, np.zeros((count, data.machines), np.int64), cost)

    return FlowShopWalk(order.copy(), checkpoints(), checkpoints(), order.copy())


@helper
def _copy(source: Checkpoints, origin: int, target: Checkpoints, point: int) -> None:
    target.clock[point], target.cost[point] = source.clock[origin], source.cost[origin]
    for machine in range(source.free.shape[1]):
        target.free[point, machine] = source.free[origin, machine]


@helper
def _advance(data: FlowShopData, order: IntArray, shop: Checkpoints, point: int) -> None:
    """Fill a checkpoint from the one before it."""
    clock, cost, source = shop.clock[point - 1], 0, point - 1
    for position in range((point - 1) * shop.stride, min(point * shop.stride, len(order))):
        job = order[position]
        clock += data.first[job]
        end = max(clock, shop.free[source, 0]) + data.second[job]
        cost += end
        # The job takes the first free machine, which moves up to its place in the order.
        for machine in range(1, data.machines):
            other = shop.free[source, machine]
            shop.free[point, machine - 1], end = max(clock, min(end, other)), max(end, other)
        shop.free[point, data.machines - 1] = end
        source = point
    shop.clock[point], shop.cost[point] = clock, cost


@helper
def _try_change(
    data: FlowShopData, walk: FlowShopWalk, low: int, high: int, allowed: float
) -> tuple[int, int]:
    """Positions `low` to `high` have changed. Keep that if the cost rises by at most `allowed`.

    Returns the rise, or REJECTED, and the checkpoints visited.
    """
    kept, trial = walk.kept, walk.trial
    point = origin = low // kept.stride
    _copy(kept, origin, trial, origin)
    rise = 0
    while point + 1 < len(kept.clock):
        point += 1
        _advance(data, walk.order, trial, point)
        rise += trial.cost[point] - kept.cost[point]
        if point * kept.stride > high:
            lag = differences = 0
            for machine in range(data.machines):
                difference = trial.free[point, machine] - kept.free[point, machine]
                lag += difference
                differences |= difference
            # Machines that are behind on the whole seldom win back a loss.
            if differences == 0 or (lag >= 0 and rise > allowed):
                break
    if rise > allowed:
        return REJECTED, point - origin
    for changed in range(origin + 1, point + 1):
        _copy(trial, changed, kept, changed)
    return rise, point - origin


@subroutine
def _move(order: IntArray, origin: int, target: int, is_swap: bool) -> None:
    job = order[origin]
    if is_swap:
        order[origin] = order[target]
    else:
        step = 1 if target > origin else -1
        for position in range(origin, target, step):
            order[position] = order[position + step]
    order[target] = job


@kernel
def anneal(
    data: FlowShopData, walk: FlowShopWalk, temperature: float, work: int, record: int, random: Random
) -> int:
    """Try moves for `work` steps. What beats `record` goes to `walk.best`. Returns the new record."""
    order, jobs = walk.order, len(walk.order)
    cost = 0
    for point in range(1, len(walk.kept.clock)):
        _advance(data, order, walk.kept, point)
        cost += walk.kept.cost[point]
    step_work = walk.kept.stride * (1 + data.machines // 4)
    saved_at = work + jobs
    while work > 0:
        work -= 1
        reach = 2 << below(random, REACHES)
        origin = below(random, jobs)
        nearest = max(0, origin - reach)
        target = nearest + below(random, min(jobs, origin + reach + 1) - nearest)
        if origin != target:
            is_swap = below(random, 2) == 0
            _move(order, origin, target, is_swap)
            allowed = metropolis_rise(temperature, uniform(random))
            rise, steps = _try_change(data, walk, min(origin, target), max(origin, target), allowed)
            work -= steps * step_work
            if rise == REJECTED:
                _move(order, target, origin, is_swap)
            else:
                cost += rise
        # Saving a long sequence at every record would take more time than finding them.
        if cost < record and (saved_at - work > jobs // 8 or work <= 0):
            record, saved_at = cost, work
            for position in range(jobs):
                walk.best[position] = order[position]
    return record
