"""The numbers behind the plots of tightness."""

from collections import defaultdict
from dataclasses import replace
from math import isfinite, nan
from statistics import median

import numpy as np

from lemmacheck.evaluate.scores import reads_prefixes
from lemmacheck.language.statement import Link, Statement
from lemmacheck.results import Profile, Trace
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.meter import timely
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.reading import Example, Finding
from lemmacheck.trusted.judge.reals import NoValue

_POINTS = 40
_BITS = 576


def trace(statement: Statement, link: Link, example: Example) -> Trace | None:
    reals = Exact(max(_BITS, example.reading.bits))  # at its own precision, the judge's run is still in the cache
    with reals.arithmetic.working():
        examination = Examination(statement, example.input, reals)
        evaluation, index = examination.evaluation, link.ranges[0].index if link.ranges else statement.horizon
        if index is None or not example.reading.admitted:
            return None
        try:
            over = link.ranges[:1]
            span = evaluation.span(over[0].lo, over[0].hi) if over else range(1, evaluation.integers[index] + 1)
        except NoValue:
            return None
        lo, hi = span.start, span.stop - 1
        if not -(2**53) < lo < hi < 2**53 or not (over or hi <= 300 or reads_prefixes(statement)):
            return None
        evaluation.faults()  # the definitions are computed at full length
        at = sorted({*_spread(lo, hi), *(value for _, value in example.reading.at[:1])})
        points = []
        for evaluation.integers[index] in timely(at):
            allowed = over or hi > 300 or examination.obstacle() is None
            points.append(examination.sides(replace(link, ranges=link.ranges[1:])) if allowed else (None, None, None))
    findings, left, right = zip(*points, strict=True)
    first = next((k for k, finding in zip(at, findings, strict=True) if finding is Finding.VIOLATED), None)
    return Trace(index, tuple(at), _plottable(left), _plottable(right), first)


def profile(hunt: Hunt, link: int) -> Profile | None:
    index = hunt.statement.horizon
    typical, worst = defaultdict[int, list[float]](list), defaultdict[int, list[float]](list)
    for cell in hunt.cells.values():
        if index in cell.genome.sizes and link in cell.typical_ratio and isfinite(cell.worst_ratio.get(link, nan)):
            size = cell.genome.sizes[index or ""]
            typical[size].append(cell.typical_ratio[link])
            worst[size].append(max(cell.worst_ratio[link], cell.typical_ratio[link]))
    at = sorted(size for size in typical if size > 0)
    if index is None or len(at) < 2:
        return None
    at = at[:: 1 + len(at) // _POINTS]
    return Profile(index, tuple(at), tuple(median(typical[n]) for n in at), tuple(max(worst[n]) for n in at))


def _spread(lo: int, hi: int) -> list[int]:
    count = hi - lo + 1
    steps = np.arange(1, count + 1) if count <= _POINTS else np.geomspace(1, count, _POINTS)
    return [lo - 1 + round(step) for step in steps.tolist()]


def _plottable(values: tuple[float | None, ...]) -> tuple[float, ...]:
    return tuple(value if value is not None and isfinite(value) else nan for value in values)
