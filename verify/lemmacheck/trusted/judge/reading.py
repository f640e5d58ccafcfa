"""What one input shows about one link."""

from dataclasses import dataclass, field
from enum import StrEnum

from lemmacheck.language.statement import Input


class Finding(StrEnum):
    OUTSIDE = "outside"  # a hypothesis is false
    UNDEFINED = "undefined"
    VIOLATED = "violated"
    SATISFIED = "satisfied"
    UNSETTLED = "unsettled"  # the precision does not tell; every tie between irrational numbers ends here


@dataclass(frozen=True)
class Reading:
    """A finding, with the instance of the `forall` that decides it: the first violated, or else the tightest."""

    finding: Finding
    at: tuple[tuple[str, int], ...] = ()
    left: str = ""  # for display: a short fraction, or enough digits to tell the sides apart
    right: str = ""
    ratio: float | None = None  # (side claimed smaller)/(side claimed larger), where the latter is positive
    slack: float | None = None  # (side claimed larger) - (side claimed smaller)
    cause: str = ""  # the false hypothesis, or the sub-expression that has no value and why
    admitted: bool = False  # every hypothesis is confirmed
    is_rough: bool = field(default=False, compare=False)  # a violation whose sides are known to few digits
    bits: int = field(default=0, compare=False)  # the judge's precision


@dataclass(frozen=True)
class Example:
    input: Input
    reading: Reading
