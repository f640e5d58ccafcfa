"""FLINT's polynomials, with what is asked of each again and again worked out once."""

from __future__ import annotations

from functools import cached_property, lru_cache, reduce
from math import gcd
from typing import Any

from flint import fmpq
from gmpy2 import mpq

from lemmacheck.prove.algebra.polynomial import Rational, TooLarge

MAX_PRODUCT = 100_000  # pairs of terms
MAX_TERMS = 10_000
MAX_FACTORED = 200_000  # terms times the square of the number of variables: FLINT cannot be interrupted

Poly = Any  # an `fmpq_mpoly`
Exponents = tuple[int, ...]


def shape(p: Poly) -> Shape:
    """One object for all polynomials that are equal."""
    if len(p) > MAX_TERMS:
        raise TooLarge
    return _first(Shape(p))


class Shape:
    def __init__(self, p: Poly) -> None:
        self.p = p
        self._key = p.context().nvars(), str(p)
        self._coefficients: dict[int, list[Poly]] = {}

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shape) and self._key == other._key

    @cached_property
    def terms(self) -> dict[Exponents, Rational]:
        return {tuple(map(int, exponents)): mpq(int(c.p), int(c.q)) for exponents, c in self.p.terms()}

    @cached_property
    def degrees(self) -> dict[int, int]:
        """Of the variables that it has."""
        return {x: int(degree) for x, degree in enumerate(self.p.degrees()) if degree > 0}

    @cached_property
    def variable(self) -> int | None:
        """The variable that it is, if it is one."""
        return next(iter(self.degrees)) if len(self.p) == 1 == self.p.total_degree() == self.p.coeffs()[0] else None

    @cached_property
    def patterns(self) -> frozenset[tuple[bool, int, int]]:
        """All that the signs of its terms depend on: the coefficient's sign, the variables, and those of odd degree."""
        return frozenset(
            (c > 0, sum(1 << x for x in self.degrees if m[x]), sum(1 << x for x in self.degrees if m[x] % 2))
            for m, c in self.terms.items()
        )

    @cached_property
    def factored(self) -> tuple[fmpq, list[tuple[Shape, int]]]:
        if len(self.p) * len(self.degrees) ** 2 > MAX_FACTORED:
            raise TooLarge
        size, factors = self.p.factor()
        found = [(shape(factor), int(power)) for factor, power in factors]
        for factor, _ in found:
            factor.__dict__["factored"] = fmpq(1), [(factor, 1)]
        return size, found

    @property
    def is_irreducible(self) -> bool:
        return [power for _, power in self.factored[1]] == [1]

    @cached_property
    def is_homogeneous(self) -> bool:
        return len(set(map(sum, self.terms))) < 2

    def stride(self, x: int) -> int:
        """The largest number that divides every exponent of x."""
        return gcd(*(exponents[x] for exponents in self.terms))

    def coefficients(self, x: int) -> list[Poly]:
        """Of the powers of x, from the constant upwards."""
        if x not in self._coefficients:
            rest, found = self.p, []
            for _ in range(self.degrees.get(x, 0)):
                rest, lowest = divmod(rest, rest.context().gen(x))
                found.append(lowest)
            self._coefficients[x] = [*found, rest]
        return self._coefficients[x]


def times(p: Poly, q: Poly) -> Poly:
    if len(p) * len(q) > MAX_PRODUCT:
        raise TooLarge
    return p * q


def power_of(p: Poly, exponent: int) -> Poly:
    return p**exponent if len(p) < 2 else reduce(times, [p] * exponent, p**0)


def rational(value: Rational) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))


@lru_cache(maxsize=4096)
def _first(found: Shape) -> Shape:
    return found
