"""Simple formulas that fit numbers: a fraction times a few powers of the factors that the problem already has."""

from collections.abc import Iterable, Iterator
from functools import cache
from math import ceil, prod

import numpy as np
from flint import fmpq

from lemmacheck.prove.gram.engine.ratios import Coefficient, factors, size
from lemmacheck.prove.gram.engine.region import Array, Region

MAX_FACTORS = 10
MAX_DEGREE = 5
MAX_HEIGHT = 2_000


class Guesses:
    def __init__(self, seen: Iterable[Coefficient], region: Region) -> None:
        found = dict.fromkeys(p for value in (*region.bounds, *seen) for p, _ in factors(value)[1])
        useful = (p for p in found if not region.is_number(p) and region.values(p).all())
        self._factors, self._region = sorted(useful, key=size)[:MAX_FACTORS], region

    def within(self, samples: list[int], lo: Array, hi: Array) -> Iterator[Coefficient]:
        """Those that lie between these bounds at each of the samples, the simplest first."""
        if (lo <= 0).all() and (hi >= 0).all():
            yield fmpq(0)
        values = np.array([self._region.values(p)[samples] for p in self._factors]).reshape(-1, len(samples))
        exponents = _exponents(len(values))
        products = np.exp(exponents @ np.log(abs(values))) * (1 - 2 * (exponents @ (values < 0) % 2))
        least = np.minimum(lo / products, hi / products).max(axis=1)
        most = np.maximum(lo / products, hi / products).min(axis=1)
        ranked = []
        for k in np.flatnonzero((least <= most) & (least * most > 0))[:40]:
            if (fraction := simplest(least[k], most[k])) is not None:
                ranked.append((abs(exponents[k]).sum() + np.log(float(abs(fraction.p) * fraction.q)), k, fraction))
        for _, k, fraction in sorted(ranked):
            yield fraction * prod(p ** int(e) for p, e in zip(self._factors, exponents[k], strict=True) if e)


def simplest(lo: float, hi: float, height: int = MAX_HEIGHT) -> fmpq | None:
    """The fraction with the least denominator in an interval that does not hold 0, unless it is too long to trust."""
    if hi < 0:
        return (found := simplest(-hi, -lo, height)) and -found
    (p, q), (r, s) = (1, 0), (0, 1)
    while max(p, q) <= height and lo < height:
        if (whole := ceil(lo)) <= hi:
            return fmpq(whole * p + r, whole * q + s)
        whole -= 1
        (p, q), (r, s), lo, hi = (whole * p + r, whole * q + s), (p, q), 1 / (hi - whole), 1 / (lo - whole)
    return None


@cache
def _exponents(count: int) -> Array:
    """By rising degree."""
    rows = np.zeros((1, 0))
    for _ in range(count):
        rows = np.vstack([np.column_stack([rows, np.full(len(rows), e)]) for e in (0, 1, -1, 2, -2, 3, -3)])
        rows = rows[abs(rows).sum(axis=1) <= MAX_DEGREE]
    return rows[np.argsort(abs(rows).sum(axis=1), kind="stable")]
