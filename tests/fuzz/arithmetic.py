"""The numbers of the plain evaluator: fractions where they serve, and otherwise 150 digits."""

import math
import operator
from fractions import Fraction

import mpmath

MP = mpmath.mp.clone()
MP.dps = 150
TIE = 1e-40


class Missing(Exception):
    """No value."""


class Unclear(Exception):
    """Too near a tie, or too large, for this evaluator."""


def is_exact(*values):
    return all(isinstance(x, Fraction | int) for x in values)


def rounded(x):
    return MP.mpf(x.numerator) / x.denominator if is_exact(x) else x


def order(a, b=0):
    if not is_exact(a, b):
        a, b = rounded(a), rounded(b)
        if abs(a - b) < TIE:
            raise Unclear
    return (a > b) - (a < b)


def require(condition):
    if not condition:
        raise Missing


def floor(x):
    if not is_exact(x) and abs(x - MP.nint(x)) < TIE:
        raise Unclear
    return Fraction(math.floor(x) if is_exact(x) else int(MP.floor(x)))


def whole(x):
    require(order(floor(x), x) == 0)
    return int(x)


def _small(x, limit=100):
    if abs(x) > limit:
        raise Unclear
    return x


def _field(operation):
    def apply(a, b):
        if not is_exact(a, b):
            return operation(_small(rounded(a), 1e20), _small(rounded(b), 1e20))
        result = operation(Fraction(a), b)
        _small(max(abs(result.numerator), result.denominator).bit_length(), 20_000)
        return result

    return apply


add, subtract, multiply = map(_field, (operator.add, operator.sub, operator.mul))


def divide(a, b):
    require(order(b))
    return _field(operator.truediv)(a, b)


def _analytic(function, defined=lambda *_: True, limit=1e20):
    """Where a fraction gives a simple fraction, as in log2(8), that is recognised, so that a tie is seen as one."""

    def apply(*args):
        require(defined(*args))
        if any(0 < abs(x) < 1e-20 or abs(x) > limit for x in args):
            raise Unclear
        value = _small(function(*map(rounded, args)), 1e50)
        nearest = Fraction(int(MP.nint(value * 720**2)), 720**2)
        is_simple = is_exact(*args) and abs(value - rounded(nearest)) <= 1e-130 * abs(value)
        return nearest if is_simple else value

    return apply


def power(a, b):
    if order(a) == 0:
        require(order(b) >= 0)
        return Fraction(order(b) == 0)
    if order(a) < 0 or (is_exact(b) and b == int(b)):
        return multiply(1, (Fraction(a) if is_exact(a) else a) ** _small(whole(b), 50))
    return _analytic(MP.power)(a, _small(b, 50))


def _count(n):
    require(whole(n) >= 0)
    return _small(int(n), 1_000)


def _binomial(n, k):
    n, k = _count(n), whole(k)
    return Fraction(math.comb(n, k) if k >= 0 else 0)


def _mod(a, b):
    require(order(b) > 0)
    return subtract(a, multiply(b, floor(divide(a, b))))


def _extreme(direction):
    def apply(*args):
        require(args)
        best = args[0]
        for x in args[1:]:
            best = x if order(x, best) == direction else best
        return best

    return apply


def _positive(x):
    return order(x) > 0


FUNCTIONS = {
    "pi": lambda: +MP.pi,
    "abs": abs,
    "floor": floor,
    "ceil": lambda x: -floor(-x),
    "sign": lambda x: Fraction(order(x)),
    "sqrt": lambda x: power(x, Fraction(1, 2)),
    "log": _analytic(MP.log, _positive),
    "log2": _analytic(lambda x: MP.log(x, 2), _positive),
    "log10": _analytic(MP.log10, _positive),
    **{name: _analytic(getattr(MP, name)) for name in ("sin", "cos", "atan")},
    **{name: _analytic(getattr(MP, name), limit=100) for name in ("exp", "sinh", "cosh", "tanh")},
    "tan": _analytic(MP.tan, lambda x: order(MP.cos(rounded(_small(x, 1e20))))),
    "Gamma": _analytic(MP.gamma, lambda x: order(x) > 0 or order(floor(x), x), limit=40),
    "mod": _mod,
    "factorial": lambda n: Fraction(math.factorial(_count(n))),
    "binomial": _binomial,
}
EXTREMES = {"min": _extreme(-1), "max": _extreme(1)}
