"""A cell as a number, however it is spelled: one cell exactly, or a column of them at once in float64."""

import re
from collections.abc import Sequence
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from functools import lru_cache
from math import inf, nan

import numpy as np
from numpy.typing import NDArray

from lemmacheck.language.parser import MAX_DIGITS, MAX_EXPONENT
from lemmacheck.language.spelling import MINUSES

GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’\s]\d{3})+([.,]\d+)?")

_SIGNS = str.maketrans({**dict.fromkeys(MINUSES, "-"), "⁄": "/", ",": "."})
_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE]([+-]?\d+))?|\d+ ?/ ?0*[1-9]\d*)", re.ASCII)
_GAPS = ("", "NA", "null", "None", "N/A", "#N/A", "<NA>")
_GAP = re.compile("|".join(_GAPS), re.IGNORECASE)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|∞)|#[a-z/0]+[!?]?", re.IGNORECASE)
_TAG = re.compile(r"[#%]+ ?\d*")
_WIDEST = 32  # characters of a cell that is read with the rest of its column
_PLAIN = b"0123456789+-.eE\0"


class Form(IntEnum):
    GAP = 0
    BAD = 1
    FRACTION = 2
    WHOLE = 3
    DECIMAL = 4


# Of 0.0120, `digits` is 3 and `last`, the place of the last of them, is -4. Zero has no digits.
SHAPE = np.dtype([("value", float), ("form", np.int8), ("digits", np.int16), ("last", np.int16)], align=True)


def plain_number(cell: str) -> str:
    return cell.replace(",", ".") if cell.isascii() else cell.translate(_SIGNS)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(plain_number(cell)))


def is_word(cell: str) -> bool:
    """Text that cannot have been meant as a number, as `NaN`, `$5` and `1.2.3` can."""
    return bool(_TAG.fullmatch(cell)) or (
        any(map(str.isalpha, cell)) and not is_number(cell) and not _has_no_value(cell)
    )


def shown(cell: str) -> str:
    return f"`{cell}`" if len(cell) <= 40 else f"`{cell[:40]}…`"


def fault(cell: str, column: str) -> tuple[str, str] | None:
    """Why a cell is no number, and the way out."""
    if not (match := _NUMBER.fullmatch(plain_number(cell))):
        cause = f"{shown(cell)} in column {column} is not a number" if cell else f"column {column} is empty"
        if GROUPED.fullmatch(cell):
            return cause, "Write it with nothing between the thousands."
        if _has_no_value(cell):
            return cause, "A finite number is needed here."
        return cause, "Write a number such as 3, -0.25, 1e-6 or 1/3. Start a line of text with #."
    if len(cell) > MAX_DIGITS or abs(int(match[1] or 0)) > MAX_EXPONENT:
        limits = f"A number has at most {MAX_DIGITS:,} digits and an exponent of at most {MAX_EXPONENT:,}."
        return f"{shown(cell)} in column {column} is too large to work with", limits
    return None


def exact(cell: str) -> Decimal | Fraction:
    """Of a cell that has no fault."""
    plain = plain_number(cell).replace(" ", "")
    return Fraction(plain) if "/" in plain else Decimal(plain)


def nearest(number: Decimal | Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return inf if number > 0 else -inf


def shapes(cells: Sequence[str]) -> NDArray[np.void]:
    """The `SHAPE` of each cell. Plain decimals and the usual gaps are read together, and only the rest one by one."""
    found = np.zeros(len(cells), SHAPE)
    found["value"] = nan
    text = _as_bytes(cells)
    letters = text.view(np.uint8).reshape(len(cells), text.itemsize)
    gap = text == b""
    odd = letters[:, -1] != 0
    if text.tobytes().translate(None, _PLAIN):
        odd |= ~np.isin(letters, list(_PLAIN), kind="table").all(axis=1)
        gap[odd] = np.isin(text[odd], np.array(_GAPS, dtype="S"))
    plain = ~(odd | gap)
    try:
        found[plain] = _decimals(text[plain])
    except ValueError:  # such as 1.2.3
        plain[:] = False
    if rest := np.flatnonzero(~(plain | gap)).tolist():
        found[rest] = [_shape(cells[row].strip()) for row in rest]
    return found


def _has_no_value(cell: str) -> bool:
    return bool(_GAP.fullmatch(cell) or _NOT_FINITE.fullmatch(cell))


def _as_bytes(cells: Sequence[str]) -> NDArray[np.bytes_]:
    """Of one width. A cell that was cut short is the only kind that fills it."""
    joined = "\0".join(cells)
    if not joined.isascii() or "," in joined or " " in joined:
        cells = list(map(str.strip, plain_number(joined).encode("ascii", "replace").decode().split("\0")))
    return np.array(cells, dtype=f"S{min(_WIDEST, max(map(len, cells), default=0)) + 1}")


def _decimals(text: NDArray[np.bytes_]) -> NDArray[np.void]:
    found, rows = np.empty(len(text), SHAPE), np.arange(len(text))
    found["value"] = np.fromiter(map(float, text.tolist()), float, len(text))
    letters = text.view(np.uint8).reshape(len(text), text.itemsize)
    end = ((letters - np.uint8(1)) >= ord("E") - 1).argmax(axis=1)  # of the mantissa: an e, an E, or the padding
    first = ((letters - np.uint8(ord("1"))) < 9).argmax(axis=1)
    point = (letters == ord(".")).argmax(axis=1)
    has_point, has_exponent = letters[rows, point] == ord("."), letters[rows, end] != 0
    is_zero = (first > end) | (letters[rows, first] < ord("1"))
    found["form"] = np.where(has_point | has_exponent, Form.DECIMAL, Form.WHOLE)
    found["digits"] = np.where(is_zero, 0, end - first - (has_point & (point > first)))
    last = np.where(has_point, point + 1 - end, 0)
    last[has_exponent] += _exponents(letters[has_exponent], end[has_exponent] + 1)
    found["last"] = last
    return found


def _exponents(letters: NDArray[np.uint8], start: NDArray[np.intp]) -> NDArray[np.int64]:
    rows, size = np.arange(len(letters)), np.zeros(len(letters), np.int64)
    sign = np.where(letters[rows, start] == ord("-"), -1, 1)
    for offset in range(5):
        letter = letters[rows, np.minimum(start + offset, letters.shape[1] - 1)]
        size = np.where(letter >= ord("0"), 10 * size + letter - ord("0"), size)
    if letter.any():
        raise ValueError("an exponent may be beyond the limit")
    return sign * size


@lru_cache(maxsize=256)
def _shape(cell: str) -> tuple[float, Form, int, int]:
    if fault(cell, ""):
        return nan, Form.GAP if _GAP.fullmatch(cell) else Form.BAD, 0, 0
    if isinstance(number := exact(cell), Fraction):
        return nearest(number), Form.FRACTION, 0, 0
    _, digits, last = number.as_tuple()
    form = Form.WHOLE if plain_number(cell).lstrip("+-").isdigit() else Form.DECIMAL
    return nearest(number), form, len(digits) if number else 0, int(last)
