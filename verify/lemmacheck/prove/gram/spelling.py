"""The numbered atoms of a problem, and the trees that a person would write for combinations of them."""

from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from functools import reduce

from flint import fmpq

from lemmacheck.language.kinds import zero
from lemmacheck.language.tree import Call, Expr, Kind, Number, Range, call, map_children, number
from lemmacheck.prove.gram.engine.forms import NUMBER, Form, Unknown, Vector
from lemmacheck.prove.gram.engine.ratios import Coefficient, Ratio, factors, terms
from lemmacheck.prove.terms import ONE, ZERO, summed

ORIGIN = zero(Kind.VECTOR)

Orientation = Callable[[Ratio], int]
"""Whether to write a factor as it is, 1, or with its sign turned, -1."""


class Numbered(list[Expr]):
    """Each atom stands as it was first written."""

    def __init__(self) -> None:
        self.keys: dict[Hashable, int] = {}

    def __contains__(self, key: object) -> bool:
        return key in self.keys

    def number(self, key: Hashable, node: Expr | None) -> int:
        if key not in self.keys:
            assert node is not None
            self.keys[key] = len(self)
            self.append(node)
        return self.keys[key]


class Atoms:
    def __init__(self) -> None:
        self.vectors, self.numbers, self.constants = Numbered(), Numbered(), Numbered()
        self.deviations: dict[int, Range] = {}  # vectors that vary with an index, over which their products are summed

    def written(self, value: Coefficient, turned: Orientation = lambda _: 1) -> Expr:
        """In factors."""
        return _total([self._multiple(value, None, turned)], ZERO) if value else ZERO

    def written_vector(self, v: Vector, turned: Orientation = lambda _: 1) -> Expr:
        return _total((self._multiple(v[k], self.vectors[k], turned) for k in sorted(v)), ORIGIN)

    def written_form(self, form: Form, turned: Orientation = lambda _: 1) -> Expr:
        products = {m: _product(list(map(self._unknown_tree, m))) if m else None for m in form}
        return _total((self._multiple(form[m], products[m], turned) for m in form), ZERO)

    def _unknown_tree(self, unknown: Unknown) -> Expr:
        i, j = unknown
        return self.numbers[j] if i == NUMBER else self.over_its_range(i, inner(self.vectors[i], self.vectors[j]))

    def over_its_range(self, vector: int, product: Expr) -> Expr:
        return summed(self.deviations[vector], product) if vector in self.deviations else product

    def _multiple(self, value: Coefficient, of: Expr | None, turned: Orientation) -> tuple[bool, Expr]:
        """Whether to subtract it, and the product."""
        fraction, found = factors(value)
        top, bottom = list[Expr](), list[Expr]()
        for p, k in sorted(found, key=lambda factor: len(factor[0].top)):
            sign = turned(p) or 1
            fraction *= sign ** abs(k)
            (top if k > 0 else bottom).append(_power(self._polynomial(sign * p), abs(k)))
        whole = _product([_number(abs(fraction.p))] * (abs(fraction.p) != 1) + top)
        if below := [_number(fraction.q)] * (fraction.q != 1) + bottom:
            if whole == ONE and of is not None:
                return fraction < 0, call("/", of, _product(below))
            whole = call("/", whole, _product(below))
        return fraction < 0, whole if of is None else of if whole == ONE else call("*", whole, of)

    def _polynomial(self, p: Ratio) -> Expr:
        def term(c: fmpq, powers: list[tuple[int, int]]) -> tuple[bool, Expr]:
            parts = [_power(self.constants[k], exponent) for k, exponent in powers]
            return c < 0, _product([_number(abs(c))] * (abs(c) != 1) + parts)

        return _total((term(*each) for each in reversed(terms(p.top))), ZERO)


def norm(v: Expr) -> Expr:
    return Call("norm", (v,))


def inner(u: Expr, v: Expr) -> Expr:
    return squared(norm(u)) if u == v else Call("dot", (u, v))


def squared(node: Expr) -> Expr:
    return call("^", node, number(2))


def without_zeros(node: Expr) -> Expr:
    """An instance of a law reads better without the terms that a constant 0 removes."""
    match node := map_children(node, without_zeros):
        case Call("*" | "/", (Number(0), _)):
            return ZERO if node.kind.is_scalar else ORIGIN
        case Call("+" | "-", (a, b)) if b in (ZERO, ORIGIN):
            return a
        case Call("+" | "-" as sign, (a, Call("neg", (b,)))):
            return call("-" if sign == "+" else "+", a, b)
    return node


def _number(value: Coefficient) -> Expr:
    value = fmpq(value)
    return number(Fraction(int(value.p), int(value.q)))


def _power(node: Expr, exponent: int) -> Expr:
    if isinstance(node, Call) and node.function == "sqrt" and exponent % 2 == 0:
        return _power(node.args[0], exponent // 2)
    return node if exponent == 1 else call("^", node, number(exponent))


def _product(parts: list[Expr]) -> Expr:
    return reduce(lambda a, b: call("*", a, b), parts) if parts else ONE


def _total(signed: Iterable[tuple[bool, Expr]], nothing: Expr) -> Expr:
    ordered = sorted(signed, key=lambda term: term[0])
    if not ordered:
        return nothing
    (is_negative, first), *rest = ordered
    start = call("neg", first) if is_negative else first
    return reduce(lambda a, term: call("-" if term[0] else "+", a, term[1]), rest, start)
