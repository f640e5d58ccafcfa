"""What one mean equals: by a hypothesis, by what is known, by a uniform draw, by independence or by cases."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import (
    RELATIONS,
    Call,
    Element,
    Expr,
    Kind,
    Lambda,
    Name,
    Range,
    call,
    fresh,
    map_children,
    walk,
)
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import exact
from lemmacheck.prove.chance.moments import MINUS_ONE, Moment, hole, in_the_mean, known, moments, weighed
from lemmacheck.prove.chance.past import Past, Time
from lemmacheck.prove.domain import defined
from lemmacheck.prove.kernel import Goal, Reach
from lemmacheck.prove.steps import Step, as_truth, by_cases, evident, replaced, rewritten
from lemmacheck.prove.terms import (
    ONE,
    ZERO,
    as_number,
    head,
    is_expectation,
    is_multilinear,
    mean,
    relate,
    shifted,
    summed,
    surface,
)
from lemmacheck.typeset.text import link_text, text


def worked_out(body: Expr, time: Time, past: Past) -> Step | None:
    """The mean of one product of atoms."""
    ways = _given, _known, _nested, _drawn, _independent, _chosen
    return next(filter(None, (way(body, time, past) for way in ways)), None)


def split(product: Expr, stays: Callable[[Expr], bool], past: Past) -> tuple[Lambda, Expr]:
    """A linear factor with all that stays, and the rest."""
    atoms, ((monomial, c),) = past.algebra.atoms, past.algebra.form(product).items()
    kept = tuple(item for item in monomial if stays(atoms.trees[item[0]]))
    outer, rest = (
        atoms.tree({kept: c}),
        atoms.tree(polynomial.scaled(polynomial.constant(1), 1, tuple(i for i in monomial if i not in kept))),
    )
    moving = [child for child in rest.children if not stays(child)] if is_multilinear(rest) else []
    if len(moving) == 1 and not moving[0].kind.is_scalar:
        inner, least = split(moving[0], stays, past)
        whole = map_children(rest, lambda child: inner.body if child is moving[0] else child)
        return Lambda(inner.parameter, call("*", outer, whole)), least
    return Lambda(hole(rest), call("*", outer, hole(rest))), rest


def _given(body: Expr, time: Time, past: Past) -> Step | None:
    """An equation between means removes the largest of its terms."""
    for each in moments(past, [body]):
        if each.relation == "=" and past.is_by(time, each.time) and (step := _by(each, body, time, past)):
            return step
    return None


def _by(moment: Moment, body: Expr, time: Time, past: Past) -> Step | None:
    algebra = past.algebra
    factor, rest = split(body, lambda part: past.is_known(part, moment.time), past)
    terms = {algebra.atoms.tree({m: polynomial.constant(1)[()]}): c for m, c in algebra.form(moment.term).items()}
    unknown = {term: split(term, lambda part: past.is_known(part, moment.time), past)[1] for term in terms}
    unknown = {term: own for term, own in unknown.items() if own != ONE}
    if rest not in unknown or unknown[rest] != max(unknown.values(), key=lambda term: term.size):
        return None
    share = call("/", factor.parameter, exact(terms[rest]))
    null = weighed(moment, Lambda(factor.parameter, factor.at(share)), time, past)
    simpler = mean(factor.at(algebra.normal(call("-", rest, call("/", moment.term, exact(terms[rest]))))), *time)
    return Step(
        "combine",
        relate(mean(body, *time), "=", algebra.normal(simpler)),
        (ONE,),
        (null,),
        reason="by the mean that is given",
    )


def _known(body: Expr, time: Time, past: Past) -> Step | None:
    factor, rest = split(body, partial(past.is_known, time=time), past)
    step = known(factor, rest, time, past) if rest != body else None
    return step and replace(step, shows=relate(mean(body, *time), "=", past.algebra.normal(step.shows.right)))


def _nested(body: Expr, time: Time, past: Past) -> Step | None:
    """Beside what is known at some time, a term and its mean at that time are alike. One mean goes; two stay."""
    means = [term for term in surface(body) if is_expectation(term) and past.is_by(time, term.children[1:])]
    for inner in means:
        factor, rest = split(body, partial(past.is_known, time=inner.children[1:]), past)
        if rest != ONE and inner in walk(factor):
            average: Expr = mean(rest, *inner.children[1:])
            other = average
        elif rest == ONE and means == [inner]:
            (factor, rest), average, other = (
                split(body, lambda part: means[0] not in walk(part), past),
                inner,
                inner.children[0],
            )
        else:
            continue
        if rest in (average, average.children[0]):
            link = relate(mean(body, *time), "=", past.algebra.normal(mean(factor.at(other), *time)))
            null = weighed(centred(average, past), factor, time, past)
            return Step("combine", link, (MINUS_ONE if rest == average else ONE,), (null,), reason="the tower rule")
    return None


def centred(average: Expr, past: Past) -> Moment:
    """A term less its own mean."""
    body, time = average.children[0], average.children[1:]
    term, needs = call("-", body, average), [known(Lambda(hole(ZERO), average), ZERO, time, past)] if time else []
    link = relate(mean(term, *time), "=", past.algebra.normal(call("-", body, body)))
    return Moment(term, time, Step("combine", link, (MINUS_ONE,) * len(needs), tuple(needs)))


def _drawn(body: Expr, time: Time, past: Past) -> Step | None:
    draws = {leaf: step for leaf, _ in past.reads(body) if leaf.free <= past.scope.names and (step := past.draw(leaf))}
    for draw, own in draws.items():
        before = (shifted(draw.indices[-1], -1),) if isinstance(draw, Element) else ()
        over = Range(fresh("#draw", body.free), *own.shows.left.children[1:])
        index = Name(over.index, kind=Kind.INT)
        total = summed(over, replaced(body, draw, index))
        late = [leaf for leaf, when in past.reads(total) if not (when and past.is_by((when,), before))]
        is_free = past.is_by(time, before) and all(leaf in draws and past.are_apart(leaf, draw) for leaf in late)
        if is_free and not any(is_expectation(part) and index.name in part.free for part in walk(total)):
            average = mean(call("/", total, shifted(call("-", over.hi, over.lo), 1)), *time)
            link = relate(mean(body, *time), "=", past.algebra.normal(average))
            terms, needs = (Lambda(index, total.body), *past.clocks(total)), (own, *map(draws.__getitem__, late))
            return Step("uniform", link, terms, needs, reason=f"average over the draw {text(draw)}")
    return None


def _independent(body: Expr, time: Time, past: Past) -> Step | None:
    families = [name for fact in past.given("independent") for name in fact.shows.free]
    timed = [v.name for v in past.scope.statement.variables if v.is_random and v.shape]
    declared = [v.name for v in past.scope.statement.variables if v.is_random]
    for x in dict.fromkeys(
        leaf for leaf, _ in past.reads(body) if isinstance(leaf, Element) and leaf.sequence in families
    ):
        if not (x.free <= past.scope.names and past.scope.is_fixed(*x.indices)):
            continue
        before = (shifted(x.indices[-1], -1),)

        def is_other(part: Expr, x: Element = x, before: Time = before) -> bool:
            is_alone = all(name == x.sequence or name not in declared for name in past.sources(part))
            return is_alone and all(
                (when and past.is_by((when,), before) and (timed == [x.sequence] or not is_expectation(leaf)))
                or (isinstance(leaf, Element) and leaf.sequence == x.sequence and past.are_apart(leaf, x))
                for leaf, when in past.reads(part)
            )

        factor, rest = split(body, is_other, past)
        own = Lambda(hole(x), replaced(rest, x, hole(x)))
        is_useful = (timed == [x.sequence] and past.is_by(time, before)) if time else rest != body
        if is_useful and past.scope.is_fixed(own) and not any(map(is_expectation, walk(rest))):
            link = relate(mean(body, *time), "=", past.algebra.normal(mean(factor.at(mean(rest)), *time)))
            return Step(
                "independent",
                link,
                (factor, own, x, *past.clocks(factor)),
                reason=f"{text(x)} is independent of the rest",
            )
    return None


def _chosen(body: Expr, time: Time, past: Past) -> Step | None:
    """What depends on a random choice is each of its values, times the indicator of that case."""
    choices = (term for term in surface(body) if is_choice(term) and not past.is_known(term.children[0], time))
    for term in choices:
        condition, a, b = term.children
        if (a, b) != (ONE, ZERO) and (event := event_of(condition)):
            flag, sides = as_number(condition), [replaced(body, term, value) for value in (a, b)]
            link = relate(body, "=", call("+", sides[1], call("*", flag, call("-", *sides))))
            if not defined(past.scope, relate(call("-", *sides), "=", body), past.attempt, 1):
                continue
            steps = []
            for value, which in ((a, ONE), (b, ZERO)):
                taken = (
                    Step("branch", relate(own, "=", its), (own, which)) for own, its in ((term, value), (flag, which))
                )
                plain, back = rewritten(link, *taken)
                steps.append(back(evident(plain)))
            return replace(
                in_the_mean(by_cases(link, event, steps[0], steps[1]), time),
                reason=f"by cases, on whether {link_text(event)}",
            )
        for side in condition.children if (a, b) == (ONE, ZERO) and head(condition) == (Call, "=") else ():
            for value in (side, call("-", ONE, side)) if isinstance(side, Name | Element) else ():
                if step := past.attempt.show(Goal(past.scope, relate(term, "=", value), 1, reach=Reach.FAR)):
                    return put(evident(relate(whole := mean(body, *time), "=", whole)), step)
    return None


def is_choice(term: Expr) -> bool:
    return isinstance(term, Call) and term.function == "if"


def event_of(condition: Expr) -> Link | None:
    match condition:
        case Call(relation, (left, right)) if relation in RELATIONS and left.kind.is_scalar:
            return relate(left, relation, right)
    return None


def put(step: Step, equation: Step) -> Step:
    """The second equation, used on the right of the first."""
    (left, right), (old, new) = step.shows.expressions, equation.shows.expressions
    template = Lambda(hole(old), as_truth(relate(left, "=", replaced(right, old, hole(old)))))
    return Step("congruence", relate(left, "=", replaced(right, old, new)), (template, old, new), (step, equation))
