import re

import pytest

TRUE, FALSE = {"show": "x^2 >= 0"}, {"show": "x^2 >= x"}
HEAVY = {"flint", "jinja2", "lark", "mirrorprox", "mpmath", "numpy", "scipy", "sympy", "typer", "z3"}


@pytest.fixture
def run_pytest(python, tmp_path):
    return lambda *args: python("-m", "pytest", "-p", "no:cacheprovider", "--color=no", *args, cwd=tmp_path)


def outcomes(run):
    return {test: outcome for outcome, test in re.findall(r"^(PASSED|FAILED) (\S+)", run.stdout, re.MULTILINE)}


@pytest.mark.parametrize("options", [[], ["-n", 2]], ids=["alone", "xdist"])
def test_claim_files_are_tests(run_pytest, write_claims, tmp_path, options):
    write_claims(
        tmp_path / "a.claims.toml",
        {"id": "step", "where": "Eq. (4)", "expect": "undefined", "given": ["x >= 0"], "show": "1/x > 0"},
        {"id": "theorem", "within": "reals", "uses": ["lemma"], **TRUE},
        {"id": "surprise", **FALSE},
    )
    write_claims(tmp_path / "b.claims.toml", {"id": "lemma", "where": "Lemma 3.1", "expect": "refuted", **FALSE})
    write_claims(tmp_path / "c.claims.toml", {"id": "surprise", **TRUE})
    write_claims(tmp_path / "shared.claims.toml", contexts=[{"id": "reals", "vars": {"x": "real"}}])
    run = run_pytest("-rA", *options)
    assert outcomes(run) == {
        "a.claims.toml::step": "PASSED",
        "a.claims.toml::theorem": "PASSED",
        "a.claims.toml::surprise": "FAILED",
        "b.claims.toml::lemma": "PASSED",
        "c.claims.toml::surprise": "PASSED",
    }
    assert run.returncode == 1
    assert "at x = 1/2\n    left side 1/4, right side 1/2" in run.stdout
    assert ".py" not in run.stdout
    summary = run.stdout.partition("3 faulty claims")[2].splitlines()[2:5]
    assert summary == ["refuted   lemma (Lemma 3.1)", "undefined step (Eq. (4))", "refuted   surprise"]


def test_a_test_module_collects_a_folder_and_runs_only_what_is_selected(run_pytest, write_claims, tmp_path):
    write_claims(
        tmp_path / "paper" / "a.claims.toml",
        {"id": "chosen", "uses": ["premise"], "expect": "proved", **FALSE},
        {"id": "premise", **FALSE},
        {"id": "other", **TRUE},
    )
    module = "from pathlib import Path\nfrom lemmacheck.plugin import Claims\npaper = Claims(Path('paper'))\n"
    (tmp_path / "test_paper.py").write_text(module)
    run = run_pytest("-rA", "test_paper.py", "-k", "chosen")
    assert outcomes(run) == {"test_paper.py::chosen": "FAILED"}
    assert "EXPECTED proved" in run.stdout
    assert "rests on premise" in run.stdout


def test_the_options_reach_the_search_and_stopping_early_leaves_nothing_running(run_pytest, write_claims, tmp_path):
    (tmp_path / "conftest.py").write_text(
        "from lemmacheck.audit.executors import Auditors\n"
        "submit = Auditors.submit\n"
        "def spy(self, claim, premises, budget):\n"
        "    open('budget.txt', 'a').write(f'{budget}\\n')\n"
        "    return submit(self, claim, premises, budget)\n"
        "Auditors.submit = spy\n"
    )
    endless = ({"id": f"c{k}", "uses": ["first"], **TRUE} for k in range(50))
    write_claims(tmp_path / "a.claims.toml", {"id": "first", **FALSE}, *endless)
    run = run_pytest("-rA", "-x", "--claims-seed", 5, "--claims-seconds", 1000)
    assert outcomes(run) == {"a.claims.toml::first": "FAILED"}
    assert "Budget(seed=5, seconds=1000.0)" in (tmp_path / "budget.txt").read_text()


def test_a_bad_option_is_a_usage_error(run_pytest):
    run = run_pytest("--claims-seconds", "nan")
    assert (run.returncode, "--claims-seconds" in run.stderr) == (pytest.ExitCode.USAGE_ERROR, True)


def test_a_bad_file_is_a_collection_error(run_pytest, write_claims, tmp_path):
    write_claims(tmp_path / "a.claims.toml", {"id": "typo", "show": "y >= 0"})
    (tmp_path / "b.claims.toml").write_text('[[context]]\nid = "c"\n[[claims]]\nid = "lost"')
    run = run_pytest()
    assert run.returncode == pytest.ExitCode.INTERRUPTED
    assert 'a.claims.toml, claim "typo", show: unknown name `y`' in run.stdout
    assert "b.claims.toml: unknown entry `claims`" in run.stdout
    assert ".py" not in run.stdout


def test_an_old_pytest_still_starts(python, tmp_path):
    code = """
import inspect, pytest
del pytest.StashKey
from lemmacheck.plugin import pytest_collect_file
assert set(inspect.signature(pytest_collect_file).parameters) <= {"path", "parent"}  # all that version 6 offers
pytest_collect_file("a.claims.toml")
"""
    run = python("-c", code, cwd=tmp_path)
    assert (run.returncode, "needs pytest 7" in run.stderr) == (0, True)


def test_other_runs_import_nothing_heavy(run_pytest, tmp_path):
    (tmp_path / "test_plain.py").write_text("import sys\ndef test():\n    print('loaded', *sys.modules)\n")
    run = run_pytest("-s")
    loaded = set(run.stdout.partition("loaded")[2].splitlines()[0].split())
    assert {name for name in loaded if name.startswith("lemmacheck")} == {"lemmacheck", "lemmacheck.plugin"}
    assert not loaded & HEAVY
    assert "faulty" not in run.stdout
