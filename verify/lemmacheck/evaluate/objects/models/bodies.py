"""Convex sets: hulls of a few points, balls and halfspaces."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lemmacheck.evaluate.linear import norm
from lemmacheck.evaluate.objects.models.model import Model, Parts, Shapes, quotient, share, shrinkage
from lemmacheck.evaluate.objects.models.simplex import best_mixture
from lemmacheck.language import objects


def _point(vector: Any) -> objects.Point:
    return tuple(map(Fraction, vector))


@dataclass(frozen=True)
class Hull(Model):
    """Its centre is its first vertex, and none lies beyond that in the direction of its tilt."""

    @property
    def description(self) -> str:
        return "intervals" if self.dim == 1 else "polytopes"

    @property
    def numbers(self) -> Shapes:
        return {"edges": (self.count - 1, self.dim)}

    @property
    def own(self) -> Shapes:
        return {"vertices": (self.count, self.dim)}

    def build(self, genes: Parts, given: Parts) -> dict[str, Any]:
        edges = np.concatenate([0 * genes.edges[:1], genes.edges])
        outwards = np.maximum((edges * given.tilt).sum(axis=1), 0)
        edges = edges - quotient(outwards, (given.tilt**2).sum(axis=0))[:, None] * given.tilt
        if given.D is not None:
            edges = given.D * 2 * edges * shrinkage(4 * ((edges[:, None] - edges) ** 2).sum(axis=2).max(axis=(0, 1)), 1)
        return {"vertices": given.centre + edges}

    def project(self, parts: Parts, u: Any) -> Any:
        if self.dim == 1:
            return np.clip(u, parts.vertices.min(axis=0), parts.vertices.max(axis=0))
        return u + best_mixture(parts.vertices - u, 0 * parts.vertices[:, 0], self.dim + 1)

    def lmo(self, parts: Parts, g: Any) -> Any:
        first = (products := parts.vertices * g).sum(axis=1).argmin(axis=0)
        return np.take_along_axis(np.broadcast_to(parts.vertices, products.shape), first[None, None], axis=0)[0]

    def landmarks(self, parts: Parts) -> list[Any]:
        return list(parts.vertices)

    def exact(self, parts: Parts) -> objects.Object:
        return objects.Hull(tuple(dict.fromkeys(map(_point, parts.vertices))))


@dataclass(frozen=True)
class Ball(Model):
    description = "balls"

    @property
    def numbers(self) -> Shapes:
        return {"radius": ()}

    @property
    def own(self) -> Shapes:
        return {"radius": ()}

    def build(self, genes: Parts, given: Parts) -> dict[str, Any]:
        return {"radius": abs(genes.radius) if given.D is None else quotient(given.D * abs(share(genes.radius)), 2)}

    def project(self, parts: Parts, u: Any) -> Any:
        """Among fractions, a rational point just inside."""
        z = u - parts.centre
        return parts.centre + z * shrinkage((z * z).sum(axis=0), parts.radius)

    def lmo(self, parts: Parts, g: Any) -> Any:
        return parts.centre - quotient(parts.radius * g, norm(g))

    def exact(self, parts: Parts) -> objects.Object:
        return objects.Ball(_point(parts.centre), Fraction(parts.radius))


@dataclass(frozen=True)
class Halfspace(Model):
    description = "halfspaces"

    @property
    def numbers(self) -> Shapes:
        return {"normal": (self.dim,)}

    @property
    def own(self) -> Shapes:
        return {"normal": (self.dim,)}

    def build(self, genes: Parts, given: Parts) -> dict[str, Any]:
        return {"normal": np.where((given.tilt == 0).all(axis=0), genes.normal, given.tilt)}

    def project(self, parts: Parts, u: Any) -> Any:
        beyond = np.maximum((parts.normal * (u - parts.centre)).sum(axis=0), 0)
        return u - parts.normal * quotient(beyond, (parts.normal**2).sum(axis=0))

    def lmo(self, parts: Parts, g: Any) -> Any:
        return np.nan * g

    def exact(self, parts: Parts) -> objects.Object:
        return objects.Halfspace(_point(parts.normal), Fraction(parts.normal @ parts.centre))
