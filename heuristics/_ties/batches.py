"""Annealing for the least setup time that keeps jobs on time, on the sequence of batches alone.

It takes the jobs after the last late one, on an instance without releases or setup costs. A state says only
which family each batch has. Each family runs its jobs by due date, and the batches are filled from the
back: knowing when it ends, a batch takes as many of its family's remaining jobs as are then on time. That
is the best filling, since a job that moves to a later batch only makes the jobs between them earlier. So
one move of a batch moves all the jobs that must follow suit.

Each batch takes at least one job, and a family's first takes all that are left. The largest tardiness that
this forces on each batch, summed, is the state's excess. The energy is setup time + penalty x excess.

Jobs are numbered by family, then by due date, and `work[k]` is the duration of the first k of them. In a
batch that ends with job `top - 1` at time t, job k ends at t - work[top] + work[k + 1]. So it and the later
ones are on time if t - work[top] <= `slack[k]`, the least of due - work over them, and a bisection fills it.
"""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._random import Random, below
from seqbound.heuristics._ties.moves import (
    MOVES_PER_STEP,
    Penalty,
    Pieces,
    adapted,
    allowance,
    distance,
    setup_time_of,
    swapped,
)
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import Schedule, core
from seqbound.problems._numbers import BoolArray, IntArray
from seqbound.problems._tardiness import Tardiness, TardinessData
from seqbound.runtime._jit import helper, int64, kernel, subroutine


class _Families(NamedTuple):
    """Family f has the jobs from `first[f]` to `first[f + 1]`. Setups within a family count as work."""

    first: IntArray
    work: IntArray
    slack: IntArray
    setup_time: IntArray
    forbidden: BoolArray


class _Batches(NamedTuple):
    """`family` has room for a batch for each job, and then lists each family once, for moves to take from."""

    family: IntArray
    setups: IntArray
    # The number of batches, and the least setup time so far without an excess.
    length: IntArray
    least: IntArray
    # A trial's families, and each batch's range of jobs. Then the same for the best state, with its length.
    trial: IntArray
    jobs: IntArray
    best_jobs: IntArray
    best_length: IntArray
    # For each family while filling: its batches and the end of its jobs that are still to come.
    batches_left: IntArray
    top: IntArray


def applies(data: TardinessData) -> bool:
    """Whether the method is valid, and the families are large enough for it to help."""
    used = np.unique(data.family)
    is_valid = not (data.release.any() or data.setup_cost.any() or data.forbidden.diagonal()[used].any())
    return is_valid and len(data.family) >= 1.5 * len(used)


class BatchAnnealer:
    def __init__(self, instance: Tardiness, schedule: Schedule, fixed: int) -> None:
        """The first `fixed` jobs of the schedule stay."""
        data, order = core(instance).data, np.array(schedule.order, np.int64)
        self._head, tail = order[:fixed], order[fixed:]
        used, family = np.unique(data.family[tail], return_inverse=True)
        due = np.where(data.weight[tail] > 0, data.due[tail], core(instance).horizon + 1)
        by_due = np.lexsort((due, family))
        self._jobs = tail[by_due]
        cells = np.ix_(np.append(used, data.family[order[fixed - 1]] if fixed else INITIAL), used)
        within = data.setup_time.diagonal()[used]
        first = np.append(0, np.bincount(family).cumsum())
        work = np.append(0, (data.duration[tail] + within[family])[by_due].cumsum())
        slack = due[by_due] - (schedule.end[fixed - 1] if fixed else 0) - work[1:]
        for of_family in np.split(slack, first[1:-1]):
            of_family[::-1] = np.minimum.accumulate(of_family[::-1])
        self._families = _Families(first, work, slack, data.setup_time[cells] - within, data.forbidden[cells])
        self._batches = self._start(family[np.diff(family, prepend=-1) != 0])
        self._penalty = np.ones(1)

    def _start(self, family: IntArray) -> _Batches:
        jobs, families = len(self._jobs), len(self._families.first) - 1
        setups = self._families.setup_time[np.append(INITIAL, family[:-1]), family].cumsum()
        return _Batches(
            family=np.concatenate([family, np.zeros(jobs - len(family), np.int64), np.arange(families)]),
            setups=np.pad(setups, (1, jobs + families - len(family))),
            length=np.array([len(family)]),
            least=setups[-1:].copy(),
            trial=np.zeros(jobs + 2, np.int64),
            jobs=np.zeros((jobs, 2), np.int64),
            best_jobs=np.zeros((jobs, 2), np.int64),
            best_length=np.zeros(1, np.int64),
            batches_left=np.zeros(families, np.int64),
            top=np.zeros(families, np.int64),
        )

    @property
    def work_per_move(self) -> int:
        return 20 + int(self._batches.length[0])

    def anneal(self, moves: int, temperature: float, cooling: float, random: Random) -> IntArray | None:
        """The best sequence, if these moves have found a better one."""
        batches, least = self._batches, int(self._batches.least[0])
        _anneal(self._families, batches, self._penalty, moves, temperature, cooling, random)
        if batches.least[0] == least:
            return None
        ranges = batches.best_jobs[: batches.best_length[0]]
        return np.concatenate([self._head, *(self._jobs[start:stop] for start, stop in ranges)])


