"""The judge, mpmath and float64 against the plain evaluator. LEMMACHECK_CASES raises the number of statements."""

import os
from collections import Counter
from contextlib import suppress
from fractions import Fraction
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

from ..fuzz import plain
from ..fuzz.arithmetic import Unclear
from ..fuzz.subject import checked
from ..fuzz.terms import Writer

CASES = int(os.environ.get("LEMMACHECK_CASES", "300"))


def cases(rough):
    """Without `rough`, only operations that keep rationals rational."""
    for seed in range(CASES):
        writer = Writer(random := Random(seed), "any" if rough else "rational")
        let, given = list(writer.definitions()), [writer.formula(1) for _ in range(random.choice([0, 0, 0, 1, 2]))]
        written = plain.Written(writer.formula(3), dict(Writer.VARIABLES), given, let)
        n, m = random.choice([0, 1, 2, 3, 4, 4]), random.randint(0, 3)
        yield checked(written)[0].statement, [random_input(random, n, m) for _ in range(3)], written


def random_input(random, n, m):
    def numbers(count):
        return tuple(Fraction(random.randint(-4, 12), 4) for _ in range(count))

    return {"n": n, "m": m, "x": numbers(1)[0], "y": numbers(1)[0], "a": numbers(n), "b": numbers(n + 1)}


def batch_of(inputs):
    values = {name: np.array([i[name] for i in inputs], dtype=float).reshape(len(inputs), -1).T for name in "xyab"}
    return Batch({name: inputs[0][name] for name in "nm"}, values, len(inputs))


def cut(input, n):
    return {**input, "n": n, "a": input["a"][:n], "b": input["b"][: n + 1]}


@pytest.mark.parametrize("rough", [False, True])
def test_the_judge_agrees_with_the_plain_evaluator(rough):
    seen = Counter()
    for statement, inputs, written in cases(rough):
        for input in inputs:
            with suppress(Unclear):
                found = judge(statement, input)[0].finding
                assert [found] == plain.findings(written, input), written
                seen[found] += 1
    assert len(seen) == 4
    assert min(seen.values()) > CASES / 10


def test_values_agree_in_mpmath_and_float64():
    """Rounding may cross a jump or the edge of a domain, so a few disagreements are in order."""
    compared, wrong = 0, []
    for statement, inputs, written in cases(rough=True):
        link = statement.links[0]
        with suppress(Unclear, TooLarge), np.errstate(all="ignore"):
            evaluation = BatchEvaluation(statement, batch_of(inputs), Work())
            floats = () if link.ranges else np.broadcast_to(evaluation.value(link.left, evaluation.top), (1, 3))[0]
            for input, fast in zip(inputs, floats, strict=False):
                true = plain.Run(written, input).attempt(plain.links(written.show)[0][1], {})
                expected = pytest.approx(np.nan if true is None else float(true), rel=1e-7, abs=1e-9, nan_ok=True)
                found = Examination(statement, input, Rounded()).readings()[0].finding
                compared += 1
                wrong += [written] * (fast != expected or [found] != plain.findings(written, input))
    assert compared > CASES
    assert len(wrong) <= compared / 300, wrong


def test_scores_agree_with_the_judge_at_the_prefix_that_they_name():
    compared, wrong = 0, []
    for statement, inputs, written in cases(rough=False):
        if any(link.free == {"m"} for link in statement.hypotheses):
            continue  # `assess` is given only sizes that meet their own hypotheses
        with suppress(TooLarge):
            scores = assess(statement, statement.links, batch_of(inputs), Work())
            for input, score, at in zip(inputs, scores.score[0], scores.score_at[0], strict=True):
                reading = judge(statement, cut(input, int(at)) if statement.horizon == "n" else input)[0]
                if statement.horizon == "n" and "no element" not in reading.cause:
                    compared += 1
                    if score > 1e-9:
                        wrong += [written] * (reading.finding != "violated")
                    elif reading.finding == "violated":
                        wrong += [written] * bool(score <= OUTSIDE or abs(reading.slack) > 1e-9)
    assert compared > CASES
    assert len(wrong) <= compared / 300, wrong


def test_lowering_the_horizon_reads_the_truncated_input():
    """Elements past the prefix stay readable, so this holds only where the truncated input has a value."""
    compared, reals = 0, Exact(192)
    for statement, (input, *_), written in cases(rough=False):
        examination = Examination(statement, input, reals)
        with reals.arithmetic.working():
            usable = statement.horizon == "n" and not examination.evaluation.faults() and examination.readings()
            for n in Random(0).sample(range(input["n"] + 1), input["n"] + 1) if usable else ():
                examination.evaluation.integers["n"] = n
                (lowered,), (truncated,) = examination.readings(), judge(statement, cut(input, n), tries=1)
                if truncated.finding != "undefined":
                    compared += 1
                    assert (lowered.finding, lowered.slack) == (truncated.finding, truncated.slack), written
    assert compared > CASES
