"""No input is overwritten, no output is lost, and what the machine lacks is said in a line."""

import ctypes
import json
import os
import re
import subprocess
import sys

import pytest

from lemmacheck.files.naming import certificate_name
from lemmacheck.report.saving import save

FALSE = {"id": "growth", "show": "x^2 >= x", "witness": {"x": "1/2"}}
linux = pytest.mark.skipif(sys.platform != "linux", reason="links, devices and limits")


@pytest.fixture(autouse=True)
def desk(write_claims, tmp_path):
    write_claims(tmp_path / "paper" / "a.claims.toml", {**FALSE, "within": "reals"})
    write_claims(tmp_path / "paper" / "shared.claims.toml", contexts=[{"id": "reals", "vars": {"x": "real"}}])
    write_claims(tmp_path / "paper" / "deep" / "b.claims.toml", {**FALSE, "id": "studies"})
    (tmp_path / "paper" / "paper.toml").write_text('title = "Notes"\n')
    (tmp_path / "paper" / "studies.json").write_text('{"format": 1, "studies": []}')
    (tmp_path / "g.csv").write_text("3,-2\n-1,1\n")
    (tmp_path / "run.csv").write_text("x\n0.5\n")


@pytest.fixture
def refused(lemmacheck, tmp_path):
    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    def refused(command):
        before = contents()
        run = lemmacheck(*command.split())
        assert (run.returncode, run.stdout, contents()) == (2, "", before)
        return run.stderr

    return refused


