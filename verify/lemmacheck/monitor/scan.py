"""One pass over the instances of a claim in recorded data. Each is read as printed and, if it fails, as meant."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache, partial
from math import isfinite, nan
from typing import NamedTuple, Self

from lemmacheck.language.statement import Input, Link, Statement
from lemmacheck.monitor.binding import Binding, Prefixes
from lemmacheck.monitor.blurred import Blurred
from lemmacheck.trusted.judge.evaluation import MAX_TERMS, Evaluation
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.judge import FIRST_BITS
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.trusted.judge.reals import Unsettled

PRINTED, MEANT = Exact(FIRST_BITS), Blurred(FIRST_BITS)

# The terms that all prefixes together may cost. Most claims add a few with each row; some start afresh at each.
_FREE_TERMS = 200_000
_TERMS_PER_ROW = 50


class Outcome(StrEnum):
    """What one instance shows about one link."""

    VIOLATED = "violated"  # whatever the rounding was
    UNDEFINED = "undefined"
    WITHIN_ROUNDING = "within-rounding"
    OUTSIDE = "hypotheses-broken"
    UNSETTLED = "unsettled"
    SATISFIED = "satisfied"


class Point(NamedTuple):
    """Both sides at one step, and the tightness there; NaN where there is no value."""

    step: int
    left: float
    right: float
    ratio: float


@dataclass
class Track:
    """One link along the data."""

    steps: defaultdict[Outcome, list[int]] = field(default_factory=lambda: defaultdict(list))
    points: list[Point] = field(default_factory=list)


@dataclass
class Scan:
    tracks: list[Track]
    checked: int = 0
    blurred: set[int] = field(default_factory=set)  # steps whose hypotheses hold only to within rounding


class _Counted(Evaluation):
    """A long log needs more terms than the judge allows one input, so here the limit moves on with each prefix."""

    spent, limit = 0, MAX_TERMS

    def _spend(self, terms: int) -> None:
        if self.spent + terms > self.limit:
            raise Unsettled(f"more than {MAX_TERMS:,} terms")
        self.spent += terms


class Reader(Examination):
    """Use it inside `PRINTED.arithmetic.working()`."""

    evaluation: _Counted

    def __init__(self, statement: Statement, input: Input, reals: Exact, rows: int = 1) -> None:
        super().__init__(statement, input, reals)
        self.evaluation = _Counted(statement, input, reals)
        self.evaluation.limit = self._allowance = MAX_TERMS + _TERMS_PER_ROW * rows

    def moved(self, index: str, to: int) -> Self:
        self.evaluation.integers[index] = to
        self.evaluation.limit = self.evaluation.spent + self._allowance
        return self


Meant = Callable[[], Reader]
"""The same instance with its numbers widened. It is wanted only where something fails."""


def scan(binding: Binding) -> Scan:
    found = Scan([Track() for _ in binding.statement.links])
    with PRINTED.arithmetic.working():
        for step, printed, meant in _instances(binding):
            found.checked += 1
            obstacle = _obstacle(printed, meant)
            if obstacle is Outcome.WITHIN_ROUNDING:
                found.blurred.add(step)
            for link, track in zip(binding.statement.links, found.tracks, strict=True):
                if obstacle in (Outcome.OUTSIDE, Outcome.UNSETTLED):
                    track.steps[obstacle].append(step)
                    continue
                finding, left, right = printed.sides(link)
                track.steps[_outcome(link, finding, left is not None and right is not None, meant)].append(step)
                track.points.append(point(link, step, left, right))
    return found


def point(link: Link, step: int, left: float | None, right: float | None) -> Point:
    left, right = (side if side is not None and isfinite(side) else nan for side in (left, right))
    smaller, larger = (right, left) if link.relation in (">", ">=") else (left, right)
    return Point(step, left, right, smaller / larger if link.is_inequality and larger > 0 else nan)


def _instances(binding: Binding) -> Iterator[tuple[int, Reader, Meant]]:
    """Prefixes share their partial sums. Where they cannot, some are passed over, so that the time stays linear."""
    statement, steps = binding.statement, binding.steps
    if not isinstance(binding, Prefixes):
        for step in steps:
            input = binding.input(step)
            yield step, Reader(statement, input, PRINTED), cache(partial(Reader, statement, input, MEANT))
        return

    @cache
    def whole(reals: Exact) -> Reader:
        reader = Reader(statement, binding.whole, reals, binding.last_row)
        reader.evaluation.faults()  # the definitions are computed at full length
        return reader

    def at(step: int, reals: Exact) -> Reader:
        return whole(reals).moved(binding.index, step)

    work = whole(PRINTED).evaluation
    free, per_row = work.spent + _FREE_TERMS, _TERMS_PER_ROW + len(statement.ranges)
    for count, step in enumerate(steps):
        if step == steps[-1] or work.spent <= free + per_row * count:
            yield step, at(step, PRINTED), partial(at, step, MEANT)


def _obstacle(printed: Reader, meant: Meant) -> Outcome | None:
    if (obstacle := printed.obstacle()) is None:
        return None
    if obstacle.finding is Finding.UNSETTLED:
        return Outcome.UNSETTLED
    widened = meant().obstacle()
    return Outcome.OUTSIDE if widened and widened.finding is not Finding.UNSETTLED else Outcome.WITHIN_ROUNDING


def _outcome(link: Link, finding: Finding, has_sides: bool, meant: Meant) -> Outcome:
    if finding is Finding.SATISFIED or (finding is Finding.VIOLATED and link.asymptotic):
        return Outcome.SATISFIED
    if finding is Finding.UNSETTLED:  # with both sides known to the last digit, that is a tie
        return Outcome.SATISFIED if has_sides and link.relation in ("<=", "=", ">=") else Outcome.UNSETTLED
    if meant().sides(link)[0] is not finding:
        return Outcome.WITHIN_ROUNDING
    return Outcome.VIOLATED if finding is Finding.VIOLATED else Outcome.UNDEFINED
