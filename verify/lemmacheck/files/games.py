"""The payoffs of a game. What is ambiguous is refused or remarked on."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import inf
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lemmacheck.files.cells import fault, nearest, plain_number, shown
from lemmacheck.files.gambit import is_gambit, read_gambit
from lemmacheck.files.labels import Layout, check_widths, layout
from lemmacheck.files.matrices import notated, plain_lines
from lemmacheck.files.sheets import JOINT, Row, Sheet, delimited, long_cells, table_text
from lemmacheck.files.summaries import check_payoffs
from lemmacheck.language.errors import InputError

_PLAIN = b"0123456789+-.eE" + JOINT.encode()
_LONG_EXPONENT = re.compile(r"e[+-]?\d{3}")
_LEADING_ZERO = re.compile(rf"{JOINT}(0\d[^{JOINT}]*)")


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
    sheet, (rows, row_labels, column_labels) = _layout(path)
    if not rows:
        raise InputError(f"{path}: holds no numbers")
    check_widths(sheet, rows)
    sheet.check_decimal_marks([row.text for row in rows], lambda row, _: rows[row].line)
    written, floats = zip(*(_payoffs(sheet, row, 1 + bool(row_labels)) for row in rows), strict=True)
    matrix = np.array(floats)
    check_payoffs(sheet, Layout(rows, row_labels, column_labels), matrix)
    matrix.flags.writeable = False
    return Game(matrix, row_labels, column_labels, written)


def _layout(path: Path) -> tuple[Sheet, Layout]:
    text, sheet = table_text(path), Sheet(path, " ")
    if is_gambit(text):
        return sheet, read_gambit(path, text)
    lines = plain_lines(path, text)
    if (rows := notated(sheet, lines)) is not None:
        return sheet, Layout(rows, None, None)
    with long_cells():
        sheet, lines = delimited(path, "\n".join(lines))
        return sheet, layout(sheet, list(sheet.rows(lines)))


def _payoffs(sheet: Sheet, row: Row, first_column: int) -> tuple[str, NDArray[np.float64]]:
    if sheet.delimiter == "," and (split := _LEADING_ZERO.search(row.text)):
        advice = "Write numbers with a decimal point, no leading zero, and nothing between thousands."
        raise sheet.error(row.line, f"{shown(split[1])} looks like the end of a number with a comma in it", advice)
    text = plain_number(row.text)
    if (floats := _plain_floats(text)) is not None:
        return text, floats
    for column, cell in enumerate(row.cells, first_column):
        if found := fault(cell, str(column)):
            raise sheet.error(row.line, *found)
    cells = text.replace(" ", "").split(JOINT)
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
    number = Fraction(cell)
    if abs(value := nearest(number)) in (0, inf) and number:
        raise sheet.error(line, f"{shown(cell)} is beyond the range of float64", "Multiply all payoffs by one factor.")
    return value
