"""Units of quantity, so that tonnes are not divided by a rate in kilograms."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from seqbound.data._tables.grid import CellColumn
from seqbound.data._tables.headers import Header, words_of
from seqbound.problems._errors import InputError

_THOUSANDTH = Fraction(1, 1000)
# By kind: the spellings of each unit, and its size. A ton differs by country, so it converts to nothing.
_SIZES: dict[str, dict[str, Fraction | int]] = {
    "mass": {
        "g gram grams": _THOUSANDTH,
        "kg kgs kilo kilos kilogram kilograms": 1,
        "t mt tonne tonnes": 1000,
        "lb lbs pound pounds": Fraction("0.45359237"),
    },
    "volume": {"ml": _THOUSANDTH, "l litre litres liter liters": 1, "hl": 100, "m3": 1000},
    "length": {
        "mm": _THOUSANDTH,
        "cm": Fraction(1, 100),
        "m metre metres meter meters": 1,
        "km": 1000,
        "ft feet": Fraction("0.3048"),
    },
    "count": {"pc pcs piece pieces ea each part parts stk": 1, "dozen doz": 12},
    "tons": {"ton tons": 1},
    "area": {"m2 sqm": 1},
    "gallons": {"gal gallon gallons": 1},
    "boxes": {"box boxes": 1},
    "cases": {"case cases": 1},
    "pallets": {"pallet pallets": 1},
    "rolls": {"roll rolls": 1},
}
_UNITS = {
    word: (kind, size)
    for kind, sizes in _SIZES.items()
    for spellings, size in sizes.items()
    for word in spellings.split()
}


class _Measure(NamedTuple):
    """Such as 100 kg. The unit is "" where none is known."""

    times: int
    unit: str

    def __str__(self) -> str:
        return f"{self.times:,} " * (self.times > 1) + (self.unit or "units")


def factors(quantity: CellColumn, header: Header, units: CellColumn | None, pace: Header) -> list[Fraction]:
    """For each job, its unit of quantity in that of `pace`, the header of a rate or a cycle time."""
    per, usual = _measure((*pace.remarks, *pace.words.split())), _measure(header.remarks)
    cells = units.cells if units else [""] * len(quantity.cells)
    found = {}
    for job, cell in enumerate(cells):
        if cell not in found:
            own = usual if cell == "" else _measure(words_of(cell))
            if (factor := _ratio(own, per)) is None:
                raise InputError(
                    f"{quantity.place(job)}: is in {own}, but the rate counts {per}; put both in one unit"
                )
            if factor != 1:
                quantity.say(f"{quantity.title}: {own} converted to {per}")
            found[cell] = factor
    return [found[cell] for cell in cells]


def _measure(words: Sequence[str]) -> _Measure:
    times = int("".join(word for word in words if word.isdecimal())[:12] or 1)
    return _Measure(times or 1, next((word for word in words if word in _UNITS), ""))


def _ratio(own: _Measure, per: _Measure) -> Fraction | None:
    """None if the two cannot be compared. A unit that only one of them names holds for both."""
    if not (own.unit and per.unit):
        return Fraction(own.times, per.times)
    (kind, size), (other_kind, other_size) = _UNITS[own.unit], _UNITS[per.unit]
    return Fraction(own.times * size, per.times * other_size) if kind == other_kind else None
