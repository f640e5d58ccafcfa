"""A pencil in floating point, and the semidefinite programs that it poses at each sample."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import clarabel
import numpy as np
from scipy.linalg import qr
from scipy.sparse import csc_matrix

from lemmacheck.prove.gram.engine.forms import Axis
from lemmacheck.prove.gram.engine.pencil import FIXED, Affine, Pencil
from lemmacheck.prove.gram.engine.region import Array

# A tight inequality leaves a program with no interior. So the matrix may fall short of semidefinite, at a high price.
PRICE = 1e6
SHORTFALL = 3e-7
BOUND = 300.0  # on the scaled multipliers, where a program would otherwise run away

Charge = Callable[[int], None]
"""It is told of the work of each program, in microseconds or so, and may raise an exception to end the search."""


class Scaled(NamedTuple):
    """One sample, in units that bring the entries near 1. The last axis has the free multipliers, and then 1."""

    zeros: Array
    signed: Array
    matrix: Array
    units: Array  # of the free multipliers
    lengths: Array  # by which each row and column of the matrix was multiplied


class Programs:
    def __init__(self, pencil: Pencil, charge: Charge) -> None:
        self.pencil, self.region, self._charge = pencil, pencil.region, charge
        self._columns = {k: column for column, k in enumerate((*pencil.free, FIXED))}
        # A multiplier of either sign is the difference of two unknowns.
        loose, same = [k not in pencil.signed for k in pencil.free], np.eye(len(pencil.free))
        self._split = np.hstack([same, -same[:, loose]])
        self._scaled: dict[int, Scaled] = {}

    @cached_property
    def axes(self) -> list[Axis]:
        """Without those that always depend on others, as one point does where only differences count."""
        if not (axes := self.pencil.axes):
            return []
        matrix = self._scale(self.region.working[0], axes).matrix
        triangle, order = qr(matrix.reshape(len(axes), -1).T, mode="r", pivoting=True)
        return [axes[k] for k in sorted(order[: (abs(triangle.diagonal()) > 1e-10).sum()])]

    def at(self, sample: int) -> Scaled:
        if sample not in self._scaled:
            self._scaled[sample] = self._scale(sample, self.axes)
        return self._scaled[sample]

    def row(self, affine: Affine, sample: int) -> Array:
        row = np.zeros(len(self._columns))
        for k, value in affine.items():
            row[self._columns[k]] = self.region.values(value)[sample]
        return np.nan_to_num(row)

    def failure(self) -> int | None:
        """A working sample at which no multipliers serve. It is tried first the next time."""
        working = self.region.working
        for sample in working:
            if self.least(sample, np.zeros(len(self.pencil.free)), size=0.1) is None:
                working.insert(0, working.pop(working.index(sample)))
                return sample
        return None

    def least(self, sample: int, costs: Array, size: Array = 0.0) -> Array | None:
        """The scaled multipliers x that minimise costs.x + size.|x|, if any serve."""
        whole = costs @ self._split + (size * np.ones(len(costs))) @ abs(self._split)
        x = self._solve(self.at(sample), whole, bool(costs.any()), 0)
        if x is not None and SHORTFALL < x[-1] < 1e3 * SHORTFALL:  # the price may have been too low
            x = self._solve(self.at(sample), whole / 300, bool(costs.any()), 0)
        return None if x is None or x[-1] > SHORTFALL else self._split @ x[:-1]

    def centre(self, sample: int) -> tuple[Array, float] | None:
        """Scaled multipliers at which the matrix has its highest rank, and its least eigenvalue there."""
        x = self._solve(self.at(sample), np.zeros(self._split.shape[1]), True, 0.01)
        return None if x is None or x[-1] > SHORTFALL else (self._split @ x[:-1], -x[-1])

    def interval(self, affine: Affine, sample: int) -> tuple[float, float] | None:
        """The values that it takes where the multipliers serve."""
        row = self.row(affine, sample)
        slope = row[:-1] * self.at(sample).units
        ends = [self.least(sample, sign * slope / (np.linalg.norm(slope) or 1), size=1e-5) for sign in (1, -1)]
        if ends[0] is None or ends[1] is None:
            return None
        lo, hi = sorted(float(slope @ x + row[-1]) for x in ends)
        noise = 3e-4 * max(abs(lo), 1e-2 * float(np.linalg.norm(slope)))
        return lo - noise, hi + max(noise, 3e-4 * abs(hi))

    def _solve(self, scaled: Scaled, costs: Array, is_bounded: bool, margin: float) -> Array | None:
        """The unknowns are at least 0, but for the last, the shortfall, which may go down to -margin."""
        split, count = self._split, len(costs)

        def widened(rows: Array, shortfall: Array = 0.0) -> Array:
            return np.column_stack([rows[:, :-1] @ split, shortfall * np.ones(len(rows)), rows[:, -1]])

        limits = np.column_stack([np.eye(count + 1), [*np.zeros(count), margin]])
        if is_bounded:
            limits = np.vstack([limits, [*-np.ones(count) / BOUND, 0, count + 1]])
        blocks = [widened(scaled.zeros), np.vstack([limits, widened(scaled.signed, 1.0)])]
        cones = [clarabel.ZeroConeT(len(blocks[0])), clarabel.NonnegativeConeT(len(blocks[1]))]
        for is_vector in (False, True):
            if len(own := np.flatnonzero([axis[0] == is_vector for axis in self.axes])):
                i, j = (own[k] for k in np.tril_indices(len(own)))
                blocks.append(widened(scaled.matrix[i, j] * np.where(i == j, 1, 2**0.5)[:, None], i == j))
                cones.append(clarabel.PSDTriangleConeT(len(own)))
        rows = np.vstack(blocks)
        self._charge(700 + len(rows) * (20 + len(self.axes) ** 2 // 2))
        return minimiser(np.append(costs, PRICE if not margin else 1e2), rows, cones)

    def _scale(self, sample: int, axes: Sequence[Axis]) -> Scaled:
        pencil, width, index = self.pencil, len(self._columns), {axis: k for k, axis in enumerate(axes)}
        matrix = np.zeros((len(axes), len(axes), width))
        for (a, b), affine in pencil.matrix.items():
            if a in index and b in index:
                matrix[index[a], index[b]] = matrix[index[b], index[a]] = self.row(affine, sample)
        bound = [pencil.multipliers[k] for k in pencil.signed if k not in self._columns]
        rows = np.array([self.row(affine, sample) for affine in (*pencil.zeros, *bound)]).reshape(-1, width)
        units, lengths = np.ones(width), np.ones(len(axes))
        for _ in range(6):
            rows /= _largest(rows, 1)[:, None]
            step = _largest(matrix, (1, 2)) ** -0.5
            matrix, lengths = matrix * step[:, None, None] * step[:, None], lengths * step
            step = 1 / _largest(np.vstack([rows, matrix.reshape(-1, width)]), 0)
            matrix, rows, units = matrix * step, rows * step, units * step
        self._charge(300 + 3 * sum(map(len, pencil.matrix.values())))
        return Scaled(rows[: len(pencil.zeros)], rows[len(pencil.zeros) :], matrix, units[:-1] / units[-1], lengths)


def _largest(values: Array, axis: int | tuple[int, ...]) -> Array:
    """A norm, or 1 in place of 0."""
    norms = np.sqrt((values**2).sum(axis=axis))
    return np.where(norms > 0, norms, 1.0)


def minimiser(costs: Array, rows: Array, cones: list[object]) -> Array | None:
    """Of costs.x, where rows.(x, 1) lies in the cones."""
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter, settings.max_threads = False, 60, 1
    settings.chordal_decomposition_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-9
    nothing = csc_matrix((len(costs), len(costs)))
    found = clarabel.DefaultSolver(
        nothing, costs / 1e2, csc_matrix(-rows[:, :-1]), rows[:, -1], cones, settings
    ).solve()
    return None if "Infeasible" in str(found.status) or not found.r_prim < 2e-5 else np.array(found.x)
