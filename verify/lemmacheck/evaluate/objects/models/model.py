"""What all models share. One `build` serves a batch of floats and one input of fractions, so that the two agree.

Arrays have their own axes in front, and then those of the batch. A simple gene gives a simple part.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement
from math import isqrt, prod
from types import SimpleNamespace
from typing import Any

import numpy as np

from lemmacheck.language.objects import Object
from lemmacheck.language.tree import Kind
from lemmacheck.language.values import number_text

Shapes = Mapping[str, tuple[int, ...]]
Parts = SimpleNamespace

digits = ContextVar("digits", default=9)
"""To about how many an irrational number is rounded, inwards. A witness reads better with few."""

_FAR = 1024  # stands for the slope 1/beta, where beta is near 0


@dataclass(frozen=True)
class Traits:
    """What the hypotheses ask of an object."""

    kind: Kind
    limits: tuple[str, ...] = ()  # the constants that are given: mu, L, G, beta or D
    kinks: bool = False  # it may have them, or as an operator jump
    is_least: bool = False  # at its centre, once its tilt is taken away; of a set, that its tilt is normal to it there
    is_star: bool = False  # it is likely to be asked to be so
    is_solved: bool = False  # the claim takes its prox or its resolvent, or projects onto it


@dataclass(frozen=True)
class Model(ABC):
    """Each has a `centre`. A function or an operator has a `tilt`, its slope or its value there, and a `level`."""

    traits: Traits
    dim: int
    count: int  # of its pieces, or knots, or vertices

    @property
    @abstractmethod
    def description(self) -> str: ...

    @property
    @abstractmethod
    def numbers(self) -> Shapes:
        """Its genes that may be any number."""

    @property
    def slopes(self) -> Shapes:
        """Its genes that are a curvature, or the slope of an operator. Between two limits they are positions."""
        return {}

    def genes(self, part: str) -> Shapes:
        is_bounded = bool({"L", "beta"} & {*self.traits.limits})
        return {
            **(self.numbers if part == "numbers" else {}),
            **(self.slopes if is_bounded == (part == "positions") else {}),
        }

    @property
    @abstractmethod
    def own(self) -> Shapes: ...

    @abstractmethod
    def build(self, genes: Parts, given: Parts) -> dict[str, Any]:
        """Its own parts, from its centre, its tilt and its limits. It may also scale its tilt."""

    @abstractmethod
    def exact(self, parts: Parts) -> Object: ...

    @property
    def cells(self) -> int:
        """About how many pieces the judge has to look at."""
        return 1

    @property
    def given(self) -> tuple[str, ...]:
        """What it is built from."""
        return ("positions", "numbers", "centre", "tilt", "level", *self.traits.limits)

    @cached_property
    def shapes(self) -> Shapes:
        return {"centre": (self.dim,), "tilt": (self.dim,), "level": (), **self.own}

    def packed(self, given: Mapping[str, Any]) -> Any:
        """All its parts along one axis, so that a family of objects is a table like any other."""
        limits, genes = Parts(**dict.fromkeys(("mu", "L", "G", "beta", "D")) | dict(given)), Parts()
        batch = np.broadcast_shapes(*(v.shape[name in self.given[:4] :] for name, v in given.items()))
        for part in self.given[:2]:
            vars(genes).update(
                vars(unpacked(np.broadcast_to(given[part], (len(given[part]), *batch)), self.genes(part)))
            )
        parts = {**given, **self.build(genes, limits)}
        rows = (
            np.broadcast_to(parts[n], shape + batch).reshape(prod(shape), *batch) for n, shape in self.shapes.items()
        )
        return np.concatenate(list(rows))

    def parts(self, packed: Any) -> Parts:
        return unpacked(packed, self.shapes)

    def moved(self, packed: Any, tilt: Any, level: Any) -> Any:
        batch = np.broadcast_shapes(packed.shape[1:], tilt.shape[1:], level.shape)
        moved = np.broadcast_to(packed, (len(packed), *batch)).copy()
        moved[self.dim : 2 * self.dim] += tilt
        moved[2 * self.dim] += level
        return moved

    def landmarks(self, parts: Parts) -> list[Any]:
        """Points at which its form changes."""
        return [parts.centre]


def length(shapes: Shapes) -> int:
    return sum(map(prod, shapes.values()))


def unpacked(packed: Any, shapes: Shapes) -> Parts:
    parts, start = Parts(), 0
    for name, shape in shapes.items():
        setattr(parts, name, packed[start : (start := start + prod(shape))].reshape(shape + packed.shape[1:]))
    return parts


_exact_quotient = np.frompyfunc(lambda a, b: Fraction(a) / b if b else Fraction(0), 2, 1)


def quotient(a: Any, b: Any) -> Any:
    """0 where b is."""
    if object in (np.asarray(a).dtype, np.asarray(b).dtype):
        return _exact_quotient(a, b)
    return a / np.where(b == 0, np.inf, b)


def _exact_root(square: Fraction) -> Fraction:
    top, bottom = isqrt(square.numerator), isqrt(square.denominator)
    if top * top == square.numerator and bottom * bottom == square.denominator:
        return Fraction(top, bottom)
    scale = 10 ** max(0, digits.get() - (square.numerator.bit_length() - square.denominator.bit_length()) * 3 // 20)
    return Fraction(isqrt(square.numerator * scale**2 // square.denominator), scale)


def root(square: Any) -> Any:
    """Exact if it can be, and otherwise from below. It is 0 for a negative number."""
    square = np.maximum(square, 0)
    return np.frompyfunc(_exact_root, 1, 1)(square) if square.dtype == object else np.sqrt(square)


def share(gene: Any) -> Any:
    """Between -1 and 1, and often at an end."""
    return np.minimum(np.maximum(2 * gene, -1), 1)


def between(gene: Any, lo: Any, hi: Any) -> Any:
    """With both ends, the gene is a position from 0 to 1. Without an upper end, it is any number."""
    return lo + (hi - lo) * gene if hi is not None else gene if lo is None else lo + abs(gene)


def shrinkage(square: Any, limit: Any) -> Any:
    """The factor that brings a length, whose square is given, within a limit."""
    return np.where(square <= limit * limit, 1, root(quotient(limit * limit, square)))


def slopes_between(given: Parts) -> tuple[Any, Any]:
    """The least and the greatest real number that may be a curvature, or the slope of an operator."""
    lows = [each for each in (given.mu, None if given.L is None else -given.L) if each is not None]
    highs = [given.L] * (given.L is not None)
    if given.beta is not None:
        lows, highs = [*lows, 0 * given.beta], [*highs, quotient(_FAR, np.maximum(_FAR * given.beta, 1))]
    return _fold(np.maximum, lows), _fold(np.minimum, highs)


def _fold(combine: np.ufunc, values: list[Any]) -> Any:
    return combine.reduce(np.broadcast_arrays(*values)) if values else None


def mirror(gene: Any) -> tuple[Any, Any]:
    """v and w for the reflection z - v*dot(w, z), whose entries are rational. At 0 it is the identity."""
    return gene, quotient(2 * gene, (gene * gene).sum(axis=0))


def combination(terms: Iterable[tuple[Fraction, str]]) -> str:
    """A sum of multiples, as text. An empty factor is 1."""
    written, weights = "", dict[str, Fraction]()
    for weight, factor in terms:
        weights[factor] = weights.get(factor, 0) + weight
    for factor, weight in weights.items():
        if weight:
            size = number_text(abs(Fraction(weight)))
            term = size if not factor else factor if size == "1" else f"{size}*{factor}"
            written += (" - " if weight < 0 else " + ") + term if written else "-" * (weight < 0) + term
    return written or "0"


def affine(weights: Sequence[Fraction], constant: Fraction) -> list[tuple[Fraction, str]]:
    return [*((weight, f"u[{j}]") for j, weight in enumerate(weights, 1)), (constant, "")]


def quadratic(hessian: Any, parts: Parts) -> list[tuple[Fraction, str]]:
    """Multiplied out, from its value and its slope at the centre."""
    pairs = combinations_with_replacement(range(len(hessian)), 2)
    terms = [
        (hessian[i, j] * Fraction(1, 1 + (i == j)), f"u[{i + 1}]" + ("^2" if i == j else f"*u[{j + 1}]"))
        for i, j in pairs
    ]
    pull = hessian @ parts.centre
    return terms + affine(parts.tilt - pull, parts.level + (pull * Fraction(1, 2) - parts.tilt) @ parts.centre)


def coordinates(entries: Sequence[str]) -> str:
    written = entries[-1]
    for j in range(len(entries) - 1, 0, -1):
        written = f"if(j = {j}, {entries[j - 1]}, {written})"
    return f"vector(j, {written})"
