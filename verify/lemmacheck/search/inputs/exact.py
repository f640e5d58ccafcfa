"""From approximate values to an exact input that meets the plan's bounds and the equality constraints."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from math import ceil, floor
from typing import Any

from flint import fmpq

from lemmacheck.evaluate.batch import Batch
from lemmacheck.language.statement import Input, Statement, Value, Variable
from lemmacheck.language.tree import Kind
from lemmacheck.search.inputs.bounds import Bound, Choice, Plan
from lemmacheck.search.inputs.ends import meet_ends
from lemmacheck.search.inputs.equalities import meet_equalities
from lemmacheck.search.inputs.realisation import exact_evaluation
from lemmacheck.search.inputs.simple import height, rounded
from lemmacheck.search.meter import timely
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.judge import FIRST_BITS
from lemmacheck.trusted.judge.reals import NoValue

_REALS = Exact(2 * FIRST_BITS)
_NEAR = Fraction(1, 10**14)  # a float this close to a bound was meant to be on it
_INSIDE = Fraction(1, 10**12)

Limit = tuple[Fraction, bool]  # the value, and whether it is excluded


def exact_input(statement: Statement, batch: Batch, column: int, digits: int = 16) -> Input:
    input: dict[str, Value] = {}
    for variable in statement.variables:
        if variable.name in batch.sizes:
            input[variable.name] = batch.sizes[variable.name]
            continue
        floats = batch.values[variable.name][:, column].tolist()
        exact = {x: rounded(x, digits) for x in timely(set(floats))}
        values = tuple(map(exact.__getitem__, floats))
        input[variable.name] = values if variable.bounds else int(floats[0]) if variable.kind is Kind.INT else values[0]
    return input


def resize(statement: Statement, input: Input, sizes: Mapping[str, int], from_end: bool = False) -> Input:
    """The input with smaller sizes, each sequence cut to its new length."""
    cut = {**input, **sizes}
    with suppress(NoValue):
        for name, length in lengths(statement, cut).items():
            if isinstance(value := input[name], tuple):
                cut[name] = value[max(0, len(value) - length) :] if from_end else value[:length]
    return cut


def lengths(statement: Statement, integers: Input) -> dict[str, int]:
    """Of each sequence among the variables."""
    with _REALS.arithmetic.working():
        evaluation = exact_evaluation(statement, integers, _REALS)
        spans = {v.name: evaluation.span(*v.bounds) for v in statement.variables if v.bounds}
    return {name: max(0, span.stop - span.start) for name, span in spans.items()}


def settle(plan: Plan, input: Input, margin: Fraction | None = None) -> Input:
    """A value beyond a bound moves onto it, or just inside a strict one. With a `margin`, it moves that far inside."""
    settled = dict(input)
    with _REALS.arithmetic.working(), suppress(NoValue):
        evaluation = exact_evaluation(plan.statement, settled, _REALS)
        for variable in plan.order:
            with suppress(NoValue):
                if plan.bounds[variable.name]:
                    settled[variable.name] = _settled(evaluation, variable, plan.bounds[variable.name], margin)
                for choice in plan.choices[variable.name]:
                    settled[variable.name] = _nearest_members(evaluation, variable, choice)
        return meet_ends(plan, meet_equalities(plan, settled, _REALS), _REALS)
    return settled


def _settled(evaluation: Evaluation, variable: Variable, bounds: tuple[Bound, ...], margin: Fraction | None) -> Value:
    given = evaluation.input[variable.name]
    readers = [(bound, _span(evaluation, bound), _reader(evaluation, bound)) for bound in bounds]
    if not isinstance(given, tuple):
        limits = [limit for _, span, read in readers for at in timely(span) for limit in read(at)]
        if isinstance(given, Fraction):
            return _within(given, *_tightest(limits), margin)
        lo, hi = _tightest(limits)
        given = min(given, ceil(hi[0]) - 1 if hi[1] else floor(hi[0])) if hi else given
        evaluation.integers[variable.name] = max(given, floor(lo[0]) + 1 if lo[1] else ceil(lo[0])) if lo else given
        return evaluation.integers[variable.name]
    assert variable.bounds is not None
    first, values = evaluation.integer(variable.bounds[0])(), []
    if all(_is_uniform(bound, span, range(first, first + len(given))) for bound, span, _ in readers):
        lo, hi = _tightest([limit for _, _, read in readers for limit in read(first)])
        placed = {id(x): x for x in given}  # a long sequence often repeats a few numbers
        placed = {key: _within(x, lo, hi, margin) for key, x in timely(placed.items())}
        return tuple(placed[id(x)] for x in given)
    for at, x in timely(enumerate(given, first)):
        limits = [limit for _, span, read in readers if at in span for limit in read(at)]
        values.append(_within(x, *_tightest(limits), margin))
        evaluation.revise(variable.name, at, values[-1])
    return tuple(values)


def _nearest_members(evaluation: Evaluation, variable: Variable, choice: Choice) -> Value:
    given, readers = evaluation.input[variable.name], [_reader(evaluation, member) for member in choice]

    def nearest(at: int, x: Fraction) -> Fraction:
        return min((member for read in readers for _, (member, _) in read(at)), key=lambda y: abs(y - x), default=x)

    if isinstance(given, Fraction):
        return nearest(0, given)
    if isinstance(given, int):
        evaluation.integers[variable.name] = round(nearest(0, Fraction(given)))
        return evaluation.integers[variable.name]
    assert variable.bounds is not None
    applies, values = _span(evaluation, choice[0]), []
    for at, x in timely(enumerate(given, evaluation.integer(variable.bounds[0])())):
        values.append(nearest(at, x) if at in applies else x)
        evaluation.revise(variable.name, at, values[-1])
    return tuple(values)


def _is_uniform(bound: Bound, span: range, elements: range) -> bool:
    covers = span.start <= elements.start and elements.stop <= span.stop
    return covers and bound.over is not None and bound.over.index not in bound.limit.free


def _span(evaluation: Evaluation, bound: Bound) -> range:
    return evaluation.span(bound.over.lo, bound.over.hi) if bound.over else range(1)


def _reader(evaluation: Evaluation, bound: Bound) -> Callable[[int], Iterator[tuple[int, Limit]]]:
    factor, limit = evaluation.value(bound.factor), evaluation.value(bound.limit)

    def read(at: int) -> Iterator[tuple[int, Limit]]:
        if bound.over:
            evaluation.integers[bound.over.index] = at
        with suppress(NoValue):
            value = limit()
            for side in (-1, 1) if bound.relation == "=" else (1 if factor() > 0 else -1,):
                yield side, (_inward(value, side, bound.relation == "="), bound.relation == "<")

    return read


def _inward(limit: Any, side: int, keep: bool) -> Fraction:
    """The limit itself if it is a short rational, and otherwise a decimal on the allowed side of it."""
    if type(limit) is fmpq:
        exact = Fraction(int(limit.p), int(limit.q))
        if keep or height(exact) < 400:
            return exact
    else:
        mantissa, exponent = (limit.lower() if side > 0 else limit.upper()).man_exp()
        if abs(exponent) > 20_000:
            raise NoValue
        exact = int(mantissa) * Fraction(2) ** int(exponent)
    return rounded(exact, 30, -side)


def _tightest(limits: list[tuple[int, Limit]]) -> tuple[Limit | None, Limit | None]:
    lo = max((limit for side, limit in limits if side < 0), default=None)
    return lo, min((limit for side, limit in limits if side > 0), key=lambda hi: (hi[0], not hi[1]), default=None)


def _within(x: Fraction, lo: Limit | None, hi: Limit | None, margin: Fraction | None) -> Fraction:
    for inward, limit in ((1, lo), (-1, hi)):
        if limit is None:
            continue
        at, excluded = limit
        if x <= at if inward > 0 else x >= at:
            room = hi[0] - lo[0] if lo and hi else abs(at) or 1
            x = at + inward * room * (_INSIDE * excluded if margin is None else margin)
        elif margin is None and at and not excluded and abs(x - at) < _NEAR * abs(at):
            x = at
    return x
