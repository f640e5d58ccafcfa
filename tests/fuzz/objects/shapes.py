"""The functions, operators and sets of a witness, as it is written, and their properties by the definitions."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np

from ..arithmetic import Missing, Unclear, is_exact, order, require, rounded
from .linear import ONE, ZERO, array, dot, identity, inverse, minus, norm, over, plus, product, same, square, times

TINY = Fraction(1, 10**30)


class Unlisted(Unclear):
    """A table lacks this point."""


def numbers(written):
    return array([numbers(x) for x in written]) if isinstance(written, list) else Fraction(written)


@dataclass(eq=False)
class Map:
    """A function or an operator. The `field` of a function is its `grad`, and that of an operator is itself."""

    value: Callable
    field: Callable
    is_declared: bool = True

    def resolvent(self, u, s):
        """By Newton's method, which ends on an affine piece; or on a line, by bisection down to a jump."""

        def excess(v):
            return minus(plus(v, times(s, self.field(v))), u)

        if not is_exact(s, *u):
            raise Unclear
        v = u
        for _ in range(6):
            if same(now := excess(v), ZERO):
                return v
            jacobian = array([over(minus(excess(v + TINY**2 * e), now), TINY**2) for e in identity(len(u))]).T
            v = minus(v, product(inverse(jacobian), now))
        if len(u) > 1:
            raise Unclear
        lo, hi = u - abs(excess(u)), u + abs(excess(u))
        for _ in range(64):
            lo, hi = (lo, (lo + hi) / 2) if excess((lo + hi) / 2)[0] > 0 else ((lo + hi) / 2, hi)
        v = array([lo[0].limit_denominator(10**7)])
        if excess(v - TINY**2)[0] < 0 < excess(v + TINY**2)[0]:
            return v
        raise Unclear


class Table:
    is_declared = True

    def __init__(self, written):
        self.points, self.values = numbers(written["points"]), numbers(written["values"])
        self.slopes, self.is_function = numbers(written.get("gradients", written["values"])), "gradients" in written
        self.constants = {key: Fraction(x) for key, x in written.items() if not isinstance(x, list)}

    def value(self, u):
        return self.values[self._row(self.points, u)]

    def field(self, u):
        return self.slopes[self._row(self.points, u)]

    def resolvent(self, u, s):
        return self.points[self._row(plus(self.points, times(s, self.slopes)), u)]

    def _row(self, rows, u):
        for k, row in enumerate(rows):
            if same(row, u):
                return k
        raise Unlisted

    def extends(self):
        rows, known = list(zip(self.points, self.values, self.slopes, strict=True)), self.constants
        if not self.is_function:
            (name, c), *others = known.items()
            pairs = combinations(rows, 2)
            return not others and c >= 0 and all(_RISES[name](x - y, g - h, c) >= 0 for (x, _, g), (y, _, h) in pairs)
        mu, L, G = known.get("mu", 0), known.get("L"), known.get("G")
        if (L is not None and not -L <= mu < L) or (
            G is not None and (mu or max(map(square, self.slopes)) > G * abs(G))
        ):
            return False
        convex = [(x, f - mu * square(x) / 2, g - mu * x) for x, f, g in rows]
        curve = 0 if L is None else 1 / (2 * (L - mu))
        return all(f - k - dot(h, x - y) >= curve * square(g - h) for (x, f, g), (y, k, h) in permutations(convex, 2))

    def has(self, name, c=ZERO):
        """It follows from the class of the table."""
        known, beta = self.constants, self.constants.get("cocoercive")
        if self.is_function:
            floor, ceiling = known.get("mu", 0), known.get("G" if name == "lipschitz" else "L")
        else:
            floor = beta if name == "cocoercive" else 0 if beta else known.get("strongly_monotone")
            ceiling = 1 / beta if beta else known.get("lipschitz")
        if name in ("smooth", "lipschitz", "differentiable"):
            return ceiling is not None and (name == "differentiable" or order(c, ceiling) >= 0)
        return floor is not None and order(c, floor) <= 0

    def is_least_at(self, x):
        mu, L = self.constants.get("mu", 0), self.constants.get("L")
        if not any(same(point, x) and not any(g) for point, g in zip(self.points, self.slopes, strict=True)):
            return False
        dips = (f - square(g) / (2 * L) for f, g in zip(self.values, self.slopes, strict=True))
        return mu >= 0 or (-mu == L and min(dips) >= self.value(x))


