"""Eigenvalues and square roots of symmetric matrices of rationals and balls: exact if they can be, or else enclosed."""

from functools import reduce
from typing import Any

import mpmath
from flint import arb, fmpq, fmpq_mat

from lemmacheck.language.functions import FUNCTIONS

Matrix = tuple[tuple[Any, ...], ...]


def extremes(matrix: Matrix) -> tuple[Any, Any]:
    """By Weyl's inequality, the eigenvalues are within the norm of the error of those of the midpoint."""
    values = _eigenvalues(middle := _midpoint(matrix))
    error = _distance(matrix, middle)
    least, greatest = (reduce(lambda a, b, k=k: _extreme(a, b, k), values) for k in (-1, 1))  # type: ignore[misc]
    return (least, greatest) if error == 0 else (least + error * arb(0, 1), greatest + error * arb(0, 1))


def root(matrix: Matrix, bits: int) -> Matrix:
    """For positive semidefinite A and X, norm(sqrt(A) - X)^2 <= norm(A - X^2). So any guess at X gives an enclosure."""
    middle = _midpoint(matrix)
    guess = _rational_root(middle) or _rough_root(middle, bits)
    error, size = _distance(matrix, guess * guess), range(len(matrix))
    spread = fmpq(0) if error == 0 else arb(error).abs_upper().sqrt() * arb(0, 1)
    entries = {(i, j): guess[i, j] + spread for i in size for j in size if i <= j}
    return tuple(tuple(entries[min(i, j), max(i, j)] for j in size) for i in size)


def _eigenvalues(matrix: fmpq_mat) -> list[Any]:
    """Each distinct one."""
    values: list[Any] = []
    factors: list[Any] = matrix.charpoly().factor()[1]
    for factor, _ in factors:
        values += [-factor[0] / factor[1]] if factor.degree() == 1 else [z.real for z, _ in factor.complex_roots()]
    return values


def _extreme(a: Any, b: Any, way: int) -> Any:
    return a if way * a >= way * b else b if way * b >= way * a else way * arb(way * a).max(arb(way * b))


def _rational_root(matrix: fmpq_mat) -> Any:
    """By interpolation, if every eigenvalue is the square of a rational."""
    values, size = _eigenvalues(matrix), range(matrix.nrows())
    roots: list[Any] = [FUNCTIONS["sqrt"].exact(x) if type(x) is fmpq and x >= 0 else None for x in values]
    if any(each is None for each in roots):
        return None
    unit = fmpq_mat([[int(i == j) for j in size] for i in size])
    projections = [
        reduce(fmpq_mat.__mul__, ((matrix - unit * y) / (x - y) for y in values if y != x), unit) for x in values
    ]
    return reduce(fmpq_mat.__add__, (projection * each for projection, each in zip(projections, roots, strict=True)))


def _rough_root(matrix: fmpq_mat, bits: int) -> fmpq_mat:
    """It is positive semidefinite by its form, however wrong mpmath may be."""
    mp = mpmath.mp.clone()
    mp.prec = min(bits, 2048)
    values, vectors = mp.eigsy(mp.matrix([[mp.mpf(int(x.p)) / int(x.q) for x in row] for row in matrix.tolist()]))
    half = vectors * mp.diag([mp.root(max(value, 0), 4) for value in values])
    exact = fmpq_mat([[fmpq(*map(int, mpmath.libmp.to_rational(x._mpf_))) for x in row] for row in half.tolist()])
    return exact * exact.transpose()


def _midpoint(matrix: Matrix) -> fmpq_mat:
    def middle(x: Any) -> Any:
        mantissa, exponent = (x, 0) if type(x) is fmpq else x.mid().man_exp()
        return mantissa * fmpq(2) ** int(exponent) if abs(exponent) < 100_000 else 0

    size = range(len(matrix))
    return fmpq_mat([[middle(matrix[min(i, j)][max(i, j)]) for j in size] for i in size])


def _distance(matrix: Matrix, other: fmpq_mat) -> Any:
    """At least the spectral norm of the difference."""
    total: Any = sum((abs(x - other[i, j]) for i, row in enumerate(matrix) for j, x in enumerate(row)), fmpq(0))
    return total if type(total) is fmpq else total.abs_upper()
