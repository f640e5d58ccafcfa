"""The loop round Algorithm 1: when to start again, what to return, and when to stop."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from itertools import islice
from math import inf
from numbers import Integral
from typing import Any, Literal

import numpy as np

from mirrorprox.algorithm import Oracle, Step, universal_mirror_prox
from mirrorprox.arithmetic import FLOAT64, Arithmetic, Multiprecision
from mirrorprox.arrays import Scalar, Vector, require
from mirrorprox.geometry import Geometry
from mirrorprox.problems import Game
from mirrorprox.solving.averages import Average, Averages, Scale

Method = Literal["default", "paper"]

FEWEST_DIGITS = 15
DEFAULT_STEPS = 100_000
DEFAULT_GAP = 1e-4  # of the problem's scale


class Reason(StrEnum):
    """Why the solver stopped."""

    GAP = "gap"  # the gap asked for was reached
    STEPS = "steps"  # the steps were used up
    ROUNDING = "rounding"  # the gap asked for is finer than the arithmetic can certify
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, eq=False)
class Solution:
    """If F is monotone, and its values are as precise as they look, then F(u).(point - u) <= gap for every u in K."""

    point: Vector
    gap: Scalar | None  # None for a noisy operator, and before the first step is done
    steps: int
    reason: Reason
    average: str  # how the x_t were weighted
    G0: Scalar  # of the run that gave the point


@dataclass(frozen=True, eq=False)
class Run:
    """One run of Algorithm 1, with the paper's D, on the operator divided by `unit`."""

    geometry: Geometry
    G0: Scalar
    unit: float = 1.0
    noisy: bool = False
    game: Game | None = None  # the operator, where it is known to be that of a matrix game


Watcher = Callable[[Run, Step], object]


def check_options(gap: Any, steps: Any, method: str, digits: Any) -> Arithmetic:
    """The arithmetic that the options ask for. It is never coarser than float64."""
    require(gap is not None and not 0 <= gap < inf, f"gap must be a finite number that is not negative, not {gap}")
    for name, count in ("steps", steps), ("digits", digits):
        wrong = count is not None and not (isinstance(count, Integral) and int(count) >= 1)
        require(wrong, f"{name} must be a positive integer, not {count}")
    require(method not in ("default", "paper"), f'method must be "default" or "paper", not "{method}"')
    return FLOAT64 if digits is None else Multiprecision(max(int(digits), FEWEST_DIGITS))


def stack(steps: Sequence[Step]) -> Step:
    """Consecutive steps as one, with time as the last axis."""
    columns: list[Any] = [np.array([getattr(step, field.name) for step in steps]).T for field in fields(Step)]
    return Step(*columns)


class Driver:
    """Solves with an operator that is known to be sound. A subclass may look out for faults."""

    def __init__(self, run: Run, oracle: Oracle, scale: Scale, method: Method, watch: Watcher | None) -> None:
        self.run, self.oracle, self.scale, self.method, self.watch = run, oracle, scale, method, watch
        self.steps = 0
        self.error: Scalar = 0  # of an operator that is less precise than the run
        self.best: tuple[Average, Run] | None = None

    def solve(self, gap: Scalar | None, steps: int) -> Solution:
        """Without a gap, take all the steps."""
        try:
            reason = self._iterate(gap, steps)
        except KeyboardInterrupt:
            reason = Reason.INTERRUPTED
        if self.best is None:
            K = self.run.geometry
            return Solution(K.point(K.start), None, self.steps, reason, "start", self.run.G0 * self.run.unit)
        best, run = self.best
        certified = None if self.run.noisy else best.gap * run.unit
        return Solution(best.point, certified, self.steps, reason, best.name, run.G0 * run.unit)

    def _iterate(self, gap: Scalar | None, limit: int) -> Reason:
        for block, averages in self._blocks(limit):
            best = self._choose(averages)
            settled = gap is not None and (best.gap <= gap or best.regret <= best.rounding / 10)
            if settled or self.steps == limit:
                self._confirm(block)
            if settled and not self.run.noisy:
                return Reason.GAP if best.gap <= gap else Reason.ROUNDING
        self._choose(averages)  # the last block may have shown that the operator is noisy
        return Reason.STEPS

    def _blocks(self, limit: int) -> Iterator[tuple[Step, list[Average]]]:
        """The bookkeeping is done for many steps at once, but never for more than a tenth of those so far."""
        while self.steps < limit:
            K, G0 = self.run.geometry, self.run.G0
            averages = Averages(K, self.scale, skew=self.run.game is not None)
            source, t = self._steps(), 0
            longest = min(128, 1 + 2**18 // K.dimension)
            while self.steps < limit and self.run.G0 is G0:
                block = stack(list(islice(source, min(1 + t // 10, longest, limit - self.steps))))
                t += len(block.eta)
                self._inspect(block)
                yield block, averages.add(block, self.error)
                if self._was_too_bold(block):
                    self.run = replace(self.run, G0=G0 * 2)

    def _steps(self) -> Iterator[Step]:
        for step in universal_mirror_prox(self.run.geometry, self.oracle, self.run.G0):
            self.steps += 1
            if self.watch:
                self.watch(self.run, step)
            yield step

    def _was_too_bold(self, block: Step) -> bool:
        """Steps that are too long throw the iterates far out, and under entropy the way back is very slow.

        The step size then falls, so we start again once it has halved. G0 doubles each time and stops when it
        passes G, which bounds the number of runs.
        """
        K, G0 = self.run.geometry, self.run.G0
        if self.method == "paper" or self.run.noisy or block.eta[-1] * G0 * 2 > K.arithmetic.sqrt(K.range):
            return False
        return bool(K.dual_norm(block.g[:, -1]) > G0)

    def _choose(self, averages: list[Average]) -> Average:
        if self.method == "paper" or self.run.noisy:
            uniform = self.method == "paper" or self.run.geometry.bregman_diameter is not None
            name = "uniform" if uniform else "step-size"
            self.best = next(average for average in averages if average.name == name), self.run
        else:
            best = min(averages, key=lambda average: average.gap)
            if self.best is None or best.gap < self.best[0].gap:
                self.best = best, self.run
        return self.best[0]

    def _inspect(self, block: Step) -> None:
        """Called with every block."""

    def _confirm(self, block: Step) -> None:
        """Called with the last block, before a gap is certified."""
