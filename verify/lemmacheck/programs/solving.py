"""A program in floating point, by Clarabel.

It seeks multipliers for the rows which leave of the goal a semidefinite form, with as wide a margin as there can be.
A negative margin comes with the Gram matrix and the numbers at which the goal fails by that much.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from lemmacheck.programs.forms import UNIT, Form, Rational, TooLarge, Vector
from lemmacheck.programs.program import Program, Row
from lemmacheck.programs.reading import MAX_VECTORS

NOISE = 1e-9
MAX_ROUNDS = 8
SMALL = 14  # unknown vectors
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
        found = solve_with(program, list(rows), along=along, spend=spend)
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
    program: Program,
    rows: Sequence[Row],
    null: Sequence[Direction] = (),
    along: Form | None = None,
    spend: Callable[[int], None] = lambda _: None,
) -> Solution | None:
    """What is left of the goal must vanish along the `null` directions, each of which has its pivot first."""
    forms = [*(row.form for row in rows), *filter(None, [along]), program.goal]
    dense = Dense([k for k in spanning(forms) if all(k != next(iter(v)) for v in null)])
    if (size := len(dense.kept)) > MAX_VECTORS:
        raise TooLarge(f"more than {MAX_VECTORS} unknown vectors")
    equations = [conditions(form, null) for form in forms]
    keys: list[Any] = list(dict.fromkeys(key for each in equations for key in each))
    exact, has_unit = len(keys), any(UNIT in form.numbers for form in forms)
    numbers = [
        [*(each.get(key, 0) for key in keys), *[form.numbers.get(UNIT, 0)] * has_unit]
        for form, each in zip(forms, equations, strict=True)
    ]
    matrices = [dense.matrix(form) for form in forms]
    if along is None:
        numbers.insert(-1, [0] * exact + [1] * has_unit)
        matrices.insert(-1, np.eye(size))
    change, packed = min(
        (_packed(matrices, basis) for basis in _bases(program, dense)),
        key=lambda each: np.count_nonzero(each[1].any(0)),
    )
    spend(len(rows) * size + int(np.count_nonzero(packed.any(0))) ** 2 // 2)
    columns = np.hstack([np.array(numbers, float).reshape(len(matrices), -1), packed])
    scales = np.array([np.abs(column).max(initial=0) or 1 for column in columns[:-1]])
    signed = [k for k, row in enumerate(rows) if not row.is_equation]
    if (found := _largest_last(columns[:-1].T / scales, columns[-1], exact, has_unit, signed, size)) is None:
        return None
    x, z, gram = found[0] / scales, found[1], np.zeros((size, size))
    down, across, stretch = _triangle(size)
    gram[down, across] = gram[across, down] = z[exact + has_unit :] / stretch
    values = {key: z[k] for k, key in enumerate([*keys, *[UNIT] * has_unit]) if isinstance(key, int)}
    rest = matrices[-1] - sum(c * matrix for c, matrix in zip(x[:-1], matrices, strict=False))
    return Solution(x[-1], rows, x[:-1], dense.kept, rest, change @ gram @ change.T, values)


def _bases(program: Program, dense: Dense) -> Iterator[Array]:
    """The unknowns themselves; and in their place the iterates, in which a long run's rows are sparse.

    Clarabel then splits the one large matrix into many small ones.
    """
    yield (basis := np.eye(len(dense.kept)))
    basis, taken = basis.copy(), set[int]()
    for atom in program.reader.atoms.values() if len(dense.kept) > SMALL else ():
        if isinstance(atom.value, Vector) and np.count_nonzero(own := dense(atom.value)) > 1:
            if (newest := int(np.flatnonzero(own)[-1])) not in taken:
                basis[newest] = own
            taken.add(newest)
    if taken and np.linalg.cond(basis) < 1e6:
        yield basis


def _packed(matrices: list[Array], basis: Array) -> tuple[Array, Array]:
    """The unknowns in terms of the basis; and the matrices in that basis, as Clarabel takes them."""
    change, (down, across, stretch) = np.linalg.inv(basis), _triangle(len(basis))
    packed = np.array([(change.T @ matrix @ change)[down, across] * stretch for matrix in matrices])
    return change, np.where(np.abs(packed) > 1e-12 * np.abs(packed).max(1, initial=0)[:, None], packed, 0)


def _triangle(size: int) -> tuple[Array, Array, Array]:
    down, across = np.tril_indices(size)
    return down, across, np.where(down == across, 1, 2**0.5)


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