@pytest.fixture
def spawn(tmp_path):
    def spawn(command, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        words = [sys.executable, "-m", "lemmacheck", *command.split()]
        return subprocess.run(words, cwd=tmp_path, text=True, timeout=200, **options)

    return spawn


@pytest.mark.parametrize(
    "command",
    [
        "solve g.csv --html g.csv",
        "solve g.csv --html new/../g.csv",
        "check paper/a.claims.toml --html paper/shared.claims.toml",
        "check paper/a.claims.toml --html paper/paper.toml",
        "check paper --html paper/deep/b.claims.toml",
        "check paper --certificates paper",
        "check x^2>=x --data run.csv --html paper/../run.csv",
    ],
)
def test_an_input_is_not_overwritten(refused, command):
    assert "is also an input" in refused(command)


@linux
@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize(
    ("command", "output", "input"),
    [
        ("solve g.csv --html out/page.html", "page.html", "g.csv"),
        ("audit paper --out out", "index.html", "paper/paper.toml"),
        ("audit paper --out out", "findings.md", "paper/a.claims.toml"),
        ("audit paper --out out", "certificates/growth.json", "paper/studies.json"),
        ("check x^2>=x --data run.csv --certificates out", "inequality.json", "run.csv"),
    ],
)
def test_nor_under_another_name(refused, tmp_path, link, command, output, input):
    (tmp_path / "out" / output).parent.mkdir(parents=True)
    link(tmp_path / input, tmp_path / "out" / output)
    assert f"out/{output}: is also an input ({input})" in refused(command)


@pytest.mark.parametrize("page", ["out", "out/growth.json", "out/Growth.json", "out/growth.json/page.html"])
def test_outputs_do_not_collide(refused, page):
    assert "another output" in refused(f"check paper --certificates out --html {page}")


def test_a_certificate_replaces_only_a_certificate(lemmacheck, refused, tmp_path):
    (tmp_path / "paper" / "other.json").write_text("mine")
    for _ in range(2):
        run = lemmacheck("check", "paper/a.claims.toml", "--certificates", "paper", "--html", "paper/page.html")
        assert (run.returncode, run.stderr) == (1, "")
    assert (tmp_path / "paper" / "other.json").read_text() == "mine"
    (tmp_path / "paper" / "growth.json").write_text('{"rate": 2}')
    assert "growth.json: is not a certificate" in refused("check paper/a.claims.toml --certificates paper")


def test_a_file_that_cannot_be_finished_stays_as_it_was(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    save(tmp_path / "out" / "page.html", "old")
    monkeypatch.setattr(os, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        save(tmp_path / "out" / "page.html", "new")
    assert {path.name: path.read_text() for path in (tmp_path / "out").iterdir()} == {"page.html": "old"}


def test_a_certificate_has_a_name_of_its_own_that_every_system_accepts():
    devices = ["aux", "AUX", "con", "nul.1", "Nul.1", "com1", "lpt9.a.b", "prn.", "con .x"]
    ids = [*devices, "a", "A", "a.", "a..", "..", "a/b", "a:b", "é", "è", "x" * 300, "x" * 301]
    names = [certificate_name(id) for id in ids]
    assert len({name.casefold() for name in names}) == len(ids)
    assert all(re.fullmatch(r"\w[\w.-]{0,99}", name, re.ASCII) for name in names)
    reserved = {"aux", "con", "nul", "prn", *(f"{port}{k}" for port in ("com", "lpt") for k in range(10))}
    assert reserved.isdisjoint(name.partition(".")[0] for name in names)
    kept = {"lemma-3.1": "lemma-3.1.json", "convex": "convex.json", "com10": "com10.json", "A": "a-559aead0.json"}
    assert {id: certificate_name(id) for id in kept} == kept


@linux
@pytest.mark.parametrize(
    ("command", "files", "code"),
    [
        ("audit paper --out out --jobs 1", ["out/index.html", "out/findings.md", "out/certificates/growth.json"], 1),
        ("solve g.csv --steps 3 --only lemma-3.1-repaired --json --html page.html", ["page.html"], 0),
        ("--help", [], 0),
    ],
)
def test_a_reader_that_leaves_costs_nothing(spawn, tmp_path, command, files, code):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        run = spawn(command, stdout=pipe)
    assert (run.returncode, run.stderr) == (code, "")
    assert all((tmp_path / file).stat().st_size for file in files)


@linux
def test_nor_does_a_note_that_nobody_can_read(spawn, tmp_path):
    (tmp_path / "a.toml").write_bytes('[[claim]]\nid = "é"\nshow = "2 <= 1"'.encode("cp1252"))
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        run = spawn("check a.toml --certificates out", stderr=pipe, preexec_fn=lambda: os.close(1))
    (certificate,) = (tmp_path / "out").iterdir()
    assert (run.returncode, json.loads(certificate.read_text())["claims"][0]["verdict"]) == (1, "refuted")


@linux
def test_a_full_disk_is_named_and_the_other_outputs_are_written(spawn, lemmacheck, tmp_path):
    with open("/dev/full", "wb") as full:
        run = spawn("check paper/a.claims.toml --certificates out", stdout=full)
    assert (run.returncode, run.stderr) == (2, "standard output: cannot be written: no space left on device\n")
    assert (tmp_path / "out" / "growth.json").is_file()
    run = lemmacheck("check", "paper/a.claims.toml", "--html", "/dev/full")
    assert (run.returncode, run.stderr) == (2, "/dev/full: cannot be written: no space left on device\n")
    assert run.stdout.startswith("refuted")


@linux
@pytest.mark.parametrize("command", ["audit locked/paper", "solve g.csv --html locked/a/page.html", "recheck ."])
def test_an_unsearchable_folder_is_named(spawn, tmp_path, command):
    def as_a_user():  # root gives up its two rights to pass over permissions; for anyone else this does nothing
        for capability in (1, 2):
            prctl(24, capability)

    prctl = ctypes.CDLL(None).prctl
    (tmp_path / "locked").mkdir(mode=0)
    run = spawn(command, preexec_fn=as_a_user)
    (tmp_path / "locked").chmod(0o700)
    assert (run.returncode, run.stdout) == (2, "")
    assert re.fullmatch(r"(\./)?locked.*: permission denied\n", run.stderr)


@linux
@pytest.mark.parametrize(("limit", "amount", "cause"), [("AS", 60 * 2**20, "memory"), ("NOFILE", 8, "too many files")])
def test_a_shortage_is_named(spawn, limit, amount, cause):
    import resource

    name = getattr(resource, f"RLIMIT_{limit}")
    run = spawn("check x^2>=0", preexec_fn=lambda: resource.setrlimit(name, (amount, amount)))
    assert (run.returncode, run.stderr.count("\n"), cause in run.stderr) == (2, 1, True)
