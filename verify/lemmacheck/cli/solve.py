"""`lemmacheck solve`."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from lemmacheck.cli.codes import INTERRUPTED, UNEXPECTED
from lemmacheck.cli.options import AsJson, Only
from lemmacheck.cli.running import save_page
from lemmacheck.language.errors import InputError

_GAP = "Stop at this duality gap, in payoff units.  [default: 1e-4 of a typical difference between payoffs]"
_STEPS = "Stop after this many steps. Without --gap, take them all.  [default: 100000]"


def solve(
    path: Annotated[Path, typer.Argument(metavar="GAME.csv", show_default=False)],
    gap: Annotated[str | None, typer.Option(metavar="EPS", help=_GAP)] = None,
    steps: Annotated[int | None, typer.Option(min=1, metavar="N", help=_STEPS)] = None,
    digits: Annotated[int | None, typer.Option(min=1, max=10_000, metavar="N", help="Run in mpmath.")] = None,
    paper: Annotated[bool, typer.Option("--paper", help="Algorithm 1 as printed: one run, uniform average.")] = False,
    check: Annotated[bool, typer.Option("--check", help="Compare every step with the paper's bounds.")] = False,
    only: Only = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Check, and write the tightness report.")] = None,
    as_json: AsJson = False,
    seed: Annotated[int, typer.Option(hidden=True)] = 0,  # a report ends every command with one
) -> None:
    """Solve a zero-sum matrix game. The file holds the payoffs of the row player, who maximises."""
    from lemmacheck.audit.games import solve_table
    from lemmacheck.audit.watch import Watch
    from lemmacheck.files.games import read_game
    from lemmacheck.report.saving import check_outputs
    from lemmacheck.report.solving import check_lines, solution_json, solution_lines, tightness_audit
    from mirrorprox import Reason

    target, game = _target(gap), read_game(path)
    if html:
        check_outputs([path], [html])
    watch = Watch(only=only or ()) if check or only or html else None
    found = solve_table(game, target, digits, steps=steps, method="paper" if paper else "default", watch=watch)
    outcomes = watch.outcomes() if watch else None
    if as_json:
        print(solution_json(found, game, digits, outcomes))
    else:
        print("\n".join(solution_lines(found, game, digits)))
        if outcomes is not None:
            print("", *check_lines(outcomes, found.steps, only or ()), sep="\n")
    if html:
        options = {"--gap": gap, "--steps": steps, "--digits": digits}
        words = [word for name, value in options.items() if value is not None for word in (name, str(value))]
        command = ("solve", str(path), *words, *["--paper"] * paper)
        save_page(html, tightness_audit(outcomes or (), f"{found.steps:,} steps on {path.name}", command), as_json)
    missed = found.target is not None and found.reason is not Reason.GAP
    faulty = any(outcome.unexpected for outcome in outcomes or ())
    raise typer.Exit(INTERRUPTED if found.reason is Reason.INTERRUPTED else UNEXPECTED if missed or faulty else 0)


def _target(text: str | None) -> Fraction | None:
    from lemmacheck.language.values import read_number

    if text is None:
        return None
    if (gap := read_number(text.strip())) is None or gap < 0:
        raise InputError(f"--gap: {text[:40]} should be a number that is not negative, such as 0.001 or 1e-9")
    return gap
