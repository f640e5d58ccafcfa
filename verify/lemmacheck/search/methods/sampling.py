"""Sampling: batches of simple and of shaped inputs, at sizes that grow for as long as the budget can carry them."""

from contextlib import suppress

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.scores import is_strict
from lemmacheck.search.cells import Cell, Point, Trial
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.resizing import resized
from lemmacheck.search.inputs.shapes import shaped, simple
from lemmacheck.trusted.judge.reading import Finding

REACHES = (0, 1, 2, 3, 4, 6, 9, 14, 22, 40, 80, 200, 500, 1200, 3500, 10_000, 32_000, 100_000)

_KEPT = 6


def sample(hunt: Hunt) -> Steps:
    """Up the ladder of sizes once, and then back and forth, with equal time for each rung."""
    spent = dict.fromkeys(REACHES, 0.0)
    affordable: list[int] = []
    for reach in REACHES:
        cell = _visit(hunt, reach, spent)
        yield
        if hunt.statement.has_objects and (cell is None or cell.is_dear):  # other objects may be far cheaper
            cell = min(filter(None, (cell, _visit(hunt, reach, spent))), key=lambda each: each.judging, default=None)
            yield
        if cell is None and reach > 20 and hunt.cells:
            break
        if not affordable or (cell and 4 * cell.judging < hunt.meter.allowance) or not hunt.cells:
            affordable.append(reach)
        if cell and (30 * cell.cost() > hunt.meter.allowance or 12 * cell.judging > hunt.meter.allowance):
            break
    while True:
        neglected = min(affordable, key=lambda reach: spent[reach] * (1 if reach < 10 else 1.5 if reach < 1000 else 3))
        _visit(hunt, neglected, spent)
        yield


def _visit(hunt: Hunt, reach: int, spent: dict[int, float]) -> Cell | None:
    start, cell = hunt.meter.spent, None
    for _ in range(4 if len(hunt.plan.sizes) > 2 else 1):  # sizes that are new, if there are many to choose from
        sizes = hunt.sizes.draw(hunt.rng, reach, hunt.meter.work)
        if all(cell.genome.sizes != sizes for cell in hunt.cells.values()):
            break
    with suppress(TooLarge):
        if sizes is not None:
            cell = sample_at(hunt, hunt.cell(sizes))
    hunt.meter.work.add(cost.VISIT)
    spent[reach] += hunt.meter.spent - start
    return cell


def sample_at(hunt: Hunt, cell: Cell) -> Cell:
    if not cell.genome.length and cell.overhead:
        return cell
    while True:
        try:
            trial = hunt.screen(cell, _fresh(hunt, cell))
        except TooLarge:
            if cell.width == 1:
                raise
            cell.width = max(1, cell.width // 6)
        else:
            break
    for target, ratios in enumerate(trial.scores.last_ratio):
        if target not in cell.typical_ratio and len(finite := np.sort(ratios[np.isfinite(ratios)])):
            cell.typical_ratio[target] = float(finite[len(finite) // 2])
    digest(hunt, cell, trial)
    return cell


def digest(hunt: Hunt, cell: Cell, trial: Trial) -> None:
    """Pass on the inputs of a batch that stand out."""
    scores = trial.scores
    rows = np.concatenate([scores.score, scores.ratio, scores.last_ratio])
    kept = min(_KEPT, 1 + trial.batch.width // 16)
    best = np.argsort(-rows, axis=1, kind="stable")[:, :kept] if rows.shape[1] <= 1000 else rows.argmax(axis=1)
    hunt.meter.work.add(cost.DIGESTING, rows.size)
    first_violations = (scores.score > 1e-9).argmax(axis=1)  # the simple inputs come first
    hunt.confirm(cell, trial.columns(np.unique(np.concatenate([best.ravel(), first_violations]))))
    for link in () if hunt.statement.has_objects and cell.is_dear else hunt.open:  # a lack of value shows in small ones
        if hunt.ledger.records[link].undefined is None and (point := _any(hunt, trial, scores.undefined_at[link])):
            hunt.pursue(cell, link, point, Finding.UNDEFINED)
    note_ties(hunt, cell, trial)


def note_ties(hunt: Hunt, cell: Cell, trial: Trial) -> None:
    """A tie ranks low among the scores, but it violates a strict relation, and a violation may lie beside it."""
    for target in filter(hunt.is_wanted, range(len(hunt.targets) if cell.genome.length < 200 else 0)):
        if point := _any(hunt, trial, trial.scores.tie_at[target]):
            hunt.ties[target].append(point)
            if is_strict(hunt.targets[target]):
                hunt.pursue(cell, target, point)


def _fresh(hunt: Hunt, cell: Cell) -> Array:
    genome, rng = cell.genome, hunt.rng
    parts = [simple(genome, rng, cell.width // (3 if genome.length < 30 else 8))]
    wanted = [target for link in hunt.open for target in hunt.aims(link)]
    others = [
        (c.genome, c.elites[k][0]) for c in hunt.cells.values() for k in wanted if c is not cell and k in c.elites
    ]
    if others and cell.width >= 8:
        nearest = sorted(others, key=lambda other: abs(np.log((other[0].length + 1) / (genome.length + 1))))
        old, genes = nearest[rng.integers(min(4, len(nearest)))]
        parts.append(resized(genes[:, rng.integers(genes.shape[1], size=cell.width // 8) // 2], old, genome, rng))
    parts.append(shaped(genome, rng, cell.width - sum(part.shape[1] for part in parts)))
    hunt.meter.work.add(cost.SAMPLING, genome.length * cell.width, len(genome.rows))
    return np.concatenate(parts, axis=1)


def _any(hunt: Hunt, trial: Trial, prefixes: Array) -> Point | None:
    """One of the inputs that has a prefix: a tame one, since overflow looks like an undefined value or a tie."""
    columns = np.flatnonzero(~np.isnan(prefixes))
    if not len(columns):
        return None
    numbers = np.abs(np.concatenate([trial.genes, *trial.batch.values.values()])[:, columns])
    wildness = np.abs(np.log(np.where(numbers == 0, 1, numbers))).max(axis=0, initial=0)
    return trial.point(columns[np.argmin(wildness + 3 * hunt.rng.random(len(columns)))], prefixes)
