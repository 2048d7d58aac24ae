"""The strong bounds for period costs: ever tighter Lagrangian paths, and ever wider subset DPs in between."""

from seqbound.bounds import _labels
from seqbound.bounds._period_cost import assignment, subsets
from seqbound.bounds._period_cost.guide import Guide
from seqbound.bounds._period_cost.lagrangian import NgRelaxation
from seqbound.bounds._work import Work, as_task, measured
from seqbound.problems import PeriodCost
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings, Task

# Past this many (job, job, period) triples, labelling is too slow for the multipliers to settle.
MOST_ARCS = 30_000_000
# Up to this many jobs, the subset DP is quicker than the import that the assignment needs.
FEW_JOBS = 20
# Without a schedule to aim at, a bound may grow without end.
MOST_ROUNDS = 200
# Each sweep is this much wider than the last.
WIDTH_GROWTH = 2
# Sweeps get about this much work for each unit that the rounds have had.
SWEEP_SHARE = 0.8
# The work between two yields of a sweep.
SWEEP_STEP = 300_000


def run(board: Board[PeriodCost], settings: Settings) -> Task:
    data, jobs = core(board.instance).data, len(board.instance)
    if jobs > FEW_JOBS:
        board.prove(assignment.bound(board.instance), assignment.NAME)
        yield
    if jobs**2 * len(data.capacity) <= MOST_ARCS:
        yield from as_task(_prove(board, settings.memory_limit // 2))


def _prove(board: Board[PeriodCost], memory: int) -> Work[None]:
    jobs, relaxation = len(board.instance), NgRelaxation(board, memory)
    widths, credit, last_work = _widths(jobs, memory), 0.0, 0
    for _ in range(MOST_ROUNDS):
        credit += SWEEP_SHARE * (yield from measured(relaxation.improve()))
        if board.is_settled or relaxation.has_stalled:
            break
        while relaxation.is_near_best and widths and credit >= WIDTH_GROWTH * last_work:
            last_work = yield from measured(_sweeps(board, relaxation, widths.pop(0)))
            credit -= last_work
    for width in widths:
        yield from _sweeps(board, relaxation, width)


def _widths(jobs: int, memory: int) -> list[int]:
    most = max(1, min(_labels.MOST_WIDTH, _labels.most_width(jobs, subsets.columns(jobs), memory)))
    steps = (_labels.FIRST_WIDTH * WIDTH_GROWTH**power for power in range(12))
    return [*(width for width in steps if 2 * width < most), most]


def _sweeps(board: Board[PeriodCost], relaxation: NgRelaxation, width: int) -> Work[None]:
    """One sweep for a schedule, and one for a proof if there are few enough jobs to hope for it."""

    def sweep(guide: Guide | None) -> Task:
        program = subsets.program(core(board.instance).data, relaxation.completion, width, guide)
        swept = yield from _labels.sweep(board, program, width)
        if guide is None:
            board.prove(swept.bound, _labels.NAME)

    if not board.is_settled and (guide := relaxation.guide):
        yield from (SWEEP_STEP for _ in sweep(guide))
    if not board.is_settled and len(board.instance) <= _labels.MOST_JOBS:
        yield from (SWEEP_STEP for _ in sweep(None))
