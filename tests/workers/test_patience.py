"""Interruptions, dying workers and a real Dask cluster, all on this machine."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from lemmacheck.workers import cluster

psutil = pytest.importorskip("psutil")  # it comes with Dask
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="signals and process trees")

QUICK = {"id": "quick", "show": "x^2 >= x"}
SEARCHED = {
    "vars": {"n": "int", "a": "real[1..n]"},
    "given": ["n >= 1"],
    "show": "sum(i=1..n, sin(a[i])*cos(2*a[i])) <= n",
}


def until(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def running(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return [process for process in processes if alive(process)]


def verdicts(output):
    return {claim["id"]: claim["verdict"] for claim in json.loads(output)["claims"]}


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*args, output=subprocess.PIPE):
        def hear_ctrl_c():  # a shell has its background jobs ignore it
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        command = [sys.executable, *map(str, args)]
        started.append(
            psutil.Popen(command, cwd=tmp_path, stdout=output, stderr=output, text=True, preexec_fn=hear_ctrl_c)
        )
        return started[-1]

    yield start
    for process in started:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.communicate()


def with_prover(process):
    """The worker and its prover, once a claim has got that far."""
    return until(lambda: len(family := process.children(recursive=True)) == 2 and family)


def test_ctrl_c_keeps_what_is_finished_and_leaves_nothing_behind(start, write_claims, tmp_path):
    quick = {**QUICK, "witness": {"x": "1/2"}}  # which needs no prover, so that a prover means the second claim
    write_claims(tmp_path / "paper" / "a.claims.toml", quick, {"id": "slow", **SEARCHED})
    run = start("-m", "lemmacheck", "audit", "paper", "--out", "out", "--json", "--jobs", 1, "--seconds", 1000)
    family = with_prover(run)
    run.send_signal(signal.SIGINT)
    output, errors = run.communicate(timeout=60)
    assert (run.returncode, verdicts(output)) == (130, {"quick": "refuted"})
    assert errors == "Interrupted: 1 of 2 claims were finished.\n"
    until(lambda: not running(family))
    written = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    assert {name.partition("/")[0] for name in written} == {"paper", "out"}
    assert written >= {"out/index.html", "out/certificates/quick.json"}
    assert not any("partial" in name for name in written)


def test_a_killed_worker_costs_one_claim(start, write_claims, tmp_path):
    write_claims(tmp_path / "a.toml", {"id": "slow", **SEARCHED}, QUICK)
    run = start("-m", "lemmacheck", "check", "a.toml", "--json", "--jobs", 1, "--seconds", 1000)
    family = with_prover(run)
    family[0].kill()
    output, _ = run.communicate(timeout=60)
    assert verdicts(output) == {"slow": "undecided", "quick": "refuted"}
    assert "The worker that had this claim died" in output
    assert not running(family)


def test_a_worker_that_python_cannot_reach_ends_with_its_parent(start):
    code = "from lemmacheck.workers.process import Worker; Worker('math').call('factorial', 10**9, timeout=1000)"
    parent = start("-c", code)
    (worker,) = until(parent.children)
    try:
        until(lambda: worker.cpu_times().user > 0.3)
        parent.kill()
        until(lambda: not running([worker]))
    finally:
        for process in running([worker]):
            process.kill()


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(start, lemmacheck, write_claims, tmp_path):
    def dask(program, *args):
        loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        options = *loopback, "--scheduler-file", "scheduler.json"
        return start("-m", f"distributed.cli.dask_{program}", *options, *args, output=subprocess.DEVNULL)

    def address():
        with suppress(OSError, ValueError):
            return json.loads((tmp_path / "scheduler.json").read_text())["address"]

    write_claims(tmp_path / "a.toml", QUICK, {"id": "sum", **SEARCHED})
    dask("scheduler", "--port", 0)
    options = until(address), "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path
    workers = [dask("worker", *options[1:]) for _ in range(2)]
    run = start("-m", "lemmacheck", "check", "a.toml", "--json", "--scheduler", options[0])
    victim = until(lambda: next((worker for worker in workers if worker.children()), None))
    orphans = victim.children()
    victim.kill()
    output, errors = run.communicate(timeout=200)
    assert (output, errors) == (lemmacheck("check", "a.toml", "--json", "--jobs", 1).stdout, "")
    assert "undecided" not in verdicts(output).values()
    assert not running([*orphans, *(child for worker in running(workers) for child in worker.children())])


def test_an_unreachable_scheduler_is_explained(lemmacheck, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECTING", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        run = lemmacheck("check", "x^2 >= 0", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert (run.returncode, run.stdout) == (2, "")
    assert "--scheduler: cannot reach tcp://127.0.0.1" in run.stderr


def test_a_scheduler_needs_the_extra(lemmacheck, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = lemmacheck("check", "x^2 >= 0", "--scheduler", "tcp://127.0.0.1:8786")
    assert (run.returncode, "lemmacheck[dask]" in run.stderr) == (2, True)


def test_a_file_that_cannot_be_finished_stays_as_it_was(tmp_path, monkeypatch):
    from lemmacheck.report.saving import save

    def interrupt(*_):
        raise KeyboardInterrupt

    save(tmp_path / "page.html", "old")
    monkeypatch.setattr(os, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        save(tmp_path / "page.html", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"page.html": "old"}
