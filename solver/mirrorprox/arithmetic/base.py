"""What the solver asks of a kind of number.

Code written with + - * / and these methods never branches on a value, so it runs unchanged on batches and on balls.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from mirrorprox.arrays import Matrix, Scalar, Vector


class Arithmetic(ABC):
    """Operations on numbers or arrays of them: elementwise, but for `max` and `sort`, which work along axis 0."""

    @property
    def epsilon(self) -> Scalar:
        """A bound on the relative error of one operation; 0 where numbers are exact or enclose their own error."""
        return self.number(0)

    def working(self) -> AbstractContextManager[None]:
        """The context inside which all computation happens."""
        return nullcontext()

    @abstractmethod
    def number(self, value: Any) -> Scalar:
        """An int, a Fraction, a float (at its exact binary value) or a number of this arithmetic."""

    @abstractmethod
    def array(self, values: Any) -> Any:
        """`number` of every entry; a lone number stays one."""

    @abstractmethod
    def sqrt(self, x: Any) -> Any:
        """The root of a quantity known not to be negative."""

    @abstractmethod
    def exp(self, x: Any) -> Any: ...

    @abstractmethod
    def log(self, x: Any) -> Any: ...

    @abstractmethod
    def abs(self, x: Any) -> Any: ...

    @abstractmethod
    def sign(self, x: Any) -> Any:
        """-1, 0 or 1."""

    @abstractmethod
    def maximum(self, x: Any, y: Any) -> Any: ...

    @abstractmethod
    def minimum(self, x: Any, y: Any) -> Any: ...

    @abstractmethod
    def xlogy(self, x: Any, y: Any) -> Any:
        """x log y, and 0 where x is 0."""

    @abstractmethod
    def share(self, part: Any, whole: Any) -> Any:
        """part / whole, given that |part| <= whole; 0 where both are 0."""

    def xlogx(self, x: Any) -> Any:
        """x log x, given that 0 <= x <= 1."""
        return self.xlogy(x, x)

    def clip(self, x: Any, lo: Any, hi: Any) -> Any:
        return self.minimum(self.maximum(x, lo), hi)

    def positive(self, x: Any) -> Any:
        """1 where x > 0, otherwise 0."""
        return self.maximum(self.sign(x), 0)

    def max(self, x: Vector) -> Scalar:
        return reduce(self.maximum, x)

    def sort(self, x: Vector) -> Vector:
        """In increasing order."""
        return np.sort(x, axis=0)

    def linear(self, matrix: Matrix) -> Callable[[Any], Any]:
        """Multiplication of a vector or a matrix by this matrix, none of them with batch axes."""
        return matrix.dot  # type: ignore[no-any-return]

    def compact(self, x: Any) -> Any:
        """The same value in bounded space."""
        return x

    def nearby(self, x: Any) -> Any:
        """An exact number close to x, for a shift that cancels and so should add no uncertainty."""
        return x


def builtin(value: Any) -> Any:
    """One of NumPy's numbers as one of Python's, with the same value. No float holds a long double."""
    if isinstance(value, np.longdouble):
        return Fraction(*value.as_integer_ratio()) if np.isfinite(value) else float(value)
    return value.item() if isinstance(value, np.generic) else value


def elementwise(method: Callable[..., Any]) -> Callable[..., Any]:
    """Lift a method on single numbers to arrays. Arguments pass through `number`, so no plain int comes back."""

    def lifted(self: Arithmetic, *arguments: Any) -> Any:
        number = self.number
        if len(arguments) == 1 and _is_lone(x := arguments[0]):
            return method(self, number(x))
        if len(arguments) == 2 and _is_lone(x := arguments[0]) and _is_lone(y := arguments[1]):
            return method(self, number(x), number(y))
        return np.frompyfunc(lambda *values: method(self, *map(number, values)), len(arguments), 1)(*arguments)

    return lifted


def _is_lone(value: Any) -> bool:
    """NumPy takes longer to wrap one of these than most methods take."""
    return type(value).__name__ in ("mpf", "arb", "fmpq", "int", "Fraction")
