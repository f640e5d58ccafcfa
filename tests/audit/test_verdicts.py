import pytest

from lemmacheck.audit.schedule import audit_claims
from lemmacheck.files.papers import load
from lemmacheck.results import Budget, Verdict
from lemmacheck.search.portfolio import Search

# The judge cannot take the floor of a ball around an integer, though at any precision the sides are far apart.
UNCERTIFIABLE = "sqrt(abs(sin(D)^2 + cos(D)^2 - 1)) + 1/floor(sin(D)^2 + cos(D)^2 + 1) >= 5"
REACHING = {
    "proved": {"show": "x^2 + 1 >= 2*x"},
    "held": {"vars": {"n": "int"}, "given": ["n >= 1"], "show": "sum(i=1..n, sin(i)) <= 2"},
    "refuted": {"show": "x^2 >= x"},
    "undefined": {"given": ["x >= 0"], "show": "1/x > 0"},
    "vacuous": {"given": ["x > 1", "x < 0"], "show": "x = 42"},
    "suspect": {"about": "optimistic-ogd", "show": UNCERTIFIABLE},
    "undecided": {"given": ["sin(x) = 1/3"], "show": "cos(x)^2 <= 9/10"},
}


@pytest.fixture
def audit(write_claims, tmp_path, in_process):
    def run(*claims):
        checked = load([write_claims(tmp_path / "a.claims.toml", *claims)])
        return {result.id: result for result in audit_claims(checked, Budget(), in_process)}

    return run


@pytest.mark.parametrize("verdict", list(Verdict))
def test_every_verdict_is_reached(audit, verdict):
    result = audit({"id": "a", **REACHING[verdict]})["a"]
    assert result.verdict is verdict
    assert result.as_expected == (verdict in ("proved", "held"))
    assert bool(result.worst.certified) == (verdict in ("refuted", "undefined"))


def test_a_claim_rests_on_the_faults_below_it_and_gains_nothing_from_them(audit):
    results = audit(
        {"id": "theorem", **REACHING["proved"], "uses": ["lemma"]},
        {"id": "lemma", **REACHING["proved"], "uses": ["false", "sound"]},
        {"id": "copy", **REACHING["refuted"], "uses": ["false"]},
        {"id": "false", **REACHING["refuted"], "expect": "proved"},
        {"id": "sound", **REACHING["proved"]},
    )
    resting = {id: result.rests_on for id, result in results.items() if result.rests_on}
    assert resting == dict.fromkeys(["theorem", "lemma", "copy"], ("false",))
    assert results["copy"].verdict is Verdict.REFUTED


def test_only_a_proved_claim_serves_as_a_premise(audit):
    squares = {"vars": {"n": "int"}, "given": ["n >= 1"], "show": "sum(i=1..n, 1/i^2) <= 2"}
    results = audit(
        {"id": "held", **REACHING["held"]},
        {"id": "from-held", **REACHING["held"], "uses": ["held"]},
        {"id": "stronger", **squares, "show": squares["show"] + " - 1/n"},
        {"id": "from-proved", **squares, "uses": ["stronger"]},
    )
    assert [id for id, result in results.items() if result.verdict is Verdict.PROVED] == ["stronger", "from-proved"]
    assert results["from-proved"].worst.proof.cites == ("stronger",)


def test_a_fault_of_the_search_costs_no_confirmed_verdict_and_is_never_hidden(audit, monkeypatch):
    monkeypatch.setattr(Search, "finish", lambda self: 1 / 0)
    first, second = audit({"id": "a", "show": "x <= x^2 <= x^2 + sin(x)^2 + floor(x)^2"})["a"].links
    assert (first.verdict, bool(first.certified)) == ("refuted", True)
    assert second.verdict in ("proved", "undecided")
    assert "a bug in lemmacheck: ZeroDivisionError in test_verdicts.py" in first.remark
    with pytest.raises(ZeroDivisionError):
        audit({"id": "a", **REACHING["held"]})


def test_the_effort_lists_the_problems_that_valid_inputs_had(audit):
    seen = audit({"id": "a", "about": "geometry", "given": ["dimension >= 2"], "show": "D >= 0"})["a"].effort.seen
    assert min(seen["dimension"]) == 2
    assert len(seen["geometry"]) > 1
    assert audit({"id": "a", **REACHING["held"]})["a"].effort.seen == {}


def test_an_absolute_value_whose_argument_cancels_late(lemmacheck):
    assert lemmacheck("check", "abs(log10(10*y) - (1 + log10(y))) = 0", "--given", "y > 0").stdout.startswith("proved")
