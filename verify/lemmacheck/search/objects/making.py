"""The definition of one variable, while hypotheses are built into it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from math import inf

from lemmacheck.language.algebra import ONE, ZERO, offset
from lemmacheck.language.statement import DIM, Link, Piece, Variable
from lemmacheck.language.tree import (
    AND,
    Call,
    Element,
    Expr,
    Kind,
    Name,
    Number,
    Range,
    Reduce,
    call,
    element,
    map_children,
    number,
    substitute,
    walk,
)

UNKNOWN = "#unknown"  # the sequence that stands for the variable in a hypothesis that is being built in
_LONG_AGO = -(10**9)
_ACROSS, _TIME = Name("#across", kind=Kind.INT), Name("#time", kind=Kind.INT)


@dataclass
class Making:
    """A variable without an index is a sequence with the one element 0."""

    variable: Variable
    body: Expr
    mean: Call | None = None  # E(body | t), which further changes must keep
    floor: Expr | None = None  # a number or a matrix below it
    is_chosen: bool = False  # from a finite set, so that nothing may move it
    changes: int = 0

    @property
    def indices(self) -> tuple[Name, ...]:
        return indices_of(self.variable)

    def piece(self, name: str | None = None, body: Expr | None = None) -> Piece:
        ranges = [
            Range(i.name, *ends) for i, ends in zip(self.indices, self.variable.shape or [(ZERO, ZERO)], strict=True)
        ]
        return Piece(name or self.variable.name, ranges[-1], body or self.body, *ranges[:-1])

    def plugged(self, node: Expr, body: Expr | None = None) -> Expr:
        """With this body in place of the unknown."""
        return rewritten(node, lambda each: self.at(each, body or self.body) if is_unknown(each) else None)

    def at(self, own: Expr, body: Expr) -> Expr:
        assert isinstance(own, Element)
        return substitute(body, {i.name: at for i, at in zip(self.indices, own.indices, strict=True) if at != i})


def indices_of(variable: Variable) -> tuple[Name, ...]:
    return (_ACROSS, _TIME) if variable.across else (_TIME,)


def is_unknown(node: Expr) -> bool:
    return isinstance(node, Element) and node.sequence == UNKNOWN


def rewritten(node: Expr, change: Callable[[Expr], Expr | None]) -> Expr:
    """From the root down. Where `change` gives nothing, it goes on to the children."""

    @cache
    def visit(each: Expr) -> Expr:
        return change(each) or map_children(each, visit)

    return visit(node)


def on_sides(link: Link, change: Callable[[Expr], Expr]) -> Link:
    ranges = tuple(Range(over.index, change(over.lo), change(over.hi)) for over in link.ranges)
    return replace(link, ranges=ranges, left=change(link.left), right=change(link.right))


def relation(sign: str, a: Expr, b: Expr) -> Expr:
    return Call(sign, (a, b), kind=Kind.TRUTH)


def either(conditions: Iterable[Expr], a: Expr, b: Expr) -> Expr:
    parts = tuple(conditions)
    return (
        Call("if", (Call(AND, parts, kind=Kind.TRUTH), a, b), kind=a.kind if a.kind is b.kind else Kind.REAL)
        if parts
        else a
    )


def aligned(link: Link, target: Element, variable: Variable) -> tuple[Link, Element, list[Expr]] | None:
    """The link and the target in terms of the variable's own indices, and the conditions for it to apply to them."""
    values, conditions, ranges = dict[str, Expr](), list[Expr](), list(link.ranges)
    for own, at, ends in zip(indices_of(variable), target.indices, variable.shape, strict=False):
        over = next((over for over in ranges if offset(at, over.index) is not None), None)
        if over is None and not at.free.isdisjoint(each.index for each in link.ranges):
            return None
        if over is None:
            conditions += [relation("=", own, at)] * (ends != (at, at))
            continue
        ranges.remove(over)
        values[over.index] = call("-", own, number(shift)) if (shift := offset(at, over.index)) else own
        if shift or (over.lo, over.hi) != ends:
            conditions += [relation("<=", over.lo, values[over.index]), relation("<=", values[over.index], over.hi)]
    moved, place = (
        on_sides(replace(link, ranges=tuple(ranges)), lambda e: substitute(e, values)),
        substitute(target, values),
    )
    assert isinstance(place, Element)
    if any(over.index in c.free for c in conditions for over in ranges):
        return None
    return moved, place, [substitute(condition, values) for condition in conditions]


def unknown(variable: Variable) -> Element:
    return element(UNKNOWN, *indices_of(variable), kind=variable.kind)


def weight(node: Expr, is_target: Callable[[Expr], bool] = is_unknown) -> Expr | None:
    """The number or matrix by which `node` changes for a unit added to all targets, if it is affine in them."""
    if is_target(node) or not any(map(is_target, walk(node))):
        return ONE if is_target(node) else ZERO
    weights = [weight(child, is_target) for child in node.children]
    match node, weights:
        case Call("+" | "-" as sign, _), [a, b] if a and b:
            is_mixed = a.kind.is_scalar != b.kind.is_scalar
            a, b = (call("*", w, _IDENTITY) if is_mixed and w.kind.is_scalar else w for w in (a, b))
            return call(sign, a, b)
        case Call("neg", _), [a] if a:
            return call("neg", a)
        case Call("*" | "/" as sign, (_, factor)), [a, Number(0)] if a and factor.kind.is_scalar:
            return call(sign, a, factor)
        case Call("*", (factor, _)), [Number(0), b] if b and factor.kind is not Kind.VECTOR:
            return call("*", factor, b)
        case Reduce("sum", over, _), [Number(0), Number(0), a] if a:
            return Reduce("sum", over, a)
        case Call("E", (_, *time)), [a, *_] if a:
            return Call("E", (a, *time), kind=a.kind if a.kind is Kind.MATRIX else Kind.REAL)
    return None


_IDENTITY = Call("identity", (DIM,), kind=Kind.MATRIX)


def divided(node: Expr, by: Expr) -> Expr:
    """Nothing, for a number that is 0."""
    if not by.kind.is_scalar:
        return call("*", Call("inverse", (by,), kind=Kind.MATRIX), node)
    if isinstance(by, Number) and by.value:
        return node if by == ONE else call("/", node, by)
    return call("*", either([relation("=", by, ZERO)], ZERO, call("/", ONE, by)), node)


def lateness(node: Expr, name: str, pieces: Iterable[Piece], fixed: Fraction | float) -> float:
    """How far after the present time the latest element of a sequence lies on which `node` depends; -inf if on none.

    An element whose index is a number below `fixed` is long past.
    """
    definitions = tuple(pieces)

    @cache
    def of(node: Expr, index: str, seen: frozenset[str]) -> float:
        if isinstance(node, Reduce):
            return of(substitute(node.body, {node.over.index: node.over.hi}), index, seen)
        found = max((of(child, index, seen) for child in node.children if child.free), default=-inf)
        if not isinstance(node, Element) or node.sequence in seen:
            return found
        own = (of(p.body, p.over.index, seen | {p.sequence}) for p in definitions if p.sequence == node.sequence)
        behind, time = 0 if node.sequence == name else max(own, default=-inf), node.indices[-1]
        shift = _LONG_AGO if isinstance(time, Number) and time.value < fixed else offset(time, index)
        if node.sequence == name and shift == 0 and (offset(node.indices[0], _ACROSS.name) or 0) < 0:
            shift = -1  # at one time, the first index rises
        return found if behind == -inf else max(found, inf if shift is None else behind + shift)

    return of(node, _TIME.name, frozenset())
