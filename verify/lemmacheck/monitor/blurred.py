"""The judge's numbers, with each recorded one widened by its rounding.

A comparison that is settled here is settled for whatever the program meant. It sorts violations; it certifies none.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property

from flint import arb

from lemmacheck.files.columns import Printed
from lemmacheck.trusted.judge.exact import ZERO, Exact, Real


class Blurred(Exact):
    def number(self, value: int | Fraction) -> Real:
        exact = super().number(value)
        if isinstance(value, Printed) and value.rounding:
            return exact + arb(0, 1) * super().number(value.rounding)
        return exact

    @cached_property
    def operations(self) -> Mapping[str, Callable[..., Real]]:
        exact = Exact(self.bits).operations

        def power(base: Real, exponent: Real) -> Real:
            """A root of what was printed as 0.000 is small. Left without a value, it would blur the whole sum."""
            if self.compare(base, ZERO) is None and exponent > 0 and not arb(exponent).contains_integer():
                return arb(0).union(arb(exact["^"](base.upper(), exponent)))
            return exact["^"](base, exponent)

        return {**exact, "^": power, "sqrt": lambda base: power(base, self.number(Fraction(1, 2)))}
