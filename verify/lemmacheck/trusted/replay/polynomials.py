"""Sums of monomials in terms, with rational coefficients and exponents.

A *bracket* is a factor `()` that holds a whole polynomial, or a prime, under a root or in a denominator. Its
exponent is below 1, since whole powers are multiplied out. A monomial has at most one factor that is not a number.
"""

from collections.abc import Iterable
from functools import reduce
from math import gcd, lcm
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx
from gmpy2 import mpq

from lemmacheck.language.tree import Kind
from lemmacheck.trusted.replay.terms import DIM, ONE, ZERO, Term, make, number
from lemmacheck.trusted.replay.work import spend

Rational = Any
Monomial = frozenset[tuple[Term, Rational]]
Polynomial = dict[Monomial, Rational]

UNIT: Monomial = frozenset()
MAX_BITS, MAX_FACTORED = 200_000, 400


def constant(value: Rational) -> Polynomial:
    return {UNIT: mpq(value)} if value else {}


def atom(term: Term, exponent: Rational = 1) -> Polynomial:
    return {frozenset([(term, exponent)] if exponent else []): mpq(1)}


def value(p: Polynomial) -> Rational | None:
    return p.get(UNIT, mpq(0)) if p.keys() <= {UNIT} else None


def combined(multiples: Iterable[tuple[Rational, Polynomial]]) -> Polynomial:
    total: Polynomial = {}
    for factor, p in multiples:
        spend(len(p))
        for monomial, c in p.items():
            total[monomial] = total.get(monomial, 0) + factor * c
    return {monomial: c for monomial, c in total.items() if c}


def _joined(a: Monomial, b: Monomial) -> Monomial:
    if not (a and b):
        return a or b
    exponents = dict(a)
    for term, k in b:
        exponents[term] = exponents.get(term, 0) + k
    return frozenset(item for item in exponents.items() if item[1])


def multiplied(p: Polynomial, q: Polynomial) -> Polynomial:
    size = sum(max(map(bits, each.values()), default=0) for each in (p, q))
    spend(len(p) * len(q) * (1 + size // 2_000) ** 2)
    return combined((c, {_joined(a, b): d for b, d in q.items()}) for a, c in p.items())


def bits(c: Rational) -> int:
    return int(max(abs(c.numerator), c.denominator).bit_length())


def content(p: Polynomial) -> dict[Term, Rational]:
    """The lowest exponent of each factor, where that is not 0."""
    exponents = [dict(monomial) for monomial in p]
    lowest = {term: min(each.get(term, 0) for each in exponents) for term in {t for m in p for t, _ in m}}
    return {term: lowest[term] for term in sorted(lowest, key=lambda term: term.rank) if lowest[term]}


def order(monomial: Monomial) -> tuple[Any, ...]:
    ranks = sorted((term.rank, k) for term, k in monomial)
    return [(rank[0], k) for rank, k in ranks], ranks


def primitive(p: Polynomial) -> tuple[Rational, Polynomial]:
    """p = c*q, where q has coprime integer coefficients, of which the first is positive."""
    c = mpq(gcd(*(int(c.numerator) for c in p.values())), lcm(*(int(c.denominator) for c in p.values())))
    c = c if p[max(p, key=order)] > 0 else -c
    return c, combined([(1 / c, p)])


def irreducible(p: Polynomial) -> tuple[Rational, list[tuple[Polynomial, int]]]:
    """A constant and primitive factors, with their exponents. No exponent in `p` is negative."""
    terms = sorted({term for monomial in p for term, _ in monomial}, key=lambda term: term.rank)
    roots = [lcm(*(int(k.denominator) for m in p for t, k in m if t is term)) for term in terms]
    rows = {tuple(int(dict(m).get(t, 0) * n) for t, n in zip(terms, roots, strict=True)): c for m, c in p.items()}
    c, found = mpq(1), [(p, 1)]
    if 1 < max(map(sum, rows)) <= 64 and len(p) <= MAX_FACTORED:
        ring = fmpq_mpoly_ctx.get(("x", len(terms)))
        unit, factors = ring.from_dict(
            {r: fmpq(int(c.numerator), int(c.denominator)) for r, c in rows.items()}
        ).factor()
        c, found = mpq(int(unit.p), int(unit.q)), []
        for factor, k in factors:
            exponents = (zip(terms, row, roots, strict=True) for row in factor.monoms())
            monomials = (frozenset((t, mpq(int(e), n)) for t, e, n in each if e) for each in exponents)
            found.append(({m: mpq(int(d.p), int(d.q)) for m, d in zip(monomials, factor.coeffs(), strict=True)}, k))
    scaled = [(*primitive(factor), int(k)) for factor, k in found]
    return reduce(lambda c, each: c * each[0] ** each[2], scaled, c), [(factor, k) for _, factor, k in scaled]


def is_whole(p: Polynomial) -> bool:
    integers = (term.kind is Kind.INT and k > 0 and k.denominator == 1 for monomial in p for term, k in monomial)
    return all(c.denominator == 1 for c in p.values()) and all(integers)


def spelled(p: Polynomial, kind: Kind = Kind.REAL) -> Term:
    """A term that has the value of `p`."""

    def product(monomial: Monomial) -> Term:
        factors = [t if k == 1 else make("^", t, number(k)) for t, k in sorted(monomial, key=lambda f: f[0].rank)]
        return _folded("*", [number(p[monomial])] * (p[monomial] != 1) + factors or [ONE])

    if not p:
        return ZERO if kind.is_scalar else make("0 matrix" if kind is Kind.MATRIX else "0 vector", DIM, kind=kind)
    return _folded("+", [product(monomial) for monomial in sorted(p, key=order)])


def _folded(op: str, terms: list[Term]) -> Term:
    half = len(terms) // 2
    return make(op, _folded(op, terms[:half]), _folded(op, terms[half:])) if half else terms[0]
