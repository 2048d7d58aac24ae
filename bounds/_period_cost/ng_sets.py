"""The ng-set of each job: the jobs that a relaxed path can remember there, and so cannot repeat.

A path forgets a job as soon as it passes one whose set lacks it. A schedule repeats no job, so it is a path
under any sets. They start empty and grow where paths turn out to run in cycles. See Baldacci, Mingozzi and
Roberti, "New route relaxation and pricing strategies for the vehicle routing problem" (2011).
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seqbound.problems._numbers import IntArray

# Job j has bit j % BITS, so a job cannot remember two others with the same bit.
BITS = 63
MOST_REMEMBERED = 10
NOBODY = -1


class NgMasks(NamedTuple):
    """Bit masks for the kernel, by job and by arc."""

    # The bit that stands for the job in a label's memory.
    bit: IntArray
    # The bit of the arc's tail, if its head can remember that.
    banned: IntArray
    # The bits that mean the same job at both ends of the arc.
    kept: IntArray


class NgSets:
    def __init__(self, first_arc: IntArray, tail: IntArray) -> None:
        jobs = len(first_arc) - 2
        self._head, self._tail = np.repeat(np.arange(jobs + 1), np.diff(first_arc)), tail
        # By [job, bit]: the job that it stands for there. Each job owns its own bit.
        self._owner = np.full((jobs + 1, BITS), NOBODY, np.int16)
        self._owner[np.arange(jobs), np.arange(jobs) % BITS] = np.arange(jobs)

    def masks(self) -> NgMasks:
        head, tail, owner = self._head, self._tail, self._owner
        bit = 1 << np.arange(len(owner)) % BITS
        kept = np.zeros(len(head), np.int64)
        for position, column in enumerate(np.ascontiguousarray(owner.T)):
            at_head = column[head]
            kept[(at_head == column[tail]) & (at_head != NOBODY)] |= 1 << position
        return NgMasks(bit=bit, banned=bit[tail] * (owner[head, tail % BITS] == tail), kept=kept)

    def forbid_cycles(self, paths: Iterable[IntArray], longest: int) -> int:
        """Make the jobs within each short cycle remember the job that it repeats. Counts the cycles cut."""
        cycles = set()
        for path in paths:
            jobs, seen = path.tolist(), dict[int, int]()
            for position, job in enumerate(jobs):
                if position - seen.get(job, -longest - 1) <= longest:
                    cycles.add((job, *jobs[seen[job] + 1 : position]))
                seen[job] = position
        return sum(self._remember(job, inner) for job, *inner in sorted(cycles, key=lambda c: (len(c), c)))

    def _remember(self, job: int, inner: list[int]) -> bool:
        unaware = [each for each in inner if self._owner[each, job % BITS] != job]
        rows = self._owner[unaware]
        is_full = ((rows != NOBODY).sum(axis=1) > MOST_REMEMBERED) | (rows[:, job % BITS] != NOBODY)
        if not unaware or is_full.any():
            return False
        self._owner[unaware, job % BITS] = job
        return True
