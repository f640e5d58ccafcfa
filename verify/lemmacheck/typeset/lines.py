"""The text under `show`, as one line for each link of the checked statement."""

from collections.abc import Iterator, Sequence
from functools import reduce

from lemmacheck.language.links import truth_of
from lemmacheck.language.parser import as_expression
from lemmacheck.language.shorthands import membership
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import AND, RELATIONS, Call, Expr, Formula, Kind, Lambda, Name, Reduce
from lemmacheck.typeset import notation
from lemmacheck.typeset.boxes import Box
from lemmacheck.typeset.scope import DEFAULTS, Scope


def lines(typed: Formula, scope: Scope = DEFAULTS) -> list[Box]:
    """A chain is broken before each relation. A shorthand is written out, since each link has its own verdict."""
    parts = separated(typed, scope)
    if len(parts) == len(typed.relations):
        return notation.chained(scope.formula(typed))
    return [notation.formula(Formula((), (part,), ()), scope) for part in parts]


def separated(typed: Formula, scope: Scope = DEFAULTS) -> list[Expr]:
    """What was typed for each link, under its quantifiers."""
    return list(_separated(as_expression(typed), "inf" not in scope.names))


def _separated(truth: Expr, has_infinity: bool) -> Iterator[Expr]:
    match truth:
        case Call(function, parts) if function == AND:
            yield from (each for part in parts for each in _separated(part, has_infinity))
        case Reduce(function, over, body):
            yield from (Reduce(function, over, each) for each in _separated(body, has_infinity))
        case Call("forall", (Lambda(u, body), *within)):
            yield from (Call("forall", (Lambda(u, each), *within)) for each in _separated(body, has_infinity))
        case Call(relation, (Call(",", subjects), right)):
            yield from _separated(Call(AND, tuple(Call(relation, (each, right)) for each in subjects)), has_infinity)
        case Call("∈", (subject, Call() as members)):
            yield from (Call(relation, (a, b)) for a, relation, b in membership(subject, members, has_infinity))
        case Call("minimises", (_, _, _)):  # the point lies in the set, and no other there is lower
            yield from (truth, truth)
        case _:
            yield truth


def is_restated(typed: Expr, link: Link, new: Sequence[Name]) -> bool:
    """The link compares other things than the two that were typed, or calls a variable by another name."""
    unexplained = {u.name for u in new}
    while True:
        match typed:
            case Reduce(_, _, body):
                typed = body
            case Call("forall", (Lambda(u, body),)):
                typed, unexplained = body, unexplained - {u.name}
            case Call(relation, _) if relation in RELATIONS:
                return bool(unexplained)
            case _:
                return link.left.kind is not Kind.TRUTH or bool(unexplained)


def for_all(link: Link, new: Sequence[Name]) -> Box:
    """A checked link, as a claim about every value of these variables."""
    truth = reduce(lambda body, u: Call("forall", (Lambda(u, body),), kind=Kind.TRUTH), reversed(new), truth_of(link))
    return notation.chained(Formula(link.ranges, (truth,), ()))[0]
