"""Functions of x on [-1, 1], with bounds on their derivatives.

A function is a rational polynomial for as long as it can be. Otherwise it is a series whose n-th ball holds the n-th
Taylor coefficient at every x. After a kink or a jump only the first ball, of the values, means anything.
"""

from collections.abc import Callable, Hashable
from functools import partial, reduce
from typing import Any

from flint import arb, arb_series, fmpq, fmpq_poly

from lemmacheck.trusted.judge.exact import ONE, ZERO, Exact
from lemmacheck.trusted.judge.limits.wide import Wide, varies
from lemmacheck.trusted.judge.reals import RING, SAFE_ROOT, Unsettled

X = fmpq_poly([0, 1])

_MAX_DEGREE = 24
_MAX_CASES = 64


class Jets(Wide):
    """With `ignores_points`, a result need hold only at almost every x, as is enough for an integral."""

    def __init__(self, base: Exact, ignores_points: bool) -> None:
        own: dict[str, Callable[..., Any]] = {
            **{sign: partial(_ring, operation) for sign, operation in RING.items()},
            **{name: partial(_smooth, name.lower()) for name in ("exp", "log", "sin", "cos", "atan", "Gamma")},
            "/": lambda a, b: _ring(RING["*"], a, _inverse(b) if varies(b) else base.operations["/"](ONE, b)),
            "^": self._power,
            "sqrt": lambda a: self._power(a, ONE / 2),
            SAFE_ROOT: lambda a: self._power(self._never_negative(a), ONE / 2),
            "abs": lambda a: self._never_negative(self._larger(a, -a)),
            "sign": lambda a: self._whole(values(a).sgn()),
            "floor": lambda a: self._whole(values(a).floor()),
        }
        super().__init__(base, own, self._larger)
        self._ignores_points, self._is_smooth, self._may_guess = ignores_points, True, True
        self._nonnegative: list[Any] = []
        self._guesses: dict[Hashable, int] = {}
        self._script: list[int] = []
        self._other_scripts: list[list[int]] = []

    def enclose(self, compute: Callable[[], Any]) -> tuple[Any, bool]:
        """The function, and whether its derivatives are known. Each open comparison is followed every way."""
        results, self._other_scripts = list[Any](), [[]]
        while self._other_scripts and len(results) < _MAX_CASES:
            self._script, self._guesses, self._nonnegative, self._is_smooth = self._other_scripts.pop(), {}, [], True
            results.append(compute())
        if self._other_scripts:
            raise Unsettled("it has too many cases")
        if len(results) == 1 and self._is_smooth:
            return results[0], True
        return reduce(arb.union, map(values, results)), False

    def mean(self, compute: Callable[[], Any]) -> Any:
        """A comparison may go both ways within the ball, so none is guessed."""
        before, self._may_guess = self._may_guess, False
        try:
            return compute()
        finally:
            self._may_guess = before

    def near(self, value: Any) -> Any:
        return values(value).mid()

    def _sign(self, value: Any) -> int | None:
        jet = series(value)
        if (sign := self.base.compare(jet[0], ZERO)) is not None or not self._may_guess:
            return sign
        key = tuple(value.coeffs()) if type(value) is fmpq_poly else len(self._guesses)
        if key not in self._guesses:
            if len(self._guesses) == len(self._script):
                is_seldom_zero = type(value) is fmpq_poly or (self._is_smooth and abs(jet[1]) > 0)
                others = (-1,) if self._ignores_points and is_seldom_zero else (-1, 0)
                self._other_scripts += [[*self._script, other] for other in others]
                self._script.append(1)
            self._guesses[key] = self._script[len(self._guesses)]
        return self._guesses[key]

    def _rough(self, ball: arb) -> Any:
        if not self._may_guess:  # an inner integral finds its kinks better by itself
            raise Unsettled("it may have a kink")
        self._is_smooth = False
        return arb_series([self.base.accept(ball)])

    def _whole(self, ball: arb) -> Any:
        return self.base.operations["floor"](ball) if ball.is_exact() else self._rough(ball)

    def _never_negative(self, value: Any) -> Any:
        """A ball that should end at 0 reaches a little below it, so this is noted."""
        self._nonnegative.append(value)
        return value

    def _is_never_negative(self, value: Any) -> bool:
        return bool(values(value) >= 0) or any(value is other for other in self._nonnegative)

    def _larger(self, a: Any, b: Any) -> Any:
        gap = values(_ring(RING["-"], a, b))
        larger = a if gap >= 0 else b if gap <= 0 else self._rough(values(a).max(values(b)))
        return self._never_negative(larger) if self._is_never_negative(a) or self._is_never_negative(b) else larger

    def _power(self, base: Any, exponent: Any) -> Any:
        is_whole = type(exponent) is fmpq and exponent.q == 1
        if is_whole and abs(exponent) <= _MAX_DEGREE:
            factors = [base if exponent >= 0 else _inverse(base)] * abs(int(exponent.p))
            return reduce(partial(_ring, RING["*"]), factors, ONE)
        if values(base) > 0:
            return _smooth("exp", series(exponent) * series(base).log())
        if is_whole and values(base) < 0:
            return self._power(-base, exponent) * (-1 if exponent.p % 2 else 1)
        if values(exponent) > 0 and (is_whole or self._is_never_negative(base)):
            if values(base) == 0:
                return ZERO
            top = values(base).abs_upper() ** values(exponent)
            return self._rough(top.union(-top)) if is_whole else self._never_negative(self._rough(top.union(0)))
        raise Unsettled("the base of a power may be negative")


def series(value: Any) -> Any:
    if type(value) is fmpq_poly:
        x = arb_series([arb(0, 1), 1])
        return reduce(lambda total, c: total * x + c, reversed(value.coeffs()), arb_series([]))
    return value if type(value) is arb_series else arb_series([arb(value)])


def values(value: Any) -> arb:
    return series(value)[0]  # type: ignore[no-any-return]


def _ring(operation: Callable[..., Any], *args: Any) -> Any:
    if not all(type(a) is fmpq or (type(a) is fmpq_poly and a.degree() <= _MAX_DEGREE) for a in args):
        return _finite(operation(*map(series, args)))
    result = operation(*args)
    return result[0] if type(result) is fmpq_poly and result.degree() < 1 else result


def _smooth(method: str, value: Any) -> Any:
    """Outside its domain, Arb gives no finite ball."""
    return _finite(getattr(series(value), method)())


def _inverse(value: Any) -> Any:
    if not abs(values(value)) > 0:
        raise Unsettled("a divisor may be zero")
    return _smooth("inv", value)


def _finite(jet: Any) -> Any:
    if not jet[0].is_finite():
        raise Unsettled("it may have no value")
    return jet
