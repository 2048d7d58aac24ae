"""The flow shop's strong bounds: the Lagrangian, then the subset DP, which prunes with its multipliers."""

from seqbound.bounds import _labels
from seqbound.bounds._flow_shop import subsets
from seqbound.bounds._flow_shop.lagrangian import CapacityRelaxation
from seqbound.problems import FlowShop
from seqbound.problems._core import core
from seqbound.runtime._board import Board, Settings, Task


def run(board: Board[FlowShop], settings: Settings) -> Task:
    data = core(board.instance).data
    widths = _labels.widths(len(board.instance), subsets.FREE + data.machines, settings.memory_limit)
    dual = yield from CapacityRelaxation(board, keeps_tables=bool(widths)).solve()
    for width in widths:
        if board.is_settled:
            return
        program = subsets.program(data, dual.multipliers, dual.routes.onward)
        board.prove((yield from _labels.sweep(board, program, width)).bound, _labels.NAME)
