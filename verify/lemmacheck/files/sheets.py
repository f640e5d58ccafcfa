"""Text as rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from lemmacheck.files.cells import GROUPED, is_number, plain_number, shown
from lemmacheck.files.decoding import read_text
from lemmacheck.files.printouts import tabulated
from lemmacheck.language.errors import InputError, note
from lemmacheck.language.spelling import INVISIBLE

MAX_BYTES = 250_000_000
JOINT = "\x1f"  # between the cells of a row, which are kept as one string because a table may have millions

_DELIMITERS = "\t;|, "
_WRAPPING = re.compile(r"(?:\s*(?:```|//).*\n)+")  # a fence of Markdown, or comments above JSON
_SAMPLE = 50  # lines, and cells of each, from which the delimiter is chosen
# Neither #REF! nor a column that is headed # starts a comment.
_MARK = re.compile(r"[ \t]*(?:#(?![A-Za-z/0]+[!?]|N/A|[,;\t])|%(?![,;\t]))[#% \t]*")


class Row(NamedTuple):
    line: int
    text: str
    blanks: int = 0  # the empty cells at its end, which `text` leaves out
    mark: str = ""  # the # or % before it, with any spaces, which `text` leaves out too
    written: str = ""  # its first line, if that starts with a mark or a quotation mark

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

    @property
    def has_number(self) -> bool:
        return any(map(is_number, self.cells))

    def fits(self, width: int) -> bool:
        return self.width <= width <= self.width + self.blanks


@dataclass(frozen=True)
class Sheet:
    path: Path
    delimiter: str

    def error(self, line: int, cause: str, advice: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}\n    {advice}")

    def note(self, lines: Sequence[int], remark: str) -> None:
        if lines:
            more = f" and {len(lines) - 1:,} more" * (len(lines) > 1)
            note(f"{self.path}, line {lines[0]}{more}: {remark}")

    def rows(self, lines: Iterable[str], line: int = 1) -> Iterator[Row]:
        """Those that are not blank. No line is taken before the row that it belongs to is asked for."""
        record: list[str] = []  # the lines of one row; a quoted cell may have several
        mark = first = ""

        def fed() -> Iterator[str]:
            nonlocal mark, first
            for written in lines:
                if not record:
                    mark = marked[0] if (marked := _MARK.match(written)) else ""
                    first, written = written, written[len(mark) :]
                    if mark and (written.count('"') % 2 or len(list(self._reader([written, ""]))) < 2):
                        written = written.replace('"', "")  # a comment ends with its line
                record.append((" ".join(written.split()) if self.delimiter == " " else written) + "\n")
                yield record[-1]

        try:
            for cells in self._reader(fed()):
                if len(record) > 1:
                    self._check_quotes(line, record, len(cells))
                joined = JOINT.join(map(str.strip, cells))
                if (filled := joined.rstrip(JOINT)) or first == '""':  # the way to write a gap in a lone column
                    yield Row(line, filled, len(joined) - len(filled), mark, first if mark or first[0] == '"' else "")
                line += len(record)
                record.clear()
        except csv.Error as error:
            raise self.error(line, f"not valid CSV: {error}", "Check its quotation marks.") from None

    def regular(self, lines: Sequence[str], width: int) -> list[list[str]] | None:
        """The cells of many lines at once, if each line is a plain row of this width. They may have spaces around."""
        text = "".join(lines)
        if ("#" in text or "%" in text) and any(map(_MARK.match, lines)):
            return None
        if self.delimiter == " " and '"' not in text:
            rows = list(map(str.split, lines))
        else:
            try:
                rows = list(self._reader(map(str.strip, lines) if self.delimiter == " " else lines, strict=True))
            except csv.Error:
                return None
        return rows if len(rows) == len(lines) and set(map(len, rows)) <= {width} and all(map(any, rows)) else None

    def check_decimal_marks(self, texts: Sequence[str], line: Callable[[int, int], int]) -> None:
        """A comma or a point is taken for the decimal mark. Make sure that neither stands between thousands.

        Each text has cells with `JOINT` between them, and `line` says where cell j of text i stands.
        """

        def marked(mark: str) -> Iterator[tuple[int, str]]:
            pattern = re.compile(rf"(?:^|(?<={JOINT}))[^{JOINT}{mark}]*+[{mark}][^{JOINT}]*")
            for i, text in enumerate(texts):
                j = position = 0
                for match in pattern.finditer(text) if mark in text else ():
                    j, position = j + text.count(JOINT, position, match.start()), match.start()
                    if is_number(cell := match[0].strip()) or GROUPED.fullmatch(cell):
                        yield line(i, j), cell

        comma = next(marked(","), None)
        point = next(marked("."), None) if comma or self.delimiter == ";" else None
        if comma and point:
            cause = f"{shown(comma[1])} has a comma, and {shown(point[1])} in line {point[0]} has a point"
            raise self.error(comma[0], cause, "Use one decimal mark throughout, and nothing between thousands.")
        # Semicolons go with decimal commas, and other delimiters with points.
        mark, unusual = (".", point) if self.delimiter == ";" else (",", comma)
        if unusual and all(GROUPED.fullmatch(plain_number(cell)) for _, cell in marked(mark)):
            at, cell = unusual
            cause = f"{shown(cell)} may be {cell.replace(mark, '')} or a decimal"
            raise self.error(at, cause, f"Write {cell.replace(mark, '')} for the one, or {cell}0 for the other.")

    def ragged(self, row: Row, expected: str, advice: str) -> InputError:
        commas = " With decimal commas, separate the cells by semicolons." * (self.delimiter == ",")
        cause = f"{row.width} cell(s) from {shown(row.first)} on, but {expected}"
        return self.error(row.line, cause, f"{advice} Start a line of text with #.{commas}")

    def _reader(self, lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)

    def _check_quotes(self, line: int, record: Sequence[str], width: int) -> None:
        """A stray quotation mark must not swallow the rows after it."""
        next(self._reader(record, strict=True))
        if all(written.count(self.delimiter) == width - 1 for written in record):
            self.note([line], f"quotation marks make one row of the lines from here to {line + len(record) - 1}.")


class Marks:
    """Tells a comment from a row whose label starts with #, and says what became of the lines that could be either."""

    def __init__(self, sheet: Sheet, rows: Iterable[Row]) -> None:
        firsts = [row.first for row in rows if not row.mark and row.has_number]
        self.sheet, self.has_labels = sheet, not firsts or not all(map(is_number, firsts))
        self.kept: list[int] = []
        self.skipped: list[int] = []

    def row(self, row: Row, width: int) -> Row | None:
        if not row.mark:
            return row
        is_attached = not row.mark[-1].isspace()
        if is_attached and self.has_labels and row.fits(width) and row.rest.has_number:
            self.kept.append(row.line)
            return row._replace(text=row.mark.lstrip() + row.text, mark="")
        if row.has_number and (row.fits(width) or (is_attached and is_number(row.first))):
            self.skipped.append(row.line)
        return None

    def report(self) -> None:
        self.sheet.note(self.kept, "read as a row with a label. To make it a comment, put a space after the # or %.")
        self.sheet.note(self.skipped, "skipped as a comment, though it looks like a row. If it is one, unmark it.")


