"""Series of numbers or vectors with an allowance for rounding, so that a tie is never taken for a failure.

This is a running error analysis. Values are in the precision of the run, and allowances in float64.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mirrorprox import FLOAT64, Game, Geometry

UNDERFLOW = 1e-300


class Blurred(NamedTuple):
    """Time is the last axis, which has length 1 in a constant. A value that is missing has no finite error."""

    value: Any
    size: Any  # the absolute value, in float64
    error: Any


class Rules:
    """The functions of the claim language. `unit` is the relative error allowed to each."""

    def __init__(self, geometry: Geometry, game: Game | None, unit: float) -> None:
        self.K, self.rough, self.arithmetic, self.unit = geometry, geometry.using(FLOAT64), geometry.arithmetic, unit
        K, rough, arithmetic, blurred = self.K, self.rough, self.arithmetic, self.blurred
        self.functions: dict[str, Callable[..., Blurred]] = {
            "+": lambda a, b: blurred(a.value + b.value, a.error + b.error),
            "-": lambda a, b: blurred(a.value - b.value, a.error + b.error),
            "*": lambda a, b: blurred(a.value * b.value, _of_product(a, b)),
            "/": self._quotient,
            "^": lambda a, b: self._exp(self.functions["*"](b, self._log(a))),
            "neg": lambda a: Blurred(-a.value, a.size, a.error),
            "abs": lambda a: Blurred(abs(a.value), a.size, a.error),
            "min": lambda a, b: blurred(np.minimum(a.value, b.value), np.maximum(a.error, b.error)),
            "max": lambda a, b: blurred(np.maximum(a.value, b.value), np.maximum(a.error, b.error)),
            "sqrt": self._sqrt,
            "exp": self._exp,
            "log": self._log,
            "dot": lambda a, b: blurred((a.value * b.value).sum(axis=0), _of_product(a, b).sum(axis=0)),
            # These may square their argument, which underflows sooner.
            "norm": lambda a: blurred(K.norm(a.value), rough.norm(a.error + UNDERFLOW**0.5)),
            "dual": lambda a: blurred(K.dual_norm(a.value), rough.dual_norm(a.error + UNDERFLOW**0.5)),
            "support": lambda a: blurred(K.support(a.value), rough.support(a.error + UNDERFLOW**0.5)),
            "project": lambda a: blurred(K.project(a.value), np.broadcast_to(a.error.sum(axis=0), a.error.shape)),
            "R": lambda a: self._divergence(K.regulariser(a.value), a.error),
            "breg": lambda a, b: self._divergence(K.bregman(a.value, b.value), a.error + b.error),
            "farthest": lambda a: self._divergence(K.farthest(a.value), a.error),
        }
        if game is not None:
            self.game = Game(K, arithmetic.array(game.matrix))  # type: ignore[arg-type]
            self.largest_payoff = abs(game.matrix.astype(float)).max()
            self.functions |= {"F": self._operator, "Delta": self._delta, "DualGap": self._gap}

    def blurred(self, value: Any, error: Any = 0) -> Blurred:
        size = abs(value.astype(float, copy=False))
        return Blurred(value, size, size * self.unit + error + UNDERFLOW)

    def constant(self, value: Any) -> Blurred:
        return self.blurred(np.asarray(self.arithmetic.array(value))[..., None])

    def exact(self, integers: Any) -> Blurred:
        """Without an allowance, so that sqrt(T - 1) is 0 at the first step and not the root of an error."""
        size = abs(np.asarray(integers, dtype=float))
        return Blurred(self.arithmetic.array(integers), size, size * 0)

    def _quotient(self, a: Blurred, b: Blurred) -> Blurred:
        return self.blurred(a.value / b.value, (a.error + a.size / b.size * b.error) / _clearance(b))

    def _sqrt(self, a: Blurred) -> Blurred:
        negative = (a.value < 0) & (a.size > a.error)
        error = np.where(negative, np.nan, a.error / np.sqrt(np.maximum(a.size, a.error) + UNDERFLOW))
        return self.blurred(self.arithmetic.sqrt(abs(a.value)), error)

    def _exp(self, a: Blurred) -> Blurred:
        value = self.arithmetic.exp(a.value)
        return self.blurred(value, value.astype(float) * np.expm1(a.error))

    def _log(self, a: Blurred) -> Blurred:
        return self.blurred(self.arithmetic.log(a.value), a.error / _clearance(a))

    def _divergence(self, value: Any, error: Any) -> Blurred:
        """Entropy is steep near the boundary, but there the error of a point is relative, and so is small."""
        share = self.rough.norm(error) / np.sqrt(self.rough.range)
        return self.blurred(value, share * (abs(value.astype(float)) + 4 * self.rough.range))

    def _operator(self, x: Blurred) -> Blurred:
        return self.blurred(self.game.operator(x.value), x.error.sum(axis=0) * self.largest_payoff)

    def _delta(self, x: Blurred, y: Blurred) -> Blurred:
        return self.functions["dot"](self._operator(y), x)

    def _gap(self, x: Blurred) -> Blurred:
        return self.functions["support"](self.functions["neg"](self._operator(x)))


def _of_product(a: Blurred, b: Blurred) -> Any:
    return a.size * b.error + (b.size + b.error) * a.error


def _clearance(a: Blurred) -> Any:
    """How far from 0 the value certainly is. Dividing by it where it is 0 leaves no finite error."""
    return np.maximum(a.size - a.error, 0)
