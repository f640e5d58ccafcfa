"""What every format of log becomes: headings, and the cells under those that were asked for."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Table(NamedTuple):
    headings: tuple[str, ...]
    columns: Mapping[str, Sequence[str]]  # by name; the other columns may hold anything
    lines: Sequence[int]
    unit: str = "line"  # what `lines` counts
