"""Problems made of ramps, which are neither affine nor symmetric, and are yet rational with an exact gap.

A ramp is 0 up to 0, then rises with slope 1 to its height, and stays there. Its integral is half of Huber's function.
"""

from abc import abstractmethod
from functools import cached_property
from typing import Any

from mirrorprox.arithmetic import Arithmetic
from mirrorprox.arrays import Scalar, Vector, apply, compose, dot, require, total, transpose
from mirrorprox.geometry import Box, Geometry, Product
from mirrorprox.problems.bounds import largest_image, operator_norm
from mirrorprox.problems.convex import Convex
from mirrorprox.problems.games import ZeroSum


def _ramp(arithmetic: Arithmetic, r: Any, height: Any) -> Any:
    return arithmetic.clip(r, 0, height)


def _huber(arithmetic: Arithmetic, r: Any, height: Any) -> Any:
    slope = _ramp(arithmetic, r, height)
    return (r - slope / 2) * slope


class _OneSided(Convex):
    """Each residual costs nothing up to its knot. No knot is negative, so z is still a minimiser."""

    def __init__(self, geometry: Geometry, factor: Any, target: Any, slope: Any, knots: Any) -> None:
        super().__init__(geometry, factor, target, slope)
        self.knots = geometry.parameter("the knots", knots, len(self.factor))
        require(self.knots < 0, "a knot must not be negative")

    @abstractmethod
    def _penalty_gradient(self, residual: Vector) -> Vector:
        """Each coordinate is at least 0, and does not fall as its residual rises."""

    @cached_property
    def G(self) -> Scalar:
        """The penalty's gradient lies in a box, from 0 to its value at the largest residuals."""
        K, rows = self.geometry, transpose(self.factor)
        halves = self._penalty_gradient(K.support(rows) - apply(self.factor, self.optimum)) / 2
        signs = Box(len(self.factor), arithmetic=K.arithmetic, batch_axes=K.batch_axes)
        return largest_image(rows * halves, apply(rows, halves) + self.tilt, signs, K)


class Huber(_OneSided):
    """Smooth: the penalty's gradient is a ramp of each residual, which starts at its knot."""

    def __init__(self, geometry: Geometry, factor: Any, target: Any, slope: Any, knots: Any, height: Any) -> None:
        super().__init__(geometry, factor, target, slope, knots)
        self.height = geometry.parameter("the height", height)
        require(self.height < 0, "the height must not be negative")

    def _penalty(self, residual: Vector) -> Scalar:
        return total(_huber(self.geometry.arithmetic, residual - self.knots, self.height))

    def _penalty_gradient(self, residual: Vector) -> Vector:
        return _ramp(self.geometry.arithmetic, residual - self.knots, self.height)

    @cached_property
    def L(self) -> Scalar:
        """As a quadratic form, the Hessian is at most the one at which every ramp is rising."""
        return operator_norm(compose(transpose(self.factor), self.factor), self.geometry, self.geometry)


class Hinge(_OneSided):
    """Not smooth: each residual costs its excess over the knot. At the knot, the subgradient is the steep one."""

    def _penalty(self, residual: Vector) -> Scalar:
        return total(self.geometry.arithmetic.maximum(residual - self.knots, 0))

    def _penalty_gradient(self, residual: Vector) -> Vector:
        return 1 - self.geometry.arithmetic.positive(self.knots - residual)

    @property
    def L(self) -> None:
        return None


class Player:
    """One who acts through s = direction.w alone, and whose cost is s^2/2 + bend huber(s - knot).

    So on any set, a best reply is a problem in one variable, which has a closed form.
    """

    def __init__(self, geometry: Geometry, direction: Any, linear: Any, bend: Any, knot: Any, height: Any) -> None:
        self.geometry, self.arithmetic = geometry, geometry.arithmetic
        self.direction = geometry.parameter("a direction", direction, geometry.dimension)
        self.linear, self.knot = geometry.parameter("a linear term", linear), geometry.parameter("a knot", knot)
        self.bend, self.height = geometry.parameter("a bend", bend), geometry.parameter("a height", height)
        require(self.bend < 0, "a bend must not be negative")
        require(self.height < 0, "a height must not be negative")
        self.lo, self.hi = -geometry.support(-self.direction), geometry.support(self.direction)

    def move(self, w: Vector) -> Scalar:
        return dot(self.direction, w)

    def cost(self, s: Scalar) -> Scalar:
        return s * s / 2 + _huber(self.arithmetic, s - self.knot, self.height) * self.bend

    def marginal(self, s: Scalar) -> Scalar:
        return s + _ramp(self.arithmetic, s - self.knot, self.height) * self.bend

    def best_move(self, price: Scalar) -> Scalar:
        """The maximiser of price s - cost(s): the inverse of `marginal`, kept within reach."""
        steeper = self.bend + 1
        s = price - _ramp(self.arithmetic, (price - self.knot) / steeper, self.height) * self.bend
        return self.arithmetic.clip(s, self.lo, self.hi)

    def point(self, s: Scalar) -> Vector:
        """A point of the player's set that makes this move."""
        low, high = self.geometry.maximiser(-self.direction), self.geometry.maximiser(self.direction)
        return low + (high - low) * self.arithmetic.share(s - self.lo, self.hi - self.lo)

    @cached_property
    def dearest(self) -> Scalar:
        return self.arithmetic.maximum(self.cost(self.lo), self.cost(self.hi))

    @cached_property
    def marginals(self) -> tuple[Scalar, Scalar]:
        return self.marginal(self.lo), self.marginal(self.hi)

    @cached_property
    def length(self) -> Scalar:
        return self.geometry.dual_norm(self.direction)

    def gradient_bound(self, heaviest: Scalar, coupling: Scalar, opponent: "Player") -> Scalar:
        """Of weight marginal(s) + coupling t + linear, along the direction, for weights from 1 to `heaviest`."""
        maximum, (least, most) = self.arithmetic.maximum, self.marginals
        ends = opponent.lo * coupling + self.linear, opponent.hi * coupling + self.linear
        up = maximum(most, most * heaviest) + maximum(*ends)
        down = maximum(-least, -least * heaviest) - self.arithmetic.minimum(*ends)
        return maximum(up, down) * self.length


