"""Solves small instances with exact times, by a dynamic program over the set of jobs that run first.

A label is an order of a set: its end time and cost. It extends the labels of the sets with one job less. Of
two labels with the same set and last family, one is dropped if no completion can make it the better.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.bounds._tardiness.cheap import least_setups
from seqbound.bounds._work import SLICE, Work
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import Tardiness, TardinessData
from seqbound.runtime._board import Board
from seqbound.runtime._jit import helper, int64, kernel

NAME = "subset-dp"
# An order of a set of jobs: when it ends, its cost, its last job, and the label of the jobs before that.
LABEL = np.dtype([("end", np.int64), ("cost", np.int64), ("job", np.int32), ("parent", np.int32)])
MOST_LABELS = 30_000_000
OUT_OF_ROOM = -1


class SubsetLabels(NamedTuple):
    """The labels of the set with bit mask s are labels[first[s] : first[s + 1]]."""

    labels: NDArray[np.void]
    first: NDArray[np.int32]
    by_family: IntArray
    least_setup: IntArray


def solve(board: Board[Tardiness], memory: int) -> Work[None]:
    """Post the optimum or infeasibility, or nothing if the labels do not fit."""
    data, sets = core(board.instance).data, 2 ** len(board.instance)
    room = min(MOST_LABELS, (memory - 4 * sets) // LABEL.itemsize)
    if room < 1:
        return
    least_setup = least_setups(data, data.setup_time)[0][data.family]
    table = SubsetLabels(
        np.empty(room, LABEL), np.zeros(sets + 1, np.int32), np.argsort(data.family), least_setup
    )
    table.labels[0], table.first[1] = (0, 0, -1, -1), 1
    done = 1
    while done < sets:
        done = _label_sets(data, table, done, board.upper)
        if done == OUT_OF_ROOM:
            return
        yield SLICE
    complete = table.labels[table.first[-2] : table.first[-1]]
    if len(complete):
        label, order = complete[complete["cost"].argmin()], []
        cost = int(label["cost"])
        while label["parent"] >= 0:
            order.append(label["job"])
            label = table.labels[label["parent"]]
        board.offer(order[::-1], NAME, cost=cost)
    board.prove(board.upper, NAME)


@kernel
def _label_sets(data: TardinessData, table: SubsetLabels, done: int, cutoff: int) -> int:
    """Label the sets from `done` on for one slice, and return the next."""
    labels, work = table.labels, 0
    while done < len(table.first) - 1 and work < SLICE:
        waiting_weight = 0
        for job in range(len(data.weight)):
            waiting_weight += 0 if done >> job & 1 else data.weight[job]
        # Labels compete with those from `rivals` on, which end in the same family.
        rivals = count = int64(table.first[done])
        for job in table.by_family:
            if not done >> job & 1:
                continue
            family, rest = data.family[job], done ^ (1 << job)
            if rivals < count and data.family[labels[rivals].job] != family:
                rivals = count
            for parent in range(table.first[rest], table.first[rest + 1]):
                before = labels[parent]
                old = data.family[before.job] if rest else INITIAL
                end = max(before.end + data.setup_time[old, family], data.release[job]) + data.duration[job]
                cost = (
                    before.cost
                    + data.setup_cost[old, family]
                    + data.weight[job] * max(0, end - data.due[job])
                )
                work += 8 + count - rivals
                if data.forbidden[old, family] or _is_beaten(table, rivals, count, end, cost, waiting_weight):
                    continue
                if cost + _least_to_come(data, table, done, end) >= cutoff:
                    continue
                count = _drop_beaten(table, rivals, count, end, cost, waiting_weight)
                if count == len(labels):
                    return OUT_OF_ROOM
                new = labels[count]
                new.end, new.cost, new.job, new.parent = end, cost, job, parent
                count += 1
        done += 1
        table.first[done] = count
        work += 2 * len(data.weight)
    return done


@helper
def _is_beaten(table: SubsetLabels, start: int, stop: int, end: int, cost: int, waiting_weight: int) -> bool:
    """Ending later costs at most the weight of the waiting jobs for each unit of time."""
    for rival in range(start, stop):
        if table.labels[rival].cost + max(0, table.labels[rival].end - end) * waiting_weight <= cost:
            return True
    return False


@helper
def _drop_beaten(table: SubsetLabels, start: int, stop: int, end: int, cost: int, waiting_weight: int) -> int:
    count = start
    for rival in range(start, stop):
        if cost + max(0, end - table.labels[rival].end) * waiting_weight > table.labels[rival].cost:
            table.labels[count] = table.labels[rival]
            count += 1
    return count


@helper
def _least_to_come(data: TardinessData, table: SubsetLabels, done: int, time: int) -> int:
    cost = 0
    for job in range(len(data.weight)):
        if not done >> job & 1:
            end = max(time + table.least_setup[job], data.release[job]) + data.duration[job]
            cost += data.weight[job] * max(0, end - data.due[job])
    return cost
