"""Exact multipliers, as rational functions of the constants, that leave a goal a sum of squares.

Programs at a few samples say which facts are needed. Their multipliers must cancel every function value, and a row
whose diagonal is 0; what freedom is left is removed by the `choices`, each tested at the samples.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from lemmacheck.prove.gram.engine import choices
from lemmacheck.prove.gram.engine.forms import Certificate, Form, Row
from lemmacheck.prove.gram.engine.guesses import Guesses
from lemmacheck.prove.gram.engine.pencil import FIXED, Pencil
from lemmacheck.prove.gram.engine.programs import Charge, Programs
from lemmacheck.prove.gram.engine.ratios import Coefficient, TooLarge
from lemmacheck.prove.gram.engine.region import Array, Region
from lemmacheck.prove.gram.engine.squares import squares
from lemmacheck.prove.gram.engine.support import Pool

SUPPORTS = 3  # sets of facts that are tried
BRANCHES = 10  # narrowed pencils that are looked into, for each

_CHOICES = (choices.rounded, choices.critical, choices.kernel, choices.cancelled, choices.fitted)


def certificates(goal: Form, rows: Sequence[Row], region: Region, charge: Charge) -> Iterator[Certificate]:
    """First those whose signs are right at every sample, and then the one that serves most, for a proof by cases."""
    goal, rows = region.reduced_row(goal), [row._replace(form=region.reduced_row(row.form)) for row in rows]
    pool, search, tried = Pool(goal, rows, region, charge), _Search(region, charge), list[set[int]]()
    for _ in range(SUPPORTS):
        known = len(region.working)
        if (support := pool.support(set().union(*tried))) is None:
            return
        if support in tried:
            break
        whole = pool.programs(support).pencil
        with suppress(TooLarge, ZeroDivisionError):
            if pencil := whole.solved():
                search.branches = BRANCHES
                yield from search.narrow(pencil, Guesses([*_entries(whole), *_entries(pencil)], region))
        tried += [support] * (len(region.working) == known)  # with a new sample, the same facts get another chance
    if search.partial:
        yield max(search.partial, key=lambda found: found[0])[1]


def _entries(pencil: Pencil) -> list[Coefficient]:
    affines = (*pencil.multipliers.values(), *pencil.zeros, *pencil.matrix.values())
    return list(dict.fromkeys(value for affine in affines for value in affine.values()))


@dataclass
class _Search:
    region: Region
    charge: Charge
    branches: int = 0
    partial: list[tuple[float, Certificate]] = field(default_factory=list)  # with the share of samples that it serves

    def narrow(self, pencil: Pencil, guesses: Guesses) -> Iterator[Certificate]:
        if not pencil.free:
            yield from self._finished(pencil)
            return
        programs = Programs(pencil, self.charge)
        for equations in (each for way in _CHOICES for each in way(programs, guesses)):
            self.charge(20 * sum(map(len, pencil.matrix.values())))
            if (narrower := pencil.solved(*equations)) is None or narrower.free == pencil.free:
                continue
            if narrower.free:
                if self.branches <= 0:
                    return
                if Programs(narrower, self.charge).failure() is not None:
                    continue
                self.branches -= 1
            yield from self.narrow(narrower, guesses)

    def _finished(self, pencil: Pencil) -> Iterator[Certificate]:
        multipliers = {k: affine[FIXED] for k, affine in pencil.multipliers.items() if affine}
        matrix = {cell: affine[FIXED] for cell, affine in pencil.matrix.items()}
        signed = [multipliers[k] for k in pencil.signed if k in multipliers]
        if self._serves([*signed, *(matrix[a, a] for a in pencil.axes)]).mean() < 0.05:
            return
        self.charge(40 * len(pencil.axes) ** 3)
        if (found := squares(matrix, self.region)) is None:
            return
        certificate = Certificate(multipliers, tuple(found))
        if (serves := self._serves([*signed, *(square.weight for square in found)])).all():
            yield certificate
        elif serves.any():
            self.partial.append((float(serves.mean()), certificate))
            if serves[self.region.working].all() and len(self.region.working) < 12:
                self.region.working.insert(0, int(serves.argmin()))

    def _serves(self, values: list[Coefficient]) -> Array:
        return ~np.array([self.region.values(value) < 0 for value in values]).reshape(-1, self.region.count).any(axis=0)
