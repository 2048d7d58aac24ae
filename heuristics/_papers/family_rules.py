"""Mohammed's two rules for job families: MSWT (section 3.1) and the batch ratio (section 7)."""

import numpy as np

from seqbound.problems._changeovers import INITIAL
from seqbound.problems._core import core
from seqbound.problems._family_earliness import FamilyEarliness
from seqbound.problems._numbers import IntArray
from seqbound.runtime._board import Board, Settings, Task


def mswt(instance: FamilyEarliness) -> IntArray:
    """By non-increasing (due - duration) / weight. Jobs of weight 0 go first, where they delay the rest."""
    data = core(instance).data
    slack = np.where(data.weight > 0, (data.due - data.duration) / np.maximum(data.weight, 1), np.inf)
    return np.argsort(-slack, kind="stable").astype(np.int64)


def batch_ratio(instance: FamilyEarliness) -> IntArray:
    """Whole families by non-decreasing (setup + durations) / jobs, each in MSWT order."""
    data = core(instance).data
    setups = data.setup_time[INITIAL]
    members = np.bincount(data.family, minlength=len(setups))
    ratio = (setups + np.bincount(data.family, data.duration, len(setups))) / np.maximum(members, 1)
    order = mswt(instance)
    family = data.family[order]
    return order[np.lexsort((family, ratio[family]))]


def run_mswt(board: Board[FamilyEarliness], settings: Settings) -> Task:
    board.offer(mswt(board.instance), settings.name)
    yield


def run_batch_ratio(board: Board[FamilyEarliness], settings: Settings) -> Task:
    board.offer(batch_ratio(board.instance), settings.name)
    yield
