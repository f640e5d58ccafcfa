"""Progress on standard error: a bar on a terminal, and an occasional line elsewhere."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from time import process_time

_CLAIMS = 50  # between lines
_LINES = 5  # for a log
_LONG_LOG = 1_000_000  # bytes
_LONG_WORK = 4.0  # seconds of the processor, so that a loaded machine adds no lines to a short job


@contextmanager
def claims_progress(total: int) -> Iterator[Callable[[], None]]:
    """A function to call when a claim is finished."""
    finished = count(1)

    def line() -> None:
        if (done := next(finished)) % _CLAIMS == 0:
            _print_line(done / total, f"{done}/{total} claims")

    if total > 1 and sys.stderr.isatty():
        with _bar("Checking claims", total, "{task.completed}/{task.total}") as show:
            yield lambda: show(next(finished))
    else:
        yield line


@contextmanager
def log_progress(log: Path) -> Iterator[Callable[[float], None]]:
    """A function to call with the share of the work that is done."""
    is_long = os.path.isfile(log) and os.path.getsize(log) >= _LONG_LOG
    started, printed = process_time(), 0

    def line(share: float) -> None:
        nonlocal printed
        if (due := int(share * _LINES)) > printed and (is_long or process_time() > started + _LONG_WORK):
            printed = due
            _print_line(share, f"{share:.0%} of the log")

    if sys.stderr.isatty():
        with _bar("Checking the log", 1, "{task.completed:.0%}") as show:
            yield show
    else:
        yield line


def _print_line(share: float, text: str) -> None:
    print(f"[{'#' * int(30 * share):<30}] {text}", file=sys.stderr)


@contextmanager
def _bar(title: str, total: int, figure: str) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeRemainingColumn

    with Progress(
        title, BarColumn(), figure, TimeRemainingColumn(), console=Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda done: bar.update(task, completed=done)
