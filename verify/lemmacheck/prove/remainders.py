"""A goal about the values of functions, less the instances of their laws that cancel those values."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from lemmacheck.language.tree import APPLY, Call, Expr, call
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import Polynomial
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, gap, head, relate

MAX_FACTS = 3  # in one proof
MAX_REMAINDERS = 3


def by_remainder(goal: Goal, attempt: Attempt, show: Callable[[Goal], Step | None]) -> Step | None:
    """`show` is given goals that have no such value."""
    link = goal.link
    if (
        not link.is_inequality
        or not link.left.kind.is_scalar
        or not _function_values(attempt.algebra.difference(link), attempt.algebra)
    ):
        return show(goal)
    from lemmacheck.prove.gram.desk import Desk, GiveUp
    from lemmacheck.prove.gram.engine.ratios import TooLarge
    from lemmacheck.prove.gram.instances import Tier
    from lemmacheck.prove.gram.problem import Problem

    with suppress(GiveUp, TooLarge, ZeroDivisionError):
        facts = Problem(Desk(goal, attempt)).facts(Tier.TEXTBOOK)
        for rest, used in islice(_remainders(gap(link), facts, attempt.algebra, MAX_FACTS), MAX_REMAINDERS):
            if step := show(goal.then(relate(ZERO, link.relation.replace(">", "<"), rest))):
                multipliers, needs = zip(*used, (ONE, step), strict=True)
                return Step("combine", link, multipliers, needs, reason="add these up")
    return None


def _remainders(
    rest: Expr, facts: list[Step], algebra: Algebra, most: int
) -> Iterator[tuple[Expr, list[tuple[Expr, Step]]]]:
    """What is left once multiples of a few facts have cancelled every value of a function; and those multiples."""
    if not (values := _function_values(algebra.form(rest), algebra)):
        yield rest, []
        return
    value, wanted = next(iter(values.items()))
    found = []
    for fact in facts if most else ():
        if fact.shows.is_inequality and (its := _function_values(algebra.form(gap(fact.shows)), algebra).get(value)):
            multiplier = algebra.normal(call("/", wanted, its))
            if algebra.sign(multiplier) <= {0, 1}:
                found.append((call("-", rest, call("*", multiplier, gap(fact.shows))), multiplier, fact))
    for less, multiplier, fact in sorted(found, key=lambda each: len(_function_values(algebra.form(each[0]), algebra))):
        others = [other for other in facts if other is not fact]
        yield from ((last, [(multiplier, fact), *used]) for last, used in _remainders(less, others, algebra, most - 1))


def _function_values(p: Polynomial, algebra: Algebra) -> dict[int, Expr]:
    """With the coefficient of each."""
    values = (atom for atom in polynomial.atoms_of(p) if head(algebra.atoms.trees[atom]) == (Call, APPLY))
    terms = {atom: {m: c for m, c in p.items() if (atom, 1) in m} for atom in values}
    return {atom: algebra.atoms.tree(polynomial.scaled(q, 1, ((atom, -1),))) for atom, q in terms.items()}
