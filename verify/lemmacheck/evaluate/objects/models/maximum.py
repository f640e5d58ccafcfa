"""A maximum of affine pieces, plus the least multiple of a squared norm that makes it strongly convex enough."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lemmacheck.evaluate.objects.models.model import (
    Model,
    Parts,
    Shapes,
    affine,
    combination,
    quadratic,
    shrinkage,
)
from lemmacheck.evaluate.objects.models.simplex import best_mixture
from lemmacheck.language.objects import Object
from lemmacheck.language.tree import Kind
from lemmacheck.language.witnesses import expression


@dataclass(frozen=True)
class Maximum(Model):
    """Where it has to be least at its centre, one more piece is flat."""

    description = "maxima of affine pieces"

    @property
    def _pieces(self) -> int:
        return self.count + self.traits.is_least

    @property
    def cells(self) -> int:
        return int(self._pieces ** min(self.dim + 1, 3) // 2 + 1)

    @property
    def numbers(self) -> Shapes:
        return {"slopes": (self.count, self.dim), "drops": (self.count,)}

    @property
    def own(self) -> Shapes:
        return {"slopes": (self._pieces, self.dim), "drops": (self._pieces,), "mu": ()}

    def build(self, genes: Parts, given: Parts) -> dict[str, Any]:
        slopes, drops, tilt = genes.slopes, np.maximum(genes.drops, 0), 0 * given.tilt
        if given.G is not None:
            slopes = given.G * 2 * slopes * shrinkage(4 * (slopes * slopes).sum(axis=1), 1)[:, None]
        if self.traits.is_least:
            slopes, drops, tilt = (
                np.concatenate([slopes, 0 * slopes[:1]]),
                np.concatenate([drops, 0 * drops[:1]]),
                given.tilt,
            )
            factor = 1 if given.G is None else shrinkage(((slopes + tilt) ** 2).sum(axis=1).max(axis=0), given.G)
            slopes, tilt = factor * slopes, factor * tilt
        return {"slopes": slopes, "drops": drops, "tilt": tilt, "mu": given.mu if given.G is None else 0 * given.mu}

    def value(self, parts: Parts, u: Any) -> Any:
        z = u - parts.centre
        rest = parts.level + ((parts.tilt + parts.mu / 2 * z) * z).sum(axis=0)
        return ((parts.slopes * z).sum(axis=1) - parts.drops).max(axis=0) + rest

    def slope(self, parts: Parts, u: Any) -> Any:
        z = u - parts.centre
        first = ((parts.slopes * z).sum(axis=1) - parts.drops).argmax(axis=0)
        slopes = np.broadcast_to(parts.slopes, (self._pieces, *z.shape))
        return np.take_along_axis(slopes, first[None, None], axis=0)[0] + parts.tilt + parts.mu * z

    def resolvent(self, parts: Parts, u: Any, s: Any) -> Any:
        """Through the dual, which mixes the slopes."""
        y, step = (u - parts.centre - s * parts.tilt) / (1 + s * parts.mu), s / (1 + s * parts.mu)
        z = best_mixture(y - step * parts.slopes, step * parts.drops, self.dim + 1)
        z = np.where(abs(z) < 1e-14 * abs(y).max(axis=0), 0, z)  # or rounding would choose among the pieces there
        return np.where(parts.mu < 0, np.nan, parts.centre + z)

    def exact(self, parts: Parts) -> Object:
        heights = -parts.drops - parts.slopes @ parts.centre
        pieces = list(dict.fromkeys(map(combination, map(affine, parts.slopes, heights))))
        top = [(Fraction(1), f"max({', '.join(pieces)})")] if pieces[1:] else affine(parts.slopes[0], heights[0])
        rest = quadratic(parts.mu * np.eye(self.dim, dtype=int).astype(object), parts)
        return expression(Kind.FUNCTION, combination([*top, *rest]))
