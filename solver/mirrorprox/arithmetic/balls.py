"""Rigorous arithmetic: exact rationals for as long as possible, then Arb balls that enclose the true value.

A comparison of balls is True only when it is certain, so each branch below is taken on True and never on False.
"""

import copyreg
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq, fmpz

from mirrorprox.arithmetic.base import Arithmetic, builtin, elementwise
from mirrorprox.arrays import Scalar, Vector, require_count

# A rational iterate can double in length at every step.
LONGEST_RATIONAL_BITS = 4096


@dataclass(frozen=True)
class Balls(Arithmetic):
    """Values are fmpq while exact, otherwise arb. A ball that is not finite says nothing, and stays that way."""

    bits: int = 200

    def __post_init__(self) -> None:
        require_count("bits", self.bits)

    @contextmanager
    def working(self) -> Iterator[None]:
        previous, ctx.prec = ctx.prec, self.bits
        try:
            yield
        finally:
            ctx.prec = previous

    def number(self, value: Any) -> Scalar:
        if isinstance(value, arb):
            return fmpq(0) if value.is_zero() else value
        if isinstance(value, fmpq):
            return value
        if isinstance(value, int | fmpz):
            return fmpq(int(value))
        exact = Fraction(builtin(value))
        return fmpq(int(exact.numerator), int(exact.denominator))

    @elementwise
    def array(self, values: Any) -> Any:
        return values

    @elementwise
    def compact(self, x: Any) -> Any:
        return arb(x) if isinstance(x, fmpq) and x.height_bits() > LONGEST_RATIONAL_BITS else x

    @elementwise
    def nearby(self, x: Any) -> Any:
        return x.mid() if isinstance(x, arb) else x

    @elementwise
    def sqrt(self, x: Any) -> Any:
        if _unknown(x) or x < 0:
            return arb.nan()
        if isinstance(x, fmpq):
            root = fmpq(x.p.isqrt(), x.q.isqrt())
            if root * root == x:
                return root
        # The caller knows that x >= 0, so the part of a ball below 0 is only rounding.
        return arb(x).nonnegative_part().sqrt()

    @elementwise
    def exp(self, x: Any) -> Any:
        return fmpq(1) if x == 0 else arb.nan() if _unknown(x) else arb(x).exp()

    @elementwise
    def log(self, x: Any) -> Any:
        return fmpq(0) if x == 1 else arb(x).log() if x > 0 else arb.nan()

    @elementwise
    def abs(self, x: Any) -> Any:
        return abs(x)

    @elementwise
    def sign(self, x: Any) -> Any:
        if _unknown(x):
            return arb.nan()
        return fmpq(1) if x > 0 else fmpq(-1) if x < 0 else fmpq(0) if x == 0 else arb(0, 1)

    @elementwise
    def maximum(self, x: Any, y: Any) -> Any:
        return _larger(x, y)

    @elementwise
    def minimum(self, x: Any, y: Any) -> Any:
        return -_larger(-x, -y)

    @elementwise
    def xlogy(self, x: Any, y: Any) -> Any:
        return x if x == 0 and not _unknown(y) else x * self.log(y)

    @elementwise
    def xlogx(self, x: Any) -> Any:
        if _unknown(x) or x > 0 or x < 0 or x == 0:
            return self.xlogy(x, x)
        # The ball reaches 0, where log is unbounded; but -sqrt(x) <= x log x <= 0 on [0, 1].
        return arb(0).union(-x.upper().sqrt())

    @elementwise
    def share(self, part: Any, whole: Any) -> Any:
        if _unknown(part) or _unknown(whole):
            return arb.nan()
        return part / whole if whole > 0 else fmpq(0) if whole == 0 else arb(0, 1)

    def sort(self, x: Vector) -> Vector:
        """Odd-even transposition: a fixed network of minima and maxima, which needs no comparison to be settled."""
        x = self.array(x)
        for sweep in range(len(x)):
            low, high = x[sweep % 2 : -1 : 2], x[sweep % 2 + 1 :: 2]
            low[...], high[...] = self.minimum(low, high), self.maximum(low, high)
        return x


def _saved(ball: Any) -> tuple[Any, ...]:
    """For pickle and deepcopy, which Arb lacks. The radius may come back a little larger, and never smaller."""
    if not ball.is_finite():
        return arb, ("nan",)
    return arb, tuple(tuple(map(int, part.man_exp())) for part in (ball.mid(), ball.rad()))


copyreg.pickle(arb, _saved)


def _unknown(x: Any) -> bool:
    return isinstance(x, arb) and not x.is_finite()


def _larger(x: Any, y: Any) -> Any:
    if _unknown(x) or _unknown(y):
        return arb.nan()
    # Returning the operand itself keeps a rational exact.
    return x if x >= y else y if y >= x else arb(x).max(arb(y))
