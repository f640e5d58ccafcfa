"""A game's exact payoffs, and the well-scaled ones that the solver sees."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
from mpmath.libmp import to_rational

from mirrorprox.arithmetic import FLOAT64, Arithmetic
from mirrorprox.arithmetic.base import builtin
from mirrorprox.arrays import Matrix, dense, require

Strategy = tuple[Fraction, ...]

_NATIVE = int, float, np.bool_, np.integer, np.floating


def exactly(number: Any) -> Fraction:
    if type(number) is Fraction:
        return number
    if hasattr(number, "_mpf_"):
        require(not mpmath.isfinite(number), f"{number} is not finite")
        return Fraction(*map(int, to_rational(number._mpf_)))
    # A Fraction made of NumPy's integers would wrap round.
    return Fraction(builtin(number))


_fractions = np.frompyfunc(exactly, 1, 1)


@dataclass(frozen=True, eq=False)
class Payoffs:
    """`exact` is `offset + unit * rough`, but for one rounding of each entry of `rough` to float64."""

    exact: Matrix
    rough: Matrix
    offset: Fraction = Fraction(0)
    unit: Fraction = Fraction(1)

    @staticmethod
    def of(rows: Any) -> "Payoffs":
        exact = _matrix(rows)
        with suppress(OverflowError), np.errstate(over="ignore"):
            rough = exact.astype(float, copy=False)
            if abs(rough).max() < 1e30 and typical_difference(rough) > max(1e-30, abs(_median(rough)) / 10):
                return Payoffs(exact, rough)
        return _rescaled(exact)

    def scaled(self, arithmetic: Arithmetic) -> Matrix:
        if arithmetic == FLOAT64:
            return self.rough
        return arithmetic.array((_fractions(self.exact) - self.offset) / self.unit)

    def transposed(self) -> "Payoffs":
        return Payoffs(self.exact.T, self.rough.T, self.offset, self.unit)

    def extreme(self, strategy: Strategy, sign: int) -> Fraction:
        """The largest (sign 1) or least (sign -1) payoff of any row against this strategy over the columns, exactly."""
        weights = np.array(strategy, dtype=float)
        estimates = self.rough @ weights * sign
        doubts = abs(self.rough) @ weights * (len(strategy) + 4) * FLOAT64.epsilon + 1e-150
        contenders = self.exact[estimates + doubts >= (estimates - doubts).max()]
        played = np.array(strategy) != 0
        terms = ([(exactly(row[j]), strategy[j]) for j in np.flatnonzero(played & (row != 0))] for row in contenders)
        return sign * max(sign * _total(products) for products in terms)


def typical_difference(rough: Matrix) -> float:
    """Half the range of the payoffs, or less where a few of them lie far from the rest; 0 if all are equal."""
    differences = abs(_sample(rough) - _median(rough))
    usual = _median(differences[differences > 0]) if differences.any() else np.inf
    return float(min(rough.max() / 2 - rough.min() / 2, 2.5 * usual))


def _matrix(rows: Any) -> Matrix:
    """In floats where they hold the payoffs exactly, since a million Fractions take longer to make than to solve."""
    rows = dense(rows)
    matrix = np.asarray(rows, dtype=None if isinstance(rows, np.ndarray) else object)
    require(matrix.ndim != 2 or not matrix.size, "the payoffs must be a matrix with at least one entry")
    kinds = set(map(type, matrix.flat)) if matrix.dtype == object else {matrix.dtype.type}
    with suppress(TypeError, ValueError, OverflowError, ZeroDivisionError):
        if not all(issubclass(kind, _NATIVE) for kind in kinds):
            return _fractions(matrix)
        if (floats := _floats(matrix, kinds)) is None:
            return matrix.astype(object) if matrix.dtype.kind in "iu" or kinds == {int} else _fractions(matrix)
        if np.isfinite(floats).all():
            return floats
    raise ValueError("every payoff must be a finite number")


def _floats(matrix: Matrix, kinds: set[type]) -> Matrix | None:
    """None if an integer among the payoffs may be too long for a float."""
    with suppress(OverflowError):
        floats = matrix.astype(np.longdouble if np.longdouble in kinds else float, copy=False)
        if all(issubclass(kind, float | np.floating) for kind in kinds) or abs(floats).max() < 2**53:
            return floats
    return None


def _rescaled(exact: Matrix) -> Payoffs:
    """The unit is a power of 2, so floats are rounded only where the offset is taken away."""
    offset = _median(exact)
    with np.errstate(over="ignore"):
        differences = exact - offset
    sizes = abs(differences[differences != 0])
    if not sizes.size:
        return Payoffs(exact, np.zeros(exact.shape), exactly(offset))
    if (largest := sizes.max()) == np.inf:
        return _rescaled(_fractions(exact))
    # The squares of both the usual and the largest entry should fit in float64, and the latter must.
    top, usual = _exponent(largest), _exponent(_median(sizes))
    power = top - min((top - usual) // 2, 498)
    if exact.dtype == object:
        scaled = differences / 2**power if power >= 0 else differences * 2**-power
    else:
        scaled = np.ldexp(differences, -power)
    return Payoffs(exact, scaled.astype(float, copy=False), exactly(offset), Fraction(2) ** power)


def _exponent(size: Any) -> int:
    """Within 1 of the logarithm to base 2."""
    ratio = exactly(size)
    return ratio.numerator.bit_length() - ratio.denominator.bit_length()


def _sample(entries: Any) -> Any:
    flat = entries.reshape(-1)
    return flat if flat.size <= 10_000 else flat[np.random.default_rng(0).integers(flat.size, size=10_000)]


def _median(entries: Any) -> Any:
    sample = np.sort(_sample(entries))
    return sample[(len(sample) - 1) // 2]


def _total(products: list[tuple[Fraction, Fraction]]) -> Fraction:
    """Adding integers over each denominator is many times quicker than adding fractions."""
    over: dict[int, int] = {}
    for a, b in products:
        denominator = a.denominator * b.denominator
        over[denominator] = over.get(denominator, 0) + a.numerator * b.numerator
    return sum((Fraction(numerator, denominator) for denominator, numerator in over.items()), Fraction(0))
