"""The command line, with a module for each command. Heavy imports wait until a command needs them."""

import signal
import sys
import traceback
import warnings

import typer

from lemmacheck.cli import audit, check, recheck, solve
from lemmacheck.cli.options import BAD_INPUT, INTERNAL_ERROR
from lemmacheck.language.errors import InputError, InputWarning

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


def main() -> None:
    from lemmacheck.workers.process import RECURSION_LIMIT, Failed

    sys.setrecursionlimit(RECURSION_LIMIT)
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
    on_termination = signal.signal(signal.SIGTERM, signal.default_int_handler)  # a time limit ends a run as Ctrl-C does
    try:
        with warnings.catch_warnings(action="default", category=InputWarning):
            warnings.showwarning = lambda message, *_: _complain(f"Note: {message}")
            app(prog_name="lemmacheck")
    except InputError as error:
        _complain(str(error))
        sys.exit(BAD_INPUT)
    except Exception as error:
        print(error if isinstance(error, Failed) else traceback.format_exc(), file=sys.stderr)
        print("This is a bug in lemmacheck, not in your input.", file=sys.stderr)
        sys.exit(INTERNAL_ERROR)
    finally:
        signal.signal(signal.SIGTERM, on_termination)


def _complain(message: str) -> None:
    print("".join(c if c.isprintable() or c == "\n" else " " for c in message), file=sys.stderr)
