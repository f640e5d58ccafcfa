"""The built-in functions. Each is one entry, from which it is checked, printed, evaluated and differentiated."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import numpy as np
from flint import arb, fmpq


@dataclass(frozen=True)
class Function:
    """`domain`, `slope` and `means` are written in the claim language, in terms of the `parameters`."""

    name: str
    floats: Callable[..., Any]  # on float64 arrays; NaN outside the domain
    rounded: Callable[[Any], Callable[..., Any]]  # from an mpmath context, its own version
    ball: Callable[..., arb]  # encloses the value, on Arb balls inside the domain
    exact: Callable[..., fmpq | int | None]  # on rationals inside the domain; None where the ball must serve
    _: KW_ONLY
    parameters: tuple[str, ...] = ("x",)
    domain: Mapping[str, str] = field(default_factory=dict)  # each relation that must hold, and the fault if it fails
    slope: str | None = None  # the derivative, if it has one
    means: str | None = None  # the same function in terms of simpler ones
    whole: Literal["always", "on integers", "no"] = "no"  # whether its values are integers
    notation: str = ""  # a pair of brackets, a sign or a LaTeX command; by default, its name
    jumps: bool = False  # it is not continuous on an interval, so its arguments must be exact
    rapid: bool = False  # the work of finding its value grows with the size of its argument
    crosses_zero: bool = False  # away from 0, where a search has to aim for it


def _at(points: Mapping[int, int]) -> Callable[[fmpq], int | None]:
    """For a function whose other values at rationals are irrational."""
    return lambda x: points.get(int(x.p)) if x.q == 1 else None


def _square_root(x: fmpq) -> fmpq | None:
    root = fmpq(x.p.isqrt(), x.q.isqrt())
    return root if root * root == x else None


def _of_positive(logarithm: np.ufunc) -> Callable[[Any], Any]:
    return lambda x: logarithm(x if np.count_nonzero(x) == x.size else np.where(x == 0, np.nan, x))


_POSITIVE = {"x > 0": "the logarithm of a number that is not positive"}

# fmt: off
_ENTRIES = (
    Function("pi", lambda: np.full((1, 1), np.pi), lambda mp: lambda: +mp.pi, arb.pi, lambda: None, parameters=()),
    Function("abs", np.abs, lambda mp: abs, abs, abs, whole="on integers", notation="||"),
    Function("floor", np.floor, lambda mp: mp.floor, arb.floor, lambda x: fmpq(x.floor()),
             whole="always", jumps=True, notation="⌊⌋"),
    Function("ceil", np.ceil, lambda mp: mp.ceil, arb.ceil, lambda x: fmpq(x.ceil()),
             whole="always", jumps=True, notation="⌈⌉"),
    Function("sqrt", np.sqrt, lambda mp: mp.sqrt, arb.sqrt, _square_root,
             domain={"x >= 0": "the square root of a negative number"}, slope="1/(2*sqrt(x))", notation="√"),
    Function("exp", np.exp, lambda mp: mp.exp, arb.exp, _at({0: 1}), slope="exp(x)", rapid=True, notation=r"\exp"),
    Function("log", _of_positive(np.log), lambda mp: mp.log, arb.log, _at({1: 0}),
             domain=_POSITIVE, slope="1/x", crosses_zero=True, notation=r"\log"),
    Function("sin", np.sin, lambda mp: mp.sin, arb.sin, _at({0: 0}),
             slope="cos(x)", rapid=True, crosses_zero=True, notation=r"\sin"),
    Function("cos", np.cos, lambda mp: mp.cos, arb.cos, _at({0: 1}),
             slope="-sin(x)", rapid=True, crosses_zero=True, notation=r"\cos"),
)
# fmt: on

FUNCTIONS = {function.name: function for function in _ENTRIES}
