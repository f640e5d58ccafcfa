"""From a program to exact vectors and numbers that meet its rows, in few dimensions and with few digits.

The point that is deepest inside every row is factored. Its leading columns are moved until the rows have some margin
again, and then rounded. Equations cannot have a margin, so they are solved exactly afterwards.
"""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, log10

import numpy as np
from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from lemmacheck.programs.forms import UNIT, Form, Rational, Vector, plus, times
from lemmacheck.programs.program import Program, Row
from lemmacheck.programs.solving import NOISE, Array, Dense, solve, spanning

_RANKS = (1, 1, 2, 2, 3, 4, 6, 9, 13, 20, 30)  # a rank that is repeated starts from a random projection
_STEPS = 100

Spend = Callable[[int], None]


@dataclass
class Values:
    """Of a program's unknowns. Those that are not listed are 0."""

    dim: int
    vectors: dict[int, Array]  # of rationals
    numbers: dict[int, Rational]

    def widened(self, dim: int) -> "Values":
        zeros = np.array([mpq(0)] * (dim - self.dim), object)
        return Values(max(dim, self.dim), {k: np.append(v, zeros) for k, v in self.vectors.items()}, self.numbers)

    def vector(self, vector: Vector) -> Array:
        parts = (c * self.vectors[k] for k, c in vector.weights.items() if k in self.vectors)
        return sum(parts, np.array([mpq(0)] * self.dim, object))

    def number(self, form: Form) -> Rational:
        products = sum(c * (self.vector(a) @ self.vector(b)) for c, a, b in form.products)
        return mpq(products + sum(c * self.numbers.get(k, 0) for k, c in form.numbers.items()))


