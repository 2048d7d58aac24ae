"""The strong bounds for job families. All work goes to the span of earliness with the weakest bound."""

from collections.abc import Generator, Iterator
from itertools import islice

from seqbound.bounds import _labels
from seqbound.bounds._family_earliness import batching, subsets
from seqbound.bounds._family_earliness.targets import Span, Targets
from seqbound.problems import FamilyEarliness
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings, Task

MOST_SPLITS = 200
# A span is split while it is wider than this share of its gap.
WIDEST = 0.5


def run(board: Board[FamilyEarliness], settings: Settings) -> Task:
    targets = Targets(core(board.instance).data)
    for _ in islice(targets.refine(), MOST_SPLITS):
        board.prove(targets.weakest.bound, "combinatorial")
        yield
    prover = _Prover(board, targets, settings.memory_limit)
    while not board.is_settled:
        source = yield from prover.strengthen(targets.take_weakest())
        if source is None:
            return
        board.prove(targets.weakest.bound, source)
        yield


class _Prover:
    def __init__(self, board: Board[FamilyEarliness], targets: Targets, memory_limit: int) -> None:
        self._board, self._targets, self._data = board, targets, targets.data
        self._widths = _labels.widths(len(board.instance), subsets.COLUMNS, memory_limit)
        self._state_budget = batching.StateBudget(memory_limit)
        # By the highest earliness of their spans.
        self._makespans: dict[int, Iterator[int]] = {}
        self._splits = 0

    def strengthen(self, span: Span) -> Generator[None, None, str | None]:
        """Put a span back after one step of work. Returns the step's name, or None if no step is left."""
        targets, gap = self._targets, self._board.upper - span.bound
        if gap <= 0:
            targets.keep(span)
        elif span.high - span.low > 2 * gap and self._splits < MOST_SPLITS:
            self._split(span)
        elif (makespan := next(self._batching(span), None)) is not None:
            targets.keep(span)
            targets.lengthen(span.high, makespan)
        elif span.high - span.low > (WIDEST * gap if self._widths else 0) and self._splits < MOST_SPLITS:
            self._split(span)
        elif span.sweeps < len(self._widths):
            program = subsets.program(self._data, targets.setups, span)
            bound, _ = yield from _labels.sweep(self._board, program, self._widths[span.sweeps])
            targets.keep(span._replace(bound=max(span.bound, bound), sweeps=span.sweeps + 1))
            return _labels.NAME
        else:
            return None
        return batching.NAME

    def _split(self, span: Span) -> None:
        self._splits += 1
        self._targets.split(span)

    def _batching(self, span: Span) -> Iterator[int]:
        if span.high not in self._makespans:
            limit = -((span.low - self._board.upper) // self._data.makespan_weight)
            makespans = batching.least_makespans(self._targets, span.high, limit, self._state_budget)
            # On few jobs the subset DP is the quicker way.
            self._makespans[span.high] = islice(makespans, 1 + len(self._data.due) ** 2 // 100)
        return self._makespans[span.high]
