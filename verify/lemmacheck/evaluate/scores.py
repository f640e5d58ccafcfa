"""How near each input of a batch comes to violating each link. The search climbs these numbers.

A score is positive where a link seems violated. Down to -1 it is (smaller - larger)/(|smaller| + |larger|). That is
flat where the sides differ in sign, so below -1 it goes on with the difference relative to the size of the terms.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import Batch, BatchEvaluation
from lemmacheck.evaluate.comparison import compared, extent
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import Array, Frame, Mask
from lemmacheck.evaluate.limits import is_limit
from lemmacheck.evaluate.objects.batch import ObjectBatch, batch_evaluation
from lemmacheck.evaluate.objects.recipe import Recipe
from lemmacheck.language.algebra import ZERO
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Kind, Name, Reduce, element, walk

TIE = -2.5  # A tie ranks low. Many are trivial, such as 0 <= 0, and would hide every slope that leads elsewhere.
OUTSIDE = -3.0  # Below this, by how far the hypotheses are from holding.
ANYTHING = Link((), ZERO, "<=", ZERO)  # the target when only the hypotheses matter

_SHAPES = (Kind.FUNCTION, Kind.OPERATOR, Kind.SET)
_ROUNDING = 1e-13
_CLEAR = 1e-9
_LENIENCY = 1e-11  # for hypotheses, which the judge sees only after they have been met exactly


@dataclass(frozen=True)
class Scores:
    """A row for each link and a column for each input, at the prefix that is worst for it."""

    score: Array
    score_at: Array  # the value of the horizon there; for a violation, at the first prefix that clearly shows it
    ratio: Array  # -inf where there is none
    ratio_at: Array
    last_score: Array  # of the whole input
    last_ratio: Array
    tie_at: Array  # a prefix at which the sides seem equal, or NaN
    undefined_at: Array
    allowed: np.ndarray  # a row for each prefix instead: the hypotheses seem to hold

    @property
    def valid(self) -> np.ndarray:
        return np.asarray(self.allowed.any(axis=0))

    def columns(self, chosen: np.ndarray) -> "Scores":
        return Scores(*(part[..., chosen] for part in vars(self).values()))


def assess(
    statement: Statement,
    links: Sequence[Link],
    batch: Batch,
    work: Work,
    given: Sequence[Link] | None = None,
    prefixes_too: bool | None = None,
) -> Scores:
    """By default under all the statement's hypotheses, and at every prefix if that is cheap."""
    evaluation = batch_evaluation(statement, batch, work)
    frame, prefixes = _prefixes(evaluation, reads_prefixes(statement) if prefixes_too is None else prefixes_too)
    with np.errstate(all="ignore"):
        shape = (len(prefixes), batch.width)
        outside, doubtful = _hypotheses(evaluation, statement.hypotheses if given is None else given, frame, shape)
        return _scores(evaluation, links, frame, prefixes, outside, doubtful)


def reassess(statement: Statement, links: Sequence[Link], batch: Batch, work: Work, before: Scores) -> Scores:
    """The same inputs with other rounding errors. Whatever changes is noise."""
    evaluation = batch_evaluation(statement, batch, work, shaken=True)
    frame, prefixes = _prefixes(evaluation, len(before.allowed) > 1)
    with np.errstate(all="ignore"):
        outside = np.where(before.allowed, 0, 1e-300)
        return _scores(evaluation, links, frame, prefixes, outside, np.zeros_like(before.allowed))


def _scores(
    evaluation: BatchEvaluation, links: Sequence[Link], frame: Frame, prefixes: Array, outside: Array, doubtful: Mask
) -> Scores:
    allowed, rows = (outside == 0) & ~doubtful, []
    doubtful = doubtful | _undefined_definitions(evaluation, frame)
    for link in links:
        score, ratio, tie = evaluation.worst(link.free, partial(_measured, link), frame)
        undefined = (doubtful | np.isnan(score)) & (outside == 0)
        usable = allowed & ~undefined
        ranked = np.where(usable, np.maximum(score, TIE), np.where(undefined, -np.inf, OUTSIDE - outside))
        ratio = np.where(usable, ratio, -np.inf)
        worst, at = _best(ranked, prefixes)
        if len(prefixes) > 1 and worst.max() > 0:
            at = np.where(worst > 0, _first(ranked >= np.minimum(worst / 2, _CLEAR), prefixes), at)
        best = (worst, at, *_best(ratio, prefixes), ranked[-1], ratio[-1])
        rows.append((*best, _first(usable & (tie > 0), prefixes), _first(undefined, prefixes)))
        evaluation.work.add(cost.RANKING, allowed.size)
    return Scores(*map(np.array, zip(*rows, strict=True)), allowed)  # type: ignore[call-arg]


def measure(evaluation: BatchEvaluation, link: Link, frame: Frame) -> Array:
    """The score, the ratio, and whether there is a tie: the largest of each over the link's instances."""
    if link.ranges:
        inner = replace(link, ranges=link.ranges[1:])
        return evaluation.fold("max", link.ranges[0], inner.free, lambda at: measure(evaluation, inner, at), frame)
    if link.left.kind is Kind.TRUTH:
        return np.array([1e-3, -np.inf, 0])[:, None, None]  # only the judge can tell, so every input is worth its time
    smaller, larger = compared(evaluation, link, frame)
    excess = smaller - larger
    score = excess / (np.abs(smaller) + np.abs(larger) + 1e-300)
    tie = np.abs(score) < _ROUNDING
    if not link.is_inequality or (np.abs(score) == 1).any():
        relative = excess / extent(evaluation, link, frame)
        tie = tie | (np.abs(relative) < _ROUNDING)
        if not link.is_inequality:
            score = np.abs(relative)
        elif (opposed := score == -1).any():  # a sum of squares has a slope only against the size of what is squared
            score = np.where(opposed, np.fmax(excess / extent(evaluation, link, frame, powers=True), -1) - 1, score)
    ratio = np.where(larger > 0, smaller / larger, -np.inf) if link.is_inequality else -np.inf
    evaluation.work.add(cost.MEASURING, score.size)
    measures = np.empty((3, *score.shape))
    measures[0], measures[1], measures[2] = np.where(tie, TIE, -score if link.relation == "!=" else score), ratio, tie
    return measures


