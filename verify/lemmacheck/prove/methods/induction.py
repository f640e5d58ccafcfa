"""Induction: along the index of a `forall`, or along the prefixes 1, 2, ... up to a length."""

from collections.abc import Iterator

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import (
    Call,
    Element,
    Expr,
    Kind,
    Name,
    Range,
    Reduce,
    call,
    fresh,
    number,
    substitute,
    walk,
)
from lemmacheck.prove.deciding import follows
from lemmacheck.prove.domain import defined
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.methods.reshape import peeled
from lemmacheck.prove.steps import Step, evident, told
from lemmacheck.prove.terms import WEAKENED, instance, map_sides, relate, shifted


def induction(goal: Goal, attempt: Attempt) -> Step | None:
    if not goal.reach or goal.after or len(goal.link.ranges) > 1:
        return None
    if goal.scope.statement.setting and not any(isinstance(n, Reduce) for n in walk(goal.link.left, goal.link.right)):
        return None  # what a setting says of one step needs no other
    if goal.link.ranges:
        return _along(goal.link, goal, attempt) if goal.link.ranges[0].index in _lengths(goal.link) else None
    lengths = (Name(name, kind=Kind.INT) for name in _lengths(goal.link) if name in attempt.base.names)
    return next(filter(None, (_up_to(length, goal, attempt) for length in lengths)), None)


def _up_to(length: Name, goal: Goal, attempt: Attempt) -> Step | None:
    """The goal at every prefix. The hypotheses stay as they are, about the whole length."""
    link, scope = goal.link, goal.scope
    lows = (node.over.lo for node in walk(link.left, link.right) if isinstance(node, Reduce))
    firsts: list[Expr] = [lo for lo in lows if isinstance(lo, Name) and lo.name in attempt.base.names]
    firsts += map(number, (3, 2, 1, 0))
    firsts = [k for k in firsts if k.kind is Kind.INT and attempt.algebra.truth(relate(k, "<=", length), scope)]
    if not firsts:
        return None
    index = Name(fresh("k", scope.names), kind=Kind.INT)
    each = map_sides(link, lambda side: substitute(side, {length.name: index}))
    every = Link((Range(index.name, firsts[0], length),), each.left, each.relation, each.right)
    if attempt.is_false(every, scope) or not defined(scope, every, attempt):
        return None
    proof = _along(every, goal, attempt)
    return proof and Step("specialise", link, (length,), (proof,), reason="the last case of what follows")


def _along(link: Link, goal: Goal, attempt: Attempt) -> Step | None:
    (over,) = link.ranges
    in_range, first = instance(link, (over.lo,))
    base = attempt.show(goal.then(first, goal.scope.assume("the range is not empty", in_range[1]), by="induction"))
    if base is None:
        return None
    inside, _ = goal.scope.enter(Link((Range(over.index, shifted(over.lo, 1), over.hi),), link.left, "=", link.left))
    index = inside.indices[-1]
    before, now = instance(link, (shifted(index, -1),))[1], instance(link, (index,))[1]
    now, back = peeled(now, index, goal.then(now, inside), attempt)
    assumed = inside.assume("the induction hypothesis", before, on_every_run=not inside.before_chance)
    ways = [("the two sides gain so much in a step", gain, inside) for gain in _gains(before, now, attempt)]
    for reason, step, scope in (*ways, ("the step", now, assumed)):
        if proof := attempt.show(goal.then(step, scope, by="induction")):
            later = proof if scope is assumed else follows(attempt.algebra, now, [proof, evident(before)])
            if later:
                needs = told(base, "the first case"), told(back(later), reason)
                return Step("induction", link, (index,), needs, reason="by induction", method="induction")
    return None


def _gains(before: Link, now: Link, attempt: Attempt) -> Iterator[Link]:
    """If the sides are sums, it is often enough that their increments compare."""
    if now.relation != "!=" and any(isinstance(n, Reduce) and n.function == "sum" for n in walk(now.left, now.right)):
        step = relate(call("-", now.left, before.left), WEAKENED[now.relation], call("-", now.right, before.right))
        yield map_sides(step, attempt.algebra.normal)


def _lengths(link: Link) -> list[str]:
    """The integers that stand at the end of a range, in an index, in an exponent or in a factorial."""
    places: list[Expr] = []
    for node in walk(link.left, link.right):
        match node:
            case (
                Reduce(_, Range(_, _, place)) | Element(_, place) | Call("^", (_, place)) | Call("factorial", (place,))
            ):
                places.append(place)
    free = link.left.free | link.right.free
    names = (n for n in walk(*places) if isinstance(n, Name) and n.kind is Kind.INT and n.name in free)
    return [name.name for name in names]
