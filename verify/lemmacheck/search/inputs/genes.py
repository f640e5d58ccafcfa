"""Genes: free numbers that decode to a batch of inputs within the plan's bounds.

Between two bounds a gene is a position from 0 to 1; beside one bound it is a distance; with none it is the value.
So an input on a boundary stays on it when the variables that place the boundary move.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import Batch, BatchEvaluation
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import OPERATIONS, Array
from lemmacheck.evaluate.objects.batch import batch_evaluation
from lemmacheck.evaluate.objects.layout import layout
from lemmacheck.evaluate.objects.recipe import Recipe
from lemmacheck.evaluate.recurrence import first_order, scan, stepper
from lemmacheck.language.statement import Variable
from lemmacheck.language.tree import Call, Kind, Range, walk
from lemmacheck.search.inputs.bounds import POSITION, Bound, Plan
from lemmacheck.search.inputs.choices import choose
from lemmacheck.trusted.judge.deadline import check_time

FREE, ONE_SIDED, TWO_SIDED, PINNED = range(4)

_INSIDE = 1e-12  # how far from a strict bound the genes 0 and 1 lie
_LONG = 8  # a shorter sequence is placed faster in a loop


@dataclass(frozen=True, eq=False)
class Genome:
    """The rows of genes, for one choice of sizes."""

    plan: Plan
    sizes: Mapping[str, int]
    reach: float = np.inf  # a bounded integer lies at most this far above its lower bound

    @cached_property
    def spans(self) -> dict[str, range]:
        """The indices of each variable's elements."""
        evaluation = batch_evaluation(self.plan.statement, Batch(self.sizes, {}, 1), Work())
        return {v.name: evaluation.span(Range(v.name, *v.bounds)) if v.bounds else range(1) for v in self.plan.order}

    @cached_property
    def rows(self) -> dict[str, slice]:
        ends = np.cumsum([len(span) for span in self.spans.values()]).tolist()
        return {name: slice(end - len(span), end) for (name, span), end in zip(self.spans.items(), ends, strict=True)}

    @cached_property
    def lanes(self) -> dict[str, list[slice]]:
        """The rows of each variable, as sequences in time: one for each coordinate, if its elements have several."""
        statement = self.plan.statement
        blocks = layout(statement, self.sizes).blocks if isinstance(statement, Recipe) else {}
        strides = {name: max(1, blocks[name].stride) if name in blocks else 1 for name in self.rows}
        return {n: [slice(r.start + k, r.stop, strides[n]) for k in range(strides[n])] for n, r in self.rows.items()}

    @cached_property
    def every_lane(self) -> list[slice]:
        return [lane for lanes in self.lanes.values() for lane in lanes]

    @cached_property
    def length(self) -> int:
        return sum(map(len, self.spans.values()))

    @cached_property
    def sides(self) -> np.ndarray:
        """How each row is usually bounded."""
        sides = np.zeros(self.length, dtype=int)
        with np.errstate(all="ignore"):
            self.place(np.full((self.length, 1), 1.0) * [0.3, 0.5, 0.7], Work(), sides)
        return sides

    @cached_property
    def whole(self) -> np.ndarray:
        """Which rows are integers."""
        return np.repeat([v.kind is Kind.INT for v in self.plan.order], [len(s) for s in self.spans.values()]) > 0

    @cached_property
    def discrete(self) -> np.ndarray:
        """Which rows have no slope: integers, and members of a finite set."""
        chosen = [bool(self.plan.choices[variable.name]) for variable in self.plan.order]
        return np.asarray(self.whole | (np.repeat(chosen, [len(span) for span in self.spans.values()]) > 0))

    @cached_property
    def chained(self) -> np.ndarray:
        """Which rows lie between two bounds, in a sequence that is bounded by its own earlier elements."""
        own = [any(v.name in bound.limit.free for bound in self.plan.bounds[v.name]) for v in self.plan.order]
        return np.asarray(np.repeat(own, [len(span) for span in self.spans.values()]) * (self.sides == TWO_SIDED) > 0)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        """The least and the greatest value of each gene."""
        sides = self.sides[:, None]
        return np.where(sides == FREE, -1e300, 0), np.where(sides >= TWO_SIDED, 1, 1e300)

    def clip(self, genes: Array) -> Array:
        bounded = np.minimum(np.maximum(genes, self.box[0]), self.box[1])
        bounded[np.isnan(bounded)] = 0.5
        return bounded

    def decode(self, genes: Array, work: Work) -> Batch:
        with np.errstate(all="ignore"):
            return self.place(self.clip(genes), work).batch

    def place(self, genes: Array, work: Work, sides: np.ndarray | None = None) -> BatchEvaluation:
        """The inputs of genes that lie in the box, ready to be evaluated."""
        values: dict[str, Array] = {}
        evaluation = batch_evaluation(self.plan.statement, Batch(self.sizes, values, genes.shape[1]), work)
        for variable in self.plan.order:
            rows, bounds = self.rows[variable.name], self.plan.bounds[variable.name]
            choices = self.plan.choices[variable.name]
            values[variable.name] = genes[rows].copy() if bounds or choices else genes[rows]
            if bounds or variable.kind is Kind.INT:
                lo, hi = self._place_variable(evaluation, variable, values[variable.name])
                if sides is not None:
                    count = np.isfinite(lo).any(axis=1).astype(int) + np.isfinite(hi).any(axis=1)
                    sides[rows] = np.where((lo == hi).all(axis=1) & (count == 2), PINNED, count)
            for choice in choices:
                chosen = choose(evaluation, variable.name, choice, self.spans[variable.name], genes[rows])
                if sides is not None:
                    sides[rows][chosen] = TWO_SIDED
        work.add(cost.PLACING, genes.size, len(values))
        return evaluation

    def _place_variable(self, evaluation: BatchEvaluation, variable: Variable, genes: Array) -> tuple[Array, Array]:
        """Turn genes into values, in place, and return the limits of each."""
        bounds, span = self.plan.bounds[variable.name], self.spans[variable.name]
        recursive = [bound for bound in bounds if variable.name in bound.limit.free]
        lo, hi = np.full((1, 1), -np.inf), np.full((1, 1), np.inf)
        for bound in bounds:
            if bound not in recursive:
                below, above = self._fixed_limits.get(bound) or _limits_over(evaluation, variable, bound, span)
                lo, hi = np.fmax(lo, below), np.fmin(hi, above)
        strict = [any(b.relation == "<" and b.side != side for b in bounds) for side in (1, -1)]
        if variable.kind is Kind.INT:
            top = np.where(np.isfinite(lo) & np.isfinite(hi), np.minimum(hi, lo + self.reach) + 1 - 1e-9, hi)
            genes[:] = np.floor(_place(genes, lo, top, [False, False]) + 1e-10)
        elif not recursive:
            genes[:] = _place(genes, lo, hi, strict)
        else:
            lo, hi = (np.broadcast_to(limit, genes.shape).copy() for limit in (lo, hi))
            chain = _Chain(variable.name, recursive, span, (lo, hi), strict)
            if not _place_at_once(evaluation, chain, genes):
                _place_in_order(evaluation, chain, genes)
        return lo, hi

    @cached_property
    def _fixed_limits(self) -> dict[Bound, tuple[Array, Array]]:
        """Those that depend on the sizes alone."""
        evaluation = batch_evaluation(self.plan.statement, Batch(self.sizes, {}, 1), Work())
        return {
            bound: _limits_over(evaluation, variable, bound, self.spans[variable.name])
            for variable in self.plan.order
            for bound in self.plan.bounds[variable.name]
            if bound.limit.free | bound.factor.free <= {*self.sizes, POSITION.name} and not _is_computed(bound)
        }


