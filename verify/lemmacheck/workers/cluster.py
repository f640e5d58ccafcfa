"""A pool on a Dask cluster. Each task hands its call to a local worker, and so has the same guard and answer."""

import logging
import pickle
import re
import sys
import threading
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from importlib import import_module, metadata
from time import monotonic, sleep
from typing import Any
from uuid import uuid4

from lemmacheck.language.errors import InputError
from lemmacheck.workers.pool import TICK, LocalPool, cores, dismiss_idle
from lemmacheck.workers.process import RECURSION_LIMIT, START, Limit, Lost

CONNECTING = 10.0  # seconds to wait for the scheduler
DESERTED = 20.0  # seconds to wait for a worker, when the cluster has none

_ADDRESS = re.compile(r"((tcp|tls|ws|wss|ucx)://)?([\w.-]+|\[[\w:.%]+\]):[1-9]\d{0,4}")
_RUNS: dict[str, LocalPool] = {}  # on a worker of the cluster: the clients that it serves


class Cluster:
    """A thread waits on each task. Dask itself runs a task again elsewhere if its worker dies."""

    def __init__(self, module: str, address: str, jobs: int | None) -> None:
        self._module, self._client, self._name = module, _connect(address), uuid4().hex
        self._closed = threading.Event()
        try:
            self._threads = ThreadPoolExecutor(_capacity(self._client, address, jobs))
        except BaseException:
            self._client.close()
            raise
        self._manned = self._answered = monotonic()

    def submit(self, function: str, *args: Any, limit: Limit) -> Future[Any]:
        return self._threads.submit(self._run, pickle.dumps((function, *args)), limit)

    def close(self) -> None:
        """Dask does not stop a running task, so its workers are asked to. A silent one is not waited for."""
        self._closed.set()
        self._threads.shutdown(wait=False)
        with suppress(Exception):
            self._client.run(_release, self._name, self._module, on_error="ignore", callback_timeout=2)
        with suppress(Exception):
            self._client.close(timeout=2)

    def _run(self, call: bytes, limit: Limit) -> Any:
        from distributed import KilledWorker

        self._check_alive()
        try:
            # Dask's own futures cannot be polled: their time limit covers the download, and starts it anew each time.
            task = self._client.get_executor(pure=False).submit(_serve, self._name, self._module, call, limit)
        except Exception:  # Dask has no one class for a client that has just lost its scheduler
            raise Lost("could no longer be reached") from None
        # A task may be run again, and waits its turn for as long as others are being answered.
        started, silence = monotonic(), START + 3 * limit.wall
        while not wait([task], TICK).done:
            self._check_alive()
            if monotonic() > max(started, self._answered) + silence:
                raise Lost(f"did not answer within {silence:.3g} s")
        self._answered = monotonic()
        try:
            return pickle.loads(task.result())
        except KilledWorker:
            raise Lost("died, and so did those that took it over") from None
        except (CancelledError, OSError):
            raise Lost("could no longer be reached") from None

    def _check_alive(self) -> None:
        if self._closed.is_set():
            raise Lost("was stopped")
        if monotonic() < self._manned + 1:  # another thread has just asked
            return
        with suppress(Exception):
            if self._client.status == "running" and self._client.nthreads(callback_timeout=CONNECTING):
                self._manned = monotonic()
        if self._client.status != "running" or monotonic() > self._manned + DESERTED:
            raise Lost("could no longer be reached, and the cluster had no other")


def _connect(address: str) -> Any:
    """A client. The address is looked at first: given none, Dask starts a cluster, and given a bad one, it hangs."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("--scheduler: needs Dask\n    Install it with: pip install 'lemmacheck[dask]'") from None
    advice = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not _ADDRESS.fullmatch(address):
        raise InputError(f"--scheduler: `{address}` is not an address\n    {advice}")
    if address.startswith(("tls:", "wss:")) and not distributed.Security().get_connection_args("client")["ssl_context"]:
        raise InputError(f"--scheduler: {address} needs certificates\n    Name them in Dask's distributed.comm.tls.")
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # what goes wrong is said with the answers
    try:
        return distributed.Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler: cannot reach {address}: {error}\n    {advice}") from None


def _capacity(client: Any, address: str, jobs: int | None) -> int:
    """How many calls to run at once, on workers that are there and have this version."""
    deadline = monotonic() + DESERTED
    while not (threads := sum(client.nthreads().values())):
        if monotonic() > deadline:
            raise InputError(f"--scheduler: {address} has no workers\n    Start one with: dask worker {address}")
        sleep(TICK)
    own = metadata.version("lemmacheck")
    for worker, theirs in client.run(metadata.version, "lemmacheck", on_error="return").items():
        if theirs != own and isinstance(theirs, str | ImportError):
            raise InputError(f"--scheduler: the worker {worker} lacks lemmacheck {own}\n    Install it there.")
    return jobs or max(threads, cores())  # more workers may be about to join


def _serve(run: str, module: str, call: bytes, limit: Limit) -> bytes:
    """Calls and answers travel as bytes, since they may be nested more deeply than the scheduler can unpickle."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), RECURSION_LIMIT))
    return pickle.dumps(_pool(run, module).submit(*pickle.loads(call), limit=limit).result())


def _release(run: str, module: str) -> None:
    """The run stays on record as closed, so that a task that was still on its way starts nothing."""
    _pool(run, module).close()
    dismiss_idle()


def _pool(run: str, module: str) -> LocalPool:
    return _RUNS.setdefault(run, LocalPool(module, jobs=1024))  # Dask decides how many tasks run at once
