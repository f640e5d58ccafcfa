"""An evolution strategy: many kinds of change to the best inputs, each at every scale. It needs no smoothness."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.scores import remoteness
from lemmacheck.search.cells import Cell
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.genes import TWO_SIDED, Genome
from lemmacheck.search.inputs.shapes import contracted, shaped, simple
from lemmacheck.search.methods.sampling import note_ties

Mutation = Callable[[Generator, Genome, Array], Array]

_PATIENCE = 4
_MOST_LANES = 40
_GENERATIONS = 25


def evolve(hunt: Hunt, target: int, cell: Cell) -> Steps:
    """From the best inputs so far, or now and then from a fresh start."""
    rng, genome = hunt.rng, cell.genome
    parents, scores = cell.elites[target]
    if cell.visits[target] > 1 and rng.random() < 0.5:
        parents, scores = shaped(genome, rng, 8), np.full(8, -np.inf)
    stalled, mutations = 0, MUTATIONS + (_phase,) * 2 * (len(genome.every_lane) > len(genome.rows))
    for _ in range(_GENERATIONS):
        children = parents[:, (rng.random(min(cell.width, 256)) ** 3 * parents.shape[1]).astype(int)]
        with np.errstate(all="ignore"):
            blocks = zip(np.array_split(children, 4, axis=1), rng.permutation(len(mutations)), strict=False)
            children = np.concatenate([mutations[k](rng, genome, block) for block, k in blocks if block.size], axis=1)
        hunt.meter.work.add(cost.MUTATING, children.size, len(genome.rows))
        trial = hunt.screen(cell, children)
        if hunt.targets[target].relation in ("<", ">"):
            note_ties(hunt, cell, trial)
        best = np.argsort(-trial.scores.score[target])[:6]
        stalled += 1
        if trial.scores.score[target, best[0]] > scores[0]:
            chosen = trial.columns(best)
            steadied = hunt.confirm(cell, chosen)[target]
            if steadied.max() > scores[0] + 1e-3 * remoteness(scores[0]):
                stalled = 0
            parents, scores = np.concatenate([parents, chosen.genes], axis=1), np.concatenate([scores, steadied])
            order = np.argsort(-scores, kind="stable")[:8]
            parents, scores = parents[:, order], scores[order]
        yield
        if stalled >= _PATIENCE:
            return


def _strength(rng: Generator, genes: Array) -> Array:
    return np.asarray(10.0 ** (0.3 - np.abs(rng.normal(0, 2, genes.shape[1]))))


def _some(rng: Generator, genome: Genome, width: int) -> np.ndarray:
    """Which genes change: one, a few, all, or those of some variables."""
    style, n = rng.integers(0, 4, width), genome.length
    lengths = [len(span) for span in genome.spans.values()]
    variables = np.repeat(rng.random((len(lengths), width)) < 0.4, lengths, axis=0)
    chosen = np.where(style == 0, variables, rng.random((n, width)) < np.array([0, 0, min(0.5, 4 / n), 1])[style])
    chosen[rng.integers(0, n, width), np.arange(width)] |= ~chosen.any(axis=0)
    return np.asarray(chosen)


def _magnitudes(genome: Genome, genes: Array) -> Array:
    sizes = np.empty_like(genes)
    for rows in genome.rows.values():
        sizes[rows] = np.abs(genes[rows]).max(axis=0, initial=0)
    return np.where((sizes == 0) | (genome.sides[:, None] == TWO_SIDED), 1, sizes + 10 * genome.whole[:, None])


def _scaled(genome: Genome, genes: Array, exponents: Array) -> Array:
    """A position near 1 moves by its distance from 1, so that either bound can be approached."""
    upper = (genome.sides[:, None] == TWO_SIDED) & (genes > 0.5) & (genes < 1)
    return np.where(upper, 1 - (1 - genes) * np.exp(-exponents), genes * np.exp(exponents))


def _shift(rng: Generator, genome: Genome, genes: Array) -> Array:
    steps = rng.normal(size=genes.shape) * _strength(rng, genes) * _magnitudes(genome, genes)
    return np.asarray(genes + steps * _some(rng, genome, genes.shape[1]) / 2)


def _stretch(rng: Generator, genome: Genome, genes: Array) -> Array:
    exponents = 2 * rng.normal(size=genes.shape) * _strength(rng, genes)
    return _scaled(genome, genes, exponents * _some(rng, genome, genes.shape[1]))


def _rescale(rng: Generator, genome: Genome, genes: Array) -> Array:
    exponent = 4 * rng.normal(size=genes.shape[1]) * _strength(rng, genes)
    return np.asarray(genes * np.exp(exponent * _some(rng, genome, genes.shape[1])))


def _tilt(rng: Generator, genome: Genome, genes: Array) -> Array:
    """A smooth change along each sequence: a trend, a bump, or a power of its elements."""
    width, tilted = genes.shape[1], genes.copy()
    for rows in genome.every_lane[:_MOST_LANES]:
        i, style = np.arange(1.0, len(genes[rows]) + 1)[:, None], rng.integers(0, 5, width)
        place = np.where(style % 2, np.log(i) / np.log(len(i) + 1), i / (len(i) + 1)) - rng.random(width)
        curve = np.where(style < 2, place, np.exp(-((place * rng.uniform(1, 12, width)) ** 2)))
        curve = np.where(style == 4, np.log(np.abs(genes[rows]) + 1e-300).clip(-600) / 10, curve)
        tilted[rows] *= np.exp(curve * 3 * rng.normal(size=width) * _strength(rng, genes) * (rng.random(width) < 0.7))
    return tilted


def _replace(rng: Generator, genome: Genome, genes: Array) -> Array:
    """By a simple number, by another gene, or by the opposite."""
    n, width = genes.shape
    style = rng.integers(0, 4, width)
    others = np.take_along_axis(genes, (np.arange(n)[:, None] + rng.choice([-2, -1, 1, 2], width)) % n, axis=0)
    opposite = np.where(genome.sides[:, None] == TWO_SIDED, 1 - genes, -genes)
    new = np.where(style < 2, simple(genome, rng, width), np.where(style == 2, others, opposite))
    return np.where(_some(rng, genome, width), new, genes)


def _differ(rng: Generator, genome: Genome, genes: Array) -> Array:
    """Along the difference of two good inputs, which tends to follow a ridge."""
    other = genes[:, rng.permutation(genes.shape[1])]
    return genes + (genes - other) * rng.normal(size=genes.shape[1]) * 2 ** rng.uniform(-1, 4, genes.shape[1])


def _contract(rng: Generator, genome: Genome, genes: Array) -> Array:
    return contracted(genome, rng, genes, np.exp(-2 * rng.normal(size=genes.shape[1]) * _strength(rng, genes)))


def _to_corners(rng: Generator, genome: Genome, genes: Array) -> Array:
    """Each gene that is near a bound goes onto it."""
    near, two_sided = 0.5 * rng.random(genes.shape[1]) ** 0.5, genome.sides[:, None] == TWO_SIDED
    small = np.abs(genes) < near * _magnitudes(genome, genes)
    return np.where(small, 0, np.where(two_sided & (genes > 1 - near), 1, genes))


def _phase(rng: Generator, genome: Genome, genes: Array) -> Array:
    """For a while, one coordinate stays at its largest, or swings: an adversary lulls a method, then turns on it."""
    width, changed = genes.shape[1], genes.copy()
    lanes = [lane for lane in genome.every_lane[:_MOST_LANES] if len(genes[lane]) > 2]
    chosen = rng.integers(len(lanes) or 1, size=width)
    for k, lane in enumerate(lanes):
        time, cut = np.arange(len(genes[lane]))[:, None], len(genes[lane]) * rng.random(width) ** 2
        is_inside = np.where(rng.random(width) < 0.7, time >= len(time) - 1 - cut, time <= len(time) - 1 - cut)
        level = np.abs(genes[lane]).max(axis=0) * rng.choice([-1, 1], width)
        changed[lane] = np.where(
            is_inside & (chosen == k), level * (-1) ** (time * (rng.random(width) < 0.3)), genes[lane]
        )
    return changed


MUTATIONS: tuple[Mutation, ...] = (_shift, _stretch, _rescale, _tilt, _replace, _differ, _contract, _to_corners)
