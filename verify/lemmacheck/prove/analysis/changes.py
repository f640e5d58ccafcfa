"""Moves that put a goal in other terms: logarithms, and a change of variable."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations, product

import numpy as np

from lemmacheck.language.tree import Call, Expr, Name, call, number, walk
from lemmacheck.prove.analysis.forms import is_power, is_transcendental, over, times
from lemmacheck.prove.analysis.quotients import Unwieldy, quotient, simplified
from lemmacheck.prove.analysis.region import Positive, Region, at
from lemmacheck.prove.analysis.solving import logarithm, negative, root, signed_factors, unfolded, with_ends
from lemmacheck.prove.analysis.task import Task
from lemmacheck.prove.analysis.written import as_written
from lemmacheck.prove.steps import Step, supposing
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
                return task.restates(_rising(task, "exp", small, large, step), used, "take logarithms")
    return None


def by_exponentials(task: Task) -> Step | None:
    """Set the logarithm of a transcendental function against the rest, and compare their exponentials."""
    q, region = quotient(task.f), task.region
    nested = (
        k for k in q.indeterminates if isinstance(k, Call) and k.function == "log" and is_transcendental(k.args[0])
    )
    for log in nested if "logarithms" not in task.after else ():
        parts = q.grouped(log.__eq__)
        if parts.keys() == {log, ONE} and (sign := region.sign(parts[log])):
            weight = parts[log] if sign > 0 else negative(parts[log])
            small, large = (call("exp", simplified(over(negative(parts[ONE]), parts[log]))), log.args[0])[::sign]
            step = as_written(task.by("logarithms").about(call("-", large, small), task.is_strict))
            if step and (scale := task.then(weight, True)):
                rise = _rising(task, "log", small, large, step)
                return task.knowing(
                    supposing(task.follows((weight, rise), reason="take exponentials"), scale), [log.args[0]]
                )
    return None


def _rising(task: Task, function: str, small: Expr, large: Expr, step: Step) -> Step:
    """The function rises, and the step shows which argument is the larger."""
    place, point = task.place.with_point()
    a, b, order = place.term(small), place.term(large), "<" if task.is_strict else "<="
    terms = place.function(call(function, point), point.name), a, b, place.term(point)
    ordered = Step("combine", relate(a, order, b), (ONE,), (step,))
    return Step("slope", relate(call(function, a), order, call(function, b)), terms, (ordered,))


def by_unfolding(task: Task) -> Step | None:
    """Take logarithms and roots factor by factor."""
    used: list[Expr] = []
    if "unfolding" in task.after or (g := simplified(unfolded(task.f, task.region, used))) == task.f:
        return None
    return task.restates(task.by("unfolding").then(g, task.is_strict), used)


def at_infinity(task: Task) -> Step | None:
    """In 1/x or exp(-x), if that brings infinity to a point at which the numerator has a value."""
    region = task.region
    for x, side in product(sorted(task.f.free), (1, -1)) if "inverse" not in task.after else ():
        if not region.bounds(x, side) and region.limit(x, side) is None:
            outwards = simplified(times(number(side), Name(x)))
            is_far = region.sign(outwards) == 1 and region.is_nonzero(outwards)
            has_exp = any(isinstance(n, Call) and n.function == "exp" and x in n.free for n in walk(task.f))
            for u in [over(ONE, outwards)] * is_far + [call("exp", negative(outwards))] * has_exp:
                with suppress(Unwieldy):
                    if step := _substituted(task.by("inverse"), x, u, _has_limit):
                        return step
            if not is_far and len(task.f.free) == 1 and "far" not in task.after:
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
    region = task.region.having(new.name, task.region.values(u))
    if np.isnan(task.region.values(u)).any() or (point := root(simplified(call("-", u, new)), x, region)) is None:
        return None
    if not is_worth(g := simplified(unfolded(at(task.f, x, point), region, used)), new.name):
        return None
    inside = task.within(replace(place, region=_carried(region, x, point, new)))
    factors = [*signed_factors(u, region)[1], *signed_factors(point, region)[1]] if used else []
    used += [h for h, _ in factors if region.sign(h) and region.is_nonzero(h)]
    step = inside.then(g, task.is_strict)
    return inside.restates(step, used, f"as a function of {text(place.term(new))}")


def _carried(region: Region, x: str, point: Expr, new: Name) -> Region:
    """With the point put for x in each fact."""
    facts = [Positive(new, True)] * (region.sign(new) == 1 and region.is_nonzero(new))
    for gap, is_strict in region.facts:
        with suppress(Unwieldy):
            factors = signed_factors(at(gap, x, point), region)[1] if x in gap.free else []
            facts += [Positive(h, is_strict) for h, _ in factors if new.name in h.free and region.sign(h)]
    others = (fact for fact in region.facts if x not in fact.gap.free)
    return with_ends(Region((*others, *facts), region.points), facts)
