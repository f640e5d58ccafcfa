"""Exact multipliers for a program, from those that the solver finds.

Rounding is safe where what is left of the goal is definite. At a tight constant, or where some direction is free, it
cannot be. Then the directions in which it must vanish are guessed in rationals, and it is made to vanish there exactly.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from lemmacheck.programs.forms import UNIT, Form, Rational
from lemmacheck.programs.program import Program, Row
from lemmacheck.programs.solving import NOISE, Array, Dense, Direction, Solution, conditions, solve, solve_with
from lemmacheck.prove.solver import Budget

MAX_REDUCTIONS = 4
MAX_DENOMINATOR = 2_000
FLAT = 1e-7  # a margin or an eigenvalue below this may be 0

Multiples = list[tuple[Row, Rational]]


class _Spent(Exception):
    """The budget has run out."""


def multipliers(program: Program, budget: Budget) -> Multiples | None:
    def spend(work: int) -> None:
        if budget.is_spent:
            raise _Spent
        budget.charge(work)

    try:
        found, null = solve(program, spend=spend), list[Direction]()
        for _ in range(MAX_REDUCTIONS):
            if found is None or found.margin < -FLAT:
                return None
            if (exact := next(_rounded(program.goal, found, null), None)) is not None:
                return exact
            # A small eigenvalue need not be 0. If that guess leaves no multipliers, a stricter one is tried.
            rows, guesses = found.rows, [_null_directions(found, below) for below in (1e-5, 1e-8)]
            if found.margin > FLAT or not guesses[0]:
                return None
            for more in filter(None, guesses):
                if (found := solve_with(program, rows, null + more, spend=spend)) and found.margin >= -FLAT:
                    null += more
                    break
    except _Spent:
        pass
    return None


def _rounded(goal: Form, found: Solution, null: Sequence[Direction]) -> Iterator[Multiples]:
    """Coarsely first, for small numbers."""
    dense, largest = Dense(found.kept), np.abs(found.multipliers).max(initial=0)
    order = [k for k in np.argsort(-np.abs(found.multipliers)) if abs(found.multipliers[k]) > NOISE * largest / 10]
    rows, matrices = [found.rows[k] for k in order], np.array([dense.matrix(found.rows[k].form) for k in order])
    equations = [conditions(form, null) for form in (*(row.form for row in rows), goal)]
    for denominator in (12, 10**4, 10**6, 10**9, 10**12):
        near = [mpq(round(found.multipliers[k] * denominator), denominator) for k in order]
        if (exact := _mended(near, equations)) is None:
            return
        if any(c < 0 and not row.is_equation for row, c in zip(rows, exact, strict=True)):
            continue
        rest = dense.matrix(goal) - (np.tensordot(np.array(exact, float), matrices, 1) if rows else 0)
        constant = goal.numbers.get(UNIT, 0) - sum(
            c * row.form.numbers.get(UNIT, 0) for row, c in zip(rows, exact, strict=True)
        )
        if constant >= 0 and np.linalg.eigvalsh(rest).min(initial=1) > 1e-13 * np.abs(rest).max(initial=1):
            yield [(row, c) for row, c in zip(rows, exact, strict=True) if c]


def _mended(near: list[Rational], equations: list[dict[object, Rational]]) -> list[Rational] | None:
    """So that the parts which must cancel do. The first multipliers are the largest, and take up the error."""
    keys = {key: place for place, key in enumerate(dict.fromkeys(key for each in equations for key in each))}
    system, errors = fmpq_mat(len(keys), len(equations)), dict.fromkeys(keys, mpq(0)) | equations[-1]
    for column, (c, each) in enumerate(zip(near, equations, strict=False)):
        for key, entry in each.items():
            system[keys[key], column] = _flint(entry)
            errors[key] -= c * entry
    for key, error in errors.items():
        system[keys[key], len(near)] = _flint(error)
    (echelon, rank), exact, column = system.rref(), list(near), 0
    for row in range(rank):
        while echelon[row, column] == 0:
            column += 1
        if column == len(near):
            return None
        exact[column] += mpq(int((change := echelon[row, len(near)]).p), int(change.q))
    return exact


def _flint(c: Rational) -> fmpq:
    return fmpq(int(c.numerator), int(c.denominator))


def _null_directions(found: Solution, below: float) -> list[Direction]:
    """A space that has a rational basis has a rational echelon form."""
    values, vectors = np.linalg.eigh(found.rest)
    sizes = np.append(np.maximum(values, NOISE), 1.0)
    gaps = [sizes[k + 1] / sizes[k] if sizes[k] < below else 0 for k in range(len(values))]
    if not gaps or max(gaps) < 10:
        return []
    rows, pivots = vectors[:, : int(np.argmax(gaps)) + 1].T.copy(), []
    for k in range(len(rows)):
        pivots.append(pivot := int(np.argmax(np.abs(rows[k]) > 0.9 * np.abs(rows[k]).max())))
        rows[k] /= rows[k, pivot]
        others = np.arange(len(rows)) != k
        rows[others] -= np.outer(rows[others, pivot], rows[k])
    return [{found.kept[pivot]: mpq(1)} | _simplest(row, found.kept) for pivot, row in zip(pivots, rows, strict=True)]


def _simplest(row: Array, kept: Sequence[int]) -> dict[int, Rational]:
    """Over the common denominator that fits best for its size."""
    denominators = np.arange(1, MAX_DENOMINATOR)
    multiples = np.outer(denominators, row)
    best = int(np.argmin(np.abs(np.round(multiples) - multiples).max(axis=1) * denominators**0.7))
    return {k: mpq(round(c), best + 1) for k, c in zip(kept, multiples[best], strict=True) if round(c)}
