"""The cells into which hyperplanes cut space, of every dimension, and the sign of a quadratic on one of them.

Coordinates are homogeneous integers: (u, 1) stands for u, and (u, 0) for a direction at infinity. So a cell is a cone,
and an affine function is a plane. The first plane is always the one at infinity.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import gcd
from operator import mul
from typing import Any

from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.linear import Linear, Matrix
from lemmacheck.trusted.judge.reals import Unsettled

MAX_CELLS = 3_000

Integers = tuple[int, ...]


@dataclass(eq=False)
class Cell:
    """It is relatively open: the points at which each plane has the same sign as at `point`."""

    planes: Sequence[Integers]
    point: Integers
    signs: Integers
    basis: tuple[Integers, ...]  # of its span
    facets: set[Cell] = field(default_factory=set)

    @property
    def is_full(self) -> bool:
        return len(self.basis) == len(self.point)

    @property
    def is_finite(self) -> bool:
        return self.point[-1] > 0

    @cached_property
    def directions(self) -> tuple[Integers, ...]:
        """Along a finite cell, without their last coordinate."""
        return tuple(direction[:-1] for direction in _meet(self.basis, self.planes[0]))

    @cached_property
    def faces(self) -> set[Cell]:
        """The cells that make up its closure."""
        return {self}.union(*(facet.faces for facet in self.facets))

    def towards(self, other: Cell) -> Integers:
        """A direction from this finite cell into another."""
        return tuple(
            b * self.point[-1] - a * other.point[-1] for a, b in zip(self.point[:-1], other.point, strict=False)
        )

    def restricted(self, form: Matrix, linear: Linear) -> Matrix:
        """A quadratic form on the span, in the basis."""
        basis = linear.of(self.basis)
        images = [linear.image(form, b) for b in basis]
        return tuple(tuple(linear.dot(a, image) for image in images) for a in basis)

    def is_nonnegative(self, form: Matrix, linear: Linear) -> bool:
        """Whether a quadratic form is, on the closure.

        Take a least face on which it is somewhere negative. On the span of that face, the negative vectors make one
        connected set or two opposite ones. One of them meets the face but not its boundary, and so lies within it.
        So it is enough to try any one negative vector of each face, and its opposite.
        """
        for face in sorted(self.faces, key=lambda face: -len(face.basis)):
            order, weights = linear.inertia(face.restricted(form, linear))
            if order >= 0 and face is self:
                return True
            if order < 0 and face._has_line(linear.combine(weights, linear.of(face.basis)), linear):
                return False
        return True

    def _has_line(self, vector: Any, linear: Linear) -> bool:
        sides = zip(self.planes, self.signs, strict=True)
        return not {-1, 1} <= {
            sign * linear.sign(linear.dot(linear.of(plane), vector)) for plane, sign in sides if sign
        }


def side(plane: Integers, point: Integers) -> int:
    height = sum(map(mul, plane, point))
    return (height > 0) - (height < 0)


def cells(planes: Sequence[Integers]) -> list[Cell]:
    """The finite ones, the largest first. Those at infinity are among their faces."""
    size = len(planes[0])
    found: dict[Integers, Cell] = {}
    _fill(planes, tuple(tuple(int(i == j) for j in range(size)) for i in range(size)), found, {})
    return sorted((cell for cell in found.values() if cell.is_finite), key=lambda cell: -len(cell.basis))


def _fill(
    planes: Sequence[Integers], basis: tuple[Integers, ...], found: dict[Integers, Cell], flats: dict[Any, list[Cell]]
) -> list[Cell]:
    """The cells that span this flat. Unless no plane cuts it, each lies just beside a cell of a smaller flat."""
    cutting = tuple(plane for plane in planes if any(side(plane, b) for b in basis))
    if cutting not in flats:
        here: dict[Integers, Cell] = {}
        for facet, point in (
            _beside(planes, basis, cutting, found, flats) if cutting else [(None, (0,) * len(planes[0]))]
        ):
            signs = tuple(side(plane, point) for plane in planes)
            if signs[0] >= 0:
                here[signs] = found.setdefault(signs, Cell(planes, point, signs, basis))
                here[signs].facets |= {facet} if facet else set()
        if len(found) > MAX_CELLS:
            raise Unsettled(f"it has more than {MAX_CELLS:,} pieces")
        flats[cutting] = list(here.values())
    return flats[cutting]


def _beside(
    planes: Sequence[Integers],
    basis: tuple[Integers, ...],
    cutting: Sequence[Integers],
    found: dict[Integers, Cell],
    flats: dict[Any, list[Cell]],
) -> Iterator[tuple[Cell | None, Integers]]:
    for plane in cutting:
        check_time()
        step = next(b for b in basis if side(plane, b))
        far = 1 + max(abs(sum(map(mul, other, step))) for other in planes)  # so that the step crosses no other plane
        for facet in _fill(planes, _meet(basis, plane), found, flats):
            for way in (1, -1):
                yield facet, reduced([far * x + way * y for x, y in zip(facet.point, step, strict=True)])


def _meet(basis: tuple[Integers, ...], plane: Integers) -> tuple[Integers, ...]:
    """A basis of the part of the span that lies on a plane which cuts it."""
    heights = [sum(map(mul, plane, b)) for b in basis]
    k = next(k for k, height in enumerate(heights) if height)
    others = (pair for i, pair in enumerate(zip(heights, basis, strict=True)) if i != k)
    return tuple(
        reduced([heights[k] * x - height * y for x, y in zip(b, basis[k], strict=True)]) for height, b in others
    )


def reduced(vector: Sequence[int]) -> Integers:
    divisor = gcd(*vector) or 1
    return tuple(x // divisor for x in vector)
