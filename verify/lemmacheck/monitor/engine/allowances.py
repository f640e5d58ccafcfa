"""Series of numbers or vectors with an allowance for rounding: a running error analysis.

Values are in the precision of the stream, and allowances in float64. Each operation is allowed at least twice the
error that it can make, which also covers the rounding of the allowances themselves.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial, reduce
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from lemmacheck.evaluate.floats import OPERATIONS
from lemmacheck.language.functions import FUNCTIONS, Function
from lemmacheck.language.laws import slope
from lemmacheck.language.tree import Call, Expr, Name, Number
from lemmacheck.trusted.judge.reals import TRUE_ORDERS
from mirrorprox import FLOAT64, Arithmetic

UNDERFLOW = 1e-300
EPSILON = float(FLOAT64.epsilon)

_MARGIN = 1 + 2**-20
_LIBRARY = 64  # units in the last place that a library's function may be off
_LARGEST_DENOMINATOR = 10**290
IN_FLOATS = {name: function.floats for name, function in FUNCTIONS.items() if function.parameters}


class Blurred(NamedTuple):
    """Time is the last axis, which has length 1 in a constant. A value that may be missing has no finite error."""

    value: Any
    size: Any  # the absolute value, in float64
    error: Any
    denominator: int = 0  # if it is known, the true values are whole multiples of its reciprocal

    def part(self, steps: Any) -> "Blurred":
        return Blurred(self.value[..., steps], self.size[..., steps], self.error[..., steps], self.denominator)

    @property
    def steps(self) -> int:
        return int(self.size.shape[-1])

    def arranged(self, change: Callable[[Any], Any]) -> "Blurred":
        """With its numbers moved, repeated or picked."""
        return Blurred(change(self.value), change(self.size), change(self.error), self.denominator)

    def spread(self, *shape: int) -> "Blurred":
        """Repeated along whichever of these last axes it lacks."""
        return self.arranged(lambda x: np.broadcast_to(x, np.broadcast_shapes(x.shape, shape)))

    def given(self, is_known: Any) -> "Blurred":
        """It may have no value elsewhere."""
        error = np.where(is_known, self.error, np.nan)
        return self.spread(*error.shape)._replace(error=error)

    def stands(self, relation: str) -> tuple[Any, Any]:
        """Where it certainly stands in this relation to 0, and where it certainly does not."""
        clear, positive = self.size > self.error * _MARGIN, self.value > 0
        signs = {-1: clear & ~positive, 0: self.size + self.error == 0, 1: clear & positive}
        true = reduce(np.logical_or, (signs[sign] for sign in TRUE_ORDERS[relation]))
        return true, (clear | signs[0]) & ~true


def joined(*parts: Blurred) -> Blurred:
    if len(leading := {part.size.shape[:-1] for part in parts}) > 1:
        parts = tuple(part.spread(*np.broadcast_shapes(*leading), part.steps) for part in parts)
    value, size, error, denominators = zip(*parts, strict=True)
    return Blurred(np.concatenate(value, -1), np.concatenate(size, -1), np.concatenate(error, -1), lcm(*denominators))


def where(chosen: Any, a: Blurred, b: Blurred) -> Blurred:
    if chosen.all() and a.steps == len(chosen):
        return a
    value, size, error = (np.where(chosen, *pair) for pair in zip(a[:3], b[:3], strict=True))
    return Blurred(value, size, error, _common(a, b))


class Rules:
    """The operators and functions of the claim language. `unit` is the relative error allowed to each.

    With `is_lenient`, what is within its allowance of a closed domain counts as inside it.
    """

    def __init__(
        self,
        is_lenient: bool,
        arithmetic: Arithmetic = FLOAT64,
        epsilon: float = EPSILON,
        unit: float = EPSILON,
        library: Mapping[str, Callable[..., Any]] = IN_FLOATS,
    ) -> None:
        self.is_lenient, self.arithmetic, self.epsilon, self.unit = is_lenient, arithmetic, epsilon, unit
        blurred = self.blurred
        self.functions: dict[str, Callable[..., Blurred]] = {
            **{name: partial(self._built_in, FUNCTIONS[name], value) for name, value in library.items()},
            "+": lambda a, b: blurred(a.value + b.value, a.error + b.error, _common(a, b)),
            "-": lambda a, b: blurred(a.value - b.value, a.error + b.error, _common(a, b)),
            "*": lambda a, b: blurred(a.value * b.value, of_product(a, b), a.denominator * b.denominator),
            "/": lambda a, b: blurred(a.value / b.value, (a.error + a.size / b.size * b.error) / _clearance(b)),
            "^": self._power,
            "neg": lambda a: a._replace(value=-a.value),
            "min": partial(_extreme, np.minimum),
            "max": partial(_extreme, np.maximum),
            "0 times": lambda a: self.exact([0]).given(np.isfinite(a.error)),
            "if": _choice,
            **{f"{relation} 0": partial(self._truth, relation) for relation in TRUE_ORDERS},
            # These two have no slope at 0, where data often lie.
            "abs": lambda a: a._replace(value=abs(a.value)),
            "sqrt": lambda a: blurred(arithmetic.sqrt(abs(a.value)), a.error / np.sqrt(_at_least_its_error(a))),
        }

    def blurred(self, value: Any, error: Any = 0, denominator: int = 0) -> Blurred:
        """With a denominator, what is nearer to an integer than any other multiple can be is that integer exactly."""
        size = abs(value.astype(float, copy=False))
        error = size * self.unit + error + UNDERFLOW
        if not 0 < denominator < _LARGEST_DENOMINATOR or value.dtype != float:
            return Blurred(value, size, error)
        whole = np.rint(value)
        is_whole = abs(value - whole) + error < 0.5 / denominator
        value = np.where(is_whole, whole, value)
        return Blurred(value, abs(value), np.where(is_whole, 0, error), denominator)

    def constant(self, value: Any, denominator: int = 0) -> Blurred:
        return self.blurred(np.asarray(self.arithmetic.array(value))[..., None], 0, denominator)

    def exact(self, integers: Any) -> Blurred:
        size = abs(np.asarray(integers, dtype=float))
        return Blurred(self.arithmetic.array(integers), size, size * 0, 1)

    def provided(self, series: Blurred, condition: Blurred, relation: str) -> Blurred:
        """The series, wherever the condition stands in this relation to 0."""
        true, false = condition.stands(relation)
        inside = ~false if self.is_lenient and relation in ("<=", ">=") else true
        return series._replace(error=np.where(inside, series.error, np.nan))

    def _truth(self, relation: str, gap: Blurred) -> Blurred:
        true, false = gap.stands(relation)
        return self.exact(true.astype(int)).given(true | false)

    def _power(self, a: Blurred, b: Blurred) -> Blurred:
        value, is_whole = a.value**b.value, (b.error == 0) & (b.size % 1 == 0)
        size, shift = abs(value.astype(float)), a.error / _clearance(a)  # the latter is that of log|a|
        error = (size + UNDERFLOW) * np.expm1(b.size * shift + b.error * (abs(np.log(a.size)) + shift))
        error = np.where(is_whole | (a.value > 0), error, np.nan)
        is_small = (_clearance(a) == 0) & b.stands(">")[0] & (is_whole | self.is_lenient | (a.error == 0))
        reach = a.size + a.error
        small = size + np.maximum(reach ** (b.size - b.error), reach ** (b.size + b.error))
        error = np.where(b.size + b.error == 0, 0 * a.error, np.where(is_small, small, error))
        return self.blurred(value, error + size * _LIBRARY * self.epsilon, int(is_whole.all() and _is_unit(a, b)))

    def _built_in(self, function: Function, evaluate: Callable[..., Any], *args: Blurred) -> Blurred:
        """The program sees to the domain. Without a slope, the arguments must be exact or lie on one flat piece."""
        value = evaluate(*(arg.value for arg in args))
        x, reach = args[0].value.astype(float, copy=False), args[0].error
        if function.slope:
            # Every slope is steepest at an end or at 0, or else it is periodic, and then the reach must be short.
            places = np.array([x - reach, x + reach, np.clip(0, x - reach, x + reach)])
            error = reach * abs(_in_floats(_slope(function.name), places)).max(axis=0)
            error = np.where(reach < 1 / 4, error * (1 + reach), np.nan) if function.rapid else error
        else:
            is_settled = sum(arg.error for arg in args) == 0
            if function.whole == "always" and not function.domain:
                is_settled |= (evaluate(x - reach) == evaluate(x + reach)) & np.isfinite(reach)
            error = np.where(is_settled, 0, np.nan)
        error = error + abs(value.astype(float, copy=False)) * _LIBRARY * self.epsilon
        return self.blurred(value, error, int(function.whole == "always"))


def of_product(a: Blurred, b: Blurred) -> Any:
    return a.size * b.error + (b.size + b.error) * a.error


def _choice(condition: Blurred, a: Blurred, b: Blurred) -> Blurred:
    """Only the branch that is taken needs a value, but it must be certain which that is."""
    value, size, error = (np.where(condition.size > 1 / 2, *pair) for pair in zip(a[:3], b[:3], strict=True))
    return Blurred(value, size, error, _common(a, b)).given(condition.error < 1 / 2)


def _extreme(pick: np.ufunc, a: Blurred, b: Blurred) -> Blurred:
    """The error of the one that loses counts only by as much as it could win."""
    value = pick(a.value, b.value)
    errors = (x.error - abs((value - x.value).astype(float, copy=False)) for x in (a, b))
    return Blurred(value, abs(value.astype(float, copy=False)), np.maximum(*errors), _common(a, b))


def _common(a: Blurred, b: Blurred) -> int:
    return lcm(a.denominator, b.denominator)


def _is_unit(base: Blurred, exponent: Blurred) -> bool:
    """Whole powers of it are integers."""
    return base.denominator == 1 and bool(np.all((exponent.value >= 0) | (base.size == 1)))


def _clearance(a: Blurred) -> Any:
    """How far from 0 the value certainly is. Dividing by it where it is 0 leaves no finite error."""
    return np.maximum(a.size - a.error * _MARGIN, 0)


def _at_least_its_error(a: Blurred) -> Any:
    """The square of the least that sqrt(a) + sqrt(the true value) can be, or else the error."""
    return np.maximum((np.sqrt(a.size) + np.sqrt(_clearance(a))) ** 2, np.maximum(a.error, UNDERFLOW))


@cache
def _slope(function: str) -> Expr | None:
    return slope(Call(function, (Name("x"),)))


def _in_floats(node: Expr | None, x: Any) -> Any:
    if isinstance(node, Call):
        return OPERATIONS[node.function](*(_in_floats(arg, x) for arg in node.args))
    return np.float64(node.value) if isinstance(node, Number) else x
