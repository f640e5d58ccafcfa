"""A product of two entropies, with quicker versions of the three methods in which a step spends its time.

They take lone vectors only. `using` gives the general geometry back, so a check of a run does not rely on them.
"""

from typing import Any

import numpy as np
from mpmath.libmp import from_man_exp, round_nearest
from mpmath.libmp.libelefun import exp_fixed, ln2_fixed

from mirrorprox.arithmetic import Arithmetic, Multiprecision
from mirrorprox.arithmetic.multiprecision import fixed
from mirrorprox.arrays import Scalar, Vector
from mirrorprox.geometry import Entropy, Product

_GUARD_BITS = 24


def strategies(rows: int, columns: int, arithmetic: Arithmetic) -> Product:
    """The mixed strategies of both players."""
    kind = _InIntegers if isinstance(arithmetic, Multiprecision) else _InOnePass
    return kind(Entropy(rows, arithmetic=arithmetic), Entropy(columns, arithmetic=arithmetic))


class _Quick(Product):
    def using(self, arithmetic: Arithmetic) -> Any:
        return Product(self.first, self.second).using(arithmetic)


class _InOnePass(_Quick):
    """For float64, where a call of NumPy costs more than a small game's arithmetic: one call serves both players."""

    def __init__(self, first: Entropy, second: Entropy) -> None:
        super().__init__(first, second)
        self.cuts, self.sizes = np.array([0, first.dimension]), np.array([first.dimension, second.dimension])
        self.stretch = np.repeat([first.range, second.range], self.sizes)

    def prox(self, state: Vector, direction: Vector) -> Vector:
        moved = state - direction * self.stretch
        return moved - np.maximum.reduceat(moved, self.cuts).repeat(self.sizes)

    def point(self, state: Vector) -> Vector:
        weights = np.exp(state)
        return weights / np.add.reduceat(weights, self.cuts).repeat(self.sizes)

    def squared_norm(self, x: Vector) -> Scalar:
        u, v = np.add.reduceat(abs(x), self.cuts).tolist()
        return self._weighted(u * u, v * v)


class _InIntegers(_Quick):
    """For mpmath. A logarithm needs only absolute accuracy, so a state is kept in fixed point: a list per player."""

    arithmetic: Multiprecision

    def __init__(self, first: Entropy, second: Entropy) -> None:
        super().__init__(first, second)
        self.bits = self.arithmetic.context.prec + _GUARD_BITS
        self.ranges = fixed([first.range, second.range], self.bits)
        self.start = [[0] * first.dimension, [0] * second.dimension]

    def prox(self, state: Vector, direction: Vector) -> Vector:
        parts = self.split(fixed(direction.tolist(), self.bits))
        return list(map(self._moved, state, parts, self.ranges))

    def _moved(self, logits: list[int], direction: list[int], stretch: int) -> list[int]:
        moved = [logit - (pull * stretch >> self.bits) for logit, pull in zip(logits, direction, strict=True)]
        top = max(moved)
        return [logit - top for logit in moved]

    def point(self, state: Vector) -> Vector:
        return np.fromiter(self._softmax(state[0]) + self._softmax(state[1]), object)

    def _softmax(self, logits: list[int]) -> list[Scalar]:
        """Each weight keeps its power of 2 apart, so a small probability has all its digits."""
        bits, precision, make = self.bits, self.arithmetic.context.prec, self.arithmetic.context.make_mpf
        log2 = ln2_fixed(bits)
        parts = (divmod(logit, log2) for logit in logits)
        weights = [(exp_fixed(rest, bits, log2), int(power)) for power, rest in parts]
        inverse = (1 << 2 * bits) // sum(weight >> -power for weight, power in weights if power > -bits)
        return [
            make(from_man_exp(weight * inverse, power - 2 * bits, precision, round_nearest))
            for weight, power in weights
        ]

    def squared_norm(self, x: Vector) -> Scalar:
        u, v = (self.arithmetic.context.fsum(part, absolute=True) for part in self.split(x.tolist()))
        return self._weighted(u * u, v * v)
