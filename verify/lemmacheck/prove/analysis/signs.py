"""Moves that take no derivative: factors, terms, conjugates, and boxes."""

from lemmacheck.language.kinds import INFINITY
from lemmacheck.language.tree import Call, Expr, Name, call, number, signed_terms
from lemmacheck.prove.analysis.bisection import bisection
from lemmacheck.prove.analysis.forms import is_power, is_transcendental, over, raised, times
from lemmacheck.prove.analysis.quotients import quotient, simplified
from lemmacheck.prove.analysis.region import Positive, at, solved
from lemmacheck.prove.analysis.solving import negative, signed_factors
from lemmacheck.prove.analysis.task import Task, quiet
from lemmacheck.prove.analysis.written import at_edge
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, relate

MAX_SPLITS = 2
MAX_ROOTS = 3
MAX_ASKED = 150  # nodes


def by_algebra(task: Task) -> Step | None:
    return None if task.f.size > MAX_ASKED else task.place.ask(task.link)


def by_bound(task: Task) -> Step | None:
    """f is linear, and least where a variable is at a bound that is not."""
    for x in sorted(task.f.free, reverse=True) if "bound" not in task.after else ():
        if (line := solved(task.f, x)) and (way := task.region.sign(line[0])):
            for end in (end for end in task.region.bounds(x, -way) if end.free and not isinstance(end, Name)):
                beyond = Positive(simplified(times(number(way), call("-", Name(x), end))))
                least = task.by("bound").then(at(task.f, x, end), task.is_strict)
                if least and (known := task.place.ask(task.place.link(beyond))):
                    return task.follows((times(number(way), line[0]), known), (ONE, least))
    return None


def by_factors(task: Task, top: Expr | None = None, bottom: Expr = ONE) -> Step | None:
    """f is a product; or else it equals top/bottom."""
    c, factors = signed_factors(top or task.f, task.region)
    factors += [(bottom, -1)] * (bottom != ONE)
    if changing := [g for g, k in factors if k % 2 and task.region.sign(g) is None]:
        may_split = task.after.count("signs") < MAX_SPLITS and len(changing) > 1
        return task.by("signs").split(min(changing, key=lambda g: g.size)) if may_split else None
    needs: list[Step] = []
    for g, k in sorted(factors, key=lambda factor: factor[0].size):
        if k % 2 or task.is_strict or k < 0:
            if (step := _factor(task, g, task.is_strict or k < 0)) is None:
                return None
            needs.append(quiet(step) if len(factors) > 1 and _is_routine(g) else step)
    if c < 0:
        return None
    if [k for _, k in factors] == [1]:
        return task.follows((number(c), needs[0]))
    above, below = ([raised(g, number(abs(k))) for g, k in factors if k * way > 0] for way in (1, -1))
    product = task.place.link(Positive(over(times(*above), times(*below)), task.is_strict))
    return task.follows((number(c), Step("evident", product, needs=tuple(needs), reason="by the signs of its factors")))


def _is_routine(node: Expr) -> bool:
    return is_power(node) or not (is_transcendental(node) or node.size > 7)


def _factor(task: Task, g: Expr, is_strict: bool) -> Step | None:
    return task.place.ask(relate(task.place.term(g), "!=")) if task.region.sign(g) is None else task.then(g, is_strict)


def by_argument(task: Task) -> Step | None:
    """A root, a power, a logarithm and an arctangent have the sign of something simpler."""
    match task.f:
        case Call("sqrt" | "^" | "atan", (inner, *_)) | Call("neg", (Call("atan", (inner,)),)):
            pass
        case Call("log", (a,)) | Call("neg", (Call("log", (a,)),)):
            inner = call("-", a, ONE)
        case _:
            return None
    step = task.then(negative(inner) if task.f.function == "neg" else simplified(inner), task.is_strict)
    return step and Step("evident", task.link, needs=(quiet(step),))


def by_terms(task: Task) -> Step | None:
    """No term is negative."""
    terms = [simplified(term) if sign > 0 else negative(term) for sign, term in signed_terms(task.f)]
    if len(terms) < 2 or any(task.region.sign(term) != 1 for term in terms):
        return None
    parts, lacks_strict = [], task.is_strict
    for term in sorted(terms, key=lambda term: term.size):
        step = task.then(term, True) if lacks_strict and task.region.is_nonzero(term) else None
        lacks_strict &= step is None
        if (step := step or task.then(term, False)) is None:
            return None
        parts.append((ONE, quiet(step) if _is_routine(term) else step))
    return None if lacks_strict else task.follows(*parts, reason="term by term")


def by_conjugate(task: Task) -> Step | None:
    """a - b is (a^2 - b^2)/(a + b), which has one root less."""
    q, region = quotient(task.f), task.region
    roots = (r for r in reversed(q.indeterminates) if isinstance(r, Call) and r.function == "sqrt" and r.free)
    for r in roots if task.after.count("roots") < MAX_ROOTS else ():
        parts = q.grouped(r.__eq__)
        is_worth = is_transcendental(r) or not is_transcendental(task.f)  # or else it squares a logarithm
        if is_worth and parts.keys() == {ONE, r} and {region.sign(part) for part in parts.values()} == {1, -1}:
            conjugate = call("-", parts[ONE], times(parts[r], r))
            total = simplified(conjugate) if region.sign(parts[ONE]) == 1 else negative(conjugate)
            if region.is_nonzero(total):
                return by_factors(task.by("roots"), simplified(times(task.f, total)), total)
    return None


def in_boxes(task: Task) -> Step | None:
    place, region = task.place, task.region
    ranges: dict[Expr, tuple[Expr, Expr]] = {
        Name(x): (region.limit(x, -1) or INFINITY, region.limit(x, 1) or INFINITY) for x in sorted(task.f.free)
    }
    is_awkward = any(INFINITY in ends for ends in ranges.values()) or not region.signs(task.f).all()
    if len(ranges) > 2 or (len(ranges) == 2 and is_awkward):
        return None
    if (cuts := bisection(task.f, ranges, place.attempt.solver.budget)) is None:
        return None
    terms, needs = [], []
    for x, (lo, hi) in ranges.items():
        terms += [place.term(x), lo, hi]
        for a, b, mark in ((lo, x, "<"), (x, hi, ">")):
            if INFINITY not in (a, b):
                if (step := place.ask(relate(place.term(a), "<" if mark in cuts else "<=", place.term(b)))) is None:
                    return at_edge(task, simplified(call("-", b, a))) if mark in cuts else None
                needs.append(quiet(step))
    reason = "by bisection in ball arithmetic" + ", and an expansion at an end" * bool({*cuts} & {*"<>"})
    reason = reason if ranges else "by Arb"
    return Step("boxes", task.link, tuple(terms), tuple(needs), cuts, reason, "Arb branch and bound" * bool(ranges))
