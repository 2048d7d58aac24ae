"""The strong bounds for period costs: ever tighter Lagrangian paths, each followed by a wider subset DP."""

from seqbound.bounds import _labels
from seqbound.bounds._period_cost import assignment, subsets
from seqbound.bounds._period_cost.lagrangian import NgRelaxation
from seqbound.problems import PeriodCost
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings, Task

# Past this many (job, job, period) triples, a pass is too slow for the multipliers to settle.
MOST_ARCS = 30_000_000
# Up to this many jobs, the subset DP is quicker than the import that the assignment needs.
FEW_JOBS = 20
# The longest cycle that each round rules out, after which the multipliers are tuned again.
CYCLES = (2, 3, 4, 5, 6, 8, 10, 12, 16, 20)


def run(board: Board[PeriodCost], settings: Settings) -> Task:
    data, jobs = core(board.instance).data, len(board.instance)
    if jobs > FEW_JOBS:
        board.prove(assignment.bound(board.instance), assignment.NAME)
        yield
    if jobs**2 * len(data.capacity) > MOST_ARCS:
        return
    relaxation = NgRelaxation(board, settings.memory_limit // 2)
    widths = _labels.widths(jobs, subsets.COLUMNS, settings.memory_limit // 2)

    def sweep() -> Task:
        completion = subsets.PathCompletion(
            multipliers=relaxation.multipliers, labels=relaxation.labels, rounding=relaxation.rounding
        )
        bound, _ = yield from _labels.sweep(board, subsets.program(data, completion), widths.pop(0))
        board.prove(bound, _labels.NAME)

    for round_, longest in enumerate((0, *CYCLES)):
        if longest and not relaxation.forbid_cycles(longest):
            continue
        if not (yield from relaxation.tune()) or board.is_settled:
            return
        if widths and widths[0] <= _labels.FIRST_WIDTH * 3**round_:
            yield from sweep()
    while widths and not board.is_settled:
        yield from sweep()
