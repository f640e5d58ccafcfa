"""Quasi-Newton ascent from many starts at once.

SciPy's optimisers take one start at a time. A batch costs little more than one input, so L-BFGS is written out here
with a column for each start.
"""

from collections import deque
from collections.abc import Callable, Generator

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.scores import TIE, remoteness
from lemmacheck.search.cells import Cell, Trial
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.genes import FREE, PINNED, TWO_SIDED, Genome
from lemmacheck.search.inputs.shapes import log_uniform, shaped

Chart = Callable[[Array, np.ndarray], Array]
"""From coordinates to genes, near the start that each column names. A chart has no boundary."""

_LENGTHS = np.array([16, 3, 1, 0.3, 0.05, 4e-3, 1e-4])
_ITERATIONS = 150
_MEMORY = 12
_KNOTS = 14


def follow_slopes(hunt: Hunt, target: int, cell: Cell) -> Steps:
    basis = directions(cell.genome, coarse=cell.genome.length > hunt.rng.choice([40, 160]))
    if basis.shape[1] and 10 * cell.cost(basis.shape[1]) < hunt.meter.left:
        count = int(np.clip(1.5 * cell.width // (basis.shape[1] + 1), 1, 32))
        yield from ascend(hunt, target, cell, starts(hunt, target, cell, count), basis, _ITERATIONS)


def ascend(
    hunt: Hunt, target: int, cell: Cell, starts: Array, basis: Array, iterations: int
) -> Generator[None, None, Trial]:
    """On the score of the whole input: at its best prefix, the rest of it would have no slope."""
    size, count, rng = basis.shape[1], starts.shape[1], hunt.rng
    coarse = size < (cell.genome.sides != PINNED).sum() / 2
    chart = _chart(cell.genome, starts, basis, logarithmic=rng.random() < (0.8 if coarse else 0.35))
    central = bool(size * count * cell.per_input < cell.overhead) and rng.random() < 0.5  # it bears more rounding noise
    step = float(log_uniform(rng, 1e-6, 1e-4)) if central else 1e-7
    stencil = step * np.hstack([np.eye(size, size + 1, 1), *[-np.eye(size)] * central])[:, None]

    def heights(points: Array) -> tuple[Trial, Array]:
        """At each of several points for each start."""
        with np.errstate(all="ignore"):
            genes = chart(points.reshape(size, -1), np.repeat(np.arange(count), points.shape[2]))
        trial = hunt.screen(cell, genes, prefixes_too=False)
        hunt.meter.work.add(cost.CHARTING, genes.size)
        return trial, trial.scores.score[target].reshape(count, -1)

    here, history, before = np.zeros((size, count)), deque[tuple[Array, Array]](maxlen=_MEMORY), None
    each, stalled = np.arange(count), np.zeros(count)
    while True:
        _, around = heights(here[..., None] + stencil)
        behind = around[:, size + 1 :] if central else around[:, :1]
        slope = _slope(around[:, 1 : size + 1], behind) / step / (1 + central)
        if before is not None:
            history.append((here - before[0], before[1] - slope))
        before = here, slope
        line = here[..., None] + _direction(slope, history, stalled)[..., None] * _LENGTHS
        trial, along = heights(line)
        best = along.argmax(axis=1)
        reached, iterations = along[each, best], iterations - 1
        here = np.where(reached > around[:, 0], line[:, each, best], here)
        stalled = np.where(reached > around[:, 0] + 1e-4 * remoteness(reached), 0, stalled + 1)
        done = (stalled >= 3).mean() > 0.85 or not iterations
        if done or iterations % 10 == 0 or (reached.max() > 0 and hunt.stops):
            steadied = hunt.confirm(cell, trial := trial.columns(each * len(_LENGTHS) + best))[target]
            here = np.where((reached > 0) & (steadied <= 0), 0, here)  # rounding noise is no summit
        yield
        if done:
            return trial


def starts(hunt: Hunt, target: int, cell: Cell, count: int) -> Array:
    """The best inputs so far, and fresh ones. All are moved a little, since no slope leads off a symmetric point."""
    rng, genome, elites = hunt.rng, cell.genome, cell.elites[target][0]
    genes = shaped(genome, rng, 4 * count)
    genes = genes[:, np.argsort(np.abs(np.log(np.abs(genes).max(axis=0) + 1e-300)) * rng.random(4 * count))[:count]]
    kept = min(elites.shape[1], max(count // 4, int(cell.visits[target] < 3 or rng.random() < 0.5)))
    genes[:, :kept] = elites[:, :kept]
    genes = genome.clip(genes)
    noise = rng.normal(size=genes.shape) * log_uniform(rng, 1e-3, 0.3, count) / max(1, genome.length / 30)
    noise[:, :kept] *= 0.03
    blurred = genes + noise * np.where(genes == 0, np.abs(genes).mean(axis=0) + 1e-9, np.abs(genes))
    inside = np.where(genome.sides[:, None] == TWO_SIDED, 1 - np.abs(1 - np.abs(blurred)), np.abs(blurred))
    return np.where(genome.discrete[:, None], genes, np.where(genome.sides[:, None] == FREE, blurred, inside))


def directions(genome: Genome, coarse: bool) -> Array:
    """A direction for each gene; or for a long sequence, hats on knots that are dense at its ends."""
    columns = []
    for rows in genome.every_lane:
        n = len(genome.sides[rows])
        at = knots = _warped(np.arange(n), n)
        if coarse and n > _KNOTS:
            knots = at[np.unique(np.searchsorted(at, np.linspace(at[0], at[-1], _KNOTS)).clip(max=n - 1))]
        for heights in np.eye(len(knots)):
            columns.append(np.zeros(genome.length))
            columns[-1][rows] = np.interp(at, knots, heights)
    basis = np.array(columns).T * ((genome.sides != PINNED) & ~genome.discrete)[:, None]
    return np.asarray(basis[:, basis.any(axis=0)])


def _warped(k: np.ndarray, n: int) -> Array:
    """Like log(k) near the start, so that a power law is a straight line there; and somewhat so near the end."""
    return np.asarray(np.log(k + 1) - 0.4 * np.log(n - k) + 3 * k / max(n, 1))


def _chart(genome: Genome, starts: Array, basis: Array, logarithmic: bool) -> Chart:
    """Squares and sines reach a bound at a finite coordinate; logarithms suit genes of very different sizes."""
    sides, scales = genome.sides[:, None], np.empty_like(starts)
    for rows in genome.rows.values():
        scales[rows] = np.abs(starts[rows]).max(axis=0, initial=1e-9)
    angles, roots = np.arcsin(np.sqrt(starts.clip(0, 1))), np.sqrt(np.abs(starts))

    def chart(points: Array, which: np.ndarray) -> Array:
        move = basis @ points
        if logarithmic:
            scaled = starts[:, which] * np.exp(move)
            if genome.chained.any():  # there the odds are scaled, since a ratio of 0.999 differs much from one of 0.99
                return np.where(genome.chained[:, None], scaled / (1 + 1e-9 - starts[:, which] + scaled), scaled)
            return scaled
        genes = (roots[:, which] + move * np.sqrt(scales[:, which])) ** 2
        if (sides == FREE).any():
            genes = np.where(sides == FREE, starts[:, which] + move * scales[:, which], genes)
        between = sides == TWO_SIDED
        return np.where(between, np.sin(angles[:, which] + move) ** 2, genes) if between.any() else genes

    return chart


def _slope(ahead: Array, behind: Array) -> Array:
    with np.errstate(invalid="ignore"):
        rise = ahead - behind
        return np.where(((ahead > TIE) == (behind > TIE)) & np.isfinite(rise), rise, 0).T


def _direction(slope: Array, history: deque[tuple[Array, Array]], stalled: Array) -> Array:
    """The two-loop recursion. A pair with the wrong curvature is skipped, and a stalled start follows its slope."""
    with np.errstate(all="ignore"):
        steepest = 0.05 * slope / (np.abs(slope).max(axis=0) + 1e-300)
        direction, scale, passes = slope.copy(), np.full(slope.shape[1], np.nan), []
        for moved, turned in reversed(history):
            curvature = (moved * turned).sum(axis=0)
            inverse = np.where(curvature > 1e-300, 1 / curvature, 0)
            scale = np.where(np.isnan(scale) & (inverse > 0), curvature / (turned * turned).sum(axis=0), scale)
            passes.append((moved, turned, inverse, inverse * (moved * direction).sum(axis=0)))
            direction -= passes[-1][3] * turned
        direction *= scale
        for moved, turned, inverse, weight in reversed(passes):
            direction += (weight - inverse * (turned * direction).sum(axis=0)) * moved
        direction /= np.maximum(1, np.abs(direction).max(axis=0))
        return np.where(np.isfinite(direction).all(axis=0) & (stalled % 2 == 0), direction, steepest)
