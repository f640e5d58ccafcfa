"""What is left of a goal when multiples of facts are taken from it, while some multipliers are still unknown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from lemmacheck.prove.gram.engine.forms import Axis, Cell, Form, Monomial, Row, cells
from lemmacheck.prove.gram.engine.ratios import UNIT, Coefficient, combined, size
from lemmacheck.prove.gram.engine.region import Region

FIXED = -1
Affine = dict[int, Coefficient]  # the coefficient of each free multiplier, and under FIXED the constant term


@dataclass(frozen=True)
class Pencil:
    """Wanted: the `zeros` vanish, the `signed` multipliers are not negative, and the matrix is semidefinite."""

    region: Region
    multipliers: dict[int, Affine]
    signed: tuple[int, ...]
    matrix: dict[Cell, Affine]  # its upper triangle, without what is always 0
    zeros: tuple[Affine, ...]

    @staticmethod
    def of(goal: Form, rows: Mapping[int, Row], region: Region) -> Pencil:
        rest: dict[Monomial, Affine] = {monomial: {FIXED: value} for monomial, value in goal.items()}
        for k, row in rows.items():
            for monomial, value in row.form.items():
                rest.setdefault(monomial, {})[k] = -value
        matrix, zeros = {}, []
        for monomial, cell in cells([rest]).items():
            if cell is None:
                zeros.append(rest[monomial])
            else:
                matrix[cell] = rest[monomial] if cell[0] == cell[1] else combined([(UNIT / 2, rest[monomial])])
        signed = tuple(k for k, row in rows.items() if not row.is_equation)
        return Pencil(region, {k: {k: UNIT} for k in rows}, signed, matrix, tuple(zeros))._without_empty_rows()

    @cached_property
    def free(self) -> list[int]:
        return sorted({k for affine in self.multipliers.values() for k in affine} - {FIXED})

    @cached_property
    def axes(self) -> list[Axis]:
        return sorted(a for a, b in self.matrix if a == b)

    def times(self, vector: Mapping[Axis, Coefficient]) -> list[Affine]:
        """The matrix times a vector."""
        return [
            combined((weight, self.matrix.get((min(a, b), max(a, b)), {})) for b, weight in vector.items())
            for a in self.axes
        ]

    def solved(self, *equations: Affine) -> Pencil | None:
        """With these equations and its own used to remove multipliers, or None if they have no solution."""
        pencil = replace(self, zeros=(*self.zeros, *equations))
        while pencil.zeros:
            if (values := pencil._solution()) is None:
                return None
            pencil = pencil._with(values)._without_empty_rows()
        return pencil

    def _solution(self) -> dict[int, Affine] | None:
        values: dict[int, Affine] = {}
        for equation in sorted(self.zeros, key=len):
            if not (equation := self._put(equation, values)):
                continue
            if equation.keys() == {FIXED}:
                return None
            k = min(equation.keys() - {FIXED}, key=lambda k: (size(equation[k]), -k))
            value = {k: combined([(-UNIT / equation.pop(k), equation)])}
            values = {j: self._put(other, value) if k in other else other for j, other in values.items()} | value
        return values

    def _put(self, affine: Affine, values: Mapping[int, Affine]) -> Affine:
        return self.region.reduced_row(combined((weight, values.get(k, {k: UNIT})) for k, weight in affine.items()))

    def _with(self, values: Mapping[int, Affine]) -> Pencil:
        multipliers = {k: self._put(affine, values) for k, affine in self.multipliers.items()}
        matrix = {cell: value for cell, affine in self.matrix.items() if (value := self._put(affine, values))}
        return Pencil(self.region, multipliers, self.signed, matrix, ())

    def _without_empty_rows(self) -> Pencil:
        """Where the diagonal of a semidefinite matrix is 0, so is the row."""
        kept = {(a, b): affine for (a, b), affine in self.matrix.items() if {(a, a), (b, b)} <= self.matrix.keys()}
        return replace(self, matrix=kept, zeros=(*self.zeros, *_others(self.matrix, kept)))


def _others(matrix: Mapping[Cell, Affine], kept: Mapping[Cell, Affine]) -> Iterable[Affine]:
    return (affine for cell, affine in matrix.items() if cell not in kept)
