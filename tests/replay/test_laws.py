"""Every proof may cite a law, so the search attacks each. REPLAY_ROUNDS multiplies its work."""

import os

import pytest

from lemmacheck.files.claims import read_drafts
from lemmacheck.language.claim import check
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.replay.citing import LAWS, entries, known

ROUNDS = int(os.environ.get("REPLAY_ROUNDS", "1"))
DRAFTS = read_drafts(sorted(LAWS.glob("*.toml")))
# The judge cannot confirm a `forall` over vectors that has an `if` in it, so these laws rest on reading alone.
AT_UNIT_VECTORS = ("forms-to-strict-order", "spectral", "spectral-strictly")


@pytest.mark.parametrize("law", DRAFTS, ids=lambda law: law.id)
def test_a_law_withstands_the_search(searched, law):
    ledger = searched(check(law, VOCABULARIES).statement, 0.02 * ROUNDS)
    assert ledger.admitted or law.id in AT_UNIT_VECTORS
    assert not any(record.violation or record.undefined for record in ledger.records)
    assert known("law", law.id).links


def test_the_replayer_reads_the_laws_that_are_searched():
    assert list(entries("law")) == [law.id for law in DRAFTS]
    assert all(entry.keys() <= {"id", "where", "vars", "given", "let", "show"} for entry in entries("law").values())


def test_the_search_would_find_a_law_that_lacks_a_condition(case, searched):
    statement = case("given x^2 <= y^2\nevident: x <= y").statement
    assert searched(statement, 0.02).records[0].violation
