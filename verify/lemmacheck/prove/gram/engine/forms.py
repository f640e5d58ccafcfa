"""Polynomials in inner products and in other unknown numbers, whose coefficients depend on the constants."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from lemmacheck.prove.gram.engine.ratios import UNIT, Coefficient, combined

NUMBER = -1

Unknown = tuple[int, int]  # (i, j) is the inner product of the vectors i <= j, and (NUMBER, k) is the k-th number
Monomial = tuple[Unknown, ...]
Form = dict[Monomial, Coefficient]
Vector = dict[int, Coefficient]

Axis = tuple[bool, int]  # (True, i) is a vector, (False, k) is a number, and ONE is 1
ONE: Axis = (False, -1)
Cell = tuple[Axis, Axis]


class Row(NamedTuple):
    """A fact: the form is at least 0, or is 0. A proof prefers those that cost least."""

    form: Form
    is_equation: bool = False
    cost: float = 1


class Square(NamedTuple):
    """`weight` times the square of a combination of vectors, or of numbers."""

    weight: Coefficient
    of: dict[Axis, Coefficient]


@dataclass(frozen=True)
class Certificate:
    """The goal is the sum of these multiples of the rows, and of the squares.

    That proves it wherever they have values, and no weight or multiplier of an inequality is negative.
    """

    multipliers: dict[int, Coefficient]
    squares: tuple[Square, ...]


def minus(a: Form, b: Form) -> Form:
    return combined(((UNIT, a), (-UNIT, b)))


def dot(u: Vector, v: Vector) -> Form:
    return combined((a, {((min(i, j), max(i, j)),): b for j, b in v.items()}) for i, a in u.items())


def times(p: Form, q: Form) -> Form:
    return combined((a, {tuple(sorted(m + n)): b for n, b in q.items()}) for m, a in p.items())


def numbers_in(forms: Iterable[Form]) -> dict[int, None]:
    """The unknown numbers that are not inner products, in the order in which they occur."""
    return dict.fromkeys(k for form in forms for monomial in form for kind, k in monomial if kind == NUMBER)


def along(form: Form, u: int) -> tuple[Coefficient, Vector, Form]:
    """a, g and c, where the form is a*dot(u, u) + dot(g, u) + c."""
    own = {m: sum(m[0]) - u for m in form if len(m) == 1 and m[0][0] != NUMBER and u in m[0]}
    slope = {other: form[m] for m, other in own.items()}
    return slope.pop(u, 0 * UNIT), slope, {m: c for m, c in form.items() if m not in own}


def cells(forms: Iterable[Form]) -> dict[Monomial, Cell | None]:
    """Where each monomial stands in a symmetric matrix. One that has no place there has to cancel."""
    monomials = dict.fromkeys(monomial for form in forms for monomial in form)
    squared = {m[0] for m in monomials if len(m) == 2 and m[0] == m[1] and m[0][0] == NUMBER}

    def cell(monomial: Monomial) -> Cell | None:
        if len(monomial) == 1 and monomial[0][0] != NUMBER:
            return (True, monomial[0][0]), (True, monomial[0][1])
        if len(monomial) > 2 or not squared.issuperset(monomial):
            return None
        *_, a, b = ONE, ONE, *((False, k) for _, k in monomial)
        return a, b

    return {monomial: cell(monomial) for monomial in monomials}
