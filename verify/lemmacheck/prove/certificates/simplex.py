"""Linear programming in exact rationals, on sparse data. There is no objective: any vertex will do."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import TypeVar

from gmpy2 import mpq

from lemmacheck.prove.algebra.polynomial import Rational

MAX_WORK = 2_000_000  # in entries changed, of which about three million take a second

_TARGET = -1  # the column of right-hand sides

_Key = TypeVar("_Key", bound=Hashable)
_Row = dict[int, Rational]


def combination(
    columns: Sequence[Mapping[_Key, Rational]],
    target: Mapping[_Key, Rational],
    free: Collection[int] = (),
    max_work: int = MAX_WORK,
) -> dict[int, Rational] | None:
    """Weights with which the columns add up to the target, if there are any and the work allows.

    Only the columns at the positions in `free` may have a negative weight. Weights of 0 are left out, and the columns
    that remain are linearly independent. Among equals, earlier columns are preferred.
    """
    rows: dict[_Key, _Row] = {}
    for position, column in (*enumerate(columns), (_TARGET, target)):
        for key, entry in column.items():
            if entry:
                rows.setdefault(key, {})[position] = entry
    unsigned = frozenset(free)
    tableau = _Tableau(_without_useless(list(rows.values()), unsigned), unsigned, max_work)
    return tableau.weights() if tableau.find_basis() and tableau.make_feasible() else None


def _without_useless(rows: list[_Row], free: frozenset[int]) -> list[_Row]:
    """Entries of one sign cannot cancel, so their columns have no weight. This alone settles most problems."""
    while True:
        useless: set[int] = set()
        for row in rows:
            if _TARGET not in row and (
                len(row) == 1 or (free.isdisjoint(row) and (min(row.values()) > 0 or max(row.values()) < 0))
            ):
                useless.update(row)
        if not useless:
            return rows
        for row in rows:
            for position in useless.intersection(row):
                del row[position]
        rows = [row for row in rows if row]


class _Tableau:
    """Equations, each solved for one column that the others lack."""

    def __init__(self, rows: list[_Row], free: frozenset[int], max_work: int) -> None:
        self.rows, self.free, self.work_left = rows, free, max_work
        self.basis: dict[int, int] = {}  # of the rows that are solved for a column with a sign
        self.retired: list[tuple[int, _Row]] = []  # a free column can always meet its row, so that is left till last
        self.holders: dict[int, set[int]] = {_TARGET: set()}  # the rows in which a column has an entry
        for number, row in enumerate(rows):
            for position in row:
                self.holders.setdefault(position, set()).add(number)

    def find_basis(self) -> bool:
        for number in sorted(range(len(self.rows)), key=lambda k: (_TARGET in self.rows[k], len(self.rows[k]))):
            row = self.rows[number]
            if self.work_left < 0 or row.keys() == {_TARGET}:
                return False
            if row:
                self._pivot(number, min(self.free.intersection(row) or row.keys() - {_TARGET}, key=self._fill))
        return True

    def make_feasible(self) -> bool:
        """Sparse pivots first, which are quick but may go round in circles; then Bland's rule, which cannot."""
        patience = 20 + 4 * len(self.rows)
        while negative := [number for number in self.holders[_TARGET] if self.rows[number][_TARGET] < 0]:
            patience -= 1
            number = min(negative, key=lambda k: (len(self.rows[k]) if patience > 0 else 0, self.basis[k]))
            entering = [position for position, entry in self.rows[number].items() if entry < 0 <= position]
            if not entering or self.work_left < 0:
                return False
            self._pivot(number, min(entering, key=self._fill) if patience > 0 else min(entering))
        return True

    def weights(self) -> dict[int, Rational]:
        found = {self.basis[number]: self.rows[number][_TARGET] for number in self.holders[_TARGET]}
        for position, row in reversed(self.retired):
            if weight := row.get(_TARGET, 0) - sum(entry * found[k] for k, entry in row.items() if k in found):
                found[position] = weight
        return dict(sorted(found.items()))

    def _fill(self, position: int) -> tuple[int, int]:
        return len(self.holders[position]), position

    def _pivot(self, number: int, position: int) -> None:
        holders, row = self.holders, self.rows[number]
        if (size := row[position]) != 1:
            inverse = 1 / mpq(size)
            row = self.rows[number] = {k: entry * inverse for k, entry in row.items()}
        for other in holders[position] - {number}:
            changed = self.rows[other]
            factor = changed[position]
            self.work_left -= len(row)
            for k, entry in row.items():
                if k not in changed:
                    changed[k] = -factor * entry
                    holders[k].add(other)
                elif left := changed[k] - factor * entry:
                    changed[k] = left
                else:
                    del changed[k]
                    holders[k].remove(other)
        if position in self.free:
            self.retired.append((position, row))
            for k in row:
                holders[k].remove(number)
        else:
            self.basis[number] = position
