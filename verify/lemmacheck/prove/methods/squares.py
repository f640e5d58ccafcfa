"""Inequalities in several variables, made of polynomials, quotients and roots. Z3 seldom finishes these."""

from collections.abc import Sequence
from dataclasses import replace

from lemmacheck.language.tree import Name
from lemmacheck.prove.certificates.search import Plan, plans, positivstellensatz
from lemmacheck.prove.deciding import tightened
from lemmacheck.prove.factors import unknowns
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step, evident
from lemmacheck.prove.terms import is_numeric, negated

MAX_VARIABLES = 8

_READABLE = Plan(2_500, degrees=1, only_guesses=True)


def is_algebraic(goal: Goal, attempt: Attempt) -> bool:
    if goal.link.ranges or goal.aside or not goal.link.is_inequality:
        return False
    own = unknowns(goal.link, attempt)
    return 2 <= len(own) <= MAX_VARIABLES and all(isinstance(term, Name) for term in own)


def algebraic(goal: Goal, attempt: Attempt) -> Step | None:
    if not is_algebraic(goal, attempt):
        return None
    facts = (fact for fact in goal.scope.facts if not fact.link.ranges and is_numeric(fact.link))
    plain = [fact for fact in facts if all(isinstance(term, Name) for term in unknowns(fact.link, attempt))]
    chosen = _READABLE, *plans(attempt.solver.budget.effort)
    return attempt.once((algebraic, goal.scope, goal.link), lambda: certified(goal, attempt, plain, chosen))


def certified(goal: Goal, attempt: Attempt, facts: Sequence[Fact], chosen: Sequence[Plan]) -> Step | None:
    """From those of the facts that have no conditions."""
    known = (*(fact.step for fact in facts if not fact.when), evident(negated(goal.link)))
    steps = [tightened(attempt.algebra, step) for step in known]
    if (absurd := positivstellensatz(attempt.algebra, steps, attempt.solver.budget, chosen)) is None:
        return None
    reason = absurd.reason or "by real arithmetic"
    return Step("contradiction", goal.link, needs=(replace(absurd, reason=""),), reason=reason)
