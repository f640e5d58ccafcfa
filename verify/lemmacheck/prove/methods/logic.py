"""Goals that are evident, goals under `forall`, and proofs by cases."""

from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Lambda, call
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.laws import law
from lemmacheck.prove.steps import Step, as_truth, by_cases, rewritten, told
from lemmacheck.prove.steps import evident as plain
from lemmacheck.prove.terms import ONE, RELATIONS, ZERO, instance, negated, relate, short_range, surface
from lemmacheck.typeset.text import link_text

MAX_CASES = 3  # splits within one another


def evident(goal: Goal, attempt: Attempt) -> Step | None:
    if fact := goal.scope.links.get(goal.link):
        return replace(fact.step, method="a hypothesis")
    if goal.link.ranges or goal.after == (Goal.ASKED,):
        return None
    is_identity = goal.link.relation == "=" and not attempt.algebra.difference(goal.link)
    if is_identity or attempt.algebra.truth(goal.link, goal.scope):
        return plain(goal.link, "by the signs of the terms, and what is given")
    return None


def arbitrary_index(goal: Goal, attempt: Attempt) -> Step | None:
    if not goal.link.ranges:
        return None
    inside, relation = goal.scope.enter(goal.link)
    step, names = attempt.show(goal.then(relation, inside)), inside.indices[-len(goal.link.ranges) :]
    return step and Step("any", goal.link, names, (step,), reason="take any index in the range")


def every_index(goal: Goal, attempt: Attempt) -> Step | None:
    link = goal.link
    if len(link.ranges) != 1 or goal.aside or not (indices := short_range(link.ranges[0])):
        return None
    if (steps := attempt.show_all(goal.then(instance(link, (index,))[1]) for index in indices)) is None:
        return None
    inside, relation = goal.scope.enter(link)
    k, whole = inside.indices[-1], None
    for index, step in reversed(list(zip(indices, steps, strict=True))):
        there = Step("congruence", relation, (Lambda(k, as_truth(relation)), index, k), (step,))
        whole = by_cases(relation, relate(k, "<=", index), there, whole) if whole else there
    assert whole
    return Step("any", link, (k,), (whole,), reason="take each index in turn")


def cases(goal: Goal, attempt: Attempt) -> Step | None:
    """Put for the innermost `min`, `max`, `abs` or `if` each of its values in turn."""
    link = goal.link
    if link.ranges or not goal.reach or goal.after.count("cases") >= MAX_CASES:
        return None
    terms = (t for t in surface(link.left, link.right) if isinstance(t, Call) and _sides(t))
    if (term := min(terms, key=lambda term: term.size, default=None)) is None:
        return None
    steps = []
    for condition, equation in _sides(term):
        simpler, back = rewritten(link, equation)
        if (step := attempt.show(goal.then(simpler, goal.scope.assume("this case", condition), by="cases"))) is None:
            return None
        steps.append(told(back(step), f"if {link_text(condition)}"))
    return by_cases(link, _sides(term)[0][0], steps[0], steps[1], reason="by cases")


def _sides(term: Call) -> list[tuple[Link, Step]]:
    """A relation and its negation, each with what the term equals there."""
    match term.function, term.args:
        case "abs", (a,):
            above, below = (replace(law(f"abs-{side}-zero", a=a).step, reason="") for side in ("above", "below"))
            return [(relate(a, ">="), above), (relate(a, "<"), below)]
        case "min" | "max" as function, (a, *others):
            b = others[0] if len(others) == 1 else call(function, *others)
            wins = relate(a, "<=" if function == "min" else ">=", b)
            return [(wins, plain(relate(term, "=", a))), (negated(wins), plain(relate(term, "=", b)))]
        case "if", (Call(relation, (left, right)), a, b) if relation in RELATIONS and left.kind.is_scalar:
            holds = relate(left, relation, right)
            taken = (Step("branch", relate(term, "=", value), (term, which)) for value, which in ((a, ONE), (b, ZERO)))
            return list(zip((holds, negated(holds)), taken, strict=True))
    return []
