"""The sign of a derivative: what holds at one point holds at another if the difference only improves on the way."""

from collections.abc import Iterator
from fractions import Fraction

from lemmacheck.language.derivative import derivative
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Reduce, call, number, substitute, walk
from lemmacheck.prove.domain import conditions, meet
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.proof import Proof, Unproved, conclude, unspoken
from lemmacheck.prove.terms import ONE, ZERO, constant, relate

MAX_ORDER = 5

_TRANSCENDENTAL = ("^", *(name for name, function in FUNCTIONS.items() if function.slope and name != "sqrt"))
_ELEMENTARY = ("+", "-", "*", "/", "neg", "sqrt", "pi", *_TRANSCENDENTAL)


def slope(goal: Goal, attempt: Attempt) -> Proof | None:
    link = goal.link
    if link.ranges or not link.is_inequality or not goal.reach or goal.after.count("slope") >= MAX_ORDER:
        return None
    excess = call("-", link.larger, link.smaller)
    for x in variables(excess):
        for f, at, reached in _views(excess, x, attempt):
            for anchor in _anchors(f, x, goal, attempt):
                if proofs := _from(anchor, at, f, x, link.relation in "<>", goal, attempt):
                    return conclude("the sign of a derivative", f"by the mean value theorem{reached}", link, proofs)
    return None


def both_ways(goal: Goal, attempt: Attempt) -> Proof | None:
    """An equation between elementary functions is two inequalities, to which `slope` applies."""
    link = goal.link
    if link.ranges or link.relation != "=" or not goal.reach or not variables(call("-", link.left, link.right)):
        return None
    proofs = attempt.show_all(goal.then(relate(link.left, relation, link.right)) for relation in ("<=", ">="))
    return conclude(proofs[-1].method, "each side is at most the other", link, proofs) if proofs else None


def variables(node: Expr) -> list[Name]:
    """The variables that stand in a transcendental function, if `node` is elementary."""
    nodes = list(walk(node))
    if any(isinstance(n, Element | Reduce) or (isinstance(n, Call) and n.function not in _ELEMENTARY) for n in nodes):
        return []
    calls = (n for n in nodes if isinstance(n, Call) and n.function in _TRANSCENDENTAL)
    inside = walk(*(n for n in calls if n.function != "^" or constant(n.args[1]) is None))
    return [n for n in inside if isinstance(n, Name)]


def _at(f: Expr, x: Name, point: Expr) -> Expr:
    return substitute(f, {x.name: point})


def _continuous(f: Expr, x: Name, point: Expr) -> Iterator[Link]:
    """An elementary function is continuous where it has a value, unless an exponent varies at 0^0."""
    for node in walk(f):
        if isinstance(node, Call) and node.function == "^" and x.name in node.args[1].free:
            yield relate(_at(call("max", call("abs", node.args[0]), node.args[1]), x, point), ">")


def _views(excess: Expr, x: Name, attempt: Attempt) -> Iterator[tuple[Expr, Expr, str]]:
    """A function of x, and the point at which it equals `excess`. The second view brings infinity to 0."""
    yield excess, x, ""
    inverse = call("/", ONE, x)
    if 0 in attempt.algebra.sign(x) or x.name not in attempt.base.names:
        return
    if x in variables(f := attempt.algebra.normal(_at(excess, x, inverse))):
        yield f, inverse, f", in 1/{x.name}"


def _anchors(f: Expr, x: Name, goal: Goal, attempt: Attempt) -> Iterator[Expr]:
    """Points at which f is 0, and failing that the ends of the range of x."""
    bounds = [
        side
        for link in goal.scope.links
        if not link.ranges and x in (link.left, link.right)
        for side in (link.left, link.right)
        if x.name not in side.free
    ]
    others = [n for n in walk(f) if isinstance(n, Name) and n != x]
    points = dict.fromkeys([*bounds, ZERO, ONE, number(Fraction(1, 2)), number(-1), *others])
    zeros = [point for point in points if not attempt.algebra.form(_at(f, x, point))]
    yield from zeros[:2] or bounds[:2]


def _from(anchor: Expr, at: Expr, f: Expr, x: Name, strict: bool, goal: Goal, attempt: Attempt) -> list[Proof] | None:
    """f(at) >= 0, from f(anchor) >= 0 and the sign of f' between the two."""
    scope, between = goal.scope.introduce("ξ", Kind.REAL)

    def value(point: Expr) -> Expr:
        return _at(f, x, point)

    rate = derivative(value(between), between.name)
    ends = meet(conditions(goal.scope, anchor, value(anchor), value(at)), attempt, aside=1)
    if isinstance(ends, Unproved):
        return None
    starts_above = strict and attempt.algebra.form(value(anchor)) != {}
    needed = [relate(value(anchor), ">" if starts_above else ">=")]
    needed += [link for point in (anchor, at) for link in _continuous(f, x, point)]
    needed += [relate(at, "!=", anchor)] if strict and not starts_above else []
    needed += [relate(call("-", goal.link.larger, goal.link.smaller), "=", value(at))] if at != x else []
    if (proofs := attempt.show_all(Goal(goal.scope, link, aside=1) for link in needed)) is None:
        return None
    for low, high, relation in ((anchor, at, ">="), (at, anchor, "<=")):
        if attempt.algebra.truth(relate(low, "<", high), goal.scope) is False:
            continue
        inside = scope.assume("a point on the way", relate(low, "<", between), relate(between, "<", high))
        if isinstance(values := meet(conditions(inside, value(between), rate), attempt, aside=1), Unproved):
            return None
        signed = relate(attempt.algebra.normal(rate), relation[0] if strict and not starts_above else relation)
        if (proof := attempt.show(goal.then(signed, inside, by="slope"))) is None:
            return None
        proofs += [conclude("", "the derivative keeps its sign on the way", None, [proof]), *map(unspoken, values)]
    return [*proofs, *map(unspoken, ends)]
