"""Random genes. Counterexamples are seldom uniform noise: they are simple, extreme, or have a shape."""

from collections.abc import Callable, Sequence
from math import log

import numpy as np
from numpy.random import Generator

from lemmacheck.evaluate.floats import Array
from lemmacheck.search.inputs.genes import FREE, TWO_SIDED, Genome

Shape = Callable[[Generator, Array, int], Array]
"""From the indices 1..n as a column, so many columns of non-negative numbers, the largest near 1."""

_SIMPLE = np.array([0, 0, 1, 1, 1, 2, 1 / 2, 3, 1 / 3, 1 / 4, 4, 2 / 3, 3 / 2, 3 / 4, 10, 1 / 10, 5, 100])
_SIMPLE_POSITIONS = np.array([0, 0, 0, 1, 1, 1, 1 / 2, 1 / 2, 1 / 3, 2 / 3, 1 / 4, 3 / 4, 1 / 10, 9 / 10])


def log_uniform(rng: Generator, lo: float, hi: float, size: int | tuple[int, ...] = ()) -> Array:
    return np.asarray(np.exp(rng.uniform(log(lo), log(hi), size)))


def picks(rng: Generator, options: Sequence[float], count: int) -> Array:
    return np.array(options, dtype=float)[rng.integers(len(options), size=count)]


def _uniform(rng: Generator, i: Array, width: int) -> Array:
    return rng.random((len(i), width))


def _scattered(rng: Generator, i: Array, width: int) -> Array:
    return np.exp(-rng.random((len(i), width)) * log_uniform(rng, 1, 60, width))


def _constant(rng: Generator, i: Array, width: int) -> Array:
    return np.ones((len(i), width))


def _geometric(rng: Generator, i: Array, width: int) -> Array:
    return np.exp(-(i - 1) / len(i) * log_uniform(rng, 0.1, min(600, 10 * len(i)), width))


def _power_law(rng: Generator, i: Array, width: int) -> Array:
    power = np.where(rng.random(width) < 0.5, picks(rng, [1 / 2, 1, 3 / 2, 2], width), rng.uniform(0, 3, width))
    start = np.where(rng.random(width) < 0.6, 0, log_uniform(rng, 0.1, 2 * len(i), width))
    falling: Array = ((i + start) / (1 + start)) ** -power
    return np.where(rng.random(width) < 0.7, falling, (i / len(i)) ** power)


def _periodic(rng: Generator, i: Array, width: int) -> Array:
    levels = np.where(rng.random(width) < 0.5, rng.integers(0, 2, (6, width)), rng.random((6, width)))
    levels[0] = 1
    return np.take_along_axis(levels, (i % picks(rng, [2, 2, 3, 4, 5, 6], width)).astype(int), axis=0)


def _wave(rng: Generator, i: Array, width: int) -> Array:
    cycles, ends = picks(rng, [1 / 4, 1 / 2, 1 / 2, 1, 1, 2, 3], width), rng.integers(0, 2, width)
    phase = cycles * i / (len(i) + ends) + picks(rng, [0, 0, 1 / 4, 1 / 2], width)
    return np.asarray((1 + np.sin(2 * np.pi * phase)) / 2)


def _spiked(rng: Generator, i: Array, width: int) -> Array:
    floor = np.where(rng.random(width) < 0.4, 0, log_uniform(rng, 1e-8, 1, width))
    where = np.where(rng.random(width) < 0.5, 1, rng.integers(1, len(i) + 1, width))
    return np.where(i == where, 1, floor)


def _stepped(rng: Generator, i: Array, width: int) -> Array:
    floor = np.where(rng.random(width) < 0.5, 0, log_uniform(rng, 1e-4, 1, width))
    start, length = (rng.random(width) < 0.3) * rng.random(width) * len(i), rng.random(width) * len(i) + 1
    return np.where((start < i) & (i <= start + length), 1, floor)


def _corners(rng: Generator, i: Array, width: int) -> Array:
    return (rng.random((len(i), width)) < rng.random(width)).astype(float)


def _sorted(rng: Generator, i: Array, width: int) -> Array:
    return np.sort(_uniform(rng, i, width) ** log_uniform(rng, 0.3, 5, width), axis=0)


SHAPES: tuple[Shape, ...] = (
    *(_uniform, _uniform, _scattered, _constant, _geometric, _geometric, _power_law, _power_law),
    *(_periodic, _wave, _spiked, _stepped, _corners, _sorted),
)


