"""Which cells of a table are payoffs, and which are titles and labels. Words tell at once; numbers take evidence."""

from collections.abc import Sequence
from itertools import dropwhile
from typing import NamedTuple

from lemmacheck.files.cells import is_number, is_word, shown
from lemmacheck.files.sheets import JOINT, Marks, Row, Sheet
from lemmacheck.language.errors import InputError, note

Labels = tuple[str, ...]

_CORNERS = ("", "#", "id", "index", "no", "no.", "row", "rows", "name", "label", "strategy", "action", "unnamed: 0")
_MARGINS = ("total", "totals", "sum", "grand total")
_USE_WORDS = "Delete the labels, or give each a letter, as in r1 and c1."


class Layout(NamedTuple):
    payoffs: list[Row]
    row_labels: Labels | None
    column_labels: Labels | None


def layout(sheet: Sheet, written: Sequence[Row]) -> Layout:
    rows = _labels_first(sheet, _without_size(sheet, _table(sheet, written)))
    start = next((k for k, row in enumerate(rows) if not _is_heading(row)), None)
    if start is None:
        raise InputError(f"{sheet.path}: holds no numbers")
    header: Row | None
    if _has_numbered_header(sheet, rows[start], rows[start + 1 :]):
        titles, header, body, labelled = rows[:start], rows[start], rows[start + 1 :], True
    else:
        titles, body = rows[:start], rows[start:]
        labelled = _has_row_labels(sheet, titles[-1] if titles else None, body)
        header = titles.pop() if titles and body[0].width - labelled <= titles[-1].width <= body[0].width else None
    check_widths(sheet, body)
    if not header and titles and body[0].width < titles[-1].width <= body[0].width + body[0].blanks:
        raise sheet.error(titles[-1].line, f"there are no payoffs under {shown(titles[-1].cells[-1])}", "Fill them in.")
    if _has_two_blocks(body):
        sheet.note([body[len(body) // 2].line], "read as more rows of the same game, though it may be a second matrix.")
    for title in titles:
        note(f"{sheet.path}, line {title.line}: {shown(' '.join(title.cells).strip())} was skipped as a title.")
    payoffs = [row.rest for row in body] if labelled else body
    row_labels = tuple(row.first for row in body) if labelled else None
    column_labels = tuple(header.cells[-payoffs[0].width :]) if header else None
    for labels, row in ((row_labels, body[-1]), (column_labels, header)):
        if labels and row and labels[-1].lower() in _MARGINS:
            raise sheet.error(row.line, f"{shown(labels[-1])} does not look like a strategy", "Delete or rename it.")
    if not header:
        _question(sheet, "row", payoffs[0].cells, payoffs[0].line, payoffs[1:], len(payoffs) - 1 == payoffs[0].width)
    if not labelled:
        others = [row.rest for row in body[:2]] if body[0].width > 1 else []
        _question(sheet, "column", [row.first for row in body], body[0].line, others, body[0].width - 1 == len(body))
    return Layout(payoffs, row_labels, column_labels)


def _table(sheet: Sheet, written: Sequence[Row]) -> list[Row]:
    """Without comments, and without the empty columns to its left."""
    marks = Marks(sheet, written)
    width = next((row.width for row in reversed(written) if not row.mark and row.has_number), None)
    rows = [row for line in written if line.text and (row := marks.row(line, width or written[-1].width))]
    marks.report()
    margin = min((len(row.text) - len(row.text.lstrip(JOINT)) for row in rows), default=0)
    return [row._replace(text=row.text[margin:]) for row in rows]


def _without_size(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """Above a game with two columns, its size looks like a row. It is the likelier reading only between spaces."""
    if len(rows) < 3:
        return rows
    height, width = str(len(rows) - 1), str(rows[1].width)
    if _has_two_blocks(rows[1:]) and rows[0].cells == [str(len(rows) // 2), width]:
        raise sheet.error(rows[0].line, "this looks like the size of two matrices", "Save the row player's alone.")
    if rows[0].cells != [height, width] and not (rows[0].text == height == width):
        return rows
    if rows[0].width == rows[1].width and sheet.delimiter != " ":
        sheet.note([rows[0].line], "read as payoffs, though it may be the size of the game. If it is, delete it.")
        return rows
    way_out = f" If it holds payoffs, write {height}.0 for {height}." * (rows[0].width == rows[1].width)
    sheet.note([rows[0].line], f"read as the size of the game, {height} x {width}, and not as a row.{way_out}")
    return rows[1:]


def _has_two_blocks(rows: Sequence[Row]) -> bool:
    breaks = [k for k in range(1, len(rows)) if rows[k].line > rows[k - 1].line + 1]
    return len(rows) > 2 and breaks == [len(rows) / 2]


def _labels_first(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """A last column of distinct words holds the labels, if the first does not."""
    body = list(dropwhile(_is_heading, rows))
    last = {row.text.rpartition(JOINT)[2] for row in body}
    if len(last) < max(2, len(body)) or not all(map(is_word, last)) or not all(is_number(row.first) for row in body):
        return rows
    sheet.note([body[0].line], "the last column was read as labels.")
    moved = (row.text.rpartition(JOINT)[::-1] if row.width == body[0].width else [row.text] for row in rows)
    return [row._replace(text="".join(parts)) for row, parts in zip(rows, moved, strict=True)]


def _is_heading(row: Row) -> bool:
    cells = row.cells
    return any(map(is_word, cells)) and (_is_corner(cells[0], named=False) or all(map(is_word, filter(None, cells))))


def _is_corner(cell: str, named: bool = True) -> bool:
    return not cell or "\\" in cell or (named and (cell.lower() in _CORNERS or (is_word(cell) and "/" in cell)))


def _counts(cells: Sequence[str], starts: Sequence[int] = (0, 1)) -> bool:
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in starts)


def _has_numbered_header(sheet: Sheet, top: Row, below: Sequence[Row]) -> bool:
    """Whether the first row with numbers labels the columns, above a column that labels the rows."""
    if not below or below[0].width < 2:
        return False
    side = [row.first for row in below]
    has_words = all(map(is_word, side))
    if top.width == below[0].width - 1:  # R, and pandas on a screen, leave the corner out
        return top.width > 1 and _counts(top.cells) and (has_words or (len(side) > 1 and _counts(side)))
    if top.width != below[0].width or not (_is_corner(top.first) or is_word(top.first)):
        return False
    across = top.rest.cells
    if has_words:
        return _is_corner(top.first, named=_counts(across))
    if any(map(is_word, side)):
        return _is_corner(top.first, named=False)
    if "\\" in top.first or (_counts(across) and _counts(side)) or (len(side) > 1 and across == side):
        return True
    cause = f"the first cell is {shown(top.first) if top.first else 'empty'}, so the numbers beside it may be labels"
    raise sheet.error(top.line, cause, "If they are, write row\\column there. If they are payoffs, write the number.")


def _has_row_labels(sheet: Sheet, header: Row | None, body: Sequence[Row]) -> bool:
    side, width = [row.first for row in body], body[0].width
    if width == 1:
        return False
    if all(map(is_word, side)) or (header and header.width == width and _is_corner(header.first)):
        return True
    if all(row.written.count('"') == 2 and row.first.isdigit() for row in body):  # R quotes names, and no payoffs
        return True
    if header and 1 < header.width == width - 1 and _counts(side) and len(side) > 1:
        if len(side) > 2 or _counts([cell[1:] for cell in header.cells]):  # as V1 and V2 do
            note(f"{sheet.path}, line {body[0].line}: the first column has no heading, and was read as labels.")
            return True
        cause = "this may be a title, or the headings of all columns but a first one of labels"
        raise sheet.error(header.line, cause, f"Start a title with #. {_USE_WORDS}")
    return False


def check_widths(sheet: Sheet, body: Sequence[Row]) -> None:
    for row in body:
        if row.width != body[0].width:
            raise sheet.ragged(
                row, f"line {body[0].line} has {body[0].width}", "Give each row a payoff in each column."
            )


def _question(sheet: Sheet, kind: str, cells: Sequence[str], line: int, others: Sequence[Row], square: bool) -> None:
    """A first row or column that counts may be an index that nothing marks, as pandas writes one."""
    if len(cells) < 2 or not others or not _counts(cells):
        return
    stands_out = all(is_number(cell) and not cell.lstrip("+-").isdigit() for row in others[:2] for cell in row.cells)
    cause = f"the first {kind} counts from {cells[0]} to {cells[-1]}"
    if cells[0] == "0" and (stands_out or (square and len(cells) > 2)):
        raise sheet.error(line, f"{cause}, and may be labels", f"{_USE_WORDS} If it holds payoffs, write 0.0 for 0.")
    if stands_out or square or len(cells) > 2:
        note(f"{sheet.path}, line {line}: {cause}, and was read as payoffs. If it holds labels, delete it.")