class HuberGame(ZeroSum):
    """phi = P(s) - Q(t) + mixing P(s) (max Q - Q(t)) + coupling s t + b s - c t, for the players' moves s and t.

    P and Q are their costs, and b and c their linear terms. With any mixing, not even the coupling is bilinear.
    """

    def __init__(self, first: Player, second: Player, coupling: Any, mixing: Any) -> None:
        self.geometry, self.first, self.second = Product(first.geometry, second.geometry), first, second
        self.coupling = self.geometry.parameter("the coupling", coupling)
        self.mixing = self.geometry.parameter("the mixing", mixing)
        require(self.mixing < 0, "the mixing must not be negative")

    def value(self, u: Vector, v: Vector) -> Scalar:
        return self._payoff(self.first.move(u), self.second.move(v))

    def _payoff(self, s: Scalar, t: Scalar) -> Scalar:
        P, Q = self.first, self.second
        costs = P.cost(s) * self._first_weight(t) - Q.cost(t)
        return costs + s * (t * self.coupling + P.linear) - t * Q.linear

    def _first_weight(self, t: Scalar) -> Scalar:
        return (self.second.dearest - self.second.cost(t)) * self.mixing + 1

    def _second_weight(self, s: Scalar) -> Scalar:
        return self.first.cost(s) * self.mixing + 1

    def _moves(self, x: Vector) -> tuple[Scalar, Scalar]:
        u, v = self.geometry.split(x)
        return self.first.move(u), self.second.move(v)

    def operator(self, x: Vector) -> Vector:
        P, Q, (s, t) = self.first, self.second, self._moves(x)
        of_first = P.marginal(s) * self._first_weight(t) + t * self.coupling + P.linear
        of_second = Q.marginal(t) * self._second_weight(s) - s * self.coupling + Q.linear
        return self.geometry.join(P.direction * of_first, Q.direction * of_second)

    def _replies(self, s: Scalar, t: Scalar) -> tuple[Scalar, Scalar]:
        to_first, to_second = -t * self.coupling - self.first.linear, s * self.coupling - self.second.linear
        first_price, second_price = to_first / self._first_weight(t), to_second / self._second_weight(s)
        return self.first.best_move(first_price), self.second.best_move(second_price)

    def gap(self, x: Vector) -> Scalar:
        s, t = self._moves(x)
        best_s, best_t = self._replies(s, t)
        return self._payoff(s, best_t) - self._payoff(best_s, t)

    def rival(self, x: Vector) -> Vector:
        s, t = self._replies(*self._moves(x))
        return self.geometry.join(self.first.point(s), self.second.point(t))

    def _heaviest(self) -> tuple[Scalar, Scalar]:
        return self.second.dearest * self.mixing + 1, self.first.dearest * self.mixing + 1

    def _gradient_bounds(self) -> tuple[Scalar, Scalar]:
        P, Q, (of_first, of_second) = self.first, self.second, self._heaviest()
        return P.gradient_bound(of_first, self.coupling, Q), Q.gradient_bound(of_second, -self.coupling, P)

    def _largest_block(self) -> Scalar:
        arithmetic, players = self.geometry.arithmetic, (self.first, self.second)
        maximum = arithmetic.maximum
        spans = [p.length * p.length * p.geometry.range for p in players]
        own = [weight * (p.bend + 1) * span for p, weight, span in zip(players, self._heaviest(), spans, strict=True)]
        steepest = [maximum(-p.marginals[0], p.marginals[1]) for p in players]
        across = arithmetic.abs(self.coupling) + steepest[0] * steepest[1] * self.mixing
        return maximum(maximum(*own), across * arithmetic.sqrt(spans[0] * spans[1]))
