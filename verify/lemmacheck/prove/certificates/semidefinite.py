"""Semidefinite programs that are solved in floating point by Clarabel, and then made exact.

A tight inequality leaves no solution that is positive definite, and rounding would push any other out of the cone. So
the kernel that all solutions share is guessed in rationals, and the problem is solved again without it.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import clarabel
import numpy as np
from flint import nmod_mat
from gmpy2 import mpq
from scipy import sparse

from lemmacheck.prove.algebra.polynomial import Rational
from lemmacheck.prove.certificates.simplex import combination

MAX_REDUCTIONS = 4
NOISE = 1e-7  # in the least eigenvalue, where the data are of size 1

_PRIME = 2**31 - 1

Vector = Mapping[Any, Rational]  # sparse
Block = Mapping[tuple[int, int], Vector]  # what the entry (i, j) of a symmetric matrix contributes, for i <= j
Square = tuple[Rational, dict[int, Rational]]  # w > 0 and v, for the matrix w v v'
_Basis = list[dict[int, Rational]]
_Array = Any


class Solution(NamedTuple):
    squares: list[list[Square]]  # for each block, a matrix as their sum
    weights: dict[int, Rational]  # of the free columns


def semidefinite(
    blocks: Sequence[Block], free: Sequence[Vector], target: Vector, affords: Callable[[list[int]], bool] = bool
) -> Solution | None:
    """Positive semidefinite Q, and any weights, so that all Q[i, j] * block[i, j] and the columns add up to the target.

    An entry off the diagonal counts twice, as it stands twice in its matrix. `affords` is asked before
    anything is solved, with the sizes that the blocks have once they are pruned.
    """
    bases: list[_Basis] = [[{i: mpq(1)} for i in indices] for indices in _useful(blocks, free, target)]
    if not affords(list(map(len, bases))):
        return None
    for _ in range(MAX_REDUCTIONS + 1):
        program = _Program([_restricted(*pair) for pair in zip(blocks, bases, strict=True)], free, target)
        if (found := program.approximate()) is None:
            return None
        margin, values = found
        for solution in program.rounded(values) if margin > NOISE else ():
            pairs = zip(solution.squares, bases, strict=True)
            return solution._replace(squares=[[(w, _mixed(v, basis)) for w, v in own] for own, basis in pairs])
        if (ranges := _ranges(program.matrices(values))) is None:
            return None
        bases = [[_mixed(v, basis) for v in own] for own, basis in zip(ranges, bases, strict=True)]
    return None


def _useful(blocks: Sequence[Block], free: Sequence[Vector], target: Vector) -> list[list[int]]:
    """The indices of each block, without those whose diagonal entry adds something that nothing can take away."""
    kept = [{i for i, j in block if i == j} for block in blocks]
    either = Counter(key for column in free for key in column)  # what may add to each row with any sign
    signed = Counter((key, c < 0) for key, c in target.items())
    for block in blocks:
        either.update(key for (i, j), vector in block.items() if i != j for key in vector)
        signed.update((key, c > 0) for (i, j), vector in block.items() if i == j for key, c in vector.items())
    while useless := [
        (block, own, i)
        for block, own in zip(blocks, kept, strict=True)
        for i in own
        if not all(either[key] or signed[key, c < 0] for key, c in block[i, i].items())
    ]:
        for block, own, i in useless:
            own.remove(i)
            either.subtract(key for j in own for key in block.get((min(i, j), max(i, j)), ()))
            signed.subtract((key, c > 0) for key, c in block[i, i].items())
    return [sorted(own) for own in kept]


def squares_of(matrix: list[list[Rational]]) -> list[Square] | None:
    """The factors L D L' of a symmetric matrix, which is used up. None if it is not positive semidefinite."""
    found = []
    for k, row in enumerate(matrix):
        if row[k] < 0 or (not row[k] and any(row[k:])):
            return None
        if row[k]:
            found.append((row[k], vector := {j: row[j] / row[k] for j in range(k, len(row)) if row[j]}))
            for i in vector.keys() - {k}:
                for j in vector:
                    matrix[i][j] -= vector[i] * row[j]
    return found


class _Program:
    """The unknowns are the upper triangles, column by column, and then the free weights."""

    def __init__(self, blocks: Sequence[Block], free: Sequence[Vector], target: Vector) -> None:
        self.sizes = [sum(i == j for i, j in block) for block in blocks]
        self.places = [(b, i, j) for b, size in enumerate(self.sizes) for j in range(size) for i in range(j + 1)]
        entries = ({key: c * (1 + (i < j)) for key, c in blocks[b][i, j].items()} for b, i, j in self.places)
        self.columns, self.target = [*entries, *free], target

    def approximate(self) -> tuple[float, _Array] | None:
        """The solution whose least eigenvalue is largest, and that eigenvalue, unless it is negative."""
        rows = {key: row for row, key in enumerate(_independent([*self.columns, self.target]))}
        cells = [(rows[key], k, float(c)) for k, v in enumerate(self.columns) for key, c in v.items() if key in rows]
        height, margin = len(rows), len(self.columns)
        for k, (_, i, j) in enumerate(self.places):
            cells += [(height + k, k, -1.0), (height + k, margin, 1.0)] if i == j else [(height + k, k, -(2**0.5))]
        cells.append((height + len(self.places), margin, 1.0))
        right = [*(float(self.target.get(key, 0)) for key in rows), *[0.0] * len(self.places), 1.0]
        found = (
            _largest_last(cells, right, height, [size for size in (*self.sizes, 1) if size]) if self.places else None
        )
        return (found[-1], found[:-1]) if found and found[-1] > -10 * NOISE else None

    def matrices(self, values: Sequence[Any]) -> list[list[list[Any]]]:
        found: list[list[list[Any]]] = [[[0] * size for _ in range(size)] for size in self.sizes]
        for (b, i, j), value in zip(self.places, values, strict=False):
            found[b][i][j] = found[b][j][i] = value
        return found

    def rounded(self, values: _Array) -> Iterator[Solution]:
        """Coarsely first, for small numbers. What rounding leaves of the equations is made good exactly."""
        for denominator in (2, 12, 120, 5040, 10**6, 10**9):
            exact = [mpq(round(value * denominator), denominator) for value in values]
            rest = _mixed({len(exact): 1} | {k: -c for k, c in enumerate(exact)}, [*self.columns, self.target])
            if (changes := combination(self.columns, rest, range(len(exact)))) is None:
                return
            exact = [value + changes.get(k, 0) for k, value in enumerate(exact)]
            squares = [own for own in map(squares_of, self.matrices(exact)) if own is not None]
            if len(squares) == len(self.sizes):
                yield Solution(squares, {k: value for k, value in enumerate(exact[len(self.places) :]) if value})


