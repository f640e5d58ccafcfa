"""What an evaluation needs from its numbers, and the two ways in which it can fail to give one."""

from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from typing import Any, Protocol

from mirrorprox.arithmetic import Arithmetic

SAFE_ROOT = "safe root"
"""The operation `sqrt`, where the form of its argument shows that it is not negative."""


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
