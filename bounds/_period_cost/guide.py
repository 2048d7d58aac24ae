"""Steers a beam search over subsets by where the relaxed paths run each job. It proves nothing.

A relaxed completion may skip a job that is still left, or repeat one that is done. Ranked by their bounds
alone, the labels of a beam therefore take the pleasant jobs and leave the awkward ones behind. So a label
also pays for each job that is done or left against the habit of the relaxed paths, and for the delay that
awaits those left.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seqbound.bounds._multipliers import Vector
from seqbound.bounds._period_cost.ng_sets import RelaxedPath

# A job counts as running up to this many places before or after its place in a path.
BLUR = 5
# In units of the scale: the penalty for one job out of place, and the margin.
MISPLACED, MARGIN = 0.7, 0.5
# The share of a job's added delay cost that is charged while it is still left.
OVERDUE = 0.7


class Guide(NamedTuple):
    # By [place, job]: the share of the job's runs in the relaxed paths that lie at that place or before.
    share_done: Vector
    misplaced: float
    # By [period, job]: the penalty if the job is still left.
    overdue: Vector
    # A child that ranks this far behind the worst label of a full layer is not even written.
    margin: float


def guide_of(paths: Sequence[RelaxedPath], timing: Vector, scale: float) -> Guide:
    """`scale` is how much longer than the shortest path the nearly shortest ones are."""
    jobs = timing.shape[1]
    job = np.concatenate([path.jobs for path in paths])
    place = np.concatenate([np.arange(len(path.jobs)) * jobs // max(1, len(path.jobs)) for path in paths])
    weight = 1 / np.bincount(job)[job]
    by_place, by_period = np.zeros((jobs, jobs)), np.zeros_like(timing)
    for shift in range(-BLUR, BLUR + 1):
        np.add.at(by_place, (np.clip(place + shift, 0, jobs - 1), job), weight / (2 * BLUR + 1))
    np.add.at(by_period, (np.concatenate([path.periods for path in paths]), job), weight)
    cost = np.nan_to_num(timing, posinf=0)
    least_later = np.nan_to_num(np.minimum.accumulate(timing[::-1])[::-1], posinf=0)
    added = least_later * by_period.cumsum(axis=0) - (cost * by_period).cumsum(axis=0)
    return Guide(
        share_done=by_place.cumsum(axis=0),
        misplaced=MISPLACED * scale,
        overdue=OVERDUE * np.maximum(0, added),
        margin=MARGIN * scale,
    )


def no_guide(timing: Vector) -> Guide:
    jobs = timing.shape[1]
    return Guide(
        share_done=np.zeros((jobs, jobs)), misplaced=0.0, overdue=np.zeros_like(timing), margin=np.inf
    )
