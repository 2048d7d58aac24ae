"""Best improvement over a neighbourhood, in slices."""

from collections.abc import Generator

from seqbound.heuristics._papers.moves import Move, move_between
from seqbound.heuristics._papers.walk import SequenceWalk, bound_after, try_move
from seqbound.heuristics._papers.walker import Walker
from seqbound.runtime._jit import kernel


def improve(walker: Walker, neighbourhood: int, pairs: range, stop_at: float) -> Generator[None, None, bool]:
    """Make the best move among `pairs`, numbered source x jobs + target, if it lowers the cost.

    The scan is cut short once the walker has done `stop_at` evaluations.
    """
    least, chosen = walker.cost, Move(0, 0, 0, 0)
    for part in walker.slices(len(pairs)):
        if walker.evaluations >= stop_at:
            break
        first = pairs.start + part.start
        least, chosen, evaluations = _scan(walker.walk, neighbourhood, first, len(part), least, chosen)
        yield from walker.spend(evaluations)
    if least == walker.cost:
        return False
    yield from walker.move(chosen)
    return True


@kernel
def _scan(
    walk: SequenceWalk, neighbourhood: int, first: int, count: int, least: int, chosen: Move
) -> tuple[int, Move, int]:
    jobs, evaluations = len(walk.order), 0
    source, target = first // jobs, first % jobs
    for _ in range(count):
        move = move_between(neighbourhood, source, target, jobs)
        evaluations += move.low < move.high
        cost = try_move(walk, move, least - 1, bound_after(walk, move))
        if cost < least:
            least, chosen = cost, move
        source, target = (source, target + 1) if target + 1 < jobs else (source + 1, 0)
    return least, chosen, evaluations
