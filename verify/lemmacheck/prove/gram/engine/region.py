"""The values that the constants may take, known through samples."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import prod
from typing import Any, TypeVar

import numpy as np

from lemmacheck.prove.gram.engine.ratios import (
    RING,
    Coefficient,
    Poly,
    Ratio,
    constant,
    constants_of,
    factors,
    parts,
    quotient,
    size,
    terms,
)

Array = Any
_Key = TypeVar("_Key", bound=Hashable)

NOISE = 1e-11  # relative to the terms of a polynomial


@dataclass
class Region:
    """Programs are solved at the `working` samples, and a formula is checked at all of them."""

    samples: Array  # a row for each constant
    working: list[int] = field(default_factory=lambda: [0])
    bounds: Sequence[Coefficient] = ()  # known to be at least 0
    positive: Sequence[Coefficient] = ()  # known to be above 0
    roots: Mapping[int, Coefficient] = field(default_factory=dict)  # the square of each constant that is a root

    def __post_init__(self) -> None:
        self._values: dict[Coefficient, Array] = {}
        self._images, self._relations = list(RING.gens()), list[Poly]()
        for number, square in sorted(self.roots.items(), key=lambda root: size(root[1])):
            self._learn_root(number, square)
        self.bounds, self.positive = list(map(self.reduced, self.bounds)), list(map(self.reduced, self.positive))
        self._nonzero = {p for value in self.positive for p, _ in factors(value)[1]}

    @property
    def count(self) -> int:
        return int(self.samples.shape[1])

    def values(self, value: Coefficient) -> Array:
        """At every sample."""
        if (found := self._values.get(value)) is None:
            found = self._values[value] = evaluated(value, self.samples)
        return found

    def sign(self, value: Coefficient) -> int:
        """1 or -1 if no sample has the other sign; or else 0."""
        values = self.values(value)
        return 1 if not (values < 0).any() else 0 if (values > 0).any() else -1

    def may_vanish(self, factor: Ratio) -> bool:
        """A guess, for choosing what to divide by."""
        if factor in self._nonzero or self.is_number(factor):
            return False
        written = terms(factor.top)
        nonzero = {k for p in self._nonzero if len(p.top) == 1 for k in constants_of(p)}
        is_one_signed = len({c > 0 for c, _ in written}) == 1
        return not (is_one_signed and any(nonzero.issuperset(k for k, _ in powers) for _, powers in written))

    def is_number(self, value: Coefficient) -> bool:
        return bool(np.ptp(self.values(value)) == 0)

    def reduced(self, value: Coefficient) -> Coefficient:
        """So written that what is 0 by the meaning of the roots is seen to be."""
        if not (self.roots and isinstance(value, Ratio)):
            return value
        top, bottom = (p.compose(*self._images) for p in parts(value))
        for relation in self._relations:
            top, bottom = top % relation, bottom % relation
        return quotient(top, bottom)

    def reduced_row(self, row: dict[_Key, Coefficient]) -> dict[_Key, Coefficient]:
        return {k: value for k, each in row.items() if (value := self.reduced(each))} if self.roots else row

    def _learn_root(self, number: int, square: Coefficient) -> None:
        """A constant that is alone under a root becomes its square. Any other root has its powers lowered."""
        top, bottom = parts(self.reduced(square))
        if bottom.is_one():
            root = constant(number).top
            if top in RING.gens():
                self._images[RING.gens().index(top)] = root**2
            else:
                self._relations.insert(0, root**2 - top)


def evaluated(value: Coefficient, samples: Array) -> Array:
    """At each column. What cancels to within rounding is 0."""
    if not isinstance(value, Ratio):
        return np.full(samples.shape[1], float(value))
    with np.errstate(all="ignore"):
        top, bottom = (_total(written, samples) for written in _in_floats(value))
        return top / np.where(bottom == 0, np.nan, bottom) * np.ones(samples.shape[1])


@lru_cache(maxsize=4096)
def _in_floats(value: Ratio) -> list[list[tuple[float, list[tuple[int, int]]]]]:
    return [[(float(c), powers) for c, powers in terms(p)] for p in parts(value)]


def _total(written: list[tuple[float, list[tuple[int, int]]]], samples: Array) -> Array:
    each = [prod((samples[k] ** exponent for k, exponent in powers), start=c) for c, powers in written]
    if len(each) == 1:
        return each[0]
    return np.where(abs(total := sum(each)) <= NOISE * sum(map(abs, each)), 0.0, total)
