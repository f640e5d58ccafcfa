"""Geometries with R = |x|^2 / 2, where a prox step is a projection."""

from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from mirrorprox.arithmetic import Arithmetic
from mirrorprox.arrays import Scalar, Vector, dot, require
from mirrorprox.geometry.base import FIFTY_DIGITS, Geometry


class Euclidean(Geometry):
    """The Euclidean norm on any set that can be projected on."""

    def squared_norm(self, x: Vector) -> Scalar:
        return dot(x, x)

    def dual_norm(self, g: Vector) -> Scalar:
        return self.norm(g)

    def regulariser(self, x: Vector) -> Scalar:
        return dot(x, x) / 2

    def mirror(self, x: Vector) -> Vector:
        return x

    def bregman(self, x: Vector, y: Vector) -> Scalar:
        return self.squared_norm(x - y) / 2

    def conjugate(self, g: Vector) -> Scalar:
        x = self.project(g)
        return dot(g, x) - self.regulariser(x)

    def prox(self, state: Vector, direction: Vector) -> Vector:
        return self.arithmetic.compact(self.project(state - direction))


class Symmetric(Euclidean):
    """A set that is symmetric about the minimiser of R."""

    radius: Scalar = None  # of a ball or a cube

    def _radius(self, value: Any) -> Scalar:
        radius = self.parameter("the radius", value)
        require(radius <= 0, "the radius must be positive")
        return radius

    def using(self, arithmetic: Arithmetic) -> Self:
        twin = super().using(arithmetic)
        twin.radius = None if self.radius is None else twin._radius(self.radius)
        return twin

    @property
    def bregman_diameter(self) -> Scalar:
        return self.range * 4

    @property
    def diameter(self) -> Scalar:
        return self.arithmetic.sqrt(self.range * 8)


class Ball(Symmetric):
    """The points within `radius` of 0."""

    def __init__(
        self, dimension: int, radius: Any = 1, *, arithmetic: Arithmetic = FIFTY_DIGITS, batch_axes: int = 0
    ) -> None:
        super().__init__(dimension, arithmetic=arithmetic, batch_axes=batch_axes)
        self.radius = self._radius(radius)

    @cached_property
    def start(self) -> Vector:
        return self.filled(0)

    def project(self, v: Vector) -> Vector:
        return v * (self.radius / self.arithmetic.maximum(self.norm(v), self.radius))

    def support(self, g: Vector) -> Scalar:
        return self.norm(g) * self.radius

    def maximiser(self, g: Vector) -> Vector:
        return self.arithmetic.share(g, self.norm(g)) * self.radius

    def farthest(self, y: Vector) -> Scalar:
        distance = self.norm(y) + self.radius
        return distance * distance / 2

    @cached_property
    def range(self) -> Scalar:
        return self.radius * self.radius / 2


class Box(Symmetric):
    """The cube [-radius, radius]^dimension, or the points between `lower` and `upper`. R is least in the middle.

    Each bound is one number or one for each coordinate; the latter make `dimension` unnecessary.
    """

    def __init__(
        self,
        dimension: int | None = None,
        radius: Any = None,
        *,
        lower: Any = None,
        upper: Any = None,
        arithmetic: Arithmetic = FIFTY_DIGITS,
        batch_axes: int = 0,
    ) -> None:
        require((lower is None) != (upper is None), "a box needs both lower and upper, since K must be bounded")
        require(lower is not None and radius is not None, "a box takes a radius, or lower and upper, but not both")
        if dimension is None:
            dimension = next((len(bound) for bound in (lower, upper) if np.ndim(bound)), None)
        require(dimension is None, "a box needs its dimension, or bounds with a number for each coordinate")
        super().__init__(cast(int, dimension), arithmetic=arithmetic, batch_axes=batch_axes)
        if lower is None:
            self.radius = self._radius(1 if radius is None else radius)
            lower, upper = [-self.radius] * self.dimension, [self.radius] * self.dimension
        self.lower, self.upper = self._bound("lower", lower), self._bound("upper", upper)
        require(self.lower > self.upper, "lower must not be above upper in any coordinate")

    def _bound(self, name: str, bound: Any) -> Vector:
        return self.parameter(name, bound if np.ndim(bound) else [bound] * self.dimension, self.dimension)

    def using(self, arithmetic: Arithmetic) -> Self:
        twin = super().using(arithmetic)
        twin.lower, twin.upper = twin._bound("lower", self.lower), twin._bound("upper", self.upper)
        return twin

    @cached_property
    def start(self) -> Vector:
        return self.lower / 2 + self.upper / 2

    @cached_property
    def half_widths(self) -> Vector:
        return self.upper / 2 - self.lower / 2

    def regulariser(self, x: Vector) -> Scalar:
        return self.squared_norm(self.mirror(x)) / 2

    def mirror(self, x: Vector) -> Vector:
        return x - _beside(x, self.start)

    def conjugate(self, g: Vector) -> Scalar:
        x = self.project(g + _beside(g, self.start))
        return dot(g, x) - self.regulariser(x)

    def project(self, v: Vector) -> Vector:
        return self.arithmetic.clip(v, _beside(v, self.lower), _beside(v, self.upper))

    def support(self, g: Vector) -> Scalar:
        return dot(self.arithmetic.abs(g), _beside(g, self.half_widths)) + dot(g, _beside(g, self.start))

    def magnitude(self, g: Vector) -> Scalar:
        return dot(self.arithmetic.abs(g), _beside(g, self.arithmetic.maximum(-self.lower, self.upper)))

    def maximiser(self, g: Vector) -> Vector:
        side = self.arithmetic.sign(g)
        return (1 - side) / 2 * _beside(g, self.lower) + (1 + side) / 2 * _beside(g, self.upper)

    def farthest(self, y: Vector) -> Scalar:
        return self.squared_norm(self.arithmetic.abs(self.mirror(y)) + _beside(y, self.half_widths)) / 2

    @cached_property
    def range(self) -> Scalar:
        return self.squared_norm(self.half_widths) / 2


def _beside(x: Vector, vector: Vector) -> Vector:
    """The vector, shaped to meet each column of x, which may be a matrix."""
    extra = np.ndim(x) - vector.ndim
    return vector[(slice(None),) + (None,) * extra] if extra > 0 else vector
