"""The two sides of a relation as numbers, whatever their kind; and the size against which a gap is rounding."""

import numpy as np

from lemmacheck.evaluate.batch import BatchEvaluation
from lemmacheck.evaluate.floats import Array, Frame
from lemmacheck.evaluate.linear import asymmetry, eigenvalues, magnitude, norm
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Number, Reduce


def compared(evaluation: BatchEvaluation, link: Link, frame: Frame) -> tuple[Array, Array]:
    """The side claimed smaller, and the larger. For vectors and matrices, two numbers that are as far apart."""
    smaller, larger = evaluation.value(link.smaller, frame), evaluation.value(link.larger, frame)
    if link.left.kind.is_scalar:
        return smaller, larger
    if not link.is_inequality:
        return magnitude(smaller - larger), np.zeros((1, 1))
    scale, skew = np.maximum(magnitude(smaller), magnitude(larger)), asymmetry(smaller) + asymmetry(larger)
    return scale + np.where(skew > 0, skew, -eigenvalues(larger - smaller)[0]), scale


def extent(evaluation: BatchEvaluation, link: Link, frame: Frame, powers: bool = False) -> Array:
    """Of both sides together. It is never 0."""
    sizes = _size(evaluation, link.left, frame, powers) + _size(evaluation, link.right, frame, powers)
    return (sizes if link.left.kind.is_scalar else magnitude(sizes)) + 1e-300


def _size(evaluation: BatchEvaluation, node: Expr, frame: Frame, powers: bool) -> Array:
    """The magnitude that `node` would have if nothing in it cancelled; with `powers`, not even inside a power."""

    def size(part: Expr, at: Frame = frame) -> Array:
        return _size(evaluation, part, at, powers)

    match node:
        case Call("+" | "-" | "neg" | "abs", args):
            return sum(map(size, args), np.zeros((1, 1)))
        case Call("*", (left, right)) if left.kind is not Kind.MATRIX:
            return size(left) * size(right)
        case Call("/", (left, right)):
            return size(left) / np.abs(evaluation.value(right, frame))
        case Call("^", (base, Number(exponent))) if powers and 0 < exponent < 100 and base.kind.is_scalar:
            return np.asarray(size(base) ** float(exponent))
        case Reduce("sum", over, body):
            return evaluation.fold("sum", over, body.free, lambda at: size(body, at), frame)
        case Call("integral" | "series" as form, (*ends, Lambda(variable, body))):
            return np.abs(evaluation.value(Call(form, (*ends, Lambda(variable, Call("abs", (body,))))), frame))
        case Call("dot", (left, right)) if not evaluation.statement.setting:
            return norm(np.abs(evaluation.value(left, frame))) * norm(np.abs(evaluation.value(right, frame)))
    return np.abs(evaluation.value(node, frame))
