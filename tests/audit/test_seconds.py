"""The clock is replaced by a count of the looks at it, so that nothing here depends on the machine's speed."""

from dataclasses import replace
from fractions import Fraction
from itertools import count

import pytest

from lemmacheck.audit import proving, verdict
from lemmacheck.audit.growth import follow
from lemmacheck.audit.sharpest import sharpest
from lemmacheck.files.inline.draft import inline_draft
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.results import Budget
from lemmacheck.search import meter
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.settings.examples import examples
from lemmacheck.trusted.judge.deadline import deadline
from lemmacheck.trusted.judge.judge import judge

LOOKS = 20_000  # to the second
LONG = "sum(k=1..2000000, sin(k*x)/k)"


def inline(show, *given):
    return check(inline_draft(show, given), VOCABULARIES)


@pytest.fixture
def clock(monkeypatch):
    """The search runs by its count of work, and the deadline passes after so many looks. There is no prover."""
    looks = count()
    monkeypatch.setattr(meter, "monotonic", lambda: next(looks) / LOOKS)
    monkeypatch.setattr(meter, "process_time", lambda: next(looks) / LOOKS)
    monkeypatch.setattr(meter.Meter, "spent", property(lambda self: self.work.seconds))
    monkeypatch.setattr(verdict, "warm_up", lambda: None)
    monkeypatch.setattr(verdict, "find_proofs", lambda *_: {})
    monkeypatch.setattr(verdict, "find_contradiction", lambda *_: None)
    return lambda: next(looks) / LOOKS


@pytest.mark.parametrize(
    ("show", "let", "given"),
    [
        ("forall(k=1..n, sum(i=1..k, a[i]) <= 20)", (), ()),
        ("y[n] <= 100", ("y[0] = 0", "y[k=1..n] = y[k-1] + a[k]"), ()),
        ("y[n] <= 1", ("y[0] = 0", "y[k=1..n] = max(i=0..k-1, y[i]) + 1/(a[k] - 5)"), ()),
        ("a[1] >= 2", (), ("sum(i=1..n, a[i]) <= 20",)),
    ],
)
def test_a_deadline_at_any_moment_changes_a_finding_only_to_unsettled(show, let, given):
    context = Context({"n": "int", "a": "real[1..sum(i=1..n, 1)]"}, given, let)
    statement = check(Draft("a", show, context), VOCABULARIES).statement
    input, findings = {"n": 6, "a": tuple(map(Fraction, range(1, 7)))}, set()
    for allowed in range(80):
        with deadline(lambda looks=count(), allowed=allowed: next(looks) >= allowed):  # noqa: B008
            findings.add(judge(statement, input)[0].finding)
    assert findings == {"unsettled", judge(statement, input)[0].finding}
    assert len(findings) == 2


def test_a_long_stated_witness_is_given_up(clock):
    claim = replace(inline(f"{LONG} <= 1"), witness={"x": Fraction(1)})
    link = verdict.audit_claim(claim, [], Budget(seconds=0.1)).worst
    assert (link.verdict, "`--seconds` ran out" in link.remark) == ("undecided", True)
    assert clock() < 0.5


def test_a_long_run_of_a_setting_is_given_up(clock):
    claim, entry = check(Draft("a", "G >= 0", Context(), about="mirror-prox"), VOCABULARIES), next(iter(examples()))
    witness = {**{variable.name: entry[variable.name] for variable in claim.statement.variables}, "T": 60_000}
    with deadline(lambda: clock() > 0.01):
        assert judge(claim.statement, witness)[0].finding == "unsettled"


def test_the_best_constant_of_a_long_sum_is_what_was_confirmed_in_time(clock):
    claim = inline("sum(k=1..2000, sin(k*x)/k) <= c")
    estimate = sharpest(claim, "c", Budget(seconds=0.3))
    assert clock() < 0.6
    assert not estimate.settled
    assert 1 < estimate.forced_by.input["c"] <= estimate.value < 1.86


def test_an_o_that_there_was_no_time_to_follow_is_not_held(clock, monkeypatch):
    def too_late(*args):
        with deadline(lambda: True):
            yield from follow(*args)

    monkeypatch.setattr(verdict, "follow", too_late)
    link = verdict.audit_claim(inline("sum(k=1..n, 1/k) <= O(1)", "n >= 1"), [], Budget()).worst
    assert (link.verdict, "followed" in link.remark) == ("undecided", True)


def test_a_proof_that_the_clock_cut_short_is_said_with_what_stayed_open(monkeypatch):
    monkeypatch.setattr(proving, "_PROOF", 1e-9)
    link = verdict.audit_claim(inline("x^2 + 1 >= 2*x"), [], Budget(seconds=0.3)).worst
    assert link.verdict in ("held", "undecided")
    assert "`--seconds` ran out during the proof, and this stayed open: x^2 + 1" in link.remark
