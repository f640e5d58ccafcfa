"""Where claims run, and for how long. This imports little, so that a command can start a worker before all else."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from lemmacheck.workers.pool import LocalPool, Pool
from lemmacheck.workers.process import Limit

if TYPE_CHECKING:
    from lemmacheck.language.claim import Claim
    from lemmacheck.prove.proof import Premise
    from lemmacheck.results import Budget, Result

AUDITOR = "lemmacheck.audit.verdict"
ESTIMATOR = "lemmacheck.audit.sharpest"


class Executor(Protocol):
    def submit(self, claim: Claim, premises: Sequence[Premise], budget: Budget) -> Future[Result]:
        """The future raises `Lost` if its worker hangs or dies."""


@contextmanager
def executor(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """Even a single claim goes to a worker: only a process can be stopped at will, and has Arb's precision alone."""
    from lemmacheck.workers.cluster import Cluster

    with closing(LocalPool(AUDITOR, jobs) if scheduler is None else Cluster(AUDITOR, scheduler, jobs)) as pool:
        yield Auditors(pool)


def patience(claim: Claim, budget: Budget) -> Limit:
    """When a worker counts as hung. The margins are for late imports and the prover's start, on a loaded machine."""
    if budget.seconds:
        return Limit(wall=budget.seconds + 30, processor=budget.seconds + 5)
    return Limit(wall=90 + 30 * len(claim.statement.links))


@dataclass(frozen=True)
class Auditors:
    pool: Pool

    def submit(self, claim: Claim, premises: Sequence[Premise], budget: Budget) -> Future[Result]:
        return self.pool.submit("audit_claim", claim, premises, budget, limit=patience(claim, budget))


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