@helper
def _random_move(random: Random, count: int, jobs: int, families: int) -> Pieces:
    kind, at, none = below(random, 8), below(random, count), (count, count)
    if kind < 1:
        # Long ranges bring a sequence of many small batches down quickly.
        gone = distance(random, count - at) if below(random, 2) else 1
        return (int64(0), at), (at + gone, count), none, none, none
    if kind < 3:
        # A new batch splits a batch, or follows it, or replaces the next.
        new, stop = jobs + below(random, families), below(random, count + 1)
        return (int64(0), stop), (new, new + 1), (max(0, stop - 1 + below(random, 3)), count), none, none
    stop = at + (distance(random, count - at) if kind & 1 else 1)
    if stop == count:
        at, stop = int64(0), at
    if kind < 7:
        return swapped(at, stop, stop, stop + distance(random, count - stop), count)
    other = stop + distance(random, count - stop) - 1
    return swapped(at, at + (at < stop), other, other + 1, count)


@helper
def _splice(pieces: Pieces, batches: _Batches) -> int:
    """Write the trial, in which neighbouring batches of one family are one, and return its length."""
    count = int64(0)
    for start, stop in pieces:
        for at in range(start, stop):
            batches.trial[count] = batches.family[at]
            count += count == 0 or batches.trial[count - 1] != batches.family[at]
    return count


@subroutine
def _fill(families: _Families, batches: _Batches, count: int, setups: int, most: float) -> float:
    """The trial's excess. Infinite if that passes `most`, or if the trial is no sequence."""
    first, work, slack = families.first, families.work, families.slack
    left, top, trial = batches.batches_left, batches.top, batches.trial
    for family in range(len(left)):
        left[family], top[family] = 0, first[family + 1]
    for batch in range(count):
        left[trial[batch]] += 1
    for family in range(len(left)):
        if not 0 < left[family] <= first[family + 1] - first[family]:
            return np.inf
    time, excess = work[-1] + setups, 0.0
    for batch in range(count - 1, -1, -1):
        family, before = trial[batch], trial[batch - 1] if batch else INITIAL
        left[family] -= 1
        needed, low = time - work[top[family]], first[family] + left[family]
        high = top[family] - 1 if left[family] else low
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if slack[middle] < needed else (low, middle)
        excess += max(0, needed - slack[low])
        if excess > most or families.forbidden[before, family]:
            return np.inf
        batches.jobs[batch, 0], batches.jobs[batch, 1] = low, top[family]
        time, top[family] = needed + work[low] - families.setup_time[before, family], low
    return excess


@helper
def _adopt(families: _Families, batches: _Batches, count: int, excess: float) -> None:
    before = int64(INITIAL)
    for batch in range(count):
        family = batches.family[batch] = batches.trial[batch]
        batches.setups[batch + 1] = batches.setups[batch] + families.setup_time[before, family]
        before = family
    batches.length[0] = count
    if excess == 0 and batches.setups[count] < batches.least[0]:
        batches.least[0], batches.best_length[0] = batches.setups[count], count
        for batch in range(count):
            batches.best_jobs[batch, 0] = batches.jobs[batch, 0]
            batches.best_jobs[batch, 1] = batches.jobs[batch, 1]


@kernel
def _anneal(
    families: _Families,
    batches: _Batches,
    penalty: Penalty,
    moves: int,
    temperature: float,
    cooling: float,
    random: Random,
) -> None:
    """`cooling` is the factor between steps."""
    count = batches.length[0]
    for batch in range(count):
        batches.trial[batch] = batches.family[batch]
    excess = _fill(families, batches, count, batches.setups[count], np.inf)
    for _ in range(moves // MOVES_PER_STEP):
        for _ in range(MOVES_PER_STEP):
            count = batches.length[0]
            pieces = _random_move(random, count, len(families.slack), len(batches.top))
            setups = setup_time_of(pieces, batches.family, batches.setups, families.setup_time)
            room = batches.setups[count] + penalty[0] * excess + allowance(random, temperature) - setups
            if room >= 0:
                count = _splice(pieces, batches)
                found = _fill(families, batches, count, setups, room / penalty[0])
                if found < np.inf:
                    excess = found
                    _adopt(families, batches, count, excess)
        temperature *= cooling
        penalty[0] = adapted(penalty[0], excess > 0)
