"""The judge's numbers: rationals for as long as they stay exact and short, and then Arb balls.

A comparison of balls is true only when it is certain, and a ball that is not finite contains everything. So no
comparison here is ever negated, and every result is checked to be finite. Nor is `is_zero` used: for a rational
it is false even at zero.
"""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial, reduce
from typing import Any

from flint import arb, fmpq, fmpz

from lemmacheck.language.functions import FUNCTIONS, Function
from lemmacheck.trusted.judge import spectra
from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.reals import MATRIX_ROOT, SAFE_ROOT, SPECTRUM, Undefined, Unsettled, within_domain
from mirrorprox.arithmetic import Balls

Real = Any  # fmpq or arb; the library's annotations do not let the two mix

ZERO, ONE = fmpq(0), fmpq(1)
_MAX_ROOT = 1_000


class _Balls(Balls):
    def sqrt(self, x: Any) -> Any:
        check_time()  # every step of a run takes a root
        return super().sqrt(x)


@dataclass(frozen=True)
class Exact:
    bits: int

    @cached_property
    def arithmetic(self) -> Balls:
        return _Balls(self.bits)

    @cached_property
    def _longest(self) -> int:
        """The bits beyond which a rational becomes a ball."""
        return 8 * self.bits

    @cached_property
    def operations(self) -> Mapping[str, Callable[..., Real]]:
        return self._operations()

    def _operations(self) -> dict[str, Callable[..., Any]]:
        accept = self.accept
        return {
            "+": lambda a, b: accept(a + b),
            "-": lambda a, b: accept(a - b),
            "*": lambda a, b: accept(a * b),
            "/": self._divide,
            "^": self._power,
            "neg": operator.neg,
            **{name: within_domain(function, self._function(function), self) for name, function in FUNCTIONS.items()},
            SAFE_ROOT: self._safe_root,
            SPECTRUM: spectra.extremes,
            MATRIX_ROOT: lambda matrix: spectra.root(matrix, self.bits),
            "max": lambda *args: reduce(partial(self._extreme, 1), args),
            "min": lambda *args: reduce(partial(self._extreme, -1), args),
        }

    def number(self, value: int | Fraction) -> Real:
        return fmpq(value.numerator, value.denominator)

    def accept(self, value: Real) -> Real:
        if type(value) is fmpq:
            return value if value.height_bits() <= self._longest else arb(value)
        if type(value) is not arb:
            raise TypeError(f"the judge was handed a {type(value).__name__}, which is not exact")
        if not value.is_finite():
            raise Unsettled("a number is out of range")
        return value

    def integer(self, value: Real) -> int:
        if self._is_fractional(value):
            raise Undefined("not an integer")
        if type(value) is arb and not (value.is_exact() and self._is_short(value)):
            raise Unsettled("too close to an integer to tell")
        return int(value.p if type(value) is fmpq else value.unique_fmpz())

    def compare(self, a: Real, b: Real) -> int | None:
        # For balls, `==` holds only between equal points.
        return -1 if a < b else 1 if a > b else 0 if a == b else None

    def estimate(self, value: Real) -> float | None:
        ball = arb(value)
        return float(ball) if ball.rel_accuracy_bits() >= 50 or abs(ball) < arb(2) ** -80 else None

    def show(self, a: Real, b: Real) -> tuple[str, str]:
        scale, distance = arb(abs(a) + abs(b)), arb(abs(a - b))
        agreeing = float((scale / distance).log()) / math.log(10) if distance > 0 else 0
        digits = round(min(max(13, agreeing + 4), 60)) if math.isfinite(agreeing) else 13
        return _text(a, digits), _text(b, digits)

    def _sign(self, a: Real) -> int:
        sign = self.compare(a, ZERO)
        if sign is None:
            raise Unsettled("too close to zero to tell its sign")
        return sign

    def _is_fractional(self, a: Real) -> bool:
        return bool(a.q != 1) if type(a) is fmpq else not a.contains_integer()

    def _divide(self, a: Real, b: Real) -> Real:
        if self._sign(b) == 0:
            raise Undefined("a division by zero")
        return self.accept(a / b)

    def _function(self, function: Function) -> Callable[..., Real]:
        def value(*args: Real) -> Real:
            if all(type(a) is fmpq for a in args) and (exact := function.exact(*args)) is not None:
                return self.accept(fmpq(exact))
            ball = self.accept(function.ball(*map(arb, args)))
            if not ((function.whole == "always" or ball.is_exact()) and self._is_short(ball)):
                return ball
            if (whole := ball.unique_fmpz()) is None and not ball.is_exact():
                raise Unsettled("too close to an integer to round")
            return ball if whole is None else fmpq(whole)

        return value

    def _is_short(self, ball: arb) -> bool:
        """Asked for a far longer integer, Arb would abort the process."""
        return bool(abs(ball) < arb(2) ** self._longest)

    def _safe_root(self, a: Real) -> Real:
        if self.compare(a, ZERO) is None:  # the part of the ball below zero is only rounding
            return self.accept(arb(0).union(a.abs_upper().sqrt()))
        return self.operations["sqrt"](a)

    def _extreme(self, way: int, a: Real, b: Real) -> Real:
        if (order := self.compare(a, b)) is None:
            return arb(a).max(arb(b)) if way > 0 else arb(a).min(arb(b))
        return a if way * order >= 0 else b

    def _power(self, base: Real, exponent: Real) -> Real:
        if type(exponent) is fmpq and exponent.q == 1:
            return self._whole_power(base, int(exponent.p))
        if self._sign(base) < 0 and not self._is_fractional(exponent):
            return self._whole_power(base, self.integer(exponent))
        return self._root(base, exponent)

    def _whole_power(self, base: Real, n: int) -> Real:
        if n == 0:
            return ONE
        if n < 0 and self._sign(base) == 0:
            raise Undefined("zero to a negative power")
        if type(base) is fmpq and base.q == 1 and abs(base) <= 1:
            return base if n % 2 or base == ZERO else ONE
        if type(base) is fmpq and base.height_bits() * abs(n) <= self._longest:
            return base**n
        if n.bit_length() > self._longest:
            raise Unsettled("an exponent is too large")
        if self.compare(base, ZERO) is None:  # Arb gives no power of a ball around zero
            return self.accept(arb(0, 1) * base.abs_upper() ** n)
        return self.accept(arb(base) ** fmpz(n))

    def _root(self, base: Real, exponent: Real) -> Real:
        """A power whose exponent is not known to be an integer."""
        sign = self._sign(base)
        if sign < 0:
            raise Undefined("a negative number to a power that is not an integer")
        if sign == 0:
            if (sign := self._sign(exponent)) < 0:
                raise Undefined("zero to a negative power")
            return ZERO if sign else ONE
        if base == ONE:
            return ONE
        if type(base) is fmpq and type(exponent) is fmpq and exponent.q <= _MAX_ROOT:
            degree = int(exponent.q)
            root = fmpq(base.p.root(degree), base.q.root(degree))
            if root**degree == base:
                return self._whole_power(root, int(exponent.p))
        return self.accept(arb(base) ** arb(exponent))


def _text(value: Real, digits: int) -> str:
    if type(value) is fmpq and value.height_bits() <= 20:
        return str(value)
    ball = arb(value)
    if ball.contains(0):
        return "≈ 0" if abs(ball) < 1e-9 else f"0 ± {ball.abs_upper().str(2, radius=False)}"
    return str(ball.str(digits, radius=False))
