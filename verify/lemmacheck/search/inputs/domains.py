"""The conditions under which a claim has a value, as relations that a search can try to violate."""

from collections.abc import Iterator
from dataclasses import replace

from lemmacheck.language import laws
from lemmacheck.language.algebra import ZERO
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Name, Number, Range, Reduce

_MOST = 4


def guards(statement: Statement) -> tuple[Link, ...]:
    """Only those that could fail by cancellation: the others fail at simple inputs, which are tried anyway."""
    if statement.setting or statement.has_objects:
        return ()
    roots = [(link.ranges, side) for link in statement.links for side in (link.left, link.right)]
    roots += [((piece.over,), piece.body) for piece in statement.pieces]
    found = (guard for ranges, node in roots for guard in _guards(ranges, node))
    return tuple(dict.fromkeys(guard for guard in found if guard.free and _can_cancel(guard.left)))[:_MOST]


def _guards(ranges: tuple[Range, ...], node: Expr) -> Iterator[Link]:
    match node:
        case Reduce(_, over, body):
            yield from _guards((*ranges, over), body)
            return
        case Lambda():
            return
        case Call("/", (_, divisor)):
            yield Link(ranges, divisor, "!=", ZERO)
        case Call() if laws.built_in(node):
            yield from (replace(link, ranges=ranges) for link in laws.domain(node))
        case Call("^", (base, exponent)) if exponent.kind is not Kind.INT:
            yield Link(ranges, base, ">=", ZERO)
    for child in node.children:
        yield from _guards(ranges, child)


def _can_cancel(node: Expr) -> bool:
    if isinstance(node, Name | Number | Lambda) or node.kind is Kind.INT:
        return False
    return crosses_zero(node) or any(map(_can_cancel, node.children))


def crosses_zero(node: Expr) -> bool:
    """It is a difference, or a function that vanishes away from 0."""
    function = laws.built_in(node)
    return function.crosses_zero if function else isinstance(node, Call) and node.function == "-"
