"""The options that commands share."""

from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same verdicts.")]
Jobs = Annotated[int | None, typer.Option(min=1, help="Workers.  [default: one for each core]")]
Seconds = Annotated[float | None, typer.Option(help="Wall time for each claim, in place of the fixed amount of work.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the claims to this Dask scheduler.")]
Only = Annotated[list[str] | None, typer.Option(metavar="ID", help="Just this claim. May be repeated.")]
