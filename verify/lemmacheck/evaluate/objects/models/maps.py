"""Affine operators that are no gradients."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lemmacheck.evaluate.linear import image, solve
from lemmacheck.evaluate.objects.models.model import (
    Model,
    Parts,
    Shapes,
    affine,
    between,
    combination,
    coordinates,
    mirror,
    quotient,
    root,
    share,
    slopes_between,
)
from lemmacheck.language.objects import Object
from lemmacheck.language.tree import Kind
from lemmacheck.language.witnesses import expression


@dataclass(frozen=True)
class Affine(Model):
    @property
    def own(self) -> Shapes:
        return {"matrix": (self.dim, self.dim), "least": ()}  # the second has the sign of its monotonicity

    def slope(self, parts: Parts, u: Any) -> Any:
        return image(parts.matrix, u - parts.centre) + parts.tilt

    def resolvent(self, parts: Parts, u: Any, s: Any) -> Any:
        system = np.eye(self.dim)[:, :, None, None] + s * parts.matrix
        return np.where(parts.least < 0, np.nan, parts.centre + solve(system, u - parts.centre - s * parts.tilt))

    def exact(self, parts: Parts) -> Object:
        rows = zip(parts.matrix, parts.tilt - parts.matrix @ parts.centre, strict=True)
        return expression(Kind.OPERATOR, coordinates([combination(affine(row, constant)) for row, constant in rows]))


@dataclass(frozen=True)
class Rotation(Affine):
    """In each plane of two coordinates it multiplies by a complex number, which may be any that the limits allow."""

    description = "scaled rotations"

    @property
    def numbers(self) -> Shapes:
        return {"imaginary": (self.dim // 2,)}

    @property
    def slopes(self) -> Shapes:
        return {"real": ((self.dim + 1) // 2,)}

    def build(self, genes: Parts, given: Parts) -> dict[str, Any]:
        real = between(genes.real, *slopes_between(given))
        x, squares = real[: self.dim // 2], []
        if given.L is not None:
            squares.append(given.L * given.L - x * x)
        if given.beta is not None:
            squares.append(quotient(x, given.beta) - x * x)
        y = share(genes.imaginary) * root(np.minimum.reduce(squares)) if squares else genes.imaginary
        matrix, first = np.zeros((self.dim, self.dim, *real.shape[1:]), real.dtype), 2 * np.arange(self.dim // 2)
        matrix[range(self.dim), range(self.dim)] = np.repeat(real, 2, axis=0)[: self.dim]
        matrix[first, first + 1], matrix[first + 1, first] = -y, y
        return {"matrix": matrix, "least": real.min(axis=0)}


@dataclass(frozen=True)
class Disc(Affine):
    """A multiple of the identity plus any map of bounded norm, which need not be normal."""

    description = "linear maps"

    @property
    def numbers(self) -> Shapes:
        return {"ends": (2,), **dict.fromkeys(("stretches", "before", "after"), (self.dim,))}

    def build(self, genes: Parts, given: Parts) -> dict[str, Any]:
        lo, hi = slopes_between(given)
        lo = genes.ends[0] if lo is None else lo
        hi = between(genes.ends[1], lo, None) if hi is None else hi
        unit = np.eye(self.dim, dtype=int).reshape(self.dim, self.dim, *[1] * (genes.ends.ndim - 1))
        before, after = (unit - v[:, None] * w for v, w in map(mirror, (genes.before, genes.after)))
        rest = (after[:, :, None] * share(genes.stretches[:, None]) * before).sum(axis=1)
        return {"matrix": quotient((hi + lo) * unit + (hi - lo) * rest, 2), "least": lo}