# Each is at least 0, for a change d of the argument and a change g of the value.
_RISES = {
    "lipschitz": lambda d, g, c: minus(times(c * abs(c), square(d)), square(g)),
    "strongly_monotone": lambda d, g, c: minus(dot(g, d), times(c, square(d))),
    "cocoercive": lambda d, g, c: minus(dot(g, d), times(c, square(g))),
}
_SPECIAL = {
    "monotone": ("strongly_monotone", ZERO),
    "convex": ("strongly_convex", ZERO),
    "differentiable": ("smooth", Fraction(10**20)),
}
PROPERTIES = (*_RISES, *_SPECIAL, "strongly_convex", "smooth")


def margins(f, name, u, v, c=None):
    """If f has the property, none is negative."""
    (name, c), d = _SPECIAL.get(name, (name, c)), minus(v, u)
    if name in _RISES:
        yield _RISES[name](d, minus(f.value(v), f.value(u)), c)
        return
    if f.is_declared and name == "smooth":
        yield _RISES["lipschitz"](d, minus(f.field(v), f.field(u)), c)
    elif f.is_declared:
        yield minus(minus(f.value(v), f.value(u)), plus(dot(f.field(u), d), times(c / 2, square(d))))
    bend = minus(plus(f.value(u), f.value(v)), 2 * f.value(plus(u, v) / 2))
    yield minus(times(c / 4, square(d)), abs(bend)) if name == "smooth" else minus(bend, times(c / 4, square(d)))


class Set:
    def __init__(self, written):
        self.parts = {key: numbers(x) for key, x in written.items()}
        self.vertices = list(self.parts.get("hull", ()))

    def is_empty(self):
        match self.parts:
            case {"normal": normal, "offset": offset}:
                return offset < 0 and not any(normal)
        return self.parts.get("radius", len(self.vertices) - 1) < 0

    def project(self, u):
        match self.parts:
            case {"normal": normal, "offset": offset}:
                beyond = minus(dot(normal, u), offset)
                return u if order(beyond) <= 0 else minus(u, times(over(beyond, square(normal)), normal))
            case {"centre": centre, "radius": radius}:
                return u if order(square(minus(u, centre)), radius**2) <= 0 else self.lmo(minus(centre, u))
        if len(self.vertices) > 8:
            raise Unclear
        faces = (face for size in range(len(u) + 1) for face in combinations(self.vertices, size + 1))
        feet = [foot for face in faces for foot in _foot(array(face), u)]
        return min(feet, key=lambda foot: _key(square(minus(foot, u)), u))

    def lmo(self, g):
        require("normal" not in self.parts)
        if self.vertices:
            return min(self.vertices, key=lambda vertex: _key(dot(vertex, g), g))
        step = ZERO if same(g, ZERO) else over(self.parts["radius"], norm(g))
        return minus(self.parts["centre"], times(step, g))

    def has_diameter(self, D):
        squares = [square(a - b) for a, b in combinations(self.vertices, 2)] or [4 * self.parts.get("radius", 0) ** 2]
        return "normal" not in self.parts and order(D * abs(D), max(squares)) >= 0


def _key(x, source):
    return x if is_exact(*source) else rounded(x)


def _foot(face, u):
    """The nearest point of the span of these vertices, if it lies between them."""
    edges = face[1:] - face[0]
    if not len(edges):
        yield face[0]
        return
    with suppress(Missing):
        weights = product(inverse(product(edges, edges.T)), product(edges, minus(u, face[0])))
        if all(x >= 0 for x in (*weights, minus(ONE, dot(weights, np.full(len(edges), ONE))))):
            yield plus(face[0], product(edges.T, weights))
