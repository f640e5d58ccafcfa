"""`--column`, and the progress on a long log."""

import html
import json
import re
import sys

import pytest

import lemmacheck as package
from lemmacheck.report import progress


@pytest.fixture(autouse=True)
def log(tmp_path):
    (tmp_path / "run.csv").write_text("loss,lr=0.1 - loss,rate\n0.5,7.5,0.25\n0.25,0.5,0.25\n")
    return tmp_path / "run.csv"


def test_a_name_is_read_from_its_column_and_the_page_says_how_to_repeat_that(lemmacheck, tmp_path):
    options = "--column", "loss=lr=0.1 - loss", "--column", "η = rate"
    run = lemmacheck("check", "loss + eta <= 1", "--data", "run.csv", *options, "--json", "--html", "page.html")
    (claim,) = json.loads(run.stdout)["claims"]
    assert (claim["verdict"], claim["witness"], run.stderr) == ("refuted", {"loss": "15/2", "eta": "1/4"}, "")
    assert "--column 'loss=lr=0.1 - loss'" in html.unescape((tmp_path / "page.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--column loss=rate", 2, "--column: goes with --data"),
        ("--data run.csv --column loss", 2, "should be a name, `=` and a heading"),
        ("--data run.csv --column =rate", 2, "should be a name, `=` and a heading"),
        ("--data run.csv --column loss=rate --column loss=loss", 2, "`loss` has two headings"),
        ("--data run.csv --column loss=rates", 2, "has no heading `rates`"),
        ("--data run.csv --column los=rate", 0, "uses `los`. Did you mean `loss`?"),
    ],
)
def test_a_slip_is_explained(lemmacheck, options, code, message):
    run = lemmacheck("check", "loss <= 1", *options.split())
    assert (run.returncode, message in run.stderr) == (code, True)


def test_python_takes_columns_too(log):
    for data in (log, {"loss": [0.5], "lr=0.1 - loss": [7.5]}):
        assert package.check("loss <= 1", data=data)[0].verdict == "held"
        assert package.check("loss <= 1", data=data, columns={"loss": "lr=0.1 - loss"})[0].verdict == "refuted"
    for arguments in ({"columns": {"loss": "rate"}}, {"data": log, "columns": ["loss=rate"]}):
        with pytest.raises(package.InputError, match="`columns`"):
            package.check("loss <= 1", **arguments)


def test_a_long_log_shows_its_progress_in_a_few_lines(lemmacheck, monkeypatch):
    monkeypatch.setattr(progress, "_LONG_LOG", 10)
    run = lemmacheck("check", "loss <= 1", "--data", "run.csv", "--json")
    shares = [int(re.fullmatch(r"\[#* *\] (\d+)% of the log", line)[1]) for line in run.stderr.splitlines()]
    assert (shares, shares[-1], json.loads(run.stdout)["format"]) == (sorted(set(shares)), 100, 1)
    assert len(shares) <= 5


def test_a_terminal_gets_a_bar(monkeypatch, capsys, log):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress.log_progress(log) as show:
        show(0.37)
    with progress.claims_progress(3) as advance:
        advance()
    assert re.search(r"Checking the log.*37%.*Checking claims.*1/3", capsys.readouterr().err, re.DOTALL)
