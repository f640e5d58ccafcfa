"""The rules of analysis: bisection, the mean value theorem, integrals and series."""

from itertools import pairwise

from lemmacheck.language.derivative import derivative
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.kinds import INFINITY
from lemmacheck.language.tree import Kind
from lemmacheck.trusted.judge.reals import TRUE_ORDERS, NoValue
from lemmacheck.trusted.replay.boxes import open_ends
from lemmacheck.trusted.replay.rules import concludes, require, without
from lemmacheck.trusted.replay.scope import Demands, Grants, HasValue, Holds, Scope
from lemmacheck.trusted.replay.signs import is_numeric
from lemmacheck.trusted.replay.steps import Rejected, Step
from lemmacheck.trusted.replay.terms import ARITHMETIC, ONE, ZERO, Term, make, opened, parts, sort, typed, written
from lemmacheck.trusted.replay.work import spend

_CONTINUOUS = {"name", *ARITHMETIC} - {name for name, function in FUNCTIONS.items() if function.jumps}


def boxes(scope: Scope, goal: Term, step: Step) -> Demands:
    """The terms come in threes: a part of the goal, which is read as a variable, and the constants that bound it."""
    terms = [written(typed(term)) for term in step.terms]  # so that one spelling is one name
    spend(100 * len(step.name))
    require(is_numeric(goal) and len(terms) in (0, 3, 6))
    yield from (HasValue(scope, term) for term in (goal, *(typed(term) for term in terms if term != INFINITY)))
    ranges = {x: (lo, hi) for x, lo, hi in zip(terms[::3], terms[1::3], terms[2::3], strict=True)}
    try:
        left_out = open_ends(written(make("-", *goal.args)), ranges, step.name, TRUE_ORDERS[goal.op])
    except NoValue as fault:
        raise Rejected(f"Arb does not confirm it: {fault}") from None
    for x, (lo, hi) in ranges.items():
        for side, (a, b) in enumerate(((lo, x), (x, hi))):
            if (lo, hi)[side] != INFINITY:
                yield Holds(scope, make("<" if side in left_out else "<=", typed(a), typed(b)), step.needs)


def slope(scope: Scope, goal: Term, step: Step) -> Demands:
    """f(a) <= f(b), if a <= b and f' >= 0 between them; or all of that with <. The terms are f, a, b, a new name."""
    f, a, b, x = map(typed, step.terms)
    scope, order = without(scope, [x]), "<" if goal.op == "<" else "<="
    yield Holds(scope, make(order, a, b), step.needs)
    yield from _continuous(scope, f, a, b, x)
    yield Holds(_between(scope, "<", a, b, x), make(order, ZERO, _derivative(f, x)), step.needs)
    yield from concludes(scope, make(order, opened(f, a), opened(f, b)), goal)


def integrable(scope: Scope, goal: Term, step: Step) -> Demands:
    """Over a bounded range, a continuous f has an integral. The terms are a new name, and perhaps a function G.

    With G, which must be continuous, it is enough that between the ends f is continuous and 0 <= f <= G'.
    """
    require(goal.op == "converges" and goal.args[0].op == "integral")
    (x, *majorants), (a, b, f) = map(typed, step.terms), goal.args[0].args
    scope = without(scope, [x])
    yield Holds(scope, make("<=", a, b), step.needs)
    yield from _continuous(scope, f, a, b, x, "<" if majorants else "<=")
    for G in majorants:
        yield from _continuous(scope, G, a, b, x)
        for smaller, larger in pairwise((ZERO, opened(f, x), _derivative(G, x))):
            yield Holds(_between(scope, "<", a, b, x), make("<=", smaller, larger), step.needs)


def antiderivative(scope: Scope, goal: Term, step: Step) -> Demands:
    """w*(the integral of f from a to b) <= G(b) - G(a), if w*f <= G'. The terms are the integral, w, G, a new name."""
    integral, w, G, x = map(typed, step.terms)
    require(integral.op == "integral")
    scope, (a, b, f) = without(scope, [x]), integral.args
    yield from (HasValue(scope, term) for term in (integral, w))
    yield Holds(scope, make("<=", a, b), step.needs)
    yield from _continuous(scope, G, a, b, x)
    yield Holds(_between(scope, "<", a, b, x), make("<=", make("*", w, opened(f, x)), _derivative(G, x)), step.needs)
    yield from concludes(scope, make("<=", make("*", w, integral), make("-", opened(G, b), opened(G, a))), goal)


