"""Vectors and matrices for the plain evaluator: NumPy arrays of its numbers. The number 0 also serves as either."""

from fractions import Fraction
from functools import reduce
from itertools import combinations
from math import isqrt

import numpy as np

from .. import arithmetic
from ..arithmetic import EXTREMES, MP, Unclear, is_exact, order, require, rounded, whole

ZERO, ONE = Fraction(0), Fraction(1)
MAX_MATRIX = 6

plus, minus, times, over = (
    np.frompyfunc(getattr(arithmetic, name), 2, 1) for name in ("add", "subtract", "multiply", "divide")
)


def array(entries):
    return np.array(entries, dtype=object)


def identity(dim):
    return array([[Fraction(i == j) for j in range(dim)] for i in range(dim)])


def total(terms):
    return reduce(plus, terms, ZERO)


def dot(u, v):
    return total(np.ravel(times(u, v)))


def square(u):
    return dot(u, u)


def same(a, b):
    """One entry that clearly differs settles it."""
    gaps = np.ravel(minus(a, b))
    return not any(abs(x) > 1e-30 for x in gaps) and not any(map(order, gaps))


def root(x):
    if is_exact(x) and (exact := Fraction(isqrt(x.numerator), isqrt(x.denominator))) ** 2 == x:
        return exact
    return MP.sqrt(rounded(x))


def simplest(x):
    """The fraction that this may be."""
    return x if is_exact(x) else Fraction(int(MP.nint(x * 10**100)), 10**100).limit_denominator(10**30)


def product(a, b):
    if np.ndim(a) == 2 and np.ndim(b):
        return array([total(map(times, row, b)) for row in a])
    return ZERO if np.ndim(a) == 2 and b == 0 else times(a, b)


def det(A):
    """By Laplace's expansion."""
    if len(A) > MAX_MATRIX:
        raise Unclear
    return total(times(A[0, j], _cofactor(A, 0, j)) for j in range(len(A))) if len(A) else ONE


def _cofactor(A, i, j):
    return (-1) ** (i + j) * det(np.delete(np.delete(A, i, 0), j, 1))


def inverse(A):
    return over(array([[_cofactor(A, j, i) for j in range(len(A))] for i in range(len(A))]), det(A))


def power(A, exponent):
    if abs(n := whole(exponent)) > 50:
        raise Unclear
    return reduce(product, [A if n >= 0 else inverse(A)] * abs(n), identity(len(A)))


def is_symmetric(A):
    """Entries that agree to many digits are taken for equal, or no irrational matrix would pass."""
    return all(x == 0 if is_exact(x) else abs(x) < 1e-120 for x in np.ravel(minus(A, A.T)))


def least_minor(A):
    """The sign of the least principal minor: 1 if A is positive definite, and 0 if it is only semidefinite."""
    chosen = (rows for size in range(len(A)) for rows in combinations(range(len(A)), size + 1))
    return order(min((det(A[np.ix_(rows, rows)]) for rows in chosen), key=rounded))


def _diagonalised(A):
    require(is_symmetric(A))
    return MP.eigsy(MP.matrix([list(map(rounded, row)) for row in A]))


def eigenvalue(A, k):
    value = sorted(_diagonalised(A)[0])[k]
    guess = simplest(value)
    return guess if is_exact(*A.flat) and det(A - guess * identity(len(A))) == 0 else value


def matrix_root(A):
    values, axes = _diagonalised(A)
    require(least_minor(A) >= 0)
    X = array((axes * MP.diag([MP.sqrt(x) if x > 1e-130 else 0 for x in values]) * axes.T).tolist())
    guess = np.frompyfunc(simplest, 1, 1)(X)
    return guess if is_exact(*A.flat) and same(product(guess, guess), A) else X


def norm(u, p=2):
    if np.ndim(u) == 2:
        return root(abs(eigenvalue(product(u.T, u), -1)))
    sizes = np.abs(np.ravel(array(u)))
    if p is None:
        return EXTREMES["max"](*sizes)
    require(order(p, 1) >= 0)
    return root(square(u)) if p == 2 else arithmetic.power(total(arithmetic.power(x, p) for x in sizes), over(ONE, p))
