"""Ranges such as 1..1/h, which have a value only where a function of the reals is an integer. Inputs are put there."""

from contextlib import suppress
from fractions import Fraction

import numpy as np
from flint import fmpq

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import Batch, BatchEvaluation
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import Array
from lemmacheck.language.statement import Input, Statement
from lemmacheck.language.tree import Expr
from lemmacheck.search.inputs.bounds import Plan
from lemmacheck.search.inputs.realisation import exact_evaluation
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.reals import NoValue

_SECANT_STEPS = 10


def aimed(plan: Plan, batch: Batch, work: Work) -> Batch:
    """With each such end at the nearest integer other than 0, which a quotient never reaches."""
    for end, name in plan.real_ends:
        evaluation = BatchEvaluation(plan.statement, batch, work)
        value = evaluation.value(end, evaluation.top)
        batch = solved(plan.statement, batch, end, name, work, np.where(abs(value) < 1, np.sign(value), value.round()))
    return batch


def solved(statement: Statement, batch: Batch, node: Expr, name: str, work: Work, goal: Array | float = 0) -> Batch:
    """With one variable moved until `node` reaches the goal, by the secant method. Where that fails, it stays."""

    def residual(x: Array) -> Array:
        evaluation = BatchEvaluation(statement, batch.replacing(name, x), work)
        work.add(cost.SECANT_STEP, x.size)
        return evaluation.value(node, evaluation.top) - goal

    x = batch.values[name]
    before = residual(earlier := x * 1.001 + 1e-3 * (np.isscalar(goal) | (x == 0)))
    for _ in range(_SECANT_STEPS):
        step = (now := residual(x)) * (x - earlier) / (now - before)
        x, earlier, before = np.where(np.isfinite(step), x - step, x), x, now
        if not (np.abs(x - earlier) > 1e-14 * np.abs(x)).any():
            break
    return batch.replacing(name, x)


def meet_ends(plan: Plan, input: Input, reals: Exact) -> Input:
    """An end that is nearly an integer becomes one, if it is a quotient of affine functions of its variable."""
    for end, name in plan.real_ends:
        with suppress(NoValue, ZeroDivisionError):
            input = _met(plan.statement, input, end, name, reals)
    return input


def _met(statement: Statement, input: Input, end: Expr, name: str, reals: Exact) -> Input:
    def at(x: Fraction) -> Fraction:
        value = exact_evaluation(statement, {**input, name: x}, reals).value(end)()
        if type(value) is not fmpq:
            raise NoValue
        return Fraction(int(value.p), int(value.q))

    x = input[name]
    assert isinstance(x, Fraction)
    goal = round(here := at(x))
    if not 0 < abs(here - goal) < abs(goal) * Fraction(1, 200):  # as it is after rounding to three digits
        return input
    # Such a function keeps cross-ratios, so three of its values determine its inverse.
    p, q, r = here - goal, at(2 * x) - goal, at(3 * x) - goal
    ratio = q * (p - r) / (r * (p - q)) / 2
    root = x * (2 - 3 * ratio) / (1 - ratio)
    return {**input, name: root} if at(root) == goal else input
