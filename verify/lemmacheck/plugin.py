"""The pytest plugin: one test for each claim of a `*.claims.toml` file.

Every pytest run in the environment loads this module, so heavy imports wait until a claim is collected.
"""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from lemmacheck.language.claim import Claim
    from lemmacheck.results import Result

_SUPPORTED = hasattr(pytest, "StashKey")  # it came with version 7
_TOO_OLD = "lemmacheck needs pytest 7 or later"
_AHEAD = 16  # tests under way for each worker: enough to keep it busy while most of them wait for a shared premise


@dataclass(frozen=True)
class Claims:
    """Assigned to a name in a test module, this collects there the claims of a file or a folder."""

    path: Path


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("lemmacheck", "claims in *.claims.toml files").addoption
    add("--claims-seed", type=seed, default=0, metavar="N", help="The same seed gives the same verdicts.")
    add("--claims-seconds", type=duration, metavar="S", help="Wall time for each claim, in place of fixed work.")


def seed(text: str) -> int:
    if int(text) < 0:
        raise ValueError(text)
    return int(text)


def duration(text: str) -> float:
    if not 0 < float(text) < 1e7:
        raise ValueError(text)
    return float(text)


def _collect_file(file_path: Path, parent: pytest.Collector) -> ClaimFile | None:
    return ClaimFile.from_parent(parent, path=file_path) if file_path.name.endswith(".claims.toml") else None


def _pass_over_file(path: object) -> None:
    if str(path).endswith(".claims.toml"):
        warnings.warn(f"{path}: was not checked, because {_TOO_OLD}", stacklevel=1)


# An older pytest refuses to start at all if a hook has an argument that it does not know.
pytest_collect_file = _collect_file if _SUPPORTED else _pass_over_file


def pytest_pycollect_makeitem(collector: pytest.Collector, obj: object) -> list[ClaimTest] | None:
    if type(obj) is not Claims:  # `isinstance` would wake any lazy proxy that a test module has imported
        return None
    if not _SUPPORTED:
        raise collector.CollectError(_TOO_OLD)
    return _tests(collector, obj.path)


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    """A false claim passes if it is on record as false, so green alone must not be the last word."""
    reports = [report for outcome in ("passed", "failed") for report in terminalreporter.getreports(outcome)]
    records = [dict(report.user_properties) for report in reports if getattr(report, "when", "") == "call"]
    faults = [record for record in records if "lemmacheck_fault" in record]
    if not faults:
        return
    terminalreporter.section(f"{len(faults)} faulty claim{'s' * (len(faults) != 1)}", red=True, bold=True)
    terminalreporter.line("A passing test means that the verdict is the one on record, not that the claim is true.")
    for fault in sorted(faults, key=lambda fault: fault["lemmacheck_rank"]):
        terminalreporter.line(fault["lemmacheck_fault"])


class ClaimFile(pytest.File):
    def collect(self) -> list[ClaimTest]:
        from lemmacheck.files.papers import holds_only_contexts

        return [] if holds_only_contexts(self.path) else _tests(self, self.path)


class ClaimTest(pytest.Item):
    def __init__(self, *, claims: Mapping[str, Claim], **node: Any) -> None:
        super().__init__(**node)
        self.claims = claims  # by id: its own, and at least those that it uses

    def runtest(self) -> None:
        from lemmacheck.report.terminal import details, headline
        from lemmacheck.workers.process import Failed

        try:
            result = _runner(self.session).result(self)
        except Failed as error:
            raise pytest.fail.Exception(
                f"{error}This is a bug in lemmacheck, not in your input.", pytrace=False
            ) from None
        self.user_properties += self._record(result)
        if not result.as_expected:
            pytest.fail("\n".join([headline(result), *details(result)]), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"claim {self.name}"

    def _record(self, result: Result) -> Iterator[tuple[str, object]]:
        """Plain data, which reaches the summary from xdist's workers too."""
        from lemmacheck.report.terminal import headline

        yield "lemmacheck_verdict", str(result.verdict)
        if result.verdict.is_fault:
            yield "lemmacheck_fault", headline(result)
            yield "lemmacheck_rank", (not result.is_numbered, self.path.as_posix(), list(self.claims).index(self.name))


def _tests(parent: pytest.Collector, path: Path) -> list[ClaimTest]:
    from lemmacheck.files.papers import gather
    from lemmacheck.language.errors import InputError
    from lemmacheck.report.terminal import printable
    from lemmacheck.workers.process import RECURSION_LIMIT

    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, RECURSION_LIMIT))
    parent.config.add_cleanup(lambda: sys.setrecursionlimit(limit))
    try:
        claims, named = gather([os.fspath(path)])
    except (InputError, OSError) as error:
        raise parent.CollectError(printable(str(error))) from None
    by_id = {claim.id: claim for claim in claims}
    return [ClaimTest.from_parent(parent, name=id, claims=by_id) for id in named]


@cache
def _runner(session: pytest.Session) -> _Runner:
    runner = _Runner(session)
    session.config.add_cleanup(runner.close)
    return runner


class _Runner:
    """Each test audits its claim and what that uses. The audits run ahead, in order, and share their work."""

    def __init__(self, session: pytest.Session) -> None:
        from lemmacheck.audit.executors import AUDITOR, Auditors, Remembering
        from lemmacheck.results import Budget
        from lemmacheck.workers.pool import LocalPool, cores

        # Under xdist each process has one core, and does not know in advance which tests it will be given.
        alone = not hasattr(session.config, "workerinput")
        jobs = cores() if alone else 1
        self._budget = Budget(session.config.getoption("claims_seed"), session.config.getoption("claims_seconds"))
        self._workers = LocalPool(AUDITOR, jobs)
        self._executor = Remembering(Auditors(self._workers))
        self._threads = ThreadPoolExecutor(_AHEAD * jobs)
        self._ahead: dict[ClaimTest, Future[Result]] = {
            test: self._threads.submit(self._audit, test)
            for test in session.items
            if alone and isinstance(test, ClaimTest)
        }

    def result(self, test: ClaimTest) -> Result:
        from lemmacheck.workers.pool import outcome

        return outcome(self._ahead[test]) if test in self._ahead else self._audit(test)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._workers.close()

    def _audit(self, test: ClaimTest) -> Result:
        from lemmacheck.audit.schedule import audit_claims
        from lemmacheck.files.papers import select

        needed = select(list(test.claims.values()), [test.name])
        return next(result for result in audit_claims(needed, self._budget, self._executor) if result.id == test.name)
