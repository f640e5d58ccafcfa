"""A few small inputs with nothing special about them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.evaluate.scores import ANYTHING
from lemmacheck.language.statement import Input, Statement
from lemmacheck.search.cells import Point
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.inputs.genes import TWO_SIDED
from lemmacheck.search.meter import Meter
from lemmacheck.settings.operators import GENERIC
from lemmacheck.trusted.judge.judge import judge

_WIDTH = 48
_LONGEST = 5_000


def typical_inputs(statement: Statement, count: int = 3) -> list[Input]:
    """They meet the hypotheses, and are the same for every seed."""
    hunt, found = Hunt(statement, 0, Meter(1.0, timed=False)), list[Input]()
    is_costly = "E" in statement.functions  # each step multiplies the runs by four
    for _ in range(8 * count):
        sizes = hunt.sizes.draw(hunt.rng, 1 if is_costly else 3, hunt.meter.work)
        if sizes is None or len(found) >= count or (is_costly and sizes.get(statement.horizon or "n", 2) != 2):
            continue
        if statement.setting and sizes.get("problem") in GENERIC:
            generic = {**sizes, "problem": GENERIC[sizes["problem"]]}
            sizes = hunt.sizes.first_allowed([generic], hunt.meter.work) or sizes
        with suppress(TooLarge):
            genome = (cell := hunt.cell(sizes)).genome
            if genome.length > _LONGEST:
                break
            uniform = hunt.rng.uniform(0.1, 0.9, shape := (genome.length, _WIDTH))
            genes = np.where(genome.sides[:, None] >= TWO_SIDED, uniform, hunt.rng.normal(0, 2, shape))
            trial = hunt.screen(cell, genome.clip(np.where(genome.box[0] >= 0, np.abs(genes), genes)), False)
            if cell.is_dear:
                break
            for column in np.flatnonzero(trial.scores.valid)[: 1 if statement.setting else 2]:
                batch = trial.batch.columns(np.array([column]))
                input = hunt.exact(Point(batch, sizes.get(statement.horizon or "", 0)), digits=6)
                found += [input] * judge(replace(statement, links=(ANYTHING,)), input, tries=1)[0].admitted
    return found
