"""SA-Tabu: Lin and Ying (2008), section 3. An iteration is one evaluated move.

Annealing from a random sequence, with T := cooling x T after a fixed number of moves. The Metropolis rule
judges only moves that the tabu list admits. The tenure is drawn anew at each temperature.
"""

from collections.abc import Iterator, Mapping

from seqbound.heuristics._papers.annealing import AnnealingRule, anneal, constant
from seqbound.heuristics._papers.tabu_list import new_tabu_list
from seqbound.heuristics._papers.walker import Walker
from seqbound.problems._core import core
from seqbound.problems._errors import InputError
from seqbound.problems._instance import Instance
from seqbound.runtime._board import Board, Settings, Task


def run(board: Board[Instance], settings: Settings) -> Task:
    given, cost_scale = settings.parameters, core(board.instance).cost_scale
    for low, high in (("min_tenure", "max_tenure"), ("final_temperature", "temperature")):
        if given[low] > given[high]:
            raise InputError(f"parameter {low}: {given[low]:g} is more than {high}, which is {given[high]:g}")
    with Walker(board, settings) as walker:
        left = walker.budget(given["evaluations"])
        while True:
            yield from walker.load(walker.start("random"))
            tabu = new_tabu_list(given["max_tenure"])
            for temperature in _temperatures(given):
                rule = AnnealingRule(
                    tenure=int(walker.generator.integers(given["min_tenure"], given["max_tenure"] + 1))
                )
                moves = min(left, given["moves_per_job"] * walker.jobs)
                yield from anneal(walker, moves, constant(temperature * cost_scale), rule, tabu)
                if (left := left - moves) == 0:
                    return
            if walker.has_own_budget:
                return


def _temperatures(given: Mapping[str, float]) -> Iterator[float]:
    temperature = given["temperature"]
    while temperature >= given["final_temperature"]:
        yield temperature
        temperature *= given["cooling"]
