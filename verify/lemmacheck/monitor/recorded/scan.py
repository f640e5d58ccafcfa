"""What each prefix or row of recorded data shows about each link, given what it shows about the hypotheses."""

from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lemmacheck.language.algebra import linear
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Name
from lemmacheck.monitor.recorded.binding import Binding
from lemmacheck.monitor.recorded.grades import PRINTED, Grade, Graded, Grader, Instances, Progress
from lemmacheck.trusted.judge.evaluation import MAX_TERMS
from lemmacheck.trusted.judge.reals import NoValue


class Outcome(StrEnum):
    """What one instance shows about one link."""

    VIOLATED = "violated"  # whatever the rounding was
    UNDEFINED = "undefined"
    WITHIN_ROUNDING = "within-rounding"
    OUTSIDE = "hypotheses-broken"
    UNSETTLED = "unsettled"
    SATISFIED = "satisfied"


_DOUBTS = [Grade.TIED, Grade.CLOSE, Grade.UNKNOWN]
# The grades of hypotheses, from the one that says least against an instance. A false one wins over any doubt.
_OBSTACLES = np.array([Grade.TRUE, Grade.VOID, Grade.BLURRED_VOID, *_DOUBTS, Grade.SKIPPED, Grade.BLURRED, Grade.FALSE])
_RANKS = _OBSTACLES.argsort()
_GRADES = {
    Outcome.VIOLATED: [Grade.FALSE],
    Outcome.UNDEFINED: [Grade.VOID],
    Outcome.WITHIN_ROUNDING: [Grade.BLURRED, Grade.BLURRED_VOID],
    Outcome.OUTSIDE: [],
    Outcome.UNSETTLED: _DOUBTS,
    Outcome.SATISFIED: [Grade.TRUE],
}
_EXCLUDING = {Outcome.OUTSIDE: [Grade.FALSE, Grade.VOID], Outcome.UNSETTLED: _DOUBTS}


class Points(NamedTuple):
    """Both sides at some steps, and the tightness there; NaN where there is no value."""

    at: Any
    left: Any
    right: Any
    ratio: Any

    def part(self, chosen: Any) -> "Points":
        return Points(*(array[chosen] for array in self))


@dataclass(frozen=True)
class Track:
    """One link along the data."""

    steps: dict[Outcome, Any]  # those with each outcome
    points: Points  # at the steps that the hypotheses allow
    instances: Points | None  # of its `forall`, in the longest of them
    speakers: Any  # for each point, the index of the instance that speaks for it, if that is known
    close: int  # steps that the judge was not asked about
    has_ties: bool  # irrational sides were taken to be equal


