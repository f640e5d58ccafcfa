"""The budget of one search."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from time import monotonic, process_time
from typing import TypeVar

from lemmacheck.evaluate.cost import Work
from lemmacheck.trusted.judge.deadline import OutOfTime, check_time, deadline

T = TypeVar("T")

_GRACE = 0.15  # seconds of the processor, so that on a loaded machine too a short input is judged to its end


@dataclass
class Meter:
    """So many seconds: by the clock if `timed`, and otherwise by a count of work that is the same on every machine."""

    allowance: float
    timed: bool = False
    work: Work = field(default_factory=Work)
    has_interrupted: bool = False
    _started: float = field(init=False)
    _grace_ends: float | None = None

    def __post_init__(self) -> None:
        self._started = monotonic()

    @property
    def spent(self) -> float:
        return monotonic() - self._started if self.timed else self.work.seconds

    @property
    def left(self) -> float:
        return self.allowance - self.spent

    def pause(self, seconds: float) -> None:
        """Leave these seconds of the clock uncounted."""
        self._started += seconds

    def is_overdue(self) -> bool:
        """Counted work is never cut short."""
        if not self.timed or monotonic() - self._started < self.allowance:
            return False
        self._grace_ends = self._grace_ends or process_time() + _GRACE
        self.has_interrupted = process_time() > self._grace_ends
        return self.has_interrupted

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Once it is overdue, the judge settles nothing long, and any other long loop ends the block."""
        with deadline(self.is_overdue), suppress(OutOfTime):
            yield


def timely(items: Iterable[T]) -> Iterator[T]:
    for item in items:
        check_time()
        yield item
