"""Whether an expression has a value, as far as it takes to spare the replayer a proof that it would reject."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from lemmacheck.language import laws
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Lambda, Range, Reduce, call
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.terms import FALSE, constant, head, is_expectation, relate, shifted, within


@dataclass(frozen=True)
class Condition:
    """It has a value once the conditions before it are met."""

    scope: Scope
    link: Link


def defined(scope: Scope, link: Link, attempt: Attempt, aside: int = 0) -> bool:
    """Both sides of the link have values, at every instance of its `forall`."""
    return meet(link_conditions(scope, link), attempt, aside)


def meet(conditions: Iterator[Condition], attempt: Attempt, aside: int = 0) -> bool:
    return all(
        attempt.algebra.truth(each.link, each.scope) or attempt.show(Goal(each.scope, each.link, aside))
        for each in conditions
    )


def link_conditions(scope: Scope, link: Link) -> Iterator[Condition]:
    for depth, over in enumerate(link.ranges):
        inside, ends = scope.enter(Link(link.ranges[:depth], over.lo, "<=", over.hi))
        yield from range_conditions(inside, Range(over.index, ends.left, ends.right))
    inside, relation = scope.enter(link)
    yield from conditions(inside, relation.left, relation.right)


def range_conditions(scope: Scope, over: Range) -> Iterator[Condition]:
    yield from conditions(scope, over.lo, over.hi)
    yield from _integer(scope, over.lo)
    yield from _integer(scope, over.hi)


def conditions(scope: Scope, *roots: Expr) -> Iterator[Condition]:
    """What must hold for the roots to have values, innermost first."""
    seen: set[Expr] = set()
    for root in roots:
        yield from _unseen_conditions(scope, root, seen)


def _unseen_conditions(scope: Scope, node: Expr, seen: set[Expr]) -> Iterator[Condition]:
    if node in seen or isinstance(node, Lambda) or head(node) == (Call, "if"):
        return
    seen.add(node)
    if isinstance(node, Reduce):
        yield from link_conditions(scope, Link((node.over,), node.body, "=", node.body))
    elif is_expectation(node):
        yield from conditions(scope.on_every_run, *node.children)
    else:
        for child in node.children:
            yield from _unseen_conditions(scope, child, seen)
    yield from _own_conditions(scope, node)


def _own_conditions(scope: Scope, node: Expr) -> Iterator[Condition]:
    def need(link: Link) -> Condition:
        return Condition(scope, link)

    match node:
        case Call("/", (_, divisor)):
            yield need(relate(divisor, "!="))
        case Call() if laws.built_in(node) and node.kind.is_scalar:
            yield from map(need, laws.domain(node))
        case Call("^", (base, exponent)) if base.kind.is_scalar:
            value = constant(exponent)
            if not (exponent.kind is Kind.INT or (value is not None and value.denominator == 1)):
                yield need(relate(base, ">="))
            if value is None:  # not 0^y with y < 0
                whole = exponent if exponent.kind is Kind.INT else call("floor", exponent)
                yield need(relate(call("max", call("abs", base), shifted(whole, 1)), ">"))
            elif value < 0:
                yield need(relate(base, "!="))
        case Reduce("min" | "max", over):
            yield need(relate(over.lo, "<=", over.hi))
        case Element(sequence, index) if len(node.indices) == 1:
            yield from _integer(scope, index)
            yield from map(need, _in_one_of(index, [over for over in scope.elements if over.index == sequence]))


def _in_one_of(index: Expr, ranges: list[Range]) -> tuple[Link, ...]:
    if len(ranges) <= 1:
        return within(index, ranges[0]) if ranges else (FALSE,)
    margins = (call("min", call("-", index, over.lo), call("-", over.hi, index)) for over in ranges)
    return (relate(call("max", *margins), ">="),)


def _integer(scope: Scope, node: Expr) -> Iterator[Condition]:
    exponents = _exponents(node)
    links = [relate(call("floor", node), "=", node)] if exponents is None else [relate(e, ">=") for e in exponents]
    return (Condition(scope, link) for link in links)


def _exponents(node: Expr) -> list[Expr] | None:
    """If `node` is built from integers by sums, products and powers: the exponents, which must not be negative."""
    match node:
        case _ if node.kind is Kind.INT:
            return []
        case Call("+" | "-" | "*" | "neg" | "^" as function, args):
            inner = [found for arg in args if (found := _exponents(arg)) is not None]
            if len(inner) == len(args):
                return [*chain(*inner), *(args[1:] if function == "^" else ())]
    return None
