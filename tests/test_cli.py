import json
from contextlib import nullcontext
from fractions import Fraction

import pytest

from lemmacheck.audit import executors, verdict
from lemmacheck.prove.proof import Proof
from lemmacheck.trusted.judge.reading import Finding

TRUE = {"id": "square", "show": "x^2 >= 0"}
FALSE = {"id": "growth", "where": "Lemma 1.1", "show": "x^2 >= x"}


def claims(run):
    return {claim["id"]: claim for claim in json.loads(run.stdout)["claims"]}


@pytest.mark.parametrize(
    ("arguments", "word", "code"),
    [
        (["x^2 + 1 >= 2*x"], "proved", 0),
        (["x^2 >= x"], "refuted", 1),
        (["x^2 >= x", "--given", "x >= 1"], "proved", 0),
        (["-x^2 <= 0"], "proved", 0),
        (["-x <= 0"], "refuted", 1),
        (["--given", "-x <= 0", "-x <= x"], "proved", 0),
    ],
)
def test_an_inline_inequality(lemmacheck, arguments, word, code):
    run = lemmacheck("check", *arguments)
    assert (run.stdout.split()[0], run.returncode, run.stderr) == (word, code, "")


@pytest.mark.parametrize(
    ("claim", "expect", "reached", "code"),
    [
        (TRUE, "proved", "proved", 0),
        (TRUE, "held", "proved", 0),
        (TRUE, "refuted", "proved", 1),
        (FALSE, "refuted", "refuted", 0),
        (FALSE, "proved", "refuted", 1),
    ],
)
def test_expect_sets_the_exit_code_and_nothing_else(lemmacheck, write_claims, tmp_path, claim, expect, reached, code):
    plain = lemmacheck("check", write_claims(tmp_path / "plain.toml", claim), "--json")
    run = lemmacheck("check", write_claims(tmp_path / "expecting.toml", {**claim, "expect": expect}), "--json")
    assert (claims(run)[claim["id"]]["verdict"], run.returncode) == (reached, code)
    assert claims(run)[claim["id"]] == claims(plain)[claim["id"]] | {"expect": expect}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "x <= "], "the inequality, show"),
        (["check", "missing.claims.toml"], "missing.claims.toml: no such file"),
        (["check", "typo.toml"], 'typo.toml, claim "square", show: unknown name `y`'),
        (["check", "good.toml", "--only", "squar"], "Did you mean `square`?"),
        (["check", "good.toml", "--given", "x > 0"], "--given"),
        (["check", "good.toml", "--seconds", "0"], "--seconds"),
        (["check", "good.toml", "--jobs", "0"], "--jobs"),
        (["check", "good.toml", "--jsno"], "--jsno: no such option"),
        (["check", "good.toml", "--html", "good.toml/page.html"], "cannot be written"),
        (["check", "good.toml", "--html", "good.toml"], "is also an input"),
        (["check", "good.toml", "--sharpest", "c", "--html", "page.html"], "--html: has no meaning with --sharpest"),
        (["check", "good.toml", "--data", "run.csv"], "run.csv: no such file"),
        (["check", "good.toml", "--scheduler", "nowhere"], "`nowhere` is not an address"),
        (["audit", "nowhere"], "nowhere: no such folder"),
        (["audit", "good.toml"], "good.toml: not a folder"),
    ],
)
def test_bad_input_is_explained(lemmacheck, write_claims, tmp_path, arguments, message):
    write_claims(tmp_path / "good.toml", TRUE)
    write_claims(tmp_path / "typo.toml", {**TRUE, "show": "y^2 >= 0"})
    run = lemmacheck(*arguments)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr
    assert "Traceback" not in run.stderr


def test_a_claim_both_proved_and_refuted_is_an_internal_error(lemmacheck, monkeypatch, in_process):
    def credulous_prover(hunt, premises):
        return {0: Proof("wishful thinking", ())}

    monkeypatch.setattr(verdict, "find_proofs", credulous_prover)
    monkeypatch.setattr(executors, "executor", lambda *_: nullcontext(in_process))
    run = lemmacheck("check", "x^2 >= x", "--json")
    assert (run.returncode, run.stdout) == (3, "")
    assert f"has a proof, and yet is {Finding.VIOLATED}" in run.stderr
    assert "a bug in lemmacheck" in run.stderr


