"""Workers on the local cores, which run the functions of one module by name, each call under a time limit."""

import atexit
import os
import threading
from collections import defaultdict
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Protocol, TypeVar

from lemmacheck.workers.process import Limit, Lost, Worker

T = TypeVar("T")

TICK = 0.2  # seconds between looks at anything that cannot be waited for
_IDLE: dict[str, list[Worker]] = defaultdict(list)  # by module; kept, since a start takes longer than most calls


class Pool(Protocol):
    def submit(self, function: str, *args: Any, limit: Limit) -> Future[Any]:
        """The future raises `Lost` if its worker hangs or dies."""

    def close(self) -> None: ...


class LocalPool:
    """A thread waits on each worker."""

    def __init__(self, module: str, jobs: int | None = None) -> None:
        self._module = module
        self._threads = ThreadPoolExecutor(jobs or cores())
        self._busy: set[Worker] = set()
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, function: str, *args: Any, limit: Limit) -> Future[Any]:
        return self._threads.submit(self._run, function, args, limit)

    def close(self) -> None:
        """Unfinished calls are lost rather than cancelled, because `wait` never wakes for a cancelled future."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.stop()
        self._threads.shutdown(wait=False)
        dismiss_idle(kept=1)

    def _run(self, function: str, args: tuple[Any, ...], limit: Limit) -> Any:
        with self._lock:
            if self._closed:
                raise Lost("was stopped")
            self._busy.add(worker := _launched(self._module))
        try:
            return worker.ask(function, *args, limit=limit)
        finally:
            with self._lock:
                self._busy.remove(worker)
                _IDLE[self._module].append(worker)


def first_done(futures: Collection[Future[T]]) -> set[Future[T]]:
    """Wait for at least one, if there is any. On Windows, Ctrl-C is heard only between waits."""
    while not (done := wait(futures, TICK, FIRST_COMPLETED).done) and futures:
        continue
    return done


def outcome(future: Future[T]) -> T:
    first_done([future])
    return future.result()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def warm_up(module: str) -> None:
    """Let a worker import the module while the caller prepares its first call."""
    _IDLE[module].append(_launched(module))


@atexit.register
def dismiss_idle(kept: int = 0) -> None:
    for idle in list(_IDLE.values()):
        while len(idle) > kept:
            idle.pop().stop()


def _launched(module: str) -> Worker:
    try:
        worker = _IDLE[module].pop()
    except IndexError:
        worker = Worker(module)
    worker.launch()
    return worker
