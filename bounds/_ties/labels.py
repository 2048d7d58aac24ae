"""The best of the ties of a small instance, for any term, by dynamic programming over subsets.

A label is a partial sequence with its end time, cost and value of the term. It is extended by one job at a
time. Among labels with the same jobs and the same last family, one that is no worse in all three figures
dominates, since no term and no cost falls when a job ends later. A label is dropped when its cost, with
each remaining job run next, passes the best cost, or when its value reaches the best value.
"""

from collections.abc import Iterator
from typing import NamedTuple

from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import core
from seqbound.problems._tardiness import Tardiness
from seqbound.problems._terms import Term
from seqbound.runtime._board import Task
from seqbound.runtime._tie_board import TieBoard

BYTES_PER_LABEL = 600
LABELS_PER_SLICE = 100


class _Label(NamedTuple):
    time: int
    cost: int
    value: int
    order: tuple[int, ...]

    def dominates(self, other: "_Label") -> bool:
        return self.time <= other.time and self.cost <= other.cost and self.value <= other.value


def solve(ties: TieBoard[Tardiness], most_labels: int) -> Task:
    """Settle the second goal, unless that takes more than `most_labels` labels."""
    extender, value = _Extender(ties), ties.best.value
    # By the set of jobs, as bits, and the last family.
    layer = {(0, INITIAL): [_Label(0, 0, 0, ())]}
    made = extended = 0
    for _ in range(len(ties.instance)):
        earlier, layer = layer, {}
        for (done, family), label in ((state, each) for state, front in earlier.items() for each in front):
            for state, new in extender.extensions(done, family, label):
                front = layer.setdefault(state, []) if new.value < value else None
                if front is not None and not any(each.dominates(new) for each in front):
                    front[:] = [*(each for each in front if not new.dominates(each)), new]
                    made += 1
            if made > most_labels:
                return
            if (extended := extended + 1) % LABELS_PER_SLICE == 0:
                yield
                value = min(value, ties.best.value)
    for label in (each for front in layer.values() for each in front):
        ties.offer(label.order)
        value = min(value, label.value)
    ties.prove(value)


class _Extender:
    def __init__(self, ties: TieBoard[Tardiness]) -> None:
        self._data = data = core(ties.instance).data
        self._term, self._most_cost = ties.term, ties.best.schedule.cost
        columns = (data.family, data.duration, data.due, data.weight, data.release)
        self._jobs = list(enumerate(zip(*(column.tolist() for column in columns), strict=True)))

    def extensions(self, done: int, last: int, label: _Label) -> Iterator[tuple[tuple[int, int], _Label]]:
        data = self._data
        left = [(job, columns) for job, columns in self._jobs if not done >> job & 1]
        unavoidable = sum(
            weight * max(0, max(label.time, release) + duration - due)
            for _, (_, duration, due, weight, release) in left
        )
        if label.cost + unavoidable > self._most_cost:
            return
        for job, (family, duration, due, weight, release) in left:
            setup = data.setup_time.item(last, family)
            end = max(label.time + setup, release) + duration
            tardiness = weight * max(0, end - due)
            cost = label.cost + tardiness + data.setup_cost.item(last, family)
            if cost > self._most_cost or data.forbidden[last, family]:
                continue
            match self._term:
                case Term.SETUP_TIME:
                    gain = setup
                case Term.MAKESPAN:
                    gain = end - label.time
                case Term.COMPLETION:
                    gain = weight * end
                case Term.LATE_JOBS:
                    gain = weight * (end > due)
                case Term.TARDINESS:
                    gain = tardiness
            yield (done | 1 << job, family), _Label(end, cost, label.value + gain, (*label.order, job))
