"""Guesses at a function whose derivative, or whose forward difference, is a given one or bounds it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import product

from lemmacheck.language.errors import FormulaError
from lemmacheck.language.tree import Call, Expr, Name, call, number, walk
from lemmacheck.prove.analysis.forms import is_power, over, raised, times
from lemmacheck.prove.analysis.quotients import Unwieldy, quotient, simplified
from lemmacheck.prove.analysis.region import at
from lemmacheck.prove.analysis.slopes import rate_of
from lemmacheck.prove.terms import ONE, ZERO

MAX_PARTS = 8
MAX_SIZE = 60

Change = Callable[[Expr, str], Expr]


def difference(g: Expr, x: str) -> Expr:
    return simplified(call("-", at(g, x, call("+", Name(x), ONE)), g))


def primitive(f: Expr, x: str, change: Change = rate_of) -> Expr | None:
    """A G whose change is f. It is built up term by term, the highest first."""
    whole: Expr = ZERO
    with suppress(Unwieldy, FormulaError):
        for _ in range(MAX_PARTS):
            if (f := simplified(f)) == ZERO:
                return simplified(whole)
            monomial, coefficient = next(iter(quotient(f).grouped(lambda each: x in each.free).items()))
            term = simplified(over(times(coefficient, monomial), quotient(f).sides[1]))
            if not (part := _at_once(f, x, change) or _at_once(term, x, change) or _by_parts(term, x, change)):
                return None
            whole, f = call("+", whole, part), call("-", f, change(part, x))
    return None


def stand_ins(f: Expr, x: str, ends: list[Expr], is_series: bool) -> Iterator[Expr]:
    """Functions that may bound f and be easier: with some factors held at an end, or put on a tangent."""
    factors = [raised(g, number(k)) for g, k in quotient(f).factors[1] if x in g.free]
    rest = simplified(over(f, power := _powers(f, x)))
    for held, end in product(dict.fromkeys([rest, *factors, f]), ends):
        with suppress(Unwieldy):
            yield simplified(times(over(f, held), at(held, x, end)))
    with suppress(Unwieldy, FormulaError):  # Jensen's inequality, for geometric weights
        if is_series and x not in (ratio := simplified(over(difference(power, x), power))).free:
            mean = simplified(call("-", call("-", ends[0], ONE), over(ONE, ratio)))
            rise = times(at(rate_of(rest, x), x, mean), call("-", Name(x), mean))
            yield simplified(times(power, call("+", at(rest, x, mean), rise)))
    for point in (ends[0], call("+", ends[0], ONE)) if power != ONE and len(ends) == 1 else ():
        with suppress(Unwieldy, FormulaError):  # for an f whose logarithm is concave
            rise = times(at(over(rate_of(f, x), f), x, point), call("-", Name(x), point))
            yield simplified(times(at(f, x, point), call("exp", rise)))


@lru_cache(256)
def _at_once(f: Expr, x: str, change: Change) -> Expr | None:
    for shape in dict.fromkeys(_shapes(f, x)) if f.size <= MAX_SIZE else ():
        with suppress(Unwieldy, FormulaError):
            if x not in (ratio := simplified(over(f, change(shape, x)))).free:
                return simplified(times(ratio, shape))
    return None


def _by_parts(term: Expr, x: str, change: Change) -> Expr | None:
    """The first part, for a power of x times an exponential; or for a multiple of a logarithm."""
    power = _powers(term, x)
    rest = quotient(simplified(over(term, power)))
    if (
        power != ONE
        and x not in rest.sides[1].free
        and all(x not in k.free or k == Name(x) for k in rest.indeterminates)
    ):
        ratio = simplified(over(power, change(power, x)))
        return None if x in ratio.free else simplified(times(ratio, term))
    logs = [k for k in rest.indeterminates if isinstance(k, Call) and k.function == "log" and x in k.free]
    inner = _at_once(simplified(over(term, logs[0])), x, change) if logs and change is rate_of else None
    return inner and simplified(times(inner, logs[0]))


def _shapes(f: Expr, x: str) -> Iterator[Expr]:
    """What a primitive might be a multiple of."""
    inner = [node.args[0] for node in walk(f) if isinstance(node, Call) and node.function in ("^", "sqrt")]
    factors = [g for g in (Name(x), *(g for g, _ in quotient(f).factors[1]), *inner) if x in g.free]
    yield from (Name(x), f)
    for g in factors:
        yield from (times(f, g), over(f, g), times(f, g, Name(x)), call("log", g))
    yield from (over(times(f, g), h) for g in factors for h in factors if g != h)
    yield call("atan", Name(x))
    for node in walk(f):
        match node:
            case Call("sin" | "cos" as wave, (a,)):
                yield call("cos" if wave == "sin" else "sin", a)


def _powers(f: Expr, x: str) -> Expr:
    """The product of its factors that have x in an exponent."""
    found = ((g, k) for g, k in quotient(f).factors[1] if is_power(g) and x in g.children[-1].free)
    return times(*(raised(g, number(k)) for g, k in found))
