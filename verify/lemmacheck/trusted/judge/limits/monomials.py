"""Rates of growth for t >= start >= 16: products of powers of t, of log(t), and of exp(t^p * log(t)^q).

The logarithm of a monomial is a sum of scales, each times an exponent. An exponent that is a ball may vary with t
inside it. Every scale is positive, so a monomial rises with each exponent.
"""

from collections.abc import Callable
from typing import Any

from flint import arb, fmpq

from lemmacheck.trusted.judge.exact import ONE, ZERO, Real
from lemmacheck.trusted.judge.reals import Unsettled

Scale = tuple[Any, Any]  # rationals (p, q), for t^p * log(t)^q. They are ordered as they grow.
Monomial = tuple[tuple[Scale, Real], ...]  # the largest scale first; no exponent is exactly 0

LEAST_START = 16  # from here on, log(log(t))/log(t) is positive and falls
LINEAR, LOG, LOG_LOG = (ONE, ZERO), (ZERO, ONE), (ZERO, ZERO)  # the last is out of the pattern


def monomial(p: Real, q: Real = ZERO) -> Monomial:
    """t^p * log(t)^q"""
    return tuple((scale, e) for scale, e in ((LOG, p), (LOG_LOG, q)) if not e == 0)  # noqa: SIM201


def powers(m: Monomial) -> tuple[Real, Real] | None:
    """The p and q of `monomial`, if it is such a one."""
    return None if m and m[0][0] > LOG else (_exponent(m, LOG), _exponent(m, LOG_LOG))


def times(a: Monomial, b: Monomial) -> Monomial:
    return _joined(a, b, lambda x, y: y if x is ZERO else x if y is ZERO else x + y) if a and b else a or b


def over(a: Monomial, b: Monomial) -> Monomial:
    """One object is one number, even if it is a ball."""
    return _joined(a, b, lambda x, y: ZERO if x is y else x if y is ZERO else x - y)


def raised(m: Monomial, power: Real) -> Monomial:
    return _joined(m, (), lambda x, _: x * power)


def trend(m: Monomial) -> int | None:
    """1 if it tends to infinity, -1 if to 0, and 0 if it is 1."""
    return 0 if not m else 1 if m[0][1] > 0 else -1 if m[0][1] < 0 else None


def span(m: Monomial, start: arb) -> Real:
    """A ball that holds all its values."""
    if not m:
        return ONE
    (first, slope), whole = m[0], size(m[0][0], start)
    # Each other scale is at most the share of the first that it has at the start, if that share falls from there on.
    shares = [scale if scale != LOG_LOG else LOG for scale, _ in m[1:]] + [LOG] * (first > LOG)
    is_falling = all((p - first[0]) * start.log() + (q - first[1]) <= 0 for p, q in shares)
    slope += sum(arb(e).max(arb(0)) * size(scale, start) / whole for scale, e in m[1:])
    if not (is_falling and slope < 0):
        raise Unsettled("a term is not seen to be bounded")
    return (arb(slope) * whole).upper().exp().union(0)


def total(m: Monomial, start: arb, is_sum: bool) -> arb:
    """Its integral from the start on, or its sum over the integers from there."""
    if (found := powers(m)) is None:
        return arb(span(times(m, monomial(fmpq(2))), start) / (start - 1)).union(0)
    (p, q), log = found, start.log()
    if p < -1 and q == 0:
        return arb(-p).zeta(start) if is_sum else start ** arb(p + 1) / -(p + 1)
    if not ((p < -1 or (p == -1 and q < -1)) and p * log + q < 0):
        raise Unsettled("it is not seen to converge")
    integral = log ** arb(q + 1) * ((-(p + 1) * log).expint(arb(-q)) if p < -1 else -1 / arb(q + 1))
    # It falls, so the sum exceeds the integral by at most the first term.
    return integral + (start ** arb(p) * log ** arb(q)).union(0) if is_sum else integral


def size(scale: Scale, t: arb) -> arb:
    return t.log().log() if scale == LOG_LOG else t ** arb(scale[0]) * t.log() ** arb(scale[1])


def _exponent(m: Monomial, scale: Scale) -> Real:
    return next((e for own, e in m if own == scale), ZERO)


def _joined(a: Monomial, b: Monomial, combine: Callable[[Real, Real], Real]) -> Monomial:
    scales = [scale for scale, _ in a]
    scales = sorted(scales + [scale for scale, _ in b if scale not in scales], reverse=True)
    exponents = ((scale, combine(_exponent(a, scale), _exponent(b, scale))) for scale in scales)
    return tuple((scale, e) for scale, e in exponents if not e == 0)  # noqa: SIM201
