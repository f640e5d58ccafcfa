"""The commands and snippets of the guides run as written."""

import re
import shlex
import shutil
from contextlib import redirect_stdout
from io import StringIO

import pytest

import lemmacheck as package

RUN_BY_CI = ("make ", "pip install ")


def assert_shows(run, shown):
    """A page may leave out lines, and the ends of lines."""
    printed = iter(run.stdout.splitlines())
    for line in shown.splitlines():
        assert any(each.startswith(line) for each in printed), run.stdout + run.stderr


@pytest.fixture
def follow(lemmacheck, python, tmp_path):
    """Save the files that a page names, and run its snippets and its commands."""

    def command(line):
        program, *arguments = shlex.split(line)
        arguments, target = (arguments[:-2], arguments[-1]) if ">" in arguments else (arguments, None)
        if program == "lemmacheck":
            return lemmacheck(*arguments)
        run = python(*(["-m", "pytest"] if program == "pytest" else []), *arguments, cwd=tmp_path)
        assert run.returncode == 0, run.stdout + run.stderr
        if target:
            (tmp_path / target).write_text(run.stdout)
        return run

    def follow(page):
        runs = []
        for name, kind, block in re.findall(r"(?:as `(\S+)`:\n\n)?```(\w+)\n(.*?)```", page, re.DOTALL):
            if name:
                (tmp_path / name).parent.mkdir(exist_ok=True)
                (tmp_path / name).write_text(block, encoding="utf-8")
            elif kind == "python":
                with redirect_stdout(StringIO()) as printed:
                    exec(block, {})
                for shown in re.findall(r"^print\(.*  # (.*)", block, re.MULTILINE):
                    assert shown in printed.getvalue().splitlines()
            elif kind == "console":
                for line, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
                    runs.append(run := command(line))
                    assert_shows(run, shown)
            elif kind == "toml":
                (tmp_path / "snippet.toml").write_text(block, encoding="utf-8")
                runs.append(lemmacheck("check", "snippet.toml"))
            else:
                runs += (command(line) for line in block.splitlines() if not line.startswith(RUN_BY_CI))
        return runs

    return follow


def first_words(run):
    return re.findall(r"^(refuted|held|proved|undecided|suspect|confirmed|estimate) ", run.stdout, re.MULTILINE)


def test_your_paper(follow, checkout):
    page = (checkout / "docs" / "your-paper.md").read_text(encoding="utf-8")
    runs = follow(page.partition("## On a cluster")[0])  # test_patience.py has a cluster, on a port that is free
    assert [run.returncode for run in runs] == [1] + [0] * 8
    assert [first_words(run)[0] for run in runs[:4]] == ["refuted", "proved", "refuted", "estimate"]
    assert [first_words(run) for run in runs[-2:]] == [["refuted", "held"], ["held"]]
    assert all(f"`{name}" in page and getattr(package, name) for name in package.__all__)


@pytest.mark.parametrize(
    ("page", "codes"),
    [
        ("README.md", [1, 0, 1, 0]),
        ("docs/sgd.md", [1, 0, 0]),
        ("docs/objects.md", [0, 0]),
        ("docs/language.md", [0, 1, 0, 0]),
        ("docs/settings.md", [0]),
        ("docs/verdicts.md", [1, 0]),
        ("docs/search.md", [1, 0]),
        ("docs/proofs.md", [0, 1, 0]),
        ("docs/worst-cases.md", [0, 0, 0]),
        ("docs/solver.md", [0, 0, 0]),
        ("docs/data.md", [0, 1]),
    ],
)
def test_a_page(follow, checkout, tmp_path, page, codes):
    shutil.copytree(checkout / "examples", tmp_path / "examples")
    assert [run.returncode for run in follow((checkout / page).read_text(encoding="utf-8"))] == codes


def test_every_link_leads_somewhere(checkout):
    for page in [checkout / "README.md", *checkout.glob("docs/*.md"), *checkout.glob("examples/*/README.md")]:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "code", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE) if anchor else ()
            assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], (
                anchor
            )


def test_adam(follow, checkout, tmp_path):
    shutil.copytree(checkout / "examples" / "adam", tmp_path, dirs_exist_ok=True)
    searched, rechecked, _, logged = follow((tmp_path / "README.md").read_text(encoding="utf-8"))
    assert (searched.returncode, first_words(searched)[::2]) == (0, ["refuted"] * 2)
    assert first_words(rechecked) == ["confirmed"] * 3
    assert (first_words(logged), logged.stderr) == (["refuted", "held"] * 2, "")
    assert re.findall(r"Violated at T = (\d+)", logged.stdout) == ["1", "22"]
    assert logged.stdout.count("It holds on 300 of 300 prefixes") == 2
