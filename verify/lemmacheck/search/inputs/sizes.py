"""Values for the integers that shape an input: lengths, dimensions, and a setting's codes."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

import numpy as np
from numpy.random import Generator

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import Batch, BatchEvaluation, TooLarge
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import Array, nearest
from lemmacheck.evaluate.objects.recipe import CODES, FORM, PIECES, TREE, Recipe
from lemmacheck.evaluate.scores import ANYTHING, assess
from lemmacheck.language.statement import DIM, Statement
from lemmacheck.search.inputs.bounds import Plan, plan_in_order
from lemmacheck.search.inputs.exact import settle
from lemmacheck.search.inputs.genes import FREE, TWO_SIDED, Genome
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.settings.operators import DRAWS

Sizes = dict[str, int]

_DRAWS = 48
_DEEP = 6
_LONG_RUN = 14  # a reach from which only the simpler objects are drawn
_DIMENSIONS = (1, 1, 1, 2, 2, 2, 2, 3)


class SizeSource:
    """The hypotheses about the sizes alone are a small claim of their own, and are drawn from like any other."""

    def __init__(self, plan: Plan) -> None:
        names = {variable.name for variable in plan.sizes}
        about_sizes = tuple(
            link
            for link in plan.statement.hypotheses
            if link.free and link.free <= names and not Statement((), (link,), (), (), ()).has_objects
        )
        self._statement = Statement(plan.sizes, about_sizes, stages=(), constants=(), links=())
        self._genome = Genome(plan_in_order(self._statement, (), plan.sizes), {})
        self._is_recipe = isinstance(plan.statement, Recipe)
        self._shapes = [variable.bounds for variable in plan.order if variable.bounds and not self._is_recipe]
        supplied = VOCABULARIES[plan.statement.setting].context.vars if plan.statement.setting else {}
        self._kinds = {name: values for name, values in DRAWS.items() if name in supplied}
        self._kinds |= {name: values for name, values in CODES.items() if name in names}
        self._has_dim = isinstance(plan.statement, Recipe) and plan.statement.claim.has_vectors
        self.lengths = [
            v.name for v in plan.sizes if v.name not in CODES and not (self._has_dim and v.name == DIM.name)
        ]
        self._is_heavy = FORM in self._kinds or plan.statement.has_matrices
        self._drawn: dict[float, list[Sizes]] = {}

    def draw(self, rng: Generator, reach: float, work: Work) -> Sizes | None:
        """Allowed sizes. One that has no upper bound lies about `reach` above its lower bound."""
        if not self._genome.length:
            return {}
        if not self._drawn.get(reach):
            genome = replace(self._genome, reach=max(reach, 3))
            batch = genome.decode(self._genes(rng, reach), work)
            if (
                genome.length > 2 and not self._is_recipe
            ):  # among many sizes, some are nearly always large unless small ones are preferred
                shortest = np.argsort(self._lengths(batch, work) * rng.uniform(1, 1.8, _DRAWS))
                batch = batch.columns(shortest[: _DRAWS // 2][::-1])
            self._drawn[reach] = self._of_any_kind(batch, rng, reach, work) or self._allowed(batch, work)
        return self._drawn[reach].pop() if self._drawn[reach] else None

    def settled(self, sizes: Sizes) -> Sizes:
        """Moved within their bounds, exactly."""
        return {name: size for name, size in settle(self._genome.plan, sizes).items() if isinstance(size, int)}

    def allows(self, sizes: Sizes, work: Work) -> bool:
        return self.first_allowed([sizes], work) is not None

    def first_allowed(self, choices: Sequence[Sizes], work: Work) -> Sizes | None:
        values = {name: np.array([[nearest(sizes[name], 1) for sizes in choices]]) for name in choices[0]}
        return next(iter(self._allowed(Batch({}, values, len(choices)), work)), None)

    def _of_any_kind(self, batch: Batch, rng: Generator, reach: float, work: Work) -> list[Sizes]:
        """A code for a kind of problem is no size: neither the reach nor the liking for short inputs applies to it."""
        codes = {name: rng.choice(values, (1, batch.width)).astype(float) for name, values in self._kinds.items()}
        if PIECES in codes:
            codes[PIECES] = np.minimum(codes[PIECES], reach if reach < _LONG_RUN else rng.integers(0, 3, batch.width))
        if TREE in codes and reach < _DEEP:  # every time can branch
            codes[TREE] = codes[TREE] % 2
        tries = [codes | self._dimensions(batch, rng, reach), codes] if self._has_dim else [codes]
        allowed = (self._allowed(replace(batch, values={**batch.values, **each}), work) for each in tries if each)
        return next(filter(None, allowed), [])

    def _dimensions(self, batch: Batch, rng: Generator, reach: float) -> dict[str, Array]:
        """Most errors show in few dimensions. Now and then the dimension is what grows, and the other sizes do not."""
        is_wide = rng.random(batch.width) < (0.15 if self.lengths or self._is_heavy else 1)
        few = np.minimum(rng.choice(_DIMENSIONS, batch.width), reach + 1 if reach < _LONG_RUN else rng.integers(1, 3))
        short = {name: np.minimum(batch.values[name], rng.integers(1, 4, batch.width)) for name in self.lengths}
        is_spared = {name: rng.random(batch.width) < 0.4 * (len(short) > 1) for name in short}
        lengths = {name: np.where(is_wide | is_spared[name], short[name], batch.values[name]) for name in short}
        return {DIM.name: np.where(is_wide, batch.values[DIM.name], few), **lengths}

    def _lengths(self, batch: Batch, work: Work) -> Array:
        """How many numbers the sequences would hold."""
        evaluation = BatchEvaluation(self._statement, batch, work)
        with np.errstate(all="ignore"):
            ends = ([evaluation.value(end, evaluation.top)[0] for end in bounds] for bounds in self._shapes)
            return sum((hi - lo + 1 for lo, hi in ends), np.ones(batch.width))

    def _genes(self, rng: Generator, reach: float) -> Array:
        shape, sides = (self._genome.length, _DRAWS), self._genome.sides[:, None]
        at_lower_bound = rng.random(shape) < rng.choice([0, 0.3, 0.6], _DRAWS)
        at_upper_bound = rng.random(shape) < (0.15 if reach < 10 else 0.4)
        positions = np.where(at_lower_bound, 0, np.where(at_upper_bound, 1, rng.random(shape)))
        distances = np.round(reach * rng.uniform(0.6, 1.1, shape) ** np.where(rng.random(shape) < 0.85, 1, 5))
        signs = np.where((sides == FREE) & (rng.random(shape) < 0.1), -1, 1)
        return np.where(sides >= TWO_SIDED, positions ** rng.choice([1, 1, 1, 3], _DRAWS), distances * signs)

    def _allowed(self, batch: Batch, work: Work) -> list[Sizes]:
        try:
            scores = assess(self._statement, [ANYTHING], batch, work)
        except TooLarge:
            return []
        # A hypothesis without a value does not exclude the input.
        allowed = scores.valid | ~np.isnan(scores.undefined_at[0])
        columns = np.array([value[0] for value in batch.values.values()]).reshape(-1, batch.width).T[allowed]
        work.add(cost.SIZES, parts=batch.width)
        return [dict(zip(batch.values, map(int, c), strict=True)) for c in columns.tolist() if all(map(isfinite, c))]
