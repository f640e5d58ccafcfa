"""The kinds that each name and sub-expression may still have, narrowed by the signatures of the language."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from copy import copy
from functools import cache
from itertools import product

from lemmacheck.language.errors import FormulaError
from lemmacheck.language.kinds import OVERLOADS, Kinds, Operand
from lemmacheck.language.statement import DIM
from lemmacheck.language.tree import RELATIONS, Kind, Name

Cell = Hashable
Rows = tuple[tuple[Kind, ...], ...]
"""Each row has a kind for every operand, and then for the result. Every number counts as real."""

LINEAR = frozenset({Kind.REAL, Kind.VECTOR, Kind.MATRIX})
ANY = LINEAR | {Kind.FUNCTION, Kind.OPERATOR, Kind.SET, Kind.TRUTH}
ARITHMETIC = {"+": 2, "-": 2, "*": 2, "/": 2, "^": 2, "neg": 1, "sqrt": 1}


@cache
def signature(function: str, operands: int) -> Rows:
    """Those of the operators are found by asking the checker, so that the two cannot disagree."""
    if function in OVERLOADS:
        return tuple((*taken, result) for taken, result in OVERLOADS[function] if len(taken) == operands)
    if operands != (2 if function in RELATIONS else ARITHMETIC.get(function)):
        return ()
    rows, checker = [], Kinds(DIM)
    for kinds in product(sorted(LINEAR), repeat=operands):
        given = [Operand(Name("x", kind=kind), None) for kind in kinds]
        with suppress(FormulaError):
            node = checker.relation(function, *given) if function in RELATIONS else checker.arithmetic(function, given)
            rows.append((*kinds, node.kind))
    return tuple(rows)


class Network:
    """A demand that cannot be met changes nothing, so what is left always serves to point at the mistake."""

    def __init__(self) -> None:
        self._kinds: dict[Cell, frozenset[Kind]] = {}
        self._rules: dict[Cell, list[tuple[tuple[Cell, ...], Rows]]] = {}

    def __getitem__(self, cell: Cell) -> frozenset[Kind]:
        return self._kinds.get(cell, ANY)

    def branch(self) -> Network:
        """For trying choices, once every rule is there."""
        other = copy(self)
        other._kinds = dict(self._kinds)
        return other

    def relate(self, cells: tuple[Cell, ...], rows: Rows) -> bool:
        for cell in cells:
            self._rules.setdefault(cell, []).append((cells, rows))
        if is_met := self._spread({cells[0]: self[cells[0]]}):
            return is_met
        for cell in cells:
            self._rules[cell].pop()
        return False

    def narrow(self, cell: Cell, kinds: Iterable[Kind]) -> bool:
        left = self[cell].intersection(kinds)
        return left == self[cell] or (bool(left) and self._spread({cell: left}))

    def _spread(self, changed: dict[Cell, frozenset[Kind]]) -> bool:
        waiting = list(changed)
        while waiting:
            for cells, rows in self._rules.get(waiting.pop(), ()):
                now = {cell: changed.get(cell, self[cell]) for cell in cells}
                if not (possible := [row for row in rows if _fits(row, cells, now)]):
                    return False
                for cell, column in zip(cells, zip(*possible, strict=True), strict=True):
                    if (left := frozenset(column)) != now[cell]:
                        changed[cell] = left
                        waiting.append(cell)
        self._kinds |= changed
        return True


def _fits(row: tuple[Kind, ...], cells: tuple[Cell, ...], kinds: Mapping[Cell, frozenset[Kind]]) -> bool:
    """A cell that stands twice, as in A*A, has one kind."""
    chosen: dict[Cell, Kind] = {}
    return all(
        kind in kinds[cell] and chosen.setdefault(cell, kind) is kind for cell, kind in zip(cells, row, strict=True)
    )
