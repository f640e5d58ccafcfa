"""Dimensional analysis: the products of constants that give a quantity the units of the bound."""

from collections.abc import Iterable, Iterator
from itertools import product
from math import prod

import numpy as np
from scipy.linalg import null_space

from lemmacheck.language.tree import Expr, Kind
from lemmacheck.prove.gram.engine.forms import NUMBER, Form
from lemmacheck.prove.gram.engine.ratios import MAX_CONSTANTS, UNIT, constant, parts, terms
from lemmacheck.prove.gram.engine.region import Array
from lemmacheck.prove.lyapunov.conditions import Condition
from lemmacheck.prove.terms import relate

MAX_NAMES = 4
MAX_POWER = 2
MAX_PRODUCTS = 5  # for one quantity


class Units:
    """A scaling gives an exponent to each constant, vector and unknown number, and leaves every fact homogeneous."""

    def __init__(self, step: Condition) -> None:
        self._step, self._reader = step, (reader := step.desk.reader)
        forms: list[Form] = [step.base, *(row.form for row in step.table.rows)]
        forms += [{(): each.gap} for each in step.table.bounds]
        forms += [{(): square - constant(j) ** 2} for j, square in reader.roots.items()]
        forms += [form for _, _, own in step.parts for form in own]
        self._size = MAX_CONSTANTS + len(reader.vectors) + len(reader.numbers)
        ties = [row - rows[0] for form in forms if (rows := list(self._degrees(form))) for row in rows]
        self._scalings = null_space(np.unique(ties, axis=0))
        fixed = (j for j in sorted(step.table.constants) if step.index.free.isdisjoint(reader.constants[j].free))
        self._names = [j for j in fixed if reader.constants[j].kind is not Kind.INT][:MAX_NAMES]
        is_positive = (step.desk.show(relate(reader.constants[j], ">")) for j in self._names)
        ranges = (range(-MAX_POWER if each else 0, MAX_POWER + 1) for each in is_positive)
        self._powers = sorted(product(*ranges), key=lambda powers: (_degree(powers), -sum(powers)))

    def products(self, form: Form) -> list[Expr]:
        """The simplest, and those that differ from it by a ratio without units."""
        if not (form and self._step.base):
            return []
        missing = (next(self._degrees(self._step.base)) - next(self._degrees(form))) @ self._scalings
        errors = np.array(self._powers).reshape(len(self._powers), -1) @ self._scalings[self._names] - missing
        apt = [powers for powers, error in zip(self._powers, errors, strict=True) if np.allclose(error, 0)]
        simple = [powers for powers in apt if _degree(powers) <= _degree(apt[0]) + 2][:MAX_PRODUCTS]
        values = (prod((constant(j) ** n for j, n in zip(self._names, p, strict=True)), start=UNIT) for p in simple)
        return list(map(self._reader.written, values))

    def _degrees(self, form: Form) -> Iterator[Array]:
        """Of each term, once its coefficient is multiplied out. They must all agree."""
        numbers = MAX_CONSTANTS + len(self._reader.vectors)
        for monomial, c in form.items():
            places = ([numbers + j] if i == NUMBER else [MAX_CONSTANTS + i, MAX_CONSTANTS + j] for i, j in monomial)
            own = self._row((place, 1) for each in places for place in each)
            top, bottom = ([self._row(powers) for _, powers in terms(p)] for p in parts(c))
            yield from (own + a - b for a, b in product(top, bottom))

    def _row(self, exponents: Iterable[tuple[int, int]]) -> Array:
        row = np.zeros(self._size)
        for place, exponent in exponents:
            row[place] += exponent
        return row


def _degree(powers: tuple[int, ...]) -> int:
    return sum(map(abs, powers))
