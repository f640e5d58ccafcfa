"""A few simple fractions that satisfy linear matrix inequalities, as far as floating point can tell."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import count
from math import ceil, floor
from typing import NamedTuple

import clarabel
import numpy as np
from scipy.linalg import block_diag, qr

from lemmacheck.prove.gram.engine.programs import PRICE, Charge, minimiser
from lemmacheck.prove.gram.engine.region import Array

SHORTFALL = 1e-6  # of a matrix from being semidefinite; a tight bound leaves no room, so some must be allowed
NEGLIGIBLE = 1e-4
ROUGH, FINE = 0.1, 2e-3  # relative errors, within which a simple fraction is sought
MAX_ROUNDS = 4

Fractions = dict[int, Fraction]


class Block(NamedTuple):
    """The rows lie in the cones. Their columns are for 1 and the unknowns, and for the block's own multipliers."""

    shared: Array
    own: Array
    slack: Array  # what a shortfall adds to each row
    cones: list[object]


def block(rows: Array, shared: int, cells: Mapping[int, tuple[int, int]], unit: int | None) -> Block:
    """Rows in `cells` are entries of a matrix, the row `unit` is at least 0, and the others have to cancel."""
    axes = sorted({axis for cell in cells.values() for axis in cell})
    matrix = np.zeros((len(axes), len(axes), rows.shape[1]))
    for place, (a, b) in cells.items():
        matrix[axes.index(a), axes.index(b)] = rows[place] / 2
    matrix += matrix.transpose(1, 0, 2)
    signed = [] if unit is None else [unit]
    numbers = rows[[*(place for place in range(len(rows)) if place not in cells and place != unit), *signed]]
    for _ in range(4):  # units that bring the entries near 1
        numbers, step = numbers / _largest(numbers, 1)[:, None], _largest(matrix, (1, 2)) ** -0.5
        matrix = matrix * step[:, None, None] * step[:, None]
        step = _largest(np.vstack([numbers, *matrix]), 0)
        step[:shared] = step[:shared].max()
        numbers, matrix = numbers / step, matrix / step
    kept = _spanning(matrix)
    i, j = (kept[each] for each in np.tril_indices(len(kept)))
    whole = np.vstack([numbers, matrix[i, j] * np.where(i == j, 1, 2**0.5)[:, None]])
    exact = len(numbers) - len(signed)
    cones = [clarabel.ZeroConeT(exact), clarabel.NonnegativeConeT(len(signed)), clarabel.PSDTriangleConeT(len(kept))]
    return Block(whole[:, :shared], whole[:, shared:], np.array([*[0] * exact, *[1] * len(signed), *(i == j)]), cones)


def _spanning(matrix: Array) -> Array:
    """Where only differences of points count, one point may be taken for 0."""
    if not len(matrix):
        return np.zeros(0, int)
    triangle, order = qr(matrix.reshape(len(matrix), -1).T, mode="r", pivoting=True)
    return np.sort(order[: (abs(triangle.diagonal()) > 1e-10).sum()])


def _largest(values: Array, axis: int | tuple[int, ...]) -> Array:
    return np.where((largest := abs(values).max(axis=axis, initial=0)) > 0, largest, 1.0)


class Fit:
    def __init__(self, blocks: Sequence[Block], charge: Charge) -> None:
        self._shared, self._own = np.vstack([b.shared for b in blocks]), block_diag(*(b.own for b in blocks))
        self._slack, self._charge = np.concatenate([b.slack for b in blocks]), charge
        self._cones = [cone for b in blocks for cone in b.cones]

    def fractions(self, costs: Array) -> Fractions | None:
        """Those that are not 0. Unknowns with low costs are preferred."""
        if (x := self._solve(costs, {})) is None:
            return None
        if (sparser := self._solve(costs * 0.1 / (abs(x) + 0.01), {})) is not None:
            x = sparser
        fixed: Fractions = {}
        for _ in range(MAX_ROUNDS):
            for guess in dict.fromkeys(tuple(_near(value, error) for value in x) for error in (ROUGH, FINE)):
                if self._solve(costs, whole := dict(enumerate(guess)) | fixed) is not None:
                    return {j: c for j, c in whole.items() if c}
            if (narrower := self._narrowed(x, costs, fixed)) is None:
                break
            x, fixed = narrower
        return None

    def _narrowed(self, x: Array, costs: Array, fixed: Fractions) -> tuple[Array, Fractions] | None:
        """Fix one unknown that has room. The solutions form a convex set, so all between `x` and its centre serve."""
        fixed = {j: Fraction(0) for j, value in enumerate(x) if abs(value) < NEGLIGIBLE} | fixed
        if (centre := self._solve(0 * costs, fixed)) is None:
            return None
        loose = [j for j in range(len(x)) if j not in fixed and abs(x[j] - centre[j]) > FINE * abs(x[j])]
        for j in sorted(loose, key=lambda j: _near(x[j], ROUGH).denominator)[:1]:
            for c in dict.fromkeys([_near(x[j], ROUGH), _between(x[j], centre[j])]):
                if (found := self._solve(costs, fixed | {j: c})) is not None:
                    return found, fixed | {j: c}
        return None

    def _solve(self, costs: Array, fixed: Fractions) -> Array | None:
        """Each free unknown is the difference of two that are at least 0, or stands as it is if nothing has a cost."""
        x, free = np.zeros(len(costs)), [j for j in range(len(costs)) if j not in fixed]
        x[list(fixed)] = list(map(float, fixed.values()))
        split = np.hstack([sign * np.eye(len(free)) for sign in (1, -1)[: 1 + bool(costs.any())]])
        unknown, known = self._shared[:, 1:], self._shared[:, 0] + self._shared[:, 1:] @ x
        rows = np.column_stack([unknown[:, free] @ split, self._own, self._slack, known])
        signs = np.eye(rows.shape[1])[0 if costs.any() else len(free) : -1]
        prices = np.concatenate([costs[free] @ abs(split), np.zeros(self._own.shape[1]), [PRICE]])
        self._charge(2000 + 2 * int(np.count_nonzero(rows)))
        cones = [*self._cones, clarabel.NonnegativeConeT(len(signs))]
        found = minimiser(prices, np.vstack([rows, signs]), cones)
        if found is None or found[-1] > (SHORTFALL if free else SHORTFALL / 50):
            return None
        x[free] = split @ found[: split.shape[1]]
        return x


def _near(value: float, error: float) -> Fraction:
    spread = error * (abs(value) + 0.05)
    return _between(value - spread, value + spread)


def _between(a: float, b: float) -> Fraction:
    """The fraction with the least denominator; of those, the nearest to the middle."""
    q = next(q for q in count(1) if ceil(min(a, b) * q) <= floor(max(a, b) * q))
    return Fraction(round((a + b) / 2 * q), q)
