"""From each kind of goal about vectors to inequalities of the one kind that a certificate proves."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, call
from lemmacheck.prove.gram import IMPLIED, lengths
from lemmacheck.prove.gram.desk import METHOD, Desk, GiveUp
from lemmacheck.prove.gram.engine.forms import NUMBER, numbers_in
from lemmacheck.prove.gram.engine.ratios import TooLarge
from lemmacheck.prove.gram.further import unbounded
from lemmacheck.prove.gram.instances import Tier
from lemmacheck.prove.gram.members import Members
from lemmacheck.prove.gram.problem import NoRoom, Problem
from lemmacheck.prove.gram.properties import Properties
from lemmacheck.prove.gram.sampling import Bound
from lemmacheck.prove.gram.shapes import has_vectors
from lemmacheck.prove.gram.shortcuts import Shortcut, peeled, promote, squaring
from lemmacheck.prove.gram.spelling import norm, squared
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step, supposing
from lemmacheck.prove.terms import FALSE, ONE, ZERO, is_numeric, relate

PEELS = 2

_DENIED = {"<": ">=", ">": "<=", "!=": "="}


def prove(goal: Goal, attempt: Attempt) -> Step | None:
    """The reach makes no difference here, so the work is not done again for each."""
    return attempt.once((prove, goal.scope, goal.link, min(goal.aside, 2)), lambda: _unfolding(goal, attempt))


def _unfolding(goal: Goal, attempt: Attempt) -> Step | None:
    with suppress(GiveUp, TooLarge, ZeroDivisionError):
        step = _prove(desk := Desk(goal, attempt))
        return step or (_prove(Desk(goal, attempt, further=1)) if desk.could_go_further and not goal.aside else None)
    return None


def of_constants(goal: Goal, attempt: Attempt) -> Step | None:
    if steps := attempt.once((IMPLIED, goal.scope), lambda: _implied(goal, attempt)):
        scope = attempt.once((IMPLIED, "scope", goal.scope), lambda: goal.scope.learn(*map(Fact, steps)))
        if step := attempt.show(goal.then(goal.link, scope, by=IMPLIED)):
            return supposing(step, *steps)
    facts = (fact.link for fact in goal.scope.facts if is_numeric(fact.link) and not fact.link.ranges)
    is_tied = any(link.free & goal.link.free and any(map(has_vectors, link.expressions)) for link in facts)
    return prove(goal, attempt) if is_tied and not goal.aside else None


def _implied(goal: Goal, attempt: Attempt) -> list[Step]:
    attempt.once((IMPLIED, goal.scope), list[Step])  # for the goals that this raises itself
    if any(fact.link.left.kind is Kind.TRUTH for fact in goal.scope.facts):
        with suppress(GiveUp, TooLarge, ZeroDivisionError):
            properties = Properties(Desk(goal.beside(FALSE), attempt))
            return [*properties.of_constants(), *unbounded(properties)]
    return []


def _prove(desk: Desk) -> Step | None:
    link = desk.goal.link
    if link.left.kind is Kind.TRUTH:
        return _property(link, desk)
    if link != FALSE and link.relation in _DENIED:
        return _by_contradiction(link, desk)
    try:
        return (_absurd if link == FALSE else _equation if link.relation == "=" else _inequality)(link, Problem(desk))
    except NoRoom as failure:
        return _on_an_edge(failure.bounds, desk)


def _on_an_edge(bounds: tuple[Bound, ...], desk: Desk) -> Step | None:
    """The hypotheses about constants may conflict, or force one of themselves to be an equation."""
    goal = desk.goal
    if absurd := desk.attempt.show(goal.then(FALSE, by=IMPLIED)):
        return Step("absurd", goal.link, needs=(absurd,), reason="this case cannot occur")
    for gap in (desk.reader.written(bound.gap) for bound in bounds if not bound.is_strict):
        if (link := relate(gap, "=")) not in goal.scope.links and (below := desk.show(relate(gap, "<="))):
            equation = Step("squeeze", link, needs=(below,), reason="the hypotheses force this")
            step = desk.attempt.show(goal.then(goal.link, goal.scope.learn(Fact(equation))))
            return step and supposing(step, equation)
    return None


def _property(link: Link, desk: Desk) -> Step | None:
    properties, wanted = Properties(desk), link.left
    assert isinstance(wanted, Call)
    if wanted.function == "in":
        return Members(properties, wanted.args[1]).admit(wanted.args[0])
    found = (each for each in properties.of(wanted.function) if len(each.args) == len(wanted.args))
    same = next((each for each in found if all(map(properties.is_same, each.args, wanted.args))), None)
    return replace(properties.known[same], shows=link) if same else None


def _equation(link: Link, problem: Problem) -> Step | None:
    desk, difference = problem.desk, call("-", link.left, link.right)
    if not desk.reader.value(difference):
        return replace(desk.equations.same(link.left, link.right), reason="write both sides out", method=METHOD)
    if link.left.kind is Kind.VECTOR:
        if not (null := _inequality(relate(squared(norm(difference)), "<="), problem)):
            return None
        return Step("law", link, (link.left, link.right), (null,), "no-distance", "their distance is 0", METHOD)
    first = _inequality(replace(link, relation="<="), problem)
    second = first and _inequality(replace(link, relation=">="), problem)
    return first and second and Step("squeeze", link, (), (first, second), reason="each way in turn", method=METHOD)


def _inequality(link: Link, problem: Problem) -> Step | None:
    desk = problem.desk
    if not desk.reader.gap(link):
        return desk.combination(link, [], "write both sides out")
    if step := _plainly(link, problem, PEELS):
        return step
    if desk.goal.aside:
        return None
    if step := _as_numbers(link, problem):
        return step
    last, back = squaring(link, desk) or Shortcut(link, lambda step: step)
    step = problem.prove(last) if promote(last, desk) else None
    return step and back(step)


def _plainly(link: Link, problem: Problem, peels: int) -> Step | None:
    """As it stands, or squared, whichever is likelier first; or else with less in it."""
    desk, ways = problem.desk, [Shortcut(link, lambda step: step)]
    if square := squaring(link, desk):
        ways.insert(bool(lengths.lengths_in([desk.reader.gap(square.link)], desk.reader)), square)
    for way in ways:
        if step := problem.prove(way.link):
            return way.back(step)
    for way in islice(peeled(link, desk), 2 * bool(peels)):
        if step := _plainly(way.link, problem, peels - 1):
            return way.back(step)
    return None


def _as_numbers(link: Link, problem: Problem) -> Step | None:
    """What is beyond quadratic goes to the methods for numbers, with what is known of the lengths in it."""
    desk, reader = problem.desk, problem.desk.reader
    gap = reader.gap(link)
    is_quadratic = all(len(m) == 1 or (len(m) <= 2 and all(kind == NUMBER for kind, _ in m)) for m in gap)
    if is_quadratic and not any(_is_curved(reader.numbers[k]) for k in numbers_in([gap])):
        return None
    for term in desk.calls("norm", "dot"):
        for v in (arg for arg in term.args if arg.kind is Kind.VECTOR and arg.free <= link.free):
            reader.form(norm(v))
    chosen = [k for k, length in reader.lengths.items() if length.of and reader.numbers[k].free <= link.free]
    if not 1 < len(chosen) <= 4:
        return None
    facts = lengths.geometry(chosen, reader)
    return desk.attempt.show(desk.goal.then(link, desk.goal.scope.learn(*map(Fact, facts)), by=IMPLIED))


def _is_curved(node: Expr) -> bool:
    return isinstance(node, Call) and (node.function == "^" or node.function in FUNCTIONS)


def _by_contradiction(link: Link, desk: Desk) -> Step | None:
    goal, denial = desk.goal, replace(link, relation=_DENIED[link.relation])
    step = desk.attempt.show(goal.then(FALSE, goal.scope.assume("suppose not", denial), by="contradiction"))
    return step and Step("contradiction", link, needs=(step,), reason="by contradiction", method=METHOD)


def _absurd(link: Link, problem: Problem) -> Step | None:
    """Some strict fact is denied by the others, or they give 1 <= 0."""
    desk, reader = problem.desk, problem.desk.reader
    problem.facts(Tier.GIVEN)
    for fact in desk.facts:
        if fact.shows.relation == "!=" and not reader.value(call("-", fact.shows.left, fact.shows.right)):
            return Step("absurd", link, needs=(fact, desk.equations.same(fact.shows.left, fact.shows.right)))
    strict = [fact for fact in map(lengths.distance, desk.facts) if fact.shows.relation in ("<", ">")]
    strict = [fact for fact in strict if fact.shows.left.kind.is_scalar and reader.gap(fact.shows).keys() != {()}][-3:]
    for fact in [*strict, Step("evident", relate(ZERO, "<", ONE))]:
        if denial := _inequality(relate(fact.shows.larger, "<=", fact.shows.smaller), problem):
            return Step("combine", link, (ONE, ONE), (fact, denial), reason="these conflict", method=METHOD)
    return None
