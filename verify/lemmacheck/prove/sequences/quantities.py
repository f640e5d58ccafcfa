"""An expression as a combination of the quantities that it is written in, such as f(x[k]) or a sum.

Unlike a normal form it leaves each quantity as it stands, so that what is built from it can still be read.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from math import prod

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Reduce, call, number, signed_terms, walk
from lemmacheck.prove.gram.engine.ratios import TooLarge
from lemmacheck.prove.gram.reading import Reader
from lemmacheck.prove.kernel import Attempt
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.terms import ONE, ZERO, constant, gap, relate

MAX_TERMS = 64

Product = frozenset[tuple[Expr, int]]  # quantities, with their exponents
Combination = dict[Product, Expr]
CONSTANT: Product = frozenset()


class Quantities:
    """Whatever holds no vector, sum, random term or power with one of `indices` in its exponent is a coefficient.

    So is an element of a sequence of numbers, in a claim that has vectors: it is a step size or a weight.
    """

    def __init__(self, scope: Scope, attempt: Attempt, indices: frozenset[str] = frozenset()) -> None:
        self._scope, self._algebra, self._indices = scope, attempt.algebra, indices
        self._reader = Reader(attempt.algebra.normal, self.sign)
        self._spellings: dict[Expr, Expr] = {}

    def sign(self, node: Expr) -> int:
        """1 or -1, for what is evidently at least or at most 0."""
        if isinstance(node, Call) and node.function in ("*", "/", "neg"):
            return prod(map(self.sign, node.args), start=-1 if node.function == "neg" else 1)
        truth, scope = self._algebra.truth, self._scope
        return 1 if truth(relate(node, ">="), scope) else -1 if truth(relate(node, "<="), scope) else 0

    def simplest(self, node: Expr) -> Expr:
        """In lowest terms."""
        with suppress(TooLarge, ZeroDivisionError):
            return self._reader.written(self._reader.coefficient(node))
        return node

    def of(self, node: Expr) -> Combination:
        total: Combination = {}
        for product, c in self._terms(node):
            total[product] = call("+", total[product], c) if product in total else c
        return {product: c for product, whole in total.items() if (c := self.simplest(whole)) != ZERO}

    def of_gap(self, link: Link) -> Combination:
        return self.of(gap(link))

    def relation(self, combination: Combination, relation: str = "<=") -> Link:
        """That it is at least 0, with each term on the side on which it is written without a minus."""
        sides: tuple[list[Expr], list[Expr]] = [], []
        for product, c in combination.items():
            opposite = self.simplest(call("neg", c))
            is_taken = self.sign(c) < 0 or (not self.sign(c) and opposite.size < c.size)
            sides[not is_taken].append(spelled(product, opposite if is_taken else c))
        smaller, larger = map(added, sides)
        return relate(larger, "=", smaller) if relation == "=" else relate(smaller, relation, larger)

    def written(self, combination: Combination) -> Expr:
        link = self.relation(combination)
        return link.right if link.left == ZERO else call("-", link.right, link.left)

    def is_coefficient(self, node: Expr) -> bool:
        has_weights = self._scope.statement.has_vectors
        return self._scope.random.isdisjoint(node.free) and not any(
            not part.kind.is_scalar or isinstance(part, Reduce if has_weights else Reduce | Element) or self.grows(part)
            for part in walk(node)
        )

    def grows(self, node: Expr) -> bool:
        place = node.children[-1] if isinstance(node, Call) and node.function in ("^", "factorial") else ZERO
        return not self._indices.isdisjoint(place.free)

    def _terms(self, node: Expr) -> Iterator[tuple[Product, Expr]]:
        match node:
            case _ if self.is_coefficient(node):
                yield CONSTANT, node
            case Call("+" | "-" | "neg"):
                parts = ((sign, term) for sign, part in signed_terms(node) for term in self._terms(part))
                yield from ((product, c if sign > 0 else call("neg", c)) for sign, (product, c) in parts)
            case Call("*" | "/" as op, (a, b)):
                first, second = list(self._terms(a)), list(self._terms(b))
                if len(second) > (1 if op == "/" else MAX_TERMS // len(first)):
                    second = [(self._single(b), ONE)]
                way = 1 if op == "*" else -1
                yield from ((times(p, q, way), call(op, c, d)) for p, c in first for q, d in second)
            case Call("E", (a,)) if a.kind.is_scalar:
                yield from ((self._mean(product), c) for product, c in self._terms(a))
            case Call("^", (a, b)) if constant(b) == 1:
                yield from self._terms(a)
            case _:
                yield self._single(node), ONE

    def _mean(self, product: Product) -> Product:
        total = alone(product)
        if isinstance(total, Reduce) and total.function == "sum":
            return self._single(replace(total, body=self.averaged(total.body)))
        return product if self._scope.is_fixed(whole := spelled(product)) else self._single(self.averaged(whole))

    def averaged(self, node: Expr) -> Expr:
        return node if self._scope.is_fixed(node) else Call("E", (node,))

    def _single(self, node: Expr) -> Product:
        return frozenset([(self._spellings.setdefault(self._algebra.normal(node), node), 1)])


def times(first: Product, second: Product, power: int = 1) -> Product:
    exponents = Counter(dict(first))
    exponents.update({quantity: power * k for quantity, k in second})
    return frozenset(item for item in exponents.items() if item[1])


def spelled(product: Product, coefficient: Expr = ONE) -> Expr:
    whole = coefficient
    for quantity, k in sorted(product, key=lambda item: (item[1] < 0, item[0].size, repr(item[0]))):
        factor = quantity if abs(k) == 1 else call("^", quantity, number(abs(k)))
        whole = factor if whole == ONE and k > 0 else call("*" if k > 0 else "/", whole, factor)
    return whole


def added(terms: Iterable[Expr]) -> Expr:
    return reduce(lambda a, b: call("+", a, b), list(terms) or [ZERO])


def alone(product: Product) -> Expr | None:
    """The quantity, if there is just one."""
    return next((quantity for quantity, k in product if k == 1 == len(product)), None)
