"""Running claims for a command: the workers, the progress bar, the output and the exit code."""

import sys
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import typer

from lemmacheck.cli.codes import INTERRUPTED, UNEXPECTED
from lemmacheck.language.errors import InputError

if TYPE_CHECKING:
    from lemmacheck.files.manifest import Paper
    from lemmacheck.language.claim import Claim
    from lemmacheck.results import Audit, Budget, Result

T = TypeVar("T")


def budget_from(seed: int, seconds: float | None) -> "Budget":
    from lemmacheck.results import Budget

    if seconds is not None and not 0 < seconds < 1e7:
        raise InputError(f"--seconds: {seconds:g} is not a positive number of seconds below ten million")
    return Budget(seed, seconds)


@contextmanager
def auditing(
    title: str,
    command: tuple[str, ...],
    claims: Sequence["Claim"],
    only: list[str] | None,
    budget: "Budget",
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    paper: "Paper | None" = None,
) -> Iterator["Audit"]:
    """Run the claims and print their results; let the caller save them; and exit. Ctrl-C keeps what is finished.

    Of a whole `paper`, only the faults and the surprises are printed.
    """
    from lemmacheck.audit.executors import executor
    from lemmacheck.audit.schedule import audit_claims
    from lemmacheck.files.papers import select
    from lemmacheck.report.data import audit_json
    from lemmacheck.results import Audit

    needed = select(claims, only) if only else claims

    def run() -> Generator["Result", None, None]:
        with executor(jobs, scheduler) as workers:
            yield from audit_claims(needed, budget, workers)

    finished = {result.id: result for result in finish(run(), len(needed))}
    results = tuple(finished[c.id] for c in claims if c.id in finished and (not only or c.id in only))
    premises = tuple(finished[c.id] for c in needed if c.id in finished and only and c.id not in only)
    outcome = Audit(title, results, budget, command, premises=premises)
    if paper and len(results) == len(claims):
        outcome = replace(outcome, paper=paper)
    print(audit_json(outcome)) if as_json else _show(outcome, brief=paper is not None and not only)
    yield from _conclude(outcome, interrupted=len(finished) < len(needed))


@contextmanager
def inspecting(
    title: str,
    command: tuple[str, ...],
    claims: Sequence["Claim"],
    log: Path,
    aliases: Mapping[str, str],
    as_json: bool,
) -> Iterator["Audit"]:
    """The same, for claims that are checked on a log."""
    from lemmacheck.monitor.logs import bound
    from lemmacheck.report.logs import data_json
    from lemmacheck.report.progress import log_progress
    from lemmacheck.results import Audit, Budget

    with log_progress(log) as progress:
        inspections = bound(claims, log, aliases, progress)
        finished = _collect((inspection.result() for inspection in inspections), len(inspections))
    outcome = Audit(title, tuple(finished), Budget(), command)
    print(data_json(outcome)) if as_json else _show(outcome, brief=False)
    yield from _conclude(outcome, interrupted=len(finished) < len(inspections))


def finish(results: Generator[T, None, None], total: int) -> list[T]:
    """Collect the results of the claims, and show how many there are so far."""
    from lemmacheck.report.progress import claims_progress

    with claims_progress(total) as advance:
        return _collect(results, total, advance)


def _collect(results: Generator[T, None, None], total: int, advance: Callable[[], None] = lambda: None) -> list[T]:
    """All of them, or those that were reached before Ctrl-C."""
    finished = []
    try:
        with closing(results):
            for result in results:
                finished.append(result)
                advance()
    except KeyboardInterrupt:
        print(f"Interrupted: {len(finished)} of {total} claims were finished.", file=sys.stderr)
    return finished


def _conclude(outcome: "Audit", interrupted: bool) -> Iterator["Audit"]:
    if outcome.results:
        yield outcome
    raise typer.Exit(INTERRUPTED if interrupted else 0 if all(r.as_expected for r in outcome.results) else UNEXPECTED)


def _show(outcome: "Audit", brief: bool) -> None:
    from lemmacheck.report.terminal import coverage, details, headline, summary

    for result in outcome.results:
        if not brief or result.verdict.is_fault or not result.as_expected:
            say(headline(result))
        for line in details(result) if not (brief and result.as_expected) else ():
            print(line)
    if len(outcome.results) > 1:
        print(f"\n{summary(outcome.results)}")
    if outcome.paper.displays:
        print(coverage(outcome.paper))


def say(line: str) -> None:
    """A line whose first word is a verdict."""
    from lemmacheck.report.terminal import COLOURS

    word, space, rest = line.partition(" ")
    typer.echo(typer.style(word, fg=COLOURS.get(word, "yellow"), bold=True) + space + rest)


def save_page(path: Path, outcome: "Audit", quietly: bool) -> None:
    from lemmacheck.report.html import page
    from lemmacheck.report.saving import save

    save(path, page(outcome))
    if not quietly:
        print(f"The report is in {path}")
