"""Some rows of a column, as the value of a sequence, a vector or a matrix."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import lcm
from operator import eq
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from lemmacheck.files.cells import nearest
from lemmacheck.files.columns import Column, Gap
from lemmacheck.language.errors import InputError
from lemmacheck.monitor.engine.allowances import EPSILON, Blurred, Rules

Rows = NDArray[np.intp]


class Cells(tuple[Any, ...]):
    """A tuple whose elements are worked out when they are read, since a report shows only a few of a million.

    `rows` has an axis for each level of the tuple. A cell that equals `fixed`, the value that a hypothesis gives,
    is not rounded.
    """

    column: Column
    rows: Rows
    fixed: Fraction | None

    __contains__, __reversed__, count = Sequence.__contains__, Sequence.__reversed__, Sequence.count
    index: Any = Sequence.index

    def __new__(cls, column: Column, rows: Rows, fixed: Fraction | None = None) -> "Cells":
        cells = tuple.__new__(cls)
        cells.column, cells.rows, cells.fixed = column, rows, fixed
        return cells

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return tuple(Cells(self.column, self.rows[position], self.fixed))
        rows = self.rows[position]
        return Cells(self.column, rows) if rows.ndim else self._cell(int(rows))

    def __iter__(self) -> Iterator[Any]:
        if self.rows.ndim > 1:
            return (Cells(self.column, rows) for rows in self.rows)
        return map(self._cell, self.rows.tolist())

    def __eq__(self, other: object) -> bool:
        return self[:] == other  # type: ignore[no-any-return]

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __add__(self, other: Any) -> Any:
        return self[:] + other

    def __radd__(self, other: Any) -> Any:
        return other + self[:]

    def __hash__(self) -> int:
        return hash(self[:])

    def __repr__(self) -> str:
        return repr(self[:])

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self.plain(),)

    def plain(self) -> tuple[Any, ...]:
        return tuple(part.plain() if isinstance(part, Cells) else Fraction(part) for part in self)

    def spelled(self) -> list[Any] | None:
        """For JSON, if there is a quick way: a million exact fractions would take half a minute."""
        if self.rows.ndim < 2 or not self.column.are_shortest:
            return None
        return list(np.vectorize(repr, [object])(self.column.values[self.rows]).tolist())

    def checked(self) -> "Cells":
        """Or else the error of the first that is no number."""
        for row in self.rows[np.isnan(self.column.values[self.rows])][:1]:
            self._cell(row)
        return self

    def unlike(self, values: Any, denominator: int) -> Iterator[int]:
        """The positions of the cells that may differ from the numbers with these floats and this denominator."""
        own = self.column.values[self.rows]
        finest = lcm(denominator, self._denominator(self.rows))
        is_same = (own == values) & (abs(own) * EPSILON < 1 / finest) if 0 < finest < 10**290 else False
        return map(int, np.flatnonzero(~np.broadcast_to(is_same, own.shape)))

    def spelled_like(self, positions: Rows, other: "Cells", theirs: Rows) -> NDArray[np.bool_]:
        """Where these cells have the very text of those, and so are the same number."""
        if self.column.texts is None or other.column.texts is None:
            return np.zeros(len(positions), bool)
        ours = map(self.column.texts.__getitem__, self.rows[positions].tolist())
        return np.fromiter(map(eq, ours, map(other.column.texts.__getitem__, other.rows[theirs].tolist())), bool)

    def cut(self, length: int, axis: int = 0) -> "Cells":
        return Cells(self.column, self.rows[(slice(None),) * axis + (slice(length),)], self.fixed)

    def rationals(self, rows: Rows) -> list[fmpq]:
        """At these rows of the column. Decimals are found from their floats, which is far quicker than from text."""
        values, denominator = self.column.values[rows], self._denominator(rows)
        if 0 < denominator <= 10**22 and abs(values).max() * denominator < 2**50:
            return [fmpq(top, denominator) for top in np.rint(values * float(denominator)).astype(int).tolist()]
        if self.column.are_shortest:
            return [fmpq(*Decimal(repr(value)).as_integer_ratio()) for value in values.tolist()]
        return [fmpq(cell.numerator, cell.denominator) for cell in map(self._cell, rows.tolist())]

    def series(self, rows: Rows, rules: Rules, is_meant: bool) -> Blurred:
        """At these rows of the column: as they were printed, or with room for what the program may have meant."""
        values, rounding = self.column.values[rows], self.column.rounding[rows]
        if is_meant and rounding.any():
            return rules.blurred(values, np.where(values == self._nearest_fixed, 0, rounding))
        return rules.blurred(values, 0, self._denominator(rows))

    def _denominator(self, rows: Rows) -> int:
        places = self.column.places
        return 0 if places is None else int(10 ** -int(places[rows].min(initial=0)))

    @cached_property
    def _nearest_fixed(self) -> float:
        return np.nan if self.fixed is None else nearest(self.fixed)

    def _cell(self, row: int) -> Fraction:
        if isinstance(cell := self.column[row], Gap):
            raise InputError(cell.message)
        return self.fixed if self.fixed is not None and cell == self.fixed else cell
