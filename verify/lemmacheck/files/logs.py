"""The cells of a log, under their headings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from lemmacheck.files.cells import is_number, is_word, shown
from lemmacheck.files.headings import Wanted
from lemmacheck.files.sheets import JOINT, Row, Sheet, read_sheet

_HEADER_WITHIN = 1_000  # rows


@dataclass(frozen=True)
class Log:
    """The cells under the headings that were asked for. Other columns may hold anything."""

    sheet: Sheet
    headings: tuple[str, ...]
    lines: tuple[int, ...]
    columns: Mapping[str, tuple[str, ...]]


def read_log(path: Path, wanted: Wanted) -> Log:
    def found(row: Row) -> int:
        return wanted.count(row.cells)

    sheet = read_sheet(path, fit=lambda rows: max(map(found, rows), default=0))
    header = _header(sheet, [(found(row), row) for row in sheet.rows[:_HEADER_WITHIN]])
    body = [row for row in sheet.rows if row.line > header.line and not row.is_comment]
    if not body:
        raise sheet.error(header.line, "there are no rows under these headings", "A log has one row for each step.")
    headings = tuple(header.cells)
    cells = [_cells(sheet, header, row) for row in body]
    columns = {name: tuple(row[k] for row in cells) for name, k in wanted.positions(str(path), headings).items()}
    lines = tuple(row.line for row in body)
    sheet.check_decimal_marks([Row(line, JOINT.join(row)) for line, *row in zip(lines, *columns.values(), strict=True)])
    return Log(sheet, headings, lines, columns)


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
