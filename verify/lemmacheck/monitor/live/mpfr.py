"""MPFR, in which a run in mpmath is checked: the same precision, at a tenth of the cost of each operation."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import gmpy2
import numpy as np

from lemmacheck.language.functions import FUNCTIONS
from mirrorprox import Arithmetic
from mirrorprox.arrays import Scalar, Vector


def _number(value: Any) -> Scalar:
    if type(value) is gmpy2.mpfr or (raw := getattr(value, "_mpf_", None)) is None:
        return gmpy2.mpfr(gmpy2.mpq(value) if isinstance(value, Fraction) else value)
    negative, mantissa, exponent, _ = raw
    return (-mantissa if negative else mantissa) * _power_of_2(exponent)


@lru_cache(maxsize=1024)
def _power_of_2(exponent: int) -> Scalar:
    return gmpy2.exp2(exponent)


@dataclass(frozen=True)
class Mpfr(Arithmetic):
    """For finite numbers. NumPy's maximum and minimum of objects may drop a NaN."""

    bits: int

    def working(self) -> AbstractContextManager[None]:
        return gmpy2.context(precision=self.bits)  # type: ignore[no-any-return]

    def number(self, value: Any) -> Scalar:
        return _number(value.item() if isinstance(value, np.generic) else value)

    def array(self, values: Any) -> Any:
        return np.frompyfunc(_number, 1, 1)(values)

    @cached_property
    def library(self) -> dict[str, Any]:
        """The smooth built-in functions that MPFR has."""
        names = [name for name, function in FUNCTIONS.items() if function.slope and hasattr(gmpy2, name)]
        return {name: np.frompyfunc(getattr(gmpy2, name), 1, 1) for name in names}

    def sqrt(self, x: Any) -> Any:
        return self.library["sqrt"](x)

    def exp(self, x: Any) -> Any:
        return self.library["exp"](x)

    def log(self, x: Any) -> Any:
        return self._log(x)

    @cached_property
    def _log(self) -> Any:
        """Every divergence takes the logarithms of the same few points."""
        return np.frompyfunc(lru_cache(maxsize=2**14)(gmpy2.log), 1, 1)

    def abs(self, x: Any) -> Any:
        return np.abs(x)

    def sign(self, x: Any) -> Any:
        return self.array(np.sign(x))

    def maximum(self, x: Any, y: Any) -> Any:
        return np.maximum(x, y)

    def minimum(self, x: Any, y: Any) -> Any:
        return np.minimum(x, y)

    def xlogy(self, x: Any, y: Any) -> Any:
        return x * self.log(np.where(x == 0, 1, y))

    def share(self, part: Any, whole: Any) -> Any:
        return part / np.where(whole == 0, 1, whole)

    def max(self, x: Vector) -> Scalar:
        return x.max(axis=0)
