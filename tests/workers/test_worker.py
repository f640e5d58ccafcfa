from concurrent.futures import wait

import pytest

from lemmacheck.audit import executors
from lemmacheck.audit.schedule import audit_claims
from lemmacheck.files.papers import gather
from lemmacheck.results import Budget, Verdict
from lemmacheck.workers.process import Failed, Lost, Worker


@pytest.mark.parametrize(
    ("module", "call", "timeout", "error", "message"),
    [
        ("time", ("sleep", 60), 0.05, Lost, "was stopped"),
        ("os", ("_exit", 1), 60, Lost, "died"),
        ("math", ("sqrt", -1), 60, Failed, "ValueError"),
    ],
)
def test_a_worker_recovers_from_a_mishap(module, call, timeout, error, message):
    worker = Worker(module)
    with pytest.raises(error, match=message):
        worker.call(*call, timeout=timeout)
    assert worker.call("__getattribute__", "__name__", timeout=60) == module
    worker.stop()


def test_a_claim_whose_worker_hangs_is_undecided(monkeypatch):
    monkeypatch.setattr(executors, "patience", lambda claim, budget: 0)
    with executors.executor() as workers:
        (result,) = audit_claims(gather(["x^2 >= 0"])[0], Budget(), workers)
    assert result.verdict is Verdict.UNDECIDED
    assert "was stopped" in result.worst.remark


def test_closing_the_workers_wakes_whoever_waits_for_them():
    (claim,), _ = gather(["x^2 >= 0"])
    with executors.executor(jobs=1) as workers:
        futures = [workers.submit(claim, [], Budget(seconds=1000)) for _ in range(3)]
    assert [type(future.exception()) for future in wait(futures, timeout=60).done] == [Lost] * 3
