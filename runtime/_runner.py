"""Runs tasks on threads, a slice at a time, while the calling thread watches the clock and Ctrl-C."""

import logging
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from seqbound.runtime import _stopwatch
from seqbound.runtime._board import Board, Task

WATCH_INTERVAL = 0.1
# How long to wait for a slice that is still running when the time is up.
GRACE = 0.6


@dataclass(eq=False)
class Lane:
    """A task, which at most one thread runs at a time."""

    task: Task
    is_running: bool = False
    is_finished: bool = False

    @property
    def is_free(self) -> bool:
        return not (self.is_running or self.is_finished)


class Dispatcher:
    """Hands out lanes in turn. Its methods are called under a lock."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self.lanes = [Lane(task) for task in tasks]

    def take(self) -> Lane | None:
        """The lane to run next, or None if this thread has nothing left to do."""
        return next((lane for lane in self.lanes if lane.is_free), None)

    def ran(self, lane: Lane, seconds: float) -> None:
        self.lanes.remove(lane)
        self.lanes.append(lane)


def run(board: Board[Any], dispatcher: Dispatcher, threads: int, watch: Callable[[], None]) -> None:
    """Work until the board is done or the lanes are. Ctrl-C is raised again once the threads have stopped."""
    crew = _Crew(board, dispatcher, threads)
    try:
        crew.start()
        overdue_at = None
        while not crew.all_left.wait(WATCH_INTERVAL):
            watch()
            if board.is_done and not _stopwatch.is_compiling():
                overdue_at = overdue_at or board.elapsed + GRACE
                if board.elapsed > overdue_at and board.best is not None:
                    break
    except BaseException:
        board.stop()
        crew.all_left.wait(GRACE)
        raise
    if crew.errors:
        raise crew.errors[0]


class _Crew:
    def __init__(self, board: Board[Any], dispatcher: Dispatcher, threads: int) -> None:
        self.board, self.dispatcher = board, dispatcher
        self.errors: list[BaseException] = []
        self.all_left = threading.Event()
        self._working = threads
        self._has_begun = False
        self._lock = threading.Lock()

    def start(self) -> None:
        for _ in range(self._working):
            threading.Thread(target=self._work, name="seqbound", daemon=True).start()

    def _work(self) -> None:
        try:
            while (lane := self._take()) is not None:
                self._run_slice(lane)
        except BaseException as error:
            self.errors.append(error)
            self.board.stop()
        finally:
            self._leave()

    def _take(self) -> Lane | None:
        with self._lock:
            # Even a limit that passed during the imports leaves one slice, to give a schedule.
            if self.board.is_done and (self._has_begun or self.board.is_settled):
                return None
            self._has_begun = True
            if lane := self.dispatcher.take():
                lane.is_running = True
            return lane

    def _run_slice(self, lane: Lane) -> None:
        started = self.board.elapsed
        try:
            next(lane.task)
        except StopIteration:
            lane.is_finished = True
        finally:
            with self._lock:
                lane.is_running = False
                self.dispatcher.ran(lane, self.board.elapsed - started)

    def _leave(self) -> None:
        with self._lock:
            self._working -= 1
            if self._working and not self.board.is_done:
                return
            # Closing a model's task ends its solver's process, so it must not wait for a slow thread.
            idle = [lane for lane in self.dispatcher.lanes if not lane.is_running]
            try:
                for lane in idle:
                    lane.is_finished = True
                    getattr(lane.task, "close", bool)()
            finally:
                if not self._working:
                    self.all_left.set()


@cache
def _announce_compiling() -> None:
    logging.getLogger("seqbound").warning(
        "Compiling code that no earlier run needed. It is kept, and does not count against the time limit."
    )


_stopwatch.compile_listeners.append(_announce_compiling)
