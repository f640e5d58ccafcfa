"""Relations as SMT-LIB formulas, by way of their normal forms. None of the user's names or text reaches Z3.

Z3's own division, roots and powers have conventions that are not ours, so they are never used. A formula is faithful
wherever its relation has a value. An unknown for a term with no value can always be given one that meets the axioms.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import chain
from math import ceil, lcm

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Kind
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import Monomial, Polynomial, Rational, TooLarge
from lemmacheck.prove.algebra.signs import ANY, NON_NEGATIVE, RELATIONS, SIGNS, Sign

MAX_DEGREE = 64


class Encoding(ABC):
    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra
        self._axioms: list[str] = []  # with the declarations

    @abstractmethod
    def preamble(self, links: Iterable[Link]) -> str:
        """Declarations and axioms for these links, which have been encoded."""

    @abstractmethod
    def _monomial(self, monomial: Monomial) -> str: ...

    def implication(self, conditions: Sequence[Link], link: Link) -> str:
        if not conditions:
            return self.relation(link)
        return f"(=> (and {' '.join(map(self.relation, conditions))}) {self.relation(link)})"

    def relation(self, link: Link) -> str:
        if link.ranges:
            raise ValueError("a forall must be instantiated before it is encoded")
        p = self.algebra.difference(link)
        if link.relation in ("<", ">") and self._is_whole(p):
            p = polynomial.total([p, polynomial.constant(1 if link.relation == "<" else -1)])
            return _compared(self._side(p), link.relation + "=")
        return _compared(self._side(p), link.relation)

    def _side(self, p: Polynomial) -> str:
        return f"(+ 0.0 0.0 {' '.join(f'(* {_literal(c)} {self._monomial(m)})' for m, c in p.items())})"

    def _declare(self, sign: Sign, whole: bool = False) -> str:
        name = f"u{len(self._axioms)}"
        integer = f"(declare-const i{name} Int)(define-fun {name} () Real (to_real i{name}))"
        axiom = f"(assert {_compared(name, RELATIONS[sign])})" if sign in RELATIONS else ""
        self._axioms.append((integer if whole else f"(declare-const {name} Real)") + axiom)
        return name

    def _is_whole(self, p: Polynomial) -> bool:
        trees = self.algebra.atoms.trees
        factors = (factor for monomial in p for factor in monomial)
        return all(c.denominator == 1 for c in p.values()) and all(
            trees[atom].kind is Kind.INT and exponent.denominator == 1 and exponent > 0 for atom, exponent in factors
        )


class Linear(Encoding):
    """Each monomial is an unknown of its own, of which only the sign is known. One encoding serves many queries."""

    def __init__(self, algebra: Algebra) -> None:
        super().__init__(algebra)
        self._unknowns: dict[Monomial, tuple[str, str]] = {(): ("1.0", "")}  # the name, and its declaration
        self._relations: dict[Link, tuple[str, list[str]]] = {}  # the formula, and the declarations that it needs

    def preamble(self, links: Iterable[Link]) -> str:
        return "".join(dict.fromkeys(chain.from_iterable(self._relations[link][1] for link in links)))

    def relation(self, link: Link) -> str:
        if (found := self._relations.get(link)) is None:
            formula = super().relation(link)
            found = self._relations[link] = formula, [self._unknowns[m][1] for m in self.algebra.difference(link)]
        return found[0]

    def _monomial(self, monomial: Monomial) -> str:
        if (found := self._unknowns.get(monomial)) is None:
            sign = self.algebra.signs.of_term(monomial)  # a weighted sum has no use for a `!=`
            name = self._declare(ANY if sign == SIGNS["!="] else sign, self._is_whole({monomial: 1}))
            found = self._unknowns[monomial] = name, self._axioms[-1]
        return found[0]


class Nonlinear(Encoding):
    """Each atom is an unknown, and so is its root. Denominators are cleared, and integers are taken for reals."""

    def __init__(self, algebra: Algebra, links: Iterable[Link]) -> None:
        super().__init__(algebra)
        self._orders: dict[int, int] = {}  # of the root that is needed of each atom
        self._bases: dict[int, str] = {}
        self._roots: dict[int, str] = {}
        for link in links:
            self._survey(algebra.difference(link))

    def preamble(self, links: Iterable[Link]) -> str:
        return "".join(self._axioms)

    def relation(self, link: Link) -> str:
        if self._is_whole(p := self.algebra.difference(link)):
            self._axioms.append("(assert (or (<= {0} (- 1.0)) (= {0} 0.0) (>= {0} 1.0)))".format(self._side(p)))
        return super().relation(link)

    def _survey(self, p: Polynomial) -> None:
        for atom, exponent in (factor for monomial in p for factor in monomial):
            if atom not in self._orders:
                self._survey(self.algebra.atoms.inner.get(atom, {}))
            self._orders[atom] = lcm(self._orders.get(atom, 1), int(exponent.denominator))

    def _side(self, p: Polynomial) -> str:
        return super()._side(polynomial.scaled(p, 1, self._denominator(p)))

    def _denominator(self, p: Polynomial) -> Monomial:
        """What clears the negative powers. It is positive wherever `p` has a value."""
        below = ((atom, -exponent) for atom, exponent in polynomial.content(p) if exponent < 0)
        is_signed = self.algebra.signs.of_atom
        return tuple((a, k if k.denominator > 1 or is_signed(a) <= NON_NEGATIVE else 2 * ceil(k / 2)) for a, k in below)

    def _monomial(self, monomial: Monomial) -> str:
        factors: list[str] = []
        for atom, exponent in monomial:
            if exponent * self._orders[atom] > MAX_DEGREE:
                raise TooLarge
            whole, part = divmod(int(exponent * self._orders[atom]), self._orders[atom])
            factors += [self._base(atom)] * whole + ([self._root(atom)] * part if part else [])
        return f"(* 1.0 1.0 {' '.join(factors)})"

    def _base(self, atom: int) -> str:
        if atom not in self._bases:
            inner, sign = self.algebra.atoms.inner.get(atom), self.algebra.signs.of_atom(atom)
            if inner is None and self._orders[atom] > 1 and sign <= NON_NEGATIVE:
                self._roots[atom] = self._declare(sign)
                self._bases[atom] = f"(* {' '.join([self._roots[atom]] * self._orders[atom])})"
            elif inner is None:
                self._bases[atom] = self._declare(sign)
                if self.algebra.atoms.trees[atom].kind is Kind.INT:
                    self._axioms.append("(assert (>= (* {0} {0}) {0}))".format(self._bases[atom]))
            elif below := self._denominator(inner):
                self._bases[atom] = name = self._declare(frozenset())
                top, bottom = self._side(inner), self._monomial(below)
                self._axioms.append(f"(assert (or (= {bottom} 0.0) (= (* {name} {bottom}) {top})))")
            else:
                self._bases[atom] = self._side(inner)
        return self._bases[atom]

    def _root(self, atom: int) -> str:
        base = self._base(atom)
        if atom not in self._roots:
            self._roots[atom] = name = self._declare(NON_NEGATIVE)
            self._axioms.append(f"(assert (or (< {base} 0.0) (= (* {' '.join([name] * self._orders[atom])}) {base})))")
        return self._roots[atom]


def _compared(side: str, relation: str) -> str:
    return f"(not (= {side} 0.0))" if relation == "!=" else f"({relation} {side} 0.0)"


def _literal(value: Rational) -> str:
    size = (
        f"{abs(value.numerator)}.0" if value.denominator == 1 else f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    )
    return f"(- {size})" if value < 0 else size
