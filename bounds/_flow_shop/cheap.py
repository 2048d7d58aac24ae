"""A lower bound for the flow shop: the better of each stage alone, with its shortest jobs first.

Stage 1 alone lets no job wait for stage 2. Stage 2 alone has all jobs at hand, on machines that come free at
the earliest possible arrivals. Both are relaxations, and shortest first solves each exactly.
"""

import heapq
from itertools import accumulate

import numpy as np

from seqbound.problems import FlowShop
from seqbound.problems._core import core
from seqbound.problems._numbers import total


def bound(instance: FlowShop) -> int:
    data = core(instance).data
    arrivals = list(accumulate(np.sort(data.first).tolist()))
    without_waiting = sum(arrivals) + total(data.second)
    # The k-th stage-2 machine to start cannot do so before k jobs have left stage 1.
    free, second_stage = arrivals[: data.machines], 0
    for duration in np.sort(data.second).tolist():
        second_stage += free[0] + duration
        heapq.heapreplace(free, free[0] + duration)
    return int(max(without_waiting, second_stage))
