"""Ways to narrow a pencil whose equations leave multipliers free. Each yields equations that are worth a try."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from flint import fmpq
from scipy.linalg import qr

from lemmacheck.prove.gram.engine.guesses import Guesses
from lemmacheck.prove.gram.engine.pencil import FIXED, Affine
from lemmacheck.prove.gram.engine.programs import Programs
from lemmacheck.prove.gram.engine.ratios import (
    MAX_CONSTANTS,
    PARAMETER,
    UNIT,
    Coefficient,
    Ratio,
    combined,
    factors,
    quotient,
    root_of,
    size,
)
from lemmacheck.prove.gram.engine.squares import squares

Choices = Iterator[list[Affine]]

NULL = 3e-5  # an eigenvalue below this belongs to the kernel


def rounded(programs: Programs, _guesses: Guesses) -> Choices:
    """Where the constants are numbers and there is room, any fractions near the centre serve."""
    if programs.region.count > 1 or (found := programs.centre(0)) is None or found[1] < 1e-9:
        return
    units = programs.at(0).units
    for error in (30 * found[1], found[1], found[1] / (10 * len(units))):
        scales = (fmpq(10) ** int(np.ceil(-np.log10(error * unit))) for unit in units)
        values = (round(x * float(scale)) / scale for x, scale in zip(found[0] * units, scales, strict=True))
        yield [_equals({k: UNIT}, value) for k, value in zip(programs.pencil.free, values, strict=True)]


def critical(programs: Programs, _guesses: Guesses) -> Choices:
    """A single free multiplier is best where an entry or a weight vanishes, or where a minor is largest."""
    pencil = programs.pencil
    if len(pencil.free) > 1 or len(pencil.axes) > 7:
        return

    def written(affine: Affine) -> Coefficient:
        return affine.get(FIXED, 0) + affine.get(pencil.free[0], 0) * PARAMETER

    matrix = {cell: written(affine) for cell, affine in pencil.matrix.items()}
    vanishing, minor = [*matrix.values(), *map(written, pencil.multipliers.values())], UNIT
    for square in squares(matrix, pencil.region) or ():
        minor *= square.weight
        vanishing += [square.weight, *square.of.values(), _slope(minor), _slope(square.weight)]
    roots = (root_of(p.top, MAX_CONSTANTS) for value in vanishing if value for p, _ in factors(value)[1])
    for root in sorted(dict.fromkeys(root for root in roots if root is not None), key=size):
        yield [_equals({pencil.free[0]: UNIT}, root)]


def kernel(programs: Programs, guesses: Guesses) -> Choices:
    """A tight inequality has a worst case, which the matrix must annihilate. It is simpler than the multipliers."""
    samples, bases = list(programs.region.working), []
    for sample in samples:
        if (found := programs.centre(sample)) is None or found[1] > NULL:
            return
        values, vectors = np.linalg.eigh(programs.at(sample).matrix @ np.append(found[0], 1))
        bases.append(vectors[:, values < NULL].T)
    if not (rank := min(map(len, bases))):
        return
    samples, bases = zip(*((s, b) for s, b in zip(samples, bases, strict=True) if len(b) == rank), strict=True)
    leading = qr(bases[0], mode="r", pivoting=True)[1][:rank]
    echelon = np.array([np.linalg.pinv(basis[:, leading]) @ basis for basis in bases])
    lengths = np.array([programs.at(sample).lengths for sample in samples])
    equations = []
    for row, lead in enumerate(leading):
        units, error = lengths / lengths[:, [lead]], 3e-4 + 1e-3 * abs(echelon[:, row])
        lo, hi = ((echelon[:, row] + sign * error) * units for sign in (-1, 1))
        entries = [next(guesses.within(list(samples), *ends), None) for ends in zip(lo.T, hi.T, strict=True)]
        if all(entry is not None for entry in entries):
            equations += programs.pencil.times(dict(zip(programs.axes, entries, strict=True)))
    if any(equations):
        yield equations


def cancelled(programs: Programs, _guesses: Guesses) -> Choices:
    """As a person does: choose a multiplier so that one term drops out."""
    entries = [affine for affine in programs.pencil.matrix.values() if affine.keys() - {FIXED}]
    if len(programs.pencil.free) > 1:
        distinct = {tuple(combined([(UNIT / affine[max(affine)], affine)]).items()): affine for affine in entries}
        yield from ([affine] for affine in sorted(distinct.values(), key=len)[:16])


def fitted(programs: Programs, guesses: Guesses) -> Choices:
    """A formula that stays within the range of one multiplier at each sample. The narrowest range says most."""
    samples, ranges = list(programs.region.working), list[tuple[float, int, Affine]]()
    for affine in programs.pencil.multipliers.values():
        if affine.keys() - {FIXED} and (ends := programs.interval(affine, samples[0])):
            ranges.append(((ends[1] - ends[0]) / (abs(ends[0]) + abs(ends[1])), len(ranges), affine))
    for *_, affine in sorted(ranges)[:4]:
        found = {sample: ends for sample in samples if (ends := programs.interval(affine, sample))}
        for value in islice(guesses.within(list(found), *np.array(list(found.values())).T), 3) if found else ():
            yield [_equals(affine, value)]


def _equals(affine: Affine, value: Coefficient) -> Affine:
    return combined([(UNIT, affine), (-value, {FIXED: UNIT})])


def _slope(value: Coefficient) -> Coefficient:
    """The numerator of its derivative in the parameter."""
    if not isinstance(value, Ratio):
        return fmpq(0)
    top, bottom = value.top, value.bottom
    return quotient(top.derivative(MAX_CONSTANTS) * bottom - top * bottom.derivative(MAX_CONSTANTS))