def _largest_last(
    cells: list[tuple[int, int, float]], right: list[float], height: int, sizes: list[int]
) -> list[float] | None:
    """The x with the largest last entry for which right - A x is 0 in so many rows, and then semidefinite matrices."""
    down, across, data = zip(*cells, strict=True)
    matrix, settings = sparse.csc_matrix((data, (down, across))), clarabel.DefaultSettings()
    costs = np.append(np.zeros(matrix.shape[1] - 1), -1.0)
    cones = [
        clarabel.ZeroConeT(height),
        *(clarabel.PSDTriangleConeT(n) if n > 1 else clarabel.NonnegativeConeT(1) for n in sizes),
    ]
    settings.verbose, settings.max_iter, settings.max_threads = False, 50, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    try:
        found = clarabel.DefaultSolver(
            sparse.csc_matrix((len(costs),) * 2), costs, matrix, np.array(right), cones, settings
        ).solve()
    except BaseException as failure:  # a panic in Rust, as when an eigenvalue overflows, has no class to import
        if type(failure).__name__ != "PanicException":
            raise
        return None
    return list(found.x) if "Solved" in str(found.status) else None


def _independent(columns: Sequence[Vector]) -> list[Hashable]:
    """Rows from which the others follow. Clarabel breaks down on any more."""
    keys = {key: k for k, key in enumerate(dict.fromkeys(key for column in columns for key in column))}
    matrix = nmod_mat(len(columns), len(keys), _PRIME)
    for k, column in enumerate(columns):
        for key, entry in column.items():
            matrix[k, keys[key]] = int(entry.numerator) * pow(int(entry.denominator), _PRIME - 2, _PRIME) % _PRIME
    (echelon, rank), found = matrix.rref(), list[Hashable]()
    for key, k in keys.items():
        if len(found) < rank and int(echelon[len(found), k]):
            found.append(key)
    return found


def _mixed(weights: Mapping[int, Rational], vectors: Sequence[Vector]) -> dict[Any, Rational]:
    total: dict[Any, Rational] = {}
    for k, weight in weights.items():
        for key, entry in vectors[k].items() if weight else ():
            total[key] = total.get(key, 0) + weight * entry
    return {key: entry for key, entry in total.items() if entry}


def _restricted(block: Block, basis: _Basis) -> Block:
    found = {}
    for j, v in enumerate(basis):
        for i, u in enumerate(basis[: j + 1]):
            weights = dict(enumerate(c * d for c in u.values() for d in v.values()))
            found[i, j] = _mixed(weights, [block.get((min(a, b), max(a, b)), {}) for a in u for b in v])
    return found


def _ranges(matrices: list[list[list[float]]]) -> list[_Basis] | None:
    """Rational bases for the ranges, where the eigenvalues fall apart at the widest gap among the small ones."""
    spectra = [np.linalg.eigh(np.array(matrix, float).reshape(len(matrix), len(matrix))) for matrix in matrices]
    values = np.sort(np.maximum(np.concatenate([own for own, _ in spectra]), 1e-10))
    if not (gaps := [(b / a, (a * b) ** 0.5) for a, b in zip(values, [*values[1:], 1.0], strict=True) if a < 1e-4]):
        return None
    gap, threshold = max(gaps)
    return [_echelon(vectors[:, own > threshold].T, min(0.01, 3 * gap**-0.5)) for own, vectors in spectra]


def _echelon(rows: _Array, tolerance: float) -> _Basis:
    """A space that has a rational basis has a rational echelon form."""
    rows = rows.copy()
    for k in range(len(rows)):
        sizes = np.abs(rows[k])
        rows[k] /= rows[k, (pivot := np.argmax(sizes > 0.9 * sizes.max()))]
        others = np.arange(len(rows)) != k
        rows[others] -= np.outer(rows[others, pivot], rows[k])
    return [{j: c for j, value in enumerate(row) if (c := _simplest(value, tolerance))} for row in rows]


def _simplest(value: float, tolerance: float) -> Rational:
    near = (Fraction(value).limit_denominator(2**bits) for bits in range(64))
    return mpq(next(c for c in near if abs(c - value) <= tolerance / c.denominator or c.denominator > 2**20))
