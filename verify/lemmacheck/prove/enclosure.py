"""Arb balls round the values of an elementary expression."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce

from flint import arb, ctx, fmpq

from lemmacheck.language import laws
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Name, Number
from lemmacheck.prove.terms import RELATIONS, constant

BITS = 128


def ball(low: Fraction, high: Fraction) -> arb:
    with ctx.workprec(BITS):
        return arb(fmpq(*low.as_integer_ratio())).union(arb(fmpq(*high.as_integer_ratio())))


def ends(value: arb) -> tuple[Fraction, Fraction] | None:
    """Exact bounds, unless they would be too long to write."""
    (middle, high), (radius, low) = value.mid().man_exp(), value.rad().man_exp()
    if max(abs(high), abs(low)) > 10_000:
        return None
    centre, spread = int(middle) * Fraction(2) ** int(high), int(radius) * Fraction(2) ** int(low)
    return centre - spread, centre + spread


def enclose(node: Expr, box: Mapping[str, arb]) -> arb | None:
    """If this is not None, `node` has a value all over the box, and the ball holds it."""
    known: dict[Expr, arb | None] = {}

    def visit(node: Expr) -> arb | None:
        if node not in known:
            args = [visit(child) for child in node.children] if isinstance(node, Call) else []
            finite = [arg for arg in args if arg is not None]
            value = _apply(node, finite, box, visit) if len(finite) == len(args) else None
            known[node] = value if value is not None and value.is_finite() else None
        return known[node]

    with ctx.workprec(BITS):
        return visit(node)


def _holds(link: Link, visit: Callable[[Expr], arb | None]) -> bool:
    """Arb calls a comparison true only if it is true all over both balls."""
    left, right = visit(link.left), visit(link.right)
    return left is not None and right is not None and RELATIONS[link.relation](left, right)


def _apply(node: Expr, args: list[arb], box: Mapping[str, arb], visit: Callable[[Expr], arb | None]) -> arb | None:
    match node, args:
        case Number(value), _:
            return ball(value, value)
        case Name(name), _:
            return box.get(name)
        case Call("+"), [a, b]:
            return a + b
        case Call("-"), [a, b]:
            return a - b
        case Call("*"), [a, b]:
            return a * b
        case Call("/"), [a, b]:
            return a / b
        case Call("neg"), [a]:
            return -a
        case Call("^", (_, exponent)), [a, _] if (k := constant(exponent)) and k.denominator == 1 and 0 < k <= 64:
            return reduce(lambda p, q: p * q, [a] * k.numerator)
        case Call("^"), [a, b]:
            return (a.log() * b).exp()
        case Call(), _ if function := laws.built_in(node):
            return function.ball(*args) if all(_holds(link, visit) for link in laws.domain(node)) else None
        case Call("min" | "max" as name), _:
            return reduce(lambda p, q: p.min(q) if name == "min" else p.max(q), args)
    return None
