"""A line plot, as coordinates for a small SVG that the page's style sheet colours.

A paper has close to a thousand plots, so each must cost about a kilobyte and a millisecond.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from math import floor, log10, nan

from lemmacheck.files.studies import Chart, Series
from lemmacheck.report.scales import Scale, figure, is_drawable, log_scale, scientific

LEFT, RIGHT, TOP, BOTTOM = 118, 690, 30, 330  # of the axes, in a picture of 720 by 410
_FEW = 12  # up to this many points, each is marked


@dataclass(frozen=True)
class Curve:
    label: str
    line: str  # SVG path data
    is_marked: bool
    errors: str
    is_guide: bool


@dataclass(frozen=True)
class Shape:
    """Anything but a series: a region, level curves, arrows or dots."""

    style: str  # its classes in the style sheet
    path: str
    label: str = ""  # in the legend


@dataclass(frozen=True)
class Tag:
    """The name of a point."""

    x: int
    y: int
    names: tuple[tuple[str, str], ...]  # each with its subscript


@dataclass(frozen=True)
class Axis:
    label: str
    scale: Scale

    @property
    def unit(self) -> float:
        """A power of ten that is taken out of the ticks of a linear axis, where they would be long."""
        size = max(map(abs, self.scale.ticks))
        return 1 if self.scale.name or size == 0 or 1e-2 <= size < 1e5 else 10.0 ** floor(log10(size))

    @property
    def remark(self) -> str:
        return self.scale.name if self.unit == 1 else f"in units of {scientific(self.unit)}"

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """If one tick of a logarithmic axis needs an exponent, all have one."""
        labels = [figure(tick / self.unit, 5) for tick in self.scale.ticks]
        if self.scale.name and any(not label.isascii() or len(label) > 5 for label in labels):
            labels = [scientific(tick) for tick in self.scale.ticks]
        return list(zip(self.scale.ticks, labels, strict=True))


@dataclass(frozen=True)
class Plot:
    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    reading: str = ""
    violation: float | None = None  # the first x at which the claim fails
    limit: float | None = None  # the y above which it fails
    shapes: tuple[Shape, ...] = ()
    tags: tuple[Tag, ...] = ()

    @property
    def curves(self) -> list[Curve]:
        return [self._curve(series) for series in self.series]

    def across(self, x: float) -> int:
        return round(LEFT + (RIGHT - LEFT) * self.x.scale.share(x))

    def up(self, y: float) -> int:
        """What leaves the axes ends at their edge."""
        scale = self.y.scale
        return round(BOTTOM + (TOP - BOTTOM) * scale.share(min(max(y, scale.lo), scale.hi)))

    def _curve(self, series: Series) -> Curve:
        """The line breaks where there is no value."""
        runs: list[list[str]] = [[]]
        errors = ""
        for x, y, error in zip_longest(series.x, series.y, series.error, fillvalue=0.0):
            if not (is_drawable(x) and is_drawable(y)):
                runs.append([])
                continue
            runs[-1].append(f"{self.across(x)} {self.up(y)}")
            if error > 0 and (low := self.up(y - error)) > (high := self.up(y + error)) + 4:
                errors += f"M{self.across(x) - 5} {low}h10m-5 0V{high}m-5 0h10"
        line = "".join(f"M{' '.join(run)}{'h0' * (len(run) == 1)}" for run in runs if run)
        is_marked = not series.guide and sum(map(len, runs)) <= _FEW
        return Curve(series.label, line, is_marked, errors, series.guide)


def chart_plot(chart: Chart) -> Plot | None:
    """Both axes are logarithmic, so only positive values are drawn."""
    series = tuple(replace(one, x=positive(one.x), y=positive(one.y)) for one in chart.series)
    points = [point for one in series for point in zip(one.x, one.y, strict=True) if all(map(is_drawable, point))]
    if not points:
        return None
    x, y = map(log_scale, zip(*points, strict=True))
    return Plot(chart.title, Axis(chart.x_label, x), Axis(chart.y_label, y), series)


def positive(values: Sequence[float]) -> tuple[float, ...]:
    return tuple(value if value > 0 and is_drawable(1 / value) else nan for value in values)
