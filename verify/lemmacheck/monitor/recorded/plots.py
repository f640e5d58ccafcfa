"""A link along recorded data, cut down to what a plot can show. Each stretch is drawn at its tightest point."""

from itertools import pairwise

import numpy as np

from lemmacheck.monitor.recorded.scan import Points
from lemmacheck.results import Profile, Trace

_STRETCHES = 120


def trace(index: str, points: Points, violation: int | None) -> Trace | None:
    if len(points.at) < 2:
        return None
    drawn = sorted({0, len(points.at) - 1, *_tightest(points), *np.flatnonzero(points.at == violation)})
    at, left, right, _ = (tuple(array.tolist()) for array in points.part(drawn))
    return Trace(index, at, left, right, violation)


def profile(index: str, points: Points) -> Profile | None:
    points = points.part(np.isfinite(points.ratio) & (points.at > 0))
    if len(points.at) < 2:
        return None
    at, _, _, worst = (tuple(array.tolist()) for array in points.part(_tightest(points)))
    return Profile(index, at, tuple(float(np.median(points.ratio[part])) for part in _stretches(points)), worst)


def _tightest(points: Points) -> list[int]:
    ratios = np.nan_to_num(points.ratio, nan=-np.inf)
    return [part.start + int(ratios[part].argmax()) for part in _stretches(points)]


def _stretches(points: Points) -> list[slice]:
    """They lengthen along the data, since a run changes most at its start."""
    count = len(points.at)
    ends = np.geomspace(1, count, _STRETCHES).round().astype(int).tolist() if count > _STRETCHES else range(count + 1)
    return [slice(*pair) for pair in pairwise(sorted({0, *ends}))]
