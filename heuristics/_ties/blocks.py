"""Annealing for any second goal, by moving and swapping jobs, batches and parts of batches.

The energy is the term's value + penalty x excess, where the excess is the cost above the best cost. The
arrays of a sequence hold, for each k, the end, cost, value and setup time of its first k jobs. A move is
timed from its first change, and only until the old sequence's figures apply again or it is sure to fail.
"""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._random import Random, below
from seqbound.heuristics._ties.moves import (
    MOVES_PER_STEP,
    Penalty,
    Pieces,
    Range,
    adapted,
    allowance,
    distance,
    setup_time_of,
    swapped,
)
from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import Schedule, core
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import Tardiness, TardinessData
from seqbound.problems._terms import Term
from seqbound.runtime._jit import helper, int64, kernel

_TERMS = (Term.SETUP_TIME, Term.MAKESPAN, Term.COMPLETION, Term.LATE_JOBS, Term.TARDINESS)
_SETUP_TIME, _MAKESPAN, _COMPLETION, _LATE_JOBS, _TARDINESS = range(len(_TERMS))


class _Sequence(NamedTuple):
    order: IntArray
    family: IntArray
    end: IntArray
    cost: IntArray
    value: IntArray
    setups: IntArray
    trial: IntArray
    # The best order so far, and its cost and value.
    best_order: IntArray
    best: IntArray


class _Goal(NamedTuple):
    term: int
    # The jobs at the front that stay.
    fixed: int
    # The penalty's first value.
    unit_penalty: float


class BlockAnnealer:
    def __init__(
        self, instance: Tardiness, schedule: Schedule, term: Term, fixed: int, penalty: float
    ) -> None:
        """The first `fixed` jobs of the schedule stay. Two jobs must follow them."""
        self._data, order = core(instance).data, np.array(schedule.order, np.int64)
        self._goal = _Goal(_TERMS.index(term), fixed, penalty)
        end, cost, value, setups = (np.zeros(len(order) + 1, np.int64) for _ in range(4))
        self._sequence = _Sequence(
            order=order,
            family=order.copy(),
            end=end,
            cost=cost,
            value=value,
            setups=setups,
            trial=order.copy(),
            best_order=order.copy(),
            best=np.array([schedule.cost, core(instance).term(term, schedule)]),
        )
        self._penalty = np.ones(1)
        self.work_per_move = 20 + (len(order) - fixed) // 3

    def anneal(self, moves: int, temperature: float, cooling: float, random: Random) -> IntArray | None:
        """The best sequence, if these moves have found a better one."""
        sequence, best = self._sequence, self._sequence.best.tolist()
        _anneal(self._data, self._goal, sequence, self._penalty, moves, temperature, cooling, random)
        return None if sequence.best.tolist() == best else sequence.best_order


@helper
def _step(data: TardinessData, term: int, before: int, job: int, time: int) -> tuple[int, int, int]:
    """The end of `job` after the family `before`, and what it adds to the cost and to the term."""
    family, weight = data.family[job], data.weight[job]
    setup = data.setup_time[before, family]
    end = max(time + setup, data.release[job]) + data.duration[job]
    tardiness = weight * max(0, end - data.due[job])
    if term == _SETUP_TIME:
        value = setup
    elif term == _MAKESPAN:
        value = end - time
    elif term == _COMPLETION:
        value = weight * end
    else:
        value = weight * (tardiness > 0) if term == _LATE_JOBS else tardiness
    return end, tardiness + data.setup_cost[before, family], value


@helper
def _retime(data: TardinessData, term: int, sequence: _Sequence, first: int) -> None:
    before = sequence.family[first - 1] if first else int64(INITIAL)
    for at in range(first, len(sequence.order)):
        job = sequence.order[at]
        sequence.end[at + 1], cost, value = _step(data, term, before, job, sequence.end[at])
        sequence.cost[at + 1], sequence.value[at + 1] = sequence.cost[at] + cost, sequence.value[at] + value
        sequence.setups[at + 1] = sequence.setups[at] + data.setup_time[before, data.family[job]]
        before = sequence.family[at] = data.family[job]


