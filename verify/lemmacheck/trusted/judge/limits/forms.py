"""The value of `integral(s=lo..hi, e)` and of `sum(k=lo..inf, e)`, in whatever numbers an evaluation has."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial, reduce
from itertools import pairwise
from typing import Any

from flint import arb, ctx, fmpq

from lemmacheck.language.kinds import INFINITY
from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Name, call, map_children, number, substitute, walk
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.exact import ONE, ZERO, Exact, Real
from lemmacheck.trusted.judge.limits.expansions import Expansions
from lemmacheck.trusted.judge.limits.jets import Jets
from lemmacheck.trusted.judge.limits.pieces import Integrand, Stretch, enclose
from lemmacheck.trusted.judge.limits.wide import Wide, varies
from lemmacheck.trusted.judge.reals import RING, NoValue, Undefined, Unsettled

MAX_GOAL = 160  # bits of a result; below that, half of those of the numbers

_MAX_BITS = 768
_ROUGH_BITS = 32  # for a whole piece at once, where an inner integral need not be known well
_INNER_CUTS = 24
_INFINITE: dict[Expr, int] = {INFINITY: 1, call("neg", INFINITY): -1}

Thunk = Callable[[], Any]

_exact = cache(Exact)  # without sharing, which would keep every ball


def compiled_limit(evaluation: Any, node: Call) -> Thunk:
    function, reals = node.args[-1], evaluation.reals
    assert isinstance(function, Lambda)
    if evaluation.statement.setting and _reads_setting(function, evaluation.statement.setting):
        return partial(_refuse, "its variable may not stand inside the vectors or the means of a setting")
    if isinstance(reals, Exact):
        return (
            _series(evaluation, node, function) if node.function == "series" else _integral(evaluation, node, function)
        )
    if isinstance(reals, Wide) and node.function == "integral" and _INFINITE.keys().isdisjoint(node.args):
        return _inner_integral(evaluation, node, function)
    if hasattr(reals, "rigorous"):
        return partial(_rounded, evaluation.twin(reals.rigorous, node), reals)
    return partial(_refuse, "it cannot be bounded here")


def _refuse(cause: str) -> None:
    raise Unsettled(cause)


def _reads_setting(function: Lambda, setting: str) -> bool:
    own = {"E", *VOCABULARIES[setting].computed}
    varying = (node for node in walk(function.body) if function.parameter.name in node.free)
    return any(n.kind.fits(Kind.VECTOR) or (isinstance(n, Call) and n.function in own) for n in varying)


def _rounded(value: Thunk, reals: Any) -> Any:
    with reals.rigorous.arithmetic.working():
        return reals.from_ball(arb(value()))


def _encloser(evaluation: Any, function: Lambda, is_sum: bool) -> Callable[[list[Stretch]], Real]:
    base = _exact(min(evaluation.reals.bits, _MAX_BITS))
    jets, expansions, goal = Jets(base, not is_sum), Expansions(base, is_sum), min(base.bits // 2, MAX_GOAL)
    at_point, on_ball, on_jet, on_expansion = (
        evaluation.lifted(reals, function.parameter).function(function)
        for reals in (base, _exact(_ROUGH_BITS), jets, expansions)
    )
    integrand = Integrand(is_sum, at_point, on_ball, jets, on_jet, expansions, on_expansion)

    def enclosure(stretches: list[Stretch]) -> Real:
        with _working(coefficients=goal // 2 + 1):
            return base.accept(enclose(integrand, stretches, goal, evaluation.calls))

    return enclosure


@contextmanager
def _working(coefficients: int) -> Iterator[None]:
    before = ctx.prec, ctx.cap
    ctx.prec, ctx.cap = min(ctx.prec, _MAX_BITS), coefficients
    try:
        yield
    finally:
        ctx.prec, ctx.cap = before


def _integral(evaluation: Any, node: Call, function: Lambda) -> Thunk:
    enclosure, reals = _encloser(evaluation, function, is_sum=False), evaluation.reals
    ways = [_INFINITE.get(end, 0) for end in node.args[:2]]
    ends = [evaluation.value(number(0) if end in _INFINITE else end) for end in node.args[:2]]

    def integral() -> Real:
        lo, hi = (end() for end in ends)
        order = ways[0] - ways[1] if any(ways) else reals.compare(lo, hi)
        if order == 0:
            return ZERO
        try:
            return enclosure(_stretches(lo, hi, *ways))
        except Undefined as fault:
            raise Unsettled("its range may be empty") if order is None else fault from None

    return integral


def _stretches(lo: Real, hi: Real, lo_way: int, hi_way: int) -> list[Stretch]:
    """An infinite end has a way, 1 or -1. The range is cut at 0, the likeliest place for a kink or a pole."""
    if (lo_way or lo) * (hi_way or hi) < 0:
        return _stretches(lo, ZERO, lo_way, 0) + _stretches(ZERO, hi, 0, hi_way)
    if lo_way or hi_way:
        return [Stretch(hi if lo_way else lo, fmpq(lo_way + hi_way), fmpq(hi_way - lo_way))]
    return [Stretch(lo, hi - lo, hi - lo, stop=ONE, far_end=hi)]


def _inner_integral(evaluation: Any, node: Call, function: Lambda) -> Thunk:
    """As a function of an outer variable, only roughly: its length times a mean. That is enough to bound an error."""
    reals = evaluation.reals
    plus, minus, times = (reals.operations[sign] for sign in "+-*")
    f, ends = (
        evaluation.lifted(reals, function.parameter).function(function),
        list(map(evaluation.value, node.args[:2])),
    )

    def between(lo: Any, length: Any, cuts: int) -> Any:
        try:
            return times(length, reals.mean(partial(f, plus(lo, times(length, arb(0).union(1))))))
        except Unsettled:
            if not cuts:
                raise
        half = times(length, ONE / 2)
        return plus(between(lo, half, cuts - 1), between(plus(lo, half), half, cuts - 1))

    def integral() -> Any:
        lo, hi = (end() for end in ends)
        stops = [lo, *(reals.near(end) for end in (lo, hi) if varies(end)), hi]
        return reduce(plus, (between(a, minus(b, a), _INNER_CUTS) for a, b in pairwise(stops)))

    return integral


def _series(evaluation: Any, node: Call, function: Lambda) -> Thunk:
    enclosure, lo = _encloser(evaluation, function, is_sum=True), evaluation.integer(node.args[0])
    powers = [part for part in walk(function.body) if _may_alternate(part, function)]
    bases = [evaluation.value(power.children[0]) for power in powers]

    def series() -> Real:
        first, negative = lo(), []
        for power, base in zip(powers, bases, strict=True):
            with suppress(NoValue):
                negative += [power] * bool(base() < 0)
        if negative:
            return evaluation.value(_by_parity(node.args[0], function, negative))()
        return enclosure([Stretch(fmpq(first), ONE, ONE)])

    return series


def _may_alternate(node: Expr, function: Lambda) -> bool:
    """It is a fixed number to the power of a polynomial in the index, with integer coefficients."""
    k = function.parameter.name
    if not (
        isinstance(node, Call) and node.function == "^" and node.kind.is_scalar and node.free - function.free == {k}
    ):
        return False
    base, exponent = node.args
    varying = (part for part in walk(exponent) if k in part.free)
    is_polynomial = all(isinstance(p, Name) or (isinstance(p, Call) and p.function in RING) for p in varying)
    return k not in base.free and exponent.kind is Kind.INT and is_polynomial


def _by_parity(lo: Expr, function: Lambda, powers: list[Expr]) -> Expr:
    """Two series of every other term. In each, a power of a negative number keeps the sign that it starts with."""
    k = function.parameter

    def half(first: Expr) -> Expr:
        def unsigned(node: Expr) -> Expr:
            if node not in powers:
                return map_children(node, unsigned) if k.name in node.free else node
            base, exponent = node.children
            sign = call("^", number(-1), substitute(exponent, {k.name: first}))
            return call("*", sign, call("^", call("neg", base), exponent))

        body = substitute(unsigned(function.body), {k.name: call("+", first, call("*", number(2), k))})
        return call("series", number(0), Lambda(k, body))

    return call("+", half(lo), half(call("+", lo, number(1))))
