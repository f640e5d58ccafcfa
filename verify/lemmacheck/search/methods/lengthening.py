"""Lengthening: the best inputs at one length are the starting points at the next.

A worst case of length 10,000 is out of reach from random starts, but it looks much like the one of length 4,000.
"""

from collections.abc import Generator, Mapping
from contextlib import suppress
from itertools import count
from math import ceil, floor

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.objects.recipe import CODES
from lemmacheck.evaluate.scores import OUTSIDE, TIE
from lemmacheck.search.cells import Cell, Trial
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.resizing import WAYS, resized
from lemmacheck.search.inputs.shapes import shaped
from lemmacheck.search.methods.quasi_newton import ascend, directions
from lemmacheck.search.methods.sampling import digest

LONGEST = 100_000

_SHORT = 40
_ITERATIONS = 25
_FAINT = 1e-10  # a score this near to zero may be a violation that float64 cannot see


def lengthen(hunt: Hunt) -> Steps:
    """Each link goes all the way up once. After that, walks start anywhere and last while they gain."""
    rng, names = hunt.rng, hunt.sizes.lengths or [v.name for v in hunt.plan.sizes if v.name not in CODES]
    names = [name for name in names if name == hunt.statement.horizon] if hunt.statement.setting else names
    for turn in count():
        yield
        if not (names and hunt.refutable):
            return
        link, first = hunt.refutable[turn % len(hunt.refutable)], turn < len(hunt.refutable)
        if len(aims := hunt.aims(link)) > 1:
            link = int(rng.choice(aims))
        cells = [cell for cell in hunt.cells.values() if link in cell.elites]
        upwards = first or rng.random() < 0.5
        cells = [cell for cell in cells if cell.genome.length <= _SHORT or not upwards] or cells[:1]
        cells.sort(key=lambda cell: -cell.elites[link][1][0])
        moved = names if first or rng.random() < 0.4 else [rng.choice(names)]
        factor = (3 if first else rng.uniform(1.6, 3)) if upwards else rng.choice([1.001, 1.2, 2, 0.999, 0.8, 0.5])
        with suppress(TooLarge):
            if cells:
                start = cells[0 if first else int(len(cells) * rng.random() ** 3)]
                yield from _walk(hunt, link, start, dict.fromkeys(moved, float(factor)), 20 if first else 1 + upwards)


def carry_on(hunt: Hunt, link: int, cell: Cell) -> Steps:
    """Upwards from these sizes, for as long as that gains."""
    with suppress(TooLarge):
        yield from _walk(hunt, link, cell, dict.fromkeys(hunt.sizes.lengths, 3.0), patience=1)


def _walk(hunt: Hunt, link: int, cell: Cell, factors: Mapping[str, float], patience: int) -> Steps:
    genes, height, rising, gained = cell.elites[link][0][:, :2], -np.inf, True, True
    while patience and hunt.is_wanted(link) and (onward := _next_cell(hunt, cell, factors)):
        trial = arrive(hunt, link, genes, cell, onward)
        yield
        cell, best = onward, trial.columns(np.argsort(-trial.scores.last_score[link], kind="stable")[:2])
        if cell.genome.length <= _SHORT or (rising and (gained or hunt.rng.random() < 0.2)):
            rough, best = best.scores.last_score[link, 0], (yield from _polished(hunt, link, cell, best))
            gained = best.scores.last_score[link, 0] > rough * (0.997 if rough < 0 else 1.003)
        genes, before, height = best.genes, height, best.scores.last_score[link].max()
        unclear = height in (TIE, -np.inf) or abs(height) < _FAINT
        if unclear and hunt.is_wanted(link) and 8 * cell.judging < hunt.meter.left:
            whole = np.full(2, cell.genome.sizes.get(hunt.statement.horizon or "", 0), dtype=float)
            hunt.submit(hunt.exact(best.point(0, whole)), cell)
        rising = height > max(before, OUTSIDE)
        patience -= not (rising or unclear)


def _next_cell(hunt: Hunt, cell: Cell, factors: Mapping[str, float]) -> Cell | None:
    """As far on as the hypotheses allow, if the budget can carry it."""
    sizes, odd = cell.genome.sizes, int(hunt.rng.integers(2))

    def stepped(name: str, share: float) -> int:
        change = max(sizes[name], 1) * (factors.get(name, 1) - 1) * share
        return min(sizes[name] + (ceil(change) + odd * (change > 3) if change > 0 else floor(change)), LONGEST)

    onward, reached, span = dict(sizes), 0.0, 1.0
    while reached < 1 and span > 1e-5:
        shares = np.linspace(reached + span, reached, 16).tolist()
        choices = [{name: stepped(name, share) for name in sizes} for share in shares]
        onward = hunt.sizes.first_allowed(choices, hunt.meter.work) or choices[-1]
        reached, span = shares[choices.index(onward)], span / 15
    if onward == sizes:
        return None
    growth = max((onward[name] + 1) / (max(size, 0) + 1) for name, size in sizes.items())
    price = growth * (2 * cell.cost(min(cell.width, len(WAYS))) + 1.5 * cell.judging)
    return hunt.cell(onward) if price < min(0.6 * hunt.meter.left, 0.4 * hunt.meter.allowance) else None


def arrive(hunt: Hunt, link: int, genes: Array, old: Cell, cell: Cell) -> Trial:
    parts = [
        resized(genes[:, :1].repeat(len(WAYS) if cell.genome.length else 1, axis=1), old.genome, cell.genome, hunt.rng)
    ]
    if cell.width >= 4 * len(WAYS):
        parts.append(resized(genes[:, -1:].repeat(len(WAYS), axis=1), old.genome, cell.genome, hunt.rng))
        parts.append(shaped(cell.genome, hunt.rng, cell.width // 2))
    genes = np.concatenate(parts, axis=1)
    hunt.meter.work.add(cost.RESIZING, genes.size, len(cell.genome.rows) * len(parts))
    digest(hunt, cell, trial := hunt.screen(cell, genes))
    return trial


def _polished(hunt: Hunt, link: int, cell: Cell, best: Trial) -> Generator[None, None, Trial]:
    if not hunt.is_wanted(link) or not cell.genome.length or 40 * cell.cost(20) > hunt.meter.left:
        return best
    basis = directions(cell.genome, coarse=cell.genome.length > _SHORT)
    iterations = min(_ITERATIONS, int(0.05 * hunt.meter.left / (2 * cell.cost(basis.shape[1] / 2 + 4))))
    if not basis.shape[1] or iterations < 4:
        return best
    starts = best.genes[:, : 1 + (cell.genome.length <= _SHORT)]
    reached = yield from ascend(hunt, link, cell, starts, basis, iterations)
    reached = reached.columns(np.argsort(-reached.scores.last_score[link]))
    return reached if reached.scores.last_score[link, 0] > best.scores.last_score[link, 0] else best
