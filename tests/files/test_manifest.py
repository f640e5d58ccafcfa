import json
import re

import pytest

from lemmacheck.files.claims import claim_files
from lemmacheck.files.manifest import read_paper
from lemmacheck.files.papers import bundled_paper, load
from lemmacheck.language.errors import InputError


@pytest.fixture(scope="module")
def claims():
    return {claim.id: claim for claim in load(claim_files(bundled_paper()))}


def test_every_display_and_link_of_the_paper_is_accounted_for(claims):
    paper = read_paper(bundled_paper(), claims)
    assert list(map(sum, zip(*paper.coverage.values(), strict=True))) == [127, 225]


def test_every_numbered_display_and_statement_has_a_claim(claims):
    places = {claim.draft.where for claim in claims.values() if not claim.draft.repairs}
    assert {f"Eq. ({n})" for n in range(1, 41)} <= places
    assert sum(bool(re.fullmatch(r"(Theorem|Lemma|Proposition|Definition) \w\.\d", place)) for place in places) == 16


def test_a_folder_needs_neither_file(tmp_path):
    paper = read_paper(tmp_path, [])
    assert (paper.displays, paper.studies) == ((), ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '[[display]]\nwhere = "Eq. (1)"\nrole = "claim"\nclaims = ["eq-2"]',
            'display 1, claims: there is no claim "eq-2"',
        ),
        ('[[display]]\nwhere = "Eq. (1)"\nrole = "aside"', "display 1: `reason` is missing"),
        ('[[display]]\nwhere = "Eq. (1)"\nrole = "lemma"', "`role` should be one of"),
        ('[[display]]\nlinks = "two"', "links: should be an integer"),
        ('titel = "A paper"', "Did you mean `title`"),
        ("display = [1]", "should start with the line"),
        ("format = 2", "format 2 is unknown"),
    ],
)
def test_a_faulty_manifest_is_refused(tmp_path, text, message):
    (tmp_path / "paper.toml").write_text(text)
    with pytest.raises(InputError, match=re.escape(message)):
        read_paper(tmp_path, ["eq-1"])


@pytest.mark.parametrize("document", [[], {"format": 1}, {"format": 1, "studies": [{"title": "A study"}]}])
def test_a_faulty_file_of_studies_is_refused(tmp_path, document):
    (tmp_path / "studies.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="not a file of studies"):
        read_paper(tmp_path, [])
