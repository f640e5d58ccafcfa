"""A link along recorded data, cut down to what a plot can show. Each stretch is drawn at its tightest point."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf, isfinite, isnan
from statistics import median

import numpy as np

from lemmacheck.language.statement import Link
from lemmacheck.monitor.binding import Binding, Prefixes
from lemmacheck.monitor.scan import PRINTED, Point, Reader, Track, point
from lemmacheck.results import Profile, Trace
from lemmacheck.trusted.judge.reals import NoValue

_STRETCHES = 120


def trace(binding: Binding, link: Link, track: Track, violation: int | None) -> Trace | None:
    """Both sides at each step; or, under a `forall`, at each value of its index in the longest allowed prefix."""
    index, points = binding.index, track.points
    if link.ranges and points and isinstance(binding, Prefixes):
        with PRINTED.arithmetic.working():
            index, points = link.ranges[0].index, _along_forall(binding, link, points[-1].step)
            if violation is not None:
                reading = Reader(binding.statement, binding.input(violation), PRINTED, violation).read(link)
                violation = dict(reading.at).get(index)
    if len(points) < 2:
        return None
    drawn = {max(stretch, key=_tightness) for stretch in _stretches(points)}
    drawn.update(p for p in points if p.step in (violation, points[0].step, points[-1].step))
    at, left, right, _ = zip(*sorted(drawn), strict=True)
    return Trace(index, at, left, right, violation)


def profile(index: str, points: Sequence[Point]) -> Profile | None:
    stretches = list(_stretches([p for p in points if isfinite(p.ratio) and p.step > 0]))
    if len(stretches) < 2:
        return None
    at, _, _, worst = zip(*(max(stretch, key=_tightness) for stretch in stretches), strict=True)
    return Profile(index, at, tuple(median(p.ratio for p in stretch) for stretch in stretches), worst)


def _along_forall(binding: Prefixes, link: Link, step: int) -> list[Point]:
    reader = Reader(binding.statement, binding.input(step), PRINTED, binding.last_row)
    over, inner = link.ranges[0], replace(link, ranges=link.ranges[1:])
    evaluation, points = reader.evaluation, []
    evaluation.faults()
    try:
        span = range(evaluation.integer(over.lo)(), evaluation.integer(over.hi)() + 1)
    except NoValue:
        return []
    for at in span[: evaluation.limit]:
        evaluation.integers[over.index] = at
        points.append(point(link, at, *reader.sides(inner)[1:]))
    return points


def _stretches(points: Sequence[Point]) -> Iterator[Sequence[Point]]:
    """They lengthen along the data, since a run changes most at its start."""
    count = len(points)
    ends = np.geomspace(1, count, _STRETCHES).round().astype(int).tolist() if count > _STRETCHES else range(count + 1)
    return (points[start:end] for start, end in pairwise(sorted({0, *ends})))


def _tightness(point: Point) -> float:
    return -inf if isnan(point.ratio) else point.ratio
