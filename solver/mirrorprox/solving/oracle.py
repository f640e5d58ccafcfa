"""A user's operator, with what can be seen of its faults."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mirrorprox.arrays import Vector, dot
from mirrorprox.geometry import Geometry
from mirrorprox.solving.precision import Precision

ACCURACY = 1e-5
"""The operator's own rounding is unknown. We allow it this share of its size: about 100 roundings in float32."""


class OperatorError(ValueError):
    """The operator is at fault. `step` is 0 for the calls that come before the first step."""

    def __init__(self, cause: str, step: int) -> None:
        super().__init__(cause, step)
        self.cause, self.step = cause, step

    def __str__(self) -> str:
        return f"{_when(self.step)}, the operator {self.cause}"


class Guarded:
    """The operator divided by `unit`. It shares no array with the run, and it returns only finite vectors."""

    def __init__(self, operator: Callable[[Vector], Any], geometry: Geometry, noisy: bool | None) -> None:
        self.operator, self.geometry, self.noisy = operator, geometry, noisy
        self.step = 0
        self.unit = 1.0
        self.precision = Precision(geometry.arithmetic.epsilon)
        self._size = 0.0

    def __call__(self, x: Vector) -> Vector:
        try:
            returned = self.operator(x.copy())
        except Exception as error:
            error.add_note(f"The operator raised this {_when(self.step)}.")
            raise
        value = self._vector(returned)
        return value if self.unit == 1 else value / self.unit

    def _vector(self, returned: Any) -> Vector:
        try:
            array = np.array(returned)
            if array.dtype.kind not in "biufO" or returned is None:
                raise TypeError
            finite = np.isfinite(array if array.dtype != object else array.astype(float))
        except (TypeError, ValueError, OverflowError):
            raise OperatorError(f"returned {returned!r:.60}, which is not a vector of reals", self.step) from None
        if array.shape != (self.geometry.dimension,):
            raise OperatorError(f"returned shape {array.shape}; expected ({self.geometry.dimension},)", self.step)
        if not finite[first := finite.argmin()]:
            raise OperatorError(f"returned {array[first]} in coordinate {first}", self.step)
        self.precision.note_type(array.dtype)
        return self.geometry.arithmetic.array(array)

    def listen(self, points: Vector, values: Vector) -> None:
        """Unless told whether the operator is noisy, ask it again at these points, which are columns."""
        # Threads may add up in another order at each call, and that is not noise.
        rounding = self.geometry.arithmetic.epsilon * 500 * self._largest(values)
        for x, value in zip(points.T, values.T, strict=True):
            if self.noisy is None and abs(self(x) - value).max() > rounding:
                self.noisy = True

    def require_monotone(self, steps: Any, *columns: Vector) -> None:
        """The columns are x, F(x), y and F(y), with one pair of points for each of `steps`."""
        x, at_x, y, at_y = map(_floats, columns)
        move, change = x - y, at_x - at_y
        products = dot(change, move)
        # Rounding blurs the value; at a kink it may also put a point on the wrong side.
        doubt = abs(move).sum(axis=0) * self._largest(at_x) + abs(change).sum(axis=0) * (abs(x) + abs(y)).max(axis=0)
        broken = products < -ACCURACY * doubt
        if self.noisy or not broken.any():
            return
        first = broken.argmax()
        pair = np.array([column[:, first] for column in np.broadcast_arrays(*columns)] * 16).T
        self.listen(pair[:, ::2], pair[:, 1::2])
        if not self.noisy:
            evidence = f"{products[first] * self.unit:.3g} at x = {_shown(pair[:, 0])} and y = {_shown(pair[:, 2])}"
            raise OperatorError(f"is not monotone: (F(x) - F(y)).(x - y) = {evidence}", int(steps[first]))

    def _largest(self, values: Vector) -> float:
        """Of the coordinates of F seen so far."""
        self._size = max(self._size, abs(_floats(values)).max())
        return self._size


def _floats(array: Any) -> Any:
    return array.astype(float, copy=False)


def _shown(point: Vector) -> str:
    return np.array2string(_floats(point), precision=6, threshold=8, separator=", ", max_line_width=200)


def _when(step: int) -> str:
    return f"at step {step}" if step else "at step 0, while its scale was measured"
