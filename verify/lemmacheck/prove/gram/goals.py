"""From each kind of goal about vectors to inequalities of the one kind that a certificate proves."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Kind, call
from lemmacheck.prove.gram import lengths
from lemmacheck.prove.gram.desk import Desk, Spent
from lemmacheck.prove.gram.engine.ratios import TooLarge
from lemmacheck.prove.gram.instances import Tier
from lemmacheck.prove.gram.members import Members
from lemmacheck.prove.gram.problem import Problem
from lemmacheck.prove.gram.properties import Properties
from lemmacheck.prove.gram.spelling import norm, squared
from lemmacheck.prove.gram.writing import METHOD, combination
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step, supposing
from lemmacheck.prove.terms import FALSE, ONE, ZERO, relate

_DENIED = {"<": ">=", ">": "<=", "!=": "="}


def prove(goal: Goal, attempt: Attempt) -> Step | None:
    """The reach makes no difference here, so the work is not done again for each."""
    with suppress(Spent, TooLarge, ZeroDivisionError):
        return attempt.once(("gram", goal.scope, goal.link, goal.aside > 1), lambda: _unfolding(goal, attempt))
    return None


def _unfolding(goal: Goal, attempt: Attempt) -> Step | None:
    desk = Desk(goal, attempt)
    step = _prove(desk)
    return _prove(Desk(goal, attempt, further=1)) if not step and desk.could_go_further and not goal.aside else step


def of_constants(goal: Goal, attempt: Attempt, mark: str) -> Step | None:
    steps = attempt.once((mark, goal.scope), lambda: _implied(goal, attempt, mark))
    if not steps:
        return None
    scope = attempt.once((mark, "scope", goal.scope), lambda: goal.scope.learn(*map(Fact, steps)))
    step = attempt.show(goal.then(goal.link, scope, by=mark))
    return step and supposing(step, *steps)


def _implied(goal: Goal, attempt: Attempt, mark: str) -> list[Step]:
    attempt.once((mark, goal.scope), list[Step])  # for the goals that this raises itself
    if any(fact.link.left.kind is Kind.TRUTH for fact in goal.scope.facts):
        with suppress(Spent, TooLarge, ZeroDivisionError):
            return Properties(Desk(goal.beside(FALSE), attempt)).of_constants()
    return []


def _prove(desk: Desk) -> Step | None:
    link = desk.goal.link
    if link.left.kind is Kind.TRUTH:
        return _property(link, desk)
    if link == FALSE:
        return _absurd(desk)
    if link.relation in _DENIED:
        return _by_contradiction(link, desk)
    problem = Problem(desk)
    return _equation(link, problem) if link.relation == "=" else _inequality(link, problem)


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
        return combination(link, [], desk, "write both sides out")
    furthest = Tier.TEXTBOOK if desk.goal.aside > 1 else Tier.FURTHER
    for each in _readings(link, desk):
        if step := problem.prove(each, furthest):
            if each is link:
                return step
            a, b = (side.children[0] for side in (each.left, each.right))
            root = lengths.root_of(a, b, step)
            return replace(root, shows=link) if a == link.smaller else combination(link, [(ONE, root)], desk)
    return None


def _readings(link: Link, desk: Desk) -> Iterator[Link]:
    """The link or its square; and as a last resort, the same with the norms on its larger side taken for constants."""
    reader, last = desk.reader, link
    if (sides := lengths.sides(link, desk)) and desk.show(relate(ZERO, "<=", sides[1])):
        last = relate(squared(sides[0]), "<=", squared(sides[1]))
    yield from dict.fromkeys((link, last) if lengths.lengths_in([reader.gap(last)], reader) else (last, link))
    gained = {m: c for m, c in reader.gap(last).items() if desk.sign(reader.written(c)) >= 0}
    if promoted := [k for k in lengths.lengths_in([gained], reader) if reader.lengths[k].of]:
        for k in promoted:
            reader.coefficient(reader.numbers[k])
        yield last


def _by_contradiction(link: Link, desk: Desk) -> Step | None:
    goal, denial = desk.goal, replace(link, relation=_DENIED[link.relation])
    step = desk.attempt.show(goal.then(FALSE, goal.scope.assume("suppose not", denial), by="contradiction"))
    return step and Step("contradiction", link, needs=(step,), reason="by contradiction", method=METHOD)


def _absurd(desk: Desk) -> Step | None:
    """Some strict fact is denied by the others, or they give 1 <= 0."""
    problem, reader = Problem(desk), desk.reader
    strict = [fact for fact in desk.facts if fact.shows.relation in ("<", ">") and fact.shows.left.kind.is_scalar]
    strict = [fact for fact in strict if reader.gap(fact.shows).keys() - {()}][-3:]
    for fact in [*strict, Step("evident", relate(ZERO, "<", ONE))]:
        if denial := _inequality(relate(fact.shows.larger, "<=", fact.shows.smaller), problem):
            return Step("combine", FALSE, (ONE, ONE), (fact, denial), reason="these conflict", method=METHOD)
    return None
