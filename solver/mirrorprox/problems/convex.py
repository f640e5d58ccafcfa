"""Convex minimisation (Section 2.2), built round a known minimiser so that the gap is exact."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from mirrorprox.arrays import Matrix, Scalar, Vector, apply, compose, dot, require, transpose
from mirrorprox.geometry import Box, Geometry
from mirrorprox.problems.base import Problem
from mirrorprox.problems.bounds import largest_image, operator_norm


class Convex(Problem):
    """f(x) = penalty(factor (x - z)) + slope (z - target).(x - z), where z is the projection of the target on K.

    Both terms are non-negative on K and vanish at z, so min f = 0. If the target lies outside K, z is on the
    boundary, and the second term gives f a non-zero gradient there. The factor may have any number of rows.
    """

    def __init__(self, geometry: Geometry, factor: Any, target: Any, slope: Any) -> None:
        self.geometry = geometry
        self.factor = geometry.parameter("the factor", factor, *np.shape(factor)[:1], geometry.dimension)
        self.target = geometry.parameter("the target", target, geometry.dimension)
        self.slope = geometry.parameter("the slope", slope)
        require(self.slope < 0, "the slope must not be negative")

    @cached_property
    def optimum(self) -> Vector:
        return self.geometry.project(self.target)

    @cached_property
    def tilt(self) -> Vector:
        """The gradient of the linear term."""
        return (self.optimum - self.target) * self.slope

    @abstractmethod
    def _penalty(self, residual: Vector) -> Scalar: ...

    @abstractmethod
    def _penalty_gradient(self, residual: Vector) -> Vector: ...

    def value(self, x: Vector) -> Scalar:
        offset = x - self.optimum
        return self._penalty(apply(self.factor, offset)) + dot(self.tilt, offset)

    def operator(self, x: Vector) -> Vector:
        residual = apply(self.factor, x - self.optimum)
        return apply(transpose(self.factor), self._penalty_gradient(residual)) + self.tilt

    def delta(self, x: Vector, y: Vector) -> Scalar:
        return self.value(x) - self.value(y)

    def gap(self, x: Vector) -> Scalar:
        return self.value(x)

    def rival(self, x: Vector) -> Vector:
        return np.broadcast_arrays(self.optimum, x)[0].copy()


class Quadratic(Convex):
    """Smooth: the penalty is half the squared Euclidean norm."""

    def _penalty(self, residual: Vector) -> Scalar:
        return dot(residual, residual) / 2

    def _penalty_gradient(self, residual: Vector) -> Vector:
        return residual

    @cached_property
    def hessian(self) -> Matrix:
        return compose(transpose(self.factor), self.factor)

    @cached_property
    def G(self) -> Scalar:
        at_zero = self.tilt - apply(self.hessian, self.optimum)
        return largest_image(self.hessian, at_zero, self.geometry, self.geometry)

    @cached_property
    def L(self) -> Scalar:
        return operator_norm(self.hessian, self.geometry, self.geometry)


class Polyhedral(Convex):
    """Not smooth: the penalty is the l1 norm, and its subgradient takes sign(0) = 0."""

    def _penalty(self, residual: Vector) -> Scalar:
        return self.geometry.arithmetic.abs(residual).sum(axis=0)

    def _penalty_gradient(self, residual: Vector) -> Vector:
        return self.geometry.arithmetic.sign(residual)

    @cached_property
    def G(self) -> Scalar:
        signs = Box(len(self.factor), arithmetic=self.geometry.arithmetic, batch_axes=self.geometry.batch_axes)
        return largest_image(transpose(self.factor), self.tilt, signs, self.geometry)

    @property
    def L(self) -> None:
        return None
