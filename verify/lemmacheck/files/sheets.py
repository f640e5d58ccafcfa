"""A CSV file as rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from lemmacheck.files.cells import GROUPED, fault, is_number, plain_number, shown
from lemmacheck.files.decoding import read_text
from lemmacheck.language.errors import InputError
from lemmacheck.language.spelling import INVISIBLE

MAX_BYTES = 250_000_000
JOINT = "\x1f"  # between the cells of a row, which are kept as one string because a table may have millions

_DELIMITERS = "\t;|, "
_SAMPLE = 50  # lines, and cells of each, from which the delimiter is chosen
_INVISIBLE = str.maketrans(dict.fromkeys(INVISIBLE))
_COMMENT = re.compile(r"[ \t]*#(?![A-Za-z/0]+[!?]|N/A|[,;\t])")  # but not #REF!, nor a column that is headed #


class Row(NamedTuple):
    line: int
    text: str
    is_comment: bool = False
    blanks: int = 0  # the empty cells at its end, which `text` leaves out

    @property
    def cells(self) -> list[str]:
        return self.text.split(JOINT)

    @property
    def first(self) -> str:
        return self.text.partition(JOINT)[0]

    @property
    def rest(self) -> "Row":
        return self._replace(text=self.text.partition(JOINT)[2])

    @property
    def width(self) -> int:
        return self.text.count(JOINT) + 1


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank."""

    path: Path
    delimiter: str
    rows: Sequence[Row]

    def error(self, line: int, cause: str, advice: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}\n    {advice}")

    def number(self, line: int, column: str, cell: str) -> str:
        """A cell as text that `Fraction` reads."""
        if found := fault(cell, column):
            raise self.error(line, *found)
        return plain_number(cell).replace(" ", "")

    def check_decimal_marks(self, rows: Sequence[Row]) -> None:
        """`number` takes a comma or a point for the decimal mark. Make sure that neither stands between thousands."""
        comma, point = (next(_marked(rows, mark), None) for mark in ",.")
        if comma and point:
            cause = f"{shown(comma[1])} has a comma, and {shown(point[1])} in line {point[0]} has a point"
            raise self.error(comma[0], cause, "Use one decimal mark throughout, and nothing between thousands.")
        # Semicolons go with decimal commas, and other delimiters with points.
        mark, unusual = (".", point) if self.delimiter == ";" else (",", comma)
        if unusual and all(GROUPED.fullmatch(plain_number(cell)) for _, cell in _marked(rows, mark)):
            line, cell = unusual
            cause = f"{shown(cell)} may be {cell.replace(mark, '')} or a decimal"
            raise self.error(line, cause, f"Write {cell.replace(mark, '')} for the one, or {cell}0 for the other.")


def read_sheet(path: Path, fit: Callable[[Sequence[Row]], int] = lambda rows: 0) -> Sheet:
    """The delimiter is the one under which the first rows `fit` best, and then the one that gives most numbers."""
    text = read_text(path, MAX_BYTES)
    if not text.isascii():
        text = text.translate(_INVISIBLE)
    if declared := re.match(r'"?sep=([^\w"])"?\n', text):  # Excel's way to name it
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text, fit)
    rows = list(_rows(path, text, delimiter))
    margins = [len(row.text) - len(row.text.lstrip(JOINT)) for row in rows if not row.is_comment]
    if not margins:
        raise InputError(f"{path}: holds no numbers")
    if margin := min(margins):  # the table does not start in the first column
        rows = [row if row.is_comment else row._replace(text=row.text[margin:]) for row in rows]
    return Sheet(path, delimiter, rows)


def _marked(rows: Iterable[Row], mark: str) -> Iterator[tuple[int, str]]:
    return ((row.line, cell) for row in rows if mark in row.text for cell in row.cells if mark in cell)


def _delimiter(text: str, fit: Callable[[Sequence[Row]], int]) -> str:
    lines = [line[: 40 * _SAMPLE] for line in islice(filter(str.strip, _lines(text)), _SAMPLE + _comments(text))]

    def merit(delimiter: str) -> tuple[int, float]:
        rows = [row for line in lines for row in _rows(Path(), line, delimiter)]
        data = [row for row in rows if not row.is_comment]
        if delimiter != " " and not any(JOINT in row.text.strip(JOINT) for row in data):
            return -1, 0
        cells = [cell for row in data for cell in row.cells[:_SAMPLE] if cell]
        return fit(rows), sum(map(is_number, cells)) / max(1, len(cells))

    return max(_DELIMITERS, key=merit)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def _comments(text: str) -> int:
    """How many of the first lines are comments."""
    return sum(1 for _ in takewhile(_COMMENT.match, filter(str.strip, _lines(text))))


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    record: list[str] = []  # the lines of one row; a quoted cell may have several
    is_comment, line = False, 1

    def lines() -> Iterator[str]:
        nonlocal is_comment
        for written in _lines(text.replace(JOINT, " ")):
            if not record and (is_comment := bool(_COMMENT.match(written))):
                written = written.lstrip("# \t").replace('"', "")
            record.append(" ".join(written.split()) if delimiter == " " else written)
            yield record[-1]

    try:
        for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            if len(record) > 1:  # a stray quotation mark must not swallow the rows after it
                next(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
            joined = JOINT.join(map(str.strip, cells))
            if filled := joined.rstrip(JOINT):
                yield Row(line, filled, is_comment, len(joined) - len(filled))
            line += len(record)
            record.clear()
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: not valid CSV: {error}\n    Check its quotation marks.") from None
