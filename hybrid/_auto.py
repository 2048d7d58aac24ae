"""The hybrid: search and bounds together, with time going to whichever is closing the gap."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from seqbound.problems._core import core
from seqbound.runtime._board import Board, Task
from seqbound.runtime._runner import Dispatcher, ScheduledTask

# Progress this old, in seconds, counts half.
HALF_LIFE = 1.0
# Progress below this share of the gap is as good as none, so two stalled sides share evenly.
NOTABLE = 0.05
LEAST_SHARE = 0.25
# Seconds in which both sides share evenly, since a strong bound takes a while to show.
FAIR_START = 2.0
# Seconds that the search has to find a model's warm start.
HEAD_START = 0.3


class GapDispatcher(Dispatcher):
    """Gives the bounds between a quarter of a thread and a whole one, and the search the rest.

    When the compiled bounds have nothing more to give, `model()` may supply a solver's task.
    """

    def __init__(
        self,
        board: Board[Any],
        searches: Iterable[Task],
        bounds: Task,
        model: Callable[[], Task | None],
        *,
        is_repeatable: bool,
    ) -> None:
        super().__init__(searches)
        self._searches = list(self.tasks)
        self._bounds = ScheduledTask(bounds)
        self.tasks.append(self._bounds)
        self._board, self._is_repeatable = board, is_repeatable
        self._make_model: Callable[[], Task | None] | None = model
        self._model: ScheduledTask | None = None
        # Deficit round robin: the seconds that the bounds are owed. A repeatable run counts slices instead.
        self._deficit = 0.0
        self._seen = board.elapsed, board.upper, board.lower
        self._upper_gain = self._lower_gain = 0.0

    def take(self) -> ScheduledTask | None:
        if all(task.is_finished for task in self._searches):
            return None
        self._start_model_if_due()
        # A solver's process runs whether or not it is polled, so it keeps its thread.
        if self._model and self._model.is_free:
            return self._model
        if self._bounds.is_free and self._deficit > 0:
            return self._bounds
        return next((task for task in self._searches if task.is_free), None)

    def ran(self, task: ScheduledTask, seconds: float) -> None:
        if self._is_repeatable:
            self._deficit = 0 if task is self._bounds else 1
            return
        threads = len(self._searches)
        share = self._bounds_share(threads)
        self._deficit = min(0.5, self._deficit + seconds * (share / threads - (task is self._bounds)))
        if share == 1:
            self._deficit = max(self._deficit, 1e-9)

    def _bounds_share(self, threads: int) -> float:
        """The threads that the bounds deserve, by their part in the recent closing of the gap."""
        board = self._board
        then, upper, lower = self._seen
        self._seen = now, new_upper, new_lower = board.elapsed, board.upper, board.lower
        decay = 0.5 ** ((now - then) / HALF_LIFE)
        has_fallen = upper <= core(board.instance).worst_cost
        # The first gains dwarf all later ones, so neither side counts for more than the gap that is left.
        gap = new_upper - new_lower
        self._upper_gain = min(gap, self._upper_gain * decay + has_fallen * (upper - new_upper))
        self._lower_gain = min(gap, self._lower_gain * decay + new_lower - lower)
        floor = NOTABLE * max(1, gap)
        if now < FAIR_START:
            return min(1, threads / 2)
        rise, fall = max(self._lower_gain, floor), max(self._upper_gain, floor)
        return min(max(threads * rise / (rise + fall), LEAST_SHARE), 1, threads - LEAST_SHARE)

    def _start_model_if_due(self) -> None:
        if self._make_model is None or not self._bounds.is_finished:
            return
        limit = self._board.time_limit
        # On one thread a solver stops the search, which therefore has the first half of the time.
        is_alone = len(self._searches) == 1 and math.isfinite(limit)
        if self._board.elapsed >= (limit / 2 if is_alone else HEAD_START):
            task, self._make_model = self._make_model(), None
            if task is not None:
                self._model = ScheduledTask(task)
                self.tasks.append(self._model)
