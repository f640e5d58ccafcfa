"""A sum of piecewise quadratics, one along each of some orthogonal axes; or its gradient plus a rotation.

In dimension 1 that is every piecewise quadratic. Each axis has so many knots on either side of the centre.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lemmacheck.evaluate.objects.models.model import (
    Model,
    Parts,
    Shapes,
    affine,
    between,
    combination,
    coordinates,
    mirror,
    quadratic,
    quotient,
    share,
    shrinkage,
    slopes_between,
)
from lemmacheck.language.objects import Object
from lemmacheck.language.tree import Kind
from lemmacheck.language.witnesses import expression

_SIDES = (1, -1)


@dataclass(frozen=True)
class Separable(Model):
    @property
    def description(self) -> str:
        if self.traits.kind is Kind.OPERATOR:
            return (
                "gradients of piecewise quadratics" + " plus a rotation" * self._is_skew
                if self.count
                else "linear maps"
            )
        return "piecewise quadratics along orthogonal axes" if self.count else "quadratics"

    @property
    def _bent(self) -> int:
        """The axes that have knots. Each multiplies the judge's work."""
        return min(self.dim, 3 if self.count == 1 else 2)

    @property
    def _is_skew(self) -> bool:
        is_free = not (self.traits.is_solved or {"beta", "G"} & {*self.traits.limits})
        return self.traits.kind is Kind.OPERATOR and self.dim > 1 and is_free

    @property
    def _is_turned(self) -> bool:
        return 2 <= self.dim <= 4

    @property
    def cells(self) -> int:
        return int((4 * self.count + 1) ** self._bent)

    @property
    def numbers(self) -> Shapes:
        knots = (self._bent, 2, self.count)
        turns = {"mirror": (self.dim * self._is_turned,), "skew": (int(self._is_skew),)}
        return {"gaps": knots, "jumps": knots if self.traits.kinks else (0,), **turns}

    @property
    def slopes(self) -> Shapes:
        return {"curvature": (self.dim,), "beyond": (self._bent, 2, self.count)}

    @property
    def own(self) -> Shapes:
        knots = dict.fromkeys(("knots", "bends", "jumps"), (self._bent, 2, self.count))
        return {**dict.fromkeys(("curvature", "v", "w"), (self.dim,)), **knots, "skew": ()}

    def build(self, genes: Parts, given: Parts) -> dict[str, Any]:
        (lo, hi), bent, nothing = slopes_between(given), self._bent, 0 * genes.curvature
        floor = (nothing if lo is None else np.maximum(lo, nothing)) if self.traits.is_least else lo
        curvature = between(genes.curvature, floor, hi) + nothing
        gaps, beyond = abs(genes.gaps), between(genes.beyond, lo, hi) + 0
        jumps = np.maximum(genes.jumps, 0) if self.traits.kinks else 0 * gaps
        if given.G is not None:  # it ends flat
            curvature[bent if self.count else 0 :], beyond[:, :, -1:] = 0, 0
        inner = curvature[:bent, None] + 0 * gaps[:, :, :1].sum(axis=2)
        curves, rises, rise = [inner], [], 0 * inner
        for k in range(self.count):
            rise = rise + curves[-1] * gaps[:, :, k] + jumps[:, :, k]
            least = -quotient(rise, gaps[:, :, k + 1]) if k + 1 < self.count else 0
            curves.append(np.maximum(beyond[:, :, k], least) if self.traits.is_least else beyond[:, :, k])
            rises.append(rise)
        v, w = mirror(genes.mirror) if self._is_turned else (nothing, nothing)
        parts = {"curvature": curvature, "bends": np.diff(np.stack(curves, axis=2), axis=2), "jumps": jumps}
        if given.G is not None:
            parts["tilt"], along = given.tilt, given.tilt - v * (w * given.tilt).sum(axis=0)
            steepest = abs(along)
            for rise in rises:
                sides = np.maximum(abs(along[:bent] + rise[:, 0]), abs(along[:bent] - rise[:, 1]))
                steepest[:bent] = np.maximum(steepest[:bent], sides)
            factor = shrinkage((steepest * steepest).sum(axis=0), given.G)
            parts = {name: factor * part for name, part in parts.items()}
        skew = nothing[0]
        if self._is_skew:
            sizes = [abs(curvature).max(axis=0), *(abs(curve).max(axis=(0, 1)) for curve in curves)]
            room = None if given.L is None else given.L - np.maximum.reduce(sizes)
            skew = genes.skew[0] if room is None else room * share(genes.skew[0])
        return {**parts, "knots": np.cumsum(gaps, axis=2), "v": v, "w": w, "skew": skew}

    def _turned(self, parts: Parts, z: Any) -> Any:
        return z - parts.v * (parts.w * z).sum(axis=0) if self._is_turned else z

    def _past(self, parts: Parts, z: Any) -> Any:
        """How far beyond each knot."""
        z = z[: self._bent, None, None]
        return np.maximum(np.concatenate([z, -z], axis=1) - parts.knots, 0)

    def value(self, parts: Parts, u: Any) -> Any:
        z = self._turned(parts, offset := u - parts.centre)
        total = parts.level + (parts.tilt * offset + parts.curvature / 2 * z * z).sum(axis=0)
        if not self.count:
            return total
        past = self._past(parts, z)
        return total + ((parts.bends / 2 * past + parts.jumps) * past).sum(axis=(0, 1, 2))

    def slope(self, parts: Parts, u: Any) -> Any:
        z = self._turned(parts, offset := u - parts.centre)
        along = parts.curvature * z
        if self.count:
            past = self._past(parts, z)
            rises = (parts.bends * past + parts.jumps * (past > 0) if self.traits.kinks else parts.bends * past).sum(2)
            along[: self._bent] += rises[:, 0] - rises[:, 1]
        slope = self._turned(parts, along) + parts.tilt
        if self._is_skew:
            slope[0] -= parts.skew * offset[1]
            slope[1] += parts.skew * offset[0]
        return slope

    def resolvent(self, parts: Parts, u: Any, s: Any) -> Any:
        """Along each axis, the inverse of a rising piecewise linear function."""
        y = self._turned(parts, u - parts.centre - s * parts.tilt)
        z, curve, least = (
            y / (1 + s * parts.curvature),
            parts.curvature[: self._bent, None],
            parts.curvature.min(axis=0),
        )
        if self.count:
            left, moved, start = np.stack([y[: self._bent], -y[: self._bent]], axis=1), 0, 0
            for k in range(self.count):
                step = np.clip(left / (1 + s * curve), 0, (gap := parts.knots[:, :, k] - start))
                left = left - (1 + s * curve) * gap - s * parts.jumps[:, :, k]
                moved, start, curve = moved + step, parts.knots[:, :, k], curve + parts.bends[:, :, k]
                least = np.minimum(least, curve.min(axis=(0, 1)))
            moved = moved + np.maximum(left, 0) / (1 + s * curve)
            z[: self._bent] = moved[:, 0] - moved[:, 1]
        return np.where(least < -1e-12, np.nan, parts.centre + self._turned(parts, z))

    def landmarks(self, parts: Parts) -> list[Any]:
        points = [parts.centre]
        for j, side, k in np.ndindex(self._bent, 2, self.count):
            z = 0 * parts.centre
            z[j] = _SIDES[side] * parts.knots[j, side, k]
            points.append(parts.centre + self._turned(parts, z))
        return points

    def exact(self, parts: Parts) -> Object:
        axes = np.eye(self.dim, dtype=int).astype(object) - np.outer(parts.v, parts.w)
        matrix = axes.T @ (parts.curvature[:, None] * axes)
        if self._is_skew:
            matrix[0, 1], matrix[1, 0] = matrix[0, 1] - parts.skew, matrix[1, 0] + parts.skew
        hinges = [
            (
                normal,
                combination(affine(normal, -normal @ parts.centre - parts.knots[at])),
                parts.bends[at],
                parts.jumps[at],
            )
            for at in np.ndindex(self._bent, 2, self.count)
            for normal in [_SIDES[at[1]] * axes[at[0]]]
        ]
        if self.traits.kind is Kind.FUNCTION:
            terms = [(bend * Fraction(1, 2), f"max(0, {past})^2") for _, past, bend, _ in hinges]
            terms += [(jump, f"max(0, {past})") for _, past, _, jump in hinges]
            return expression(Kind.FUNCTION, combination([*terms, *quadratic(matrix, parts)]))
        entries = list(map(affine, matrix, parts.tilt - matrix @ parts.centre))
        for normal, past, bend, jump in hinges:
            for entry, weight in zip(entries, normal, strict=True):
                entry += [(weight * bend, f"max(0, {past})"), (weight * jump, f"if({past} > 0, 1, 0)")]
        return expression(Kind.OPERATOR, coordinates(list(map(combination, entries))))
