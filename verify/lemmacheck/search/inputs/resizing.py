"""Genes carried from one length to another. Which way keeps a sequence good depends on its shape, so all are tried."""

from collections.abc import Callable
from itertools import cycle
from math import log

import numpy as np
from numpy.random import Generator

from lemmacheck.evaluate.floats import Array
from lemmacheck.search.inputs.genes import Genome
from lemmacheck.search.inputs.shapes import picks

Way = Callable[[Generator, Array, int], Array]
"""From columns of one length to columns of another."""


def resized(genes: Array, old: Genome, new: Genome, rng: Generator) -> Array:
    """The columns go through the ways in turn, and the first is simply stretched."""
    width, result = genes.shape[1], np.full((new.length, genes.shape[1]), 0.5)
    order = [0, *(1 + rng.permutation(len(WAYS) - 1))][:width]
    pairs = (pair for name, lanes in new.lanes.items() for pair in zip(lanes, cycle(old.lanes[name])))
    for rows, before in pairs:
        source, length = genes[before], len(result[rows])
        if len(source) == length:
            result[rows] = source
        elif len(source) and length:
            # Where a gene is the ratio to the element before, the shape lies in its distance from 1.
            mirrored = old.chained[before].any() & (rng.random(width) < 0.5) & (source[1:] <= 1).all(axis=0)
            source, first = np.where(mirrored, np.abs(1 - source), source), source[0]
            with np.errstate(all="ignore"):
                for column, way in enumerate(order):
                    result[rows, column :: len(WAYS)] = WAYS[way](rng, source[:, column :: len(WAYS)], length)
            result[rows, mirrored] = 1 - result[rows, mirrored]
            result[rows.start, mirrored] = first[mirrored]
    return result


def _stretched(rng: Generator, source: Array, length: int) -> Array:
    return _at(source, np.arange(length) * (len(source) - 1) / max(length - 1, 1))


def _in_blocks(rng: Generator, source: Array, length: int) -> Array:
    return source[np.arange(length) * len(source) // length]


def _repeated(rng: Generator, source: Array, length: int) -> Array:
    return source[np.arange(length) % len(source)]


def _opened(rng: Generator, source: Array, length: int) -> Array:
    """Both ends stay as they are, and one element between them fills the gap."""
    k, gap = np.arange(length), (len(source) - 1) * rng.integers(0, 3) // 2
    return source.take(np.where(k <= gap, k, np.maximum(gap, k + len(source) - length)), axis=0, mode="clip")


def _steeper(rng: Generator, source: Array, length: int) -> Array:
    """A geometric sequence keeps its ratio, or meets it half way."""
    powers = (length / len(source)) ** picks(rng, [1, 0.5, rng.random()], source.shape[1])
    return _raised(_stretched(rng, source, length), powers, rng)


def _as_a_power_law(rng: Generator, source: Array, length: int) -> Array:
    """Stretched in the logarithm of the index, counted from either end."""
    way, power = 1 if rng.random() < 0.7 else -1, log(length + 0.5) / log(len(source) + 0.5)
    return _raised(_at(source[::way], np.arange(1, length + 1) ** (1 / power) - 1), power, rng)[::way]


def _as_a_rate(rng: Generator, source: Array, length: int) -> Array:
    """Steps that are to add up to the same."""
    return np.asarray(_stretched(rng, source, length) * (len(source) / length) ** picks(rng, [1, 0.5], source.shape[1]))


def _at(source: Array, positions: Array) -> Array:
    """Between its elements: geometrically if they are positive."""
    below, above = (source.take(positions.astype(int) + k, axis=0, mode="clip") for k in (0, 1))
    part = (positions % 1)[:, None]
    return np.asarray(
        np.where((source > 0).all(axis=0), below * (above / below) ** part, below + (above - below) * part)
    )


def _raised(values: Array, power: Array | float, rng: Generator) -> Array:
    """The largest element stays, or else the first."""
    pivot = (np.abs(values).max(axis=0) if rng.random() < 0.6 else np.abs(values[0])) + 1e-300
    return np.asarray(np.sign(values) * pivot * np.abs(values / pivot) ** power)


WAYS: tuple[Way, ...] = (
    *(_stretched, _in_blocks, _repeated, _opened, _opened, _as_a_rate),
    *(_steeper, _steeper, _steeper, _as_a_power_law, _as_a_power_law, _as_a_power_law),
)
