"""The terms that a normal form does not look into, and the way back from a polynomial to a tree."""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce

from lemmacheck.language.kinds import zero
from lemmacheck.language.tree import Expr, Kind, call, number
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.polynomial import Monomial, Polynomial, Rational, TooLarge
from lemmacheck.prove.terms import MAX_EXPONENT, ONE, ZERO

ORIGIN = zero(Kind.VECTOR)


class Atoms:
    """A *compound* atom stands for a polynomial, or a prime, that is under a root or in a denominator."""

    def __init__(self) -> None:
        self.trees: list[Expr] = []
        self.inner: dict[int, Polynomial] = {}  # of the compound ones
        self._numbers: dict[Expr, int] = {}
        # A tree that is built once is hashed once, and is found in every cache without a comparison.
        self._terms: dict[tuple[Monomial, Rational], Expr] = {}
        self._factors: dict[tuple[int, Rational], Expr] = {}

    def of(self, tree: Expr) -> int:
        if tree not in self._numbers:
            self._numbers[tree] = len(self.trees)
            self.trees.append(tree)
        return self._numbers[tree]

    def has(self, tree: Expr) -> bool:
        return tree in self._numbers

    def compound(self, inner: Polynomial) -> int:
        for atom in polynomial.atoms_of(inner):
            if inner == polynomial.single(atom):
                return atom
        self.inner[atom := self.of(self.tree(inner))] = inner
        return atom

    def expanded(self, p: Polynomial) -> Polynomial:
        """With the whole powers of compound atoms multiplied out."""
        if not any(self._whole(atom, exponent) for monomial in p for atom, exponent in monomial):
            return p
        return self.expanded(polynomial.total(self._multiplied_out(*term) for term in p.items()))

    def tree(self, p: Polynomial, scalar: bool = True) -> Expr:
        terms = sorted(p.items(), key=lambda term: (term[1] < 0, not term[0], term[0]))
        if not terms:
            return ZERO if scalar else ORIGIN
        added = _sum([self._term(m, c) for m, c in terms if c > 0])
        taken = [self._term(m, -c) for m, c in terms if c < 0]
        if len(taken) > 8:
            taken = list(filter(None, [_sum(taken)]))
        return reduce(lambda a, b: call("-", a, b), taken[not added :], added or call("neg", taken[0]))

    def factor(self, atom: int, exponent: Rational) -> Expr:
        if exponent == 1:
            return self.trees[atom]
        if (found := self._factors.get((atom, exponent))) is None:
            base = self.trees[atom]
            found = call("sqrt", base) if 2 * exponent == 1 else call("^", base, exact(exponent))
            self._factors[atom, exponent] = found
        return found

    def _term(self, monomial: Monomial, coefficient: Rational) -> Expr:
        if (found := self._terms.get((monomial, coefficient))) is None:
            found = self._terms[monomial, coefficient] = self._quotient(monomial, coefficient)
        return found

    def _quotient(self, monomial: Monomial, coefficient: Rational) -> Expr:
        top = [self.factor(atom, exponent) for atom, exponent in monomial if exponent > 0]
        bottom = [self.factor(atom, -exponent) for atom, exponent in monomial if exponent < 0]
        if coefficient.numerator != 1:
            top.insert(0, exact(coefficient.numerator))
        if coefficient.denominator != 1:
            bottom.insert(0, exact(coefficient.denominator))
        return call("/", product_of(top), product_of(bottom)) if bottom else product_of(top)

    def _whole(self, atom: int, exponent: Rational) -> int:
        if atom not in self.inner or (exponent < 0 and self.inner[atom].keys() != {()}):
            return 0
        return int(exponent // 1)

    def _multiplied_out(self, monomial: Monomial, coefficient: Rational) -> Polynomial:
        kept = tuple((atom, rest) for atom, exponent in monomial if (rest := exponent - self._whole(atom, exponent)))
        return polynomial.product({kept: coefficient}, *self._copies(monomial))

    def _copies(self, monomial: Monomial) -> Iterator[Polynomial]:
        for atom, exponent in monomial:
            if whole := self._whole(atom, exponent):
                if (value := polynomial.value_of(self.inner[atom])) is not None:
                    yield polynomial.constant(polynomial.number_power(value, whole))
                elif whole > MAX_EXPONENT:
                    raise TooLarge
                else:
                    yield from [self.inner[atom]] * whole


def exact(value: Rational) -> Expr:
    return number(Fraction(int(value.numerator), int(value.denominator)))


def product_of(factors: list[Expr]) -> Expr:
    return reduce(lambda a, b: call("*", a, b), factors) if factors else ONE


def _sum(terms: list[Expr]) -> Expr | None:
    if len(terms) > 8:  # a balanced tree stays within the recursion limit
        terms = list(filter(None, (_sum(terms[: len(terms) // 2]), _sum(terms[len(terms) // 2 :]))))
    return reduce(lambda a, b: call("+", a, b), terms) if terms else None
