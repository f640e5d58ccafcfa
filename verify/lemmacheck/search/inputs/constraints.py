"""The hypotheses that bounds cannot express, such as sum(p) = 1. Genes are moved until they meet them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import Batch, BatchEvaluation
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import Array
from lemmacheck.language.statement import Link
from lemmacheck.search.inputs.bounds import Plan, has_ragged_range, sources
from lemmacheck.search.inputs.genes import Genome

_NEWTON_STEPS = 7
_STEP = 1e-6
_ROOM = {"<": 1e-9, ">": 1e-9, "<=": 1e-13, ">=": 1e-13}  # or rounding to exact numbers would cross the boundary


def solvable(plan: Plan) -> list[Link]:
    """Runs are too rough to solve for."""
    smooth = (
        link for link in plan.leftover if link.relation != "!=" and len(link.ranges) < 2 and plan.is_numeric(link)
    )
    return [] if plan.statement.setting else [h for h in smooth if not has_ragged_range(plan.statement, h, plan.order)]


def sides(evaluation: BatchEvaluation, link: Link) -> tuple[Array, Array]:
    """The smaller and the larger, with a row for each instance."""
    span = evaluation.span(link.ranges[0]) if link.ranges else range(1)
    zeros = np.zeros((len(span), evaluation.batch.width))
    if not span:
        return zeros, zeros
    frame = evaluation.at(link.ranges[0].index, span) if link.ranges else evaluation.top
    return zeros + evaluation.value(link.smaller, frame), zeros + evaluation.value(link.larger, frame)


@dataclass(frozen=True, eq=False)
class Projection:
    genome: Genome

    def decode(self, genes: Array, work: Work) -> tuple[Array, Batch]:
        """The genes after they have been moved, and their inputs."""
        with np.errstate(all="ignore"):
            genes = self.genome.clip(genes)
            evaluation = self.genome.place(genes, work)
            for step in range(_NEWTON_STEPS if self._links else 0):
                if (closer := self._newton(genes, evaluation, given_up=0.08 * step)) is None:
                    break
                genes, evaluation = closer, self.genome.place(closer, work)
        return genes, evaluation.batch

    @cached_property
    def _links(self) -> list[Link]:
        return [link for link in solvable(self.genome.plan) if not link.ranges]

    @cached_property
    def _involved(self) -> np.ndarray:
        """For each relation, the rows on which it depends."""
        genome = self.genome
        involved = np.zeros((len(self._links), genome.length, 1), dtype=bool)
        for rows, link in zip(involved, self._links, strict=True):
            for name in sources(genome.plan.statement, link) & genome.rows.keys():
                rows[genome.rows[name]] = True
        return np.asarray(involved & ~genome.discrete[:, None])

    def _newton(self, genes: Array, evaluation: BatchEvaluation, given_up: float) -> Array | None:
        """A step in scale and in shift. A homogeneous or a linear constraint needs only one."""
        before, logarithmic = self._residuals(evaluation, None)
        active = np.array([[link.relation == "="] for link in self._links]) | (before > 0)
        residuals = np.where(active & np.isfinite(before), before, 0)
        magnitudes = np.abs(genes * self._involved).max(axis=1, initial=0) + 1e-9
        if (np.abs(residuals) > 1e-14 * np.where(logarithmic, 1, magnitudes)).any(axis=0).mean() <= given_up:
            return None
        scales = self._involved * np.where(logarithmic, 1, 1e-3)[:, None]
        shifts = self._involved * (magnitudes * np.where(logarithmic, 1e-3, 1))[:, None]
        nudged = np.concatenate([*(genes * np.exp(_STEP * scales)), *(genes + _STEP * shifts)], axis=1)
        count, work = 2 * len(self._links), evaluation.work
        after, _ = self._residuals(self.genome.place(self.genome.clip(nudged), work), np.tile(logarithmic, count))
        slopes = (after.reshape(len(before), count, -1) - before[:, None]) * active[:, None] / _STEP
        scaling, shifting = np.split(-_least_move(slopes, residuals)[:, None], 2)
        work.add(cost.NEWTON_STEP, nudged.size + 25 * genes.shape[1])  # with a small system to solve for each input
        return self.genome.clip(
            genes * np.exp((scaling * scales).sum(axis=0).clip(-200, 200)) + (shifting * shifts).sum(axis=0)
        )

    def _residuals(self, evaluation: BatchEvaluation, logarithmic: np.ndarray | None) -> tuple[Array, np.ndarray]:
        smaller, larger = map(np.concatenate, zip(*(sides(evaluation, link) for link in self._links), strict=True))
        room = np.array([[_ROOM.get(link.relation, 0)] for link in self._links])
        logarithmic = (smaller > 0) & (larger > 0) if logarithmic is None else logarithmic
        return np.where(logarithmic, np.log(smaller / larger), smaller - larger) + room, logarithmic


def _least_move(slopes: Array, residuals: Array) -> Array:
    """The shortest solution of slopes @ move = residuals, for each column."""
    slopes = np.where(np.isfinite(slopes), slopes, 0)
    scale = np.abs(slopes).max(axis=1) + 1e-300
    slopes = slopes / scale[:, None]
    gram = np.einsum("ikc,jkc->cij", slopes, slopes) + 1e-15 * np.eye(len(slopes)) * slopes.shape[1]
    weights = np.linalg.solve(gram, (residuals / scale).clip(-1e280, 1e280).T[..., None])[..., 0]
    move: Array = np.einsum("ikc,ci->kc", slopes, weights)
    return move
