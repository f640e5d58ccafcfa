import json
import sys
from concurrent.futures import wait
from pathlib import Path

import pytest

from lemmacheck.audit import executors
from lemmacheck.audit.schedule import audit_claims
from lemmacheck.files.papers import gather
from lemmacheck.language.errors import InputError
from lemmacheck.results import Budget, Verdict
from lemmacheck.workers.pool import dismiss_idle
from lemmacheck.workers.process import Failed, Limit, Lost, Worker


@pytest.mark.parametrize(
    ("module", "call", "timeout", "error", "message"),
    [
        ("time", ("sleep", 60), 0.05, Lost, "was stopped"),
        ("os", ("_exit", 1), 60, Lost, "died"),
        ("math", ("sqrt", -1), 60, Failed, "ValueError"),
        ("builtins", ("bytearray", 2**60), 60, Lost, "not enough memory"),
        ("builtins", ("exec", "import os; os.write(2, b'std::bad_alloc'); os._exit(1)"), 60, Lost, "died: .* memory"),
        ("threading", ("Lock",), 60, Failed, "cannot pickle"),
    ],
)
def test_a_worker_recovers_from_a_mishap(module, call, timeout, error, message):
    worker = Worker(module)
    with pytest.raises(error, match=message):
        worker.call(*call, timeout=timeout)
    assert worker.call("__getattribute__", "__name__", timeout=60) == module
    worker.stop()


def test_bad_input_that_a_worker_finds_stays_bad_input():
    worker = Worker("builtins")
    with pytest.raises(InputError, match=r"^here: wrong$"):
        worker.call("exec", "from lemmacheck.language.errors import *; raise InputError('here: wrong')", timeout=60)
    worker.stop()


def test_a_worker_starts_in_odd_surroundings_and_prints_nothing(monkeypatch, tmp_path, capfd):
    (tmp_path / "sitecustomize.py").write_text("import sys; print('Hello', end=''); print('Hi', file=sys.stderr)")
    (folder := tmp_path / "a;b").mkdir()
    (folder / "chatty.py").write_text("print('imported')\ndef double(x):\n    print('called')\n    return 2 * x")
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(sys, "path", [*sys.path, Path(".."), None, str(folder)])
    worker = Worker("chatty")
    assert worker.call("double", 4, timeout=60) == 8
    worker.stop()
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(sys.platform != "linux", reason="signals")
def test_a_worker_whose_parent_goes_while_it_starts_says_nothing(python, tmp_path):
    code = "import os, signal; from lemmacheck.workers.process import Worker; signal.SIGKILL = signal.SIGCONT; "
    run = python("-c", code + "Worker('math').launch(); os._exit(0)", cwd=tmp_path)  # before the kernel is told to kill
    assert (run.returncode, run.stderr) == (0, "")


@pytest.mark.skipif(sys.platform == "win32", reason="it has no timer of the processor")
def test_only_work_counts_against_the_limit_of_the_processor():
    worker = Worker("builtins")
    worker.launch()
    worker.ask("exec", "import time; time.sleep(0.5)", limit=Limit(60, 0.2))
    with pytest.raises(Lost, match=r"was stopped after 0\.2 s of work"):
        worker.ask("exec", "import math; math.factorial(10**9)", limit=Limit(60, 0.2))


def test_an_estimate_that_never_ends_is_given_up(lemmacheck, monkeypatch, tmp_path):
    from lemmacheck.cli import sharpest

    (tmp_path / "endless.py").write_text("def sharpest(*_):\n    while True: pass")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sharpest, "ESTIMATOR", "endless")
    monkeypatch.setattr(sharpest, "patience", lambda claim, budget: Limit(budget.seconds))
    run = lemmacheck("check", "x <= c*(1 + x^2)", "--sharpest", "c", "--seconds", 0.3, "--json")
    dismiss_idle()
    found = json.loads(run.stdout)["claims"][0]["sharpest"]
    assert (run.returncode, found["estimate"], "was stopped after 0.3 s" in found["remark"]) == (1, None, True)


def test_a_claim_whose_worker_hangs_is_undecided(monkeypatch):
    monkeypatch.setattr(executors, "patience", lambda claim, budget: Limit(0))
    with executors.executor() as workers:
        (result,) = audit_claims(gather(["x^2 >= 0"])[0], Budget(), workers)
    assert result.verdict is Verdict.UNDECIDED
    assert "was stopped" in result.worst.remark


def test_closing_the_workers_wakes_whoever_waits_for_them():
    (claim,), _ = gather(["x^2 >= 0"])
    with executors.executor(jobs=1) as workers:
        futures = [workers.submit(claim, [], Budget(seconds=1000)) for _ in range(3)]
    assert [type(future.exception()) for future in wait(futures, timeout=60).done] == [Lost] * 3
