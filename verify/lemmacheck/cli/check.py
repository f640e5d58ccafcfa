"""`lemmacheck check`."""

from pathlib import Path
from typing import Annotated

import typer

from lemmacheck.audit.executors import AUDITOR, ESTIMATOR
from lemmacheck.cli.options import AsJson, Jobs, Only, Scheduler, Seconds, Seed
from lemmacheck.cli.running import auditing, budget_from, inspecting, save_page
from lemmacheck.language.errors import InputError
from lemmacheck.workers.pool import warm_up

_GIVEN = "A hypothesis, or a type as in 'x: vector'. May be repeated."
_COLUMN = "With --data: read this name from the column with this heading. May be repeated."


def check(
    what: Annotated[list[str], typer.Argument(metavar="FILE... | 'INEQUALITY'", show_default=False)],
    given: Annotated[list[str] | None, typer.Option(metavar="TEXT", help=_GIVEN)] = None,
    only: Only = None,
    data: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Check on this log, and do not search.")] = None,
    column: Annotated[list[str] | None, typer.Option(metavar="NAME=HEADING", help=_COLUMN)] = None,
    sharpest: Annotated[str | None, typer.Option(metavar="NAME", help="Estimate this constant's best value.")] = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a report.")] = None,
    certificates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a file for each refutation and proof.")
    ] = None,
    as_json: AsJson = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seconds: Seconds = None,
) -> None:
    """Check claim files, or one inequality."""
    _refuse_with("--data", data, sharpest=sharpest, scheduler=scheduler, seconds=seconds)
    _refuse_with("--sharpest", sharpest, html=html, scheduler=scheduler)
    if column and data is None:
        raise InputError("--column: goes with --data\n    Name the log, or leave it out.")
    pairs = [_name_and_heading(text) for text in column or ()]
    if data is None and scheduler is None:
        warm_up(AUDITOR if sharpest is None else ESTIMATOR)

    from lemmacheck.files.papers import assuming, gather, picked
    from lemmacheck.report.saving import certificate_paths, check_outputs, paper_files, save_certificates

    given, budget = given or [], budget_from(seed, seconds)
    if data:
        from lemmacheck.audit.aliases import aliases, columns_of

        claims, named = assuming(what, given, only, columns_of(data, [*what, *given], dict(pairs))), list[str]()
    else:
        claims, named = gather(what, given)
    if sharpest is not None:
        from lemmacheck.cli.sharpest import show_sharpest

        ids = [f"{claim.id}-{end}" for claim in claims for end in ("fails", "holds")]
        check_outputs(paper_files(what), (), certificate_paths(certificates, ids))
        raise typer.Exit(show_sharpest(picked(claims, only or named), sharpest, budget, jobs, as_json, certificates))
    if html or certificates:
        inputs, ids = [*paper_files(what), *filter(None, [data])], [claim.id for claim in claims]
        check_outputs(inputs, filter(None, [html]), certificate_paths(certificates, ids))
    title, command = ", ".join(what), ("check", *what, *_repeated("--given", given))
    if data:
        command += ("--data", str(data), *_repeated("--column", column or []))
        run = inspecting(f"{title} on {data}", command, claims, data, aliases("--column", pairs, claims), as_json)
    else:
        run = auditing(title, command, claims, only or named, budget, jobs, scheduler, as_json)
    with run as outcome:
        if certificates:
            save_certificates(certificates, outcome)
        if html:
            save_page(html, outcome, as_json)


def _name_and_heading(text: str) -> tuple[str, str]:
    name, _, heading = text.partition("=")
    if not (name.strip() and heading.strip()):
        raise InputError(f"--column: `{text}` should be a name, `=` and a heading\n    For example: 'loss=train/loss'.")
    return name, heading


def _repeated(option: str, values: list[str]) -> list[str]:
    return [word for value in values for word in (option, value)]


def _refuse_with(option: str, value: object, **others: object) -> None:
    for name, other in others.items():
        if value is not None and other is not None:
            raise InputError(f"--{name}: has no meaning with {option}\n    Leave out one of the two.")
