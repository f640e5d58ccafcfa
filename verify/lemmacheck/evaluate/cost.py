"""The cost model: what work is counted as, so that a seed gives the same search on every machine."""

from dataclasses import dataclass


@dataclass
class Work:
    """A count of work, in the seconds that it takes on a nominal machine. It is the same on every machine."""

    seconds: float = 0.0
    bulk: float = 0.0  # the part of them that a narrower batch would save
    judging: float = 0.0  # what the judge would have spent on one input of each batch

    def add(self, calls: float, cells: float = 0) -> None:
        self.bulk += 2.5e-9 * cells
        self.seconds += 8.5e-6 * calls + 2.5e-9 * cells
