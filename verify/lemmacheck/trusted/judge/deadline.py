"""A limit on long loops. All that it can do to a finding is to make it `UNSETTLED`. By default there is none."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lemmacheck.trusted.judge.reals import Unsettled

_deadlines: ContextVar[tuple[Callable[[], bool], ...]] = ContextVar("deadlines", default=())


class OutOfTime(Unsettled):
    """A deadline has passed."""


@contextmanager
def deadline(has_passed: Callable[[], bool]) -> Iterator[None]:
    """It is asked once for each term of a range, and for each step of a run. An outer deadline holds too."""
    token = _deadlines.set((*_deadlines.get(), has_passed))
    try:
        yield
    finally:
        _deadlines.reset(token)


def is_late() -> bool:
    return any(has_passed() for has_passed in _deadlines.get())


def check_time() -> None:
    for has_passed in _deadlines.get():
        if has_passed():
            raise OutOfTime("the time ran out")
