"""From an expression as it is written to its simplified form, past the points at which that would be wrong."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from lemmacheck.language.tree import Call, Expr, Kind, Name, call, number, substitute, walk
from lemmacheck.prove.analysis.forms import is_power, is_transcendental, over
from lemmacheck.prove.analysis.quotients import quotient, simplified
from lemmacheck.prove.analysis.region import FEWEST, Positive, solved
from lemmacheck.prove.analysis.solving import negative, unfolded
from lemmacheck.prove.analysis.task import Task, quiet
from lemmacheck.prove.steps import Step, as_truth, evident, replaced, supposing
from lemmacheck.prove.terms import ONE, ZERO, constant, relate
from lemmacheck.typeset.text import text

MAX_EDGES = 8
MAX_KINKS = 3
PI = call("pi")


def as_written(task: Task) -> Step | None:
    if len(task.region) < FEWEST:
        return task.place.ask(task.link)
    for x, point in _equations(task):
        return at_point(task, x, point)
    calls = sorted((node for node in walk(task.f) if isinstance(node, Call)), key=lambda node: node.size)
    for node in calls:
        if node.function == "^" and is_power(node) and task.region.sign(node.args[0]) == 0:
            return _power_of_zero(task, node)
        if node.function in ("abs", "min", "max") and _can_choose(task, gap := _lead(node)):
            return _kink(task, node, gap)
        if found := _special_value(node):
            value, law, terms = found
            return _put(task, node, value, Step("law", relate(task.place.term(node), "=", value), terms, name=law))
    for log, multiple, equal in _related_logarithms(task, calls):
        return _put(task, log, multiple, equal)
    bases = [simplified(node.args[0]) for node in calls if node.function == "^" and is_power(node)]
    for base in bases:
        if task.region.sign(base) != 1:
            return None
        if not task.region.is_nonzero(base):
            return at_edge(task, base)
    if task.region.sign(task.f) is None:
        return _first_integer(task)
    g = simplified(unfolded(task.f, task.region, bases, _hides_factors))
    return task.restates(task.then(g, task.is_strict), bases)


def at_edge(task: Task, node: Expr) -> Step | None:
    """Take apart the case in which a factor of the node vanishes. None of them is negative."""
    for factor, _ in quotient(node).factors[1] if task.after.count("edge") < MAX_EDGES else ():
        for x in sorted(factor.free & task.f.free) if not task.region.is_nonzero(factor) else ():
            if (line := solved(factor, x)) and (sign := task.region.sign(factor)):
                gap = negative(factor) if sign > 0 else factor
                edge, inside = task.by("edge").sides(gap)
                if task.place.terms[x].kind is Kind.INT and not line[1].free and abs(constant(line[0]) or 0) == 1:
                    further = Positive(simplified(call("-", negative(gap), ONE)))
                    inside = inside.within(inside.place.assuming("", task.region.given(further)))
                first = at_point(edge, x, line[1])
                return first and (second := as_written(inside)) and task.joined(gap, first, second)
    return None


def at_point(task: Task, x: str, point: Expr) -> Step | None:
    """Where x equals the point."""
    equal = task.place.ask(relate(task.place.term(Name(x)), "=", task.place.term(point)))
    return equal and _put(
        task, Name(x), point, equal, f"put {text(task.place.term(point))} for {text(equal.shows.left)}"
    )


def _hides_factors(node: Expr) -> bool:
    """It is a power, or a root of a square."""
    is_root = isinstance(node, Call) and node.function == "sqrt"
    return is_power(node) or (is_root and any(abs(k) > 1 for _, k in quotient(node.children[0]).factors[1]))


def _equations(task: Task) -> Iterator[tuple[str, Expr]]:
    """Those that give a variable of f in terms of earlier ones."""
    for x in sorted(task.f.free, reverse=True):
        for point in task.region.bounds(x, 1):
            if point in task.region.bounds(x, -1) and point.free <= task.f.free:
                yield x, point


def _first_integer(task: Task) -> Step | None:
    """What fails between the first few integers may hold at each of them, and from there on."""
    wrong = task.region.signs(task.f) < 0
    for x in sorted(task.f.free):
        if task.place.terms[x].kind is Kind.INT and (least := task.region.limit(x, -1)) is not None:
            beyond = simplified(call("-", Name(x), least))
            if 0 < task.region.values(beyond)[wrong].max(initial=0) < MAX_EDGES - 2:
                return at_edge(task, beyond)
    return None


def _lead(node: Call) -> Expr:
    """Where this is not negative, the node equals its first argument."""
    first, *others = node.args
    other = ZERO if not others else others[0] if len(others) == 1 else call(node.function, *others)
    return simplified(call("-", *((other, first) if node.function == "min" else (first, other))))


def _can_choose(task: Task, gap: Expr) -> bool:
    """Boxes can pass over a kink, and that is better than a cut at an unknown place."""
    return len(task.f.free) > 1 or task.region.sign(gap) is not None or not is_transcendental(gap)


def _kink(task: Task, node: Call, gap: Expr) -> Step | None:
    if (sign := task.region.sign(gap)) is None:
        above, below = task.by("kink").sides(gap)
        first = task.after.count("kink") < MAX_KINKS and _branch(above, node, gap, 1)
        return (first and (second := _branch(below, node, gap, -1)) and task.joined(gap, first, second)) or None
    return _branch(task, node, gap, sign or 1)


def _branch(task: Task, node: Call, gap: Expr, sign: int) -> Step | None:
    if (known := as_written(task.about(gap if sign > 0 else negative(gap), False))) is None:
        return None
    (first, *others), term = node.args, task.place.term
    if node.function == "abs":
        value, law = (first, "abs-above-zero") if sign > 0 else (call("neg", first), "abs-below-zero")
        equal = Step("law", relate(term(node), "=", term(value)), (term(first),), name=law)
    else:
        value = first if sign > 0 else others[0] if len(others) == 1 else call(node.function, *others)
        equal = Step("unfold", link := relate(term(node), "=", term(value)), needs=(evident(link),), name="afresh")
    return _put(task, node, value, supposing(equal, known if is_transcendental(gap) else quiet(known)))


def _power_of_zero(task: Task, node: Call) -> Step | None:
    exponent = simplified(node.args[1])
    if not task.region.is_nonzero(exponent):
        return at_edge(task, exponent)
    base = task.place.ask(relate(task.place.term(node.args[0]), "="))
    if not (base and (sign := task.then(exponent, True))):
        return None
    law = Step(
        "law",
        relate(task.place.term(node), "="),
        tuple(map(task.place.term, node.args)),
        (quiet(base), quiet(sign)),
        "power-of-zero",
    )
    return _put(task, node, ZERO, law)


def _special_value(node: Call) -> tuple[Expr, str, tuple[Expr, ...]] | None:
    """A value, the law that gives it, and the terms of its instance."""
    if node.function == "atan" and simplified(node.args[0]) == ONE:
        return over(PI, number(4)), "arctangent-of-one", ()
    if node.function not in ("sin", "cos") or not (turns := constant(simplified(over(node.args[0], PI)))):
        return None
    n, rest = divmod(turns, 1)
    if rest not in (0, Fraction(1, 2)):
        return None
    law = f"{'sine' if node.function == 'sin' else 'cosine'}-at-{'quarter' if rest else 'whole'}-turns"
    return number((-1) ** (n % 2) * ((node.function == "sin") == bool(rest))), law, (number(n),)


def _related_logarithms(task: Task, calls: list[Call]) -> Iterator[tuple[Expr, Expr, Step]]:
    """Where one algebraic number is a whole power of another, as at a root of x^2 + x - 1."""
    logs = [n for n in calls if n.function == "log" and not n.free and constant(simplified(n.args[0])) is None]
    for least, log in combinations(sorted(logs, key=lambda n: abs(task.region.values(n)[0])), 2):
        k = round(ratio) if abs(ratio := task.region.values(over(log, least))[0]) < MAX_EDGES else 0
        difference = call("-", log, multiple := call("*", number(k), least))
        if k and task.region.sign(difference) == 0 and simplified(difference) != ZERO:
            t = multiple if k > 0 else difference
            law = Step("law", relate(call("log", call("exp", t)), "=", t), (t,), name="log-undoes-exp")
            yield log, multiple, evident(relate(log, "=", multiple), "", law)


def _put(task: Task, old: Expr, new: Expr, equal: Step, reason: str = "") -> Step | None:
    place, hole = task.place.naming(ZERO)
    template = replaced(task.f, old, hole)
    if (step := as_written(task.about(substitute(template, {hole.name: new}), task.is_strict))) is None:
        return None
    claim = place.function(as_truth(relate(template, task.link.relation)), hole.name)
    return Step("congruence", task.link, (claim, place.term(new), place.term(old)), (equal, step), reason=reason)