def tail(scope: Scope, goal: Term, step: Step) -> Demands:
    """A series, or an integral to infinity, converges and is at most G(a), if 0 <= f <= the fall of G, and 0 <= G.

    The fall is G(k) - G(k + 1), or -G'. The terms are the series or the integral, G and a new name.
    """
    total, G, x = map(typed, step.terms)
    scope, a, f = without(scope, [x]), total.args[0], total.args[-1]
    yield from _reaches_infinity(scope, total, G, x)
    inside = scope.fix(x).assume(make("<=", a, x))
    for smaller, larger in ((ZERO, opened(f, x)), (opened(f, x), _fall(G, x)), (ZERO, opened(G, x))):
        yield Holds(inside, make("<=", smaller, larger), step.needs)
    yield Grants(scope, total)
    if goal is not make("converges", total, kind=Kind.TRUTH):
        yield from concludes(scope, make("<=", total, opened(G, a)), goal)


def limit(scope: Scope, goal: Term, step: Step) -> Demands:
    """If it converges, it is at least G(a), where the fall of G is at most f, and G(x) <= C*x*f(x) from m on.

    For x*f(x) comes ever nearer to 0, or else f could not be summed. The terms are those of `tail`, then C and m.
    """
    total, G, x, C, m = map(typed, step.terms)
    scope, a, f = without(scope, [x]), total.args[0], total.args[-1]
    yield from (HasValue(scope, term) for term in (total, C, m))
    yield from _reaches_infinity(scope, total, G, x)
    inside = scope.fix(x).assume(make("<=", a, x))
    yield Holds(inside, make("<=", _fall(G, x), opened(f, x)), step.needs)
    bound = make("*", make("*", C, x), opened(f, x))
    yield Holds(inside.assume(make("<=", m, x)), make("<=", opened(G, x), bound), step.needs)
    yield from concludes(scope, make("<=", opened(G, a), total), goal)


def _reaches_infinity(scope: Scope, total: Term, G: Term, x: Term) -> Demands:
    yield HasValue(scope, make("converges", total, kind=Kind.TRUTH))
    if total.op == "series":
        a, f = total.args
        require(x.kind is f.datum is G.datum is Kind.INT and x not in G.free and scope.ring.chance.is_fixed(a))
    else:
        a, end, f = total.args
        require(end is typed(INFINITY))
        for each in (f, G):
            yield from _continuous(scope, each, a, None, x)


def _fall(G: Term, x: Term) -> Term:
    if x.kind is Kind.INT:
        return make("-", opened(G, x), opened(G, make("+", x, ONE)))
    return make("neg", _derivative(G, x))


def _between(scope: Scope, order: str, a: Term, b: Term | None, x: Term) -> Scope:
    return scope.fix(x).assume(make(order, a, x), *([make(order, x, b)] if b else []))


def _continuous(scope: Scope, f: Term, a: Term, b: Term | None, x: Term, order: str = "<=") -> Demands:
    """An elementary function is continuous where it has a value, but for a power of 0 whose exponent varies."""
    require(x.kind is f.datum is Kind.REAL and x not in f.free)
    yield from (HasValue(scope, end) for end in (a, b) if end)
    inside, body = _between(scope, order, a, b, x), opened(f, x)
    varying = [part for part in parts(body) if x in part.free]
    require(all(part.op in _CONTINUOUS and sort(part) == "n" for part in varying), "it is not an elementary function")
    yield HasValue(inside, body)
    yield from (Holds(inside, make("<", ZERO, p.args[0])) for p in varying if p.op == "^" and x in p.args[1].free)


def _derivative(f: Term, x: Term) -> Term:
    """Where this has a value, and f has one all around, f is differentiable."""
    try:
        return typed(derivative(written(opened(f, x)), x.datum))
    except FormulaError:
        raise Rejected("the function has no derivative") from None
