"""Each job's most promising successors, which aim the moves of the descent."""

import numpy as np

from seqbound.heuristics._tardiness.timeline import FORBIDDEN_SETUP, SearchData
from seqbound.problems._numbers import IntArray

# Only the nearest jobs of a family count, or a large one would fill every list. A job's own has one more.
MOST_OF_A_FAMILY = 2


def mean_setup(data: SearchData) -> float:
    """The mean of the allowed changeovers between the jobs that may move."""
    families = np.unique(data.family[: data.free_jobs])
    table = data.combined_setup[np.ix_(np.append(families, data.first_family), families)]
    allowed = table[table < FORBIDDEN_SETUP]
    return float(allowed.mean()) if allowed.size else 0.0


def has_batches(data: SearchData) -> bool:
    """Whether more than a few of the jobs that may move share a family."""
    return len(np.unique(data.family[: data.free_jobs])) < 0.8 * data.free_jobs


def cheapest_successors(data: SearchData, order: IntArray, count: int) -> IntArray:
    """A row for each job and a last one for the start. Ties go to the job that is nearer in `order`."""
    jobs = len(order)
    family, position = data.family[:jobs], np.argsort(order)
    before = np.append(family, data.first_family)[:, None]
    distance = np.abs(np.append(position, -1)[:, None] + 0.4 - position)
    np.fill_diagonal(distance, 2 * jobs)
    by_family, sorted_family = np.argsort(family * 4 * jobs + distance, axis=1), np.sort(family)
    rank = np.empty_like(by_family)
    np.put_along_axis(
        rank, by_family, np.arange(jobs) - np.searchsorted(sorted_family, sorted_family), axis=1
    )
    is_spare = (rank >= MOST_OF_A_FAMILY + (before == family)) | (distance == 2 * jobs)
    ranked = np.lexsort((distance, data.combined_setup[before, family], is_spare), axis=1)
    return np.ascontiguousarray(ranked[:, : min(count, jobs - 1)])