def _measured(link: Link, evaluation: BatchEvaluation, frame: Frame) -> Array:
    return measure(evaluation, link, frame)


def is_strict(link: Link) -> bool:
    """A tie violates it."""
    return link.relation in ("<", ">", "!=")


def remoteness(score: Array | float) -> Array:
    """How far a score is from a change of sign. Where one side is zero, that change comes at -1."""
    return np.asarray(np.abs(np.where(score <= -1, score + 1, score)).clip(max=1))


def reads_prefixes(statement: Statement) -> bool:
    """Whether every prefix can be scored for about the cost of the whole, and is likely to be an allowed input."""
    n, links, given = statement.horizon, statement.links, statement.hypotheses
    reductions = [node for node in walk(*statement.expressions) if isinstance(node, Reduce)]
    inside = [node.body.free | node.over.lo.free for node in reductions]
    inside += [node.free for node in walk(*statement.expressions) if is_limit(node)]
    inside += [link.left.free | link.right.free for link in (*links, *given) if link.ranges]
    inside += [link.left.free | link.right.free for link in given if link.relation == "="]
    variables = {variable.name for variable in statement.variables}
    suffixes = any(node.over.lo.free - variables and n in node.over.hi.free for node in reductions)
    return n is not None and not suffixes and not any(n in free for free in inside)


def _prefixes(evaluation: BatchEvaluation, wanted: bool) -> tuple[Frame, Array]:
    name = evaluation.statement.horizon
    last = evaluation.batch.sizes.get(name or "", 0)
    if name is None or last < 2 or not wanted:
        return evaluation.top, np.array([float(last)])
    evaluation.reserve(last)
    prefixes = np.arange(1.0, last + 1)
    return evaluation.at(name, prefixes), prefixes


def _hypotheses(
    evaluation: BatchEvaluation, given: Sequence[Link], frame: Frame, shape: tuple[int, int]
) -> tuple[Array, np.ndarray]:
    """How far the hypotheses are from holding, and whether one of them has no value."""
    total, doubtful = np.zeros(shape), np.zeros(shape, dtype=bool)
    settled = evaluation.batch.sizes.keys() - {evaluation.statement.horizon}
    for link in given:
        if not (link.free and link.free <= settled):
            shortfall = evaluation.worst(link.free, partial(_shortfall, link), frame)
            total += np.fmax(shortfall, 0)
            doubtful |= np.isnan(shortfall)
    return total, doubtful


def _shortfall(link: Link, evaluation: BatchEvaluation, frame: Frame) -> Array:
    if link.ranges:
        inner = replace(link, ranges=link.ranges[1:])
        return evaluation.fold("max", link.ranges[0], inner.free, lambda at: _shortfall(inner, evaluation, at), frame)
    if isinstance(evaluation, ObjectBatch) and link.left.kind is Kind.TRUTH:
        return evaluation.excess(link.left, frame) - _LENIENCY
    excess = np.subtract(*compared(evaluation, link, frame))
    evaluation.work.add(cost.HYPOTHESIS, excess.size)
    if link.relation == "!=":
        return np.where(excess == 0, _LENIENCY, 0 * excess)
    if link.is_inequality and (excess < 0 if link.relation in ("<", ">") else excess <= 0).all():
        return np.zeros((1, 1))
    relative = excess / extent(evaluation, link, frame)
    if link.relation in ("<", ">"):
        return np.where(relative < 0, 0, relative + _LENIENCY)
    return (relative if link.is_inequality else np.abs(relative)) - _LENIENCY


def _undefined_definitions(evaluation: BatchEvaluation, frame: Frame) -> np.ndarray:
    statement, undefined = evaluation.statement, np.zeros((1, 1), dtype=bool)
    defined = [Link((), value, "=", value) for value in statement.constants if value.kind not in _SHAPES]
    for piece in (statement.claim if isinstance(statement, Recipe) else statement).pieces:
        own = element(piece.sequence, *(Name(over.index, kind=Kind.INT) for over in piece.ranges), kind=piece.body.kind)
        defined.append(Link(piece.ranges, own, "=", own))
    for link in defined:
        undefined = undefined | (evaluation.worst(link.free, partial(_lacks_value, link), frame) > 0)
    return undefined


def _lacks_value(link: Link, evaluation: BatchEvaluation, frame: Frame) -> Array:
    if link.ranges:
        inner = replace(link, ranges=link.ranges[1:])
        return evaluation.fold("max", link.ranges[0], inner.free, partial(_lacks_value, inner, evaluation), frame)
    lacking = np.isnan(evaluation.value(link.left, frame))
    return np.asarray(lacking.any(axis=tuple(range(lacking.ndim - 2))), dtype=float)


def _best(values: Array, prefixes: Array) -> tuple[Array, Array]:
    values = np.fmax(values, -np.inf)
    if len(values) == 1:
        return values[0], prefixes.repeat(values.shape[1])
    best = values.argmax(axis=0)
    return values[best, np.arange(len(best))], prefixes[best]


def _first(flags: np.ndarray, prefixes: Array) -> Array:
    if not np.count_nonzero(flags):
        return np.full(flags.shape[1], np.nan)
    return np.where(flags.any(axis=0), prefixes[flags.argmax(axis=0)], np.nan)