def table_text(path: Path, peek: bool = False) -> str:
    text = read_text(path, MAX_BYTES, peek).replace(JOINT, " ")
    for mark in "" if text.isascii() else INVISIBLE:
        text = text.replace(mark, "")
    if wrapping := _WRAPPING.match(text):
        text = "\n" * wrapping[0].count("\n") + text[wrapping.end() :].rstrip().removesuffix("```")
    return text


@contextmanager
def long_cells() -> Iterator[None]:
    """The csv module has one limit for the whole process, which may be a user's."""
    before = csv.field_size_limit(MAX_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def delimited(path: Path, text: str, fit: Callable[[Sequence[Row]], int] = lambda rows: 0) -> tuple[Sheet, list[str]]:
    """The delimiter is the one under which the first rows `fit` best, and then the one that gives most numbers."""
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.{0,3}?)"?[,;]*', lines[0]):  # Excel's way to name it
        if not (named := re.fullmatch(r'"?sep=([^\w"])"?[,;]*', declared[0])):
            advice = "Put one sign after it, as in sep=; or delete the line."
            raise Sheet(path, "").error(1, f"{shown(lines[0])} names no delimiter", advice)
        return Sheet(path, named[1]), ["", *lines[1:]]
    comments = sum(1 for _ in takewhile(_MARK.match, filter(str.strip, lines)))
    sample = [line[: 40 * _SAMPLE] for line in islice(filter(str.strip, lines), _SAMPLE + comments)]

    def merit(delimiter: str) -> tuple[int, float]:
        rows = [row for line in sample for row in Sheet(path, delimiter).rows([line])]
        data = [row for row in rows if not row.mark] or rows
        if delimiter != " " and not any(JOINT in row.text.strip(JOINT) for row in data):
            return -1, 0
        cells = [cell for row in data for cell in row.cells[:_SAMPLE] if cell]
        return fit(rows), sum(map(is_number, cells)) / max(1, len(cells))

    delimiter = max(_DELIMITERS, key=merit)
    if delimiter == " " and (with_tabs := tabulated(path, lines)):
        return Sheet(path, "\t"), with_tabs
    return Sheet(path, delimiter), lines
