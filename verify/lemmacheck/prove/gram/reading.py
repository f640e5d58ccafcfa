"""From trees to forms and back. Vectors and unknown numbers are numbered as they are met.

A number in which no vector occurs is a constant. So is any other that multiplies a vector or divides something, as in
g/norm(g): it is *promoted*, and an identity ties it to the inner products.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import reduce
from math import prod
from typing import NamedTuple

from flint import fmpq

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import (
    APPLY,
    Call,
    Element,
    Expr,
    Kind,
    Lambda,
    Number,
    Range,
    Reduce,
    call,
    number,
    substitute,
    walk,
)
from lemmacheck.prove.gram.engine import ratios
from lemmacheck.prove.gram.engine.forms import NUMBER, Form, Vector, dot, minus, times
from lemmacheck.prove.gram.engine.ratios import UNIT, Coefficient, TooLarge, combined, factors
from lemmacheck.prove.gram.shapes import INDEX, folded, gap_of, has_vectors
from lemmacheck.prove.gram.spelling import Atoms, norm
from lemmacheck.prove.terms import MAX_EXPONENT, constant, is_expectation, shifted, summed

_SIGNS = {"+": (1, 1), "-": (1, -1), "neg": (-1,)}


class Length(NamedTuple):
    """An unknown number that is at least 0, and whose square is known."""

    square: Form
    of: Vector | None


class Reader(Atoms):
    """`normal` is the prover's normal form, and `sign` gives 1 or -1 for what is evidently at least or at most 0."""

    def __init__(self, normal: Callable[[Expr], Expr], sign: Callable[[Expr], int]) -> None:
        super().__init__()
        self._normal, self.sign = normal, sign
        self.lengths: dict[int, Length] = {}
        self.ties: dict[int, Form] = {}  # for each promoted constant, a form that is identically 0
        self.directions: dict[Hashable, Vector] = {}  # the vectors whose lengths are promoted
        self.values: dict[Hashable, Expr] = {}  # atoms that are to be read as something else
        self.roots: dict[int, Coefficient] = {}  # of each constant that is a square root, its square
        self.version = 0
        self._read: dict[tuple[str, Expr], Coefficient] = {}
        self._opening: set[Expr] = set()

    def forget(self) -> None:
        """What has been read is out of date once `values` has changed."""
        self._read.clear()
        self.version += 1

    def gap(self, link: Link) -> Form:
        return self.form(gap_of(link))

    def vector(self, node: Expr) -> Vector:
        return self._once("vector", node, self._vector)  # type: ignore[no-any-return]

    def form(self, node: Expr) -> Form:
        return self._once("form", node, self._form)  # type: ignore[no-any-return]

    def coefficient(self, node: Expr) -> Coefficient:
        return self._once("coefficient", node, self._coefficient)

    def key(self, node: Expr) -> Hashable:
        """The same for atoms whose arguments are equal by ring identities."""
        if isinstance(node, Element):
            return node.sequence, *map(self.value, node.indices)
        is_open = isinstance(node, Call) and not is_expectation(node)
        return (node.function, *map(self.value, node.args)) if isinstance(node, Call) and is_open else node

    def value(self, node: Expr) -> Hashable:
        if node.kind.is_scalar or node.kind is Kind.VECTOR:
            return frozenset((self.form if node.kind.is_scalar else self.vector)(node).items())
        return self.key(node)

    def times(self, p: Form, q: Form) -> Form:
        """The square of a length is written out."""
        product = times(p, q)
        for monomial in product:
            for place, (kind, k) in enumerate(monomial[:-1]):
                if kind == NUMBER and k in self.lengths and monomial[place + 1] == (kind, k):
                    rest = {monomial[:place] + monomial[place + 2 :]: product.pop(monomial)}
                    parts = self.times(product, {(): UNIT}), self.times(rest, self.lengths[k].square)
                    return combined((UNIT, part) for part in parts)
        return product

    def _once(self, how: str, node: Expr, read: Callable[[Expr], Coefficient]) -> Coefficient:
        if (found := self._read.get((how, node))) is None:
            version, found = self.version, read(node)
            if version == self.version:
                self._read[how, node] = found
        return found

    def _vector(self, node: Expr) -> Vector:
        match node:
            case Call("0 vector" | "0") | Number(0):
                return {}
            case Call("+" | "-" | "neg" as sign, args):
                return combined(zip(_SIGNS[sign], map(self.vector, args), strict=True))
            case Call("*", (a, v)) if a.kind.is_scalar:
                return combined([(self.coefficient(a), self.vector(v))])
            case Call("*", (v, a)) if a.kind.is_scalar:
                return combined([(self.coefficient(a), self.vector(v))])
            case Call("/", (v, a)):
                return combined([(UNIT / self.coefficient(a), self.vector(v))])
        return self._atom(node, self.vector, lambda key: {self.vectors.number(key, node): UNIT})  # type: ignore[no-any-return]

    def _form(self, node: Expr) -> Form:
        match node:
            case _ if not has_vectors(node):
                return _fixed(self.coefficient(node))
            case Call("+" | "-" | "neg" as sign, args):
                return combined(zip(_SIGNS[sign], map(self.form, args), strict=True))
            case Call("*", (a, b)):
                return self.times(self.form(a), self.form(b))
            case Call("/", (a, b)):
                return combined([(UNIT / self.coefficient(b), self.form(a))])
            case Call("dot", (u, v)):
                form = dot(self.vector(u), self.vector(v))
                return _fixed(self.coefficient(node)) if _frozen(form) in self.constants else form
            case Call("^", (a, b)) if (k := constant(b)) is not None and k.denominator == 1:
                if 0 < k <= 4:
                    return reduce(self.times, [self.form(a)] * int(k))
                return _fixed(self.coefficient(node))
            case Call("norm", (v,)) if v.kind is Kind.VECTOR:
                scale, direction = self._direction(self.vector(v))
                return combined([(scale, self._length(dot(direction, direction), direction))]) if direction else {}
            case Call("abs", (a,)) if self.form(a).keys() - {()}:
                return self._length(self.times(self.form(a), self.form(a)), None, node)
            case Call("sqrt", (a,)) if self.form(a).keys() - {()}:
                return self._length(self.form(a), None, node)
            case Reduce("sum", over, Call("dot", (u, v))) if self.opened(node) is node and self._has_terms(over):
                return self._over_a_range(over, *(substitute(each, {over.index: INDEX}) for each in (u, v)))
            case Call(_, args) if not is_expectation(node) and all(
                a.kind.is_scalar and self.form(a).keys() <= {()} for a in args
            ):
                return _fixed(self.coefficient(node))
        return self._atom(node, self.form, lambda key: self._unknown(key, node))  # type: ignore[no-any-return]

    def _has_terms(self, over: Range) -> bool:
        return self.sign(call("-", over.hi, over.lo)) > 0

    def _over_a_range(self, over: Range, u: Expr, v: Expr) -> Form:
        """In terms of the means and of the deviations from them, which count as vectors of their own."""
        over, count = replace(over, index=INDEX.name), shifted(call("-", over.hi, over.lo), 1)
        means, deviations = [call("/", summed(over, each), count) for each in (u, v)], []
        for each, mean in zip((u, v), means, strict=True):
            key = "deviation", self.value(over.lo), self.value(over.hi), each
            self.deviations[k := self.vectors.number(key, call("-", each, mean))] = over
            deviations.append({k: UNIT})
        return combined([(self.coefficient(count), dot(*map(self.vector, means))), (UNIT, dot(*deviations))])

    def _unknown(self, key: Hashable, node: Expr) -> Form:
        if key in self.constants:
            return _fixed(ratios.constant(self.constants.number(key, node)))
        return {((NUMBER, self.numbers.number(key, node)),): UNIT}

    def _length(self, square: Form, of: Vector | None, node: Expr | None = None) -> Form:
        key = "length", _frozen(square)
        form = self._unknown(key, node or norm(self.written_vector(of or {})))
        if () not in form:
            self.lengths[self.numbers.number(key, node)] = Length(square, of)
        return form

    def _direction(self, v: Vector) -> tuple[Coefficient, Vector]:
        """A factor that is evidently not negative, and the vector without it."""
        if not v:
            return fmpq(0), v
        scale: Coefficient = abs(factors(v[min(v)])[0])
        every = [dict(factors(value)[1]) for value in v.values()]
        for p in dict.fromkeys(p for own in every for p in own):
            if (k := min(own.get(p, 0) for own in every)) and (sign := self.sign(self.written(p))):
                scale *= (sign * p) ** k
        return scale, combined([(UNIT / scale, v)])

    def _coefficient(self, node: Expr) -> Coefficient:
        read = self.coefficient
        match node:
            case Number(value):
                return fmpq(value.numerator, value.denominator)
            case Call("+" | "-" | "neg" as sign, args):
                return sum(k * read(arg) for k, arg in zip(_SIGNS[sign], args, strict=True))
            case Call("*" | "/" as sign, (a, b)):
                return read(a) * read(b) if sign == "*" else read(a) / read(b)
            case Call("^", (a, b)) if isinstance(k := read(b), fmpq) and k.q <= 2 and abs(k) <= MAX_EXPONENT:
                return read(a if k.q == 1 else call("sqrt", a)) ** int(k.p)
            case Call("norm", (v,)) if v.kind is Kind.VECTOR:
                scale, direction = self._direction(self.vector(v))
                square, spelled = dot(direction, direction), norm(self.written_vector(direction))
                if not direction:
                    return fmpq(0)
                self.directions[key := ("length", _frozen(square))] = direction
                return scale * self._promoted(key, spelled, square, 2)
            case Call("dot", (u, v)):
                if self.vector(u) == self.vector(v):
                    return read(norm(u)) ** 2
                form = dot(self.vector(u), self.vector(v))
                return self._promoted(_frozen(form), node, form, 1) if form else fmpq(0)
            case Call("sqrt", (a,)) if a.kind.is_scalar:
                return self._root(read(a))
            case Call() if (literal := constant(node)) is not None:
                return read(number(literal))
        return self._atom(node, read, lambda key: self._constant(key, node))

    def _root(self, square: Coefficient) -> Coefficient:
        """That of each factor by itself, if their signs are evident."""
        fraction, found = factors(square)
        signs = [self.sign(self.written(p)) for p, _ in found]
        fraction *= prod(sign ** abs(k) for sign, (_, k) in zip(signs, found, strict=True))
        powers = [(square, 1)] * bool(square)
        if fraction > 0 and fraction.height_bits() < 50:
            powers = [(sign * p, k) for sign, (p, k) in zip(signs, found, strict=True)]
            powers += [(fmpq(p), way * int(k)) for n, way in ((fraction.p, 1), (fraction.q, -1)) for p, k in n.factor()]
        root = fmpq(bool(square))
        for p, k in powers:
            if k % 2:
                self.roots[own := self.constants.number(("sqrt", p), call("sqrt", self.written(p)))] = p
                root *= ratios.constant(own)
            root *= p ** (k // 2)
        return root

    def _constant(self, key: Hashable, node: Expr) -> Coefficient:
        if key not in self.constants and has_vectors(node):
            self.forget()
        return ratios.constant(self.constants.number(key, node))

    def _promoted(self, key: Hashable, node: Expr, form: Form, power: int) -> Coefficient:
        if key not in self.constants:
            self.forget()
        found = ratios.constant(k := self.constants.number(key, node))
        self.ties[k] = minus(form, {(): found**power})
        return found

    def _atom(
        self, node: Expr, read: Callable[[Expr], Coefficient], named: Callable[[Hashable], Coefficient]
    ) -> Coefficient:
        if (opened := self.opened(node)) is not node:
            return read(opened)
        if (other := self.values.get(key := self.key(node))) is None:
            return named(key)
        if node in self._opening:
            raise TooLarge
        self._opening.add(node)
        try:
            return read(other)
        finally:
            self._opening.remove(node)

    def opened(self, node: Expr) -> Expr:
        """The same by an identity, if the prover's normal form knows more of an atom than its arguments."""
        match node:
            case _ if node.kind is Kind.TRUTH:
                return node
            case Call(function, (Lambda() as f, u)) if function == APPLY:
                return f.at(u)
            case Call("^", (_, k)) if constant(k) is not None:
                return node
            case Call("*", (A, _)) if A.kind is not Kind.MATRIX:
                return node
            case Call("if") if isinstance(taken := self._normal(node), Call) and taken.function == "if":
                return node
            case Reduce() | Call("if" | "^" | "log" | "exp" | "E" | "*"):
                pass
            case _ if not (isinstance(node, Call) and node.function in ("abs", "min", "max")) or has_vectors(node):
                return node
        return node if node in walk(normal := folded(self._normal(node))) else normal


def _fixed(value: Coefficient) -> Form:
    return {(): value} if value else {}


def _frozen(form: Form) -> Hashable:
    return frozenset(form.items())
