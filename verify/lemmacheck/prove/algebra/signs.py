"""Signs that can be read off a normal form. Each holds wherever the term has a value."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, reduce
from itertools import product

from lemmacheck.language.tree import COORDINATE, Call, Element, Expr, Kind, Name, Reduce
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import Atoms
from lemmacheck.prove.algebra.polynomial import Monomial, Polynomial, Rational

Sign = frozenset[int]  # those of -1, 0 and 1 that are possible

SIGNS: dict[str, Sign] = {
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    "=": frozenset({0}),
    "!=": frozenset({-1, 1}),
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
}
ANY, POSITIVE, NON_NEGATIVE, NULL = frozenset({-1, 0, 1}), SIGNS[">"], SIGNS[">="], SIGNS["="]

RELATIONS = {sign: relation for relation, sign in SIGNS.items()}

MAX_BOUNDS = 200

_Key = tuple[tuple[Monomial, Rational], ...]


class Bounds:
    """Relations of polynomials to 0, kept so that one that differs only in its constant can be looked up."""

    def __init__(self, atoms: Atoms) -> None:
        self._atoms = atoms
        self._lowest: dict[_Key, tuple[Rational, bool]] = {}  # a lower bound, and whether it is strict
        self._excluded: set[tuple[_Key, Rational]] = set()
        self._monomials: frozenset[Monomial] = frozenset({()})  # nothing is known of a polynomial that has any other

    def extended(self, p: Polynomial, sign: Sign) -> Bounds:
        """These bounds, with one more."""
        wider = Bounds(self._atoms)
        wider._lowest, wider._excluded = dict(self._lowest), set(self._excluded)
        wider._monomials = self._monomials.union(p)
        for side, signs in ((p, sign), (polynomial.scaled(p, -1), negated(sign))):
            if signs <= NON_NEGATIVE:
                wider._record(side, 0 not in signs, chained=2)
            elif 0 not in signs:
                wider._excluded.add(_split(side))
        return wider

    def sign(self, p: Polynomial) -> Sign:
        if not self._monomials.issuperset(p):
            return ANY
        possible, (key, threshold) = set(ANY), _split(p)
        for direction in (1, -1):
            if bound := self._lowest.get(key if direction > 0 else tuple((m, -c) for m, c in key)):
                lowest, strict = bound
                if lowest >= direction * threshold:
                    possible.discard(-direction)
                    if strict or lowest > direction * threshold:
                        possible.discard(0)
        return frozenset(possible - {0} if (key, threshold) in self._excluded else possible)

    def _record(self, p: Polynomial, strict: bool, chained: int) -> None:
        key, lowest = _split(p)
        if all(len(m) == 1 and m[0][1] == 1 and self._atoms.trees[m[0][0]].kind is Kind.INT for m, _ in key):
            lowest, strict = (lowest // 1 + 1 if strict else -(-lowest // 1)), False
        if not key or (key in self._lowest and self._lowest[key] >= (lowest, strict)):
            return
        self._lowest[key] = lowest, strict
        opposed = {(monomial, -c) for monomial, c in key}  # from a <= b and b <= c, a <= c
        for other, (lower, stricter) in list(self._lowest.items()) if chained and len(key) <= 2 else ():
            if len(other) <= 2 and not opposed.isdisjoint(other) and len(self._lowest) < MAX_BOUNDS:
                both = polynomial.total([dict(key), dict(other), polynomial.constant(-lowest - lower)])
                self._record(both, strict or stricter, chained - 1)


class Signs:
    def __init__(self, atoms: Atoms, form: Callable[[Expr], Polynomial]) -> None:
        self._atoms, self._form = atoms, form
        self._bounds = Bounds(atoms)
        self.sequences: dict[str, Sign] = {}  # of every element
        self._found: dict[int, Sign] = {}
        self._terms: dict[Monomial, Sign] = {}

    def learn(self, bounds: Bounds) -> None:
        self._bounds = bounds
        self._found.clear()
        self._terms.clear()

    def of(self, p: Polynomial) -> Sign:
        terms = (self.of_term(monomial) if c > 0 else negated(self.of_term(monomial)) for monomial, c in p.items())
        sign = reduce(added, terms, NULL) & self._bounds.sign(p)
        return self._at_least_one(p) if sign == ANY and len(p) > 1 else sign

    def _at_least_one(self, p: Polynomial) -> Sign:
        """a n + b is a (n - 1) + (a + b), where n is a positive integer."""
        for n in polynomial.atoms_of(p):
            if self._atoms.trees[n].kind is Kind.INT and self.of_atom(n) == POSITIVE:
                a = polynomial.scaled({m: c for m, c in p.items() if (n, 1) in m}, 1, ((n, -1),))
                b = {m: c for m, c in p.items() if (n, 1) not in m}
                if a and b:
                    return added(multiplied(self.of(a), NON_NEGATIVE), self.of(polynomial.total([a, b])))
        return ANY

    def of_term(self, monomial: Monomial) -> Sign:
        if (sign := self._terms.get(monomial)) is None:
            factors = (of_power(self.of_atom(atom), exponent) for atom, exponent in monomial)
            sign = self._terms[monomial] = reduce(multiplied, factors, POSITIVE)
        return sign

    def of_atom(self, atom: int) -> Sign:
        if atom not in self._found:
            inner = self._atoms.inner.get(atom)
            self._found[atom] = ANY
            own = self._of_tree(self._atoms.trees[atom]) if inner is None else self.of(inner)
            self._found[atom] = own & self._bounds.sign(polynomial.single(atom))
        return self._found[atom]

    def _of_tree(self, node: Expr) -> Sign:
        match node:
            case _ if not node.kind.is_scalar:
                return ANY
            case Element(sequence):
                return self.sequences.get(sequence, ANY)
            case Call(function, (Name(name) | Element(name), _)) if function == COORDINATE:
                return self.sequences.get(name, ANY)
            case Call("exp" | "pi" | "factorial"):
                return POSITIVE
            case Call("abs" | "norm" | "dual" | "binomial"):
                return NON_NEGATIVE
            case Call("dot", (u, v)) if u == v:
                return NON_NEGATIVE
            case Call("if", (_, a, b)):
                return self.of(self._form(a)) | self.of(self._form(b))
            case Call("sign" | "atan", (a,)):
                return self.of(self._form(a))
            case Call("log", (a,)):
                return self.of(polynomial.minus(self._form(a), polynomial.constant(1)))
            case Call("min" | "max" as function, args):
                best = min if function == "min" else max
                return reduce(lambda s, t: frozenset(map(best, product(s, t))), map(self.of, map(self._form, args)))
            case Call("^", (body, _)) | Reduce("prod", _, body):
                return sign if (sign := self.of(self._form(body)) | POSITIVE) <= NON_NEGATIVE else ANY
            case Call("E", (body, *_)) | Reduce("min" | "max", _, body):
                return added(sign := self.of(self._form(body)), sign) | sign
            case Reduce("sum", over, body):
                length = self.of(polynomial.minus(self._form(over.hi), self._form(over.lo)))
                sign = self.of(self._form(body))
                return added(sign, sign) | sign | (sign if length <= NON_NEGATIVE else NULL)
        return ANY


@cache
def negated(sign: Sign) -> Sign:
    return frozenset(-s for s in sign)


@cache
def added(a: Sign, b: Sign) -> Sign:
    return ANY if (1 in a and -1 in b) or (-1 in a and 1 in b) else frozenset(s or t for s in a for t in b)


@cache
def multiplied(a: Sign, b: Sign) -> Sign:
    return frozenset(s * t for s in a for t in b)


def of_power(sign: Sign, exponent: Rational) -> Sign:
    if exponent.denominator != 1:
        sign &= NON_NEGATIVE
    elif exponent % 2 == 0:
        sign = frozenset(map(abs, sign))
    return sign - NULL if exponent < 0 else sign


def _split(p: Polynomial) -> tuple[_Key, Rational]:
    """(q, c) such that p has the sign of q - c, where q has no constant and coprime integer coefficients."""
    varying = {monomial: c for monomial, c in p.items() if monomial}
    scale = polynomial.numeric_content(varying)
    return tuple(sorted((monomial, c / scale) for monomial, c in varying.items())), -p.get((), 0) / scale
