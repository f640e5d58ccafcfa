"""How precisely a user's operator computes, as far as its values show. It may be less precise than the run."""

from typing import Any

import numpy as np

from mirrorprox.arrays import Vector

_FEWEST_BITS = 16  # shorter values are taken for exact ones, such as the subgradients of a norm


class Precision:
    """Rounding to p bits leaves no value longer than p bits, whatever type it is returned in."""

    def __init__(self, epsilon: Any) -> None:
        self._epsilon, self._first = epsilon, None
        self._of_type, self._bits = 0.0, 0
        self._varies = self._has_fractions = False

    @property
    def error(self) -> Any:
        """The relative error of one of the operator's own operations; 0 if there is no sign that it exceeds ours."""
        is_rounded = self._varies and self._has_fractions and self._bits >= _FEWEST_BITS and not self._is_full()
        return max(self._of_type, self._spacing()) if is_rounded else self._of_type

    def note_type(self, dtype: np.dtype[Any]) -> None:
        if dtype.itemsize < 8 and dtype.kind == "f":
            self._of_type = max(self._of_type, float(np.finfo(dtype).eps))

    def note_points(self, points: Vector) -> None:
        """Where K is far from 0 for its size, a difference such as x - c is short without being rounded."""
        width = abs(points - points[:, :1]).max()
        remoteness = abs(points).max() / width if width else 1
        self._epsilon *= max(remoteness, 1) ** 2  # squared, since x - c may be far smaller than the width

    def observe(self, values: Vector) -> None:
        """Take in values of the operator, as columns, in the arithmetic of the run."""
        if self._is_full():
            return
        self._first = values[:, :1] if self._first is None else self._first
        self._varies |= bool((values != self._first).any())
        self._has_fractions |= bool((values % 1 != 0).any())
        self._bits = max(self._bits, _longest(values))

    def _spacing(self) -> Any:
        return type(self._epsilon)(2) ** (1 - self._bits)

    def _is_full(self) -> bool:
        return bool(self._spacing() <= self._epsilon)


def _longest(values: Vector) -> int:
    """The most bits from the first 1 of a mantissa to its last."""
    if values.dtype == object:
        return max(int(value._mpf_[3]) for value in values.flat)
    ones = int(np.bitwise_or.reduce(np.ldexp(np.frexp(abs(values))[0], 53).astype(np.int64), axis=None))
    return ones.bit_length() - (ones & -ones).bit_length() + 1
