"""Induction along the prefixes 1, 2, ... up to a length: of the goal itself, or of something stronger."""

from collections.abc import Iterator
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Range, Reduce, fresh, number, walk
from lemmacheck.prove.domain import defined
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.sequences.recurrences import moved
from lemmacheck.prove.sequences.stepping import INDUCTION, along
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import constant, map_sides, relate


def induction(goal: Goal, attempt: Attempt) -> Step | None:
    for length, over in _prefixes(goal, attempt):
        left, right = (moved(side, length, Name(over.index, kind=Kind.INT), attempt) for side in goal.link.expressions)
        if step := _last_case(Link((over,), left, goal.link.relation, right), goal, attempt, may_assume=True):
            return replace(step, shows=goal.link)
    return None


def _last_case(every: Link, goal: Goal, attempt: Attempt, may_assume: bool) -> Step | None:
    """The hypotheses stay as they are, about the whole length."""
    if attempt.is_false(every, goal.scope) or not defined(goal.scope, every, attempt):
        return None
    (over,), proof = every.ranges, along(every, goal, attempt, may_assume)
    last = map_sides(every, lambda side: moved(side, Name(over.index), over.hi, attempt))
    reason = "the last case of what follows"
    return proof and Step("specialise", replace(last, ranges=()), (over.hi,), (proof,), reason=reason)


def _prefixes(goal: Goal, attempt: Attempt) -> Iterator[tuple[Name, Range]]:
    """Each length in the goal, and the range from its least value up to it."""
    link, scope = goal.link, goal.scope
    if not goal.reach or link.ranges or {INDUCTION, "termwise", "cases", "pathwise"} & {*goal.after}:
        return
    ranges = [node.over for node in walk(link.left, link.right) if isinstance(node, Reduce)]
    if scope.statement.setting and (goal.after or not ranges):
        return  # what a setting says of one step needs no other
    for length in _lengths(link):
        given = [each.smaller for each in scope.links if each.larger == length and not each.ranges]
        lows = [over.lo for over in ranges] + given * (length in scope.indices)
        firsts = [lo for lo in lows if lo.free and lo.free <= attempt.base.names - {length.name}]
        firsts += map(number, sorted([3, 2, 1, 0, *(int(constant(lo) or 0) for lo in given)], reverse=True))
        firsts = [lo for lo in firsts if lo.kind is Kind.INT and attempt.algebra.truth(relate(lo, "<=", length), scope)]
        yield from ((length, Range(fresh("k", scope.names), first, length)) for first in firsts[:1])


def _lengths(link: Link) -> list[Name]:
    """The integers that stand at the end of a range, in a last index, in an exponent or in a factorial."""
    places: list[Expr] = []
    for node in walk(link.left, link.right):
        match node:
            case Reduce(_, Range(_, _, place)) | Call("^", (_, place)) | Call("factorial", (place,)):
                places.append(place)
            case Element():
                places.append(node.indices[-1])
    return [n for n in walk(*places) if isinstance(n, Name) and n.kind is Kind.INT and n.name in link.free - {"dim"}]
