"""A convex quadratic minimised over a few weights that sum to 1, at most three of which are positive."""

from itertools import combinations
from typing import Any

import numpy as np


def best_mixture(points: Any, costs: Any, most: int) -> Any:
    """The mixture of the points that minimises half its squared norm plus the same mixture of the costs."""
    points, costs = np.broadcast_arrays(points, costs[:, None])
    costs, count = costs[:, 0], len(points)
    mixtures, totals = [points], [costs]
    for size in range(2, min(most, count, 3) + 1):
        first, *others = np.array(list(combinations(range(count), size))).T
        edges, rises = [points[k] - points[first] for k in others], [costs[k] - costs[first] for k in others]
        right = [-(edge * points[first]).sum(axis=1) - rise for edge, rise in zip(edges, rises, strict=True)]
        weights = _solved([[(a * b).sum(axis=1) for a in edges] for b in edges], right)
        is_inside = (np.min(weights, axis=0) >= 0) & (sum(weights) <= 1)
        mixtures.append(points[first] + sum(w[:, None] * edge for w, edge in zip(weights, edges, strict=True)))
        total = costs[first] + sum(w * rise for w, rise in zip(weights, rises, strict=True))
        totals.append(np.where(is_inside, total, np.inf))
    every = np.concatenate(mixtures)
    heights = np.concatenate(totals) + (every * every).sum(axis=1) / 2
    best = np.where(np.isnan(heights), np.inf, heights).argmin(axis=0)
    return np.take_along_axis(every, best[None, None], axis=0)[0]


def _solved(gram: list[list[Any]], right: list[Any]) -> list[Any]:
    if len(right) == 1:
        return [right[0] / gram[0][0]]
    (a, b), (_, d) = gram
    determinant = np.where(a * d - b * b > 1e-12 * a * d, a * d - b * b, np.nan)
    return [(d * right[0] - b * right[1]) / determinant, (a * right[1] - b * right[0]) / determinant]
