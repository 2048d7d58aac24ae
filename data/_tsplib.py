"""TSPLIB's asymmetric travelling salesman files, as instances whose only costs are changeovers.

Job k is city k. The tour starts at city 1, so its distances are the initial setup costs. The way back counts,
so job 1 comes last: nothing may follow it. The cost of a sequence is then the length of its tour.
"""

import re

import numpy as np

from seqbound.data._benchmark_formats import Line, whole_numbers
from seqbound.problems import InputError, Tardiness
from seqbound.problems._changeovers import MAX_TABLE_SIZE
from seqbound.problems._numbers import IntArray

_OPENING = re.compile(
    r"^\s*(TYPE\s*:\s*(A?TSP|SOP|HCP|CVRP|TOUR)\b|EDGE_WEIGHT_((TYPE|FORMAT)\s*:|SECTION\b))",
    re.M | re.I,
)
_SECTION = re.compile(r"(\w+_SECTION)\b\s*:?(.*)", re.I)
_MATRIX = "EDGE_WEIGHT_SECTION"
# Coordinates beside an explicit matrix serve only to draw it.
_IGNORED_SECTIONS = ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION")
_SUPPORTED = {
    "TYPE": ("ATSP", "TSP"),
    "EDGE_WEIGHT_TYPE": ("EXPLICIT",),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX",),
}


def is_tsplib(text: str) -> bool:
    return bool(_OPENING.search(text[:4000].replace("\r", "\n")))


def read_tsplib(text: str, name: str) -> Tardiness:
    header, sections = _parts(text)
    for key, supported in _SUPPORTED.items():
        number, value = header.get(key, (0, supported[0]))
        if value.upper() not in supported:
            raise InputError(f"line {number}: {key} must be {' or '.join(supported)}, found {value!r:.40}")
    for title in sections:
        if title not in (_MATRIX, *_IGNORED_SECTIONS):
            raise InputError(f"line {sections[title][0][0]}: {title:.40} is not supported")
    cities = _dimension(header)
    if _MATRIX not in sections:
        raise InputError(f"the {_MATRIX} is missing")
    rows = _distances(sections[_MATRIX], cities).tolist()
    setup_cost = {"initial": rows[0], "matrix": [[None] * cities, *rows[1:]]}
    return Tardiness([1] * cities, [cities] * cities, weight=[0] * cities, setup_cost=setup_cost, name=name)


def _parts(text: str) -> tuple[dict[str, Line], dict[str, list[Line]]]:
    """The header's values by keyword, and the lines of each section, from the rest of its title line on."""
    header: dict[str, Line] = {}
    sections: dict[str, list[Line]] = {}
    current: list[Line] | None = None
    for number, raw in enumerate(text.splitlines(), 1):
        line = raw.strip()
        if line.upper() == "EOF":
            break
        if line[:1].isalpha() and (title := _SECTION.fullmatch(line)):
            current = sections.setdefault(title[1].upper(), [])
            current.append((number, title[2]))
        elif line and current is not None:
            current.append((number, line))
        elif line:
            key, colon, value = line.partition(":")
            if not colon:
                raise InputError(f"line {number}: expected 'KEYWORD: value' or {_MATRIX}, found {line!r:.40}")
            header[key.strip().upper()] = number, value.strip()
    return header, sections


def _dimension(header: dict[str, Line]) -> int:
    if "DIMENSION" not in header:
        raise InputError("the DIMENSION line is missing")
    number, value = header["DIMENSION"]
    if not re.fullmatch(r"[0-9]{1,9}", value) or not 1 <= int(value) <= MAX_TABLE_SIZE:
        raise InputError(
            f"line {number}: DIMENSION must be from 1 to {MAX_TABLE_SIZE:,}, found {value!r:.40}"
        )
    return int(value)


def _distances(lines: list[Line], cities: int) -> IntArray:
    values = whole_numbers(lines)
    if len(values) != cities**2:
        fault = "truncated" if len(values) < cities**2 else "too long"
        raise InputError(
            f"line {lines[-1][0]}: the {_MATRIX} is {fault}: it has {len(values):,} numbers, "
            f"where {cities:,} cities have {cities**2:,}"
        )
    distances = np.array(values, np.int64).reshape(cities, cities)
    np.fill_diagonal(distances, 0)
    for origin, to in np.argwhere(distances < 0)[:1]:
        raise InputError(
            f"{_MATRIX}, from city {origin + 1} to city {to + 1}: {distances[origin, to]} is negative"
        )
    return distances
