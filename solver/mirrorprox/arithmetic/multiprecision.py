"""mpmath at any precision."""

import copyreg
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import mpmath
import numpy as np
from mpmath.libmp import MPZ, from_man_exp, round_nearest

from mirrorprox.arithmetic.base import Arithmetic, builtin, elementwise
from mirrorprox.arrays import Matrix, Scalar, require_count


@dataclass(frozen=True)
class Multiprecision(Arithmetic):
    """Real mpf numbers. As in float64, a value outside a function's domain gives NaN, and NaN spreads."""

    digits: int = 50

    def __post_init__(self) -> None:
        require_count("digits", self.digits)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "context"}

    @cached_property
    def context(self) -> Any:
        """Not mpmath's global one, whose precision therefore neither matters nor changes."""
        return _context(int(self.digits))

    @property
    def epsilon(self) -> Scalar:
        return +self.context.eps

    def number(self, value: Any) -> Scalar:
        if type(value) is self.context.mpf:
            return value
        if isinstance(value := builtin(value), Fraction):
            return self.context.fdiv(value.numerator, value.denominator)
        return self.context.mpf(value)

    @elementwise
    def array(self, values: Any) -> Any:
        return values

    @elementwise
    def sqrt(self, x: Any) -> Any:
        return self.context.nan if x < 0 else self.context.sqrt(x)

    @elementwise
    def exp(self, x: Any) -> Any:
        return self.context.exp(x)

    @elementwise
    def log(self, x: Any) -> Any:
        return self.context.nan if x < 0 else self.context.ln(x)

    @elementwise
    def abs(self, x: Any) -> Any:
        return abs(x)

    @elementwise
    def sign(self, x: Any) -> Any:
        return self.context.sign(x)

    @elementwise
    def maximum(self, x: Any, y: Any) -> Any:
        return x if x >= y else y if y > x else self.context.nan

    @elementwise
    def minimum(self, x: Any, y: Any) -> Any:
        return x if x <= y else y if y < x else self.context.nan

    @elementwise
    def xlogy(self, x: Any, y: Any) -> Any:
        return x if x == 0 else x * self.log(y)

    @elementwise
    def share(self, part: Any, whole: Any) -> Any:
        return whole if whole == 0 else part / whole

    def linear(self, matrix: Matrix) -> Callable[[Any], Any]:
        """For finite numbers. The sums of products are taken in integers, which is quicker, and rounded once."""
        precision, make = self.context.prec, self.context.make_mpf
        rows, row_bits = zip(*map(self._integers, matrix.tolist()), strict=True)
        left = np.array(rows, dtype=object)

        def times(vector: Any) -> Any:
            right, bits = self._integers(vector.tolist())
            sums = zip(left.dot(np.fromiter(right, object)).tolist(), row_bits, strict=True)
            return np.fromiter(
                (make(from_man_exp(n, -bits - more, precision, round_nearest)) for n, more in sums), object
            )

        return lambda other: times(other) if other.ndim == 1 else np.column_stack(list(map(times, other.T)))

    def _integers(self, numbers: list[Scalar]) -> tuple[list[int], int]:
        """The numbers times 2^bits, and bits. Only what is smaller than the rest by all of float64's range is lost."""
        exponents = [number._mpf_[2] for number in numbers]
        bits = -max(min(exponents), max(exponents) - 2 * self.context.prec - 2200)
        return fixed(numbers, bits), bits


@cache
def _context(digits: int) -> Any:
    """Each context has its own class of numbers, which pickle cannot find by name. The digits find it."""
    context = mpmath.mp.clone()
    context.dps = digits
    copyreg.pickle(context.mpf, lambda number: (_restored, (digits, *map(int, number._mpf_))))
    return context


def _restored(digits: int, negative: int, mantissa: int, exponent: int, length: int) -> Scalar:
    return _context(digits).make_mpf((negative, MPZ(mantissa), exponent, length))


def fixed(numbers: Iterable[Scalar], bits: int) -> list[int]:
    """Each finite mpf times 2^bits, cut to an integer."""
    integers = []
    for number in numbers:
        negative, mantissa, exponent, length = number._mpf_
        shift = exponent + bits
        whole = mantissa << shift if shift >= 0 else mantissa >> -shift if shift > -length else 0
        integers.append(-whole if negative else whole)
    return integers