class Region:
    """Where the rows of a program hold, and the form `negative` is so. A point is its vectors and then its numbers."""

    def __init__(self, program: Program, negative: Form, spend: Spend) -> None:
        self.program, self.spend = program, spend
        self._goal = Row(times(-1, negative), False, NotImplemented)
        rows = [self._goal, *program.rows, *program.further_rows]
        self.kept = spanning([row.form for row in rows])
        spend(len(rows) * (40 + len(self.kept) ** 2 // 200))
        dense, keys = Dense(self.kept), range(UNIT, len(program.reader.numbers))
        matrices = np.array([dense.matrix(row.form) for row in rows])
        linear = np.array([[float(row.form.numbers.get(k, 0)) for k in keys] for row in rows])
        scales = np.maximum(np.abs(matrices).max((1, 2), initial=0), np.abs(linear).max(1))
        used = np.flatnonzero(scales > 1e-14)
        self.rows, self.scales = [rows[k] for k in used], scales[used]
        self.matrices, linear = matrices[used] / self.scales[:, None, None], linear[used] / self.scales[:, None]
        self.constants, self._linear = linear[:, 0], linear[:, 1:]
        is_least = [bool(a.thing) and a.arguments[0].key in program.classes.anchors for a in program.reader.numbers]
        self.keys = _independent(self._linear, np.argsort(is_least, kind="stable"))  # a minimum is then mostly 0
        self.linear, self.is_equation = self._linear[:, self.keys], np.array([r.is_equation for r in self.rows], bool)

    def exact_points(self) -> Iterator[Values]:
        """One in each dimension that is reached, the lowest first."""
        if not self.kept or (deepest := self._deepest()) is None:
            return
        gram, numbers, unit, depth = deepest
        sizes, axes = np.linalg.eigh(gram)
        whole = (axes * np.maximum(sizes, 0) ** 0.5)[:, ::-1][:, : max(1, np.count_nonzero(sizes > depth / 100))]
        ranks, rng, reached = [r for r in _RANKS if r < whole.shape[1]] + [whole.shape[1]], np.random.default_rng(0), 0
        for before, rank in zip([0, *ranks], ranks, strict=False):
            start = whole @ np.linalg.qr(rng.normal(size=(whole.shape[1], rank)))[0] if rank == before else whole
            vectors, moved = start[:, :rank], numbers
            for margin in (depth / 4, depth / 50) if rank > reached else ():  # a wide one allows short numbers
                vectors, moved, is_inside = self._moved_inside(vectors, moved, unit, margin)
                if is_inside and (values := self._rounded(vectors, moved, unit)):
                    reached = rank
                    yield values
                    break

    def _deepest(self) -> tuple[Array, Array, float, float] | None:
        """Its Gram matrix, its numbers, what stands for 1, and the least margin of a row."""
        depth = Form({(key := len(self.program.reader.numbers)): mpq(1)})
        inner, distant = copy(self.program), set(self.program.further_rows)
        inner.goal, inner.further_rows = times(-1, depth), []
        inner.rows = [replace(self._goal, form=plus(1, depth, -1))]
        for row, scale in zip(self.rows, self.scales, strict=True):
            narrower = replace(row, form=plus(row.form, times(mpq(scale * (not row.is_equation)), depth), -1))
            (inner.further_rows if row in distant else inner.rows).append(narrower)
        found = solve(inner, spend=self.spend)
        if found is None or found.margin > -NOISE or found.kept != self.kept:
            return None
        numbers = self._linear @ np.array([found.numbers.get(k, 0.0) for k in range(key)])
        return found.gram, np.linalg.lstsq(self.linear, numbers)[0], found.numbers[UNIT], -found.margin

    def _gaps(self, vectors: Array, numbers: Array, unit: float) -> Array:
        flat = self.matrices.reshape(len(self.rows), -1)
        return flat @ (vectors @ vectors.T).ravel() + self.linear @ numbers + unit * self.constants

    def _moved_inside(self, vectors: Array, numbers: Array, unit: float, margin: float) -> tuple[Array, Array, bool]:
        """By Levenberg-Marquardt steps on what the rows lack. One more row keeps the vectors from shrinking to 0."""
        least, damping, count = np.sum(vectors**2), 1e-4, vectors.size

        def lack(vectors: Array, numbers: Array) -> Array:
            gaps = self._gaps(vectors, numbers, unit)
            rows = np.where(self.is_equation, gaps, np.minimum(gaps - margin, 0))
            return np.append(rows, min(np.sum(vectors**2) - least, 0))

        errors, past = lack(vectors, numbers), list[float]()
        for _ in range(_STEPS):
            past.append(errors @ errors)
            if np.abs(errors).max() < margin / 10 or (len(past) > 12 and past[-1] > 0.9 * past[-12]):
                break
            active = np.flatnonzero(errors[:-1])
            self.spend(60 + self.matrices.size // 2000 + (len(active) + count) * count**2 // 20_000)
            slopes = np.hstack([2 * (self.matrices[active] @ vectors).reshape(-1, count), self.linear[active]])
            slopes = np.vstack([slopes, np.append(2 * vectors, 0 * numbers) * (errors[-1] < 0)])
            normal = slopes.T @ slopes + damping * np.eye(slopes.shape[1])
            step = np.linalg.solve(normal, slopes.T @ errors[[*active, -1]])
            moved = vectors - step[:count].reshape(vectors.shape), numbers - step[count:]
            if (after := lack(*moved)) @ after < past[-1]:
                (vectors, numbers), errors, damping = moved, after, max(damping / 5, 1e-13)
            else:
                damping *= 6
        return vectors, numbers, np.abs(errors[:-1]).max() < 0.95 * margin

    def _rounded(self, vectors: Array, numbers: Array, unit: float) -> Values | None:
        """The first vector lies along the first axis, and so on. Where no row sets a scale, it has the length 1."""
        is_squared = self.matrices[self.is_equation].diagonal(0, 1, 2).any(0)
        first = np.lexsort(([bool(self.program.reader.vectors[k].thing) for k in self.kept], ~is_squared))
        axes, triangle = np.linalg.qr(vectors[first].T)
        vectors, lengths = vectors @ axes * np.where(np.diag(triangle) < 0, -1, 1), np.sum(triangle**2, axis=0)
        unit = unit if self.constants.any() else lengths[np.argmax(lengths > 1e-4 * lengths.max())]
        vectors, numbers = vectors / unit**0.5, numbers / unit
        order = self._order_of_solving(vectors)
        for digits in range(1, 13):
            self.spend(100 + 3 * vectors.size + 100 * len(order))
            floor_size = np.abs(vectors).max() / 10**digits
            values = Values(
                vectors.shape[1],
                {k: _decimals(v, digits, floor_size) for k, v in zip(self.kept, vectors, strict=True)},
                {UNIT: mpq(1)} | dict(zip(self.keys, _decimals(numbers, digits + 1, 1e-30), strict=True)),
            )
            for block in order:
                _solve(values, *block)
            exact = np.array([values.vectors[k] for k in self.kept], float), [values.numbers[k] for k in self.keys]
            gaps = self._gaps(exact[0], np.array(exact[1], float), 1.0)
            if np.where(self.is_equation, 1e-12 * np.abs(exact[0]).max() ** 2 - np.abs(gaps), gaps).min() > 1e-14:
                return values
        return None

    def _order_of_solving(self, vectors: Array) -> list[tuple[int, list[int] | None, list[Form]]]:
        """Unknowns, each with coordinates to move, and with equations that are linear in it and free of the rest."""
        left, order = np.flatnonzero(self.is_equation), list[tuple[int, list[int] | None, list[Form]]]()
        while left.size:
            choices: list[tuple[float, int, list[int] | None, Array]] = []
            for key, column in zip(self.keys, self.linear.T, strict=True):
                choices += [(np.inf, key, None, own)] if len(own := left[column[left] != 0]) == 1 else []
            for place, key in enumerate(self.kept):
                own = left[np.abs(self.matrices[left, place]).max(1) > 1e-14]
                if own.size and np.abs(self.matrices[own, place, place]).max() < 1e-14:
                    firmness, axes = _pivots(self.matrices[own, place] @ vectors)
                    choices += [(firmness, key, axes, own)] if firmness > 1e-7 else []
            if not choices:  # as for norm(x0 - xs)^2 = 1, which rounding may well meet
                break
            _, key, chosen, own = max(choices, key=lambda choice: choice[0])
            order.append((key, chosen, [self.rows[k].form for k in own]))
            left = np.setdiff1d(left, own)
        return order[::-1]


def _solve(values: Values, key: int, axes: list[int] | None, equations: Sequence[Form]) -> None:
    if axes is None:
        values.numbers[key] -= values.number(equations[0]) / equations[0].numbers[key]
        return
    slopes = [2 * values.vector(Vector(form.image({key: 1})))[axes] for form in equations]
    rows = [[*slope, values.number(form)] for slope, form in zip(slopes, equations, strict=True)]
    echelon, _ = fmpq_mat([[fmpq(int(c.numerator), int(c.denominator)) for c in row] for row in rows]).rref()
    for k, axis in enumerate(axes):
        values.vectors[key][axis] -= mpq(int((step := echelon[k, len(axes)]).p), int(step.q))


def _pivots(matrix: Array) -> tuple[float, list[int]]:
    """A column for each row, and the smallest pivot of their elimination."""
    least, columns = np.inf, []
    for k in range(len(matrix)):
        columns.append(column := int(np.argmax(np.abs(matrix[k]))))
        if (least := min(least, abs(matrix[k, column]))) < 1e-12:
            break
        matrix = matrix - np.outer(matrix[:, column], matrix[k] / matrix[k, column])
    return least, columns


def _independent(matrix: Array, order: Array) -> list[int]:
    """The first columns, in that order, which span it."""
    kept, rest = [], matrix.T @ matrix
    for k in order.tolist():
        if rest[k, k] > 1e-10:
            kept.append(k)
            rest = rest - np.outer(rest[k], rest[k] / rest[k, k])
    return kept


def _decimals(array: Array, digits: int, least: float) -> Array:
    """To so many digits of its largest entry."""
    step = Fraction(10) ** (floor(log10(1.001 * np.abs(array).max(initial=least))) + 1 - digits)
    return np.array([mpq(round(x / step) * step) for x in array.tolist()], object)
