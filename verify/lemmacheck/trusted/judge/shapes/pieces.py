"""Piecewise affine operators and piecewise quadratic functions: whether each property holds, on all of space."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.linear import Linear, Matrix, Vector, entries, entrywise, transpose
from lemmacheck.trusted.judge.reals import Undefined, Unsettled
from lemmacheck.trusted.judge.shapes.arrangement import Cell

EXACT = Linear(Exact(16_384))
"""Its rationals are long enough for any formula. Balls keep the precision of their caller."""


def _borders(pieces: Mapping[Cell, Any]) -> Iterator[tuple[Cell, Cell]]:
    """Each cell, with each cell one dimension higher on whose boundary it lies."""
    return ((facet, cell) for cell in pieces for facet in cell.facets if facet.is_finite)


def _vanishes(value: Any) -> bool:
    return all(EXACT.sign(x) == 0 for x in entries(value))


def _is_semidefinite(matrix: Matrix) -> bool:
    return EXACT.inertia(matrix)[0] >= 0


@dataclass(frozen=True, eq=False)
class Field:
    """On each cell, F(u) is a matrix times (u, 1)."""

    pieces: Mapping[Cell, Matrix]

    @cached_property
    def _slopes(self) -> set[Matrix]:
        """The Jacobians on the full cells."""
        return {tuple(row[:-1] for row in piece) for cell, piece in self.pieces.items() if cell.is_full}

    @cached_property
    def _jumps(self) -> list[tuple[Cell, Cell, Matrix]]:
        jumps = (
            (low, high, EXACT.subtract(self.pieces[high], self.pieces[low])) for low, high in _borders(self.pieces)
        )
        return [(low, high, jump) for low, high, jump in jumps if not _vanishes(_along(jump, low))]

    @property
    def is_continuous(self) -> bool:
        return not self._jumps

    @cached_property
    def jumps_upwards(self) -> bool:
        """Along any line: so each jump is across its border, and does not point back."""
        for low, high, jump in self._jumps:
            if not _vanishes(tuple(EXACT.image(_along(jump, low), d) for d in EXACT.of(low.directions))):
                return False
            rise = EXACT.image(transpose(jump), EXACT.of(low.towards(high)))
            if not low.is_nonnegative(_symmetrised(_outer(rise, EXACT.identity(len(rise))[-1])), EXACT):
                return False
        return True

    def is_monotone(self, mu: Any = EXACT.zero) -> bool:
        return self.jumps_upwards and all(
            _is_semidefinite(_symmetrised(EXACT.subtract(J, EXACT.scale(mu, EXACT.identity(len(J))))))
            for J in self._slopes
        )

    def is_lipschitz(self, L: Any) -> bool:
        return (
            self.is_continuous
            and EXACT.sign(L) >= 0
            and all(
                _is_semidefinite(EXACT.subtract(EXACT.scale(L * L, EXACT.identity(len(J))), _gram(J)))
                for J in self._slopes
            )
        )

    def is_cocoercive(self, beta: Any) -> bool:
        """For beta > 0 it says that u - 2*beta*F(u) is 1-Lipschitz."""
        sign = EXACT.sign(beta)
        if sign <= 0 and ((is_monotone := self.is_monotone()) or sign == 0):
            return is_monotone
        if sign < 0 and len(self.pieces) > 1:
            raise Unsettled("a negative constant is decided only for an affine or a monotone operator")
        return self.is_continuous and all(
            _is_semidefinite(EXACT.subtract(_symmetrised(J), EXACT.scale(beta, _gram(J)))) for J in self._slopes
        )

    def is_bounded(self, G: Any) -> bool:
        """Whether norm(F(u)) <= G. The full cells decide, and the others must agree."""
        last = EXACT.identity(len(next(iter(self.pieces)).point))[-1]
        limit = EXACT.scale(G * G, _outer(last, last))

        def holds(is_full: bool) -> bool:
            pieces = ((c, p) for c, p in self.pieces.items() if c.is_full == is_full and c.is_finite)
            return all(cell.is_nonnegative(EXACT.subtract(limit, _gram(piece)), EXACT) for cell, piece in pieces)

        if EXACT.sign(G) < 0 or not holds(is_full=True):
            return False
        if not holds(is_full=False):
            raise Unsettled("`grad` exceeds the slope of the function at some kink")
        return True

    @cached_property
    def _has_resolvent(self) -> bool:
        return self.is_monotone()

    def resolvent(self, linear: Linear, u: Vector, s: Any, refusal: str) -> Vector:
        """The v at which (u - v)/s lies between the limits of F. It is unique, so one cell that has it is enough."""
        if not self._has_resolvent:
            raise Undefined(refusal)
        for cell in self.pieces:
            try:
                if (v := self._resolvent_in(cell, linear, u, s)) is not None:
                    return v
            except _Doubt:
                continue
        raise Unsettled("it is too close to a border between pieces to tell")

    def _resolvent_in(self, cell: Cell, linear: Linear, u: Vector, s: Any) -> Vector | None:
        def excess(piece: Matrix, v: Vector) -> Any:
            value = linear.image(_converted(linear, piece), (*v, linear.one))
            return linear.subtract(linear.add(v, linear.scale(s, value)), u)

        v, along = linear.of(tuple(Fraction(x, cell.point[-1]) for x in cell.point[:-1])), linear.of(cell.directions)
        if along:  # the excess has no part along the cell
            J = tuple(row[:-1] for row in _converted(linear, self.pieces[cell]))
            moves = [linear.add(d, linear.scale(s, linear.image(J, d))) for d in along]
            right = tuple((x,) for x in linear.image(along, excess(self.pieces[cell], v)))
            steps = linear.solve(tuple(linear.image(tuple(moves), d) for d in along), right)[1]
            assert steps is not None  # monotone pieces make the system definite
            v = linear.subtract(v, linear.combine([step for (step,) in steps], along))
        for plane, sign in zip(cell.planes[1:], cell.signs[1:], strict=True):
            if sign and sign * _certain(linear, linear.dot(linear.of(plane), (*v, linear.one))) <= 0:
                return None
        above = (high for high in self.pieces if cell in high.facets)
        rises = (linear.dot(excess(self.pieces[high], v), linear.of(cell.towards(high))) for high in above)
        return v if all(_certain(linear, rise) >= 0 for rise in rises) else None


class _Doubt(Exception):
    """A cell may or may not hold the resolvent."""


def _certain(linear: Linear, value: Any) -> int:
    if (sign := linear.reals.compare(value, linear.zero)) is None:
        raise _Doubt
    return sign


@dataclass(frozen=True, eq=False)
class Landscape:
    """On each cell, f(u) is a quadratic form in (u, 1)."""

    pieces: Mapping[Cell, Matrix]

    @cached_property
    def is_continuous(self) -> bool:
        gaps = ((low, EXACT.subtract(self.pieces[high], self.pieces[low])) for low, high in _borders(self.pieces))
        return all(_vanishes(gap) or _vanishes(low.restricted(gap, EXACT)) for low, gap in gaps)

    @cached_property
    def gradient(self) -> Field:
        """On a border, the limit from one side. A continuous function is convex exactly if this is monotone."""
        slopes = {cell: EXACT.add(form[:-1], form[:-1]) for cell, form in self.pieces.items() if cell.is_full}
        for low, high in _borders(self.pieces):
            slopes.setdefault(low, slopes[high])
        return Field({cell: slopes[cell] for cell in self.pieces})

    def has_gradient(self, field: Field) -> bool:
        """On the full cells."""
        return all(field.pieces[cell] == piece for cell, piece in self.gradient.pieces.items() if cell.is_full)


def _along(piece: Matrix, cell: Cell) -> Matrix:
    """The images of the cell's basis."""
    return tuple(EXACT.image(piece, b) for b in EXACT.of(cell.basis))


def _gram(matrix: Matrix) -> Matrix:
    return EXACT.product(transpose(matrix), matrix)


def _outer(u: Vector, v: Vector) -> Matrix:
    return tuple(EXACT.scale(x, v) for x in u)


def _symmetrised(matrix: Matrix) -> Any:
    return entrywise(lambda a, b: (a + b) / 2, matrix, transpose(matrix))


def _converted(linear: Linear, matrix: Matrix) -> Any:
    return entrywise(lambda x: linear.reals.number(Fraction(int(x.p), int(x.q))), matrix)
