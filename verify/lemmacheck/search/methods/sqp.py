"""SciPy's sequential quadratic programming, for hypotheses that drawing does not meet, such as implicit recurrences."""

import warnings
from contextlib import suppress
from functools import lru_cache

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.scores import measure
from lemmacheck.search.cells import Cell
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.constraints import sides, solvable
from lemmacheck.search.methods.quasi_newton import starts
from lemmacheck.search.methods.sampling import digest

_LONGEST = 110
_STEP = 1e-7
_ROOM = 1e-9  # the solver ends a little outside its constraints


class _Stop(Exception):
    pass


def run_sqp(hunt: Hunt, target: int, cell: Cell) -> Steps:
    if cell.genome.length > _LONGEST or cell.genome.discrete.any():
        return
    from scipy.optimize import minimize  # slow to import, and few claims get here

    with np.errstate(all="ignore"), warnings.catch_warnings(), suppress(_Stop):
        warnings.simplefilter("ignore")
        model = _Model(hunt, target, cell, cell.projection.decode(starts(hunt, target, cell, 1), hunt.meter.work)[0])
        if model.equal.sum() > len(model.start):  # SLSQP then writes outside its arrays, and corrupts the heap
            raise _Stop
        box = np.hstack(cell.genome.box) / model.scale
        constraints = [
            {"type": kind, "fun": model.values, "jac": model.slopes, "args": (rows,)}
            for kind, rows in (("eq", model.equal), ("ineq", ~model.equal & (np.arange(len(model.equal)) > 0)))
        ]
        found = minimize(
            *(model.values, model.start, (0,), "SLSQP", model.slopes),
            bounds=np.where(np.abs(box) > 1e100, box * np.inf, box),
            constraints=constraints,
            options={"maxiter": 60, "ftol": 1e-13},
        )
        digest(hunt, cell, hunt.screen(cell, found.x[:, None] * model.scale))
    yield


class _Model:
    """Row 0 is minus the score, and the others are the room in each constraint. All are scaled to be about 1."""

    def __init__(self, hunt: Hunt, target: int, cell: Cell, genes: Array) -> None:
        self.hunt, self.link, self.genome = hunt, hunt.targets[target], cell.genome
        self.scale, self._end = np.ones_like(genes), hunt.meter.spent + 0.15 * hunt.meter.left
        for rows in self.genome.rows.values():
            self.scale[rows] = np.abs(genes[rows]).max(initial=0) or 1
        self.start, self._given = (genes / self.scale)[:, 0], solvable(hunt.plan)
        pairs = [sides(self.genome.place(genes, hunt.meter.work), link) for link in self._given]
        self._sizes = [(np.abs(smaller) + np.abs(larger)).max(initial=0) or 1 for smaller, larger in pairs]
        equalities = [link.relation == "=" for link in self._given]
        self.equal = np.repeat([False, *equalities], [1, *(len(smaller) for smaller, _ in pairs)])
        self._around = lru_cache(1)(self._evaluate)

    def values(self, x: Array, rows: np.ndarray | int) -> Array:
        return np.asarray(self._around(x.tobytes())[rows, 0])

    def slopes(self, x: Array, rows: np.ndarray | int) -> Array:
        around = self._around(x.tobytes())
        steps = self._steps(x)
        return np.asarray(((around[:, 1:] - around[:, :1]) / steps)[rows])

    def _steps(self, x: Array) -> Array:
        return np.where((x + _STEP) * self.scale[:, 0] > self.genome.box[1][:, 0], -_STEP, _STEP)

    def _evaluate(self, point: bytes) -> Array:
        """At a point and beside it, since a batch costs little more than one input."""
        x, work = np.frombuffer(point), self.hunt.meter.work
        genes = (x[:, None] + np.eye(len(x), len(x) + 1, 1) * self._steps(x)[:, None]) * self.scale
        evaluation = self.genome.place(self.genome.clip(genes), work)
        pairs = (sides(evaluation, link) for link in self._given)
        room = [(larger - smaller) / size for (smaller, larger), size in zip(pairs, self._sizes, strict=True)]
        rows = np.vstack([-measure(evaluation, self.link, evaluation.top)[0] + 0 * genes[:1], *room])
        work.add(cost.SQP_STEP, len(x) ** 2 * (len(x) + len(rows)))
        if self.hunt.meter.spent > self._end or not np.isfinite(rows).all():
            raise _Stop
        return np.asarray(rows - _ROOM * ~self.equal[:, None])
