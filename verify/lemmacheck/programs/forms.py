"""What a term is worth in a program: a constant, a combination of unknown vectors, or a form in their products."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from gmpy2 import mpq

Rational = Any  # gmpy2's
UNIT = -1  # among the unknown numbers, the one that is 1


class NotLinear(Exception):
    """The claim is no program. The message says why."""


class TooLarge(NotLinear):
    """It would be one, but for its size."""


def mixed(parts: Iterable[tuple[Rational, Mapping[Any, Rational]]]) -> dict[Any, Rational]:
    total: dict[Any, Rational] = {}
    for weight, entries in parts:
        for key, c in entries.items():
            total[key] = total.get(key, 0) + weight * c
    return {key: c for key, c in total.items() if c}


@dataclass(frozen=True, eq=False)
class Vector:
    weights: Mapping[int, Rational] = field(default_factory=dict)  # of the unknown vectors

    @cached_property
    def key(self) -> frozenset[tuple[int, Rational]]:
        return frozenset(self.weights.items())

    def dot(self, other: Mapping[int, Rational]) -> Rational:
        return sum(c * other[k] for k, c in self.weights.items() if k in other)


@dataclass(frozen=True, eq=False)
class Form:
    """Multiples of the unknown numbers, and of inner products. Those are not multiplied out."""

    numbers: Mapping[int, Rational] = field(default_factory=dict)
    products: tuple[tuple[Rational, Vector, Vector], ...] = ()

    def image(self, v: Mapping[int, Rational]) -> dict[int, Rational]:
        """Its symmetric matrix, times v."""
        pairs = (pair for c, a, b in self.products for pair in ((c * a.dot(v) / 2, b), (c * b.dot(v) / 2, a)))
        return mixed((c, u.weights) for c, u in pairs if c)


@dataclass(frozen=True, eq=False)
class Length:
    """The root of a form that is never negative."""

    square: Form


Value = Any  # a Rational, a Vector, a Form or a Length


def is_constant(value: Value) -> bool:
    return not isinstance(value, Vector | Form | Length)


def as_form(value: Value) -> Form:
    if isinstance(value, Vector | Length):
        raise NotLinear("a norm stands unsquared beside other terms")
    return value if isinstance(value, Form) else Form({UNIT: mpq(value)} if value else {})


def plus(a: Value, b: Value, sign: int = 1) -> Value:
    if isinstance(a, Vector) and isinstance(b, Vector):
        return Vector(mixed([(1, a.weights), (sign, b.weights)]))
    if is_constant(a) and is_constant(b):
        return a + sign * b
    a, b = as_form(a), times(sign, as_form(b))
    return Form(mixed([(1, a.numbers), (1, b.numbers)]), a.products + b.products)


def times(a: Value, b: Value) -> Value:
    if not (is_constant(a) or is_constant(b)):
        raise NotLinear("two unknowns are multiplied")
    c, value = (a, b) if is_constant(a) else (b, a)
    match value:
        case _ if c == 1:
            return value
        case Vector(weights):
            return Vector({k: c * d for k, d in weights.items() if c})
        case Form(numbers, products):
            return Form({k: c * d for k, d in numbers.items() if c}, tuple((c * d, u, v) for d, u, v in products if c))
        case Length(square) if c >= 0:
            return Length(times(c * c, square))
        case Length():
            raise NotLinear("a norm is taken away")
    return c * value


def squared(value: Value) -> Value:
    return value.square if isinstance(value, Length) else times(value, value)


def dot(u: Vector, v: Vector) -> Form:
    return Form({}, ((mpq(1), u, v),) if u.weights and v.weights else ())
