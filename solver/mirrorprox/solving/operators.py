"""Solving a variational inequality whose operator is a callable."""

from collections.abc import Callable
from dataclasses import replace
from math import frexp, inf, ldexp
from typing import Any

import mpmath
import numpy as np

from mirrorprox.algorithm import Step
from mirrorprox.arithmetic import FLOAT64
from mirrorprox.arrays import Scalar, Vector, require
from mirrorprox.geometry import Geometry
from mirrorprox.solving.averages import Scale
from mirrorprox.solving.driver import (
    DEFAULT_GAP,
    DEFAULT_STEPS,
    FEWEST_DIGITS,
    Driver,
    Method,
    Run,
    Solution,
    Watcher,
    check_options,
)
from mirrorprox.solving.oracle import Guarded


def solve(
    operator: Callable[[Vector], Any],
    geometry: Geometry,
    *,
    gap: Any = None,
    steps: int | None = None,
    noisy: bool | None = None,
    method: Method = "default",
    G0: Any = None,
    digits: int | None = None,
    watch: Watcher | None = None,
) -> Solution:
    """Find a point of K at which the monotone `operator` has a small gap.

    It stops at `gap`, or after `steps`; given only `steps`, it takes them all. It runs in float64, or in mpmath with
    `digits`, whatever the geometry's own arithmetic is. Unless `noisy` says, repeated calls tell whether the operator
    is noisy. `method="paper"` is Algorithm 1 as printed. `watch(run, step)` is called after every step.
    """
    K = geometry.using(check_options(gap, steps, method, digits))
    require(K.batch_axes != 0, "solve takes one problem, so the geometry must have no batch axes")
    _require_moderate(K)
    require(G0 is not None and not 0 < G0 < inf, f"G0 must be a positive number, not {G0}")
    # The operator may call mpmath's own functions, which must be as precise as the run.
    with mpmath.workdps(max(digits or mpmath.mp.dps, FEWEST_DIGITS)):
        oracle = Guarded(operator, K, noisy)
        values = _probe(oracle)
        spreads, scale = K.support(values) + K.support(-values), _scale(K, values)
        spread = K.arithmetic.max(spreads)
        G0 = _first_G0(K, values, spread, method == "paper" or oracle.noisy) if G0 is None else _scaled(oracle, G0)
        require(not 1e-150 <= G0 <= 1e150, "G0 must be nearer to the size of the operator, since it is squared")
        if gap is not None:
            gap = _scaled(oracle, gap)
        elif steps is None:
            gap = _default_gap(K, spreads, scale)
        run = Run(K, G0, oracle.unit, bool(oracle.noisy))
        solution = _Wary(run, oracle, scale, method, watch, values[:, :1]).solve(gap, steps or DEFAULT_STEPS)
    solution.point.flags.writeable = False
    return solution


def _require_moderate(K: Geometry) -> None:
    with np.errstate(over="ignore"):
        require(K.range <= 0, "K has only one point, or is too small to tell from one, so there is nothing to solve")
        require(K.range > 1e300, "K is too large, since its size is squared: rescale the variables")


def _scale(K: Geometry, values: Vector) -> Scale:
    """The values are those halfway to the boundary, so they are doubled."""
    sizes = abs(values.astype(float))
    return Scale(float(K.using(FLOAT64).magnitude(sizes[:, 0])), 2 * sizes.max(axis=1, keepdims=True))


def _default_gap(K: Geometry, spreads: Vector, scale: Scale) -> Scalar:
    """A share of what there is to gain at the start, unless that is only rounding.

    Far out in a roomy K, F is so large that beside it the start would pass for a solution.
    """
    is_solved = spreads[0] <= 1e-9 * scale.at(K.point(K.start)[:, None]).item()
    return (K.arithmetic.max(spreads) if is_solved else spreads[0]) * DEFAULT_GAP


def _probe(oracle: Guarded) -> Vector:
    """F at the start, and halfway from there to three extreme points, as columns. This also sets the oracle's unit.

    F may vanish at the start and be singular at the boundary, so neither tells its scale.
    """
    K = oracle.geometry
    start = K.point(K.start)
    at_start = oracle(start)
    scattered = K.arithmetic.array(np.random.default_rng(0).normal(size=K.dimension))
    directions = -at_start / (abs(at_start).max() or 1), scattered, -scattered
    points = [start, *((start + K.maximiser(direction)) / 2 for direction in directions)]
    values = np.column_stack([at_start, *map(oracle, points[1:])])
    # The algorithm squares F, so a very large or small one is divided by a power of 2, which changes no digit.
    exponent = frexp(abs(values).max())[1]
    oracle.unit = ldexp(1, exponent - 1) if abs(exponent) > 200 else 1.0
    columns = np.column_stack(points)
    oracle.precision.note_points(columns)
    oracle.precision.observe(values)
    values = values / oracle.unit
    oracle.listen(columns, values)
    oracle.require_monotone([0] * len(points), columns, values, columns[:, :1], values[:, :1])
    return values


def _first_G0(K: Geometry, values: Vector, spread: Scalar, for_good: bool | None) -> Scalar:
    """The theorems want G0 near G. A run that may start again can be bolder, and ignores what is constant on K."""
    G = K.arithmetic.max(K.dual_norm(values))
    bold = spread / K.arithmetic.sqrt(K.range * 2)
    return (G if for_good else min(G, bold)) or G or K.arithmetic.number(1)


def _scaled(oracle: Guarded, value: Any) -> Scalar:
    return oracle.geometry.arithmetic.number(value) / oracle.unit


class _Wary(Driver):
    """Looks out for noise, for low precision, and for an operator that is not monotone."""

    def __init__(
        self, run: Run, oracle: Guarded, scale: Scale, method: Method, watch: Watcher | None, at_start: Vector
    ) -> None:
        super().__init__(run, self._ask, scale, method, watch)
        self.guarded, self.at_start = oracle, at_start
        self.y = self.start = run.geometry.point(run.geometry.start)[:, None]

    def _ask(self, x: Vector) -> Vector:
        self.guarded.step = self.steps + 1
        return self.guarded(x)

    def _inspect(self, block: Step) -> None:
        """Compare each x_t with y_{t-1} and with y_0, since F is known there."""
        if self.run.noisy:
            return
        y = np.hstack([self.start if np.min(block.t) == 1 else self.y, block.y])
        numbers = range(self.steps - len(block.eta) + 1, self.steps + 1)
        self.guarded.require_monotone(numbers, block.x, block.g, y[:, :-1], block.M)
        self.guarded.require_monotone(numbers, block.x, block.g, self.start, self.at_start)
        self.y = y[:, -1:]
        self._note_precision(block.g)
        self._note_noise()

    def _confirm(self, block: Step) -> None:
        self.guarded.listen(block.x[:, -16:], block.g[:, -16:])
        self._note_noise()

    def _note_precision(self, values: Vector) -> None:
        self.guarded.precision.observe(values * self.run.unit)
        error = self.guarded.precision.error
        if error > self.error:
            self.best = None  # its gap allowed for less
        self.error = error

    def _note_noise(self) -> None:
        if self.guarded.noisy and not self.run.noisy:
            self.run = replace(self.run, noisy=True)