def _is_computed(bound: Bound) -> bool:
    return any(isinstance(node, Call) and node.function not in OPERATIONS for node in walk(bound.limit, bound.factor))


class _Chain(NamedTuple):
    """A sequence whose elements are bounded by earlier ones."""

    name: str
    bounds: list[Bound]
    span: range
    limits: tuple[Array, Array]  # from its other bounds
    strict: list[bool]


def _place_at_once(evaluation: BatchEvaluation, chain: _Chain, table: Array) -> bool:
    """One bound that is affine in the element before makes a linear recurrence, unless a fixed one cuts in."""
    name, (bound, *others), span, (lo, hi), strict = chain
    parts = first_order(bound.limit, name, POSITION.name)
    if len(span) < _LONG or others or not (parts and bound.side and bound.over):
        return False
    applies, (same, opposite) = evaluation.span(bound.over), (hi, lo) if bound.side > 0 else (lo, hi)
    head = applies.start - span.start
    if not 0 < head < len(span) or applies.stop < span.stop:
        return False
    factor, rest = (evaluation.value(part, evaluation.at(POSITION.name, span[head:])) for part in parts)
    genes, opposite = table[head:], opposite[head:]
    if np.isfinite(opposite).all():
        positions = genes.clip(_INSIDE * strict[0], 1 - _INSIDE * strict[1])
        weights = positions if bound.side > 0 else 1 - positions
        terms = weights * rest + (1 - weights) * opposite
    elif np.isinf(opposite).all():
        weights = np.ones_like(genes)
        terms = rest - bound.side * np.where(genes > 0, genes, _INSIDE * strict[bound.side > 0])
    else:
        return False
    placed = np.concatenate([_place(table[:head], lo[:head], hi[:head], strict), terms])
    placed[head] += weights[0] * factor[0] * placed[head - 1]
    scan(weights * factor, placed[head:])
    limit = factor * placed[head - 1 : -1] + rest
    evaluation.work.add(cost.CHAIN_AT_ONCE, table.size)
    if not (bound.side * (limit - same[head:]) <= _INSIDE * np.abs(limit)).all():
        return False
    table[:], same[head:] = placed, limit
    return True


