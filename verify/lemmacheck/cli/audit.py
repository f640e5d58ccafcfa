"""`lemmacheck audit`."""

from pathlib import Path
from typing import Annotated

import typer

from lemmacheck.audit.executors import AUDITOR
from lemmacheck.cli.options import AsJson, Jobs, Only, Scheduler, Seconds, Seed
from lemmacheck.cli.running import auditing, budget_from, save_page
from lemmacheck.workers.pool import warm_up


def audit(
    folder: Annotated[
        Path | None, typer.Argument(help="A folder of claim files.  [default: the bundled paper]")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="[default: reports/<the folder's name>]")] = None,
    only: Only = None,
    as_json: AsJson = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seconds: Seconds = None,
) -> None:
    """Audit a whole paper, and write DIR/index.html, DIR/findings.md and DIR/certificates."""
    if scheduler is None:
        warm_up(AUDITOR)

    from lemmacheck.files.claims import claim_files
    from lemmacheck.files.manifest import read_paper
    from lemmacheck.files.papers import bundled_paper, load
    from lemmacheck.report.erratum import findings
    from lemmacheck.report.saving import certificate_paths, check_outputs, paper_files, save, save_certificates

    source = folder or bundled_paper()
    claims, title = load(claim_files(source)), source.resolve().name
    paper = read_paper(source, {claim.id for claim in claims})
    out = out or Path("reports", title)
    certificates = certificate_paths(out / "certificates", (claim.id for claim in claims))
    check_outputs(paper_files([source]), [out / "index.html", out / "findings.md"], certificates)
    command = ("audit", str(folder)) if folder else ("audit",)
    budget = budget_from(seed, seconds)
    with auditing(title, command, claims, only, budget, jobs, scheduler, as_json, paper) as outcome:
        save_certificates(out / "certificates", outcome)
        if len(outcome.results) == len(claims):
            save(out / "findings.md", findings(outcome))
        save_page(out / "index.html", outcome, as_json)
