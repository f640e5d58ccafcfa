"""Simpler numbers for a witness, found in float64. A batch can try changes to many numbers at once.

That matters where numbers are tied to one another: a radius can become 1 only if the step sizes change with it.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import Batch
from lemmacheck.evaluate.floats import Array
from lemmacheck.language.algebra import ZERO
from lemmacheck.language.statement import Input, Value
from lemmacheck.search.cells import Cell
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.inputs.shapes import picks
from lemmacheck.search.inputs.simple import get, rounded, slots

Change = Callable[[Generator, Array, np.ndarray], Array]
"""New numbers, given which variable each row belongs to."""

_PARENTS = 12
_PATIENCE = 6
_MARGIN = 1e-9
_DENOMINATORS = np.array([1, 2, 3, 4, 5, 8, 10])[:, None, None]


def simpler_inputs(hunt: Hunt, link: int, cell: Cell, witness: Input, until: float) -> Iterator[Input]:
    """Inputs that seem to violate the link as well, the simplest first."""
    genome, rng = cell.genome, hunt.rng
    numbers = [get(witness, slot) for name in genome.rows for slot in slots({name: witness[name]})]
    if not numbers or genome.whole.all() or any(x and not 1e-300 < max(x, -x) < 1e300 for x in numbers):
        return
    owners = np.repeat(np.arange(len(genome.rows)), [len(span) for span in genome.spans.values()])
    positive = _positive(hunt, cell)  # the solver refuses a whole batch for one radius of zero
    parents, stalled, width = np.array(numbers, dtype=float)[:, None], 0, min(cell.width, 400)
    while stalled < _PATIENCE and hunt.meter.spent < until:
        with np.errstate(all="ignore"):
            children = _varied(rng, parents[:, (rng.random(width) ** 2 * parents.shape[1]).astype(int)], owners)
            children = np.where(genome.whole[:, None], np.round(children), np.nan_to_num(children))
            children = np.where(positive & (children <= 0), parents[:, :1], children)
            children = children[:, hunt.screen_inputs(_batch(cell, children)).scores.last_score[link] > _MARGIN]
            pool = np.hstack([parents, children])
            best = np.unique(_awkwardness(pool), return_index=True)[1][:_PARENTS]
        hunt.meter.work.add(cost.SHRINKING_IN_FLOATS, len(owners) * width)
        parents, stalled = pool[:, best], 0 if best[0] else stalled + 1
    yield from (_exact(cell, witness, column) for column in parents.T[:3])


def _positive(hunt: Hunt, cell: Cell) -> np.ndarray:
    positive = np.zeros((cell.genome.length, 1), dtype=bool)
    for name, rows in cell.genome.rows.items():
        positive[rows] = any(b.relation == "<" and b.side < 0 and b.rest == ZERO for b in hunt.plan.bounds[name])
    return positive


def _batch(cell: Cell, numbers: Array) -> Batch:
    return Batch(cell.genome.sizes, {name: numbers[rows] for name, rows in cell.genome.rows.items()}, numbers.shape[1])


def _exact(cell: Cell, like: Input, numbers: Array) -> Input:
    def exact(x: float) -> Fraction:
        simple = Fraction(x).limit_denominator(10)
        return simple if abs(simple - x) <= 1e-13 * abs(x) < 1e-4 else rounded(x, 14)

    input: dict[str, Value] = dict(like)
    for name, rows in cell.genome.rows.items():
        values, old = tuple(map(exact, numbers[rows].tolist())), like[name]
        input[name] = values if isinstance(old, tuple) else int(values[0]) if isinstance(old, int) else values[0]
    return input


def _awkwardness(numbers: Array) -> Array:
    """About how much there is to read in each column."""
    size = np.abs(numbers) + (numbers == 0)
    scaled = size * _DENOMINATORS
    as_fraction = np.where(np.abs(scaled - np.round(scaled)) < 1e-13 * scaled, np.log2(scaled * _DENOMINATORS), 99)
    digits = sum(np.abs(_to_digits(size, d) - size) > 1e-13 * size for d in (1, 2, 3, 4, 6, 9))
    as_decimal = 4 + 4 * digits + np.abs(np.log2(size))
    each = np.minimum(as_fraction.min(axis=0), as_decimal) + 2 * (numbers != 0) + (numbers < 0) / 2
    return np.asarray(each.sum(axis=0))


def _to_digits(numbers: Array, digits: Array | int) -> Array:
    unit = 10 ** (np.floor(np.log10(np.abs(numbers) + (numbers == 0))) + 1 - digits)
    return np.asarray(np.round(numbers / unit) * unit)


def _varied(rng: Generator, numbers: Array, owners: np.ndarray) -> Array:
    """Each column gets a few of the changes, each in one number, in some variables, or everywhere."""
    (length, width), variables = numbers.shape, owners[-1] + 1
    for change in CHANGES:
        columns = np.flatnonzero(rng.random(width) < 0.3)
        style, count = rng.integers(0, 5, len(columns)), len(columns)
        one = np.arange(length)[:, None] == rng.integers(length, size=count)
        some = (rng.random((variables, count)) < 0.3)[owners]
        chosen = np.where(style < 2, one, np.where(style < 4, some, True))
        numbers[:, columns] = np.where(chosen, change(rng, numbers[:, columns], owners), numbers[:, columns])
    return numbers


def _rescaled(rng: Generator, numbers: Array, owners: np.ndarray) -> Array:
    """One number goes to 1, or towards it, and each variable follows to some power."""
    width = numbers.shape[1]
    pivot = np.abs(numbers[rng.integers(len(numbers), size=width), np.arange(width)]) ** picks(rng, [1, 1, 0.3], width)
    variables = owners[-1] + 1
    powers = picks(rng, [-1, -1, -1, 1, 1, 0, 0, 0.5, -0.5, 2, -2], variables * width).reshape(variables, width)
    powers = np.where(rng.random(width) < 0.3, -1, powers)
    return np.asarray(numbers * np.where(pivot > 0, pivot, 1) ** powers[owners])


def _compressed(rng: Generator, numbers: Array, owners: np.ndarray) -> Array:
    return np.asarray(np.sign(numbers) * np.abs(numbers) ** rng.random(numbers.shape[1]))


def _jittered(rng: Generator, numbers: Array, owners: np.ndarray) -> Array:
    return _to_digits(numbers * np.exp(rng.normal(size=numbers.shape) * rng.random(numbers.shape[1])), 1)


def _replaced(rng: Generator, numbers: Array, owners: np.ndarray) -> Array:
    simple = picks(rng, [0, 0, 0, 0, 1, 1, 1, 1, 2, 1 / 2, 3, 1 / 3, 4, 1 / 4], numbers.shape[1])
    return np.where(numbers * picks(rng, [1, 1, 1, -1], numbers.shape[1]) < 0, -simple, simple)


def _rounded(rng: Generator, numbers: Array, owners: np.ndarray) -> Array:
    width = numbers.shape[1]
    steps = picks(rng, [1, 1, 2, 3, 4, 10], width)
    decimal = _to_digits(numbers, picks(rng, [1, 1, 1, 2, 2, 3, 4, 6], width))
    return np.where(rng.random(width) < 0.5, np.round(numbers * steps) / steps, decimal)


CHANGES: tuple[Change, ...] = (_rescaled, _compressed, _jittered, _replaced, _rounded)
