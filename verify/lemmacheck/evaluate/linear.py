"""Vectors and matrices in float64 batches. Their own axes come first, and NaN stands for "no value"."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lemmacheck.evaluate.floats import OPERATIONS, Array

_ROUNDING = 1e-12  # relative; less is taken for an asymmetry, or an eigenvalue, of 0


def norm(u: Array) -> Array:
    return np.asarray(np.abs(u[0]) if len(u) == 1 else np.sqrt((u * u).sum(axis=0)))


def magnitude(value: Array) -> Array:
    """The largest entry of a vector or a matrix."""
    return np.asarray(np.abs(value).max(axis=tuple(range(value.ndim - 2)), initial=0))


def p_norm(u: Array, p: Array) -> Array:
    largest = magnitude(u)
    shares = (np.abs(u) / np.where(largest == 0, 1, largest)) ** p
    return np.where(p >= 1, largest * shares.sum(axis=0) ** (1 / p), np.nan)


def image(matrix: Array, u: Array) -> Array:
    return np.asarray((matrix * u).sum(axis=1))


def product(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("ik...,kj...->ij...", a, b))


def _stacked(function: Callable[[Array], Any], matrix: Array) -> Array:
    """NumPy wants the matrices last, and none with a NaN."""
    is_finite = np.asarray(np.isfinite(matrix).all(axis=(0, 1)))
    stack = np.where(is_finite[..., None, None], np.moveaxis(matrix, (0, 1), (-2, -1)), np.eye(len(matrix)))
    return np.where(is_finite, np.moveaxis(function(stack), (0, 1), (-2, -1)), np.nan)


def det(matrix: Array) -> Array:
    if len(matrix) < 3:
        return np.asarray(
            matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0] if len(matrix) == 2 else matrix[0, 0]
        )
    return _stacked(np.linalg.det, matrix)


def inverse(matrix: Array) -> Array:
    determinant = det(matrix)
    is_regular = np.abs(determinant) > 1e-15 * np.sqrt((matrix * matrix).sum(axis=0)).prod(axis=0)
    if len(matrix) > 2:
        return _stacked(np.linalg.inv, np.where(is_regular, matrix, np.nan))
    adjugate = (
        np.array([[matrix[1, 1], -matrix[0, 1]], [-matrix[1, 0], matrix[0, 0]]]) if len(matrix) == 2 else 1 + 0 * matrix
    )
    return np.asarray(adjugate / np.where(is_regular, determinant, np.nan))


def solve(matrix: Array, right: Array) -> Array:
    return image(inverse(matrix), right)


def asymmetry(matrix: Array) -> Array:
    gap = magnitude(matrix - matrix.swapaxes(0, 1))
    return np.where(gap <= _ROUNDING * magnitude(matrix), 0, gap)


def eigenvalues(matrix: Array) -> Array:
    """Of the symmetric part, rising."""
    if len(matrix) > 2:
        return _stacked(np.linalg.eigvalsh, (matrix + matrix.swapaxes(0, 1)) / 2)
    if len(matrix) == 1:
        return np.asarray(matrix[0])
    (a, b), (c, d) = matrix
    spread = np.hypot(a - d, b + c)
    return np.array([(a + d - spread) / 2, (a + d + spread) / 2])


def _spectrum(matrix: Array) -> Array:
    return np.where(asymmetry(matrix) == 0, eigenvalues(matrix), np.nan)


def _root(matrix: Array) -> Array:
    def root(stack: Array) -> Any:
        values, axes = np.linalg.eigh(stack)
        values = np.where(np.abs(values) < 1e-15 * np.abs(values[..., -1:]), 0, values)
        return (axes * np.sqrt(values)[..., None, :]) @ axes.swapaxes(-1, -2)

    return _stacked(root, np.where(asymmetry(matrix) == 0, matrix, np.nan))


def _power(matrix: Array, n: Array) -> Array:
    n = np.where((n % 1 == 0) & (np.abs(n) < 1e6), n, np.nan)
    base, left = np.where(n < 0, inverse(matrix), matrix) if (n < 0).any() else matrix, np.abs(n)
    result = np.eye(len(matrix))[:, :, None, None] + 0 * (n * matrix)
    while (left > 0).any():
        result = np.where(left % 2 == 1, product(result, base), result)
        base, left = product(base, base), left // 2
    return np.asarray(result)


ON_MATRICES: Mapping[str, Callable[..., Array]] = {
    "^": _power,
    "sqrt": _root,
    "norm": lambda A: np.sqrt(np.maximum(eigenvalues(product(A.swapaxes(0, 1), A))[-1], 0)),
    "transpose": lambda A: A.swapaxes(0, 1),
    "inverse": inverse,
    "det": det,
    "trace": np.trace,
    "eigmin": lambda A: _spectrum(A)[0],
    "eigmax": lambda A: _spectrum(A)[-1],
    "*": lambda A, b: product(A, b) if b.ndim == 4 else image(A, b) if b.ndim == 3 else OPERATIONS["*"](A, b),
}


def _dot(u: Array, v: Array) -> Array:
    return np.asarray((u * v).sum(axis=0))


def _outer(u: Array, v: Array) -> Array:
    return u[:, None] * v


ON_VECTORS: Mapping[str, Callable[..., Array]] = {
    "dot": _dot,
    "norm": lambda *args: p_norm(*args) if args[1:] else norm(*args),
    "outer": _outer,
}
