"""How far a recorded number may lie from the one that was meant."""

from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import inf, nextafter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lemmacheck.files.cells import nearest

FLOAT64_DIGITS = 15  # those that it always gets right, of the 17 to 19 with which it is printed in full
FLOAT32_DIGITS = 6

_PLACES = range(-325, 311)  # beyond these, half a unit is 0 or infinite in float64


def were_float32(values: NDArray[np.float64]) -> bool:
    """All are float32 numbers, and some are long and no simple binary fraction, which chance does not explain."""
    values = values[np.isfinite(values)]
    with np.errstate(all="ignore"):
        if (values.astype(np.float32) != values).any():
            return False
    intricate = values[np.frexp(values)[0] * 2**12 % 1 != 0][:100].tolist()
    return any(len(Decimal(str(value)).normalize().as_tuple().digits) >= FLOAT64_DIGITS for value in intricate)


@cache
def half_unit(place: int) -> Fraction:
    return Fraction(10) ** place / 2


def half_units(places: NDArray[np.integer[Any]], rounded: NDArray[np.bool_]) -> NDArray[np.float64]:
    return np.where(rounded, _half_unit_floats().take(places - _PLACES.start, mode="clip"), 0.0)


def half_units_in_digit(values: NDArray[np.float64], digit: int) -> NDArray[np.float64]:
    """Zero has no digits, and is exact."""
    places = _PLACES.start + np.searchsorted([float(f"1e{k}") for k in _PLACES], abs(values), side="right")
    return half_units(places - digit, abs(values) > 0)


def above(number: Fraction) -> float:
    return value if (value := nearest(number)) >= number else nextafter(value, inf)


@cache
def _half_unit_floats() -> NDArray[np.float64]:
    return np.array([above(half_unit(place)) for place in _PLACES])
