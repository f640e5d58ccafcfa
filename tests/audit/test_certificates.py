import json
from functools import reduce
from operator import getitem

import pytest

CLAIMS = [
    {
        "id": "bound",
        "vars": {"n": "int", "a": "real[1..n]"},
        "given": ["n >= 1", "forall(i=1..n, a[i] >= 0)"],
        "show": "forall(i=1..n, a[i] <= a[i]^2)",
    },
    {"id": "pole", "given": ["x >= 0"], "show": "1/x > 0"},
    {"id": "../A Run", "about": "optimistic-ogd", "show": "regret <= 1"},
]
CLAIM, LINK = ("claims", 0), ("claims", 0, "links", 0)


@pytest.fixture(scope="module")
def saved(python, write_claims, tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    file = write_claims(folder / "a.claims.toml", *CLAIMS)
    run = python("-m", "lemmacheck", "check", file, "--json", "--certificates", "out", "--jobs", 1, cwd=folder)
    (folder / "audit.json").write_text(run.stdout)
    file.unlink()  # a certificate stands alone
    return folder


@pytest.fixture
def recheck_edited(lemmacheck, saved, tmp_path):
    def run(edits):
        document = json.loads((saved / "out" / "bound.json").read_text())
        for (*path, key), value in edits.items():
            reduce(getitem, path, document)[key] = value
        (tmp_path / "edited.json").write_text(json.dumps(document))
        return lemmacheck("recheck", "edited.json")

    return run


@pytest.mark.parametrize("name", ["out", "audit.json"])
def test_certificates_are_confirmed(lemmacheck, saved, name):
    run = lemmacheck("recheck", saved / name, "--json")
    confirmed = {c["id"]: c["verdict"] for c in json.loads(run.stdout)["certificates"] if c["confirmed"]}
    assert (confirmed, run.returncode) == ({"bound": "refuted", "pole": "undefined", "../A Run": "refuted"}, 0)


@pytest.mark.parametrize(
    ("edits", "objection"),
    [
        ({(*CLAIM, "witness"): {"n": 1, "a": ["2"]}}, "at the witness: 2 against 4"),
        ({(*CLAIM, "witness"): {"n": 1, "a": ["1"]}}, "at the witness: 1 against 1"),
        ({(*CLAIM, "witness"): {"n": 1, "a": ["-1"]}}, "does not satisfy"),
        ({(*LINK, "witness"): {"n": 1, "a": ["2"]}}, "at the witness: 2 against 4"),
        ({(*CLAIM, "statement", "show"): "forall(i=1..n, a[i] <= a[i]^2 + 1)"}, "at the witness"),
        ({(*CLAIM, "statement", "show"): "forall(i=1..n, a[i] <= a[i]^3)"}, "the right side is"),
        ({(*CLAIM, "statement", "given"): ["n >= 1", "forall(i=1..n, a[i] >= 1)"]}, "does not satisfy"),
        ({(*CLAIM, "verdict"): "proved"}, "cannot show that a claim is proved"),
        ({(*CLAIM, "verdict"): "undefined"}, "at the witness"),
        ({(*LINK, "verdict"): "proved"}, "none of its links"),
        ({(*CLAIM, "links"): []}, "1 link(s)"),
        ({(*LINK, "left"): "17"}, "the left side is"),
        ({(*LINK, "right"): "-3"}, "the right side is"),
        ({(*LINK, "at"): {"i": 99}}, "the claim fails at"),
    ],
)
def test_a_tampered_certificate_is_rejected(recheck_edited, edits, objection):
    run = recheck_edited(edits)
    assert (run.returncode, run.stdout.split()[0]) == (1, "rejected")
    assert objection in run.stdout


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({("format",): 2}, "format 2 is unknown"),
        ({("claims",): []}, "no counterexample"),
        ({("claims",): [3]}, "`verdict` is missing"),
        ({(*CLAIM, "statement"): None}, "`statement` is missing"),
        ({(*CLAIM, "statement", "show"): "a[1] <="}, 'claim "bound", show'),
        ({(*CLAIM, "statement", "given"): [1]}, "should hold strings"),
        ({(*CLAIM, "statement", "about"): "nothing"}, "unknown setting"),
        ({(*CLAIM, "links"): [None]}, "`verdict` is missing"),
        ({(*CLAIM, "witness"): None}, "exactly the variables n, a"),
        ({(*CLAIM, "witness", "a"): [0.5]}, "0.5 should be an integer, or a string"),
        ({(*CLAIM, "witness", "a"): ["1/0"]}, "1/0 should be an integer, or a string"),
        ({(*CLAIM, "witness", "n"): "3/2"}, "should be an integer"),
    ],
)
def test_a_malformed_certificate_is_explained(recheck_edited, edits, message):
    run = recheck_edited(edits)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.startswith("edited.json")
    assert message in run.stderr


@pytest.mark.parametrize("n", [2, 10**12])
def test_a_sequence_of_the_wrong_length_is_not_confirmed(recheck_edited, n):
    run = recheck_edited({(*CLAIM, "witness"): {"n": n, "a": ["1/2"]}})
    assert (run.returncode, run.stdout.split()[0]) == (1, "rejected")


@pytest.mark.parametrize(
    ("content", "message"), [(b"", "not valid JSON"), (b"[]", "not a certificate"), (b"\xff", "not UTF-8")]
)
def test_another_kind_of_file_is_explained(lemmacheck, tmp_path, content, message):
    (tmp_path / "other.json").write_bytes(content)
    run = lemmacheck("recheck", "other.json")
    assert (run.returncode, message in run.stderr) == (2, True)


def test_an_empty_folder_confirms_nothing(lemmacheck):
    run = lemmacheck("recheck", ".")
    assert (run.returncode, run.stderr) == (2, ".: no certificates here\n")


def test_an_integer_too_long_for_json_is_printed_saved_and_replayed(lemmacheck, write_claims, tmp_path):
    claim = {"id": "long", "vars": {"n": "int"}, "show": "forall(k=n..n, k < 10^5000)", "witness": {"n": "1e5000"}}
    write_claims(tmp_path / "long.toml", claim)
    assert lemmacheck("check", "long.toml", "--html", "long.html", "--certificates", "found").returncode == 1
    run = lemmacheck("check", "long.toml", "--json")
    assert json.loads(run.stdout)["claims"][0]["witness"] == {"n": "1e5000"}
    assert lemmacheck("recheck", "found").returncode == 0
