"""What a recurrence of numbers keeps: a sign, a bound, a direction. Sample runs suggest it, and induction proves it."""

from collections.abc import Iterator
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Element, Kind, Name, Range, fresh, walk
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.sequences.recurrences import moved, recurrences, tidy
from lemmacheck.prove.sequences.stepping import INDUCTION, along
from lemmacheck.prove.steps import Step, supposing
from lemmacheck.prove.terms import ONE, ZERO, map_sides, shifted

KEPT = "kept"
MAX_GUESSES = 6


def with_invariants(goal: Goal, attempt: Attempt) -> Step | None:
    statement = goal.scope.statement
    if not goal.reach or goal.aside or goal.after or goal.link.ranges or statement.has_objects or statement.setting:
        return None
    scope, steps = attempt.once((KEPT, goal.scope), lambda: _kept(goal, attempt))
    step = attempt.show(goal.then(goal.link, scope, by=KEPT)) if steps else None
    return step and supposing(step, *steps)


def _kept(goal: Goal, attempt: Attempt) -> tuple[Scope, list[Step]]:
    """Each may rest on those before it."""
    scope, steps = goal.scope, list[Step]()
    guesses = (link for link in _guesses(goal, attempt) if not attempt.is_false(link, goal.scope))
    for link in list(dict.fromkeys(guesses))[:MAX_GUESSES]:
        inner = goal.then(link, scope, by=INDUCTION)
        if step := attempt.show(inner) or along(link, inner, attempt):
            steps.append(replace(step, reason="the recurrence keeps this"))
            scope = scope.learn(Fact(Step("evident", link, reason="shown above")))
    return scope, steps


def _guesses(goal: Goal, attempt: Attempt) -> Iterator[Link]:
    scope, k = goal.scope, Name(fresh("k", goal.scope.names), kind=Kind.INT)
    for left, fact in recurrences(scope):
        is_recursive = any(isinstance(n, Element) and n.sequence == left.sequence for n in walk(fact.link.right))
        if is_recursive and len(fact.link.ranges) == 1 and left.sequence in goal.link.free:
            over, now = fact.link.ranges[0], replace(left, index=k)
            lo, hi = (moved(left.index, Name(over.index), end, attempt) for end in (over.lo, over.hi))
            first, before = (replace(left, index=tidy(shifted(index, -1), attempt)) for index in (lo, k))
            whole = (Range(k.name, first.index, hi),)
            others = (link for link in scope.statement.links if link != goal.link and not link.ranges)
            for link in others if isinstance(hi, Name) else ():
                yield replace(map_sides(link, lambda side: moved(side, Name(min(hi.free)), k, attempt)), ranges=whole)  # noqa: B023
            for relation, bound in ((">=", ZERO), ("<=", ONE), (">=", first), ("<=", first)):
                yield Link(whole, now, relation, bound)
            yield from (Link((Range(k.name, lo, hi),), now, relation, before) for relation in ("<=", ">="))
