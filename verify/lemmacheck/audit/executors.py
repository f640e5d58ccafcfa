"""Where claims run: in workers on the local cores or on a cluster."""

import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Protocol

from lemmacheck.language.claim import Claim
from lemmacheck.prove.proof import Premise
from lemmacheck.results import Budget, Result
from lemmacheck.workers.process import AUDITORS, Lost, Worker


class Executor(Protocol):
    def submit(self, claim: Claim, premises: Sequence[Premise], budget: Budget) -> Future[Result]:
        """The future raises `Lost` if its worker hangs or dies."""


@contextmanager
def executor(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """Even a single claim goes to a worker, since only another process can be stopped in the middle of anything."""
    from lemmacheck.audit.cluster import Cluster

    with closing(LocalWorkers(jobs or cores()) if scheduler is None else Cluster(scheduler, jobs)) as workers:
        yield workers


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def patience(claim: Claim, budget: Budget) -> float:
    """The seconds after which a worker counts as hung."""
    return 2 * budget.seconds + 30 if budget.seconds else 90 + 30 * len(claim.statement.links)


class Remembering:
    """Audits that overlap share their work: under one budget, each claim of each file runs once."""

    def __init__(self, inner: Executor) -> None:
        self._inner = inner
        self._futures: dict[tuple[str | None, str, Budget], Future[Result]] = {}
        self._lock = threading.Lock()

    def submit(self, claim: Claim, premises: Sequence[Premise], budget: Budget) -> Future[Result]:
        key = claim.draft.file, claim.id, budget
        with self._lock:
            if key not in self._futures:
                self._futures[key] = self._inner.submit(claim, premises, budget)
            return self._futures[key]


class LocalWorkers:
    """A thread waits on each worker. The work needs processes, because Arb's precision is global to one."""

    def __init__(self, jobs: int) -> None:
        self._threads = ThreadPoolExecutor(jobs)
        self._busy: set[Worker] = set()
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, claim: Claim, premises: Sequence[Premise], budget: Budget) -> Future[Result]:
        return self._threads.submit(self._run, claim, premises, budget)

    def close(self) -> None:
        """Unfinished claims are lost rather than cancelled, because `wait` never wakes for a cancelled future."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.stop()
        self._threads.shutdown(wait=False)
        AUDITORS.trim(1)

    def _run(self, claim: Claim, premises: Sequence[Premise], budget: Budget) -> Result:
        with self._lock:
            if self._closed:
                raise Lost("was stopped")
            self._busy.add(worker := AUDITORS.take())
            worker.launch()
        try:
            result: Result = worker.ask("audit_claim", claim, premises, budget, timeout=patience(claim, budget))
        finally:
            with self._lock:
                self._busy.remove(worker)
                AUDITORS.give(worker)
        return result
