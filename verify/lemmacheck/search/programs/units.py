"""Units for a program's unknowns. With L = 1000 a gradient dwarfs a point, and a solver would lose the point."""

from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np
from gmpy2 import mpq

from lemmacheck.programs.forms import UNIT, Form, Vector
from lemmacheck.programs.program import Program
from lemmacheck.programs.solving import Dense
from lemmacheck.search.programs.rounding import Values

_SAMPLE = 24  # rows


class Units:
    """Powers of ten, so that short numbers stay short. `program` is the same program in these units."""

    def __init__(self, program: Program) -> None:
        self._vectors, self._numbers = _fitted(program)
        self._vector = cache(lambda v: Vector({k: c * self._vectors[k] for k, c in v.weights.items()}))
        self._are_plain = all(unit == 1 for unit in (*self._vectors, *self._numbers))
        self.program = program if self._are_plain else copy(program)
        if not self._are_plain:
            self.program.goal = self.form(program.goal)
            self.program.rows, self.program.further_rows = (
                [replace(row, form=self.form(row.form)) for row in rows]
                for rows in (program.rows, program.further_rows)
            )

    def form(self, form: Form) -> Form:
        products = tuple((c, self._vector(a), self._vector(b)) for c, a, b in form.products)
        return Form({k: c * self._numbers[k] for k, c in form.numbers.items()}, products)

    def plain(self, values: Values) -> Values:
        """Of the original's unknowns."""
        vectors = {k: v * self._vectors[k] for k, v in values.vectors.items()}
        return Values(
            values.dim, vectors, {k: c * self._numbers[k] for k, c in values.numbers.items()} | {UNIT: mpq(1)}
        )


def _fitted(program: Program) -> tuple[list[mpq], list[mpq]]:
    """By least squares in the logarithms, so that the terms of each row are alike. The last number is `UNIT`."""
    count, rows = len(program.reader.vectors), [row.form for row in program.rows]
    dense, each = Dense(range(count)), np.eye(count + len(program.reader.numbers) + 1)
    normal, right = 1e-6 * each, np.zeros(len(each))
    for form in (program.goal, *rows[:: 1 + len(rows) // _SAMPLE], *(row for row in rows[:8] if UNIT in row.numbers)):
        matrix = np.abs(dense.matrix(form))
        down, across = np.nonzero(np.tril(matrix) > 1e-13 * matrix.max(initial=0))
        terms = np.vstack([each[down] + each[across], 2 * each[[k + count * (k != UNIT) for k in form.numbers]]])
        if len(terms):
            terms -= terms.mean(0)
            normal += terms.T @ terms / len(terms)
            right -= (
                terms.T
                @ np.log10([*matrix[down, across], *(abs(float(c)) for c in form.numbers.values())])
                / len(terms)
            )
    powers = np.linalg.solve(normal, right)
    powers = np.round(powers - powers[-1]) if np.ptp(powers) > 1.5 else 0 * powers
    return [mpq(10) ** int(p) for p in powers[:count]], [mpq(100) ** int(p) for p in powers[count:]]
