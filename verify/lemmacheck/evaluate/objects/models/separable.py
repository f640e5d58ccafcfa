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
        if self.dim > 4 or not self.count:
            return min(self.count, 1)
        return 3 if (self.dim, self.count) == (3, 1) else min(self.dim, 2)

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
        """On each side of a bent axis, each piece has a start, a jump of the slope there, and a curvature."""
        pieces = dict.fromkeys(("starts", "jumps", "curves"), (self._bent, 2, self.count + 1))
        return {**dict.fromkeys(("curvature", "v", "w"), (self.dim,)), **pieces, "skew": ()}

    def build(self, genes: Parts, given: Parts) -> dict[str, Any]:
        (lo, hi), bent, nothing = slopes_between(given), self._bent, 0 * genes.curvature
        floor = (nothing if lo is None else np.maximum(lo, nothing)) if self.traits.is_least else lo
        curvature, beyond = between(genes.curvature, floor, hi) + nothing, between(genes.beyond, lo, hi) + 0
        if given.G is not None:  # it ends flat
            curvature[bent:], beyond[:, :, -1:] = 0, 0
        first = np.stack([nothing[:bent, None]] * 2, axis=1)
        gaps = np.concatenate([first, abs(genes.gaps)], axis=2)
        jumps = np.concatenate([first, np.maximum(genes.jumps, 0)], axis=2) if self.traits.kinks else 0 * gaps
        curves, rises = np.concatenate([first + curvature[:bent, None, None], beyond], axis=2), 0 * gaps
        for k in range(1, self.count + 1):
            rises[:, :, k] = rises[:, :, k - 1] + curves[:, :, k - 1] * gaps[:, :, k] + jumps[:, :, k]
            if self.traits.is_least:  # the slope never changes its sign
                least = -quotient(rises[:, :, k], gaps[:, :, k + 1]) if k < self.count else 0
                curves[:, :, k] = np.maximum(curves[:, :, k], least)
        v, w = mirror(genes.mirror) if self._is_turned else (nothing, nothing)
        parts = {"curvature": curvature, "curves": curves, "jumps": jumps, "tilt": given.tilt}
        if given.G is not None:
            along = given.tilt - v * (w * given.tilt).sum(axis=0)
            bends = np.maximum(abs(along[:bent, None] + rises[:, 0]), abs(along[:bent, None] - rises[:, 1])).max(axis=1)
            factor = shrinkage((np.concatenate([bends, along[bent:]]) ** 2).sum(axis=0), given.G)
            parts = {name: factor * part for name, part in parts.items()}
        skew = genes.skew[0] if self._is_skew else nothing[0]
        if self._is_skew and given.L is not None:
            every = np.concatenate([curvature, curves.reshape(-1, *curvature.shape[1:])])
            skew = (given.L - abs(every).max(axis=0)) * share(skew)
        return {**parts, "starts": np.cumsum(gaps, axis=2), "v": v, "w": w, "skew": skew}

    def _turned(self, parts: Parts, z: Any) -> Any:
        return z - parts.v * (parts.w * z).sum(axis=0) if self._is_turned else z

    def _crossed(self, parts: Parts, z: Any) -> tuple[Any, Any]:
        """How far a point is past the start of each piece, and how much of that is within it: nothing cancels."""
        z = z[: self._bent, None, None]
        past = np.maximum(np.concatenate([z, -z], axis=1) - parts.starts, 0)
        within = past.copy()
        np.minimum(past[:, :, :-1], parts.starts[:, :, 1:] - parts.starts[:, :, :-1], out=within[:, :, :-1])
        return past, within

    def value(self, parts: Parts, u: Any) -> Any:
        z = self._turned(parts, offset := u - parts.centre)
        total = (
            parts.level + (parts.tilt * offset).sum(axis=0) + (parts.curvature * z * z)[self._bent :].sum(axis=0) / 2
        )
        if not self.count:
            return total
        past, within = self._crossed(parts, z)
        return total + (parts.curves * within * (past - within / 2) + parts.jumps * past).sum(axis=(0, 1, 2))

    def slope(self, parts: Parts, u: Any) -> Any:
        z = self._turned(parts, offset := u - parts.centre)
        along = parts.curvature * z
        if self.count:
            past, within = self._crossed(parts, z)
            rises = (parts.curves * within + (parts.jumps * (past > 0) if self.traits.kinks else 0)).sum(axis=2)
            along[: self._bent] = rises[:, 0] - rises[:, 1]
        slope = self._turned(parts, along) + parts.tilt
        if self._is_skew:
            slope[0] -= parts.skew * offset[1]
            slope[1] += parts.skew * offset[0]
        return slope

    def resolvent(self, parts: Parts, u: Any, s: Any) -> Any:
        """Along each axis, the inverse of a rising piecewise linear function."""
        y = self._turned(parts, u - parts.centre - s * parts.tilt)
        z, left = y / (1 + s * parts.curvature), np.stack([y[: self._bent], -y[: self._bent]], axis=1)
        moved = 0 * left
        for k in range(self.count + 1):
            gap = parts.starts[:, :, k + 1] - parts.starts[:, :, k] if k < self.count else np.inf
            left, stretch = left - s * parts.jumps[:, :, k], 1 + s * parts.curves[:, :, k]
            moved, left = moved + np.clip(left / stretch, 0, gap), left - stretch * gap
        z[: self._bent] = moved[:, 0] - moved[:, 1]
        least = np.minimum(parts.curvature.min(axis=0), parts.curves.min(axis=(0, 1, 2), initial=0))
        return np.where(least < 0, np.nan, parts.centre + self._turned(parts, z))

    def landmarks(self, parts: Parts) -> list[Any]:
        points = [parts.centre]
        for j, side, k in np.ndindex(self._bent, 2, self.count):
            z = 0 * parts.centre
            z[j] = _SIDES[side] * parts.starts[j, side, k + 1]
            points.append(parts.centre + self._turned(parts, z))
        return points

    def exact(self, parts: Parts) -> Object:
        axes = np.eye(self.dim, dtype=int).astype(object) - np.outer(parts.v, parts.w)
        matrix = axes.T @ (parts.curvature[:, None] * axes)
        if self._is_skew:
            matrix[0, 1], matrix[1, 0] = matrix[0, 1] - parts.skew, matrix[1, 0] + parts.skew
        knots, bends, jumps = parts.starts[:, :, 1:], np.diff(parts.curves, axis=2), parts.jumps[:, :, 1:]
        hinges = [
            (
                normal,
                combination(affine(normal, -normal @ parts.centre - knots[at])),
                bends[at],
                jumps[at],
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
