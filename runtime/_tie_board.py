"""The board of a run's second goal: the least value of a term, among the schedules that cost no more."""

import math
import threading
from typing import Generic, NamedTuple

from seqbound.problems._core import Indices, Schedule, core
from seqbound.problems._errors import InternalError
from seqbound.problems._terms import Term
from seqbound.runtime._board import AnyInstance, Board

SOURCE = "ties"


class ValuedSchedule(NamedTuple):
    schedule: Schedule
    value: int


class TieBoard(Generic[AnyInstance]):
    """Schedules rank by cost, then by the term, and the best is kept on `board`, which must have one.

    The best cost never rises, so a bound on the schedules that cost no more stays true.
    """

    def __init__(self, board: Board[AnyInstance], term: Term, time_limit: float = math.inf) -> None:
        """`time_limit` is on the clock of `board`, whose own limit may have passed."""
        self.board, self.instance, self.term = board, board.instance, term
        self.lower = 0
        self._time_limit = time_limit
        self._measured: ValuedSchedule | None = None
        self._is_stopped = False
        self._lock = threading.Lock()

    @property
    def best(self) -> ValuedSchedule:
        schedule, measured = self.board.best, self._measured
        assert schedule is not None
        if measured is None or measured.schedule is not schedule:
            measured = self._measured = ValuedSchedule(
                schedule, core(self.instance).term(self.term, schedule)
            )
        return measured

    @property
    def elapsed(self) -> float:
        return self.board.elapsed

    @property
    def remaining(self) -> float:
        return max(0.0, self._time_limit - self.elapsed)

    @property
    def is_settled(self) -> bool:
        return self.lower >= self.best.value

    @property
    def is_done(self) -> bool:
        return self._is_stopped or self.is_settled or self.remaining <= 0

    def stop(self) -> None:
        self._is_stopped = True

    def offer(self, order: Indices, *, assignment: Indices | None = None) -> None:
        """Keep a feasible sequence if it costs less, or as much with less of the term."""
        schedule = core(self.instance).check(order, assignment)
        value = core(self.instance).term(self.term, schedule)
        with self._lock:
            best = self.best
            if (schedule.cost, value) >= (best.schedule.cost, best.value):
                return
            self._refuse_contradiction(self.lower, value)
            if not self.board.offer(order, SOURCE, assignment=assignment, cost=schedule.cost):
                self.board.replace_best(schedule)

    def prove(self, bound: int) -> None:
        """Post that no schedule that costs at most the best has less of the term than `bound`."""
        with self._lock:
            self._refuse_contradiction(bound, self.best.value)
            self.lower = max(self.lower, int(bound))

    def _refuse_contradiction(self, bound: int, value: int) -> None:
        if bound > value:
            claimed, found = (core(self.instance).plain_term(self.term, each) for each in (bound, value))
            raise InternalError(
                f"{self.term} was claimed to be at least {claimed}, but a schedule has {found}"
            )
