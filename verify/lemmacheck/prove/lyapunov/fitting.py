"""A few simple fractions that satisfy linear matrix inequalities, as far as floating point can tell."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import count
from math import ceil, floor
from typing import NamedTuple

import clarabel
import numpy as np
from scipy.linalg import block_diag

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
    for _ in range(2):  # units that bring the entries near 1
        step = _largest(np.vstack([numbers, *matrix]), 0)
        step[:shared] = step[:shared].max()
        numbers, matrix = numbers / step / _largest(numbers / step, 1)[:, None], _balanced(matrix / step)
    i, j = np.tril_indices(len(matrix))
    whole = np.vstack([numbers, matrix[i, j] * np.where(i == j, 1, 2**0.5)[:, None]])
    exact = len(numbers) - len(signed)
    cones = [clarabel.ZeroConeT(exact), clarabel.NonnegativeConeT(len(signed)), clarabel.PSDTriangleConeT(len(matrix))]
    return Block(whole[:, :shared], whole[:, shared:], np.array([*[0] * exact, *[1] * len(signed), *(i == j)]), cones)


def _balanced(matrix: Array) -> Array:
    """In a basis whose vectors all count alike, unlike a late iterate and its short step. Unused ones are dropped."""
    if not matrix.any():
        return matrix
    basis, sizes, _ = np.linalg.svd(matrix.reshape(len(matrix), -1), full_matrices=False)
    change = (basis / np.sqrt(sizes + 1e-300))[:, sizes > 1e-12 * sizes[0]]
    return (change.T @ matrix.T @ change).T


def _largest(values: Array, axis: int | tuple[int, ...]) -> Array:
    return np.where((largest := abs(values).max(axis=axis, initial=0)) > 0, largest, 1.0)


class Fit:
    def __init__(self, blocks: Sequence[Block], charge: Charge) -> None:
        self._shared, self._own = np.vstack([b.shared for b in blocks]), block_diag(*(b.own for b in blocks))
        self._slack, self._charge = np.concatenate([b.slack for b in blocks]), charge
        self._cones = [cone for b in blocks for cone in b.cones]

    def fractions(self, costs: Array) -> Fractions | None:
        """Those that are not 0. Unknowns with low costs are preferred."""
        fixed: Fractions = {}
        x = self._solve(costs, fixed)
        for _ in range(MAX_ROUNDS):
            if x is None or (x := self._solve(weights := costs * 0.1 / (abs(x) + 0.01), fixed)) is None:
                break
            if (found := self._rounded(x, fixed, ROUGH, FINE)) is not None:
                return found
            # The bound has room, and the cheapest solution lies on the edge. All between it and the centre serve.
            zeros = {j: Fraction(0) for j, value in enumerate(x) if abs(value) < NEGLIGIBLE}
            if (centre := self._solve(0 * costs, zeros | fixed)) is None:
                centre = x * [1 if j in fixed else 2 for j in range(len(x))]
            if (found := self._rounded((x + centre) / 2, fixed, ROUGH)) is not None:
                return found
            x, fixed = self._narrowed(x, centre, weights, fixed)
        return None

    def _rounded(self, x: Array, fixed: Fractions, *errors: float) -> Fractions | None:
        for guess in dict.fromkeys(tuple(_near(value, error) for value in x) for error in errors):
            if self._solve(np.ones(len(x)), whole := dict(enumerate(guess)) | fixed) is not None:
                return {j: c for j, c in whole.items() if c}
        return None

    def _narrowed(self, x: Array, centre: Array, costs: Array, fixed: Fractions) -> tuple[Array | None, Fractions]:
        """Fix the first unknown that has room; if that serves, at the next whole number."""
        free = [j for j in range(len(x)) if j not in fixed and abs(x[j]) > ROUGH / 2]
        for j in sorted(free, key=lambda j: abs(x[j] - centre[j]) < ROUGH * abs(x[j]))[:1]:
            whole = Fraction(int(np.sign(x[j])) * ceil(abs(x[j]) - ROUGH))
            for c in dict.fromkeys([whole, _between(x[j], centre[j])]):
                if (found := self._solve(costs, fixed | {j: c})) is not None:
                    return found, fixed | {j: c}
        return None, fixed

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
