"""`lemmacheck recheck`."""

import json
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from lemmacheck.cli.codes import UNEXPECTED
from lemmacheck.cli.options import AsJson
from lemmacheck.cli.running import say
from lemmacheck.language.errors import InputError


def recheck(
    files: Annotated[list[Path], typer.Argument(help="Certificates, folders of them, or the output of --json.")],
    as_json: AsJson = False,
) -> None:
    """Replay counterexamples and proofs, with no search."""
    from lemmacheck.audit import certificates
    from lemmacheck.audit.proofs import Proofs, holds_proofs
    from lemmacheck.files.claims import files_under
    from lemmacheck.report.terminal import replay_line

    paths = [path for file in files for path in (files_under(file, ".json") if file.is_dir() else [file])]
    if not paths:
        raise InputError(f"{', '.join(map(str, files))}: no certificates here")
    replays = list[certificates.Replay]()
    with closing(Proofs()) as proofs:
        for path in paths:
            claims = certificates.read_entries(path)
            replays += (proofs.recheck if holds_proofs(claims) else certificates.recheck)(path, claims)
    if as_json:
        entries = [
            {
                "file": r.file,
                "id": r.id,
                "verdict": r.verdict,
                "confirmed": not r.objection,
                "objection": r.objection or None,
            }
            for r in replays
        ]
        print(json.dumps({"format": certificates.FORMAT, "certificates": entries}))
    for replay in () if as_json else replays:
        say(replay_line(replay))
    raise typer.Exit(UNEXPECTED if any(replay.objection for replay in replays) else 0)
