"""Quotients, roots, logarithms and exponentials of normal forms. Each result is right wherever its term has a value."""

from collections.abc import Iterator

from gmpy2 import mpq

from lemmacheck.language.tree import Call, Expr, call
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import Atoms
from lemmacheck.prove.algebra.polynomial import Monomial, Polynomial, Rational, TooLarge, raised, single
from lemmacheck.prove.algebra.signs import NON_NEGATIVE, POSITIVE, Sign, Signs, negated
from lemmacheck.prove.terms import MAX_EXPONENT

MAX_ROOT = 8

_PRIMES = (2, 3, 5, 7)


def is_modest(exponent: Rational) -> bool:
    return bool(exponent.denominator <= MAX_ROOT and abs(exponent) <= MAX_EXPONENT)


class Powers:
    """The results may hold whole powers of compound atoms, so that these can still cancel."""

    def __init__(self, atoms: Atoms, signs: Signs) -> None:
        self.atoms, self.signs = atoms, signs

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        for many, one in ((p, q), (q, p)):
            below = {atom for m in one for atom, exponent in m if exponent < 0 and atom in self.atoms.inner}
            if (
                len(many) > 1 == len(one)
                and below
                and below.intersection(polynomial.atoms_of(packed := self._packed(many)))
            ):
                return polynomial.product(packed, one)
        return polynomial.product(p, q)

    def power(self, p: Polynomial, exponent: Rational) -> Polynomial:
        if exponent.denominator == 1 and exponent >= 0:
            return polynomial.product(*[p] * int(exponent))
        if not (p := self.atoms.expanded(p) if len(p) > 1 else p):
            if exponent < 0:
                raise TooLarge
            return {}
        if exponent.denominator == 1:
            ((monomial, coefficient),) = self._packed(p).items()
            return {raised(monomial, exponent): polynomial.number_power(coefficient, exponent)}
        factors = self._factors(p, NON_NEGATIVE)
        return polynomial.product(*(single(atom, power * exponent) for atom, power in factors))

    def log(self, p: Polynomial) -> Polynomial:
        if not p:
            raise TooLarge
        return polynomial.total(
            {((self.atoms.of(call("log", self.atoms.trees[atom])), 1),): mpq(power)}
            for atom, power in self._factors(p, POSITIVE)
        )

    def exp(self, p: Polynomial) -> Polynomial:
        factors = []
        for monomial, coefficient in p.items():
            power = coefficient if is_modest(coefficient) else mpq(1 if coefficient > 0 else -1)
            argument = self.atoms.tree({monomial: coefficient / power})
            factors.append(single(self.atoms.of(call("exp", argument)), power))
        return polynomial.product(*factors)

    def absolute(self, p: Polynomial, function: str = "abs", *order: Expr) -> Polynomial:
        """The absolute value of a number, or a norm of a vector."""
        if not p or (function == "abs" and self.signs.of(p) <= NON_NEGATIVE):
            return p
        if function == "abs" and negated(self.signs.of(p)) <= NON_NEGATIVE:
            return polynomial.scaled(p, -1)
        outside = tuple(item for item in polynomial.content(p) if self.signs.of_atom(item[0]) == POSITIVE)
        size = polynomial.numeric_content(p)
        if not (rest := self._without(p, size, outside)):  # it cancels once the factor is out
            return {}
        rest = polynomial.scaled(rest, 1 if rest[min(rest)] > 0 else -1)
        argument = self.atoms.tree(rest)
        atom = self.atoms.of(call("abs", argument) if function == "abs" else Call(function, (argument, *order)))
        return polynomial.scaled(single(atom), size, outside)

    def _packed(self, p: Polynomial) -> Polynomial:
        """`p` as one term, with a compound atom for what cannot be factored out."""
        if len(p) == 1:
            return p
        outside = tuple(item for item in polynomial.content(p) if self.atoms.trees[item[0]].kind.is_scalar)
        if not (rest := self._without(p, 1, outside)):
            raise TooLarge
        if not all(self.atoms.trees[atom].kind.is_scalar for atom in polynomial.atoms_of(rest)):
            return p
        sign = self.signs.of(rest)
        is_upright = sign <= NON_NEGATIVE or (rest[min(rest)] > 0 and not negated(sign) <= NON_NEGATIVE)
        size = polynomial.numeric_content(rest) * (1 if is_upright else -1)
        rest = polynomial.scaled(rest, 1 / size)
        return polynomial.scaled(rest if len(rest) == 1 else single(self.atoms.compound(rest)), size, outside)

    def _factors(self, p: Polynomial, sign: Sign) -> Iterator[tuple[int, Rational]]:
        """Powers of atoms whose product is `p`. If `p` has this sign, so has each atom."""
        common = polynomial.content(p)
        outside = tuple(item for item in common if self.signs.of_atom(item[0]) == POSITIVE)
        weak = tuple(item for item in common if self.signs.of_atom(item[0]) <= NON_NEGATIVE)
        # A factor that may be 0 could hide the sign of the rest from a root, but not from a logarithm.
        if sign == POSITIVE or self.signs.of(self._without(p, 1, weak)) <= NON_NEGATIVE:
            outside = weak
        if not (rest := self._without(p, 1, outside)):
            raise TooLarge
        yield from outside
        size = polynomial.numeric_content(rest)
        yield from self._primes(int(size.numerator), 1)
        yield from self._primes(int(size.denominator), -1)
        if (rest := polynomial.scaled(rest, 1 / size)) != polynomial.constant(1):
            if polynomial.value_of(rest) is not None:
                raise TooLarge
            yield self.atoms.compound(rest), 1

    def _primes(self, whole: int, direction: int) -> Iterator[tuple[int, Rational]]:
        for prime in _PRIMES:
            count = 0
            while whole % prime == 0:
                whole, count = whole // prime, count + 1
            if count:
                yield self.atoms.compound(polynomial.constant(prime)), direction * count
        if whole > 1:
            yield self.atoms.compound(polynomial.constant(whole)), direction

    def _without(self, p: Polynomial, size: Rational, factor: Monomial) -> Polynomial:
        return self.atoms.expanded(polynomial.scaled(p, 1 / mpq(size), raised(factor, -1)))
