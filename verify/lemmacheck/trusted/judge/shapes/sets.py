"""Balls, convex hulls and halfspaces: membership, projection, linear minimisation and diameter."""

from contextlib import suppress
from itertools import combinations
from typing import Any

from lemmacheck.language.objects import Ball, Halfspace, Hull, Set
from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.linear import Linear, Vector
from lemmacheck.trusted.judge.reals import Undefined, Unsettled


def points(K: Set) -> tuple[tuple[Any, ...], ...]:
    """The vectors by which it is given."""
    return K.hull if isinstance(K, Hull) else (K.centre if isinstance(K, Ball) else K.normal,)


def is_empty(K: Set) -> bool:
    return (
        not K.hull
        if isinstance(K, Hull)
        else K.radius < 0
        if isinstance(K, Ball)
        else K.offset < 0 and not any(K.normal)
    )


def _beyond(linear: Linear, K: Ball | Halfspace, u: Vector) -> Any:
    """It is positive exactly outside."""
    if isinstance(K, Halfspace):
        return linear.minus(linear.dot(linear.of(K.normal), u), linear.of(K.offset))
    offset = linear.subtract(u, linear.of(K.centre))
    return linear.minus(linear.dot(offset, offset), linear.of(K.radius**2))


def as_interval(K: Set) -> Set:
    """In dimension 1 a ball is a hull, and needs no root."""
    is_interval = isinstance(K, Ball) and len(K.centre) == 1
    return Hull(((K.centre[0] - K.radius,), (K.centre[0] + K.radius,))) if is_interval and isinstance(K, Ball) else K


def contains(linear: Linear, K: Set, u: Vector) -> bool:
    if not isinstance(K, Hull):
        return linear.sign(_beyond(linear, K, u)) <= 0
    if (is_inside := linear.are_equal(project(linear, K, u), u)) is None:
        raise Unsettled("it is too close to the boundary to tell")
    return is_inside


def project(linear: Linear, K: Set, u: Vector) -> Any:
    if isinstance(K, Hull):
        return _onto_hull(linear, linear.of(tuple(dict.fromkeys(K.hull))), u)
    if linear.sign(beyond := _beyond(linear, K, u)) <= 0:
        return u
    if isinstance(K, Halfspace):
        normal = linear.of(K.normal)
        return linear.subtract(u, linear.scale(linear.over(beyond, linear.dot(normal, normal)), normal))
    offset = linear.subtract(u, centre := linear.of(K.centre))
    return linear.add(centre, linear.scale(linear.over(linear.of(K.radius), linear.norm(offset)), offset))


def _onto_hull(linear: Linear, vertices: tuple[Vector, ...], u: Vector) -> Any:
    """The nearest point is unique, so any simplex of vertices that certainly gives it will do."""
    if len(u) == 1:
        ends = [linear.operations[end](*(x for (x,) in vertices)) for end in ("min", "max")]
        return (linear.operations["max"](ends[0], linear.operations["min"](u[0], ends[1])),)
    for size in range(1, len(u) + 2):
        for chosen in combinations(range(len(vertices)), size):
            check_time()
            with suppress(Unsettled):
                if (nearest := _onto_simplex(linear, vertices, chosen, u)) is not None:
                    return nearest
    raise Unsettled("it is too close to a border between faces to tell")


def _onto_simplex(linear: Linear, vertices: tuple[Vector, ...], chosen: tuple[int, ...], u: Vector) -> Any:
    nearest = first = vertices[chosen[0]]
    if edges := tuple(linear.subtract(vertices[k], first) for k in chosen[1:]):
        right = tuple((x,) for x in linear.image(edges, linear.subtract(u, first)))
        if (solved := linear.solve(tuple(linear.image(edges, edge) for edge in edges), right)[1]) is None:
            return None
        weights = tuple(weight for (weight,) in solved)
        rest = linear.minus(linear.one, linear.dot(weights, (linear.one,) * len(weights)))
        if any(linear.sign(weight) < 0 for weight in (*weights, rest)):
            return None
        if len(edges) == len(u):
            return u
        nearest = linear.add(first, linear.combine(weights, edges))
    normal = linear.subtract(u, nearest)
    others = (linear.subtract(vertex, first) for k, vertex in enumerate(vertices) if k not in chosen)
    return nearest if all(linear.sign(linear.dot(normal, other)) <= 0 for other in others) else None


def lmo(linear: Linear, K: Set, g: Vector) -> Any:
    if isinstance(K, Halfspace):
        raise Undefined("the set is not bounded")
    if isinstance(K, Ball):
        size, centre = linear.norm(g), linear.of(K.centre)
        step = linear.over(linear.of(K.radius), size) if linear.sign(size) else linear.zero
        return linear.subtract(centre, linear.scale(step, g))
    best, *others = linear.of(K.hull)
    for vertex in others:
        best = vertex if linear.sign(linear.dot(g, linear.subtract(vertex, best))) < 0 else best
    return best


def has_diameter(linear: Linear, K: Set, D: Any) -> bool:
    if isinstance(K, Halfspace) or linear.sign(D) < 0:
        return False
    if isinstance(K, Ball):
        return linear.sign(linear.of(2 * K.radius), D) <= 0
    squares = (sum((x - y) ** 2 for x, y in zip(a, b, strict=True)) for a, b in combinations(K.hull, 2))
    return linear.sign(linear.of(max(squares, default=0)), linear.times(D, D)) <= 0
