"""Exact functions, operators and sets, as a witness gives them. The judge confirms what properties they have."""

from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from lemmacheck.language.tree import Lambda

Point = tuple[Fraction, ...]

FOLLOWS = "="
"""In place of an element: it is what an equation among the hypotheses says, which need not be rational."""


@dataclass(frozen=True)
class Object:
    def written(self) -> dict[str, Any]:
        """Its keys in a claim file, in JSON and in a certificate."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.compare}


@dataclass(frozen=True)
class Expression(Object):
    """A function or an operator, as a formula in the vector `u`."""

    formula: str
    grad: str | None  # which subgradient `grad` gives; by default, that of the branch which the formula takes
    value: Lambda = field(compare=False, repr=False)
    gradient: Lambda | None = field(compare=False, repr=False)


@dataclass(frozen=True)
class FunctionTable(Object):
    """Some function through these rows whose curvature lies between `mu` and `L`, and whose slope is at most `G`.

    A point may be repeated, with further subgradients. `grad` gives the first.
    """

    points: tuple[Point, ...]
    values: Point
    gradients: tuple[Point, ...]
    mu: Fraction = Fraction(0)
    L: Fraction | None = None
    G: Fraction | None = None


@dataclass(frozen=True)
class OperatorTable(Object):
    """Some operator through these rows, with exactly one of the three properties.

    Where a monotone one jumps, a point may be repeated, with a value that only the resolvent uses.
    """

    points: tuple[Point, ...]
    values: tuple[Point, ...]
    lipschitz: Fraction | None = None
    cocoercive: Fraction | None = None
    strongly_monotone: Fraction | None = None


@dataclass(frozen=True)
class Ball(Object):
    centre: Point
    radius: Fraction


@dataclass(frozen=True)
class Hull(Object):
    """The convex hull of some points. `lmo` gives the first that serves."""

    hull: tuple[Point, ...]


@dataclass(frozen=True)
class Halfspace(Object):
    """The u with dot(normal, u) <= offset."""

    normal: Point
    offset: Fraction


Set = Ball | Hull | Halfspace
