"""A bound in place of a term: a mean for a minimum, a mean of values under an expectation, or what is given of it."""

from collections.abc import Iterator
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Reduce, call, fresh, walk
from lemmacheck.prove.gram.means import jensen
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.laws import averaged, law, summed_up, terms_of
from lemmacheck.prove.sequences.quantities import Quantities, times
from lemmacheck.prove.sequences.recurrences import instance_for, recurrences
from lemmacheck.prove.sequences.stepping import INDUCTION
from lemmacheck.prove.steps import Step, for_any, multiplied, replaced, supposing
from lemmacheck.prove.terms import (
    ONE,
    ZERO,
    constant,
    gap,
    head,
    is_expectation,
    map_sides,
    relate,
    shifted,
    summed,
    surface,
    term_at,
)

BOUNDED = "bounded"


def by_a_bound(goal: Goal, attempt: Attempt) -> Step | None:
    link = goal.link
    if link.ranges or goal.aside or not link.is_inequality or goal.after[-1:] == (BOUNDED,):
        return None
    if (
        goal.scope.statement.setting
        or not (goal.reach or any(recurrences(goal.scope)))
        or goal.after.count(BOUNDED) > 1
    ):
        return None
    for term in surface(link.smaller):
        bounds = _unprojected(term, goal, attempt) if INDUCTION in goal.after else _bounds(term, goal, attempt)
        for bound in bounds:
            weight = Quantities(goal.scope, attempt).simplest(
                attempt.algebra.normal(call("-", *(replaced(gap(link), term, value) for value in (ZERO, ONE))))
            )
            rest = map_sides(link, lambda side: replaced(side, term, bound.shows.larger))  # noqa: B023
            is_linear = not attempt.algebra.difference(
                relate(gap(link), "=", call("+", gap(rest), call("*", weight, gap(bound.shows))))
            )
            is_apt = is_linear and attempt.show(goal.beside(relate(weight, ">=")))
            if is_apt and (step := attempt.show(goal.then(rest, by=BOUNDED))):
                return Step("combine", link, (weight, ONE), (bound, step), reason="add up these")
    return None


def without_divisor(goal: Goal, attempt: Attempt) -> Step | None:
    """Multiply through by a sum of weights: in a bound on a run, or where a ratio is compared with what has no sum."""
    link = goal.link
    if link.ranges or goal.aside or not link.is_inequality or goal.scope.statement.setting or INDUCTION in goal.after:
        return None
    ratios = [side for side in link.expressions if any(isinstance(node, Reduce) for node in surface(side))]
    if not ratios or not (any(recurrences(goal.scope)) or (goal.reach and len(ratios) == 1)):
        return None
    quantities = Quantities(goal.scope, attempt)
    for total in (q for product in quantities.of_gap(link) for q, k in product if k == -1 and isinstance(q, Reduce)):
        sides = (quantities.of(side) for side in (link.smaller, link.larger))
        smaller, larger = (
            quantities.written({times(p, frozenset([(total, 1)])): c for p, c in s.items()}) for s in sides
        )
        if sign := attempt.show(goal.beside(relate(total, ">"))):
            step = attempt.show(goal.then(relate(smaller, link.relation.replace(">", "<"), larger)))
            return step and supposing(multiplied(link, call("/", ONE, total), step, "multiply by the sum"), sign)
    return None


def _bounds(term: Expr, goal: Goal, attempt: Attempt) -> Iterator[Step]:
    if is_expectation(term) and len(term.children) == 1:
        inner, wide = term.children[0], replace(goal, scope=goal.scope.on_every_run)
        for part in surface(inner):
            own = jensen(part, lambda link: attempt.show(wide.beside(link)))
            for bound in [own] if own else _bounds(part, wide, attempt) if isinstance(part, Reduce) else ():
                new = replaced(inner, part, bound.shows.larger)
                if not attempt.algebra.form(call("-", call("-", new, inner), gap(bound.shows))):
                    yield averaged(multiplied(relate(inner, "<=", new), ONE, bound))
    elif isinstance(term, Reduce) and term.function == "min":
        yield from _means(term, goal, attempt)
    elif isinstance(term, Element):
        yield from _given(term, goal, attempt)


def _unprojected(term: Expr, goal: Goal, attempt: Attempt) -> Iterator[Step]:
    """Under a mean, the noise of a step can be averaged out only once the projection has gone."""
    for node in surface(*term.children) if is_expectation(term) and len(term.children) == 1 else ():
        if head(node) == (Call, "project"):
            link = relate(term.children[0], "<=", replaced(term.children[0], node, node.children[1]))
            if head(link.left) == (Call, "^") and (step := attempt.show(goal.beside(link, goal.scope.on_every_run))):
                yield averaged(step)
            return


def _means(least: Reduce, goal: Goal, attempt: Attempt) -> Iterator[Step]:
    """Weighted by the terms of a sum that the goal divides by; or else all alike."""
    over = replace(least.over, index=fresh(least.over.index, goal.scope.names | goal.link.free))
    index = Name(over.index, kind=Kind.INT)
    products = Quantities(goal.scope, attempt).of(goal.link.larger)
    sums = [q for product in products for q, k in product if k == -1 and isinstance(q, Reduce)]
    sums = [each for each in sums if (each.over.lo, each.over.hi) == (over.lo, over.hi) and each.function == "sum"]
    weight = term_at(sums[0], index) if sums else ONE
    total = sums[0] if sums else attempt.algebra.normal(shifted(call("-", over.hi, over.lo), 1))
    if attempt.show(goal.beside(relate(total, ">"))) and attempt.show(goal.beside(Link((over,), weight, ">=", ZERO))):
        one = replace(law("min-is-below", k=index, **terms_of(least)).step, reason="")
        each = map_sides(one.shows, lambda side: call("*", weight, side) if sums else side)
        step = replace(summed_up(for_any([over], multiplied(each, weight, one))), reason="")
        moved = replace(law("factor-in-a-sum", c=least, **terms_of(summed(over, weight))).step, reason="")
        link, share = relate(least, "<=", call("/", summed(over, each.right), total)), call("/", ONE, total)
        needs = (step, moved)
        yield Step("combine", link, (share, call("neg", share)), needs, reason="the least is at most the mean")


def _given(element: Element, goal: Goal, attempt: Attempt) -> Iterator[Step]:
    """A bound on it or its square by a sum of elements, as in Gronwall's lemma. An induction must be about that sum."""
    for link, fact in goal.scope.links.items():
        is_square = head(link.smaller) == (Call, "^") and constant(link.smaller.children[1]) == 2
        left, has_sum = (
            link.smaller.children[0] if is_square else link.smaller,
            any(isinstance(node, Reduce) for node in walk(link.larger)),
        )
        if (
            link.relation in ("<=", ">=")
            and isinstance(left, Element)
            and left.sequence == element.sequence
            and has_sum
        ):
            step, conditions = instance_for(element, left, fact, attempt) or (None, [])
            if step and all(attempt.algebra.truth(each, goal.scope) for each in conditions):
                yield law("squares", step, a=element, b=call("sqrt", step.shows.larger)).step if is_square else step
