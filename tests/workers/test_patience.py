"""Interruptions, dying workers and a real Dask cluster, all on this machine."""

import asyncio
import json
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress

import pytest

from lemmacheck.workers import cluster
from lemmacheck.workers.process import Limit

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


def test_ctrl_c_while_the_first_prover_starts_gives_one_line(start):
    run = start("-m", "lemmacheck", "check", "sin(x)*cos(2*x) <= 1", "--seconds", 1000)
    with_prover(run)
    run.send_signal(signal.SIGINT)
    assert run.communicate(timeout=60) == ("", "Interrupted: 0 of 1 claims were finished.\n")


def test_a_killed_worker_costs_one_claim(start, write_claims, tmp_path):
    write_claims(tmp_path / "a.toml", {"id": "slow", **SEARCHED}, QUICK)
    run = start("-m", "lemmacheck", "check", "a.toml", "--json", "--jobs", 1, "--seconds", 1000)
    family = with_prover(run)
    family[0].kill()
    output, _ = run.communicate(timeout=60)
    assert verdicts(output) == {"slow": "undecided", "quick": "refuted"}
    assert "The worker that had this claim died" in output
    assert not running(family)


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_a_worker_that_python_cannot_reach_ends_with_its_parent(start, platform):
    code = f"from lemmacheck.workers.process import Worker, sys; sys.platform = {platform!r}; "
    parent = start("-c", code + "Worker('math').call('factorial', 10**9, timeout=1000)")
    family = until(lambda: any(child.cpu_times().user > 0.3 for child in parent.children()) and parent.children())
    try:
        parent.kill()
        until(lambda: not running(family))
    finally:
        for process in running(family):
            process.kill()


@pytest.fixture
def dask(start, tmp_path):
    """Start a scheduler and so many workers. The address, and the workers."""

    def program(name, *args):
        loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        options = *loopback, "--scheduler-file", "scheduler.json"
        return start("-m", f"distributed.cli.dask_{name}", *options, *args, output=subprocess.DEVNULL)

    def address():
        with suppress(OSError, ValueError):
            return json.loads((tmp_path / "scheduler.json").read_text())["address"]

    def dask(count):
        program("scheduler", "--port", 0)
        options = "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path
        return until(address), [program("worker", *options) for _ in range(count)]

    return dask


@pytest.fixture
def slow_link():
    """The address of a relay to a port of the loopback, with this delay each way."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    servers = []

    async def carry(reader, writer, delay):
        with suppress(OSError):
            while data := await reader.read(2**16):
                loop.call_later(delay, writer.write, data)
        await asyncio.sleep(delay)
        writer.close()

    def slow_link(address, delay):
        async def relay(reader, writer):
            answers, calls = await asyncio.open_connection("127.0.0.1", int(address.rpartition(":")[2]))
            await asyncio.gather(carry(reader, calls, delay), carry(answers, writer, delay))

        servers.append(asyncio.run_coroutine_threadsafe(asyncio.start_server(relay, "127.0.0.1", 0), loop).result())
        return f"tcp://127.0.0.1:{servers[-1].sockets[0].getsockname()[1]}"

    async def drain():
        for server in servers:
            server.close()
        await asyncio.wait([*asyncio.all_tasks() - {asyncio.current_task()}, asyncio.create_task(asyncio.sleep(0))])

    yield slow_link
    asyncio.run_coroutine_threadsafe(drain(), loop).result(60)
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


def test_a_distant_cluster_answers_more_calls_than_it_has_threads(dask, slow_link):
    address, _ = dask(1)
    with closing(cluster.Cluster("math", slow_link(address, 0.15), jobs=12)) as pool:
        futures = [pool.submit("isqrt", k * k, limit=Limit(30)) for k in range(12)]
        assert [future.result(100) for future in futures] == list(range(12))


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(dask, start, lemmacheck, write_claims, tmp_path):
    write_claims(tmp_path / "a.toml", QUICK, {"id": "sum", **SEARCHED})
    address, workers = dask(2)
    run = start("-m", "lemmacheck", "check", "a.toml", "--json", "--scheduler", address)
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
