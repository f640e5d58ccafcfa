"""The numbers that a program recorded, from a log or from arrays, each with the rounding that it may have had."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from numbers import Rational
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lemmacheck.files.tables import Log, read_log
from lemmacheck.language.errors import InputError
from lemmacheck.language.spelling import plain_name

_FLOAT64_DIGITS = 15  # those that it always gets right, of the 17 to 19 with which it is printed in full


class Printed(Fraction):
    """A recorded number. The one that the program meant lies within `rounding` of it."""

    rounding = Fraction(0)


class Gap(NamedTuple):
    """A cell with no number. It is an error only if a claim needs it."""

    message: str
    is_blank: bool = False


Column = tuple[Printed | Gap, ...]


@dataclass(frozen=True)
class Data:
    name: str
    headings: tuple[str, ...]
    columns: Mapping[str, Column]
    lines: tuple[int, ...] | None = None  # of a log's rows; arrays have none, and may differ in length

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"position {row}"


class _Format(NamedTuple):
    """The most that any cell shows, since a program may drop trailing zeros from the others."""

    digits: int
    last_place: int


def from_log(path: Path, names: Collection[str]) -> Data:
    log = read_log(path, names)
    cells = {name: list(_cells(log, name)) for name in log.columns}
    formats = {name: _format(column) for name, column in cells.items()}
    # A constant such as 0.9 says nothing of how many digits the program prints, so the other columns are asked.
    common = _Format(
        max([0, *(f.digits for f in formats.values())]), min([0, *(f.last_place for f in formats.values())])
    )
    columns = {
        name: _column(column, common if len(set(log.columns[name])) == 1 else formats[name], log.columns[name])
        for name, column in cells.items()
    }
    return Data(str(path), log.headings, columns, log.lines)


def from_arrays(arrays: Mapping[str, Any], names: Collection[str]) -> Data:
    """A float stands for its shortest decimal, so that 0.1 is 1/10, and is trusted to the digits of its type."""
    keys = {plain_name(str(key)): key for key in arrays}
    if len(keys) < len(list(arrays)):
        raise InputError("the data: one name is given twice\n    η and eta are the same name.")
    return Data("the data", tuple(keys), {name: _array(name, arrays[keys[name]]) for name in keys if name in names})


def _cells(log: Log, name: str) -> Iterable[Decimal | Fraction | Gap]:
    for line, cell in zip(log.lines, log.columns[name], strict=True):
        try:
            text = log.sheet.number(line, f"`{name}`", cell)
        except InputError as error:
            yield Gap(str(error), is_blank=not cell)
        else:
            yield Fraction(text) if "/" in text else Decimal(text)


def _format(column: Iterable[Decimal | Fraction | Gap]) -> _Format:
    shapes = {(len(cell.as_tuple().digits), _last_place(cell)) for cell in column if isinstance(cell, Decimal)}
    return _Format(max((digits for digits, _ in shapes), default=0), min((last for _, last in shapes), default=0))


def _column(cells: Iterable[Decimal | Fraction | Gap], format: _Format, written: Iterable[str]) -> Column:
    """Fractions are exact, and so are integers in a column that has no decimals."""
    is_whole = all("/" in cell or not cell.strip("+-−0123456789") for cell in written)

    def printed(cell: Decimal | Fraction) -> Printed:
        if is_whole or isinstance(cell, Fraction):
            return Printed(cell)
        # The column may have a fixed number of places or of digits; the coarser of the two covers both.
        last = max(format.last_place, cell.adjusted() + 1 - format.digits) if cell else format.last_place
        last = min(last, _last_place(cell))
        is_full_float = cell and _FLOAT64_DIGITS < format.digits <= 20
        return _rounded(cell, max(last, cell.adjusted() + 1 - _FLOAT64_DIGITS) if is_full_float else last)

    return tuple(cell if isinstance(cell, Gap) else printed(cell) for cell in cells)


def _array(name: str, given: Any) -> Column:
    try:
        values = np.atleast_1d(given)
    except ValueError:
        values = np.empty((0, 0))
    if values.ndim != 1:
        raise InputError(f"the data, `{name}`: should be one number, or a flat list of them")
    return tuple(_element(name, position, value) for position, value in enumerate(values))


def _element(name: str, position: int, value: Any) -> Printed | Gap:
    if isinstance(value, Rational):
        return Printed(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating) and np.isfinite(value):
        decimal = Decimal(str(value))
        return _rounded(decimal, decimal.adjusted() + 1 - np.finfo(type(value)).precision) if value else Printed(0)
    advice = "Give integers, floats or fractions."
    return Gap(f"the data, `{name}`, position {position}: `{str(value)[:40]}` is not a finite number\n    {advice}")


def _last_place(cell: Decimal) -> int:
    return int(cell.as_tuple().exponent)


def _rounded(cell: Decimal, last_place: int) -> Printed:
    number = Printed(cell)
    number.rounding = _half_unit(last_place)
    return number


@cache
def _half_unit(place: int) -> Fraction:
    return Fraction(10) ** place / 2