class Scan:
    def __init__(self, binding: Binding, progress: Progress) -> None:
        self.binding, self.steps = binding, np.arange(binding.steps.start, binding.steps.stop)
        with PRINTED.arithmetic.working(), np.errstate(all="ignore"):
            self.grader = Grader(binding)
            hypotheses, links = self.grader.statement.hypotheses, self.grader.statement.links
            shares = iter(parts(progress, len(hypotheses) + len(links)))
            ranks = np.zeros(len(self.steps), int)
            self.breach: tuple[Link, dict[str, int]] | None = None  # a hypothesis that the whole breaks, and where
            for hypothesis in hypotheses:
                undecided = ~np.isin(_OBSTACLES[ranks], (Grade.FALSE, Grade.SKIPPED))
                ranks = np.maximum(ranks, self._obstacle(hypothesis, undecided, next(shares)))
            self.obstacles = _OBSTACLES[ranks]
            is_blurred = np.isin(self.obstacles, _GRADES[Outcome.WITHIN_ROUNDING])
            self.blurred = self.steps[is_blurred]  # their hypotheses hold only to within rounding
            self.allowed = is_blurred | (self.obstacles == Grade.TRUE)
            self.tracks = [self._track(link, next(shares)) for link in links]

    def _obstacle(self, link: Link, wanted: Any, progress: Progress) -> Any:
        found, newest = self._graded(link, wanted, False, progress)
        ranks = _RANKS[found.grades] if newest is None else _so_far(_RANKS[found.grades], 0)[newest]
        if self.breach is None and _OBSTACLES[ranks[-1]] == Grade.FALSE:
            first = int((found.grades == Grade.FALSE).argmax())
            each = None if newest is None else self._forall(link, self.binding.steps[-1])
            self.breach = link, {each.clock: each.span[first]} if each else {}
        return ranks

    def _track(self, link: Link, progress: Progress) -> Track:
        found, newest = self._graded(link, self.allowed, True, progress)
        grades, instances, speakers = found.grades, None, None
        grades[np.isin(grades, (Grade.BLURRED, Grade.FALSE)) & link.asymptotic] = Grade.TRUE
        is_equal = (grades == Grade.TIED) & (link.relation in ("<=", "=", ">="))
        grades[is_equal] = Grade.TRUE
        if newest is None:
            points = _points(link, self.steps, found)
        else:
            span = self._forall(link, self.binding.steps[-1]).span
            instances = _points(link, np.arange(span.start, span.stop), found)
            speaking = _speakers(grades, instances, link)[newest]
            points = Points(*(np.append(array, np.nan)[speaking] for array in instances))
            grades, points, speakers = _so_far(grades, Grade.TRUE)[newest], points._replace(at=self.steps), points.at
            instances = instances.part(slice(newest[self.allowed].max(initial=0)))
        read = self.allowed & (grades != Grade.SKIPPED)
        is_too_dear = self.binding.width > 1 and grades[-1] == Grade.UNKNOWN
        if link.ranges and newest is None and read.any() and not self.binding.is_rowwise and not is_too_dear:
            instances = self._along_forall(link, int(self.steps[read][-1]))
        steps = {
            outcome: self.steps[(read & np.isin(grades, kinds)) | np.isin(self.obstacles, _EXCLUDING.get(outcome, []))]
            for outcome, kinds in _GRADES.items()
        }
        close = int(np.count_nonzero(read & (grades == Grade.CLOSE)))
        return Track(
            steps, points.part(read), instances, None if speakers is None else speakers[read], close, is_equal.any()
        )

    def _graded(self, link: Link, wanted: Any, is_link: bool, progress: Progress) -> tuple[Graded, Any]:
        """At each step; or at each instance of a `forall` that prefixes share, with how many of them each one has."""
        binding = self.binding
        if self._is_shared(link):
            with suppress(NoValue):
                instances = self._forall(link, binding.steps[-1])
                count = len(instances.span)
                grows = binding.index in link.ranges[0].hi.free
                newest = np.maximum(0, count - grows * (self.steps[-1] - self.steps))
                needed = np.arange(count) < newest[wanted].max(initial=0)
                return self.grader.graded(instances, needed, is_link, progress), newest
        return self.grader.graded(Instances(link, binding.index, binding.steps, {}), wanted, is_link, progress), None

    def _is_shared(self, link: Link) -> bool:
        if not link.ranges or self.binding.is_rowwise:
            return False
        over, index = link.ranges[0], self.binding.index
        moving = {term: slope for term, slope in linear(over.hi)[0].items() if index in term.free}
        others = over.lo.free | replace(link, ranges=link.ranges[1:]).free
        return len(self.steps) == 1 or (index not in others and moving in ({}, {Name(index): 1}))

    def _forall(self, link: Link, step: int) -> Instances:
        over, index = link.ranges[0], self.binding.index
        span = self.grader.reader(PRINTED, step).evaluation.span(over.lo, over.hi)
        if max(-span.start, span.start, -span.stop, span.stop) > MAX_TERMS + len(self.binding.rows):
            raise NoValue
        return Instances(replace(link, ranges=link.ranges[1:]), over.index, span, {index: step})

    def _along_forall(self, link: Link, step: int) -> Points | None:
        with suppress(NoValue):
            instances = self._forall(link, step)
            at = np.arange(instances.span.start, instances.span.stop)
            return _points(link, at, self.grader.graded(instances, at < at[:1] + 5000, True, lambda share: None))
        return None


def parts(progress: Progress, count: int) -> list[Progress]:
    """The progress of each of so many equal parts of a job."""
    return [partial(lambda part, share: progress((part + share) / count), part) for part in range(count)]


def _points(link: Link, at: Any, found: Graded) -> Points:
    left, right = (np.where(np.isfinite(side), side, np.nan) for side in (found.left, found.right))
    smaller, larger = (right, left) if link.relation in (">", ">=") else (left, right)
    return Points(at, left, right, np.where(link.is_inequality & (larger > 0), smaller / larger, np.nan))


def _so_far(values: Any, of_none: Any) -> Any:
    """The highest of the first k, for each k from 0."""
    return np.maximum.accumulate(np.append(of_none, values))


def _speakers(grades: Any, points: Points, link: Link) -> Any:
    """Among the first k: the first that fails, beyond rounding if any does, or else the tightest; -1 among none."""
    excess = (points.left - points.right) * (-1 if link.relation in (">", ">=") else 1)
    keys = np.empty(len(grades), complex)  # these are ordered by their real parts, and then by the imaginary
    is_true = grades <= Grade.CLOSE
    keys.real = np.where(is_true, np.nan_to_num(points.ratio, nan=-np.inf), np.inf)
    keys.imag = np.where(is_true, np.nan_to_num(excess, nan=-np.inf), np.minimum(grades, Grade.UNKNOWN))
    is_record = keys > _so_far(keys, complex(-np.inf, -np.inf))[:-1]
    return _so_far(np.where(is_record, np.arange(len(keys)), -1), -1)
