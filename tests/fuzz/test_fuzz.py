"""The quick run of the fuzzer, and checks that it can fail. `make fuzz` runs it long."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.prove import evidence, products
from lemmacheck.prove.prover import prove
from lemmacheck.prove.samples import Samples
from lemmacheck.prove.terms import relate
from lemmacheck.trusted.judge import evaluation
from lemmacheck.trusted.replay import context, values
from lemmacheck.typeset.text import link_text

from . import arithmetic, claims, subject, trial
from .__main__ import work
from .plain import Written, findings


def readings(written, inputs):
    for input in inputs:
        with suppress(arithmetic.Unclear):
            yield input, set(findings(written, input))


def test_no_verdict_is_contradicted(checkout, monkeypatch):
    monkeypatch.syspath_prepend(checkout)
    trials = work(range(100), ["numbers"])
    assert [each.claim_file() for each in trials if each.failures] == []
    tally = Counter(word for each in trials for word in each.tally)
    assert min(tally["proved"], tally["refuted"], tally["undefined"]) >= 8 > tally["refused"], tally


def test_every_built_in_function_is_drawn_and_has_a_plain_value():
    assert arithmetic.FUNCTIONS.keys() == FUNCTIONS.keys()
    text = " ".join(claims.draw(seed)[0].show for seed in range(1_000))
    assert [name for name, function in FUNCTIONS.items() if name + "(" * bool(function.parameters) not in text] == []


def test_many_claims_are_false_only_at_the_key():
    hidden = 0
    for seed in range(200):
        if "key" in (written := claims.draw(seed)[0]).vars:
            inputs = list(claims.points(written, seed, 8))
            at_key, beside = (readings(written, [i | {"key": claims.KEY + k} for i in inputs]) for k in (0, 1))
            hidden += any("violated" in found for _, found in at_key) > any("violated" in found for _, found in beside)
    assert hidden >= 10


X = {"x": "real"}
AT_KEY = {"vars": {"key": "int"}, "let": [claims.NEEDLE]}
PLANTED = {
    "proved, but it is undefined": (
        (values, "own_conditions", lambda *_: iter(())),
        Written("0/(1 - needle) = 0", **AT_KEY),
    ),
    "the prover alone proves it": (
        (values, "own_conditions", lambda *_: iter(())),
        Written("log(-x^2) = log(-x^2)", X),
    ),
    "its witness is satisfied": ((evaluation, "TRUE_ORDERS", {"<": (1,)}), Written("sin(x) + sin(3*x) < 2", X)),
    "ZeroDivisionError": ((context, "_hypothesis", lambda *_: 1 / Fraction(0)), Written("x >= 0", X, ["x > 0"])),
}


@pytest.mark.parametrize("failure", PLANTED)
def test_a_planted_fault_is_reported_as_a_claim_file(monkeypatch, failure):
    fault, written = PLANTED[failure]
    monkeypatch.setattr(claims, "draw", lambda seed: (written, False))
    assert trial.run(1).failures == []
    monkeypatch.setattr(*fault)
    printed = trial.run(1).claim_file()
    assert failure in printed
    assert printed.endswith(written.toml())


def test_every_fact_on_the_way_is_true_and_equals_its_normal_form(monkeypatch):
    """A wrong rule seldom shows in a verdict, so each fact is tried as it is gathered, whether it is used or not."""
    gathered, tried, original = [], 0, evidence.Evidence._run
    monkeypatch.setattr(evidence.Evidence, "_run", lambda self: (original(self), gathered.append(self)))
    for seed in range(1_000, 1_040):
        written = claims.draw(seed)[0]
        statement = subject.checked(written)[0].statement
        allowed = readings(written, [] if written.about else claims.points(written, seed, 20))
        inputs = [input for input, found in allowed if found <= {"satisfied", "violated"}][:4]
        samples = Samples(statement, inputs)
        gathered.clear()
        with subject.small_budget(thorough=False):
            prove(statement, statement.links if inputs else [])
        # While a recurrence is admitted, the scope holds signs that are only on trial.
        settled = [found for found in gathered if found.goal.scope.elements == found.attempt.base.elements]
        for found in settled[-3:] if inputs else ():
            for fact in (*found.facts, *next(products.products(found, found.facts, found.goal.link))):
                scope, side = found.goal.scope.assume("", *fact.when), fact.link.left
                for link in (fact.link, relate(side, "=", found.algebra.normal(side))):
                    assert not samples.contradict(link, scope), (written, fact.step.reason, link_text(link))
                tried += 1
    assert tried > 100
