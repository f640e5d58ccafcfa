"""Polynomials with rational coefficients and rational exponents, in atoms that are numbered."""

from collections.abc import Iterable, Mapping
from math import gcd, lcm
from typing import Any

from gmpy2 import mpq

Rational = Any  # gmpy2's, which is ten times quicker than Fraction
Monomial = tuple[tuple[int, Rational], ...]  # atoms in rising order, with exponents that are not 0
Polynomial = dict[Monomial, Rational]  # no coefficient is 0; never changed once built

MAX_TERMS = 2_000
MAX_BITS = 20_000


class TooLarge(Exception):
    """The expression cannot be expanded, or divides by something that is always zero."""


def constant(value: Rational) -> Polynomial:
    return {(): mpq(value)} if value else {}


def single(atom: int, exponent: Rational = 1) -> Polynomial:
    return {((atom, exponent),): mpq(1)}


def value_of(p: Polynomial) -> Rational | None:
    return p.get((), mpq(0)) if p.keys() <= {()} else None


def atoms_of(p: Polynomial) -> list[int]:
    return list(dict.fromkeys(atom for monomial in p for atom, _ in monomial))


def times(a: Monomial, b: Monomial) -> Monomial:
    if not (a and b):
        return a or b
    exponents = dict(a)
    for atom, exponent in b:
        exponents[atom] = exponents.get(atom, 0) + exponent
    return tuple(sorted(item for item in exponents.items() if item[1]))


def raised(monomial: Monomial, power: Rational) -> Monomial:
    return tuple((atom, exponent * power) for atom, exponent in monomial) if power else ()


def total(parts: Iterable[Polynomial]) -> Polynomial:
    result: Polynomial = {}
    for part in parts:
        for monomial, coefficient in part.items():
            result[monomial] = result.get(monomial, 0) + coefficient
    return {monomial: coefficient for monomial, coefficient in result.items() if coefficient}


def scaled(p: Polynomial, coefficient: Rational, monomial: Monomial = ()) -> Polynomial:
    return {times(m, monomial): c * coefficient for m, c in p.items()} if coefficient else {}


def minus(p: Polynomial, q: Polynomial) -> Polynomial:
    result = dict(p)
    for monomial, coefficient in q.items():
        if left := result.get(monomial, 0) - coefficient:
            result[monomial] = left
        else:
            del result[monomial]
    return result


def product(*factors: Polynomial) -> Polynomial:
    result = constant(1)
    for factor in factors:
        if len(result) * len(factor) > 10 * MAX_TERMS:
            raise TooLarge
        result = total(scaled(result, coefficient, monomial) for monomial, coefficient in factor.items())
        if len(result) > MAX_TERMS or any(_bits(coefficient) > MAX_BITS for coefficient in result.values()):
            raise TooLarge
    return result


def numeric_content(p: Mapping[Any, Rational]) -> Rational:
    """The positive number that leaves integer coefficients with no common divisor."""
    return mpq(gcd(*(int(c.numerator) for c in p.values())) or 1, lcm(*(int(c.denominator) for c in p.values())))


def content(p: Polynomial) -> Monomial:
    """Each atom to the lowest exponent that it has in any term, counting 0 where it is absent."""
    terms = [dict(monomial) for monomial in p]
    lowest = ((atom, min(term.get(atom, 0) for term in terms)) for atom in sorted(atoms_of(p)))
    return tuple(item for item in lowest if item[1])


def number_power(base: Rational, exponent: Rational) -> Rational:
    if _bits(base) * abs(exponent) > MAX_BITS:
        raise TooLarge
    return mpq(base) ** int(exponent)


def _bits(value: Rational) -> int:
    return int(max(abs(value.numerator), value.denominator).bit_length())
