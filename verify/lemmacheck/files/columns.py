"""The numbers that a program recorded, each with the rounding that it may have had."""

import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from lemmacheck.files.cells import SHAPE, Form, exact, fault, shapes
from lemmacheck.files.headings import Wanted, advice, as_name
from lemmacheck.files.logs import read_log
from lemmacheck.files.rounding import FLOAT32_DIGITS, FLOAT64_DIGITS, half_unit, half_units, were_float32
from lemmacheck.files.tables import Progress
from lemmacheck.language.errors import InputWarning

_FULL_DIGITS = range(FLOAT64_DIGITS + 1, 21)
_BATCH = 10_000  # cells, whose arrays stay in the cache


class Printed(Fraction):
    """A recorded number. The one that the program meant lies within `rounding` of it."""

    rounding = Fraction(0)


class Gap(NamedTuple):
    """A cell with no number. It is an error only if a claim needs it."""

    message: str
    is_blank: bool = False  # the row has no value here, rather than a bad one


@dataclass(frozen=True, eq=False)
class Column(Sequence[Printed | Gap]):
    """All rows at once in float64; `column[row]` works out one exactly.

    `values` are the nearest floats: NaN at a gap or a bad cell, and infinite for a number beyond float64. `rounding`
    bounds the distance from the printed number to the one that was meant. It is 0 for an exact cell, and leaves out
    the distance from the printed number to its float. `gaps` marks the rows that have no value: a blank, NA, null or
    a missing key, but not a NaN, an inf or a word.
    """

    values: NDArray[np.float64]
    rounding: NDArray[np.float64]
    gaps: NDArray[np.bool_]
    is_full_precision: bool  # the floats were recorded whole, so there are no more digits to ask for
    _cell: Callable[[int], Printed | Gap]
    places: NDArray[np.int16] | None = None  # if known, each number is a whole multiple of ten to this power
    texts: Sequence[str] | None = None  # as a log spells the cells
    axes: tuple[int, ...] = ()  # the lengths of an array's own, whose numbers stand here row after row
    are_shortest: bool = False  # each number is the shortest decimal of its float

    @property
    def shape(self) -> tuple[int, ...]:
        return self.axes or (len(self),)

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Printed | Gap]:
        return map(self._cell, range(len(self)))

    @overload
    def __getitem__(self, row: int) -> Printed | Gap: ...
    @overload
    def __getitem__(self, row: slice) -> tuple[Printed | Gap, ...]: ...
    def __getitem__(self, row: int | slice) -> Printed | Gap | tuple[Printed | Gap, ...]:
        rows = range(len(self))[row]
        return tuple(map(self._cell, rows)) if isinstance(rows, range) else self._cell(rows)


@dataclass(frozen=True)
class Data:
    name: str
    headings: tuple[str, ...]  # as they are written
    columns: Mapping[str, Column]  # by the names that were asked for
    lines: Sequence[int] | None = None  # of a log's rows; arrays have none, and may differ in length
    unit: str = "line"  # what `lines` counts, since a row of JSON need not be a line

    def place(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}" if self.lines else f"position {row}"

    def advice(self, name: str, taken: Collection[str] = ()) -> str:
        """For a name that has no column: two lines, the second indented. Names that are `taken` are not offered."""
        return advice(name, self.headings, taken)


class _Format(NamedTuple):
    """The most that any cell shows, since a program may drop trailing zeros from the others."""

    digits: int
    last_place: int


def headings(path: Path, names: Collection[str] = ()) -> tuple[str, ...]:
    """The headings alone, as a formula spells them. Any `names` help to tell the headings from a title."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they come when the rows are read
        written = read_log(path, Wanted(names), peek=True).headings
    return tuple(map(as_name, written))


def from_log(
    path: Path,
    names: Collection[str],
    aliases: Mapping[str, str] | None = None,
    progress: Progress | None = None,
) -> Data:
    """`aliases` gives names their headings, and so does a name in backticks. `progress` is told the share done."""
    report = progress or (lambda share: None)
    log = read_log(path, Wanted(names, aliases or {}), lambda share: report(share / 2))
    found = _shapes(log.columns, lambda share: report((1 + share) / 2))
    formats = {name: _format(shape) for name, shape in found.items()}
    # A constant such as 0.9 says nothing of how many digits the program prints, so the other columns are asked.
    common = _Format(
        max([0, *(f.digits for f in formats.values())]), min([0, *(f.last_place for f in formats.values())])
    )
    columns: dict[str, Column] = {}
    data = Data(str(path), log.headings, columns, log.lines, log.unit)
    for name, shape in found.items():
        columns[name] = _column(data, name, log.columns[name], shape, common if _is_constant(shape) else formats[name])
    report(1.0)
    return data


def _shapes(columns: Mapping[str, Sequence[str]], progress: Progress) -> dict[str, NDArray[np.void]]:
    found = {name: np.empty(len(cells), SHAPE) for name, cells in columns.items()}
    for done, (name, cells) in enumerate(columns.items()):
        for start in range(0, len(cells), _BATCH):
            found[name][start : start + _BATCH] = shapes(cells[start : start + _BATCH])
            progress((done + start / len(cells)) / len(columns))
    return found


def _format(shape: NDArray[np.void]) -> _Format:
    decimal = shape["form"] >= Form.WHOLE
    if not decimal.any():
        return _Format(0, 0)
    return _Format(max(1, int(shape["digits"].max())), int(shape["last"][decimal].min()))


def _is_constant(shape: NDArray[np.void]) -> bool:
    values = shape["value"][shape["form"] != Form.GAP]
    return len(values) >= min(2, len(shape)) and bool((values == values[0]).all())


def _column(data: Data, name: str, cells: Sequence[str], shape: NDArray[np.void], format: _Format) -> Column:
    """Fractions are exact, and so are integers in a column that has no decimals."""
    form, digits, last = shape["form"], shape["digits"], shape["last"]
    rounded = (form >= Form.WHOLE) & (form == Form.DECIMAL).any()
    is_single = digits.max(initial=0) >= FLOAT64_DIGITS and were_float32(shape["value"])
    is_full = is_single or format.digits in _FULL_DIGITS
    # The column may have a fixed number of places or of digits; the coarser of the two covers both.
    places = np.maximum(format.last_place, last + digits - format.digits)
    places = np.minimum(last, np.where(digits > 0, places, format.last_place))
    if is_full:
        trusted = FLOAT32_DIGITS if is_single else FLOAT64_DIGITS
        places = np.where(digits > 0, np.maximum(places, last + digits - trusted), places)

    def cell(row: int) -> Printed | Gap:
        text = cells[row].strip()
        if form[row] <= Form.BAD and (found := fault(text, f"`{name.strip('`')}`")):
            return Gap(f"{data.name}, {data.place(row)}: {found[0]}\n    {found[1]}", bool(form[row] == Form.GAP))
        number = Printed(exact(text))
        if rounded[row]:
            number.rounding = half_unit(int(places[row]))
        return number

    known = None if (form == Form.FRACTION).any() else last.copy()
    return Column(shape["value"].copy(), half_units(places, rounded), form == Form.GAP, is_full, cell, known, cells)
