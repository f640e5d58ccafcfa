"""A log as one table, whether it is delimited text or a series of records."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress, count, islice
from operator import itemgetter
from pathlib import Path

from lemmacheck.files.cells import is_number, is_word
from lemmacheck.files.headings import Wanted
from lemmacheck.files.records import has_records, is_document, read_records
from lemmacheck.files.sheets import JOINT, Marks, Row, Sheet, delimited, long_cells, table_text
from lemmacheck.files.tables import Progress, Table
from lemmacheck.language.errors import InputError

_HEAD = 1_000  # rows, from which the layout is learned
_BATCH = 500  # lines that are read at once; with many more, the garbage collector takes over
_DECLARED = re.compile(r'\bcolumns="([^"]+)"')  # as pycma names them
_COUNTER = re.compile(r"[tkni]|(global_?)?(step|epoch|iter(ation)?|round)s?", re.IGNORECASE)


def read_log(path: Path, wanted: Wanted, progress: Progress = lambda share: None, peek: bool = False) -> Table:
    """To `peek` is to ask for the headings alone."""
    text = table_text(path, peek)
    if is_document(text):
        return read_records(path, text, wanted, progress)
    try:
        with long_cells():
            table = _Reader(path, text, wanted).table(progress, peek)
    except InputError:
        if not has_records(text, wanted):
            raise
    else:
        is_plain = table.columns and not any("{" in heading for heading in table.headings)
        if is_plain or not has_records(text, wanted):
            return table
    return read_records(path, text, wanted, progress)


class _Reader:
    def __init__(self, path: Path, text: str, wanted: Wanted) -> None:
        self.wanted = wanted
        self.sheet, self.lines = delimited(path, text, self._fit)
        head = list(islice(self.sheet.rows(self.lines), _HEAD))
        if not head:
            raise InputError(f"{path}: holds no numbers")
        self.header = _header(self.sheet, head, wanted)
        below = [row for row in head if row.line > self.header.line]
        self.start = below[0].line if below else len(self.lines) + 1
        self.marks = Marks(self.sheet, below)
        self.is_open = bool(self.header.mark and _DECLARED.search(self.header.written))  # rows may have any width
        self.headings = self._headings([row for row in below if not row.mark])
        self.width = next((r.width + r.blanks for r in below if not r.mark and r.fits(len(self.headings))), 0)

    def table(self, progress: Progress, peek: bool) -> Table:
        positions = self.wanted.positions(str(self.sheet.path), self.headings)
        columns: dict[str, list[str]] = {name: [] for name in positions}
        lines: list[int] = []
        for numbers, rows in islice(self._batches(progress), 1 if peek else None):
            lines += numbers
            for name, k in positions.items():
                columns[name] += map(itemgetter(k), rows)
        if not lines and not peek:
            raise self.sheet.error(self.header.line, "there are no rows under these headings", "Log a step first.")
        self.marks.report()
        self.sheet.check_decimal_marks([JOINT.join(cells) for cells in columns.values()], lambda _, row: lines[row])
        if self.is_open and len(self.headings) > self.header.width and self.header.width - 1 in positions.values():
            remark = f"the rows have more cells than headings. The last was read as column {self.header.width} alone"
            self.sheet.note([self.header.line], f"{remark}, and the next ones have _2, _3, … after its name.")
        return Table(self.headings, columns, lines)

    def _fit(self, rows: Sequence[Row]) -> int:
        """Headings that outnumber the cells of every row have been cut in the wrong places."""
        widest = max((row.width + row.blanks for row in rows if row.has_number), default=0)
        headers = (_as_header(row, rows[-1]) for row in rows)
        return max((self.wanted.count(row.cells) for row in headers if row.width <= widest or row.mark), default=0)

    def _headings(self, body: Sequence[Row]) -> tuple[str, ...]:
        cells, widest = self.header.cells, max((row.width for row in body), default=0)
        if self.is_open:
            return *cells, *(f"{cells[-1]}_{k}" for k in range(2, widest - len(cells) + 2))
        if self.sheet.delimiter == " " and widest == 1 and not self.header.mark:
            return (" ".join(cells),)
        if widest == len(cells) + 1 and all(row.fits(widest) for row in body) and self._has_row_names(body):
            return "", *cells
        return tuple(cells)

    def _has_row_names(self, body: Sequence[Row]) -> bool:
        """R writes no heading over them. But another heading may be missing, or a decimal comma split a cell."""
        names = [row.first for row in body]
        if self.header.mark or self.header.blanks or not self.header.first or len(set(names)) < len(names):
            return False
        if self.header.written and all(0 < row.written.count('"') < 2 * row.width for row in body):
            return True
        counts = any(names == list(map(str, range(start, start + len(names)))) for start in (0, 1))
        if not (counts or all(map(is_word, names))):
            return False
        if counts and _COUNTER.fullmatch(self.header.first) and not all(row.cells[1].isdigit() for row in body):
            return False
        if self.sheet.delimiter == "," and not any("." in row.text for row in body) and not body[0].written:
            return False
        self.sheet.note([body[0].line], "the first column has no heading, and was read as the names of the rows.")
        return True

    def _batches(self, progress: Progress) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
        done, heading = self.start - 1, self.lines[self.header.line - 1]
        while batch := self.lines[done : done + _BATCH]:
            numbers = list(compress(count(done + 1), batch))
            if heading not in batch and (rows := self.sheet.regular(list(filter(None, batch)), self.width)):
                if self.width > len(self.headings) and any(any(row[len(self.headings) :]) for row in rows):
                    numbers, rows, _ = self._one_by_one(done)
                done += len(batch)
            else:
                numbers, rows, done = self._one_by_one(done)
            yield numbers, rows
            progress(done / len(self.lines))

    def _one_by_one(self, done: int) -> tuple[list[int], list[list[str]], int]:
        numbers: list[int] = []
        rows: list[list[str]] = []
        for written in self.sheet.rows(map(self.lines.__getitem__, range(done, len(self.lines))), done + 1):
            if written.line > done + _BATCH:
                return numbers, rows, written.line - 1
            if written.mark and written.written == self.header.written:
                self.sheet.note([written.line], "the headings come again. The rows below were read as the same run.")
            elif row := self.marks.row(written, len(self.headings)):
                numbers.append(row.line)
                rows.append(self._cells(row))
        return numbers, rows, len(self.lines)

    def _cells(self, row: Row) -> list[str]:
        if row.text == self.header.text:
            raise self.sheet.error(
                row.line, "the headings come again, as if a second run began", "Give each run its own file."
            )
        if not row.fits(len(self.headings)) and not (self.is_open and all(map(is_number, row.cells[:2]))):
            expected = f"line {self.header.line} has {self.header.width} heading(s)"
            raise self.sheet.ragged(row, expected, "Give each row a cell for each heading.")
        return row.cells + [""] * (len(self.headings) - row.width)


def _as_header(row: Row, data: Row) -> Row:
    """Headings in a comment may have a delimiter of their own, if the rows of `data` plainly have another."""
    if row.mark and (declared := _DECLARED.search(row.written)):
        return row._replace(text=JOINT.join(map(str.strip, declared[1].split(","))))
    if row.mark and not data.fits(row.width) and '"' not in row.written and len(data.text.split()) == data.width:
        for delimiter in (",", "|", ";", None):
            if len(cells := row.written[len(row.mark) :].split(delimiter)) == data.width > 1:
                return row._replace(text=JOINT.join(map(str.strip, cells)))
    return row


def _header(sheet: Sheet, head: Sequence[Row], wanted: Wanted) -> Row:
    """The row of words that has most of the names, and then the widest. A heading may also be a number, as 0.1 is."""
    if declared := next((row for row in head if row.mark and _DECLARED.search(row.written)), None):
        return _as_header(declared, head[-1])
    data = next((row for row in reversed(head) if not row.mark), head[-1])
    found = {row: wanted.count(row.cells) for row in (_as_header(row, data) for row in head)}
    worded = [row for row in found if any(map(is_word, row.cells)) and (found[row] > 1 or not row.has_number)]
    if not any(found[row] or row.width >= data.width for row in worded):
        worded = [row for row in found if found[row] and row.width >= data.width][:1] or worded
    if not worded:
        worded = [row for row in head[:1] if not row.mark and row.width > 1 and not is_number(row.first)]
    if not worded:
        raise sheet.error(head[0].line, "the columns have no names", "Add a first line with a name for each.")
    header = max(worded, key=lambda row: (found[row], not row.mark, data.fits(row.width), row.width))
    for row in head:
        if row.line < header.line and not row.mark and row.width == header.width and is_number(row.first):
            raise sheet.error(row.line, f"numbers stand above the headings in line {header.line}", "Move them below.")
    first = next((row.line for row in head if row.line > header.line and not row.mark), 0)
    if header.mark and any(header.line < row.line < first and row.width == header.width for row in worded):
        sheet.note([header.line], "this comment was read as the headings, though the next ones fit as well.")
    elif header not in head and header.cells == header.written[len(header.mark) :].split():
        sheet.note([header.line], "the words of this comment were read as the headings.")
    return header
