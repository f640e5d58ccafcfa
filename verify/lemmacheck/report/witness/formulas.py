"""The formula of a function or an operator, as one would write it in its dimension."""

from collections import defaultdict
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction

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
    walk,
)
from lemmacheck.language.values import number_text
from lemmacheck.trusted.judge.reals import TRUE_ORDERS

_WRITTEN_OUT = 6  # up to this dimension, a vector shows its coordinates
_LONGEST_NUMBER = 12  # characters
_ROUNDED = Context(prec=6, Emax=MAX_EMAX, Emin=MIN_EMIN)
_ONE = number(1)


def by_hand(formula: Lambda, u: Name, dim: int) -> Expr:
    """Its value at `u`."""
    return _plain(formula.at(u), dim)


def rounded(node: Expr) -> Expr:
    """With a few digits for each constant that is too long to read."""
    if (exact := _constant(node)) is None:
        return map_children(node, rounded)
    if len(number_text(exact)) <= _LONGEST_NUMBER:
        return node
    short = _ROUNDED.divide(abs(exact.numerator), exact.denominator).normalize(_ROUNDED)
    size = Number(Fraction(short), text=f"{short:g}")
    return call("neg", size) if exact < 0 else size


def _constant(node: Expr) -> Fraction | None:
    match node:
        case Number(value):
            return value
        case Call("neg", (Number(value),)):
            return -value
        case Call("/", (top, Number(bottom))) if bottom and (above := _constant(top)) is not None:
            return above / bottom
    return None


def _plain(node: Expr, dim: int) -> Expr:
    match node:
        case Name("dim"):
            return number(dim)
        case Call("vector", (_, Lambda() as entry)) if dim == 1 or (dim <= _WRITTEN_OUT and not _has_vectors(entry)):
            coordinates = tuple(_plain(entry.at(number(j)), dim) for j in range(1, dim + 1))
            return coordinates[0] if dim == 1 else Call("()", coordinates, kind=Kind.VECTOR)
    match node := map_children(node, lambda child: _plain(child, dim)):
        case Call("if", (Call(relation, (Number(a), Number(b))), then, otherwise)) if relation in RELATIONS:
            return then if (a > b) - (a < b) in TRUE_ORDERS[relation] else otherwise
    return _collected(_on_the_line(node) if dim == 1 else node)


def _has_vectors(entry: Lambda) -> bool:
    """Writing out vectors inside vectors would multiply the length at each level."""
    return any(isinstance(node, Call) and node.function == "vector" for node in walk(entry.body))


def _collected(node: Expr) -> Expr:
    """With like terms added up, if any term occurs twice."""
    terms, weights = _terms(node, Fraction(1)), defaultdict[Expr, Fraction](Fraction)
    for term, weight in terms:
        weights[term] += weight
    if len(weights) == len(terms):
        return node
    total: Expr | None = None
    for term, weight in weights.items():
        if weight and total:
            total = call("+" if weight > 0 else "-", total, _times(abs(weight), term))
        elif weight:
            total = _times(weight, term)
    return total or number(0)


def _terms(node: Expr, weight: Fraction) -> list[tuple[Expr, Fraction]]:
    if (value := _constant(node)) is not None:
        return [(_ONE, weight * value)]
    match node:
        case Call("+" | "-" as sign, (a, b)):
            return _terms(a, weight) + _terms(b, weight if sign == "+" else -weight)
        case Call("neg", (a,)):
            return _terms(a, -weight)
        case Call("*", (a, b)) if (factor := _constant(a)) is not None:
            return _terms(b, weight * factor)
    return [(node, weight)]


def _times(weight: Fraction, term: Expr) -> Expr:
    if term == _ONE:
        return number(weight)
    return term if weight == 1 else call("neg", term) if weight == -1 else call("*", number(weight), term)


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
