"""SA-Tabu: Lin and Ying (2008), section 3. An iteration is one evaluated move."""

from collections.abc import Iterator, Mapping
from typing import Any

from seqbound.heuristics._papers.annealing import Rule, anneal, constant
from seqbound.heuristics._papers.tabu_list import new_tabu_list
from seqbound.heuristics._papers.walker import Walker
from seqbound.problems._core import core
from seqbound.problems._errors import InputError
from seqbound.runtime._board import Board, Settings, Task


def run(board: Board[Any], settings: Settings) -> Task:
    given = settings.parameters
    for low, high in (("min_tenure", "max_tenure"), ("final_temperature", "temperature")):
        if given[low] > given[high]:
            raise InputError(f"parameter {low}: {given[low]:g} is more than {high}, which is {given[high]:g}")
    with Walker(board, settings) as walker:
        left = walker.budget(given["evaluations"])
        while True:
            yield from walker.load(walker.start("random"))
            tabu = new_tabu_list(given["max_tenure"])
            for temperature in _temperatures(given):
                rule = Rule(
                    tenure=int(walker.generator.integers(given["min_tenure"], given["max_tenure"] + 1))
                )
                moves = min(left, given["moves_per_job"] * walker.jobs)
                yield from anneal(
                    walker, moves, constant(temperature * core(board.instance).cost_scale), rule, tabu
                )
                if (left := left - moves) == 0:
                    return
            if walker.has_own_budget:
                return


def _temperatures(given: Mapping[str, Any]) -> Iterator[float]:
    temperature = given["temperature"]
    while temperature >= given["final_temperature"]:
        yield temperature
        temperature *= given["cooling"]
