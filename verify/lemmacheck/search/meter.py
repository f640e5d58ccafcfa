"""The budget of one search."""

from dataclasses import dataclass, field
from time import monotonic

from lemmacheck.evaluate.cost import Work


@dataclass
class Meter:
    """So many seconds: by the clock if `timed`, and otherwise by a count of work that is the same on every machine."""

    allowance: float
    timed: bool = False
    work: Work = field(default_factory=Work)
    _started: float = field(default_factory=monotonic)

    @property
    def spent(self) -> float:
        return monotonic() - self._started if self.timed else self.work.seconds

    @property
    def left(self) -> float:
        return self.allowance - self.spent

    def pause(self, seconds: float) -> None:
        """Leave these seconds of the clock uncounted."""
        self._started += seconds
