"""Each form of a witness, through JSON, certificates, `recheck` and pytest."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

CLAIMS = Path(__file__).parent / "report" / "objects.toml"
WITNESSES = {claim["id"]: claim["witness"] for claim in tomllib.loads(CLAIMS.read_text(encoding="utf-8"))["claim"]}


@pytest.fixture(scope="module")
def saved(tmp_path_factory, python):
    folder = tmp_path_factory.mktemp("objects")
    run = python("-m", "lemmacheck", "check", CLAIMS, "--json", "--certificates", "out", "--jobs", 1, cwd=folder)
    assert run.returncode == 1, run.stderr
    (folder / "all.json").write_text(run.stdout, encoding="utf-8")
    return folder


def alike(written):
    """A claim file may leave a number unquoted, and a formula without its table."""
    if isinstance(written, dict):
        parts = {key: alike(part) for key, part in written.items() if (key, part) != ("mu", "0")}
        return parts["formula"] if parts.keys() == {"formula"} else parts
    return list(map(alike, written)) if isinstance(written, list) else str(written)


def test_json_gives_each_witness_in_full(saved):
    claims = json.loads((saved / "all.json").read_text(encoding="utf-8"))["claims"]
    assert alike({claim["id"]: claim["witness"] for claim in claims}) == alike(WITNESSES)
    assert next(claim for claim in claims if claim["id"] == "walk")["links"][0]["at"] == {"path number": 2}


@pytest.mark.parametrize("source", ["out", "all.json"])
def test_each_witness_is_confirmed_again(saved, lemmacheck, source):
    run = lemmacheck("recheck", saved / source)
    assert run.returncode == 0, run.stdout
    assert sorted(line.split()[:2] for line in run.stdout.splitlines()) == sorted(["confirmed", id] for id in WITNESSES)


@pytest.mark.parametrize(
    ("id", "name", "value", "reason"),
    [
        ("gd", "f", "-u[1]^2/2", "does not satisfy convex(f)"),
        ("gd", "f", "u[1]^2", "does not satisfy smooth(f, L)"),
        ("gd", "f", "u[1]^4", "cannot settle the claim at the witness: the formula of f"),
        ("gd", "x0", [21, 0], "x0 has the dimension dim"),
        ("rotation", "F", "-u", "does not satisfy monotone(F)"),
        ("rotation", "K", {"centre": [0, 0], "radius": 4}, "does not satisfy diameter(K, 6)"),
        ("matrices", "B", [[1, 0], [0, 1]], "does not satisfy A <= B"),
        ("table", "f", {**WITNESSES["table"]["f"], "values": [0, 2]}, "rows 1 and 2 do not agree"),
        ("subgradient", "f", {"formula": "abs(u[1])", "grad": "u"}, "`grad` is not the gradient of the formula"),
        ("follows", "x", [[5], [4], "=", "="], "does not satisfy forall(t=1..3, x[t + 1] = resolvent("),
        ("walk", "path probabilities", ["1/4"] * 4, "does not satisfy forall(t=1..2, E(xi[t] | t - 1) = 0)"),
        ("walk", "path probabilities", ["1/2"] * 4, "are positive and sum to 1"),
    ],
)
def test_a_tampered_certificate_is_rejected_with_the_reason(saved, lemmacheck, tmp_path, id, name, value, reason):
    document = json.loads((saved / "out" / f"{id}.json").read_text(encoding="utf-8"))
    for holder in (document["claims"][0], *document["claims"][0]["links"]):
        holder["witness"][name] = value
    (tmp_path / "tampered.json").write_text(json.dumps(document), encoding="utf-8")
    run = lemmacheck("recheck", "tampered.json")
    assert (run.returncode, run.stdout.split()[0]) == (1, "rejected")
    assert reason in run.stdout


def test_a_formula_in_a_certificate_is_read_by_the_grammar_and_never_run(saved, lemmacheck, tmp_path):
    text = (saved / "out" / "subgradient.json").read_text(encoding="utf-8")
    (tmp_path / "code.json").write_text(text.replace("abs(u[1])", "open('made', 'w')"), encoding="utf-8")
    run = lemmacheck("recheck", "code.json")
    assert (run.returncode, (tmp_path / "made").exists()) == (2, False)
    assert 'claim "subgradient", witness, f: unexpected character' in run.stderr


def test_pytest_shows_the_witness(python, tmp_path):
    shutil.copy(CLAIMS, tmp_path / "a.claims.toml")
    run = python("-m", "pytest", "-p", "no:cacheprovider", "--color=no", "-k", "rotation or walk", cwd=tmp_path)
    assert "2 failed" in run.stdout
    assert "    F(u) = (-u[2], u[1])\n    K is the disc of radius 2 about (0, 0)\n" in run.stdout
    assert "path  probability" in run.stdout
