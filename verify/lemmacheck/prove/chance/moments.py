"""Hypotheses about means, as terms whose mean is 0 or at least 0; and what such a term gives, times a known factor."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lemmacheck.language.kinds import zero
from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Name, Reduce, call, walk
from lemmacheck.prove.chance.past import Past, Time
from lemmacheck.prove.laws import averaged, law, summed_up
from lemmacheck.prove.steps import Step, evident, for_any, rewritten
from lemmacheck.prove.terms import (
    ONE,
    ZERO,
    as_number,
    gap,
    has_expectation,
    is_expectation,
    is_multilinear,
    mean,
    relate,
    summed,
)
from lemmacheck.typeset.text import text

MINUS_ONE = call("neg", ONE)


class Moment(NamedTuple):
    """The step shows that the mean of the term, given this time, is 0 or at least 0."""

    term: Expr
    time: Time
    step: Step

    @property
    def relation(self) -> str:
        return self.step.shows.relation


def hole(like: Expr) -> Name:
    """No name that is typed, or renamed, starts with a prime."""
    kind = Kind.REAL if like.kind.is_scalar else like.kind
    return Name(f"'some {kind}", kind=kind)


def times(factor: Expr) -> Lambda:
    return Lambda(hole(ONE), call("*", factor, hole(ONE)))


def nothing(like: Expr) -> Expr:
    return ZERO if like.kind.is_scalar else zero(like.kind)


def moments(past: Past, terms: Iterable[Expr]) -> Iterator[Moment]:
    """What the scope says of the means of the random elements in these terms."""
    terms = list(terms)
    for link, fact in past.scope.links.items():
        is_usable = link.left.kind is not Kind.TRUTH if link.relation == "=" else link.left.kind.is_scalar
        if is_usable and link.relation != "!=" and has_expectation(link) and not fact.defines:
            for step in past.instances(fact.step, terms):
                yield from filter(
                    None, [past.attempt.once((Moment, past.scope, step.shows), partial(moment, step, past))]
                )


def totals(past: Past, terms: Iterable[Expr]) -> Iterator[Moment]:
    """The bounds on the terms of each sum among these, added up."""
    sums = (node for node in walk(*terms) if isinstance(node, Reduce) and node.free <= past.scope.names)
    found: dict[Expr, Moment] = {}
    for total in (node for node in sums if node.function == "sum" and not node.free.isdisjoint(past.scope.random)):
        inside, over, body = past.within(total, total.over)
        for each in moments(inside, [body]):
            if each.relation != "=" and over.index in each.term.free:
                step = summed_up(for_any([over], weighed(each, times(ONE), (), inside)))
                link = relate(mean(term := summed(over, each.term)), ">=")
                found.setdefault(term, Moment(term, (), Step("combine", link, (ONE,), (step,))))
    yield from found.values()


def moment(fact: Step, past: Past) -> Moment | None:
    if (found := as_mean(gap(fact.shows), past)) is None:
        return None
    term, time, equations = found
    link = relate(mean(term, *time), "=" if fact.shows.relation == "=" else ">=", nothing(term))
    return Moment(term, time, Step("combine", link, (ONE,) * (1 + len(equations)), (fact, *equations)))


def as_mean(node: Expr, past: Past, is_tidy: bool = False) -> tuple[Expr, Time, list[Step]] | None:
    """A term and a time, and equations whose gaps add up to the mean of that term less the node."""
    algebra, equations, total = past.algebra, [], nothing(node)
    bars = (each.children[1:] for each in walk(algebra.normal(node)) if is_expectation(each))
    bars = (each for each in bars if past.scope.is_fixed(node) == (not each) and all(map(past.scope.has_term, each)))
    if (time := next((each for each in bars if past.is_known(node, each)), None)) is None:
        return None
    for monomial, c in algebra.form(node).items():
        template = unwrapped(part := algebra.atoms.tree({monomial: c}), time, hole)
        means = [each for each in walk(part) if is_expectation(each)]
        if has_expectation(relate(template, "=")):  # among several means, none has a better claim
            template, means = part, []
        body = means[0].children[0] if means else ZERO
        total = call("+", total, inside := unwrapped(part, time) if means else part)
        if algebra.form(mean(inside, *time)) != algebra.form(part):
            if not body.free <= past.scope.names:
                return None
            equations.append(known(Lambda(hole(body), template), body, time, past))
    written = unwrapped(node, time)
    is_faithful = not is_tidy and (not time or algebra.form(written) == algebra.form(total))
    term = written if is_faithful and written != node else algebra.normal(total)
    return None if term == algebra.normal(node) else (term, time, equations)


def unwrapped(node: Expr, time: Time, put: Callable[[Expr], Expr] = lambda body: body) -> Expr:
    """Without the means at this time in which it is linear; of a product, without the first."""
    match node:
        case Call("E", (body, *when)) if tuple(when) == time:
            return put(as_number(body))
        case Call("+" | "-" | "neg" as sign, args):
            return call(sign, *(unwrapped(arg, time, put) for arg in args))
        case Reduce("sum", _, body):
            return replace(node, body=unwrapped(body, time, put))
        case Call(function, args) if function in ("*", "/") or is_multilinear(node):
            for k, arg in enumerate(args[:1] if function == "/" else args):
                if (function in ("*", "/") or not arg.kind.is_scalar) and (inner := unwrapped(arg, time, put)) != arg:
                    return Call(function, (*args[:k], inner, *args[k + 1 :]), kind=node.kind)
    return node


def known(factor: Lambda, term: Expr, time: Time, past: Past) -> Step:
    """E(factor(term) | time) = factor(E(term | time))"""
    is_constant = factor.parameter.name not in factor.body.free
    link = relate(mean(factor.at(term), *time), "=", factor.at(mean(term, *time)))
    reason = "" if is_constant or past.scope.is_fixed(factor) else f"take out what is known at {text(time[0])}"
    return Step("known", link, (factor, term, *time, *past.clocks(factor)), reason=reason)


def weighed(moment: Moment, factor: Lambda, time: Time, past: Past) -> Step:
    """The same of the mean of factor(term), at a time that is no later. The factor is linear, and known."""
    product, inner = factor.at(moment.term), factor.at(moment.step.shows.left)
    link = relate(inner, moment.relation, nothing(product))
    if moment.relation == "=":
        plain, back = rewritten(link, moment.step)
        step = back(evident(plain))
    else:
        step = Step("combine", link, (factor.at(ONE),), (moment.step,))
    needs = (step, *(known(factor, moment.term, (s,), past) for s in moment.time))
    step = Step("combine", replace(link, left=mean(product, *moment.time)), (ONE,) * len(needs), needs)
    if [past.algebra.normal(each) for each in time] == [past.algebra.normal(each) for each in moment.time]:
        return step
    needs = (in_the_mean(step, time), *([_tower(product, time, moment.time)] if time else []))
    return Step("combine", replace(link, left=mean(product, *time)), (ONE,) * len(needs), needs)


def in_the_mean(step: Step, time: Time) -> Step:
    """From a relation on every run, the same of the means."""
    link = step.shows
    if link.relation == "=":
        whole, some = relate(mean(link.left, *time), "=", mean(link.right, *time)), hole(link.left)
        template = Lambda(some, Call("=", (whole.left, mean(some, *time)), kind=Kind.TRUTH))
        return Step("congruence", whole, (template, link.left, link.right), (step,))
    if time:
        return replace(law("conditional-means-compare", step, X=link.smaller, Y=link.larger, t=time[0]).step, reason="")
    return replace(averaged(step), reason="")


def _tower(term: Expr, early: Time, late: Time) -> Step:
    return law("tower" if term.kind.is_scalar else "tower-of-vectors", X=term, s=early[0], t=late[0]).step
