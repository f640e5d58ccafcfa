"""What the release of format 1 saved still opens, replays and runs. That release made `format-1/`: never edit it."""

import json
import shutil
from pathlib import Path

import pytest

COMMANDS = {
    "audit.json": ["audit", "paper", "--out", "report"],
    "data.json": ["check", "paper", "--only", "root-sum", "--data", "run.csv"],
    "solve.json": ["solve", "game.csv", "--check", "--only", "lemma-3.1-repaired", "--steps", "50"],
    "sharpest.json": ["check", "x <= c*(1 + x^2)", "--sharpest", "c"],
    "recheck.json": ["recheck", "certificates"],
}
UNCHANGED = {"format", "id", "where", "verdict", "statement", "expect", "uses", "rests_on", "root_fault", "fault"}
UNCHANGED |= {"coverage", "outcome", "row", "counts", "confirmed", "direction", "steps", "reason", "compared"}


@pytest.fixture(autouse=True)
def saved(tmp_path):
    shutil.copytree(Path(__file__).with_name("format-1"), tmp_path, dirs_exist_ok=True)


def assert_extends(now, then, place):
    """Every key is still there with its type. What a search happens to find may differ; what it means may not."""
    assert type(now) is type(then), place
    if place[-1] in UNCHANGED and not isinstance(then, list):
        assert now == then, place
    elif isinstance(then, dict) and place[-1] not in ("witness", "tightest", "sizes"):
        assert then.keys() <= now.keys(), place
        for key, value in then.items():
            if value is not None or key in UNCHANGED:
                assert_extends(now[key], value, (*place, key))
    elif place[-1] in ("claims", "links", "certificates", "check"):
        for position, pair in enumerate(zip(now, then, strict=True)):
            assert_extends(*pair, (*place, position))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_prints_the_json_that_it_did(lemmacheck, tmp_path, name):
    run = lemmacheck(*COMMANDS[name], "--json")
    assert run.returncode == 0, run.stderr
    assert_extends(json.loads(run.stdout), json.loads((tmp_path / name).read_text()), (name,))
    if name == "audit.json":
        page = (tmp_path / "report" / "index.html").read_text(encoding="utf-8")
        assert all(words in page for words in ("Notes on root sums", "It introduces the", "The ratio by length"))


@pytest.mark.parametrize(("path", "count"), [("certificates", 5), ("audit.json", 5), ("data.json", 1)])
def test_counterexamples_replay(lemmacheck, path, count):
    run = lemmacheck("recheck", path)
    assert (run.returncode, run.stdout.count("confirmed ")) == (0, count)


def test_a_program_prints_what_it_did(python, tmp_path):
    run = python("program.py", cwd=tmp_path)
    assert (run.stdout, run.stderr) == ((tmp_path / "program.out").read_text(), "")


@pytest.mark.parametrize(
    ("name", "why"), [("zero-to-the-zero", "satisfied at the witness"), ("absorbed-into-o", "hides a constant")]
)
def test_a_corrected_verdict_is_rejected_with_the_reason(lemmacheck, name, why):
    run = lemmacheck("recheck", f"corrected/{name}.json")
    assert (run.returncode, run.stdout.split()[0], why in run.stdout) == (1, "rejected", True)
