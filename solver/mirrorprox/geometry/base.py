"""What the algorithm and the problems ask of a geometry."""

from abc import ABC, abstractmethod
from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from mirrorprox.arithmetic import Arithmetic, Multiprecision
from mirrorprox.arrays import Scalar, Vector, dense, require_count

FIFTY_DIGITS = Multiprecision()


class Geometry(ABC):
    """A compact convex set K, a norm, and a regulariser R that is 1-strongly convex in that norm.

    The algorithm carries a point as a *state*, which may hold more than the rounded point does.
    """

    def __init__(self, dimension: int, *, arithmetic: Arithmetic = FIFTY_DIGITS, batch_axes: int = 0) -> None:
        require_count("the dimension", dimension)
        self.dimension = int(dimension)
        self.arithmetic = arithmetic
        self.batch_axes = batch_axes

    def using(self, arithmetic: Arithmetic) -> Self:
        """The same geometry in another arithmetic."""
        twin = copy(self)
        twin.arithmetic = arithmetic
        for name in vars(self):
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(twin, name)
        return twin

    def parameter(self, name: str, values: Any, *shape: int) -> Any:
        """Numbers in this geometry's arithmetic and layout; `shape` is what precedes the batch axes."""
        array = self._numbers(name, dense(values))
        whole = np.shape(array)
        found, batch = whole[: len(shape)], whole[len(shape) :]
        if found != shape or (missing := self.batch_axes - len(batch)) < 0:
            raise ValueError(f"{name} has shape {whole}; expected {shape} and at most {self.batch_axes} batch axes")
        return array.reshape(shape + (1,) * missing + batch) if shape else array

    def _numbers(self, name: str, values: Any) -> Any:
        """In a batch, a member that is not finite spoils only its own results, so it is let through."""
        with suppress(TypeError, ValueError, OverflowError), np.errstate(invalid="ignore"):
            array = self.arithmetic.array(values)
            if self.batch_axes or not np.any(array - array != 0):
                return array
        raise ValueError(f"{name} must be finite and real, not {values!r:.60}")

    def filled(self, value: Any) -> Vector:
        """The vector with this value in every coordinate."""
        return self.parameter("value", [value] * self.dimension, self.dimension)

    def norm(self, x: Vector) -> Scalar:
        return self.arithmetic.sqrt(self.squared_norm(x))

    @abstractmethod
    def squared_norm(self, x: Vector) -> Scalar:
        """Taken without a root, so that it stays rational."""

    @abstractmethod
    def dual_norm(self, g: Vector) -> Scalar: ...

    @abstractmethod
    def regulariser(self, x: Vector) -> Scalar:
        """R(x)."""

    @abstractmethod
    def mirror(self, x: Vector) -> Vector:
        """The gradient of R."""

    @abstractmethod
    def bregman(self, x: Vector, y: Vector) -> Scalar:
        """R(x) - R(y) - mirror(y).(x - y), for y where R has a gradient."""

    @abstractmethod
    def project(self, v: Vector) -> Vector:
        """The point of K nearest to v in the Euclidean norm, whatever this geometry's norm is."""

    @abstractmethod
    def support(self, g: Vector) -> Scalar:
        """The maximum over K of g.x."""

    def magnitude(self, g: Vector) -> Scalar:
        """The maximum over K of the sum of |g_i x_i|, to which the rounding of g.x is proportional."""
        return self.support(self.arithmetic.abs(g))

    @abstractmethod
    def maximiser(self, g: Vector) -> Vector:
        """A point of K that attains `support`; ties are broken by a fixed rule."""

    @abstractmethod
    def conjugate(self, g: Vector) -> Scalar:
        """The maximum over K of g.x - R(x)."""

    @abstractmethod
    def farthest(self, y: Vector) -> Scalar:
        """The maximum over x in K of bregman(x, y)."""

    @property
    @abstractmethod
    def range(self) -> Scalar:
        """max R - min R: the paper's D^2."""

    @property
    @abstractmethod
    def bregman_diameter(self) -> Scalar | None:
        """The supremum of bregman(x, y) over K; None if it is infinite."""

    @property
    @abstractmethod
    def diameter(self) -> Scalar:
        """The maximum of norm(x - y) over K."""

    @property
    @abstractmethod
    def start(self) -> Vector:
        """The state of argmin R."""

    @abstractmethod
    def prox(self, state: Vector, direction: Vector) -> Vector:
        """The state of the minimiser over K of direction.x + bregman(x, point(state))."""

    def point(self, state: Vector) -> Vector:
        return state

    def state(self, point: Vector) -> Vector:
        return point
