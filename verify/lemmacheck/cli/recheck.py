"""`lemmacheck recheck`."""

import json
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
    """Replay certificates with the judge alone."""
    from lemmacheck.audit import certificates
    from lemmacheck.files.claims import files_under
    from lemmacheck.report.terminal import replay_line

    paths = [path for file in files for path in (files_under(file, ".json") if file.is_dir() else [file])]
    if not paths:
        raise InputError(f"{', '.join(map(str, files))}: no certificates here")
    replays = [replay for path in paths for replay in certificates.recheck(path)]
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
