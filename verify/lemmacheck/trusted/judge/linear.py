"""Vectors and matrices, as tuples of the numbers of any `Reals`."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.reals import MATRIX_ROOT, SAFE_ROOT, SPECTRUM, Reals, Undefined, Unsettled

Vector = tuple[Any, ...]
Matrix = tuple[Vector, ...]


def entrywise(operation: Callable[..., Any], *operands: Any) -> Any:
    if type(operands[0]) is not tuple:
        return operation(*operands)
    return tuple(entrywise(operation, *entries) for entries in zip(*operands, strict=True))


def entries(value: Any) -> list[Any]:
    return [x for part in value for x in entries(part)] if type(value) is tuple else [value]


def transpose(matrix: Matrix) -> Matrix:
    return tuple(zip(*matrix, strict=True))


class Linear:
    def __init__(self, reals: Reals) -> None:
        self.reals, self.operations = reals, reals.operations
        self.zero, self.one = reals.number(0), reals.number(1)
        self.plus, self.minus, self.times, self.over = (reals.operations[sign] for sign in "+-*/")

    def of(self, exact: Fraction | int | tuple[Any, ...]) -> Any:
        return entrywise(self.reals.number, exact)

    def sign(self, a: Any, b: Any = None) -> int:
        """Of a, or of a - b."""
        order = self.reals.compare(a, self.zero if b is None else b)
        if order is None:
            raise Unsettled("two numbers are too close to tell apart")
        return order

    def add(self, a: Any, b: Any) -> Any:
        return entrywise(self.plus, a, b)

    def subtract(self, a: Any, b: Any) -> Any:
        return entrywise(self.minus, a, b)

    def scale(self, factor: Any, a: Any) -> Any:
        return entrywise(lambda x: self.times(factor, x), a)

    def dot(self, u: Vector, v: Vector) -> Any:
        return reduce(self.plus, map(self.times, u, v))

    def combine(self, weights: Sequence[Any], parts: Sequence[Any]) -> Any:
        return reduce(self.add, map(self.scale, weights, parts))

    def norm(self, u: Vector) -> Any:
        return self.operations["abs"](u[0]) if len(u) == 1 else self.operations[SAFE_ROOT](self.dot(u, u))

    def p_norm(self, u: Vector, p: Any = None) -> Any:
        """Without an order, the largest coordinate."""
        sizes, power = [self.operations["abs"](x) for x in u], self.operations["^"]
        if p is not None and self.sign(p, self.one) < 0:
            raise Undefined("the order of a norm is below 1")
        if p is None or len(u) == 1:
            return reduce(self.operations["max"], sizes)
        return power(reduce(self.plus, (power(x, p) for x in sizes)), self.over(self.one, p))

    def are_equal(self, a: Any, b: Any) -> bool | None:
        orders = list(map(self.reals.compare, entries(a), entries(b)))
        return False if any(orders) else None if None in orders else True

    def identity(self, dim: int) -> Matrix:
        return tuple(tuple(self.one if i == j else self.zero for j in range(dim)) for i in range(dim))

    def image(self, matrix: Matrix, u: Vector) -> Vector:
        return tuple(self.dot(row, u) for row in matrix)

    def product(self, a: Matrix, b: Matrix) -> Matrix:
        check_time()
        return transpose(tuple(self.image(a, column) for column in transpose(b)))

    def power(self, matrix: Matrix, exponent: Any) -> Matrix:
        n = self.reals.integer(exponent)
        if abs(n) > 10**6:
            raise Unsettled("an exponent is too large")
        result, base = self.identity(len(matrix)), matrix if n >= 0 else self.inverse(matrix)
        for bit in f"{abs(n):b}":
            result = self.product(result, result)
            result = self.product(result, base) if bit == "1" else result
        return self._as_symmetric_as(matrix, result)

    def solve(self, matrix: Matrix, right: Matrix) -> tuple[Any, Matrix | None]:
        """The determinant, and unless it is 0, the X with matrix*X = right."""
        rows, determinant = [left + rest for left, rest in zip(matrix, right, strict=True)], self.one
        for k in range(len(rows)):
            check_time()
            signs = [self.reals.compare(row[k], self.zero) for row in rows[k:]]
            if (pivot := next((k + i for i, sign in enumerate(signs) if sign), None)) is None:
                if None in signs:
                    raise Unsettled("a matrix is too close to a singular one to tell")
                return self.zero, None
            rows[k], rows[pivot] = rows[pivot], rows[k]
            determinant = self.times(determinant, rows[k][k] if pivot == k else self.minus(self.zero, rows[k][k]))
            lead = self.scale(self.over(self.one, rows[k][k]), rows[k])
            rows = [lead if i == k else self.subtract(row, self.scale(row[k], lead)) for i, row in enumerate(rows)]
        return determinant, tuple(row[len(rows) :] for row in rows)

    def det(self, matrix: Matrix) -> Any:
        return self.solve(matrix, ((),) * len(matrix))[0]

    def inverse(self, matrix: Matrix) -> Matrix:
        if (inverse := self.solve(matrix, self.identity(len(matrix)))[1]) is None:
            raise Undefined("the matrix is singular")
        return self._as_symmetric_as(matrix, inverse)

    def spectrum(self, matrix: Matrix) -> Any:
        """The least and the greatest eigenvalue."""
        return self.operations[SPECTRUM](self._symmetric(matrix))

    def spectral_norm(self, matrix: Matrix) -> Any:
        if self.are_equal(matrix, transpose(matrix)):
            return self.p_norm(self.spectrum(matrix))
        return self.operations[SAFE_ROOT](self.spectrum(self.product(transpose(matrix), matrix))[1])

    def root(self, matrix: Matrix) -> Any:
        if self.inertia(self._symmetric(matrix))[0] < 0:
            raise Undefined("the matrix is not positive semidefinite")
        return self.operations[MATRIX_ROOT](matrix)

    def precedes(self, a: Matrix, b: Matrix, is_strict: bool) -> bool | None:
        """Both are symmetric, and b - a is positive definite or semidefinite."""
        symmetric = [self.are_equal(each, transpose(each)) for each in (a, b)]
        if False in symmetric or self.are_equal(a, b):
            return False not in symmetric and not is_strict and (None if None in symmetric else True)
        gap = self.subtract(b, a)
        try:
            order = self.inertia(self.add(gap, transpose(gap)))[0]
        except Unsettled:
            return None
        return False if order < is_strict else None if None in symmetric else True

    def inertia(self, matrix: Matrix) -> tuple[int, Vector]:
        """Of a symmetric matrix: 1 if positive definite, 0 if semidefinite, or else -1 and a negative direction."""
        if not matrix:
            return 1, ()
        unit, signs = (
            self.identity(len(matrix)),
            [self.reals.compare(row[k], self.zero) for k, row in enumerate(matrix)],
        )
        if -1 in signs:
            return -1, unit[signs.index(-1)]
        if 1 in signs:
            return self._without_pivot(matrix, signs.index(1))
        if None in signs:
            raise Unsettled("a matrix is too close to a singular one to tell")
        for i, row in enumerate(matrix):
            for j, x in enumerate(row):
                if sign := self.sign(x):
                    return -1, (self.subtract if sign > 0 else self.add)(unit[i], unit[j])
        return 0, ()

    def _without_pivot(self, matrix: Matrix, k: int) -> tuple[int, Vector]:
        """By the Schur complement of a positive diagonal entry."""
        check_time()
        rest = [row[:k] + row[k + 1 :] for row in matrix]
        lead = self.scale(self.over(self.one, matrix[k][k]), rest[k]) if rest[k] else ()
        others = (self.subtract(rest[i], self.scale(row[k], lead)) for i, row in enumerate(matrix) if i != k)
        order, v = self.inertia(tuple(others))
        return (order, (*v[:k], self.minus(self.zero, self.dot(lead, v)), *v[k:])) if order < 0 else (order, ())

    def _symmetric(self, matrix: Matrix) -> Matrix:
        if (is_symmetric := self.are_equal(matrix, transpose(matrix))) is None:
            raise Unsettled("the matrix is too close to a symmetric one to tell")
        if not is_symmetric:
            raise Undefined("the matrix is not symmetric")
        return matrix

    def _as_symmetric_as(self, matrix: Matrix, result: Matrix) -> Matrix:
        """For a function of a matrix, which is symmetric if the matrix is."""
        if not self.are_equal(matrix, transpose(matrix)):
            return result
        size = range(len(matrix))
        return tuple(tuple(result[min(i, j)][max(i, j)] for j in size) for i in size)
