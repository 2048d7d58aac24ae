"""Exports a model. An arc-time model that is too large is first reduced, with a search for its cutoff."""

import logging
import math
import os
from typing import Literal

from seqbound.hybrid._refutation import find_rival
from seqbound.models._catalog import MAX_NONZEROS, can_reduce, find
from seqbound.models._solving.export import export as write_model
from seqbound.problems import Instance
from seqbound.problems._core import core
from seqbound.runtime._board import Board
from seqbound.runtime._waiting import result_of


def export(
    instance: Instance, path: str | os.PathLike[str], model: str | None, file_format: Literal["lp", "mps"]
) -> None:
    formulation, cutoff = find(instance, model), None
    if can_reduce(formulation, instance) and formulation.size(instance) > MAX_NONZEROS:
        known = result_of(find_rival(Board(instance), seed=0, seconds=math.inf))
        cutoff = None if known is None else core(instance).plain_cost(known.cost)
    write_model(instance, path, model, file_format, cutoff)
    if cutoff is not None:
        logging.getLogger("seqbound").warning(
            f"The whole model is too large, so it has only the arcs that survive the cutoff {cutoff}. "
            "Its optimum is at most the instance's, but with constraints of your own it proves nothing."
        )
