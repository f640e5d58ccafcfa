"""Recorded numbers that come as arrays of any number of axes, from Python or from one of NumPy's files."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from math import nan, prod
from numbers import Rational
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lemmacheck.files.cells import nearest
from lemmacheck.files.columns import Column, Data, Gap, Printed
from lemmacheck.files.headings import Wanted
from lemmacheck.files.npy import UNNAMED, NumpyFile, check_count, check_numbers, numpy_file
from lemmacheck.files.rounding import FLOAT32_DIGITS, above, half_unit, half_units_in_digit, were_float32
from lemmacheck.language.errors import InputError

Arrays = Mapping[str, Any]

_BATCH = 2**16  # numbers that are spelled out together


def opened(source: Any) -> Path | Arrays:
    """The path of a log in text, or else arrays by name. A data frame will do for those."""
    if isinstance(source, Path):
        return numpy_file(source) or source
    if fields := getattr(getattr(source, "dtype", None), "names", None):
        return {name: source[name] for name in fields}
    is_lone = not hasattr(source, "keys") and not hasattr(source, "columns")
    return {UNNAMED: source} if is_lone else source


def keys(arrays: Arrays) -> tuple[str, ...]:
    return tuple(str(key).strip() for key in arrays)


def from_arrays(arrays: Arrays, names: Collection[str], aliases: Mapping[str, str] | None = None) -> Data:
    """A float stands for its shortest decimal, so that 0.1 is 1/10, and is trusted to the digits of its type."""
    source, own, written = title(arrays), list(arrays), keys(arrays)
    positions = Wanted(names, aliases or {}).positions(source, written)
    places = {k: source if written[k] == UNNAMED else f"{source}, `{written[k]}`" for k in positions.values()}
    if isinstance(arrays, NumpyFile):
        check_count(source, sum(prod(arrays.shape(own[k])) for k in places))
    found = {k: _as_array(place, arrays, own[k]) for k, place in places.items()}
    check_count(source, sum(array.size for array in found.values() if array.ndim > 1))
    return Data(source, written, {name: _column(places[k], found[k]) for name, k in positions.items()})


def shape(arrays: Arrays, key: Any) -> tuple[int, ...]:
    """Or none, if it cannot be read. The reason is given once it is needed."""
    try:
        return arrays.shape(key) if isinstance(arrays, NumpyFile) else _as_array("", arrays, key).shape
    except InputError:
        return ()


def title(arrays: Arrays) -> str:
    return str(arrays.path) if isinstance(arrays, NumpyFile) else "the data"


def _as_array(place: str, arrays: Arrays, key: str) -> NDArray[Any]:
    try:
        array: NDArray[Any] = np.atleast_1d(arrays[key])
    except InputError:
        raise
    except Exception as error:  # an `__array__` may raise anything, as a tensor on a GPU does
        if "inhomogeneous" in str(error):
            raise InputError(f"{place}: its rows differ in length\n    Give every step the same shape.") from None
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"{place}: is not an array of numbers: {cause}\n    Convert it to a NumPy array.") from None
    if array.ndim > 1 and array.dtype != object:
        check_numbers(place, array.dtype)
    return array


def _column(place: str, given: NDArray[Any]) -> Column:
    shape, masked = given.shape, np.asarray(np.ma.getmaskarray(given)).ravel()
    is_long_double = given.dtype.kind == "f" and given.itemsize > 8
    dtype = float if is_long_double and given.ndim > 1 else given.dtype.newbyteorder("=")
    with np.errstate(all="ignore"):
        array = np.array(given, dtype, order="C").ravel()
    digits = np.finfo(array.dtype).precision if array.dtype.kind == "f" else None
    if array.dtype == np.float64 and were_float32(array):
        digits = FLOAT32_DIGITS

    def cell(position: int) -> Printed | Gap:
        value = None if masked[position] else array[position]
        if (number := _number(value, digits)) is not None:
            return number
        at = ", ".join(map(str, np.unravel_index(position, shape)))
        cause = f"{place}, position {at}: `{str(value)[:40]}` is not a finite number"
        advice = "Give integers, floats or fractions." + " If the run diverged, cut it there." * bool(digits)
        return Gap(f"{cause}\n    {advice}", is_blank=value is None)

    if array.dtype.kind in "iu":
        zeros = np.zeros(len(array), np.int16)
        return Column(np.where(masked, nan, array), zeros.astype(float), masked, False, cell, zeros, axes=shape)
    if digits and array.itemsize <= 8:
        values = np.where(masked | ~np.isfinite(array), nan, _shortest(array))
        least = _least_rounding(values, np.finfo(np.float32 if digits == FLOAT32_DIGITS else array.dtype))

        def coarser(position: int) -> Printed | Gap:
            if isinstance(number := cell(position), Printed) and least[position] > 0:
                number.rounding = max(number.rounding, Fraction(least[position]))
            return number

        rounding = np.maximum(half_units_in_digit(values, digits), least)
        return Column(values, rounding, masked, True, coarser, axes=shape, are_shortest=True)
    cells = list(map(cell, range(len(array))))
    values = np.array([nan if isinstance(c, Gap) else nearest(c) for c in cells])
    rounding = np.array([0.0 if isinstance(c, Gap) else above(c.rounding) for c in cells])
    gaps = np.array([isinstance(c, Gap) and c.is_blank for c in cells], dtype=bool)
    return Column(values, rounding, gaps, bool(rounding.any()), cells.__getitem__, axes=shape)


def _shortest(array: NDArray[Any]) -> NDArray[np.float64]:
    if array.itemsize == 8 or not len(array):
        return array
    return np.concatenate([array[k : k + _BATCH].astype("S24").astype(float) for k in range(0, len(array), _BATCH)])


def _least_rounding(values: NDArray[np.float64], format: "np.finfo[Any]") -> NDArray[np.float64]:
    """A run that converges underflows, and then neither its digits nor its zeros can be trusted.

    Nor can float16's third digit, once the float has been rounded again to its shortest decimal.
    """
    sizes, tiny = abs(values), float(format.tiny)
    least = np.broadcast_to(0.0, values.shape)
    if ((sizes > 0) & (sizes < tiny**0.5)).any():
        least = np.where(sizes < tiny / float(format.eps), tiny, 0.0)
    return np.fmax(least, 2 * float(format.eps) * sizes) if format.bits == 16 else least


def _number(value: Any, digits: int | None) -> Printed | None:
    if isinstance(value, Rational):
        return Printed(int(value.numerator), int(value.denominator))
    if not (isinstance(value, float | np.floating) and np.isfinite(value)):
        return None
    number = Printed(decimal := Decimal(str(value)))
    if value:
        number.rounding = half_unit(decimal.adjusted() + 1 - (digits or np.finfo(type(value)).precision))
    return number
