"""The committed findings against the verdicts on record. `pytest verify` holds those against a live audit."""

import json
import re
import runpy
from collections import Counter

import pytest

from lemmacheck.audit.certificates import draft_json
from lemmacheck.files.claims import claim_files, read_drafts
from lemmacheck.files.naming import certificate_name
from lemmacheck.files.papers import bundled_paper
from lemmacheck.files.studies import read_studies
from lemmacheck.report.markdown import plain
from mirrorprox import FLOAT64

STALE = "run `make audit`, and commit what it writes"


@pytest.fixture(scope="module")
def drafts():
    return read_drafts(claim_files(bundled_paper()))


@pytest.fixture(scope="module")
def folder(checkout):
    return checkout / "reports" / bundled_paper().name


def test_each_certificate_is_of_a_claim_as_it_now_stands(drafts, folder):
    committed = {path.name: json.loads(path.read_text())["claims"][0] for path in folder.glob("certificates/*.json")}
    found = {name: (entry["verdict"], entry["statement"]) for name, entry in committed.items()}
    wanted = {certificate_name(d.id): (d.expect, draft_json(d)) for d in drafts if d.expect in ("refuted", "undefined")}
    assert found == wanted, STALE


def test_the_findings_give_the_verdicts_on_record(drafts, folder):
    text = (folder / "findings.md").read_text(encoding="utf-8")
    tally = re.search(r"It checked \d+ claims: (.*?)\.", text)[1]
    counts = {verdict: int(count) for count, verdict in map(str.split, tally.split(", "))}
    assert counts == Counter(draft.expect for draft in drafts), STALE
    for draft in drafts:
        if draft.expect not in ("held", "proved"):
            assert re.search(rf"\({re.escape(plain(draft.id))}\)(:| \|) {draft.expect}", text), f"{draft.id}: {STALE}"


def test_each_root_fault_is_classed_certified_and_repaired(drafts, folder):
    text = (folder / "findings.md").read_text(encoding="utf-8")
    assert "not classed" not in text
    repaired = {draft.repairs for draft in drafts if draft.expect in ("held", "proved")}
    roots = [draft for draft in drafts if draft.fault]
    assert roots
    assert [d.id for d in roots if d.expect not in ("refuted", "undefined") or d.id not in repaired] == []


def test_the_recorded_study_of_entropy_is_what_the_solver_gives(checkout):
    script = runpy.run_path(str(checkout / "benchmarks" / "paper" / "entropy.py"))
    recorded = read_studies(bundled_paper() / "studies.json")[-1].table[1]
    plain_gap, _ = script["gaps"](int(recorded[0]), FLOAT64)
    assert [float(cell) for cell in recorded[2:4]] == pytest.approx([plain_gap] * 2, abs=2e-12)
