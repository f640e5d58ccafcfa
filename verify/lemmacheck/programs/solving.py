"""A program in floating point, by Clarabel.

It seeks multipliers for the rows which leave of the goal a semidefinite form, with as wide a margin as there can be.
A negative margin comes with the Gram matrix and the numbers at which the goal fails by that much.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from lemmacheck.programs.forms import UNIT, Form, NotLinear, Rational, Vector
from lemmacheck.programs.program import Program, Row
from lemmacheck.programs.reading import MAX_VECTORS

NOISE = 1e-9
MAX_ROUNDS = 8
ALL_AT_ONCE = 300  # rows; with more, only those are taken that turn out to matter

Array = Any
Direction = Mapping[int, Rational]


@dataclass(frozen=True)
class Solution:
    margin: float
    rows: Sequence[Row]
    multipliers: Array  # one for each row
    kept: Sequence[int]  # the unknown vectors that index the two matrices; the others may be taken for 0
    rest: Array  # the matrix of what is left of the goal
    gram: Array  # of the worst case; it and the numbers are right up to one positive factor
    numbers: Mapping[int, float]  # among them UNIT, if the program has a constant term

    def value(self, form: Form, dense: "Dense") -> float:
        products = (float(c) * (dense(a) @ self.gram @ dense(b)) for c, a, b in form.products)
        return float(sum(products) + sum(float(c) * self.numbers.get(k, 0.0) for k, c in form.numbers.items()))


class Dense:
    """Vectors as arrays, in some of their coordinates."""

    def __init__(self, kept: Sequence[int]) -> None:
        self.kept, self._places, self._arrays = kept, {k: place for place, k in enumerate(kept)}, dict[Vector, Array]()

    def __call__(self, vector: Vector) -> Array:
        if (array := self._arrays.get(vector)) is None:
            array = self._arrays[vector] = np.zeros(len(self.kept))
            for k, c in vector.weights.items():
                if k in self._places:
                    array[self._places[k]] = float(c)
        return array

    def matrix(self, form: Form) -> Array:
        half = sum(
            (np.outer(float(c) / 2 * self(a), self(b)) for c, a, b in form.products), np.zeros((len(self.kept),) * 2)
        )
        return half + half.T


def solve(
    program: Program, along: Form | None = None, spend: Callable[[int], None] = lambda _: None
) -> Solution | None:
    """With as few rows as give a positive margin; or else with all that matter.

    The margin is the largest multiple of the form `along` that the goal can spare; by default, of the sum of squares.
    """
    rows = dict.fromkeys(program.rows)
    for _ in range(MAX_ROUNDS):
        found = solve_with(program.goal, list(rows), along=along, spend=spend)
        if found and found.margin > NOISE and along is None:
            return found
        others = [row for row in program.further_rows if row not in rows]
        if found and len(rows) + len(others) > ALL_AT_ONCE:
            dense = Dense(found.kept)
            values = sorted((found.value(row.form, dense), k) for k, row in enumerate(others))
            taken = {others[k]: None for value, k in values[: 4 * len(found.kept)] if value < -NOISE}
        else:
            taken = dict.fromkeys(others)
        if not taken:
            return found
        rows |= taken
    return found


def solve_with(
    goal: Form,
    rows: Sequence[Row],
    null: Sequence[Direction] = (),
    along: Form | None = None,
    spend: Callable[[int], None] = lambda _: None,
) -> Solution | None:
    """What is left of the goal must vanish along the `null` directions, each of which has its pivot first."""
    forms = [*(row.form for row in rows), *filter(None, [along]), goal]
    dense = Dense([k for k in spanning(forms) if all(k != next(iter(v)) for v in null)])
    if (size := len(dense.kept)) > MAX_VECTORS:
        raise NotLinear(f"it has more than {MAX_VECTORS} unknown vectors")
    spend(len(rows) * size + size**4 // 8)
    equations = [conditions(form, null) for form in forms]
    keys = list(dict.fromkeys(key for each in equations for key in each))
    has_unit = any(UNIT in form.numbers for form in forms)
    (down, across) = np.tril_indices(size)
    stretch = np.where(down == across, 1, 2**0.5)
    columns = [
        np.concatenate(
            [
                [float(each.get(key, 0)) for key in keys],
                [float(form.numbers.get(UNIT, 0))] * has_unit,
                dense.matrix(form)[down, across] * stretch,
            ]
        )
        for form, each in zip(forms, equations, strict=True)
    ]
    target = columns.pop()
    columns += [] if along else [np.concatenate([np.zeros(len(keys)), [1.0] * has_unit, down == across])]
    scales = np.array([np.abs(column).max(initial=0) or 1 for column in columns])
    signed = [k for k, row in enumerate(rows) if not row.is_equation]
    found = _largest_last(np.array(columns).T / scales, target, len(keys), has_unit, signed, size)
    if found is None:
        return None
    x, z = found[0] / scales, found[1]

    def matrix(packed: Array) -> Array:
        whole = np.zeros((size, size))
        whole[down, across] = whole[across, down] = packed[len(keys) + has_unit :] / stretch
        return whole

    numbers = {
        key: value for key, value in zip([*keys, UNIT][: len(keys) + has_unit], z, strict=False) if isinstance(key, int)
    }
    return Solution(
        x[-1],
        rows,
        x[:-1],
        dense.kept,
        matrix(target - x[:-1] @ np.array(columns[:-1]).reshape(len(rows), len(target))),
        matrix(z),
        numbers,
    )


def conditions(form: Form, null: Sequence[Direction]) -> dict[Any, Rational]:
    """The parts of a form that must cancel exactly."""
    found: dict[Any, Rational] = {k: c for k, c in form.numbers.items() if k != UNIT}
    return found | {(place, k): c for place, v in enumerate(null) for k, c in form.image(v).items()}


def spanning(forms: Sequence[Form]) -> list[int]:
    """Unknown vectors on which all depends. Where only differences of points occur, the first point is not one."""
    vectors = dict.fromkeys(v for form in forms for _, *pair in form.products for v in pair)
    dense = Dense(sorted({k for v in vectors for k in v.weights}, reverse=True))
    if not dense.kept:
        return []
    columns, kept = np.array([dense(v) / np.abs(dense(v)).max() for v in vectors]).T, []
    for k, column in zip(dense.kept, columns, strict=True):
        if (length := np.linalg.norm(column)) > 1e-9:
            kept.append(k)
            columns -= np.outer(columns @ (unit := column / length), unit)
    return kept[::-1]


def _largest_last(
    columns: Array, target: Array, exact: int, has_unit: bool, signed: list[int], size: int
) -> tuple[Array, Array] | None:
    """The x with the largest last entry, up to a cap, that leaves target - columns x in the cones; and its dual."""
    count, cap = columns.shape[1], 1e3 * (1 + np.abs(target).max(initial=0))
    limits = sparse.csc_matrix(
        ([-1.0] * len(signed) + [1.0], (range(len(signed) + 1), [*signed, count - 1])), (len(signed) + 1, count)
    )
    cones = [
        clarabel.ZeroConeT(exact),
        clarabel.NonnegativeConeT(int(has_unit)),
        clarabel.PSDTriangleConeT(size),
        clarabel.NonnegativeConeT(len(signed) + 1),
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter, settings.max_threads = False, 60, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = NOISE / 10
    matrix, right = (
        sparse.vstack([sparse.csc_matrix(columns), limits], "csc"),
        np.concatenate([target, np.zeros(len(signed)), [cap]]),
    )
    try:
        found = clarabel.DefaultSolver(
            sparse.csc_matrix((count, count)), np.append(np.zeros(count - 1), -1.0), matrix, right, cones, settings
        ).solve()
    except BaseException as failure:  # a panic in Rust has no class to import
        if type(failure).__name__ != "PanicException":
            raise
        return None
    is_found = "Infeasible" not in str(found.status) and np.isfinite(found.x).all()
    return (np.array(found.x), np.array(found.z)[: len(target)]) if is_found else None
