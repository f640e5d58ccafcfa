"""Tables of numbers that may be something other than the payoffs of one player."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lemmacheck.files.cells import shown
from lemmacheck.files.labels import Layout
from lemmacheck.files.sheets import Sheet

_PAIR = re.compile(r"[+−-]?\d+,\d\d?")
_WORDS = "m(in|ax)(im(um|a)|i?m(in|ax))?|sum|total|mean|avg|average|worst|best"
_SUMMARY = re.compile(rf"(?<![a-z])(row|col(umn)?)?({_WORDS})s?(?![a-z])", re.I)
_COORDINATES = re.compile(r"(row|i)(\W|_|$).*(col|column|j)(\W|_|$).*", re.I)
_PAYOFF = re.compile(r"pay|value|util|reward|loss|cost", re.I)


def check_payoffs(sheet: Sheet, layout: Layout, matrix: NDArray[np.float64]) -> None:
    rows, row_labels, column_labels = layout
    with np.errstate(all="ignore"):
        for labels, table, line in ((column_labels, matrix, rows[0].line), (row_labels, matrix.T, rows[-1].line)):
            if labels and (label := _summary(labels, table)):
                raise sheet.error(line, f"{shown(label)} sums up the other strategies", "Delete or rename it.")
        _check_long(sheet, layout, matrix)
        if column_labels and not row_labels and _stands_apart(matrix):
            sheet.note([rows[0].line], f"{shown(column_labels[0])} was read as payoffs. If it holds labels, delete it.")
    are_pairs = all(_PAIR.fullmatch(cell) for row in rows for cell in row.cells)
    if are_pairs and (sheet.delimiter != ";" or any(cell.endswith(",0") for row in rows for cell in row.cells)):
        remark = f"{shown(rows[0].first)} was read as one number with a decimal comma"
        sheet.note([rows[0].line], f"{remark}. If the cells are pairs, keep only the row player's payoffs.")


def _summary(labels: Sequence[str], table: NDArray[np.float64]) -> str | None:
    """The label of a column that is named as a summary of the others, and is one. A mean may have been rounded."""
    named = [k for k, label in enumerate(labels) if _SUMMARY.search(label)]
    if not named or len(labels) != table.shape[1] or len(labels) - len(named) < 2:
        return None
    others = np.delete(table, named, axis=1)
    for k in named:
        if any(np.allclose(table[:, k], of(others, axis=1), atol=0) for of in (np.min, np.max, np.sum, np.mean)):
            return labels[k]
        if any((others.mean(axis=1).round(places) == table[:, k]).all() for places in range(1, 6)):
            return labels[k]
    return None


def _check_long(sheet: Sheet, layout: Layout, matrix: NDArray[np.float64]) -> None:
    """A line for each cell of the game: its row, its column and its payoff."""
    rows, row_labels, headings = layout
    if matrix.shape[1] + bool(row_labels) not in (3, 4):
        return
    first, second = (row_labels, matrix[:, 0]) if row_labels else (matrix[:, 0], matrix[:, 1])
    sizes = len(set(first)), len(set(second))
    if len(set(zip(first, second, strict=True))) < len(rows) or not 1 < min(sizes) <= max(sizes) < len(rows):
        return
    is_grid, names = sizes[0] * sizes[1] == len(rows), ("row",) * bool(row_labels) + (headings or ())
    cause = "each line looks like one cell of a game: its row, its column and its payoff"
    if _COORDINATES.match(" ".join(names[:2])) or (is_grid and (row_labels or _PAYOFF.search(" ".join(names[2:])))):
        raise sheet.error(rows[0].line, cause, "Save the matrix, with a line for each row: in pandas, use pivot.")
    if is_grid and (headings or len(rows) > 4 or not set(matrix[:, 2]) <= {*first, *second}):
        sheet.note([rows[0].line], f"read as a matrix, though {cause}.")


def _stands_apart(matrix: NDArray[np.float64]) -> bool:
    """The first column rises, above all else, and either does so evenly or leaves a square."""
    side, rest = matrix[:, 0], matrix[:, 1:]
    if min(rest.shape) < 2 or not ((steps := np.diff(side)) > 0).all() or side[0] <= abs(rest).max():
        return False
    return bool(len(side) == rest.shape[1] or (len(side) > 2 and np.allclose(steps, steps[0])))
