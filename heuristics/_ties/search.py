"""The search for a second goal: ever longer rounds of annealing, each from the best schedule.

Up to the last late job, a schedule that is hard to beat has little freedom, and a walk that passes its cost
there seldom comes back. So only the jobs after that one are annealed under a penalty. A shorter anneal of
the whole sequence never passes the cost.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from seqbound.heuristics._random import Random, generators
from seqbound.heuristics._ties import batches
from seqbound.heuristics._ties.batches import BatchAnnealer
from seqbound.heuristics._ties.blocks import BlockAnnealer
from seqbound.heuristics._ties.moves import MOVES_PER_STEP
from seqbound.problems._core import Schedule, core
from seqbound.problems._tardiness import Tardiness, TardinessData
from seqbound.problems._terms import Term
from seqbound.runtime._board import Settings, Task
from seqbound.runtime._tie_board import TieBoard

# An anneal cools between these shares of what one move typically changes.
HOT, COLD = 0.4, 0.05
# The first round's moves for each job, and in all. Each round is longer by GROWTH.
MOVES_PER_JOB, MOST_FIRST_MOVES, GROWTH = 2_000, 1_000_000, 1.4
# The other anneals of a round have this share of the moves of the main one.
POLISH = 0.1
# A brief search ends after this many rounds in a row without a gain.
PATIENCE = 3
WORK_PER_SLICE = 4_000_000
# A penalty that no gain outweighs.
STRICT = 1e100

Annealer = BatchAnnealer | BlockAnnealer


def run(ties: TieBoard[Tardiness], settings: Settings, *, is_brief: bool) -> Task:
    _, random = generators(settings)
    length, failures = 1.0, 0
    while not is_brief or failures < PATIENCE:
        best = ties.best
        for annealer, jobs, share in _annealers(ties):
            moves = length * share * min(MOST_FIRST_MOVES, MOVES_PER_JOB * jobs)
            yield from _anneal(ties, annealer, moves, random)
        length, failures = length * GROWTH, failures + 1 if ties.best is best else 0


def _annealers(ties: TieBoard[Tardiness]) -> Iterator[tuple[Annealer, int, float]]:
    """A round's annealers, with their free jobs and shares. Each is made when the one before has ended."""
    instance, data, jobs = ties.instance, core(ties.instance).data, len(ties.instance)
    # Without releases the machine never idles, so the makespan is the setup time and a constant.
    term = Term.SETUP_TIME if ties.term is Term.MAKESPAN and not data.release.any() else ties.term
    is_batched = term is Term.SETUP_TIME and batches.applies(data)
    schedule = ties.best.schedule
    if is_batched and (fixed := _through_last_late(data, schedule)) < jobs - 1:
        yield BatchAnnealer(instance, schedule, fixed), jobs - fixed, 1
    schedule = ties.best.schedule
    if (fixed := _through_last_late(data, schedule)) < jobs - 1:
        penalty = _typical_change(data, term, schedule) / _typical_change(data, Term.TARDINESS, schedule)
        yield (
            BlockAnnealer(instance, schedule, term, fixed, penalty),
            jobs - fixed,
            POLISH if is_batched else 1,
        )
    if fixed:
        yield BlockAnnealer(instance, ties.best.schedule, term, 0, STRICT), jobs, POLISH


def _anneal(ties: TieBoard[Any], annealer: Annealer, moves: float, random: Random) -> Task:
    steps = max(1, int(moves) // MOVES_PER_STEP)
    temperature = HOT * _typical_change(core(ties.instance).data, ties.term, ties.best.schedule)
    cooling = (COLD / HOT) ** (1 / steps)
    while steps:
        taken = min(steps, max(1, WORK_PER_SLICE // (MOVES_PER_STEP * annealer.work_per_move)))
        if (order := annealer.anneal(taken * MOVES_PER_STEP, temperature, cooling, random)) is not None:
            ties.offer(order)
        steps, temperature = steps - taken, temperature * cooling**taken
        yield


def _through_last_late(data: TardinessData, schedule: Schedule) -> int:
    is_late = (schedule.end > data.due[schedule.order]) & (data.weight[schedule.order] > 0)
    return int(np.flatnonzero(is_late).max(initial=-1)) + 1


def _typical_change(data: TardinessData, term: Term, schedule: Schedule) -> float:
    weight, duration = max(1.0, float(data.weight.mean())), max(1.0, float(data.duration.mean()))
    if not term.is_time:
        return weight if term is Term.LATE_JOBS else weight * duration
    family = data.family[schedule.order]
    setups = data.setup_time[family[:-1], family[1:]]
    return float(setups[setups > 0].mean()) if setups.any() else duration
