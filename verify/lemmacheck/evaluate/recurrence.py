"""Sequences defined by `let`, in float64 batches. Only a non-linear recurrence needs a loop over its index."""

import operator
from collections.abc import Callable
from heapq import merge
from itertools import groupby
from typing import Any, Protocol

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import OPERATIONS, REDUCTIONS, Array, Frame
from lemmacheck.language.algebra import affine, offset
from lemmacheck.language.statement import Piece, Stage
from lemmacheck.language.tree import Call, Element, Expr, Number, Range, Reduce, walk
from lemmacheck.trusted.judge.deadline import check_time

Step = Callable[[int], Any]  # a row; or for a batch of one input a scalar, which NumPy handles far faster

_MISSING = np.float64("nan")


class Evaluating(Protocol):
    """What a recurrence needs from the evaluation of a batch."""

    width: int
    work: Work
    tables: dict[str, tuple[int, Array]]
    unfinished: set[str]

    def value(self, node: Expr, frame: Frame) -> Array: ...
    def span(self, over: Range) -> range: ...
    def reserve(self, rows: float) -> None: ...
    def at(self, index: str, values: Array | range) -> Frame: ...


def define(evaluation: Evaluating, stage: Stage) -> None:
    """Add the elements of one stage to the evaluation's tables."""
    for piece in stage:
        evaluation.tables.setdefault(piece.sequence, (0, np.empty((0, evaluation.width))))
    pieces = [(piece, span) for piece in stage if (span := evaluation.span(piece.over))]
    for piece, span in pieces:
        _widen(evaluation, piece.sequence, span)
    evaluation.unfinished |= (names := {piece.sequence for piece in stage})
    if len(pieces) != 1 or not _at_once(evaluation, *pieces[0]):
        _in_order(evaluation, pieces)
    evaluation.unfinished -= names


def _widen(evaluation: Evaluating, name: str, span: range) -> None:
    first, old = evaluation.tables[name]
    first = first if len(old) else span.start
    start, stop = min(first, span.start), max(first + len(old), span.stop)
    evaluation.reserve(stop - start)
    table = np.full((stop - start, evaluation.width), np.nan)
    table[first - start : first - start + len(old)] = old
    evaluation.tables[name] = start, table


def _at_once(evaluation: Evaluating, piece: Piece, span: range) -> bool:
    """Fill in a piece that is explicit, or affine in the element before."""
    first, table = evaluation.tables[piece.sequence]
    frame, rows = evaluation.at(piece.over.index, span), slice(span.start - first, span.stop - first)
    if piece.sequence not in piece.body.free:
        table[rows] = evaluation.value(piece.body, frame)
        return True
    if not (parts := first_order(piece.body, piece.sequence, piece.over.index)):
        return False
    factor, table[rows] = (evaluation.value(part, frame) for part in parts)
    table[rows.start] += factor[0] * (table[rows.start - 1] if rows.start else np.nan)
    scan(np.broadcast_to(factor, (len(span), factor.shape[1])).copy(), table[rows])
    evaluation.work.add(cost.SCAN, table.size)
    return True


def first_order(node: Expr, sequence: str, index: str) -> tuple[Expr, Expr] | None:
    """(a, b), if `node` is a*sequence[index - 1] + b and reads the sequence nowhere else."""
    own = [found for found in walk(node) if isinstance(found, Element) and found.sequence == sequence]
    return affine(node, own[0]) if len(own) == 1 and offset(own[0].index, index) == -1 else None


def scan(factors: Array, terms: Array) -> None:
    """Turn `terms` into s[k] = factors[k] s[k-1] + terms[k], in place, by doubling the reach of each row."""
    if (factors == 1).all():
        np.cumsum(terms, axis=0, out=terms)
        return
    reach = 1
    while reach < len(terms):
        terms[reach:] += factors[reach:] * terms[:-reach]
        factors[reach:] *= factors[:-reach]
        reach *= 2


def _in_order(evaluation: Evaluating, pieces: list[tuple[Piece, range]]) -> None:
    steps = [
        (span, *evaluation.tables[p.sequence], stepper(evaluation, p.body, p.over.index, span)) for p, span in pieces
    ]
    for at, _ in groupby(merge(*(span for _, span in pieces))):
        check_time()
        for span, first, table, step in steps:
            if at in span:
                table[at - first] = step(at - span.start)
    evaluation.work.add(cost.LOOP, parts=sum(len(span) for _, span in pieces))


def stepper(evaluation: Evaluating, node: Expr, index: str, span: range) -> Step:
    """The value of `node` at the k-th index of a span, while some sequences are unfinished.

    Whatever does not depend on them is computed beforehand, for all indices at once.
    """
    frame, width = evaluation.at(index, span), evaluation.width

    def build(node: Expr) -> Step:
        if evaluation.unfinished.isdisjoint(node.free):
            known = evaluation.value(node, frame)
            rows = known[:, 0] if known.shape[1] == 1 else known
            only = rows[0]
            return (lambda _: only) if len(rows) == 1 else rows.__getitem__
        evaluation.work.add(cost.LOOP_SCALAR if width == 1 else cost.LOOP_NODE, len(span) * width, len(span))
        evaluation.work.judging += cost.JUDGE_RECURRENCE_STEP * len(span)
        if isinstance(node, Call) and node.function in OPERATIONS:
            return _applied(_operation(node), [build(arg) for arg in node.args])
        if isinstance(node, Element) and (shift := offset(node.index, index)) is not None:
            first, table = evaluation.tables[node.sequence]
            start, elements = span.start + shift - first, table[:, 0] if width == 1 else table
            return lambda k: elements[start + k] if 0 <= start + k < len(elements) else _MISSING
        if isinstance(node, Reduce) and (running := _running(evaluation, node, index, span)):
            return running
        evaluation.work.add(cost.LOOP_AFRESH, parts=len(span))
        return lambda k: evaluation.value(node, evaluation.at(index, span[k : k + 1]))[0]

    return build(node)


def _running(evaluation: Evaluating, node: Reduce, index: str, span: range) -> Step | None:
    """A reduction whose range gains one term at each step needs only that term."""
    over, shift = node.over, offset(node.over.hi, index)
    if shift is None or not isinstance(over.lo, Number) or over.lo.value % 1 or index in node.body.free:
        return None
    terms = range(int(over.lo.value), span.stop + shift)
    if not (terms and node.kind.is_scalar):
        return None
    term, (combine, identity) = stepper(evaluation, node.body, over.index, terms), REDUCTIONS[node.function]
    total, done = np.float64(identity), 0

    def step(k: int) -> Any:
        nonlocal total, done
        while done <= span[k] + shift - terms.start:
            total, done = combine(total, term(done)), done + 1
        return total if done or np.isfinite(identity) else _MISSING

    return step


def _operation(node: Call) -> Callable[..., Any]:
    """Without the check of its domain, where none is needed."""
    match node:
        case Call("/" | "^" as sign, (_, Number(constant))) if constant > 0:
            return operator.truediv if sign == "/" else operator.pow
    return OPERATIONS[node.function]


def _applied(operation: Callable[..., Any], args: list[Step]) -> Step:
    match args:
        case [only]:
            return lambda k: operation(only(k))
        case [left, right]:
            return lambda k: operation(left(k), right(k))
    return lambda k: operation(*[arg(k) for arg in args])
