"""Performance profiles and convergence curves, as numbers."""

import math
from typing import NamedTuple

import numpy as np

from seqbound.experiments._bench.log import Record
from seqbound.experiments._bench.measures import Case, ResultMatrix, excess
from seqbound.hybrid._outcome import gap

# Times shorter than this are noise, and would give huge ratios.
SHORTEST_TIME = 1e-3


class Curve(NamedTuple):
    """A step function: it is `y[i]` from `x[i]` on."""

    x: np.ndarray
    y: np.ndarray


def quality_profile(matrix: ResultMatrix, method: str) -> Curve:
    """The share of runs that end within x of the best objective of any run."""
    return _share_within(
        [
            None if run["objective"] is None else excess(run["objective"], case.best or 0)
            for case, run in _runs(matrix, method)
        ]
    )


def time_profile(matrix: ResultMatrix, method: str) -> Curve:
    """Dolan and Moré's profile: the share of runs that reach the best objective in x times the least time."""
    ratios = []
    for case in _solved(matrix):
        least = min(_time_to_best(case, run) for runs in case.runs.values() for run in runs)
        ratios += [_time_to_best(case, run) / least for run in case.runs.get(method, ())]
    return _share_within([ratio if math.isfinite(ratio) else None for ratio in ratios])


def convergence(matrix: ResultMatrix, method: str, times: np.ndarray) -> tuple[Curve, Curve]:
    """Over time: the mean gap of a run's schedule to the best objective, and to the run's own bound."""
    runs = _runs(matrix, method)
    totals = np.zeros((2, len(times)))
    for case, run in runs:
        events = [event for event in run["history"] if event["objective"] is not None]
        latest = np.searchsorted([event["time"] for event in events], times, side="right")
        # Before its first schedule, a run has a gap of 100%.
        totals[0] += np.array([1, *(gap(event["objective"], case.best or 0) for event in events)])[latest]
        totals[1] += np.array([1, *(gap(event["objective"], event["lower_bound"]) for event in events)])[
            latest
        ]
    to_best, to_bound = totals / len(runs) if runs else totals + math.nan
    return Curve(times, to_best), Curve(times, to_bound)


def time_steps(matrix: ResultMatrix) -> np.ndarray:
    longest = max(
        (run["runtime"] or 0 for each in matrix.methods for _, run in _runs(matrix, each)), default=0
    )
    longest = max(longest, 10 * SHORTEST_TIME)
    return np.geomspace(max(SHORTEST_TIME, longest / 1e4), 1.05 * longest, 200)


def _solved(matrix: ResultMatrix) -> list[Case]:
    return [case for case in matrix.cases if case.best is not None]


def _runs(matrix: ResultMatrix, method: str) -> list[tuple[Case, Record]]:
    return [(case, run) for case in _solved(matrix) for run in case.runs.get(method, ())]


def _time_to_best(case: Case, run: Record) -> float:
    times = (event["time"] for event in run["history"] if event["objective"] == case.best)
    return float(max(SHORTEST_TIME, next(times, math.inf)))


def _share_within(values: list[float | None]) -> Curve:
    """None never comes within any limit."""
    x, counts = np.unique([value for value in values if value is not None], return_counts=True)
    return Curve(x, np.cumsum(counts) / max(1, len(values)))
