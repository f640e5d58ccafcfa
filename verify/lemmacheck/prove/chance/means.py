"""A goal about means: work out what can be, spend the bounds that are given, and prove the rest on every run."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from lemmacheck.language.derivative import derivative
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import (
    Call,
    Element,
    Expr,
    Kind,
    Name,
    Reduce,
    call,
    map_children,
    number,
    substitute,
    walk,
)
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.chance.concluding import METHOD, Multiple, concluded
from lemmacheck.prove.chance.identities import centred
from lemmacheck.prove.chance.moments import (
    Moment,
    as_mean,
    hole,
    moments,
    times,
    totals,
    weighed,
)
from lemmacheck.prove.chance.past import Past, Time
from lemmacheck.prove.chance.rewriting import settled
from lemmacheck.prove.domain import defined
from lemmacheck.prove.kernel import Attempt, Goal, Reach
from lemmacheck.prove.sequences.recurrences import definition, offset
from lemmacheck.prove.steps import Step, evident, rewritten, supposing
from lemmacheck.prove.terms import ONE, ZERO, gap, has_expectation, is_expectation, mean, relate, surface
from lemmacheck.typeset.text import text

WORKED_OUT, SPENT = "means worked out", "a bound spent"
MAX_SPENT = 3
_EARLY = (number(1), number(2), number(3))
MAX_UNFOLDED = 2_000  # the size of a goal in which more is written out


def exactly(goal: Goal, attempt: Attempt) -> Step | None:
    past = Past(goal.scope, attempt)
    if equations := list(_definitions(gap(goal.link), past)):
        link, back = rewritten(goal.link, *equations)
        step = attempt.show(goal.then(link))
        return step and back(step)
    if simpler := settled(gap(goal.link), past):
        return _worked_out(goal, simpler, attempt)
    return _no_distance(goal, attempt) if goal.link.left.kind is Kind.VECTOR else None


def by_bounds(goal: Goal, attempt: Attempt) -> Step | None:
    """The goal that `exactly` has made of this one has been tried, and only an average can have hidden something."""
    past = Past(goal.scope, attempt)
    simpler = settled(gap(goal.link), past)
    if simpler and not any(isinstance(node, Reduce) for node in walk(simpler.shows.right)):
        return None
    ways = () if any(_definitions(gap(goal.link), past)) else (_with_vectors, _spending, _on_a_run)
    return next(filter(None, (way(goal, past) for way in ways)), None)


def _definitions(node: Expr, past: Past) -> Iterator[Step]:
    """Of the random elements that are later than something else here, a few draws in, or that follow no recurrence."""
    parts = [part for part in walk(node) if part.free <= past.scope.names]
    elements = [part for part in parts if isinstance(part, Element) and part.sequence in past.scope.random]
    ends = [each.indices[-1] for each in elements] + [
        t for each in parts if is_expectation(each) for t in each.children[1:]
    ]
    for element in elements if node.size < MAX_UNFOLDED else ():
        if step := definition(element, past.scope, past.attempt):
            is_later = any((offset(element.indices[-1], time, past.attempt) or 0) > 0 for time in ends)
            is_early = "uniform" in past.scope.statement.functions and element.indices[-1] in _EARLY
            yield from [step] if is_later or is_early or element.sequence not in past.sources(step.shows.right) else ()


def _relation(link: Link) -> str:
    """That of its gap to 0."""
    return link.relation.replace("<", ">")


def _balanced(rest: Expr, relation: str, past: Past) -> Link:
    """That `rest` stands so to 0, with no minus sign on either side."""
    p, tree = past.algebra.form(rest), past.algebra.atoms.tree
    sides = ({m: sign * c for m, c in p.items() if sign * c > 0} for sign in (-1, 1))
    smaller, larger = (tree(side, rest.kind.is_scalar) for side in sides)
    return relate(larger, "=", smaller) if relation == "=" else relate(smaller, relation.replace(">", "<"), larger)


def _worked_out(goal: Goal, equation: Step, attempt: Attempt) -> Step | None:
    rest = _balanced(equation.shows.right, _relation(goal.link), Past(goal.scope, attempt))
    if rest.left == rest.right and "=" in rest.relation:
        step: Step | None = evident(rest)
    else:
        step = attempt.show(goal.then(rest, by=WORKED_OUT)) if goal.after.count(WORKED_OUT) <= MAX_SPENT else None
    return step and Step("combine", goal.link, (ONE, ONE), (equation, step), reason="work out the means", method=METHOD)


def _no_distance(goal: Goal, attempt: Attempt) -> Step | None:
    link = goal.link
    square = Call("dot", (gap(link), gap(link)))
    if link.relation != "=" or not settled(square, Past(goal.scope, attempt)):
        return None
    step = attempt.show(goal.then(relate(square, "=", ZERO)))
    null = step and evident(relate(call("^", Call("norm", (gap(link),)), number(2)), "<="), "", step)
    return null and Step("law", link, (link.left, link.right), (null,), "no-distance", "their distance is 0", METHOD)


def _with_vectors(goal: Goal, past: Past) -> Step | None:
    if goal.link.relation not in ("<=", ">=") or not goal.scope.statement.has_vectors:
        return None
    from lemmacheck.prove.chance.vectors import prove

    return past.attempt.once((prove, past.scope, goal.link), lambda: prove(goal, past))


def _on_a_run(goal: Goal, past: Past) -> Step | None:
    """As it is written; and then less the tangents at the means, as in the proof of Jensen's inequality."""
    link, attempt, tried = goal.link, past.attempt, set()
    for is_tidy in (False, True):
        if (found := as_mean(gap(link), past, is_tidy)) is None or (found[1] and link.relation in "<>"):
            continue
        rest, time, _ = found
        multiples = list(_tangents(rest, time, past)) if is_tidy else []
        for moment, factor in multiples:
            rest = call("-", rest, factor.at(moment.term))
        there = _balanced(rest, _relation(link), past)
        if there not in tried:
            tried.add(there)
            if not is_tidy and isinstance(rest, Call) and rest.function == "-":
                there = relate(rest.args[0], _relation(link), rest.args[1])
            # Of a whole run, what is given in the mean is nearly always needed, and then an induction is in vain.
            is_long = any(isinstance(node, Reduce) for node in walk(rest)) or any(past.clocks(rest))
            reach = Reach.NEAR if is_long and has_expectation(*past.scope.links) else goal.reach
            if step := attempt.show(replace(goal.then(there, past.scope), reach=reach)):
                return concluded(link, step, multiples, past, is_tidy)
    return None


