import json
import os
import subprocess
import sys
from concurrent.futures import Future
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pytest

from lemmacheck.files.claims import read_drafts
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.judge import judge


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def python():
    """Run a new interpreter, with the folder `first` ahead of the installed packages."""

    def run(*args, cwd, first=None):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
        environment |= {"PYTHONPATH": str(first)} if first else {}
        command = [sys.executable, *map(str, args)]
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", timeout=300)

    return run


@pytest.fixture
def lemmacheck(tmp_path, monkeypatch, capsys):
    """Run the command line in `tmp_path`. It stays in this process, which saves a second of imports each time."""
    from lemmacheck.cli import main

    def run(*args):
        monkeypatch.setattr(sys, "argv", ["lemmacheck", *map(str, args)])
        with pytest.raises(SystemExit) as ending:
            main()
        return subprocess.CompletedProcess(args, ending.value.code, *capsys.readouterr())

    limit = sys.getrecursionlimit()
    monkeypatch.chdir(tmp_path)
    yield run
    sys.setrecursionlimit(limit)


@pytest.fixture(scope="session")
def in_process():
    """An executor without workers, so that a test can patch what it runs."""
    from lemmacheck.audit.verdict import audit_claim

    def submit(*arguments):
        future = Future()
        future.set_result(audit_claim(*arguments))
        return future

    return SimpleNamespace(submit=submit)


@pytest.fixture(scope="session")
def write_claims():
    """Write a claim file from dictionaries. A claim that declares nothing and stands in no context has a real x."""

    def value(item):
        if isinstance(item, dict):
            return "{ " + ", ".join(f"{name} = {value(kind)}" for name, kind in item.items()) + " }"
        return json.dumps(item)

    def write(path, *claims, contexts=()):
        declared = [c if c.keys() & {"vars", "about", "within"} else {"vars": {"x": "real"}, **c} for c in claims]
        tables = [*(("context", c) for c in contexts), *(("claim", c) for c in declared)]
        lines = [line for h, t in tables for line in (f"[[{h}]]", *(f"{k} = {value(v)}" for k, v in t.items()))]
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return write


@pytest.fixture
def statement():
    def statement(show, let=(), about=None, **variables):
        context = Context(variables or {"x": "real", "y": "real", "n": "int", "a": "real[1..n]"}, (), tuple(let))
        return check(Draft("bound", show, context, about=about, file="draft.toml"), VOCABULARIES).statement

    return statement


@pytest.fixture
def read(statement):
    def read(show, let=(), x=2):
        input = {"x": Fraction(x), "y": Fraction(3), "n": 3, "a": tuple(map(Fraction, (1, 10, 100)))}
        return judge(statement(show, let), input)[0]

    return read


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "draft.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [check(draft, VOCABULARIES) for draft in read_drafts([path])]

    return load
