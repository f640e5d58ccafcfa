"""Whether an input with objects has the shape that the declarations give it."""

from collections.abc import Sequence
from typing import Any

from lemmacheck.language.objects import FOLLOWS, Ball, FunctionTable, Halfspace, Hull, OperatorTable
from lemmacheck.language.statement import DIM, PROBABILITIES, Variable
from lemmacheck.language.tree import Kind
from lemmacheck.language.values import number_text
from lemmacheck.trusted.judge.chance import MAX_PATHS
from lemmacheck.trusted.judge.families import FamilyEvaluation
from lemmacheck.trusted.judge.reading import Finding, Reading
from lemmacheck.trusted.judge.reals import NoValue, Undefined
from lemmacheck.trusted.judge.shapes import sets, tables

MAX_DIM = 100_000
MAX_MATRIX = 40


def misshapen(evaluation: FamilyEvaluation) -> Reading | None:
    statement, probabilities = evaluation.statement, evaluation.chance.probabilities
    dim = evaluation.integers.get(DIM.name, 1)
    if dim > (most := MAX_MATRIX if statement.has_matrices else MAX_DIM) and statement.has_vectors:
        return Reading(Finding.UNSETTLED, cause=f"a dimension above {most:,}")
    if len(probabilities) > MAX_PATHS:
        return Reading(Finding.UNSETTLED, cause=f"more than {MAX_PATHS:,} paths")
    if dim < 1 and statement.has_vectors:
        return Reading(Finding.OUTSIDE, cause="dim >= 1")
    if sum(probabilities) != 1 or min(probabilities) <= 0:
        return Reading(Finding.OUTSIDE, cause=f"the {PROBABILITIES} are positive and sum to 1")
    for variable in statement.variables:
        try:
            spans = [evaluation.span(*bounds) for bounds in variable.shape]
        except NoValue as fault:
            finding = Finding.OUTSIDE if isinstance(fault, Undefined) else Finding.UNSETTLED
            return Reading(finding, cause=f"the bounds of {variable.name}: {fault}")
        lengths = [len(probabilities)] * variable.is_random + [max(0, span.stop - span.start) for span in spans]
        if not _fits(evaluation.input[variable.name], lengths, variable.kind, dim):
            return Reading(Finding.OUTSIDE, cause=_shape(variable, spans))
    return None


def _fits(value: Any, lengths: Sequence[int], kind: Kind, dim: int) -> bool:
    if lengths:
        is_family = isinstance(value, tuple) and len(value) == lengths[0]
        return is_family and all(_fits(each, lengths[1:], kind, dim) for each in value)
    if isinstance(value, Ball | Hull | Halfspace):
        return not sets.is_empty(value) and all(len(point) == dim for point in sets.points(value))
    if isinstance(value, FunctionTable | OperatorTable):
        return all(len(point) == dim for point in (*value.points, *tables.slopes(value)))
    axes = {Kind.VECTOR: 1, Kind.MATRIX: 2}.get(kind, 0)
    return not axes or value == FOLLOWS or _fits(value, [dim] * axes, Kind.REAL, dim)


def _shape(variable: Variable, spans: Sequence[range]) -> str:
    ranges = ", ".join(f"{number_text(span.start)}..{number_text(span.stop - 1)}" for span in spans)
    needs = ["a value on each path"] * variable.is_random + [f"elements {ranges}"] * bool(spans)
    needs += ["the dimension dim"] * (not variable.kind.is_scalar) + ["a point"] * (variable.kind is Kind.SET)
    return f"{variable.name} has {' and '.join(needs)}"
