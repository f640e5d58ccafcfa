"""What every format of log becomes: headings, and the cells under those that were asked for."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

Progress = Callable[[float], None]  # is told the share that is done


class Table(NamedTuple):
    headings: tuple[str, ...]
    columns: Mapping[str, Sequence[str]]  # by name; the other columns may hold anything
    lines: Sequence[int]
    unit: str = "line"  # what `lines` counts
