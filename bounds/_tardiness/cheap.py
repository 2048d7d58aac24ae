"""A bound in milliseconds: give each job its least setup, and split tardiness into layers of weight."""

import numpy as np

from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import OneMachineData, core
from seqbound.problems._numbers import IntArray, total
from seqbound.problems._tardiness import Tardiness, TardinessData

# Layers x jobs.
MOST_CELLS = 2_000_000
MOST_LAYERS = 100
# Far more than the rounding error of the floating-point sums.
SAFETY = 1e-9


def bound(instance: Tardiness) -> int:
    data = core(instance).data
    setup = least_setups(data, data.setup_time)[0][data.family]
    alone = np.maximum(setup, data.release) + data.duration
    unavoidable = np.maximum(0, alone - data.due)
    start = int(np.maximum(0, data.release - setup).min())
    length = setup + data.duration
    # Tardiness past the unavoidable part is tardiness against a later due date.
    tardiness = max(
        _layered(length, data.due - start, data.weight),
        _layered(length, data.due + unavoidable - start, data.weight) + total(data.weight * unavoidable),
    )
    return tardiness + least_setup_costs(data)


def least_setups(data: OneMachineData, table: IntArray) -> tuple[IntArray, IntArray]:
    """For each family, the least entry of `table` before any of its jobs, and before the first of them."""
    members = np.bincount(data.family, minlength=table.shape[1])
    allowed = ~data.forbidden & np.append(members > 0, True)[:, None]
    may_repeat = allowed.diagonal() & (members > 1)
    np.fill_diagonal(allowed[:INITIAL], False)
    first = table.min(axis=0, where=allowed, initial=int(table.max()))
    return np.where(may_repeat, np.minimum(first, table.diagonal()), first), first


def least_setup_costs(data: TardinessData) -> int:
    if not data.setup_cost.any():
        return 0
    each, first = least_setups(data, data.setup_cost)
    return total(each[data.family]) + total((first - each)[np.unique(data.family)])


def _layered(length: IntArray, due: IntArray, weight: IntArray) -> int:
    """Split the weights into layers, in each of which a job's weight is its length or nothing."""
    jobs = np.flatnonzero((length > 0) & (weight > 0))
    if not jobs.size:
        return 0
    jobs = jobs[np.argsort(due[jobs])]
    length, due, ratio = length[jobs], due[jobs], weight[jobs] / length[jobs]
    levels = np.unique(ratio)
    count = max(2, min(MOST_LAYERS, MOST_CELLS // len(jobs)))
    levels = levels[np.unique(np.linspace(0, len(levels) - 1, count).astype(np.int64))]
    cost = 0.0
    for level, thickness in zip(levels, np.diff(levels, prepend=0), strict=True):
        kept = ratio >= level
        length, due, ratio = length[kept], due[kept], ratio[kept]
        cost += thickness * _least_layer_cost(length, due)
    return int(np.ceil(cost * (1 - SAFETY)))


def _least_layer_cost(length: IntArray, due: IntArray) -> float:
    """A bound on the sum of length x tardiness, for jobs in due-date order."""
    lateness = (np.cumsum(length) - due).astype(float)
    # Cut into tiny pieces that share their job's due date, the jobs are best run in this order.
    late_part = np.clip(lateness, 0, length)
    split = (late_part * (lateness - late_part / 2)).sum()
    # The sum of length x lateness over a set of jobs that runs first is the same in any order.
    terms = length * lateness
    return float(max(split, (np.cumsum(terms) - SAFETY * np.cumsum(np.abs(terms))).max()))
