"""The plain relations that a formula stands for: those of a chain, of `a, b > 0`, and of `x in (0, 1]`."""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise

from lemmacheck.language.errors import FormulaError
from lemmacheck.language.tree import Call, Expr, Formula, Name, number

Relation = tuple[Expr, str, Expr]

_INFINITY = Name("inf")


def relations(formula: Formula, has_infinity: bool = True) -> Iterator[Relation]:
    """`has_infinity` is false where `inf` is a name of the claim's own."""
    for (left, right), relation in zip(pairwise(formula.terms), formula.relations, strict=True):
        for subject in left.args if isinstance(left, Call) and left.function == "," else (left,):
            if relation == "in" and isinstance(right, Call):
                yield from membership(subject, right, has_infinity)
            else:
                yield subject, relation, right


def membership(subject: Expr, members: Call, has_infinity: bool) -> Iterator[Relation]:
    if members.function == "{}":
        distances: list[Expr] = [Call("-", (subject, member)) for member in members.args]
        yield reduce(lambda a, b: Call("*", (a, b)), distances), "=", number(0)
        return
    lo, hi = members.args
    is_open_below, is_open_above = has_infinity and lo == Call("neg", (_INFINITY,)), has_infinity and hi == _INFINITY
    if is_open_below and is_open_above:
        raise FormulaError("this says nothing", members.span, "Leave it out: every variable is finite.")
    if not is_open_below:
        yield lo, "<=" if members.function[0] == "[" else "<", subject
    if not is_open_above:
        yield subject, "<=" if members.function[1] == "]" else "<", hi