def _tangents(rest: Expr, time: Time, past: Past) -> Iterator[Multiple]:
    """Multiples of terms whose mean is 0, which make `rest` stationary where each is at its mean."""
    means = [
        each for each in surface(rest) if is_expectation(each) and each.children[1:] == time and each.kind.is_scalar
    ]
    given = [each for each in moments(past, [rest]) if each.relation == "=" and past.is_by(time, each.time)]
    centres: dict[Expr, Moment] = {}
    for moment in (*(each for each in given if each.term.kind.is_scalar), *(centred(each, past) for each in means)):
        algebra = past.algebra
        moving = [m for m in algebra.form(moment.term) if not past.is_known(algebra.atoms.tree({m: 1}), moment.time)]
        if len(moving) == 1 and algebra.form(moment.term)[moving[0]] == 1:
            centres.setdefault(algebra.atoms.tree({moving[0]: 1}), moment)
    for x, moment in centres.items():
        is_plain = isinstance(x, Name | Element)
        slope = _slope(rest, x, past) if is_plain else call("neg", _slope(rest, mean(x, *time), past))
        for y, its in sorted(centres.items(), key=lambda item: -item[0].size):
            slope = _outside_means(slope, y, past.algebra.normal(call("-", y, its.term)))
        slope = past.algebra.normal(slope)
        if (
            slope != ZERO
            and past.is_known(slope, moment.time)
            and defined(past.scope, relate(slope, "="), past.attempt, 1)
        ):
            yield moment, times(slope)


def _outside_means(node: Expr, old: Expr, new: Expr) -> Expr:
    if node == old or is_expectation(node):
        return new if node == old else node
    return map_children(node, lambda child: _outside_means(child, old, new))


def _slope(node: Expr, x: Expr, past: Past) -> Expr:
    """Of the terms that have one."""
    total: Expr = ZERO
    some = hole(x)
    for monomial, c in past.algebra.form(node).items():
        with suppress(FormulaError):
            part = _outside_means(past.algebra.atoms.tree({monomial: c}), x, some)
            total = call("+", total, substitute(derivative(part, some.name), {some.name: x}))
    return total


def _spending(goal: Goal, past: Past) -> Step | None:
    """Take away the multiple of a given bound that removes one of its terms from the goal."""
    link, attempt = goal.link, past.attempt
    if link.relation == "=" or goal.after.count(SPENT) >= MAX_SPENT or not (found := as_mean(gap(link), past, True)):
        return None
    whole, time, _ = found
    for moment in (*moments(past, [whole]), *totals(past, [whole])):
        mark = f"{SPENT}: {text(moment.term)}"
        if moment.relation == "=" or mark in goal.after or not past.is_by(time, moment.time):
            continue
        for multiplier in dict.fromkeys(_multipliers(whole, moment, past)):
            if sign := attempt.show(goal.beside(relate(multiplier, ">="), past.scope)):
                spent = weighed(moment, times(multiplier), time, past)
                rest = _balanced(call("-", gap(link), spent.shows.left), _relation(link), past)
                if step := attempt.show(replace(goal, link=rest, after=(*goal.after, mark, SPENT))):
                    total = Step(
                        "combine", link, (ONE, ONE), (spent, step), reason="use the bound on a mean", method=METHOD
                    )
                    return supposing(total, replace(sign, reason=""))
        goal = replace(goal, after=(*goal.after, mark))
    return None


def _multipliers(whole: Expr, moment: Moment, past: Past) -> Iterator[Expr]:
    """One that removes its largest random term, and one that removes its largest known term."""
    algebra, tree = past.algebra, past.algebra.atoms.tree
    terms = sorted((m for m in algebra.form(moment.term) if m), key=lambda m: -tree({m: 1}).size)
    for is_known in (False, True):
        for own in (m for m in terms if past.is_known(tree({m: 1}), moment.time) == is_known):
            shares = {m: c for m, c in algebra.form(whole).items() if all(dict(m).get(a, 0) / k >= 1 for a, k in own)}
            shares = polynomial.scaled(shares, 1 / algebra.form(moment.term)[own], polynomial.raised(own, -1))
            if shares := {m: c for m, c in shares.items() if past.is_known(tree({m: c}), moment.time)}:
                yield tree(shares)
                break
