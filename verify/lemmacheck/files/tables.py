"""Tables of numbers: the payoffs of a game, and the columns of a log. What is ambiguous is refused or remarked on."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import inf
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lemmacheck.files.labels import layout
from lemmacheck.files.sheets import JOINT, Row, Sheet, is_number, is_word, plain_number, read_sheet, shown
from lemmacheck.language.spelling import plain_name

_PLAIN = b"0123456789+-.eE" + JOINT.encode()
_LONG_EXPONENT = re.compile(r"e[+-]?\d{3}")
_LEADING_ZERO = re.compile(rf"{JOINT}(0\d[^{JOINT}]*)")
_HEADER_WITHIN = 1_000  # rows


@dataclass(frozen=True)
class Game:
    """The row player's payoffs. `floats` is ready at once; the exact `payoffs` are worked out when first asked for."""

    floats: NDArray[np.float64] = field(compare=False)
    row_labels: tuple[str, ...] | None
    column_labels: tuple[str, ...] | None
    _written: tuple[str, ...] = field(repr=False)

    @cached_property
    def payoffs(self) -> tuple[tuple[Fraction, ...], ...]:
        return tuple(tuple(map(Fraction, row.split(JOINT))) for row in self._written)


def read_game(path: Path) -> Game:
    sheet = read_sheet(path)
    rows, row_labels, column_labels = layout(sheet)
    sheet.check_decimal_marks(rows)
    written, floats = zip(*(_payoffs(sheet, row, 1 + bool(row_labels)) for row in rows), strict=True)
    matrix = np.array(floats)
    matrix.flags.writeable = False
    return Game(matrix, row_labels, column_labels, written)


def _payoffs(sheet: Sheet, row: Row, first_column: int) -> tuple[str, NDArray[np.float64]]:
    if sheet.delimiter == "," and (split := _LEADING_ZERO.search(row.text)):
        advice = "Write numbers with a decimal point, no leading zero, and nothing between thousands."
        raise sheet.error(row.line, f"{shown(split[1])} looks like the end of a number with a comma in it", advice)
    text = plain_number(row.text)
    if (floats := _plain_floats(text)) is not None:
        return text, floats
    cells = [sheet.number(row.line, str(column), cell) for column, cell in enumerate(row.cells, first_column)]
    return JOINT.join(cells), np.array([_nearest(sheet, row.line, cell) for cell in cells])


def _plain_floats(text: str) -> NDArray[np.float64] | None:
    """A whole row at once, if it has only decimals of ordinary size. `float` alone would also take 1_0 and nan."""
    if text.encode().translate(None, _PLAIN) or _LONG_EXPONENT.search(text.lower()):
        return None
    cells = text.split(JOINT)
    try:
        return np.array(cells, dtype=float) if max(map(len, cells)) < 100 else None
    except ValueError:
        return None


def _nearest(sheet: Sheet, line: int, cell: str) -> float:
    exact = Fraction(cell)
    try:
        nearest = float(exact)
    except OverflowError:
        nearest = inf
    if exact and abs(nearest) in (0, inf):
        raise sheet.error(line, f"{shown(cell)} is beyond the range of float64", "Multiply all payoffs by one factor.")
    return nearest


@dataclass(frozen=True)
class Log:
    """The cells under the headings that were asked for. Other columns may hold anything."""

    sheet: Sheet
    headings: tuple[str, ...]
    lines: tuple[int, ...]
    columns: Mapping[str, tuple[str, ...]]


def read_log(path: Path, names: Collection[str]) -> Log:
    """The columns that have one of these names. `η`, `eta` and `eta[t]` are the same heading."""

    def found(row: Row) -> int:
        return len(set(map(_heading, row.cells)).intersection(names))

    sheet = read_sheet(path, fit=lambda rows: max(map(found, rows), default=0))
    header = _header(sheet, [(found(row), row) for row in sheet.rows[:_HEADER_WITHIN]])
    body = [row for row in sheet.rows if row.line > header.line and not row.is_comment]
    if not body:
        raise sheet.error(header.line, "there are no rows under these headings", "A log has one row for each step.")
    headings = tuple(map(_heading, header.cells))
    cells = [_cells(sheet, header, row) for row in body]
    columns = {name: tuple(row[k] for row in cells) for k, name in enumerate(headings) if name in names}
    for name in columns:
        if headings.count(name) > 1:
            raise sheet.error(header.line, f"two columns are named `{name}`", "Rename one of them.")
    lines = tuple(row.line for row in body)
    sheet.check_decimal_marks([Row(line, JOINT.join(row)) for line, *row in zip(lines, *columns.values(), strict=True)])
    return Log(sheet, headings, lines, columns)


def _heading(cell: str) -> str:
    return plain_name(re.sub(r"\[\w\]$", "", cell))


def _header(sheet: Sheet, candidates: Sequence[tuple[int, Row]]) -> Row:
    """The row that has most of the names. Failing that, the last one of words, for the message on what is missing."""
    worded = [(found, row) for found, row in candidates if not any(map(is_number, row.cells)) or found > 1]
    most, header = max(worded, key=lambda pair: (pair[0], not pair[1].is_comment, pair[1].width), default=(0, None))
    header = header if most else next((row for found, row in candidates if found), header)
    if header is None or not any(map(is_word, header.cells)):
        raise sheet.error(sheet.rows[0].line, "the columns have no names", "Add a first line with a name for each.")
    for row in sheet.rows:
        if row.line < header.line and not row.is_comment and row.width == header.width and is_number(row.first):
            raise sheet.error(row.line, f"numbers stand above the headings in line {header.line}", "Move them below.")
    return header


def _cells(sheet: Sheet, header: Row, row: Row) -> list[str]:
    if row.text == header.text:
        raise sheet.error(row.line, "the headings come again, as if a second run began", "Give each run its own file.")
    if not row.width <= header.width <= row.width + row.blanks:
        cause = f"{row.width} cell(s) from {shown(row.first)} on, but line {header.line} has {header.width} heading(s)"
        advice = "Give each row a cell for each heading. Start a line of text with #."
        commas = " With decimal commas, separate the cells by semicolons." * (sheet.delimiter == ",")
        raise sheet.error(row.line, cause, advice + commas)
    return row.cells + [""] * (header.width - row.width)
