"""Goals about vectors, functions, operators and sets. `prove/gram/` does the work, and is loaded only for them."""

from collections.abc import Iterator
from functools import partial

from lemmacheck.language.tree import APPLY, COORDINATE, Call, Expr, Kind, Reduce, call, walk
from lemmacheck.prove.gram import IMPLIED
from lemmacheck.prove.kernel import Attempt, Goal, Site
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step, replaced
from lemmacheck.prove.terms import FALSE, ONE, ZERO, head, map_sides, relate, surface

MAX_ASIDE = 3


def inner_products(goal: Goal, attempt: Attempt) -> Step | None:
    link = goal.link
    if not _applies(goal) or link.left.kind is Kind.MATRIX or goal.aside > MAX_ASIDE:
        return None
    if link != FALSE and all(node.kind.is_scalar for node in walk(link.left, link.right)):
        return None
    if goal.after == (Goal.ASKED,) and head(link.left) == (Call, COORDINATE):  # a guess at the sign of a recurrence
        return None
    from lemmacheck.prove.gram.goals import prove

    return prove(goal, attempt)


def constants(goal: Goal, attempt: Attempt) -> Step | None:
    """A goal about constants, with what the facts about vectors say of them, such as mu <= L."""
    if not _applies(goal) or not all(node.kind.is_scalar for node in walk(goal.link.left, goal.link.right)):
        return None
    from lemmacheck.prove.gram.goals import of_constants

    return of_constants(goal, attempt)


def _applies(goal: Goal) -> bool:
    statement = goal.scope.statement
    return statement.has_vectors and not (statement.setting or goal.link.ranges or IMPLIED in goal.after)


def jensen(goal: Goal, attempt: Attempt) -> Step | None:
    """Put the mean of the values in place of a convex function at a mean."""
    link, algebra = goal.link, attempt.algebra
    if not (_applies(goal) and link.is_inequality) or goal.aside:
        return None
    for term in filter(_is_at_a_sum, surface(link.left, link.right)):
        from lemmacheck.prove.gram import means

        at_zero, at_one = (replaced(call("-", link.larger, link.smaller), term, value) for value in (ZERO, ONE))
        weight = algebra.normal(call("-", at_zero, at_one))
        if algebra.difference(
            relate(call("-", link.larger, link.smaller), "=", call("-", at_zero, call("*", weight, term)))
        ):
            continue
        if attempt.show(goal.beside(relate(weight, ">="))) and (
            fact := means.jensen(term, lambda condition: attempt.show(goal.beside(condition)))
        ):
            rest = attempt.show(goal.then(map_sides(link, partial(replaced, old=term, new=fact.shows.right))))
            return rest and Step("combine", link, (weight, ONE), (fact, rest), reason="add up these")
    return None


def at_a_mean(term: Expr, site: Site) -> Iterator[Fact]:
    """The same as a rule, so that it also serves under an expectation."""
    if _is_at_a_sum(term) and site.may_prove and not site.scope.statement.setting:
        from lemmacheck.prove.gram import means

        yield from map(Fact, filter(None, [means.jensen(term, site.show)]))


def _is_at_a_sum(term: Expr) -> bool:
    is_value = isinstance(term, Call) and term.function == APPLY and term.kind.is_scalar
    return is_value and any(isinstance(part, Reduce) for part in surface(term.children[1]))
