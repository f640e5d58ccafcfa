"""A sum whose terms depend on the current step, as sums whose terms do not: exponential weights are a recurrence."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

from lemmacheck.language.algebra import ONE, affine, from_linear, linear
from lemmacheck.language.tree import (
    Call,
    Element,
    Expr,
    Kind,
    Name,
    Number,
    Range,
    Reduce,
    call,
    map_children,
    number,
    signed_terms,
    substitute,
    walk,
)
from lemmacheck.monitor.engine.program import Unsupported


class Weighted(NamedTuple):
    """factor * sum(i=lo..hi, ratio^(hi-i) * term), where only `term` depends on i, and only `factor` on the step."""

    factor: Expr
    ratio: Expr
    term: Expr


def forwards(node: Reduce, moving: frozenset[str]) -> Reduce:
    """A range that counts back from the step, as in g[t-k], turned round so that its index is that of the element."""
    over, own = node.over, Name(node.over.index, kind=Kind.INT)
    for element in (inner for inner in walk(node.body) if isinstance(inner, Element)):
        terms, _ = linear(element.index)
        if terms.pop(own, 0) == -1 and [*terms.values()] == [1] and (step := next(iter(terms))) in {*map(Name, moving)}:
            lo, hi, body = call("-", step, over.hi), call("-", step, over.lo), call("-", step, own)
            turned = Range(over.index, _tidied(lo), _tidied(hi))
            return Reduce(node.function, turned, _tidied(substitute(node.body, {over.index: body})))
    return node


def weighted(node: Reduce, moving: frozenset[str]) -> Iterator[Weighted]:
    """The sum is the total of these, wherever they all have a value. `moving` are the indices round it."""
    index = node.over.index
    for sign, summand in signed_terms(node.body):
        factor, ratio, term = list[Expr]([number(sign)]), list[Expr](), list[Expr]()
        for part in _factors(summand):
            if part.free.isdisjoint(moving - {index}):
                term.append(part)
            elif not part.kind.is_scalar:  # matrices do not commute
                raise Unsupported
            else:
                factor.append(_tidied(substitute(part, {index: node.over.hi})))
                ratio += [_ratio(part, index, moving)] if index in part.free else []
        yield Weighted(*(reduce(lambda a, b: call("*", a, b), parts or [ONE]) for parts in (factor, ratio, term)))


def _factors(node: Expr) -> list[Expr]:
    match node:
        case Call("*", (a, b)):
            return _factors(a) + _factors(b)
        case Call("/", (a, b)):
            return _factors(a) + [call("/", ONE, factor) for factor in _factors(b)]
        case Call("neg", (a,)):
            return [number(-1), *_factors(a)]
    return [node]


def _ratio(weight: Expr, index: str, moving: frozenset[str]) -> Expr:
    """By which the weight is multiplied as the index falls by one."""
    match weight:
        case Call("/", (_, inverse)):
            return call("/", ONE, _ratio(inverse, index, moving))
        case Call("^" | "exp" as function, (*base, exponent)) if line := affine(exponent, Name(index)):
            ratio = call(function, *base, call("neg", line[0]))
            if ratio.free.isdisjoint({index, *moving}):
                return ratio
    raise Unsupported


def _tidied(node: Expr) -> Expr:
    """With t - (t - i) as i. Only plain names may cancel, since anything else might have no value."""
    if node.kind.is_scalar and all(isinstance(term, Name | Number) for _, term in signed_terms(node)):
        return from_linear(*linear(node))
    return map_children(node, _tidied)
