"""Implicit recurrences, such as u[k] + u[k]^2 <= u[k-1], solved for their latest element."""

from collections.abc import Sequence
from functools import reduce
from itertools import product, zip_longest

from lemmacheck.language.algebra import ONE, ZERO, offset
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Number, Range, Reduce, call, map_children, number, substitute, walk


def peeled(node: Expr, index: str, sequence: str) -> Expr:
    """With the last term written out of each sum over the sequence that ends at the index."""
    match node:
        case Reduce("sum", over, body) if sequence in node.free and offset(over.hi, index) == 0:
            shorter = Reduce("sum", Range(over.index, over.lo, call("-", over.hi, ONE)), body)
            return call("+", shorter, substitute(body, {over.index: over.hi}))
    return map_children(node, lambda child: peeled(child, index, sequence))


def roots(excess: Expr, unknown: Expr, hypotheses: Sequence[Link]) -> tuple[Expr, Expr] | None:
    """Between which `excess` is negative, if it is a parabola that opens upwards."""
    match _coefficients(excess, unknown):
        case [c, b, a] if _sign(a, hypotheses) > 0:
            root = call("sqrt", call("-", call("*", b, b), _times(number(4), _times(a, c))))
            lower, upper = (call("/", call(sign, call("neg", b), root), _times(number(2), a)) for sign in "-+")
            # The usual formula cancels where c is small, as it is late in a recurrence.
            return lower, call("/", _times(number(-2), c), call("+", b, root)) if _sign(b, hypotheses) > 0 else upper
    return None


def _coefficients(node: Expr, unknown: Expr) -> list[Expr] | None:
    """From the constant term upwards, if `node` is written as a polynomial in the unknown."""
    if node == unknown or unknown not in walk(node):
        return [ZERO, ONE] if node == unknown else [node]
    if not isinstance(node, Call):
        return None
    match node.function, [_coefficients(arg, unknown) for arg in node.args]:
        case "+", [list(p), list(q)]:
            return [_plus(x, y) for x, y in zip_longest(p, q, fillvalue=ZERO)]
        case "-", [list(p), list(q)]:
            return [_plus(x, _times(number(-1), y)) for x, y in zip_longest(p, q, fillvalue=ZERO)]
        case "neg", [list(p)]:
            return _product(p, [number(-1)])
        case "*", [list(p), list(q)]:
            return _product(p, q)
        case "/", [list(p), [divisor]]:
            return _product(p, [call("/", ONE, divisor)])
        case "^", [list(p), [Number(2)]]:
            return _product(p, p)
    return None


def _product(p: list[Expr], q: list[Expr]) -> list[Expr]:
    pairs = list(product(enumerate(p), enumerate(q)))
    return [reduce(_plus, (_times(x, y) for (i, x), (j, y) in pairs if i + j == k)) for k in range(len(p) + len(q) - 1)]


def _plus(a: Expr, b: Expr) -> Expr:
    return a if b == ZERO else b if a == ZERO else call("+", a, b)


def _times(a: Expr, b: Expr) -> Expr:
    return ZERO if ZERO in (a, b) else a if b == ONE else b if a == ONE else call("*", a, b)


def _sign(node: Expr, hypotheses: Sequence[Link]) -> int:
    """0 where it is not plain."""
    match node:
        case Number(value):
            return (value > 0) - (value < 0)
        case Call("*" | "/", (a, b)):
            return _sign(a, hypotheses) * _sign(b, hypotheses)
    return any(h.relation in ("<", ">") and h.smaller == ZERO and h.larger == node for h in hypotheses)
