"""Exact numbers that are pleasant to read."""

from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any

from lemmacheck.language.statement import Input, Value
from lemmacheck.language.values import numbers_in
from lemmacheck.search.meter import timely

Slot = tuple[str, int | None]
"""One number of an input: a variable, and a position if it is a sequence."""

_LARGE = 10**9


def rounded(x: Fraction | float, digits: int, direction: int = 0) -> Fraction:
    """To so many significant digits: the nearest, or upwards or downwards."""
    context = Context(digits, (ROUND_HALF_EVEN, ROUND_CEILING, ROUND_FLOOR)[direction], Emin=-(10**9), Emax=10**9)
    if isinstance(x, float):
        return Fraction(context.create_decimal_from_float(x))
    return Fraction(context.divide(Decimal(x.numerator), Decimal(x.denominator)))


def height(x: Fraction | int) -> int:
    return x.numerator.bit_length() + x.denominator.bit_length()


def awkwardness(x: Fraction | int) -> float:
    """About how much there is to read. A power of ten counts for little."""
    digits = rounded(Fraction(x), 3)
    short = 4 + height(x) ** 0.5 + 4 * (rounded(digits, 1) != x) + 4 * (rounded(digits, 2) != x)
    return (min(height(x), short) if digits == x else height(x)) + (x < 0) / 2


def complexity(input: Input) -> tuple[int, float]:
    """Fewer numbers first, and then simpler ones."""
    numbers = [*numbers_in(tuple(input.values()))]
    step = 1 + len(numbers) // 200
    return len(numbers), step * sum(map(_weight, numbers[::step]))


def _weight(x: Fraction | int) -> float:
    """An integer counts by its size; but among very large ones, a round one is the simpler."""
    if isinstance(x, int):
        return abs(x) + 1 if abs(x) < _LARGE else _LARGE + awkwardness(x)
    return awkwardness(x)


def slots(input: Input) -> Iterator[Slot]:
    for name, value in input.items():
        yield from ((name, k) for k in range(len(value))) if isinstance(value, tuple) else [(name, None)]


def get(input: Input, slot: Slot) -> Fraction | int:
    value: Value = input[slot[0]]
    return value[slot[1] or 0] if isinstance(value, tuple) else value


def changed(input: Input, changes: dict[Slot, Fraction]) -> Input:
    """The input with some numbers replaced. An integer stays an integer."""
    result: dict[str, Value] = dict(input)
    for name in {name for name, _ in changes}:
        if isinstance(value := input[name], tuple):
            result[name] = tuple(changes.get((name, k), x) for k, x in enumerate(value))
        else:
            result[name] = round(changes[name, None]) if isinstance(value, int) else changes[name, None]
    return result


def mapped(input: Input, change: Callable[[Fraction], Fraction]) -> Input:
    """The input with each of its reals changed."""

    def within(value: Any) -> Any:
        return (
            tuple(map(within, timely(value)))
            if isinstance(value, tuple)
            else change(value)
            if isinstance(value, Fraction)
            else value
        )

    return {name: within(value) for name, value in input.items()}


def normalised(input: Input) -> Input:
    """The input scaled so that its largest real is 1. Many claims do not depend on the scale."""
    largest = max((abs(x) for slot in timely(slots(input)) if isinstance(x := get(input, slot), Fraction)), default=0)
    return mapped(input, lambda x: x / (largest or 1))