@helper
def _block_at(random: Random, family: IntArray, at: int, low: int, high: int) -> Range:
    """A range from `low` to `high` around the job at `at`: itself, its batch or one side of it, or more."""
    start, stop, kind = at, at + 1, below(random, 8)
    if kind == 0:
        stop = at + distance(random, high - at)
    while kind in (0, 1, 2, 3, 4) and start > low and family[start - 1] == family[start]:
        start -= 1
    while kind in (0, 1, 2, 3, 5) and stop < high and family[stop] == family[stop - 1]:
        stop += 1
    return start, stop


@helper
def _random_move(random: Random, family: IntArray, fixed: int) -> Pieces:
    count = len(family)
    start, stop = _block_at(random, family, fixed + below(random, count - fixed), fixed, count)
    is_swap = below(random, 4) == 0
    if stop < count and (start == fixed or below(random, 2)):
        other, other_stop = _block_at(random, family, stop + distance(random, count - stop) - 1, stop, count)
        return swapped(start, stop, other if is_swap else other_stop, other_stop, count)
    if start == fixed:
        start = stop - 1
    other, other_stop = _block_at(random, family, start - distance(random, start - fixed), fixed, start)
    return swapped(other, other_stop if is_swap else other, start, stop, count)


@helper
def _evaluate(
    data: TardinessData, term: int, sequence: _Sequence, pieces: Pieces, most_cost: float
) -> tuple[int, int]:
    """The cost and value after a move, or a cost of -1 if it is forbidden or passes `most_cost`."""
    first, tail = pieces[0][1], pieces[-1][0]
    time, cost, value = sequence.end[first], sequence.cost[first], sequence.value[first]
    before = sequence.family[first - 1] if first else int64(INITIAL)
    for start, stop in pieces[1:]:
        for at in range(start, stop):
            if at > tail:
                cost_left = sequence.cost[-1] - sequence.cost[at]
                is_harmless = time < sequence.end[at] and cost_left == 0 and term == _SETUP_TIME
                if time == sequence.end[at] or is_harmless:
                    return cost + cost_left, value + sequence.value[-1] - sequence.value[at]
            time, more_cost, more_value = _step(data, term, before, sequence.order[at], time)
            cost, value = cost + more_cost, value + more_value
            if cost > most_cost or data.forbidden[before, sequence.family[at]]:
                return -1, 0
            before = sequence.family[at]
    return cost, value


@helper
def _adopt(data: TardinessData, term: int, sequence: _Sequence, pieces: Pieces) -> None:
    first = count = pieces[0][1]
    for start, stop in pieces[1:-1]:
        for at in range(start, stop):
            sequence.trial[count] = sequence.order[at]
            count += 1
    for at in range(first, count):
        sequence.order[at] = sequence.trial[at]
    _retime(data, term, sequence, first)
    cost, value, best = sequence.cost[-1], sequence.value[-1], sequence.best
    if cost < best[0] or (cost == best[0] and value < best[1]):
        best[0], best[1] = cost, value
        for at in range(len(sequence.order)):
            sequence.best_order[at] = sequence.order[at]


@kernel
def _anneal(
    data: TardinessData,
    goal: _Goal,
    sequence: _Sequence,
    penalty: Penalty,
    moves: int,
    temperature: float,
    cooling: float,
    random: Random,
) -> None:
    """`cooling` is the factor between steps."""
    term, best = goal.term, sequence.best
    _retime(data, term, sequence, int64(0))
    for _ in range(moves // MOVES_PER_STEP):
        weight = goal.unit_penalty * penalty[0]
        for _ in range(MOVES_PER_STEP):
            pieces = _random_move(random, sequence.family, goal.fixed)
            energy = sequence.value[-1] + weight * (sequence.cost[-1] - best[0])
            room = most = energy + allowance(random, temperature)
            if term == _SETUP_TIME:
                room -= setup_time_of(pieces, sequence.family, sequence.setups, data.setup_time)
            if room >= 0:
                cost, value = _evaluate(data, term, sequence, pieces, best[0] + room / weight)
                if 0 <= cost < best[0] or (cost >= 0 and value + weight * (cost - best[0]) <= most):
                    _adopt(data, term, sequence, pieces)
        temperature *= cooling
        penalty[0] = adapted(penalty[0], sequence.cost[-1] > best[0])
