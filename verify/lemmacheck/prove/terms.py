"""Small questions about trees and links, and small ways to build them."""

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from lemmacheck.language import laws
from lemmacheck.language.algebra import ONE as ONE
from lemmacheck.language.algebra import ZERO as ZERO
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import (
    COORDINATE,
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

MAX_EXPONENT = 32  # a higher power is an opaque term
MAX_BITS = 4_000
MAX_UNROLLED = 24

_OPERATORS: Mapping[str, Callable[..., Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "neg": operator.neg,
    "min": min,
    "max": max,
}
RELATIONS: Mapping[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}
WEAKENED = {"<": "<=", ">": ">=", "<=": "<=", ">=": ">=", "=": "="}


def relate(left: Expr, relation: str, right: Expr = ZERO) -> Link:
    return Link((), left, relation, right)


FALSE = relate(ZERO, "<", ZERO)


def negated(link: Link) -> Link:
    return replace(link, relation=_OPPOSITE[link.relation])


def gap(link: Link) -> Expr:
    """The larger side less the smaller; of `=` and `!=`, the left side less the right."""
    return call("-", *((link.larger, link.smaller) if link.is_inequality else (link.left, link.right)))


def is_numeric(link: Link) -> bool:
    """It relates numbers, and not vectors or matrices; and it is no property."""
    return link.left.kind.is_scalar and link.right.kind.is_scalar


def within(value: Expr, over: Range) -> tuple[Link, Link]:
    return relate(over.lo, "<=", value), relate(value, "<=", over.hi)


def shifted(node: Expr, by: int) -> Expr:
    if isinstance(node, Number):
        return number(node.value + by)
    return call("+" if by > 0 else "-", node, number(abs(by))) if by else node


def map_sides(link: Link, change: Callable[[Expr], Expr]) -> Link:
    return replace(link, left=change(link.left), right=change(link.right))


Head = tuple[type, str]


def head(term: Expr) -> Head | None:
    if isinstance(term, (Call, Reduce)):
        return type(term), term.function
    return (Element, term.sequence) if isinstance(term, Element) else None


def is_expectation(node: Expr) -> bool:
    """`E` is the one function that does not act on the value of its argument: it looks at every run."""
    return isinstance(node, Call) and node.function == "E"


def mean(node: Expr, *time: Expr) -> Call:
    return Call("E", (node, *time), kind=Kind.REAL if node.kind.is_scalar else node.kind)


def as_number(node: Expr) -> Expr:
    """Under a mean, a relation counts 1 where it holds."""
    return Call("if", (node, ONE, ZERO), kind=Kind.INT) if node.kind is Kind.TRUTH else node


def is_multilinear(node: Expr) -> bool:
    """In each vector and matrix that it takes."""
    if not isinstance(node, Call):
        return False
    is_product = node.function == "*" and not any(arg.kind.is_scalar for arg in node.args)
    return is_product or node.function in ("dot", "outer", "transpose", "trace", COORDINATE)


def has_expectation(*links: Link) -> bool:
    return any(map(is_expectation, walk(*(node for link in links for node in link.expressions))))


def surface(*roots: Expr) -> Iterator[Expr]:
    """The distinct sub-expressions that have a value whenever the roots do: none under an index or an expectation."""
    seen: set[Expr] = set()
    stack = list(reversed(roots))
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            yield node
            if isinstance(node, Reduce):
                stack += [node.over.hi, node.over.lo]
            elif not (is_expectation(node) or isinstance(node, Lambda)):
                stack += reversed(node.children[: 1 if head(node) == (Call, "if") else None])


def constant(node: Expr) -> Fraction | None:
    """The value of arithmetic and built-in functions on literals, if it has a rational one of modest size."""
    if isinstance(node, Number):
        return node.value
    if node.free or not isinstance(node, Call):
        return None
    values = [value for arg in node.args if (value := constant(arg)) is not None]
    if len(values) < len(node.args) or any(max(abs(v.numerator), v.denominator) >> MAX_BITS for v in values):
        return None
    match node.function, values:
        case "/", [a, b] if b != 0:
            return a / b
        case "^", [a, b] if b.denominator == 1 and abs(b) <= MAX_EXPONENT and (a != 0 or b >= 0):
            return a**b.numerator
        case name, _ if name in FUNCTIONS:
            return _exact(Call(name, tuple(map(number, values))), values)
    return _OPERATORS[node.function](*values) if node.function in _OPERATORS else None


def _exact(node: Call, values: list[Fraction]) -> Fraction | None:
    for link in laws.domain(node):
        margin = constant(call("-", link.left, link.right))
        if margin is None or not RELATIONS[link.relation](margin, 0):
            return None
    found = FUNCTIONS[node.function].exact(*(fmpq(*value.as_integer_ratio()) for value in values))
    if found is None or (value := fmpq(found)).height_bits() > MAX_BITS:
        return None
    return Fraction(int(value.p), int(value.q))


def short_range(over: Range) -> list[Expr] | None:
    """The values of the index, if they are known and few."""
    lo, hi = constant(over.lo), constant(over.hi)
    if lo is None or hi is None or lo.denominator != 1 or hi.denominator != 1 or hi - lo >= MAX_UNROLLED:
        return None
    return [number(value) for value in range(lo.numerator, hi.numerator + 1)]


def term_at(node: Reduce, index: Expr) -> Expr:
    return substitute(node.body, {node.over.index: index})


def summed(over: Range, body: Expr) -> Reduce:
    return Reduce("sum", over, body)


def instance(link: Link, indices: tuple[Expr, ...]) -> tuple[tuple[Link, ...], Link]:
    """A `forall` at one integer for each range: the conditions that they are in range, and the relation there."""
    values: dict[str, Expr] = {}
    conditions: list[Link] = []
    for over, index in zip(link.ranges, indices, strict=True):
        conditions += within(index, Range(over.index, substitute(over.lo, values), substitute(over.hi, values)))
        values[over.index] = index
    return tuple(conditions), relate(substitute(link.left, values), link.relation, substitute(link.right, values))
