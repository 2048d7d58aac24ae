"""Tabu moves and aspiration: Lin and Ying (2008), section 3.3.

A job that is moved from position p at iteration i may not return to p in iterations i + 1 to i + tenure.
A move that would return it is admissible all the same if it costs less than the best sequence so far.

The paper keeps a job-by-position matrix. An iteration moves at most two jobs on purpose, so at most
2 x tenure entries are live, and a ring of that size holds them.
"""

from typing import NamedTuple

import numpy as np

from seqbound.heuristics._papers.moves import Move, job_after
from seqbound.problems._numbers import IntArray
from seqbound.runtime._jit import helper


class TabuList(NamedTuple):
    """`job` may not return to `position` up to iteration `until`. Each iteration has two entries."""

    job: IntArray
    position: IntArray
    until: IntArray


def new_tabu_list(longest_tenure: int) -> TabuList:
    size = 2 * max(1, longest_tenure)
    return TabuList(np.zeros(size, np.int64), np.zeros(size, np.int64), np.full(size, -1, np.int64))


@helper
def is_admissible(tabu: TabuList, order: IntArray, move: Move, now: int, cost: int, record: int) -> bool:
    """`cost` is that after the move, and `record` the least of any sequence before it."""
    return cost < record or not _is_tabu(tabu, order, move, now)


@helper
def _is_tabu(tabu: TabuList, order: IntArray, move: Move, now: int) -> bool:
    for entry in range(len(tabu.job)):
        job, position = tabu.job[entry], tabu.position[entry]
        if tabu.until[entry] >= now and order[position] != job and job_after(order, move, position) == job:
            return True
    return False


@helper
def forbid_return(tabu: TabuList, order: IntArray, move: Move, now: int, tenure: int) -> None:
    """Call it before a swap or an insertion is made."""
    first = 2 * now % len(tabu.job)
    for entry, position, moved in ((first, move.low, move.front), (first + 1, move.high - 1, move.back)):
        if moved:
            tabu.job[entry], tabu.position[entry], tabu.until[entry] = order[position], position, now + tenure
