"""mpmath's numbers. They find candidates and raise doubts, but decide nothing."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from lemmacheck.language.functions import FUNCTIONS, Function
from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.reals import MATRIX_ROOT, RING, SAFE_ROOT, SPECTRUM, Undefined, Unsettled, within_domain
from mirrorprox.arithmetic import Multiprecision

_LARGEST_ARGUMENT = 2.0**200  # mpmath works for as long as an argument of exp or sin is long


class _Multiprecision(Multiprecision):
    def sqrt(self, x: Any) -> Any:
        check_time()  # every step of a run takes a root
        return super().sqrt(x)


@cache
def _multiprecision(digits: int) -> Multiprecision:
    # Numbers from two contexts must not meet, even at one precision.
    return _Multiprecision(digits)


@dataclass(frozen=True)
class Rounded:
    digits: int = 50

    @cached_property
    def arithmetic(self) -> Multiprecision:
        return _multiprecision(self.digits)

    @cached_property
    def operations(self) -> Mapping[str, Callable[..., Any]]:
        mp = self.arithmetic.context
        return {
            **RING,
            "/": _where(lambda _, b: b != 0, operator.truediv),
            "^": _where(
                lambda a, b: a > 0 or (a == 0 and b >= 0) or (a < 0 and mp.isint(b)), lambda a, b: a ** _modest(b)
            ),
            **{name: within_domain(function, _limited(function, mp), self) for name, function in FUNCTIONS.items()},
            SAFE_ROOT: _where(lambda a: a >= 0, mp.sqrt),
            SPECTRUM: lambda matrix: _extremes(mp, matrix),
            MATRIX_ROOT: lambda matrix: _root(mp, matrix),
            "max": max,
            "min": min,
        }

    def number(self, value: int | Fraction) -> Any:
        return self.arithmetic.number(value)

    @cached_property
    def rigorous(self) -> Exact:
        """Integrals and series are left to these numbers: mpmath's own rules give a value to divergent ones."""
        return Exact(4 * self.digits)

    def from_ball(self, ball: Any) -> Any:
        if not ball.rad() <= abs(ball).max(1) / 2 ** (3 * self.digits // 2):
            raise Unsettled("it is known to too few digits")
        return self.arithmetic.context.mpf(tuple(map(int, ball.mid().man_exp())))

    def accept(self, value: Any) -> Any:
        if not self.arithmetic.context.isfinite(value):
            raise Unsettled("a number is out of range")
        return value

    def integer(self, value: Any) -> int:
        if not self.arithmetic.context.isint(value):
            raise Undefined("not an integer")
        return int(_modest(value))

    def compare(self, a: Any, b: Any) -> int | None:
        return -1 if a < b else 1 if a > b else 0

    def estimate(self, value: Any) -> float | None:
        return float(value)

    def show(self, a: Any, b: Any) -> tuple[str, str]:
        return self.arithmetic.context.nstr(a, 13), self.arithmetic.context.nstr(b, 13)


def _extremes(mp: Any, matrix: Any) -> tuple[Any, Any]:
    values = mp.eigsy(mp.matrix(matrix), eigvals_only=True)
    return min(values), max(values)


def _root(mp: Any, matrix: Any) -> Any:
    values, vectors = mp.eigsy(mp.matrix(matrix))
    half = vectors * mp.diag([mp.root(max(value, 0), 4) for value in values])
    return tuple(map(tuple, (half * half.T).tolist()))


def _where(defined: Callable[..., bool], function: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*args: Any) -> Any:
        if not defined(*args):
            raise Undefined("outside its domain")
        return function(*args)

    return checked


def _limited(function: Function, mp: Any) -> Callable[..., Any]:
    value = function.rounded(mp)
    return (lambda *args: value(*map(_modest, args))) if function.rapid else value


def _modest(value: Any) -> Any:
    if abs(value) > _LARGEST_ARGUMENT:
        raise Unsettled("a number is out of range")
    return value
