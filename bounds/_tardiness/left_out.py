"""Puts back the jobs that a time grid left out. It needs no kernel, so a solver's process can use it."""

import numpy as np

from seqbound.problems._changeovers import INITIAL
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import TardinessData


def with_left_out(data: TardinessData, order: IntArray, spare: IntArray) -> IntArray:
    """`order` with the `spare` jobs: where they delay nothing, or else at the end."""
    setup_time = np.where(data.forbidden, np.inf, data.setup_time)
    complete, old = [], INITIAL
    for job in order:
        new, via = data.family[job], data.family[spare]
        detour = setup_time[old, via] + data.duration[spare] + setup_time[via, new]
        if spare.size and detour.min() <= setup_time[old, new]:
            complete.append(spare[detour.argmin()])
            spare = np.delete(spare, detour.argmin())
        complete.append(job)
        old = new
    return np.array([*complete, *spare], np.int64)
