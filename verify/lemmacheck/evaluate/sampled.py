"""A link on a long run, in float64, with each expectation estimated from sampled paths. It can only raise doubts."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from lemmacheck.evaluate.batch import Batch, BatchEvaluation, TooLarge
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import Array, Frame
from lemmacheck.evaluate.scores import is_strict, measure
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Call, Expr, walk
from lemmacheck.settings.catalogue import SETTINGS, place_vectors
from lemmacheck.settings.families import Member
from lemmacheck.settings.scene import Numbers, Scene
from lemmacheck.trusted.judge.deadline import check_time
from mirrorprox import FLOAT64

PATHS = 64

_LENIENCY = 1e-9


class Estimate(NamedTuple):
    ratio: float
    error: float  # one standard error; 0 where nothing is sampled


def has_expectation(link: Link) -> bool:
    return any(isinstance(node, Call) and node.function == "E" for node in walk(*link.expressions))


def estimate(
    statement: Statement, link: Link, member: Member, own: Mapping[str, int | Array], seed: int
) -> Estimate | None:
    """The link's ratio on this run, given the claim's `own` variables; None if it has none, or a hypothesis fails."""
    check_time()
    try:
        with np.errstate(all="ignore"):
            evaluation = _Paths(statement, member, own, seed)
            if not all(map(evaluation.satisfies, statement.hypotheses)):
                return None
            ratios = measure(evaluation, link, evaluation.top)[1].ravel()
    except TooLarge:
        return None
    if not np.isfinite(ratios).all():
        return None
    if not has_expectation(link):
        return Estimate(float(ratios.max()), 0.0)
    return Estimate(float(ratios.mean()), float(ratios.std() * np.sqrt(len(ratios) - 1)))


class _Paths(BatchEvaluation):
    """Each column is a path. There, E is the mean over all the others, so the columns are a jackknife sample."""

    def __init__(self, statement: Statement, member: Member, own: Mapping[str, int | Array], seed: int) -> None:
        self._source = statement.setting or "", member, seed
        run = _inputs(*self._source)
        self._own = {name: value for name, value in own.items() if not isinstance(value, int)}
        sizes = {name: value for name, value in own.items() if isinstance(value, int)}
        super().__init__(statement, Batch({**run.sizes, **sizes}, {**run.values, **self._own}, run.width), Work())

    def satisfies(self, hypothesis: Link) -> bool:
        score, _, tie = measure(self, hypothesis, self.top)
        return bool((score <= _LENIENCY).all() and not (is_strict(hypothesis) and tie.any()))

    @cached_property
    def scene(self) -> Scene:
        own = {name: value[:, None] for name, value in self._own.items()}
        return place_vectors(self.statement, Numbers(own, FLOAT64, batch_axes=2), _scene(*self._source))

    def _expectation(self, body: Expr, frame: Frame) -> Array:
        values = self.value(body, frame)
        values = np.broadcast_to(values, (len(values), PATHS))
        others: Array = (values.sum(axis=1, keepdims=True) - values) / (PATHS - 1)
        return others


def _inputs(setting: str, member: Member, seed: int) -> Batch:
    declared = SETTINGS[setting].vocabulary.context.vars
    given = {name: value for name, value in member.input.items() if name in declared}
    sizes = {"T": member.T, **{name: value for name, value in given.items() if isinstance(value, int)}}
    width = PATHS if "coins" in declared else 1
    values = {
        name: np.tile(np.array(value, dtype=float).reshape(-1, 1), width)
        for name, value in given.items()
        if name not in sizes
    }
    if "coins" in declared:
        values["coins"] = 1.0 * (np.random.default_rng(seed).random((2 * member.T, width)) < values["chance"])
    return Batch(sizes, values, width)


@lru_cache(maxsize=64)
def _scene(setting: str, member: Member, seed: int) -> Scene:
    """Many claims are followed along the same runs."""
    run, declared = _inputs(setting, member, seed), SETTINGS[setting].vocabulary.context.vars
    values = {name: value[:, None] if "[" in declared[name] else value for name, value in run.values.items()}
    return SETTINGS[setting].build(Numbers({**run.sizes, **values}, FLOAT64, batch_axes=2))
