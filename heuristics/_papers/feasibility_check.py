"""The sequence feasibility check (SFC) of the period-cost paper, and the construction that it guides.

Every job needs one predecessor. If only one arc enters a job, that changeover is forced: its origin's other
arcs are redundant, and so is the arc back. The check removes such arcs until none is left to remove, and
fails if a job loses its last entering arc.

Failing the check proves that no sequence exists. Passing it proves nothing, so the construction backtracks.
"""

from collections.abc import Generator, Iterator

import numpy as np

from seqbound.heuristics._papers.dispatch import best_first, cheapest_entry, complete, slots
from seqbound.heuristics._papers.walker import Walker
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.problems._period_cost import PeriodCostData


class Digraph:
    """The allowed changeovers among the jobs that are not yet placed."""

    def __init__(self, data: PeriodCostData) -> None:
        self._arcs = ~(data.forbidden | np.eye(*data.forbidden.shape, dtype=np.bool_))
        self.is_left = np.ones(len(data.duration), np.bool_)
        self._entries = self._arcs[:INITIAL].sum(axis=0)

    def remove(self, job: int) -> None:
        self.is_left[job] = False
        self._entries -= self._arcs[job]

    def restore(self, job: int) -> None:
        self.is_left[job] = True
        self._entries += self._arcs[job]

    def passes_check(self, last: int = INITIAL) -> bool:
        """Remove redundant arcs, then sum the arcs' contributions, for a sequence that so far ends in `last`.

        The arcs into a job contribute 1 together, so the sum is right if every job keeps an arc.
        """
        entries = self._entries + self._arcs[last]
        is_open, has_exits = self.is_left.copy(), np.append(self.is_left, False)
        has_exits[last] = True
        # The job that must precede each job, where there is one.
        forced: dict[int, int] = {}
        while (is_scarce := is_open & (entries <= 1)).any():
            if not entries[is_scarce].all():
                return False
            job = int(is_scarce.argmax())
            before = self._only_entry(job, has_exits, forced)
            forced[job], is_open[job], has_exits[before] = before, False, False
            entries -= self._exits(before, forced)
            if before != len(entries) and has_exits[job]:
                entries[before] -= self._arcs[job, before]
        return True

    def _only_entry(self, job: int, has_exits: BoolArray, forced: dict[int, int]) -> int:
        origins = np.flatnonzero(has_exits & self._arcs[:, job]).tolist()
        return next(origin for origin in origins if forced.get(origin) != job)

    def _exits(self, job: int, forced: dict[int, int]) -> BoolArray:
        """A job's arcs, less the one back to the job that must precede it, which is already removed."""
        return self._arcs[job] & (np.arange(len(self.is_left)) != forced.get(job, -1))


def construct(walker: Walker, data: PeriodCostData, backtracks: int) -> Generator[None, None, IntArray]:
    """Depth first, with the cheapest job first. Past `backtracks` dead ends, the result may be infeasible."""
    order = np.arange(walker.jobs, dtype=np.int64)
    graph, deepest, depth = Digraph(data), order.copy(), 0
    least_load = data.duration + cheapest_entry(data, data.setup_time)
    choices = [_next_jobs(data, order, 0, least_load)]
    while choices and depth < walker.jobs and backtracks >= 0:
        placed = len(choices) - 1
        yield from walker.spend(0, other_work=100 * walker.jobs)
        if (job := next(choices[-1], None)) is None:
            choices.pop()
            backtracks -= 1
            if placed:
                graph.restore(order[placed - 1])
            continue
        graph.remove(job)
        if not graph.passes_check(job):
            graph.restore(job)
            continue
        order[order == job], order[placed] = order[placed], job
        choices.append(_next_jobs(data, order, placed + 1, least_load))
        if placed >= depth:
            deepest, depth = order.copy(), placed + 1
    complete(data, deepest, depth)
    return deepest


def _next_jobs(data: PeriodCostData, order: IntArray, placed: int, least_load: IntArray) -> Iterator[int]:
    """The jobs that fit next and leave time for the others, best first."""
    period, used, cost = slots(data, order, placed)
    positions = best_first(period, cost, placed)
    positions = positions[period[positions] < len(data.capacity)]
    room = data.capacity[::-1].cumsum()[::-1][period[positions]] - used[positions]
    needed = least_load[order[placed:]].sum() - least_load[order[positions]]
    return iter(order[positions[needed <= room]])
