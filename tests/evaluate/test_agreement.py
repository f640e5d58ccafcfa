"""The judge, mpmath and float64 against a naive evaluator. LEMMACHECK_CASES raises the number of statements."""

import os
from collections import Counter
from contextlib import suppress
from random import Random

import numpy as np
import pytest

from lemmacheck.evaluate.batch import Batch, BatchEvaluation, TooLarge
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.rounded import Rounded
from lemmacheck.evaluate.scores import OUTSIDE, assess
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.typeset.text import link_text

CASES = int(os.environ.get("LEMMACHECK_CASES", "300"))


def cases(draw, rough):
    for seed in range(CASES):
        random = Random(seed)
        statement, n, m = draw.statement(random, rough), random.choice([0, 1, 2, 3, 4, 4]), random.randint(0, 3)
        yield statement, [draw.input(random, n, m) for _ in range(3)], f"seed {seed}: {link_text(statement.links[0])}"


def batch_of(inputs):
    values = {name: np.array([i[name] for i in inputs], dtype=float).reshape(len(inputs), -1).T for name in "xyab"}
    return Batch({name: inputs[0][name] for name in "nm"}, values, len(inputs))


def cut(input, n):
    return {**input, "n": n, "a": input["a"][:n], "b": input["b"][: n + 1]}


@pytest.mark.parametrize("rough", [False, True])
def test_the_judge_agrees_with_the_naive_evaluator(draw, naive, rough):
    seen = Counter()
    for statement, inputs, label in cases(draw, rough):
        for input in inputs:
            with suppress(naive.Unclear):
                found = judge(statement, input)[0].finding
                assert [found] == naive.findings(statement, input), label
                seen[found] += 1
    assert len(seen) == 4
    assert min(seen.values()) > CASES / 10


def test_values_agree_in_mpmath_and_float64(draw, naive):
    """Rounding may cross a jump or the edge of a domain, so a few disagreements are in order."""
    compared, wrong = 0, []
    for statement, inputs, label in cases(draw, rough=True):
        link = statement.links[0]
        with suppress(naive.Unclear, TooLarge), np.errstate(all="ignore"):
            evaluation = BatchEvaluation(statement, batch_of(inputs), Work())
            floats = () if link.ranges else np.broadcast_to(evaluation.value(link.left, evaluation.top), (1, 3))[0]
            for input, fast in zip(inputs, floats, strict=False):
                true = naive.attempt(link.left, naive.environment(statement, input))
                expected = pytest.approx(np.nan if true is None else float(true), rel=1e-7, abs=1e-9, nan_ok=True)
                found = Examination(statement, input, Rounded()).readings()[0].finding
                compared += 1
                wrong += [label] * (fast != expected or [found] != naive.findings(statement, input))
    assert compared > CASES
    assert len(wrong) <= compared / 300, wrong


def test_scores_agree_with_the_judge_at_the_prefix_that_they_name(draw):
    compared, wrong = 0, []
    for statement, inputs, label in cases(draw, rough=False):
        with suppress(TooLarge):
            scores = assess(statement, statement.links, batch_of(inputs), Work())
            for input, score, at in zip(inputs, scores.score[0], scores.score_at[0], strict=True):
                reading = judge(statement, cut(input, int(at)) if statement.horizon == "n" else input)[0]
                if statement.horizon == "n" and "no element" not in reading.cause:
                    compared += 1
                    if score > 1e-9:
                        wrong += [label] * (reading.finding != "violated")
                    elif reading.finding == "violated":
                        wrong += [label] * bool(score <= OUTSIDE or abs(reading.slack) > 1e-9)
    assert compared > CASES
    assert len(wrong) <= compared / 300, wrong


def test_lowering_the_horizon_reads_the_truncated_input(draw):
    """Elements past the prefix stay readable, so this holds only where the truncated input has a value."""
    compared, reals = 0, Exact(192)
    for statement, (input, *_), label in cases(draw, rough=False):
        examination = Examination(statement, input, reals)
        with reals.arithmetic.working():
            usable = statement.horizon == "n" and not examination.evaluation.faults() and examination.readings()
            for n in Random(0).sample(range(input["n"] + 1), input["n"] + 1) if usable else ():
                examination.evaluation.integers["n"] = n
                (lowered,), (truncated,) = examination.readings(), judge(statement, cut(input, n), tries=1)
                if truncated.finding != "undefined":
                    compared += 1
                    assert (lowered.finding, lowered.slack) == (truncated.finding, truncated.slack), label
    assert compared > CASES
