"""The value of one variable at which an input starts or stops violating a claim, roughly."""

from fractions import Fraction

import numpy as np

from lemmacheck.evaluate.batch import Batch, TooLarge
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import nearest
from lemmacheck.evaluate.scores import assess
from lemmacheck.language.statement import Input, Statement

_DISTANCES = np.geomspace(1e-9, 1e12, 16)
_SECTIONS, _ROUNDS = 24, 11


def turning_point(statement: Statement, input: Input, name: str) -> Fraction | None:
    """The one nearest to the variable's present value; None if float64 sees none. Runs and objects are left out."""
    if statement.setting or statement.has_objects:
        return None
    sizes = {key: value for key, value in input.items() if isinstance(value, int)}
    reals = {key: x if isinstance(x, tuple) else (x,) for key, x in input.items() if not isinstance(x, int)}
    values = {key: np.reshape([nearest(*x.as_integer_ratio()) for x in xs], (-1, 1)) for key, xs in reals.items()}
    start = values[name].item()
    with np.errstate(all="ignore"):
        trials = start + (abs(start) or 1) * np.concatenate([-_DISTANCES[::-1], [0], _DISTANCES])
        for _ in range(_ROUNDS):
            tables = {v.name: values[v.name].repeat(len(trials), axis=1) for v in statement.variables if v.bounds}
            batch = Batch(sizes, {**values, **tables, name: trials[None]}, len(trials))
            try:
                violated = (assess(statement, statement.links, batch, Work(), (), False).score > 0).any(axis=0)
            except TooLarge:
                return None
            if not len(turns := np.flatnonzero(np.diff(violated))):
                break
            turn = turns[np.abs(trials[turns] + trials[turns + 1] - 2 * start).argmin()]
            trials = np.linspace(trials[turn], trials[turn + 1], _SECTIONS)
    return Fraction(trials[0]) if len(trials) == _SECTIONS and np.isfinite(trials[0]) else None
