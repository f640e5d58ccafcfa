"""Averages of the iterates, each with a bound on its gap that costs no further call of the operator.

For weights w_t that sum to 1, and any u in K, monotonicity gives F(u).(sum w_t x_t - u) <= sum w_t g_t.(x_t - u).
So the weighted regret bounds the gap, whatever the weights are and however the x_t were found.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mirrorprox.algorithm import Step
from mirrorprox.arithmetic import FLOAT64
from mirrorprox.arrays import Scalar, Vector, dot
from mirrorprox.geometry import Geometry

_OPERATIONS = 4  # the roundings allowed to an operator that is less precise than the run

WEIGHTS: dict[str, Callable[[Step], Any]] = {
    "uniform": lambda steps: np.ones(len(steps.eta)),
    "step-size": lambda steps: steps.eta,
    "late": lambda steps: np.square(steps.t, dtype=float),
}


@dataclass(frozen=True, eq=False)
class Average:
    name: str
    point: Vector
    regret: Scalar
    rounding: Scalar  # allows for the error in `regret` and in `point`

    @property
    def gap(self) -> Scalar:
        return max(self.regret, self.rounding * 0) + self.rounding


@dataclass(frozen=True, eq=False)
class Scale:
    """How large the terms of F(x).u may be, for u in K, where they cancel: what is rounded at x is that large.

    It grows with x and not with K alone, so that a point deep inside a huge set can still be certified.
    """

    constant: float
    slopes: Any = 0.0  # for each coordinate, a size of F far out in K

    def at(self, points: Vector) -> Any:
        """For points that are columns."""
        return dot(abs(points.astype(float)), self.slopes) + self.constant


class Averages:
    """Running sums for each kind of weight, in constant memory.

    In a matrix game every g_t.x_t is 0. With `skew` that is used, since a huge payoff would drown the sum in rounding.
    """

    def __init__(self, geometry: Geometry, scale: Scale, skew: bool) -> None:
        self.geometry, self.rough, self.scale, self.skew = geometry, geometry.using(FLOAT64), scale, skew
        self.sums: Any = 0  # a row for each kind, which holds the weighted x, g, g.x and 1
        self.sizes: Any = 0  # the weighted |g|
        self.blocks = self.longest = 0

    def add(self, steps: Step, error: Scalar) -> list[Average]:
        """Take in steps that have time as their last axis. The newest x_t counts as the average named "last".

        `error` is the relative rounding of an operator that is less precise than the run.
        """
        arithmetic = self.geometry.arithmetic
        ones = arithmetic.array(np.ones(len(steps.eta)))
        weights = np.array([arithmetic.array(weight(steps)) for weight in WEIGHTS.values()])
        terms = np.vstack([steps.x, steps.g, ones * 0 if self.skew else dot(steps.g, steps.x), ones]).T
        sizes = abs(steps.g.T.astype(float))
        self.sums = arithmetic.linear(weights)(terms) + self.sums
        self.sizes = weights.astype(float) @ sizes + self.sizes
        self.blocks, self.longest = self.blocks + 1, max(self.longest, len(ones))
        return self._averages(np.vstack([self.sums, terms[-1]]).T, np.vstack([self.sizes, sizes[-1]]).T, error)

    def _averages(self, sums: Any, sizes: Any, error: Scalar) -> list[Average]:
        K, d = self.geometry, self.geometry.dimension
        means = sums[:-1] / sums[-1]
        regrets = means[-1] + K.support(-means[d:-1])
        terms = self._terms(means[:d], sizes / sums[-1].astype(float)).tolist()
        # A sum of n terms is off by at most n roundings of the sum of their sizes.
        additions = [self.blocks + self.longest] * len(WEIGHTS) + [0]
        shares = [K.arithmetic.epsilon * (2 * (d + 2 + n)) + error * _OPERATIONS for n in additions]
        return [
            Average(name, means[:d, k].copy(), regrets[k], shares[k] * terms[k])
            for k, name in enumerate([*WEIGHTS, "last"])
        ]

    def _terms(self, points: Vector, sizes: Vector) -> Any:
        """The size of what is added up, with the scale for what rounding does to the point and within F."""
        # A game's gap is worked out exactly in the end, so there an estimate will do.
        size = dot(points.astype(float), sizes) if self.skew else self.rough.magnitude(sizes)
        return size + self.scale.at(points)
