"""No claim that is known to be false may be proved. The prover gets no samples here, which would spare it the test."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from lemmacheck.files.claims import claim_files
from lemmacheck.files.papers import bundled_paper, load
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import call, number
from lemmacheck.prove import solver
from lemmacheck.prove.proof import Premise, Proof
from lemmacheck.prove.prover import prove

LABELLED = sorted((Path(__file__).parents[2] / "benchmarks" / "search" / "claims").glob("*.toml"))
PAPER = {claim.id: claim for claim in load(claim_files(bundled_paper()))}


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    """benchmarks/search/proofs.py does the same, and mutants too, with the full budget."""
    monkeypatch.setattr(solver, "LINK_WORK", 150_000)


def premises(claim):
    return [Premise(id, PAPER[id].statement) for id in claim.draft.uses if PAPER[id].draft.expect == "proved"]


def is_proved(statement, cited=()):
    return all(isinstance(prove(statement, [link], cited)[0], Proof) for link in statement.links)


@pytest.mark.parametrize("path", LABELLED, ids=lambda path: path.stem)
def test_the_hard_cases_of_the_search(path):
    answers = json.loads(path.with_suffix(".truth.json").read_text())
    false = [claim for claim in load([path]) if answers[claim.id]["truth"] in ("false", "undefined")]
    assert len(false) > 20
    assert [claim.id for claim in false if is_proved(claim.statement)] == []


@pytest.mark.parametrize(
    "claim", [c for c in PAPER.values() if c.draft.expect in ("refuted", "undefined")], ids=lambda c: c.id
)
def test_the_faults_of_the_paper(claim):
    assert not is_proved(claim.statement, premises(claim))


@pytest.mark.parametrize("id", ["lemma-c.2-repaired", "sharper-log-sum", "lemma-3.2", "proposition-b.1-repaired"])
def test_a_sharp_lemma_is_proved_and_a_tighter_one_is_not(id, monkeypatch):
    monkeypatch.undo()
    claim = PAPER[id]
    (link,) = claim.statement.links
    tighter = Link(link.ranges, call("*", number(101), link.smaller), "<=", call("*", number(100), link.larger))
    assert is_proved(claim.statement, premises(claim))
    assert not is_proved(replace(claim.statement, links=(tighter,)), premises(claim))
