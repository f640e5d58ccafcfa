"""A short proof can stand for an endless one. So the work is counted, and a proof that takes too much is rejected."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lemmacheck.trusted.replay.steps import Rejected

MAX_WORK = 5_000_000  # terms made or visited, and products of monomials

_left: ContextVar[list[int] | None] = ContextVar("left", default=None)


@contextmanager
def counted() -> Iterator[None]:
    token = _left.set([MAX_WORK])
    try:
        yield
    except RecursionError:
        raise Rejected("the proof is nested too deeply") from None
    finally:
        _left.reset(token)


def spend(work: int = 1) -> None:
    if left := _left.get():
        left[0] -= work
        if left[0] < 0:
            raise Rejected("the proof takes too much work to check")
