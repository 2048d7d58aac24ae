"""Apparent tardiness cost with setups: equation (10) of Kirlik and Oguz (2012), after Lee et al. (1997)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import core
from seqbound.problems._numbers import IntArray
from seqbound.problems._tardiness import Tardiness, TardinessData
from seqbound.runtime._board import Board, Settings, Task
from seqbound.runtime._jit import kernel

# The share of a mean setup that a good sequence pays for each job, as in Cicirello's generator.
BETA = 0.3
# Past this many index evaluations (7,000 jobs), each step looks only at the most pressing jobs.
MOST_EVALUATIONS = 50_000_000
# Stands in for the logarithm of a zero weight, and keeps such jobs behind all others.
LAST = -1e9


class Index(NamedTuple):
    """The logarithm of the priority index, which cannot underflow: log_ratio - slack x a - setup x b."""

    log_ratio: NDArray[np.float64]
    per_slack: float
    per_setup: float


def run(board: Board[Tardiness], settings: Settings) -> Task:
    board.offer(construct(board.instance), settings.name)
    yield


def construct(instance: Tardiness) -> IntArray:
    data, jobs = core(instance).data, len(instance)
    index = _index(data)
    window = max(1, MOST_EVALUATIONS // jobs)
    order = np.arange(jobs, dtype=np.int64)
    if window < jobs:
        by_due, by_ratio = (np.argsort(np.argsort(key)) for key in (data.due, -index.log_ratio))
        order = np.argsort(np.minimum(by_due, by_ratio)).astype(np.int64)
    _dispatch(data, index, order, window)
    return order


def _index(data: TardinessData) -> Index:
    mean_duration = max(float(data.duration.mean()), 1e-9)
    mean_setup = _mean_setup(data)
    makespan = len(data.duration) * (mean_duration + BETA * mean_setup)
    tau = max(0.01, 1 - data.due.mean() / makespan)
    spread = (data.due.max() - data.due.min()) / makespan
    k1 = max(0.5, 4.5 + spread if spread <= 0.5 else 6 - 2 * spread)
    k2 = tau / (2 * math.sqrt(mean_setup / mean_duration)) if mean_setup else 0
    ratio = np.maximum(data.weight, 1) / np.maximum(data.duration, 1e-3)
    return Index(
        log_ratio=np.where(data.weight > 0, np.log(ratio), LAST),
        per_slack=float(1 / (k1 * mean_duration)),
        # Without setups the term still penalises waiting for a release.
        per_setup=float(1 / (k2 * mean_setup) if mean_setup else 2 / mean_duration),
    )


def _mean_setup(data: TardinessData) -> float:
    """The mean over ordered pairs of different jobs."""
    jobs = len(data.family)
    members = np.bincount(data.family, minlength=data.setup_time.shape[1]).astype(float)
    between = data.setup_time[:INITIAL]
    total = np.einsum("i,ij,j->", members, between, members) - members @ between.diagonal()
    return float(total / max(1, jobs * (jobs - 1)))


@kernel
def _dispatch(data: TardinessData, index: Index, order: IntArray, window: int) -> None:
    """Fill each position of `order` with the job of highest index among the next `window`."""
    time, family = 0, INITIAL
    for position in range(len(order)):
        best, highest = position, -np.inf
        for candidate in range(position, min(len(order), position + window)):
            job = order[candidate]
            wait = max(data.setup_time[family, data.family[job]], data.release[job] - time)
            slack = max(0, data.due[job] - data.duration[job] - time)
            priority = index.log_ratio[job] - slack * index.per_slack - wait * index.per_setup
            if priority > highest and not data.forbidden[family, data.family[job]]:
                best, highest = candidate, priority
        job = order[best]
        for later in range(best, position, -1):
            order[later] = order[later - 1]
        order[position] = job
        time = max(time + data.setup_time[family, data.family[job]], data.release[job]) + data.duration[job]
        family = data.family[job]
