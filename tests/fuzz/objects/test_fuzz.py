"""The quick run on claims about objects, and checks that it can fail."""

import re
from collections import Counter
from fractions import Fraction

import pytest

from lemmacheck.language.kinds import FORMS
from lemmacheck.trusted.judge.chance import Chance
from lemmacheck.trusted.judge.linear import Linear
from lemmacheck.trusted.judge.shapes import pieces, sets, tables

from .. import subject, trial
from ..plain import Written
from . import claims
from .truth import possible


def test_no_verdict_is_contradicted():
    trials = [trial.run(seed, "objects") for seed in range(1, 40)]
    assert [each.claim_file() for each in trials if each.failures] == []
    tally = Counter(word for each in trials for word in each.tally)
    assert min(tally["held"], tally["refuted"]) >= 8, tally
    assert tally["(findings checked by the plain evaluator)"] >= 100, tally


def test_every_form_is_drawn():
    drawn = (claims.draw(seed) for seed in range(1_500))
    words = {word for each in drawn for word in re.findall(r"\w+", " ".join([each.show, *each.given]))}
    assert {*FORMS, "identity", "if", "integral", "inf"} - words == set()


COINS = {"T": 2, "Z": [[1, 1], [-1, -1]], "path probabilities": ["1/2", "1/2"]}
ROWS = {"points": [[0], [1]], "values": [0, 2], "gradients": [[0], [1]], "L": 1}
CENTRE = {"dim": 1, "x": [0]}

# Each witness is outside, but for the fault.
PLANTED = {
    "kink": ((pieces.Field, "jumps_upwards", True), "convex(f)", {"dim": 1, "f": "u[1]^2 - abs(u[1] - 1)"}),
    "jump": ((pieces.Field, "is_continuous", True), "lipschitz(F, 99)", {"dim": 1, "F": "vector(j, sign(u[1]))"}),
    "table": ((tables, "objection", lambda table: ""), "convex(f)", {"dim": 1, "f": ROWS}),
    "set": ((sets, "contains", lambda *_: True), "x in K", {**CENTRE, "K": {"hull": [[1], [2]]}}),
    "order": ((Linear, "precedes", lambda *_, **__: True), "A >= 0", {"dim": 2, "A": [[1, 2], [2, 1]]}),
    "independence": ((Chance, "are_independent", lambda *_: True), "independent(Z)", COINS),
    "conditioning": ((Chance, "mean", lambda self, *_: self.linear.of(Fraction(0))), "E(Z[2] | 1) = 0", COINS),
}


@pytest.mark.parametrize("name", PLANTED)
def test_a_witness_that_a_faulty_judge_admits_is_seen_through(monkeypatch, name):
    fault, hypothesis, witness = PLANTED[name]
    written = claims.declared(Written("1 < 0", given=[hypothesis]))
    claim = subject.checked(written)[0]
    assert possible(written, witness) == {"outside"}
    assert subject.judged(claim, witness) <= {"outside", "unsettled"}
    monkeypatch.setattr(fault[0], fault[1], property(lambda _: True) if fault[2] is True else fault[2])
    assert subject.judged(claim, witness) == {"violated"}


def test_a_theorem_that_is_refuted_is_reported_as_a_claim_file(monkeypatch):
    written = claims.declared(Written("norm(x) > 0", is_theorem=True))
    monkeypatch.setattr(claims, "draw", lambda seed: written)
    printed = trial.run(1, "objects").claim_file()
    assert "finds it violated, but it is a theorem" in printed
    assert printed.endswith(written.toml())