def _place_in_order(evaluation: BatchEvaluation, chain: _Chain, table: Array) -> None:
    genes, (name, bounds, span, (lo, hi), strict) = table.copy(), chain
    if not span:
        return
    table[:] = np.nan
    evaluation.table(name)
    evaluation.unfinished.add(name)
    steps = [
        (b, evaluation.span(b.over), [stepper(evaluation, e, POSITION.name, span) for e in (b.factor, b.limit)])
        for b in bounds
        if b.over
    ]
    between = np.asarray((lo > -np.inf).all(axis=1) & any(b.side > 0 for b in bounds))
    between |= (hi < np.inf).all(axis=1) & any(b.side < 0 for b in bounds)
    positions = genes.clip(_INSIDE * strict[0], 1 - _INSIDE * strict[1])
    for k, at in enumerate(span):
        check_time()
        below, above, plain = lo[k], hi[k], between[k]
        for bound, applies, (factor, limit) in steps:
            plain = plain and bound.side and at in applies
            if at in applies and bound.side:
                np.fmin(above, limit(k), out=above) if bound.side > 0 else np.fmax(below, limit(k), out=below)
            elif at in applies:
                least, most = _limits(bound, factor(k), limit(k))
                np.fmax(below, least, out=below), np.fmin(above, most, out=above)
        table[k] = below + (above - below) * positions[k] if plain else _place(genes[k], below, above, strict)
    evaluation.unfinished.remove(name)
    evaluation.work.add(cost.CHAIN_IN_ORDER, table.size, len(span) + 2 * int(np.count_nonzero(~between)))


def _limits_over(evaluation: BatchEvaluation, variable: Variable, bound: Bound, span: range) -> tuple[Array, Array]:
    applies = evaluation.span(bound.over) if bound.over else range(1)
    if not applies or not span:
        return np.full((1, 1), -np.inf), np.full((1, 1), np.inf)
    frame = evaluation.at(bound.over.index, span if variable.bounds else applies) if bound.over else evaluation.top
    limit = evaluation.value(bound.limit, frame)
    lo, hi = _limits(bound, evaluation.value(bound.factor, frame), limit)
    if variable.kind is Kind.INT:
        inward = 1e-9 if bound.relation == "<" else -1e-9
        lo, hi = np.ceil(lo + inward), np.floor(hi - inward)
    if not variable.bounds:
        return np.fmax.reduce(lo)[None], np.fmin.reduce(hi)[None]
    if applies.start <= span.start and span.stop <= applies.stop:
        return lo, hi
    positions = np.array(span)[:, None]
    inside = (applies.start <= positions) & (positions < applies.stop)
    return np.where(inside, lo, -np.inf), np.where(inside, hi, np.inf)


def _limits(bound: Bound, factor: Array, limit: Array) -> tuple[Array, Array]:
    if bound.relation == "=":
        return limit, limit
    return np.where(factor < 0, limit, -np.inf), np.where(factor > 0, limit, np.inf)


def _place(genes: Array, lo: Array, hi: Array, strict: list[bool]) -> Array:
    has_lo, has_hi = lo > -np.inf, hi < np.inf
    distance = np.where(genes > 0, genes, np.where(has_lo, strict[0], strict[1]) * _INSIDE) if any(strict) else genes
    if has_lo.all() and not has_hi.any():
        return lo + distance
    position = np.minimum(distance, 1 - _INSIDE * strict[1])
    between = lo + np.maximum((hi - lo) * position, 1e-150 * strict[0])
    np.copyto(between, hi, where=position == 1)
    if has_lo.all() and has_hi.all():
        return between
    return np.where(has_lo, np.where(has_hi, between, lo + distance), np.where(has_hi, hi - distance, genes))
