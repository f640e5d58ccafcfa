"""A formula through the rows of a table, or near them. The judge decides whether it does as well."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from math import floor, log10

import numpy as np

from lemmacheck.evaluate.objects.models.model import affine, combination, coordinates
from lemmacheck.language.objects import FunctionTable, OperatorTable, Point
from lemmacheck.search.inputs.simple import rounded

_ZERO, _ONE = Fraction(0), Fraction(1)
_PIECES = (24, 7, 5)  # of a maximum that the judge can take apart: on a line, in a plane, and beyond


def formula(table: FunctionTable | OperatorTable, digits: int) -> str | None:
    """It keeps the slope of the first row exactly, since a minimiser or a zero comes first."""
    is_on_a_line = len(table.points[0]) == 1
    if isinstance(table, OperatorTable):
        return _broken_line(table, digits) if is_on_a_line else _affine_map(table, digits)
    if table.L is None:
        return _maximum(table, digits)
    return _piecewise_quadratic(table, table.L, digits) if is_on_a_line else None


def _less_curvature(table: FunctionTable) -> list[tuple[Point, Fraction, Point]]:
    """The rows of f(u) - mu/2*norm(u)^2, which is convex."""
    return [
        (x, f - table.mu / 2 * sum(c * c for c in x), tuple(d - table.mu * c for c, d in zip(x, g, strict=True)))
        for x, f, g in zip(table.points, table.values, table.gradients, strict=True)
    ]


def _maximum(table: FunctionTable, digits: int) -> str | None:
    pieces: dict[Point, Fraction] = {}
    for x, f, g in _less_curvature(table):
        slope = tuple(rounded(c, digits, -1 if c > 0 else 1) for c in g) if pieces else g
        pieces.setdefault(slope, rounded(f - sum(c * d for c, d in zip(x, slope, strict=True)), digits))
    if len(pieces) > _PIECES[min(len(table.points[0]), len(_PIECES)) - 1]:
        return None
    texts = [combination(affine(*piece)) for piece in pieces.items()]
    return combination([(table.mu / 2, "norm(u)^2"), (_ONE, f"max({', '.join(texts)})" if texts[1:] else texts[0])])


def _piecewise_quadratic(table: FunctionTable, L: Fraction, digits: int) -> str:
    """Between two rows the curvature is L on one stretch and mu elsewhere. Its length and place fit both rows."""
    rows, extra, stretches = _less_curvature(table), L - table.mu, []
    for ((x,), f, (g,)), ((y,), h, (d,)) in pairwise(sorted(rows)):
        if d > g:
            stretches.append((y - (h - f - g * (y - x)) / (d - g), (d - g) / extra / 2))
    grid = Fraction(10) ** (floor(log10(2 * sum(half for _, half in stretches) or 1)) + 1 - digits)
    bends: dict[Fraction, Fraction] = defaultdict(Fraction)
    for middle, half in stretches:
        for side in (-1, 1) if 4 * half > grid else ():
            bends[round((middle + side * half) / grid) * grid] -= side * extra
    (first, _, fall), (last, _, rise), tail = min(rows), max(rows), _ZERO
    if table.mu < 0 or (table.mu == 0 and fall[0] > 0):  # beyond the rows it turns upwards, so as to have a minimum
        bends[round(first[0] / grid) * grid] -= (tail := extra)
    if table.mu < 0 or (table.mu == 0 and rise[0] < 0):
        bends[round(last[0] / grid) * grid] += extra
    (x,), f, (g,) = rows[0]
    g, f = g - tail * x, f - tail / 2 * x * x
    g -= sum(bend * max(_ZERO, x - knot) for knot, bend in bends.items())
    f -= g * x + sum(bend / 2 * max(_ZERO, x - knot) ** 2 for knot, bend in bends.items())
    hinges = [(bend / 2, f"{_hinge(knot)}^2") for knot, bend in sorted(bends.items())]
    return combination([*hinges, ((table.mu + tail) / 2, "u[1]^2"), *affine([g], f)])


def _broken_line(table: OperatorTable, digits: int) -> str:
    rows = sorted(dict(zip(table.points, table.values, strict=True)).items())
    bends, slope = defaultdict[Fraction, Fraction](Fraction), Fraction(0)
    for ((x,), (a,)), ((y,), (b,)) in pairwise(rows):
        bends[rounded(x, digits)] += (bend := rounded((b - a) / (y - x), digits) - slope)
        slope += bend
    first = bends.pop(min(bends)) if bends else slope
    (x,), (a,) = table.points[0], table.values[0]
    a -= first * x + sum(bend * max(_ZERO, x - knot) for knot, bend in bends.items())
    return coordinates([combination([*((bend, _hinge(knot)) for knot, bend in bends.items()), *affine([first], a)])])


def _affine_map(table: OperatorTable, digits: int) -> str:
    """By least squares. In the plane, what the rows leave open is filled by a rotation and a scaling."""
    moves, changes = (np.array(rows, float) - np.array(rows[0], float) for rows in (table.points, table.values))
    if moves.shape[1] == 2:
        turned = np.array([[0, 1e-4], [-1e-4, 0]])
        moves, changes = np.vstack([moves, moves @ turned]), np.vstack([changes, changes @ turned])
    fitted = np.linalg.lstsq(moves, changes)[0].T
    matrix = [[rounded(c, digits) for c in row] for row in np.round(fitted, digits + 2).tolist()]
    offsets = np.array(table.values[0], object) - np.array(matrix, object) @ np.array(table.points[0], object)
    return coordinates([combination(affine(row, offset)) for row, offset in zip(matrix, offsets, strict=True)])


def _hinge(knot: Fraction) -> str:
    return f"max(0, {combination(affine([_ONE], -knot))})"
