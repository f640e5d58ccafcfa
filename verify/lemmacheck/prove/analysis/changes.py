"""Moves that put a goal in other terms: logarithms, and a change of variable."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations

import numpy as np

from lemmacheck.language.tree import Call, Expr, Name, call, number, walk
from lemmacheck.prove.analysis.quotients import Unwieldy, is_power, over, quotient, simplified, times
from lemmacheck.prove.analysis.region import Positive, Region, at, solved
from lemmacheck.prove.analysis.solving import logarithm, negative, signed_factors, unfolded
from lemmacheck.prove.analysis.task import Task
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, relate
from lemmacheck.typeset.text import text


def by_logarithms(task: Task) -> Step | None:
    """Set a product of powers against the rest, and compare their logarithms."""
    f, region = task.f, task.region
    groups = quotient(f).grouped(is_power).items() if "logarithms" not in task.after else ()
    for term in [times(coefficient, monomial) for monomial, coefficient in groups if monomial != ONE][:2]:
        if sign := region.sign(term):
            rest, used = simplified(call("-", f, term)), list[Expr]()
            sides = (negative(rest), simplified(term)) if sign > 0 else (negative(term), rest)
            small, large = (logarithm(side, region, used) for side in sides)
            if (
                small
                and large
                and (step := task.by("logarithms").then(simplified(call("-", large, small)), task.is_strict))
            ):
                return task.restates(_exponentiated(task, small, large, step), used, "take logarithms")
    return None


def _exponentiated(task: Task, small: Expr, large: Expr, step: Step) -> Step:
    """exp rises."""
    place, point = task.place.with_point()
    a, b, order = place.term(small), place.term(large), "<" if task.is_strict else "<="
    terms = place.function(call("exp", point), point.name), a, b, place.term(point)
    ordered = Step("combine", relate(a, order, b), (ONE,), (step,))
    return Step("slope", relate(call("exp", a), order, call("exp", b)), terms, (ordered,))


def by_unfolding(task: Task) -> Step | None:
    """Take logarithms and roots factor by factor."""
    used: list[Expr] = []
    if "unfolding" in task.after or (g := simplified(unfolded(task.f, task.region, used))) == task.f:
        return None
    return task.restates(task.by("unfolding").then(g, task.is_strict), used)


def at_infinity(task: Task) -> Step | None:
    """In 1/x, if that brings infinity to a point at which the numerator has a value."""
    region = task.region
    for x, side in ((x, side) for x in sorted(task.f.free) for side in (1, -1)):
        if not region.bounds(x, side) and region.limit(x, side) is None and "inverse" not in task.after:
            outwards = simplified(times(number(side), Name(x)))
            far = task if region.sign(outwards) == 1 and region.is_nonzero(outwards) else None
            if far and (step := _substituted(far.by("inverse"), x, over(number(side), Name(x)), _has_limit)):
                return step
            if not far and len(task.f.free) == 1 and "far" not in task.after:
                return task.by("far").split(simplified(call("-", outwards, ONE)))
    return None


def _has_limit(g: Expr, u: str) -> bool:
    with suppress(Unwieldy):
        return bool(at(quotient(g).sides[0], u, ZERO))
    return False


def by_substitution(task: Task) -> Step | None:
    """One variable for a combination of several, if then each factor has fewer."""
    names = sorted(task.f.free)
    pairs = (call(sign, Name(a), Name(b)) for sign in "/*" for a, b in combinations(names, 2) if len(names) <= 3)
    inner = (n.args[0] for n in walk(task.f) if isinstance(n, Call) and n.free and n.function not in "+-*/ neg")

    def is_simpler(g: Expr, _u: str) -> bool:
        return all(len(h.free) < len(names) for h, _ in quotient(g).factors[1])

    for u in dict.fromkeys(chain(pairs, inner)):
        with suppress(Unwieldy):
            if len(u.free) > 1 and (step := _substituted(task.by("substitution"), min(u.free), u, is_simpler)):
                return step
    return None


def _substituted(task: Task, x: str, u: Expr, is_worth: Callable[[Expr, str], bool]) -> Step | None:
    """With a new variable for u in place of x."""
    (place, new), used = task.place.naming(task.place.term(u)), list[Expr]()
    line = solved(simplified(call("-", u, new)), x)
    if line is None or not np.isfinite(values := task.region.values(u)).all():
        return None
    region = task.region.having(new.name, values)
    if not is_worth(g := simplified(unfolded(at(task.f, x, line[1]), region, used)), new.name):
        return None
    inside = task.within(replace(place, region=_carried(region, x, line[1], new)))
    factors = [*signed_factors(u, region)[1], *signed_factors(line[1], region)[1]] if used else []
    used += [h for h, _ in factors if region.sign(h) and region.is_nonzero(h)]
    step = inside.then(g, task.is_strict)
    return inside.restates(step, used, f"as a function of {text(place.term(new))}")


def _carried(region: Region, x: str, point: Expr, new: Name) -> Region:
    """With what the facts say of the new variable, where x is the point."""
    facts = []
    for gap, is_strict in region.facts:
        with suppress(Unwieldy):
            factors = signed_factors(at(gap, x, point), region)[1] if x in gap.free else []
            facts += [Positive(h, is_strict) for h, _ in factors if new.name in h.free and region.sign(h)]
    return region.having(new.name, region.values(new), *facts)
