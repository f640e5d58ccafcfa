"""Pictures of an input in dimension 1 or 2: one for each function or operator, with the sets, points and iterates."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, product
from math import dist, hypot, inf, isfinite, nan

from lemmacheck.language.objects import Halfspace, Set
from lemmacheck.language.statement import PATH, Statement
from lemmacheck.language.tree import Element, Kind, Number
from lemmacheck.report.plots import BOTTOM, LEFT, RIGHT, TOP, Axis, Plot
from lemmacheck.report.scales import index_scale, is_drawable, span_scale
from lemmacheck.report.witness import plane
from lemmacheck.report.witness.account import has_account
from lemmacheck.report.witness.canvas import Canvas
from lemmacheck.report.witness.objects import argument
from lemmacheck.report.witness.scene import Map, Point, Scene, Spot, floats, scene
from lemmacheck.report.witness.values import values_at
from lemmacheck.trusted.judge.deadline import is_late
from lemmacheck.trusted.judge.reading import Example
from lemmacheck.trusted.judge.shapes.sets import as_interval, points
from lemmacheck.typeset.text import text

_STEPS = 60_000
_SAMPLES, _GRID, _ARROWS, _LEVELS = 144, (38, 20), (13, 7), 8
_ASPECT = (RIGHT - LEFT) / (BOTTOM - TOP)
_FAR = 8  # a set that is this many times wider than all the points is shown only in part


def pictures(statement: Statement, example: Example) -> list[Plot]:
    """Those that cannot be made, in floats and within the work allowed, are left out."""
    if not (has_account(statement, example) and statement.has_vectors) or example.input["dim"] > 2:
        return []
    found = []
    with values_at(statement, example, _STEPS) as values:
        shown, u = scene(values, dict(example.reading.at).get(PATH)), argument(statement).name
        for f in [*shown.maps, *[None] * (not shown.maps)]:
            with suppress(ArithmeticError, ValueError):
                plot = _in_the_plane(shown, f, u) if values.dim == 2 else _graph(shown, f, u) if f else _steps(shown)
                found += [plot] if plot and plot.shapes and not is_late() else []
    return found


def _graph(shown: Scene, f: Map, u: str) -> Plot | None:
    intervals = [(name, _interval(K)) for name, K in shown.sets]
    lo, hi = _window([x for (x,) in shown.places], [0, *(end for _, ends in intervals for end in ends)])

    def lifted(spot: Spot) -> Point:
        return *spot.at, *f.at(spot.exact)

    curve = [] if f.rows else [(x, *f.near((x,))) for x in _spaced(lo, hi, _SAMPLES)]
    if not (heights := [y for _, y in (*curve, *f.heights) if is_drawable(y)]):
        return None
    name, (low, high) = text(f.name), _window(heights, margin=0.12)
    title = f"The graph of {name}" if curve else f"The table of {name}"
    canvas = Canvas(Plot(title, Axis(u, span_scale(lo, hi)), Axis(f"{name}({u})", span_scale(low, high)), ()))
    for K, (start, end) in intervals:
        if (start := max(start, lo)) <= (end := min(end, hi)):
            canvas.region([(start, low), (end, low), (end, high), (start, high)], text(K))
    canvas.lines("graph s0", _unbroken(curve, (high - low) / 30), name)
    if f.name.kind is Kind.FUNCTION:
        canvas.lines("graph s0", _tangents(f, (hi - lo) / 14, (high - low) / 12), "slopes")
    canvas.dots("s0", f.heights, "rows of the table")
    _mark(canvas, shown, lifted)
    return canvas.finished()


def _tangents(f: Map, across: float, up: float) -> Iterator[list[Point]]:
    """At each row of its table, reaching at most so far."""
    for (x, y), (_, (slope,)) in zip(f.heights, f.rows, strict=True):
        reach = across if abs(slope) * across <= up else up / abs(slope)
        yield [(x - reach, y - slope * reach), (x + reach, y + slope * reach)]


def _steps(shown: Scene) -> Plot | None:
    """Without a function there is no graph, so the iterates are drawn against their index."""
    if not shown.trails:
        return None

    def placed(spot: Spot) -> Point:
        index = spot.name.indices[-1] if isinstance(spot.name, Element) else None
        return float(index.value) if isinstance(index, Number) else nan, *spot.at

    xs, ys = zip(*(placed(spot) for trail in shown.trails for spot in trail.spots), strict=True)
    across = Axis("index", index_scale(map(int, xs), prefer_log=False))
    canvas = Canvas(Plot("The iterates", across, Axis("value", span_scale(*_window(ys, margin=0.12))), ()))
    _mark(canvas, replace(shown, points=[]), placed)
    return canvas.finished()


def _in_the_plane(shown: Scene, f: Map | None, u: str) -> Plot | None:
    origin = (0.0, 0.0)
    places = [*shown.places, *(end for spot in shown.directions for end in (origin, spot.at))]
    corners = [corner for _, K in shown.sets for corner in plane.outline(K)]
    if not (places or f or shown.sets):
        return None
    low, high = _frame(places, corners)
    axes = [Axis(f"{u}{'₁₂'[k]}", span_scale(low[k], high[k])) for k in range(2)]
    canvas = Canvas(Plot(_title(f), axes[0], axes[1], ()))
    for name, K in shown.sets:
        canvas.region(plane.visible(K, low, high), text(name))
    if f and f.rows:
        label = f"{'the gradients' if f.name.kind is Kind.FUNCTION else 'the values'} of {text(f.name)}, scaled"
        canvas.arrows("s0", _scaled(f.rows, (high[1] - low[1]) / 7), label)
        canvas.dots("s0", [point for point, _ in f.rows])
    elif f and f.name.kind is Kind.FUNCTION:
        canvas.lines("levels s0", _levels(f, low, high), f"level curves of {text(f.name)}")
    elif f:
        centres = product(*(_spaced(low[k], high[k], 2 * _ARROWS[k])[1::2] for k in range(2)))
        field = _scaled([(point, f.near(point)) for point in centres], (high[1] - low[1]) / _ARROWS[1] * 0.8)
        canvas.arrows("field s0", field, f"{text(f.name)}, scaled")
    canvas.arrows("", ((origin, spot.at) for spot in shown.directions))
    _mark(canvas, shown, lambda spot: spot.at)
    for spot in shown.directions:
        canvas.name(spot.at, spot.name)
    return canvas.finished()


def _title(f: Map | None) -> str:
    if f is None:
        return "The input in the plane"
    return f"The {'table' if f.rows else 'level curves' if f.name.kind is Kind.FUNCTION else 'field'} of {text(f.name)}"


def _mark(canvas: Canvas, shown: Scene, place: Callable[[Spot], Point]) -> None:
    """The iterates, each path with its ends named, and then the named points."""
    for k, trail in enumerate(shown.trails, 1):
        path = list(map(place, trail.spots))
        canvas.lines(f"trail s{k}", [path], trail.label)
        canvas.dots(f"s{k}", path)
        for end in (0, -1):
            canvas.name(path[end], trail.spots[end].name)
    canvas.dots("", list(map(place, shown.points)))
    for spot in shown.points:
        canvas.name(place(spot), spot.name)


def _interval(K: Set) -> tuple[float, float]:
    if not isinstance(K, Halfspace):
        ends = [x for (x,) in map(floats, points(as_interval(K)))]
        return min(ends), max(ends)
    (normal,), (offset,) = floats(K.normal), floats(K.offset)
    return offset / normal if normal < 0 else -inf, offset / normal if normal > 0 else inf


def _window(needed: Sequence[float], wanted: Sequence[float] = (), margin: float = 0.2) -> tuple[float, float]:
    """Round all that is needed, and what is wanted unless it lies far off."""
    wanted = list(filter(is_drawable, wanted))
    needed = list(filter(is_drawable, needed)) or wanted or [0.0]
    lo, hi = min(needed), max(needed)
    size = max(abs(lo), abs(hi))
    is_one_point = hi - lo <= size * 1e-4  # the ticks could not tell its ends apart
    reach = _FAR * ((size or 1) if is_one_point else hi - lo)
    near = [x for x in wanted if lo - reach < x < hi + reach]
    lo, hi = min([lo, *near]), max([hi, *near])
    pad = (size or 1) if hi - lo <= size * 1e-4 else (hi - lo) * margin
    return lo - pad, hi + pad


def _frame(needed: Sequence[Point], wanted: Sequence[Point]) -> tuple[Point, Point]:
    """The corners of a window in which both axes have one scale, so that angles are true."""
    everything = [p for p in (*needed, *wanted) if all(map(is_drawable, p))]
    points = [p for p in needed if all(map(is_drawable, p))] or everything or [(0.0, 0.0)]
    size = max(hypot(*p) for p in points) or 1
    spread = max(dist(p, points[0]) for p in points)
    points += [p for p in everything if dist(p, points[0]) < _FAR * (spread or size)]
    (left, right), (bottom, top) = ((min(xs), max(xs)) for xs in zip(*points, strict=True))
    height = max(top - bottom, (right - left) / _ASPECT)
    half = 0.68 * height if height > size * 1e-4 else size
    x, y = (left + right) / 2, (bottom + top) / 2
    return (x - half * _ASPECT, y - half), (x + half * _ASPECT, y + half)


def _spaced(lo: float, hi: float, steps: int) -> list[float]:
    return [lo + (hi - lo) * k / steps for k in range(steps + 1)]


def _unbroken(curve: Sequence[Point], least: float) -> Iterator[Sequence[Point]]:
    """The graph breaks where it jumps: where one rise is large, and dwarfs the two beside it."""
    rises = [0.0, *(abs(b[1] - a[1]) for a, b in pairwise(curve)), 0.0]
    cuts = [k for k in range(1, len(curve)) if not rises[k] <= max(least, 4 * rises[k - 1], 4 * rises[k + 1])]
    return (curve[start:end] for start, end in pairwise([0, *cuts, len(curve)]))


def _levels(f: Map, low: Point, high: Point) -> Iterator[tuple[Point, Point]]:
    """The levels crowd where the function is low, since that is where the iterates go."""
    xs, ys = (_spaced(low[k], high[k], _GRID[k]) for k in range(2))
    heights = [[f.near((x, y))[0] for y in ys] for x in xs]
    ranked = sorted(filter(isfinite, (height for column in heights for height in column)))
    flat = ranked.count(ranked[0]) if ranked else 0
    if flat > _GRID[0]:  # at the edge of a plateau, a level curve would follow the grid
        ranked = ranked[flat + (len(ranked) - flat) // 4 :]
    for level in {ranked[int(len(ranked) * ((k + 0.7) / _LEVELS) ** 1.7)] for k in range(_LEVELS) if ranked}:
        yield from plane.level_curve(xs, ys, heights, level)


def _scaled(field: Sequence[tuple[Point, Point]], longest: float) -> list[tuple[Point, Point]]:
    """Each vector as an arrow from its point."""
    field = [(point, value) for point, value in field if len(value) == 2 and all(map(is_drawable, value))]
    scale = longest / (max((hypot(*value) for _, value in field), default=0) or 1)
    return [((x, y), (x + scale * dx, y + scale * dy)) for (x, y), (dx, dy) in field]
