"""What a run showed about each claim, gathered as it goes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lemmacheck.language.claim import Claim
from lemmacheck.monitor.engine.allowances import Blurred
from lemmacheck.monitor.live.claims import Comparison
from lemmacheck.results import Trace

_TRACED = np.unique(np.geomspace(1, 1e12, 145).round())  # twelve steps to a decade


@dataclass(frozen=True)
class Sides:
    """Both sides of a link. `step` counts through all the runs of a solve."""

    step: int
    left: float
    right: float


@dataclass(frozen=True)
class LinkOutcome:
    compared: int  # steps at which the hypotheses held and both sides had a value
    ties: int  # those of them at which the sides were within rounding of each other
    unsettled: int  # steps at which a side or a hypothesis had no finite value
    failure: Sides | None  # the first beyond rounding
    tightest: Sides | None
    tightness: float | None
    trace: Trace


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    links: tuple[LinkOutcome, ...]
    known_fault: str | None  # the id of a claim on record as faulty: this one, or one on which its proof rests

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def failure(self) -> Sides | None:
        return min((link.failure for link in self.links if link.failure), key=lambda sides: sides.step, default=None)

    @property
    def unexpected(self) -> bool:
        """It failed although it should hold: a fault in the solver, in a bound that was given, or in the claim."""
        return self.failure is not None and self.known_fault is None

    @property
    def tightness(self) -> float | None:
        return max((link.tightness for link in self.links if link.tightness is not None), default=None)


class Tally:
    """The counts and the notable steps of one link."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.link = comparison, comparison.link
        self.compared = self.ties = self.unsettled = 0
        self.failure: Sides | None = None
        self.tightest: tuple[float, Sides] | None = None
        self.newest: Sides | None = None
        self.traced: list[Sides] = []

    def add(self, series: Sequence[Blurred], horizons: Any, numbers: Any, traced: Any) -> None:
        """`horizons` counts the steps within their run, and `numbers` within the solve."""
        left, right = series[self.comparison.left], series[self.comparison.right]
        allowed, known = horizons >= self.comparison.start, np.True_
        for condition in (series[place] for place in self.comparison.conditions):
            missing = ~np.isfinite(condition.error)
            allowed &= missing | condition.stands(">")[0]
            known = known & ~missing
        sign = -1 if self.link.relation in (">", ">=") else 1
        slack, doubt = (right.value - left.value).astype(float) * sign, left.error + right.error
        compared = allowed & known & np.isfinite(slack + doubt)
        tied = compared & (abs(slack) <= doubt)
        failed = compared & ~tied & ((slack < 0) | (self.link.relation == "="))
        self.compared += int(np.count_nonzero(compared))
        self.ties += int(np.count_nonzero(tied))
        self.unsettled += int(np.count_nonzero(allowed & ~compared))
        if compared.any():
            sides = np.broadcast_arrays(numbers, left.value.astype(float), right.value.astype(float))
            self._note(sides, compared, failed, traced)
            if self.link.is_inequality:
                self._tighten(sides, sign, compared & (sides[1:][::sign][1] > 1000 * doubt), failed)

    def _note(self, sides: Sequence[Any], compared: Any, failed: Any, traced: Any) -> None:
        self.newest = _at(sides, np.flatnonzero(compared)[-1])
        self.traced += [_at(sides, k) for k in traced if compared[k]]
        if self.failure is None and failed.any():
            self.failure = _at(sides, failed.argmax())

    def _tighten(self, sides: Sequence[Any], sign: int, clear: Any, failed: Any) -> None:
        """A ratio counts only where its denominator is `clear` of rounding, and passes 1 only at a failure."""
        smaller, larger = sides[1:][::sign]
        ratios = np.where(clear, np.minimum(smaller / larger, np.where(failed, np.inf, 1)), -np.inf)
        k = int(ratios.argmax())
        if clear[k] and (self.tightest is None or ratios[k] > self.tightest[0]):
            self.tightest = float(ratios[k]), _at(sides, k)

    def outcome(self) -> LinkOutcome:
        ratio, tightest = self.tightest or (None, None)
        notable = {sides.step: sides for sides in [*self.traced, self.failure, tightest, self.newest] if sides}
        points = [notable[step] for step in sorted(notable)]
        at, left, right = (tuple(getattr(point, name) for point in points) for name in ("step", "left", "right"))
        trace = Trace("step", at, left, right, self.failure.step if self.failure else None)
        return LinkOutcome(self.compared, self.ties, self.unsettled, self.failure, tightest, ratio, trace)


def traced_among(numbers: Any) -> Any:
    """The places of those step numbers that go into the plots."""
    return np.flatnonzero(np.isin(numbers, _TRACED))


def _at(sides: Sequence[Any], k: int) -> Sides:
    return Sides(int(sides[0][k]), float(sides[1][k]), float(sides[2][k]))
