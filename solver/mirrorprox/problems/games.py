"""Convex-concave zero-sum games (Section 2.3): u minimises phi(u, v) and v maximises it."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from mirrorprox.arrays import Matrix, Scalar, Vector, apply, dot, require, transpose
from mirrorprox.geometry import Geometry, Product
from mirrorprox.problems.base import Problem
from mirrorprox.problems.bounds import largest_image, operator_norm


class ZeroSum(Problem):
    """Section 2.3's gap function and constants, from bounds on each player's part."""

    geometry: Product

    @abstractmethod
    def value(self, u: Vector, v: Vector) -> Scalar:
        """phi(u, v)."""

    def delta(self, x: Vector, y: Vector) -> Scalar:
        (u, v), (u0, v0) = self.geometry.split(x), self.geometry.split(y)
        return self.value(u, v0) - self.value(u0, v)

    @cached_property
    def G(self) -> Scalar:
        U, V = self.geometry.first, self.geometry.second
        a, b = self._gradient_bounds()
        return self.geometry.arithmetic.sqrt(a * a * U.range + b * b * V.range)

    @cached_property
    def L(self) -> Scalar:
        """Section 2.3's constant. For a bilinear game, half of it is a Lipschitz bound too."""
        return self._largest_block() * 2

    @abstractmethod
    def _gradient_bounds(self) -> tuple[Scalar, Scalar]:
        """Bounds on each player's gradient, in that player's dual norm."""

    @abstractmethod
    def _largest_block(self) -> Scalar:
        """max(L_11 D_U^2, L_22 D_V^2, L_12 D_U D_V, L_21 D_U D_V)."""


class Game(ZeroSum):
    """phi(u, v) = u.A v."""

    def __init__(self, product: Product, matrix: Any) -> None:
        self.geometry = product
        self.matrix = product.parameter("the matrix", matrix, product.first.dimension, product.second.dimension)

    def value(self, u: Vector, v: Vector) -> Scalar:
        return dot(u, apply(self.matrix, v))

    def operator(self, x: Vector) -> Vector:
        u, v = self.geometry.split(x)
        return self.geometry.join(apply(self.matrix, v), -apply(transpose(self.matrix), u))

    def gap(self, x: Vector) -> Scalar:
        return self.geometry.support(-self.operator(x))

    def rival(self, x: Vector) -> Vector:
        return self.geometry.maximiser(-self.operator(x))

    def _gradient_bounds(self) -> tuple[Scalar, Scalar]:
        U, V = self.geometry.first, self.geometry.second
        return largest_image(self.matrix, U.filled(0), V, U), largest_image(transpose(self.matrix), V.filled(0), U, V)

    def _largest_block(self) -> Scalar:
        U, V = self.geometry.first, self.geometry.second
        return operator_norm(self.matrix, V, U) * self.geometry.arithmetic.sqrt(U.range * V.range)


class Saddle(Game):
    """phi(u, v) = u.A v + b.u - c.v + p |u|^2 / 2 - q |v|^2 / 2, with Euclidean norms and p, q >= 0."""

    def __init__(
        self,
        product: Product,
        matrix: Any,
        first_linear: Any,
        second_linear: Any,
        first_curvature: Any,
        second_curvature: Any,
    ) -> None:
        super().__init__(product, matrix)
        self._first = _Cost(product.first, first_linear, first_curvature)
        self._second = _Cost(product.second, second_linear, second_curvature)

    def value(self, u: Vector, v: Vector) -> Scalar:
        return super().value(u, v) + self._first.value(u) - self._second.value(v)

    def operator(self, x: Vector) -> Vector:
        u, v = self.geometry.split(x)
        return super().operator(x) + self.geometry.join(self._first.gradient(u), self._second.gradient(v))

    def gap(self, x: Vector) -> Scalar:
        (u, v), (to_first, to_second) = self.geometry.split(x), self._prizes(x)
        costs = self._first.value(u) + self._second.value(v)
        return costs + self._first.best_profit(to_first) + self._second.best_profit(to_second)

    def rival(self, x: Vector) -> Vector:
        to_first, to_second = self._prizes(x)
        return self.geometry.join(self._first.best_reply(to_first), self._second.best_reply(to_second))

    def _prizes(self, x: Vector) -> tuple[Vector, Vector]:
        """What the bilinear term pays each player per coordinate, with the other held at x."""
        return self.geometry.split(-super().operator(x))

    def _gradient_bounds(self) -> tuple[Scalar, Scalar]:
        U, V = self.geometry.first, self.geometry.second
        return self._first.gradient_bound(self.matrix, V), self._second.gradient_bound(-transpose(self.matrix), U)

    def _largest_block(self) -> Scalar:
        maximum = self.geometry.arithmetic.maximum
        return maximum(super()._largest_block(), maximum(self._first.block(), self._second.block()))


class _Cost:
    """What a player pays apart from the bilinear term: linear.w + curvature |w|^2 / 2."""

    def __init__(self, geometry: Geometry, linear: Any, curvature: Any) -> None:
        self.geometry = geometry
        self.linear = geometry.parameter("a linear term", linear, geometry.dimension)
        self.curvature = geometry.parameter("a curvature", curvature)
        require(self.curvature < 0, "a curvature must not be negative")
        # 1 or 0. It selects between the two kinds of best reply, within a batch too.
        self.curved = geometry.arithmetic.sign(self.curvature)

    def value(self, w: Vector) -> Scalar:
        return dot(self.linear, w) + dot(w, w) * self.curvature / 2

    def gradient(self, w: Vector) -> Vector:
        return w * self.curvature + self.linear

    def best_reply(self, prize: Vector) -> Vector:
        """A maximiser of prize.w - value(w)."""
        flat_reply = self.geometry.maximiser(prize - self.linear)
        return self._curved_reply(prize) * self.curved + flat_reply * (1 - self.curved)

    def best_profit(self, prize: Vector) -> Scalar:
        """The maximum of prize.w - value(w). Unlike a flat player's reply, it does not jump at a tie."""
        w = self._curved_reply(prize)
        flat_profit = self.geometry.support(prize - self.linear)
        return (dot(prize, w) - self.value(w)) * self.curved + flat_profit * (1 - self.curved)

    def _curved_reply(self, prize: Vector) -> Vector:
        # Where the curvature is 0 this divides by 1, and the result is not used.
        return self.geometry.project((prize - self.linear) / (self.curvature + (1 - self.curved)))

    def gradient_bound(self, coupling: Matrix, opponent: Geometry) -> Scalar:
        own = self.geometry
        size = largest_image(self._identity(), own.filled(0), own, own)
        return largest_image(coupling, self.linear, opponent, own) + size * self.curvature

    def block(self) -> Scalar:
        """L_11 D_U^2, or L_22 D_V^2."""
        return operator_norm(self._identity(), self.geometry, self.geometry) * self.curvature * self.geometry.range

    def _identity(self) -> Matrix:
        d = self.geometry.dimension
        return self.geometry.parameter("the identity", np.eye(d, dtype=int), d, d)
