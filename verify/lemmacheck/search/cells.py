"""What the methods know at one choice of sizes."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lemmacheck.evaluate.batch import Batch
from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.scores import TIE, Scores
from lemmacheck.search.inputs.constraints import Projection
from lemmacheck.search.inputs.genes import Genome

_ELITE = 8
_DEAR = 0.1  # nominal seconds


@dataclass(frozen=True)
class Point:
    """One input in float64, to be cut at a prefix."""

    batch: Batch
    prefix: float


@dataclass(frozen=True)
class Trial:
    """A batch with its scores. It has no rows of genes if its inputs were not decoded from any."""

    genes: Array
    batch: Batch
    scores: Scores

    def columns(self, chosen: np.ndarray) -> "Trial":
        return Trial(self.genes[:, chosen], self.batch.columns(chosen), self.scores.columns(chosen))

    def point(self, column: int, prefixes: Array) -> Point:
        return Point(self.batch.columns(np.array([column])), float(prefixes[column]))


@dataclass(eq=False)
class Cell:
    """Each mapping is by target."""

    genome: Genome
    width: int  # the inputs that one batch should hold
    largest: bool  # that the hypotheses allow; a claim is likeliest to fail there
    overhead: float = 0.0  # the cost of a batch, however narrow
    per_input: float = 0.0
    judging: float = 0.0  # the cost of judging one input
    elites: dict[int, tuple[Array, Array]] = field(default_factory=dict)  # genes and scores, the best first
    nearest: dict[int, tuple[float, Point]] = field(default_factory=dict)  # by score
    tightest: dict[int, tuple[float, Point]] = field(default_factory=dict)  # by ratio
    typical_ratio: dict[int, float] = field(default_factory=dict)
    worst_ratio: dict[int, float] = field(default_factory=dict)
    visits: dict[int, int] = field(default_factory=lambda: defaultdict(int))

    @cached_property
    def projection(self) -> Projection:
        return Projection(self.genome)

    @property
    def is_dear(self) -> bool:
        """The budget pays for only a few of its inputs to be judged."""
        return self.judging > _DEAR

    def cost(self, width: float | None = None) -> float:
        return self.overhead + self.per_input * (width or self.width)

    def keep(self, target: int, trial: Trial, scores: Array, ratios: Array) -> None:
        """The best of these inputs, if they are better than those kept."""
        _keep_best(self.nearest, target, scores, trial, trial.scores.score_at[target])
        _keep_best(self.tightest, target, ratios, trial, trial.scores.ratio_at[target])
        genes = trial.genes
        if len(genes) == self.genome.length:
            if target in self.elites:
                genes, scores = np.hstack([self.elites[target][0], genes]), np.hstack([self.elites[target][1], scores])
            best = np.unique(-scores, return_index=True)[1][:_ELITE]
            self.elites[target] = genes[:, best], scores[best]


def _keep_best(kept: dict[int, tuple[float, Point]], target: int, values: Array, trial: Trial, prefixes: Array) -> None:
    best = int(values.argmax())
    if values[best] > (kept[target][0] if target in kept else TIE - 0.1):
        kept[target] = float(values[best]), trial.point(best, prefixes)
