"""Rational functions of the constants, in lowest terms. One that is a number is always a plain `fmpq`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly_ctx

MAX_CONSTANTS = 31
MAX_TERMS = 600

RING = fmpq_mpoly_ctx.get(("c", MAX_CONSTANTS + 1), "lex")
UNIT = fmpq(1)

Poly = Any
Coefficient = Any  # an fmpq or a Ratio

_Key = TypeVar("_Key", bound=Hashable)
_ONE = RING.constant(1)


class TooLarge(Exception):
    """There are too many constants, or their formulas have grown too long."""


class Ratio:
    """The denominator is monic, so equal functions are written alike."""

    __slots__ = ("_text", "bottom", "top")

    def __init__(self, top: Poly, bottom: Poly = _ONE) -> None:
        self.top, self.bottom, self._text = top, bottom, ""

    def __repr__(self) -> str:
        self._text = self._text or f"({self.top})/({self.bottom})"
        return self._text

    def __hash__(self) -> int:
        return hash(repr(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and bool(self.top == other.top and self.bottom == other.bottom)

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __add__(self, other: Coefficient) -> Coefficient:
        if not isinstance(other, Ratio):
            return Ratio(self.top + self.bottom * other, self.bottom) if other else self
        if self.bottom == other.bottom:
            return quotient(self.top + other.top, self.bottom)
        return quotient(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __mul__(self, other: Coefficient) -> Coefficient:
        if not isinstance(other, Ratio):
            return Ratio(self.top * other, self.bottom) if other else fmpq(0)
        return quotient(self.top * other.top, self.bottom * other.bottom)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Coefficient) -> Coefficient:
        return self + -other

    def __rsub__(self, other: Coefficient) -> Coefficient:
        return -self + other

    def __truediv__(self, other: Coefficient) -> Coefficient:
        return self * (UNIT / other)

    def __rtruediv__(self, other: Coefficient) -> Coefficient:
        return quotient(self.bottom * other, self.top)

    def __pow__(self, exponent: int) -> Coefficient:
        return (UNIT / self) ** -exponent if exponent < 0 else quotient(self.top**exponent, self.bottom**exponent)


def quotient(top: Poly, bottom: Poly = _ONE) -> Coefficient:
    if top.is_zero():
        return fmpq(0)
    if len(top) + len(bottom) > MAX_TERMS:
        raise TooLarge
    if not bottom.is_one():
        common = top.gcd(bottom) * bottom.leading_coefficient()
        top, bottom = top / common, bottom / common
    return top.leading_coefficient() if bottom.is_one() and top.is_constant() else Ratio(top, bottom)


def constant(number: int) -> Ratio:
    """Later constants lead in the order of monomials, so that a root is reduced in terms of what stands under it."""
    if number >= MAX_CONSTANTS:
        raise TooLarge
    return Ratio(RING.gen(place(number)))


def place(number: int) -> int:
    """Of a constant among the ring's generators."""
    return MAX_CONSTANTS - 1 - number


PARAMETER = Ratio(RING.gen(MAX_CONSTANTS))
"""Stands for a multiplier that is yet to be chosen."""


def parts(value: Coefficient) -> tuple[Poly, Poly]:
    return (value.top, value.bottom) if isinstance(value, Ratio) else (RING.constant(value), _ONE)


def terms(p: Poly) -> list[tuple[fmpq, list[tuple[int, int]]]]:
    """Each as its coefficient, and the numbers of its constants with their exponents."""
    used = [(at, place(at)) for at, degree in enumerate(p.degrees()) if degree > 0][::-1]
    return [(c, [(number, int(powers[at])) for at, number in used if powers[at]]) for powers, c in p.terms()]


@lru_cache(maxsize=4096)
def constants_of(value: Coefficient) -> frozenset[int]:
    return frozenset(place(at) for p in parts(value) for at, degree in enumerate(p.degrees()) if degree > 0)


def size(value: Coefficient) -> int:
    return sum(len(p) + int(p.total_degree()) for p in parts(value)) if isinstance(value, Ratio) else 0


@lru_cache(maxsize=4096)
def factors(value: Coefficient) -> tuple[fmpq, tuple[tuple[Ratio, int], ...]]:
    """A number, and irreducible polynomials with their exponents, which are negative in the denominator."""
    if not isinstance(value, Ratio):
        return value, ()
    (a, above), (b, below) = value.top.factor(), value.bottom.factor()
    return a / b, (*((Ratio(p), int(k)) for p, k in above), *((Ratio(p), -int(k)) for p, k in below))


def root_of(p: Poly, at: int) -> Coefficient | None:
    """The value of one generator at which `p` vanishes, if `p` is linear in it."""
    return quotient(-p.subs({at: 0}), p.derivative(at)) if p.degrees()[at] == 1 else None


def combined(weighted: Iterable[tuple[Coefficient, Mapping[_Key, Coefficient]]]) -> dict[_Key, Coefficient]:
    """A linear combination of sparse rows."""
    total: dict[_Key, Coefficient] = {}
    for weight, row in weighted:
        for key, value in row.items():
            total[key] = total[key] + weight * value if key in total else weight * value
    return {key: value for key, value in total.items() if value}
