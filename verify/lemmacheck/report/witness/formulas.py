"""The formula of a function or an operator, as one would write it in its dimension."""

from lemmacheck.language.tree import (
    COORDINATE,
    RELATIONS,
    Call,
    Expr,
    Kind,
    Lambda,
    Name,
    Number,
    call,
    map_children,
    number,
)
from lemmacheck.trusted.judge.reals import TRUE_ORDERS

_WRITTEN_OUT = 6  # up to this dimension, a vector shows its coordinates


def by_hand(formula: Lambda, u: Name, dim: int) -> Expr:
    """Its value at `u`."""
    return _plain(formula.at(u), dim)


def _plain(node: Expr, dim: int) -> Expr:
    match node:
        case Name("dim"):
            return number(dim)
        case Call("vector", (_, Lambda() as entry)) if dim <= _WRITTEN_OUT:
            coordinates = tuple(_plain(entry.at(number(j)), dim) for j in range(1, dim + 1))
            return coordinates[0] if dim == 1 else Call("()", coordinates, kind=Kind.VECTOR)
    match node := map_children(node, lambda child: _plain(child, dim)):
        case Call("if", (Call(relation, (Number(a), Number(b))), then, otherwise)) if relation in RELATIONS:
            return then if (a > b) - (a < b) in TRUE_ORDERS[relation] else otherwise
    return _on_the_line(node) if dim == 1 else node


def _on_the_line(node: Expr) -> Expr:
    match node:
        case Call(function, (whole, Number(1))) if function == COORDINATE:
            return whole
        case Call("dot", (a, b)):
            return call("^", a, number(2)) if a == b else call("*", a, b)
        case Call("norm", (a, *_)):
            return call("abs", a)
        case Call("^", (Call("abs", (a,)), Number(2) as two)):
            return call("^", a, two)
    return node
