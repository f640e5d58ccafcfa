"""Landmarks, to which no slope leads: small fractions, zeros of sub-expressions, and all the integers in order."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import Batch, TooLarge
from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.scores import reads_prefixes
from lemmacheck.language.statement import Variable
from lemmacheck.language.tree import Call, Expr, Kind, call, walk
from lemmacheck.search.cells import Cell
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.domains import crosses_zero
from lemmacheck.search.inputs.ends import solved
from lemmacheck.search.inputs.genes import FREE, ONE_SIDED
from lemmacheck.search.inputs.shapes import picks, shaped
from lemmacheck.search.methods.sampling import digest, sample_at

_LONGEST = 12
_DENOMINATORS = (*range(1, 13), 1, 2, 3, 4, 14, 15, 16, 20, 25, 100)
_SIZES = 400
_BITS = 15  # of the number of inputs in one batch of integers

Zero = tuple[Expr, Variable]
"""An expression, and a variable by which to make it vanish."""


def visit_landmarks(hunt: Hunt) -> Steps:
    zeros, rng = _zeros(hunt), hunt.rng
    while not hunt.statement.setting:
        cells = [cell for cell in hunt.cells.values() if 0 < cell.genome.length <= _LONGEST and cell.cost() < 0.02]
        with suppress(TooLarge), np.errstate(all="ignore"):
            if cells:
                cell = cells[rng.integers(len(cells))]
                batch = _starts(hunt, cell)
                aims = rng.permutation(len(zeros))[: rng.choice([0, 0, 1, 2, 3, 5])]
                batch = _snapped(hunt, batch) if not len(aims) or rng.random() < 0.5 else batch
                for k in aims:
                    batch = _solved(hunt, batch, *zeros[k])
                digest(hunt, cell, hunt.screen_inputs(batch))
        yield


def count_up(hunt: Hunt) -> Steps:
    """Where every variable is an integer, try them all. In every other batch, one of several is solved for."""
    if not hunt.plan.order and len(hunt.plan.sizes) == 1 and not reads_prefixes(hunt.statement):
        yield from _each_size(hunt, hunt.plan.sizes[0].name)
    if hunt.plan.sizes or not hunt.plan.order or any(v.kind is not Kind.INT for v in hunt.plan.order):
        return
    cell, zeros = hunt.cell({}), _zeros(hunt) if len(hunt.plan.order) > 1 else []
    plain, partial = _in_order(hunt, cell, None), {v: _in_order(hunt, cell, v) for v in hunt.plan.order}
    zeros = [zero for zero in zeros if len(zero[0].free) > 1][:4]
    for turn in count():
        with suppress(TooLarge), np.errstate(all="ignore"):
            digest(hunt, cell, hunt.screen_inputs(next(plain)))
            if zeros:
                batch = next(partial[zeros[turn % len(zeros)][1]])
                digest(hunt, cell, hunt.screen_inputs(_solved(hunt, batch, *zeros[turn % len(zeros)])))
        yield


def _each_size(hunt: Hunt, name: str) -> Steps:
    first = hunt.sizes.draw(hunt.rng, 0, hunt.meter.work)
    with suppress(TooLarge):
        for size in range(first[name], first[name] + _SIZES) if first else ():
            if hunt.sizes.allows({name: size}, hunt.meter.work):
                sample_at(hunt, hunt.cell({name: size}))
            yield


def _zeros(hunt: Hunt) -> list[Zero]:
    """Kinks, poles, narrow peaks and cases of equality lie where a sum or a sine vanishes. The innermost come first."""
    statement = hunt.statement
    roots = [call("-", link.left, link.right) for link in statement.links]
    nodes = [n for n in walk(*roots) if isinstance(n, Call) and (n.function == "+" or crosses_zero(n))]
    names = {variable.name for variable in statement.variables} | {piece.sequence for piece in statement.pieces}
    nodes = sorted((node for node in nodes if node.free <= names), key=lambda node: node.size)
    return [(node, v) for node in nodes[:20] for v in hunt.plan.order if not v.bounds and v.name in node.free]


def _starts(hunt: Hunt, cell: Cell) -> Batch:
    """Fresh inputs, and some near the best."""
    rng, genes = hunt.rng, shaped(cell.genome, hunt.rng, cell.width)
    for elites, _ in [cell.elites[link] for link in hunt.refutable if link in cell.elites][:1]:
        near = elites[:, rng.integers(elites.shape[1], size=cell.width // 3)]
        genes[:, : near.shape[1]] = near * (1 + rng.normal(size=near.shape) * picks(rng, [0, 0.03, 0.3], near.shape[1]))
    hunt.meter.work.add(cost.LANDMARKS, genes.size, len(cell.genome.rows))
    return cell.projection.decode(genes, hunt.meter.work)[1]


def _snapped(hunt: Hunt, batch: Batch) -> Batch:
    """Each input on a lattice of its own."""
    steps, whole = picks(hunt.rng, _DENOMINATORS, batch.width), {v.name for v in hunt.plan.order if v.kind is Kind.INT}
    values = {name: x if name in whole else np.round(x * steps) / steps for name, x in batch.values.items()}
    return Batch(batch.sizes, values, batch.width)


def _solved(hunt: Hunt, batch: Batch, node: Expr, variable: Variable) -> Batch:
    batch = solved(hunt.statement, batch, node, variable.name, hunt.meter.work)
    return batch.replacing(variable.name, batch.values[variable.name].round()) if variable.kind is Kind.INT else batch


def _in_order(hunt: Hunt, cell: Cell, left_out: Variable | None) -> Iterator[Batch]:
    """Dealing out the bits of a rank makes all the integers grow together. One left out follows the largest."""
    genome, work = cell.genome, hunt.meter.work
    rows = [k for k, variable in enumerate(hunt.plan.order) if variable != left_out]
    lo, hi = (np.vstack([*genome.decode(np.full((genome.length, 1), end), work).values.values()]) for end in (0.0, 1.0))

    def dealt(ranks: np.ndarray) -> Array:
        digits = np.zeros((genome.length, len(ranks)))
        for bit in range(int(ranks[-1]).bit_length()):
            digits[rows[bit % len(rows)]] += (ranks >> bit & 1) * 2.0 ** (bit // len(rows))
        return digits

    low, sides = dealt(np.arange(2**_BITS)), genome.sides[:, None]
    for turn in count():
        digits = low + dealt(np.array([turn << _BITS]))
        if left_out:
            digits[genome.rows[left_out.name]] = digits.max(axis=0)
        genes = np.where(sides == ONE_SIDED, digits, (digits + 0.5) / (hi - lo + 1))
        if (sides == FREE).any():
            genes = np.where(sides == FREE, np.where(digits.astype(int) & 1, digits + 1, -digits) / 2, genes)
        work.add(cost.COUNTING, genes.size)
        yield genome.decode(genes, work)
