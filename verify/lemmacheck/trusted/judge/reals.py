"""What an evaluation needs from its numbers, and the two ways in which it can fail to give one."""

import operator
from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from typing import Any, Protocol

from lemmacheck.language.functions import Function
from lemmacheck.language.parser import parse_formula
from lemmacheck.language.tree import Call, Expr, Name, Number
from mirrorprox.arithmetic import Arithmetic

SAFE_ROOT = "safe root"
"""The operation `sqrt`, where the form of its argument shows that it is not negative."""

SPECTRUM, MATRIX_ROOT = "least and greatest eigenvalue", "root of a matrix"
"""Operations on a symmetric matrix, which for the second is positive semidefinite."""

RING: Mapping[str, Callable[..., Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul, "neg": operator.neg}

TRUE_ORDERS = {"<": (-1,), "<=": (-1, 0), "=": (0,), "!=": (-1, 1), ">=": (0, 1), ">": (1,)}
"""For each relation, the signs of left - right at which it holds."""


class NoValue(Exception):
    """An expression gave no number."""


class Undefined(NoValue):
    """It certainly has no value."""


class Unsettled(NoValue):
    """Its value, or whether it has one, is out of reach at this precision or this size."""


class Reals(Hashable, Protocol):
    @property
    def arithmetic(self) -> Arithmetic:
        """The same numbers, for the solver."""

    @property
    def operations(self) -> Mapping[str, Callable[..., Any]]:
        """Every operator and built-in function. Each checks its own domain."""

    def number(self, value: int | Fraction) -> Any: ...

    def accept(self, value: Any) -> Any:
        """A number that a setting computed, if it is a finite one."""

    def integer(self, value: Any) -> int: ...

    def compare(self, a: Any, b: Any) -> int | None:
        """The sign of a - b, or None if it is not certain."""

    def estimate(self, value: Any) -> float | None:
        """The nearest float, if the value is known that well."""

    def show(self, a: Any, b: Any) -> tuple[str, str]:
        """Two numbers as text, with enough digits to tell them apart."""


def formula_value(node: Expr, function: Function, args: tuple[Any, ...], reals: Any) -> Any:
    """Of a formula in the function's parameters."""
    if type(node) is Name:
        return args[function.parameters.index(node.name)]
    if type(node) is Number:
        return reals.number(node.value)
    assert isinstance(node, Call)
    return reals.operations[node.function](*(formula_value(arg, function, args, reals) for arg in node.args))


def within_domain(function: Function, value: Callable[..., Any], reals: Any) -> Callable[..., Any]:
    """`value`, asked only where the function certainly has one."""
    conditions = [(parse_formula(relation), fault) for relation, fault in function.domain.items()]

    def checked(*args: Any) -> Any:
        for relation, fault in conditions:
            order = reals.compare(*[formula_value(side, function, args, reals) for side in relation.terms])
            if order is None:
                raise Unsettled("too close to the edge of its domain to tell")
            if order not in TRUE_ORDERS[relation.relations[0]]:
                raise Undefined(fault)
        return value(*args)

    return checked if conditions else value