def test_json_is_alone_on_stdout_and_has_the_documented_keys(python, write_claims, tmp_path):
    claim = {**FALSE, "vars": {"n": "int", "a": "real[1..n]"}, "given": ["n >= 2"], "show": "0 <= a[1]^2 <= a[n]^2"}
    file = write_claims(tmp_path / "a.toml", claim)
    run = python("-m", "lemmacheck", "check", file, "--json", "--html", "page.html", cwd=tmp_path)
    found = claims(run)["growth"]
    assert (run.returncode, json.loads(run.stdout)["format"]) == (1, 1)
    assert found.keys() >= {"id", "where", "repairs", "verdict", "witness", "tightness", "tightest", "rests_on"}
    assert (found["where"], found["repairs"], found["verdict"], found["rests_on"]) == ("Lemma 1.1", None, "refuted", [])
    assert [link["verdict"] for link in found["links"]] == ["proved", "refuted"]
    n, a = found["witness"]["n"], [Fraction(text) for text in found["witness"]["a"]]
    assert len(a) == n >= 2
    assert a[0] ** 2 > a[-1] ** 2
    assert "Lemma 1.1" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_only_picks_a_claim(lemmacheck, write_claims, tmp_path):
    run = lemmacheck("check", write_claims(tmp_path / "a.toml", TRUE, FALSE), "--only", "square", "--json")
    assert (list(claims(run)), run.returncode) == (["square"], 0)


@pytest.mark.parametrize(("options", "out"), [([], "reports/draft"), (["--out", "new/place"], "new/place")])
def test_audit_writes_a_report_and_certificates(lemmacheck, write_claims, tmp_path, options, out):
    write_claims(tmp_path / "draft" / "a.claims.toml", {**FALSE, "expect": "refuted"})
    run = lemmacheck("audit", "draft", *options)
    assert run.returncode == 0
    assert "refuted   growth (Lemma 1.1)" in run.stdout
    assert "growth" in (tmp_path / out / "index.html").read_text(encoding="utf-8")
    assert lemmacheck("recheck", tmp_path / out / "certificates" / "growth.json").stdout.startswith("confirmed growth")


def test_a_seed_gives_the_same_json_however_the_work_is_spread(lemmacheck, write_claims, tmp_path):
    sequence = {"vars": {"n": "int", "a": "real[1..n]"}, "given": ["n >= 1"]}
    file = write_claims(
        tmp_path / "a.toml",
        {"id": "false", **sequence, "show": "sum(i=1..n, a[i])^2 <= 3*sum(i=1..n, a[i]^2)"},
        {"id": "true", **sequence, "show": "sum(i=1..n, sin(a[i])*cos(2*a[i])) <= n"},
        {"id": "run", "about": "optimistic-ogd", "show": "regret <= 1"},
    )
    one, three = (lemmacheck("check", file, "--json", "--seed", 7, "--jobs", jobs) for jobs in (1, 3))
    assert one.stdout == three.stdout
    alone, reseeded = (lemmacheck("check", file, "--json", "--seed", seed, "--only", "true") for seed in (7, 8))
    assert claims(alone)["true"] == claims(one)["true"] != claims(reseeded)["true"]


def test_a_guess_is_reported_on_stderr(lemmacheck, tmp_path):
    (tmp_path / "a.toml").write_bytes('[[claim]]\nid = "é"\nshow = "2·3 <= 5"'.encode("cp1252"))
    run = lemmacheck("check", "a.toml", "--json")
    assert claims(run)["é"]["verdict"] == "refuted"
    assert run.stderr.startswith("Note: a.toml, line 2: the byte 0xe9")
    assert run.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("show", "cause"),
    [
        ("9^9^9^9 > x", "too large"),
        pytest.param("(" * 100_000 + "x" + ")" * 100_000 + " > 0", "the limit is 20,000", id="parentheses"),
        ("sum(i=1..10^12, i) > x", "more than 3,000,000 terms"),
    ],
)
def test_absurd_input_is_refused_in_little_memory_and_time(python, write_claims, tmp_path, show, cause):
    pytest.importorskip("resource")
    caps = "r.setrlimit(r.RLIMIT_DATA, (2**30, 2**30)); r.setrlimit(r.RLIMIT_CPU, (20, 20))"
    threads = "os.environ['OPENBLAS_NUM_THREADS'] = '1'"  # each would reserve memory of its own
    code = f"import os, resource as r; {caps}; {threads}; import lemmacheck.__main__"
    run = python("-c", code, "check", write_claims(tmp_path / "a.toml", {"id": "a", "show": show}), cwd=tmp_path)
    assert (run.returncode, cause in run.stderr) == (2, True)
    assert len(run.stderr) < 600


def test_held_names_the_families_that_it_covers(lemmacheck, write_claims, tmp_path):
    show = "exp(-dot(F(u) - F(v), u - v)) <= Gamma(2 + G)"
    write_claims(
        tmp_path / "c.toml", {"id": "c", "about": "operator", "vars": {"u": "point", "v": "point"}, "show": show}
    )
    run = lemmacheck("check", "c.toml", "--html", "c.html")
    assert run.stdout.startswith("held")
    for shown in (run.stdout, (tmp_path / "c.html").read_text(encoding="utf-8")):
        assert "The sets were" in shown
        assert "The problems were" in shown
