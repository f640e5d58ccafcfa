"""The data layout: the dimension axis comes first, then any batch axes, which broadcast.

A scalar has the batch's shape, a vector is (d, *batch) and a matrix is (rows, columns, *batch).
In a product write the vector first and the scalar second: mpmath is slow to decline an array.
"""

from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

# The element type depends on the arithmetic, and an unbatched scalar is no array, so these only guide the reader.
Scalar: TypeAlias = Any
Vector: TypeAlias = Any
Matrix: TypeAlias = Any


total = np.add.reduce
"""The sum of a vector's coordinates. On a short vector it is much quicker than the method `sum`."""


def dot(x: Vector, y: Vector) -> Scalar:
    return total(x * y)


def transpose(matrix: Matrix) -> Matrix:
    return matrix.swapaxes(0, 1)


def apply(matrix: Matrix, x: Vector) -> Vector:
    """The matrix-vector product."""
    if matrix.ndim == 2 and x.ndim <= 2:
        return matrix.dot(x)
    return np.einsum("ij...,j...->i...", matrix, x)


def compose(left: Matrix, right: Matrix) -> Matrix:
    """The matrix-matrix product."""
    if left.ndim == right.ndim == 2:
        return left @ right
    return np.einsum("ij...,jk...->ik...", left, right)


def concatenate(u: Vector, v: Vector) -> Vector:
    """The vectors end to end, their batch axes broadcast."""
    if not u.ndim == v.ndim == 1 and u.shape[1:] != v.shape[1:]:
        batch = np.broadcast_shapes(u.shape[1:], v.shape[1:])
        u, v = np.broadcast_to(u, (len(u), *batch)), np.broadcast_to(v, (len(v), *batch))
    return np.concatenate((u, v))


def dense(values: Any) -> Any:
    """A sparse matrix is known by its method, so that no library need be imported for it."""
    if isinstance(values, np.ma.MaskedArray):
        require(values.mask, "a masked entry has no value; give it one with `filled`")
    return values.todense().view(np.ndarray) if hasattr(values, "todense") else values


def require_count(name: str, count: Any) -> None:
    require(not isinstance(count, Integral), f"{name} must be a whole number, not {count!r}")
    require(count < 1, f"{name} must be at least 1, not {count}")


def require(broken: Any, message: str) -> None:
    """Raise ValueError if a requirement is certainly broken anywhere in the batch."""
    if broken is not False and np.any(broken):  # NumPy is slow to read a plain False
        raise ValueError(message)