def simple(genome: Genome, rng: Generator, width: int) -> Array:
    """Small whole numbers and fractions, with many repeats."""
    shape, sides = (genome.length, width), genome.sides[:, None]
    choices = rng.integers(2, len(_SIMPLE) + 1, width)
    chosen = np.where(rng.random(shape) < rng.random(width), rng.random(width), rng.random(shape))
    values = _SIMPLE[(chosen * choices).astype(int)] * np.where((sides == FREE) & (rng.random(shape) < 0.35), -1, 1)
    positions = _SIMPLE_POSITIONS[(chosen * np.minimum(choices + 3, len(_SIMPLE_POSITIONS))).astype(int)]
    return np.asarray(np.where(sides >= TWO_SIDED, positions, values))


def shaped(genome: Genome, rng: Generator, width: int) -> Array:
    """Each variable gets a shape and a scale. In some inputs all variables share their scale."""
    genes = np.empty((genome.length, width))
    spread = picks(rng, [0.3, 1, 1, 2.5, *([0.5, 4] if genome.plan.statement.has_objects else [6, 20])], width)
    common = rng.normal(size=width) * (rng.random(width) < 0.3)
    for name, rows in genome.rows.items():
        if rows.start == rows.stop:
            continue
        sides, lanes = genome.sides[rows, None], len(genome.lanes[name])
        profile = _profiles(rng, len(sides) // lanes, lanes * width).reshape(len(sides), width)
        scale = np.exp(spread * np.where(common != 0, common, rng.normal(size=width)))
        scale = np.where(rng.random(width) < 0.15, picks(rng, [1, 1, 1 / len(sides)], width), scale)
        if genome.whole[rows.start]:
            scale = log_uniform(rng, 1, 10, width) ** np.minimum(2 * spread, 15)
        np.multiply(profile, scale, out=genes[rows])
        if (sides >= TWO_SIDED).any():
            np.copyto(genes[rows], _positions(rng, profile, scale), where=sides >= TWO_SIDED)
        if genome.chained[rows].any():
            ratios = profile / (np.roll(profile, 1, axis=0) + 1e-290)
            genes[rows] = np.where(genome.chained[rows, None] & (rng.random(width) < 0.4), ratios, genes[rows])
        if (sides == FREE).any():
            genes[rows] = np.where(
                sides == FREE, _signed(rng, profile.reshape(-1, lanes * width)).reshape(-1, width) * scale, genes[rows]
            )
    near = np.flatnonzero(rng.random(width) < 0.15)
    genes[:, near] = contracted(genome, rng, genes[:, near], log_uniform(rng, 1e-7, 0.3, len(near)))
    return genes


def contracted(genome: Genome, rng: Generator, genes: Array, factors: Array) -> Array:
    """Nearer to the usual cases of equality: each sequence constant, or each variable equal to an earlier one."""
    anchors, style, earlier = genes.copy(), rng.integers(0, 3, genes.shape[1]), dict[int, slice]()
    for rows in genome.rows.values():
        if length := rows.stop - rows.start:
            anchors[rows] = np.where(style == 0, genes[rows], genes[rows].mean(axis=0))
            anchors[rows] = np.where(style < 2, anchors[earlier.setdefault(length, rows)], anchors[rows])
    return anchors + (genes - anchors) * factors


def _profiles(rng: Generator, n: int, width: int) -> Array:
    i = np.arange(1.0, n + 1)[:, None]
    if n == 1:
        return np.where(rng.random(width) < 0.2, rng.integers(0, 2, width), rng.random((1, width)))
    profiles = np.empty((n, width))
    groups = np.array_split(rng.permutation(width), min(width, 6))
    for columns, shape in zip(groups, rng.permutation(len(SHAPES)), strict=False):
        profiles[:, columns] = SHAPES[shape](rng, i, len(columns))
    backward, rough = rng.random(width) < 0.35, np.flatnonzero(rng.random(width) < 0.3)
    profiles[:, backward] = profiles[::-1, backward]
    profiles[:, rough] += rng.random((n, len(rough))) * log_uniform(rng, 1e-4, 0.5, len(rough))
    return profiles


def _positions(rng: Generator, profile: Array, scale: Array) -> Array:
    width = len(scale)
    lowered = np.where(rng.random(width) < 0.6, 1, np.minimum(scale, 1 / scale))
    from_above = rng.random(width) < (0.5 if len(profile) == 1 else 0.25)
    positions: Array = profile * np.where(from_above, -lowered, lowered)
    positions += from_above
    return positions


def _signed(rng: Generator, profile: Array) -> Array:
    n, width = profile.shape
    style = rng.integers(0, 6, width)
    signed = np.where(style < 2, 2 * profile - 1, profile) * picks(rng, [-1, 1, 1], width)
    signed[1::2, style == 2] *= -1
    signed[:, style == 3] *= 2 * rng.integers(0, 2, (n, (style == 3).sum())) - 1
    return signed
