"""The command line: how it starts, and how it ends. Heavy imports wait until a command needs them."""

import gc
import signal
import sys
import traceback
import warnings

from lemmacheck.cli.codes import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED
from lemmacheck.cli.outlets import protect
from lemmacheck.language.errors import InputError, InputWarning
from lemmacheck.workers.process import COLLECTIONS, RECURSION_LIMIT, Failed, Lost
from lemmacheck.workers.shortage import shortage


def main() -> None:
    sys.setrecursionlimit(RECURSION_LIMIT)
    gc.set_threshold(*COLLECTIONS)
    output, _ = protect("stdout"), protect("stderr")
    on_termination = signal.signal(signal.SIGTERM, signal.default_int_handler)  # a time limit ends a run as Ctrl-C does
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        sys.exit(_explain(error))
    finally:
        signal.signal(signal.SIGTERM, on_termination)
        if output and output.loss:
            _complain(f"standard output: cannot be written: {str(output.loss.strerror).lower()}")
            sys.exit(BAD_INPUT)


def _run() -> None:
    from lemmacheck.cli.commands import app

    with warnings.catch_warnings(action="default", category=InputWarning):
        warnings.showwarning = lambda message, *_: _complain(f"Note: {message}")
        app(prog_name="lemmacheck")


def _explain(error: Exception) -> int:
    """Say what went wrong, and return the exit code."""
    trace = str(error) if isinstance(error, Failed) else "".join(traceback.format_exception(error))
    if isinstance(error, InputError):
        _complain(str(error))
    elif isinstance(error, Lost):
        _complain(f"lemmacheck cannot go on: a worker {error}")
    elif cause := shortage(trace):
        _complain(f"lemmacheck cannot go on: {cause}")
    elif isinstance(error, OSError) and error.strerror:
        _complain(f"{error.filename or 'lemmacheck cannot go on'}: {error.strerror.lower()}")
    else:
        print(trace, "This is a bug in lemmacheck, not in your input.", sep="\n", file=sys.stderr)
        return INTERNAL_ERROR
    return BAD_INPUT


def _complain(message: str) -> None:
    print("".join(c if c.isprintable() or c == "\n" else " " for c in message), file=sys.stderr)
