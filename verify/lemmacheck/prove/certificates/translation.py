"""From relations in normal form to signs of polynomials: a root becomes a variable, and denominators are cleared."""

from collections.abc import Iterator, Sequence
from math import lcm

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import Polynomial, TooLarge
from lemmacheck.prove.algebra.signs import ANY, NON_NEGATIVE, NULL, RELATIONS, SIGNS
from lemmacheck.prove.certificates.known import Frame, Known
from lemmacheck.prove.certificates.shapes import Poly, rational
from lemmacheck.prove.certificates.system import MAX_DEGREE
from lemmacheck.prove.terms import ONE, relate

MAX_VARIABLES = 60
SPARE = 4  # variables, for changes that bring in one more


class Translation:
    """Each atom is a power of one variable. A compound one comes with the equation that defines it."""

    def __init__(self, algebra: Algebra, links: Sequence[Link]) -> None:
        self._algebra = algebra
        self._orders: dict[int, int] = {}  # of the root that is needed of each atom
        self._below: set[int] = set()
        for link in links:
            self._survey(algebra.difference(link))
        if max(self._orders.values(), default=0) > MAX_DEGREE or len(self._orders) > MAX_VARIABLES:
            raise TooLarge
        self._places = {atom: x for x, atom in enumerate(self._orders)}
        self.frame = Frame([*map(self._root, self._orders), *[ONE] * SPARE])
        self._signs = {atom: self._sign(atom) for atom in self._orders}
        self.stated = [self._cleared(algebra.difference(link), link) for link in links]
        self.knowns = [*(k for k in self._signs.values() if k.sign != ANY), *self._definitions(), *self.stated]

    def _survey(self, p: Polynomial) -> None:
        for atom, exponent in (factor for monomial in p for factor in monomial):
            if atom not in self._orders:
                self._survey(self._algebra.atoms.inner.get(atom, {}))
            self._orders[atom] = lcm(self._orders.get(atom, 1), int(exponent.denominator))
            if exponent < 0:
                self._below.add(atom)

    def _root(self, atom: int) -> Expr:
        return self._algebra.atoms.factor(atom, polynomial.constant(1)[()] / self._orders[atom])

    def _sign(self, atom: int) -> Known:
        sign = self._algebra.signs.of_atom(atom) & (NON_NEGATIVE if self._orders[atom] > 1 else ANY)
        sign = (sign - NULL if atom in self._below else sign) or ANY
        variable = self.frame.gens[self._places[atom]]
        if sign == ANY:
            return self.frame.anything(variable)
        return self.frame.given(variable, sign, relate(self._root(atom), RELATIONS[sign]))

    def _definitions(self) -> Iterator[Known]:
        atoms = self._algebra.atoms
        for atom in self._orders:
            if atom in atoms.inner:
                gap = polynomial.minus(polynomial.single(atom), atoms.inner[atom])
                yield self._cleared(gap, relate(atoms.trees[atom], "=", atoms.trees[atom]))

    def _cleared(self, p: Polynomial, link: Link) -> Known:
        """A denominator of unknown sign is cleared by an even power."""
        below = tuple(
            (atom, -exponent + (exponent % 2 if link.is_inequality and not self._signs[atom].direction else 0))
            for atom, exponent in polynomial.content(p)
            if exponent < 0
        )
        whole = self._polynomial(polynomial.scaled(p, 1, below))
        if not below:
            return self.frame.given(whole, SIGNS[link.relation], link)
        stated = self.frame.given(self.frame.gens[-1], SIGNS[link.relation], link)  # a variable, for the moment
        powers = [(self._signs[atom], int(exponent * self._orders[atom])) for atom, exponent in below]
        return self.frame.restated(self.frame.product([(stated, 1), *powers]), whole)

    def _polynomial(self, p: Polynomial) -> Poly:
        terms = {}
        for monomial, coefficient in p.items():
            exponents = [0] * len(self.frame.gens)
            for atom, exponent in monomial:
                exponents[self._places[atom]] = int(exponent * self._orders[atom])
            terms[tuple(exponents)] = rational(coefficient)
        return self.frame.ring.from_dict(terms)
