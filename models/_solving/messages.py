"""What a run tells the worker that solves one of our models, and what it hears back. Units are scaled."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from seqbound.models._network import ReducedNetwork
from seqbound.models._solving.choice import Choice
from seqbound.problems import Instance
from seqbound.problems._core import Schedule


@dataclass(frozen=True)
class ModelRun:
    instance: Instance
    choice: Choice
    start: Schedule | None = None
    # When to stop, by time.time().
    deadline: float = math.inf
    threads: int = 1
    seed: int = 0
    # What a reduced model is built on.
    network: ReducedNetwork | None = None


class Found(NamedTuple):
    order: list[int]
    assignment: list[int] | None = None
    # Whether it comes from a relaxation, and so need not be feasible.
    is_relaxed: bool = False


class Claimed(NamedTuple):
    """The solver's word that no schedule costs less. Past the worst cost, it says that there is none."""

    bound: int


Finding = Found | Claimed
