"""The commands, each of which has a module."""

import typer

from lemmacheck.cli import audit, check, recheck, solve

app = typer.Typer(
    help="Audit the inequalities of an optimisation paper: refute them, prove them, or measure how tight they are.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(audit.audit)
app.command(context_settings={"ignore_unknown_options": True})(check.check)  # an inequality may start with a minus sign
app.command()(recheck.recheck)
app.command()(solve.solve)
