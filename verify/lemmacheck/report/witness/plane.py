"""Plane geometry for pictures: convex polygons, and level curves."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from math import cos, isfinite, sin, tau

from lemmacheck.language.objects import Ball, Halfspace, Set
from lemmacheck.report.witness.scene import Point, floats

_SIDES = 96  # of a disc


def outline(K: Set) -> list[Point]:
    """The corners of a bounded set, in order. A half-plane has none."""
    if isinstance(K, Halfspace):
        return []
    if isinstance(K, Ball):
        (x, y), (radius,) = floats(K.centre), floats(K.radius)
        return [(x + radius * cos(tau * k / _SIDES), y + radius * sin(tau * k / _SIDES)) for k in range(_SIDES)]
    points = sorted(set(map(floats, K.hull)))
    return _lower_chain(points)[:-1] + _lower_chain(points[::-1])[:-1] or points


def visible(K: Set, low: Point, high: Point) -> list[Point]:
    """The part of it in the window with these corners."""
    if isinstance(K, Halfspace):
        window = [low, (high[0], low[1]), high, (low[0], high[1])]
        return _clipped(window, floats(K.normal), *floats(K.offset))
    polygon = outline(K)
    for normal, offset in (((1, 0), high[0]), ((0, 1), high[1]), ((-1, 0), -low[0]), ((0, -1), -low[1])):
        polygon = _clipped(polygon, normal, offset)
    return polygon


def level_curve(
    xs: Sequence[float], ys: Sequence[float], heights: Sequence[Sequence[float]], level: float
) -> Iterator[tuple[Point, Point]]:
    """By marching squares, as segments. `heights[i][j]` belongs to `xs[i]` and `ys[j]`."""
    for i, j in product(range(len(xs) - 1), range(len(ys) - 1)):
        corners = [((xs[a], ys[b]), heights[a][b] - level) for a, b in ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1))]
        if all(isfinite(excess) for _, excess in corners):
            edges = pairwise([*corners, corners[0]])
            crossings = [_crossing(p, q, a, b) for (p, a), (q, b) in edges if (a > 0) != (b > 0)]
            yield from zip(crossings[::2], crossings[1::2], strict=True)


def _lower_chain(points: Sequence[Point]) -> list[Point]:
    chain: list[Point] = []
    for point in points:
        while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 0:
            chain.pop()
        chain.append(point)
    return chain


def _turn(a: Point, b: Point, c: Point) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _clipped(polygon: Sequence[Point], normal: Point, offset: float) -> list[Point]:
    """Where dot(normal, u) <= offset."""
    corners = [(p, normal[0] * p[0] + normal[1] * p[1] - offset) for p in polygon]
    kept: list[Point] = []
    for (p, a), (q, b) in pairwise(corners + corners[:1]):
        kept += [p] * (a <= 0)
        if (a > 0) != (b > 0):
            kept.append(_crossing(p, q, a, b))
    return kept


def _crossing(p: Point, q: Point, a: float, b: float) -> Point:
    """The zero of the affine function that is `a` at `p` and `b` at `q`."""
    return tuple(x + (y - x) * a / (a - b) for x, y in zip(p, q, strict=True))
