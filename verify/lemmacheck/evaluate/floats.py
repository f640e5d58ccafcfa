"""The operators and built-in functions on float64 arrays. NaN stands for "no value", and is never lost."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.tree import AND, RELATIONS, Expr
from lemmacheck.trusted.judge.reals import RING

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Frame:
    """A value of each enclosing index, for each row."""

    indices: Mapping[str, Array] = field(default_factory=dict)
    cache: dict[Expr, Array] = field(default_factory=dict)


def _divide(a: Array, b: Array) -> Array:
    return a / (b if np.count_nonzero(b) == b.size else np.where(b == 0, np.nan, b))


def _power(a: Array, b: Array) -> Array:
    if b.size == 1 and (exponent := b.item()) > 0:
        return a**exponent
    return np.where(((a == 0) & (b < 0)) | np.isnan(a) | np.isnan(b), np.nan, a**b)


def _choice(condition: Array, a: Array, b: Array) -> Array:
    return np.where(condition > 0, a, np.where(condition == 0, b, np.nan))


def _relation(holds: np.ufunc) -> Callable[[Array, Array], Array]:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, holds(a, b))


_RELATIONS = (np.less, np.less_equal, np.equal, np.not_equal, np.greater_equal, np.greater)

OPERATIONS: Mapping[str, Callable[..., Array]] = {
    **RING,
    "/": _divide,
    "^": _power,
    **{name: function.floats for name, function in FUNCTIONS.items()},
    **dict(zip(RELATIONS, map(_relation, _RELATIONS), strict=True)),
    AND: lambda *args: reduce(np.multiply, args),
    "if": _choice,
    "max": lambda *args: reduce(np.maximum, args),
    "min": lambda *args: reduce(np.minimum, args),
}

REDUCTIONS: Mapping[str, tuple[np.ufunc, float]] = {
    "sum": (np.add, 0.0),
    "prod": (np.multiply, 1.0),
    "min": (np.minimum, np.inf),
    "max": (np.maximum, -np.inf),
}


def constant(value: float) -> Array:
    return np.array([[value]], dtype=float)


def nearest(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator
    except OverflowError:
        return np.inf if numerator > 0 else -np.inf


def take(table: Array, positions: Array) -> Array:
    """Rows of a table, chosen for each input. A position that is not in the table gives NaN."""
    length = table.shape[-2]
    if positions.size == 1 and 0 <= (only := positions.item()) < length and only == int(only):
        return table[..., int(only) : int(only) + 1, :]
    is_column = positions.shape[1] == 1 and len(positions) > 0
    if is_column and 0 <= (first := positions[0, 0]) <= length - len(positions) and first == int(first):
        run = range(int(first), int(first) + len(positions))
        if (positions[:, 0] == np.arange(run.start, run.stop)).all():
            return table[..., run.start : run.stop, :]
    inside = (positions >= 0) & (positions < length) & (positions == np.floor(positions))
    if not inside.all():
        padding = np.full((*table.shape[:-2], 1, table.shape[-1]), np.nan)
        table, positions = np.concatenate([table, padding], axis=-2), np.where(inside, positions, length)
    rows = positions.astype(np.intp)
    if rows.shape[1] == 1:
        return table.take(rows[:, 0], axis=-2)
    return table[..., rows, np.arange(table.shape[-1])]
