"""Exact numbers: users' decimals and fractions become integers over one denominator."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqbound.problems._errors import InputError

IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Number = int | float
Values = Sequence[Any] | NDArray[Any]
Place = Callable[[int], str]

# Every scaled value and objective stays below this, so a double holds it exactly and int64 has room to spare.
LARGEST = 2**53
TOO_LARGE = "use larger units or fewer decimals"
_FRACTION = re.compile(r"-?\d{1,18}/0*[1-9]\d{0,17}")


class Exact(NamedTuple):
    """The values `numerators / denominator`. `absent` marks those given as None, which hold 0."""

    numerators: IntArray
    denominator: int
    absent: BoolArray

    def scaled(self, scale: int, what: str) -> IntArray:
        """The values times `scale`, a multiple of the denominator."""
        factor = scale // self.denominator
        if max(1, int(np.abs(self.numerators).max(initial=0))) * factor >= LARGEST:
            raise InputError(f"{what}: the values would overflow in steps of 1/{scale}; {TOO_LARGE}")
        return self.numerators if factor == 1 else self.numerators * factor


def total(values: np.ndarray) -> int:
    """A sum that cannot overflow."""
    return sum(values.tolist())


def common_scale(*columns: Exact) -> int:
    return math.lcm(*(column.denominator for column in columns))


def exact(values: Values, place: Place, *, signed: bool = False, optional: bool = False) -> Exact:
    """Read a flat list of numbers. `place(k)` names value k in an error."""
    absent = np.zeros(len(values), np.bool_)
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        # Through text, a float32 0.1 stays 0.1.
        items: Any = values.astype(str).astype(float) if values.dtype in (np.float16, np.float32) else values
        is_plain = True
    else:
        items = list(values)
        kinds = set(map(type, items))
        if optional and type(None) in kinds:
            absent = np.array([item is None for item in items])
            items = [0 if item is None else item for item in items]
            kinds.discard(type(None))
        is_plain = kinds <= {int, float}
    numerators, denominator = (_short_decimals(items) if is_plain else None) or _fractions(items, place)
    if not signed and (numerators < 0).any():
        first = int(np.argmax(numerators < 0))
        raise InputError(f"{place(first)}: {plain(int(numerators[first]), denominator)} is negative")
    return Exact(numerators, denominator, absent)


def _short_decimals(items: Values) -> tuple[IntArray, int] | None:
    """The fast path, for tables of millions of values with at most nine decimals."""
    try:
        floats = np.asarray(items, np.float64)
    except OverflowError:
        return None
    largest = np.abs(floats).max(initial=0)
    for scale in (10**digits for digits in range(10)):
        if not largest < 1e15 / scale:
            break
        rounded = np.rint(floats * scale)
        if (rounded / scale == floats).all():
            numerators = rounded.astype(np.int64)
            shared = math.gcd(scale, int(np.gcd.reduce(numerators))) if scale > 1 else 1
            return numerators // shared, scale // shared
    return None


def _fractions(items: Values, place: Place) -> tuple[IntArray, int]:
    fractions = []
    denominator = 1
    for index, item in enumerate(items):
        try:
            value = to_fraction(item)
        except InputError as error:
            raise InputError(f"{place(index)}: {error}") from None
        denominator = math.lcm(denominator, value.denominator)
        if denominator >= LARGEST:
            raise InputError(f"{place(index)}: {item} has too many decimals and would overflow; round it")
        fractions.append(value)
    numerators = [value.numerator * (denominator // value.denominator) for value in fractions]
    if max(map(abs, numerators), default=0) >= LARGEST:
        finest = max(range(len(items)), key=lambda index: fractions[index].denominator)
        raise InputError(
            f"{place(finest)}: {items[finest]} has too many decimals and would overflow; round it"
        )
    return np.array(numerators, np.int64), denominator


def to_fraction(value: object) -> Fraction:
    """A number as written: the float 0.1 is one tenth. Text such as "1/3" is a fraction."""
    if isinstance(value, str) and _FRACTION.fullmatch(value):
        value = Fraction(value)
    elif isinstance(value, float | np.floating):
        value = Decimal(str(value))
    elif isinstance(value, np.integer):
        value = int(value)
    if value is None:
        raise InputError("a number is missing")
    if isinstance(value, bool) or not isinstance(value, int | Decimal | Fraction):
        raise InputError(f"{value!r:.40} is not a number")
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise InputError(f"{value} is not a finite number")
        if value and value.adjusted() < -30:
            raise InputError(f"{value} has too many decimals and would overflow; round it")
    if not -LARGEST < value < LARGEST:
        raise InputError(f"{Decimal(int(value)) if isinstance(value, Fraction) else Decimal(value):.3e} "
                         f"is too large and would overflow; {TOO_LARGE}")  # fmt: skip
    return Fraction(value)


def plain(scaled: int, scale: int) -> Number:
    """A scaled integer in the user's units: an int where it is whole, else the nearest float."""
    return scaled // scale if scaled % scale == 0 else scaled / scale


def lossless(scaled: int, scale: int) -> Number | str:
    """Like `plain`, but text such as "1/3" where no float reads back as the same value."""
    value = plain(scaled, scale)
    if isinstance(value, int) or Fraction(repr(value)) == Fraction(scaled, scale):
        return value
    return str(Fraction(scaled, scale))
