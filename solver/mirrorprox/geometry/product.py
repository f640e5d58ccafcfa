"""The geometry of a two-player game (Section 2.3)."""

from functools import cached_property
from typing import Self

from mirrorprox.arithmetic import Arithmetic
from mirrorprox.arrays import Scalar, Vector, concatenate, require
from mirrorprox.geometry.base import Geometry


class Product(Geometry):
    """K = U x V with R(u, v) = R_U(u) / D_U^2 + R_V(v) / D_V^2, where each D^2 is a factor's `range`."""

    def __init__(self, first: Geometry, second: Geometry) -> None:
        require(first.arithmetic != second.arithmetic, "both factors of a product need the same arithmetic")
        require(first.batch_axes != second.batch_axes, "both factors of a product need the same batch_axes")
        super().__init__(first.dimension + second.dimension, arithmetic=first.arithmetic, batch_axes=first.batch_axes)
        with self.arithmetic.working():
            for factor in first, second:
                require(factor.range <= 0, "a factor of a product needs more than one point: R is divided by its range")
        self.first = first
        self.second = second
        self._head, self._tail = slice(first.dimension), slice(first.dimension, None)

    def using(self, arithmetic: Arithmetic) -> Self:
        twin = super().using(arithmetic)
        twin.first, twin.second = self.first.using(arithmetic), self.second.using(arithmetic)
        return twin

    def split(self, x: Vector) -> tuple[Vector, Vector]:
        return x[self._head], x[self._tail]

    def join(self, u: Vector, v: Vector) -> Vector:
        return concatenate(u, v)

    def _weighted(self, of_first: Scalar, of_second: Scalar) -> Scalar:
        return of_first / self.first.range + of_second / self.second.range

    def _stretched(self, g: Vector) -> tuple[Vector, Vector]:
        """A linear term as each factor sees it once its R is no longer divided by D^2."""
        u, v = self.split(g)
        return u * self.first.range, v * self.second.range

    def squared_norm(self, x: Vector) -> Scalar:
        u, v = self.split(x)
        return self._weighted(self.first.squared_norm(u), self.second.squared_norm(v))

    def dual_norm(self, g: Vector) -> Scalar:
        u, v = self.split(g)
        a, b = self.first.dual_norm(u), self.second.dual_norm(v)
        return self.arithmetic.sqrt(a * a * self.first.range + b * b * self.second.range)

    def regulariser(self, x: Vector) -> Scalar:
        u, v = self.split(x)
        return self._weighted(self.first.regulariser(u), self.second.regulariser(v))

    def mirror(self, x: Vector) -> Vector:
        u, v = self.split(x)
        return self.join(self.first.mirror(u) / self.first.range, self.second.mirror(v) / self.second.range)

    def bregman(self, x: Vector, y: Vector) -> Scalar:
        (u, v), (u0, v0) = self.split(x), self.split(y)
        return self._weighted(self.first.bregman(u, u0), self.second.bregman(v, v0))

    def project(self, v: Vector) -> Vector:
        head, tail = self.split(v)
        return self.join(self.first.project(head), self.second.project(tail))

    def support(self, g: Vector) -> Scalar:
        u, v = self.split(g)
        return self.first.support(u) + self.second.support(v)

    def magnitude(self, g: Vector) -> Scalar:
        u, v = self.split(g)
        return self.first.magnitude(u) + self.second.magnitude(v)

    def maximiser(self, g: Vector) -> Vector:
        u, v = self.split(g)
        return self.join(self.first.maximiser(u), self.second.maximiser(v))

    def conjugate(self, g: Vector) -> Scalar:
        u, v = self._stretched(g)
        return self._weighted(self.first.conjugate(u), self.second.conjugate(v))

    def farthest(self, y: Vector) -> Scalar:
        u, v = self.split(y)
        return self._weighted(self.first.farthest(u), self.second.farthest(v))

    @property
    def range(self) -> Scalar:
        return self.arithmetic.number(2)

    @property
    def bregman_diameter(self) -> Scalar | None:
        a, b = self.first.bregman_diameter, self.second.bregman_diameter
        return None if a is None or b is None else self._weighted(a, b)

    @property
    def diameter(self) -> Scalar:
        a, b = self.first.diameter, self.second.diameter
        return self.arithmetic.sqrt(self._weighted(a * a, b * b))

    @cached_property
    def start(self) -> Vector:
        return self.join(self.first.start, self.second.start)

    def prox(self, state: Vector, direction: Vector) -> Vector:
        (u, v), (du, dv) = self.split(state), self._stretched(direction)
        return self.join(self.first.prox(u, du), self.second.prox(v, dv))

    def point(self, state: Vector) -> Vector:
        u, v = self.split(state)
        return self.join(self.first.point(u), self.second.point(v))

    def state(self, point: Vector) -> Vector:
        u, v = self.split(point)
        return self.join(self.first.state(u), self.second.state(v))
