"""The bounds on a second goal of tardiness, cheapest first."""

from fractions import Fraction

import numpy as np

from seqbound.bounds._ties import combined, families, labels
from seqbound.problems._core import core
from seqbound.problems._numbers import total
from seqbound.problems._tardiness import Tardiness, TardinessData
from seqbound.problems._terms import Term
from seqbound.runtime._board import Settings, Task
from seqbound.runtime._tie_board import TieBoard

# Up to this many jobs, the labels settle the goal in a moment, and no search is needed.
FEW_JOBS = 7
# The jobs and the labels at which the program gives up: in a brief run, and in a thorough one.
BRIEF_JOBS, BRIEF_LABELS = 14, 3_000
MOST_JOBS, MOST_LABELS = 30, 300_000


def run(ties: TieBoard[Tardiness], settings: Settings, *, is_brief: bool) -> Task:
    data, jobs = core(ties.instance).data, len(ties.instance)
    ties.prove(simple_bound(data, ties.term))
    if ties.term is Term.TARDINESS and not data.setup_cost.any():
        ties.prove(ties.board.lower)
    # The makespan is at least the durations and the setups.
    offset = {Term.SETUP_TIME: 0, Term.MAKESPAN: total(data.duration)}.get(ties.term)
    if offset is not None:
        for bound in families.bounds(data):
            ties.prove(offset + bound)
            yield
    if jobs <= BRIEF_JOBS:
        yield from labels.solve(ties, MOST_LABELS if jobs <= FEW_JOBS else BRIEF_LABELS)
    if is_brief or ties.is_settled:
        return
    if offset is not None:
        yield from combined.run(ties, settings, offset)
    if jobs <= MOST_JOBS and not ties.is_settled:
        yield from labels.solve(ties, min(MOST_LABELS, settings.memory_limit // labels.BYTES_PER_LABEL))


def simple_bound(data: TardinessData, term: Term) -> int:
    """A bound that leaves the setups out."""
    alone = data.release + data.duration
    match term:
        case Term.SETUP_TIME:
            return 0
        case Term.MAKESPAN:
            latest_first = np.argsort(-data.release, kind="stable")
            return int((data.release[latest_first] + data.duration[latest_first].cumsum()).max())
        case Term.COMPLETION:
            # Smith's rule is optimal without releases.
            order = _by_ratio(data)
            return max(total(data.weight * alone), total(data.weight[order] * data.duration[order].cumsum()))
        case Term.LATE_JOBS:
            return total(data.weight[alone > data.due])
        case Term.TARDINESS:
            return total(data.weight * np.maximum(0, alone - data.due))


def _by_ratio(data: TardinessData) -> list[int]:
    """The jobs with weight, by duration over weight. Floats sort them roughly, and fractions exactly."""
    jobs = np.flatnonzero(data.weight)
    nearly = jobs[np.argsort(data.duration[jobs] / data.weight[jobs])].tolist()
    return sorted(nearly, key=lambda job: Fraction(data.duration.item(job), data.weight.item(job)))
