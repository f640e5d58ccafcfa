"""The built-in functions. Each is one entry, from which it is checked, printed, evaluated and differentiated."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import numpy as np
from flint import arb, fmpq, fmpz

_LONGEST_PRODUCT = 5_000  # factors that are multiplied exactly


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
    counts: bool = False  # its arguments are integers by custom, where nothing is declared
    rapid: bool = False  # the work of finding its value grows with the size of its argument
    crosses_zero: bool = False  # away from 0, where a search has to aim for it


def _at(points: Mapping[int, int]) -> Callable[[fmpq], int | None]:
    """For a function whose other values at rationals are irrational."""
    return lambda x: points.get(int(x.p)) if x.q == 1 else None


def _square_root(x: fmpq) -> fmpq | None:
    root = fmpq(x.p.isqrt(), x.q.isqrt())
    return root if root * root == x else None


def _power_of(base: int) -> Callable[[fmpq], int | None]:
    def exponent(x: fmpq) -> int | None:
        nearest = round(math.log(int(x.p), base) - math.log(int(x.q), base))
        return nearest if fmpq(base) ** nearest == x else None

    return exponent


def _factorial(n: fmpq) -> fmpq | None:
    return fmpq(fmpz.fac_ui(n.p)) if n.q == 1 and n <= _LONGEST_PRODUCT else None


def _binomial(n: fmpq, k: fmpq) -> int | None:
    return 0 if k < 0 else math.comb(int(n.p), int(k.p)) if min(k, n - k) * n.height_bits() <= 200_000 else None


def _one_by_one(value: Callable[..., float], defined: Callable[..., bool]) -> Callable[..., Any]:
    """For what NumPy lacks. Each of these overflows upwards, but for Gamma just below 0."""

    def total(*args: float) -> float:
        try:
            return float(value(*args)) if defined(*args) else np.nan
        except OverflowError:
            return math.copysign(np.inf, args[0])

    return np.vectorize(total, otypes=[float])


def _rough_binomial(n: float, k: float) -> float:
    k = min(k, n - k)
    return 0 if k < 0 else math.comb(int(n), int(k)) if k == 0 or k * math.log(n / k) < 710 else np.inf


def _of_positive(logarithm: np.ufunc) -> Callable[[Any], Any]:
    return lambda x: logarithm(x if np.count_nonzero(x) == x.size else np.where(x == 0, np.nan, x))


_POSITIVE = {"x > 0": "the logarithm of a number that is not positive"}
_COUNT = {"n >= 0": "a negative count", "floor(n) = n": "a count that is not an integer"}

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
    Function("tan", np.tan, lambda mp: mp.tan, arb.tan, _at({0: 0}), domain={"cos(x) != 0": "a pole of tan"},
             slope="1 + tan(x)^2", means="sin(x)/cos(x)", rapid=True, crosses_zero=True, notation=r"\tan"),
    Function("atan", np.arctan, lambda mp: mp.atan, arb.atan, _at({0: 0}), slope="1/(1 + x^2)"),
    Function("sinh", np.sinh, lambda mp: mp.sinh, arb.sinh, _at({0: 0}),
             slope="cosh(x)", means="(exp(x) - exp(-x))/2", rapid=True, notation=r"\sinh"),
    Function("cosh", np.cosh, lambda mp: mp.cosh, arb.cosh, _at({0: 1}),
             slope="sinh(x)", means="(exp(x) + exp(-x))/2", rapid=True, notation=r"\cosh"),
    Function("tanh", np.tanh, lambda mp: mp.tanh, arb.tanh, _at({0: 0}),
             slope="1 - tanh(x)^2", means="1 - 2/(exp(2*x) + 1)", rapid=True, notation=r"\tanh"),
    Function("log2", _of_positive(np.log2), lambda mp: lambda x: mp.log(x, 2), lambda x: x.log_base(2), _power_of(2),
             domain=_POSITIVE, slope="1/(x*log(2))", means="log(x)/log(2)", crosses_zero=True),
    Function("log10", _of_positive(np.log10), lambda mp: mp.log10, lambda x: x.log_base(10), _power_of(10),
             domain=_POSITIVE, slope="1/(x*log(10))", means="log(x)/log(10)", crosses_zero=True),
    Function("sign", np.sign, lambda mp: mp.sign, arb.sgn, lambda x: (x > 0) - (x < 0), whole="always", jumps=True),
    Function("mod", lambda a, b: np.mod(a, np.where(b > 0, b, np.nan)), lambda mp: lambda a, b: a - b * mp.floor(a / b),
             lambda a, b: a - b * (a / b).floor(), lambda a, b: a - b * (a / b).floor(), parameters=("a", "b"),
             domain={"b > 0": "a modulus that is not positive"}, means="a - b*floor(a/b)",
             whole="on integers", jumps=True),
    Function("factorial", _one_by_one(lambda n: math.gamma(n + 1), lambda n: n >= 0 and n % 1 == 0),
             lambda mp: mp.factorial, arb.fac, _factorial, parameters=("n",),
             domain=_COUNT, counts=True, whole="always", jumps=True, rapid=True, notation="!"),
    Function("binomial", _one_by_one(_rough_binomial, lambda n, k: n >= 0 and n % 1 == k % 1 == 0),
             lambda mp: mp.binomial, lambda n, k: n.fac() * (k + 1).rgamma() * (n - k + 1).rgamma(), _binomial,
             parameters=("n", "k"), domain={**_COUNT, "floor(k) = k": "a count that is not an integer"},
             counts=True, whole="always", jumps=True, rapid=True, notation=r"\binom"),
    Function("Gamma", _one_by_one(math.gamma, lambda x: x > 0 or x % 1 > 0),
             lambda mp: mp.gamma, arb.gamma, lambda x: _factorial(x - 1),
             domain={"max(x, x - floor(x)) > 0": "a pole of Gamma"}, rapid=True),
)
# fmt: on

FUNCTIONS = {function.name: function for function in _ENTRIES}
