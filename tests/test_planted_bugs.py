"""The paper's true claims also check the solver: a bug planted in a copy of it must turn one of them into a fault."""

import json
import shutil
from pathlib import Path

import pytest

from lemmacheck.results import Verdict

# Each bug: the file, the right text, the wrong text, and the claim that notices.
BUGS = {
    "Z_t without its 5": ("algorithm.py", "movement / 5", "movement", "eq-8"),
    "y_t taken from x_t": (
        "algorithm.py",
        "geometry.prox(state, g * eta)",
        "geometry.prox(geometry.prox(state, M * eta), g * eta)",
        "lemma-3.1-repaired",
    ),
    "no projection": (
        "geometry/euclidean.py",
        "self.project(state - direction)",
        "state - direction",
        "iterates-are-feasible",
    ),
    "the simplex's dual norm with abs outside the max": (
        "geometry/simplex.py",
        "self.arithmetic.max(self.arithmetic.abs(g))",
        "self.arithmetic.abs(self.arithmetic.max(g))",
        "holder",
    ),
    "the product's dual norm weighted like its norm": (
        "geometry/product.py",
        "a * a * self.first.range + b * b * self.second.range",
        "a * a / self.first.range + b * b / self.second.range",
        "holder",
    ),
}

# Without `uses`, since the claims that a proof cites take time and play no part in the search.
AUDIT = """
import json, sys, mirrorprox
from lemmacheck.files.papers import bundled_paper
from lemmacheck.results import Budget
from lemmacheck.audit.verdict import Inconsistent, audit_claim
from lemmacheck.language.claim import check
from lemmacheck.files.claims import claim_files, read_drafts
from lemmacheck.settings.catalogue import VOCABULARIES

def verdict(draft):
    try:
        return audit_claim(check(draft, VOCABULARIES), [], Budget()).verdict
    except Inconsistent as error:  # the bug broke a declared fact: a proof from it came before the counterexample
        assert "is violated at" in str(error)
        return "refuted"

drafts = [draft for draft in read_drafts(claim_files(bundled_paper())) if draft.id in sys.argv[1:]]
assert all(draft.expect in (None, "held", "proved") for draft in drafts)
verdicts = {draft.id: verdict(draft) for draft in drafts}
print(json.dumps([mirrorprox.__file__, verdicts]))
"""


@pytest.fixture
def solver(checkout, tmp_path):
    return shutil.copytree(checkout / "solver/mirrorprox", tmp_path / "mirrorprox", ignore=lambda *_: ["__pycache__"])


@pytest.fixture
def verdicts(python, solver):
    def run(*ids):
        done = python("-c", AUDIT, *ids, cwd=solver.parent, first=solver.parent)
        assert done.returncode == 0, done.stderr
        imported, found = json.loads(done.stdout)
        assert Path(imported).parent.samefile(solver)
        return [Verdict(found[id]) for id in ids]

    return run


def test_the_unchanged_copy_passes(verdicts):
    assert set(verdicts(*{claim for *_, claim in BUGS.values()})) <= {Verdict.HELD, Verdict.PROVED}


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught(solver, verdicts, bug):
    file, right, wrong, claim = BUGS[bug]
    text = (solver / file).read_text(encoding="utf-8")
    assert text.count(right) == 1
    (solver / file).write_text(text.replace(right, wrong), encoding="utf-8")
    assert verdicts(claim) == [Verdict.REFUTED]
