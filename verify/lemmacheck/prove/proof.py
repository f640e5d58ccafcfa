"""What the prover is given, and what it returns. Plain data, so that it can cross a process boundary."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lemmacheck.language.statement import Link, Statement


@dataclass(frozen=True)
class Premise:
    """A claim that may be cited, because it is proved."""

    id: str
    statement: Statement
    facts: tuple[str, ...] = ()  # the declared facts that its proof rests on
    replayed: bool = True  # no solver's word lies beneath it


@dataclass(frozen=True)
class Line:
    """Of a proof as it is shown: a reason in words, and the relation that it establishes, if there is one to show."""

    reason: str
    shows: Link | None = None
    depth: int = 0


@dataclass(frozen=True)
class Proof:
    method: str
    steps: tuple[Line, ...]
    cites: tuple[str, ...] = ()  # the premises that it needs
    facts: tuple[str, ...] = ()  # the declared facts that it rests on, directly or through its premises
    laws: tuple[str, ...] = ()  # those that it cites itself
    words: int = 0  # how many of its own steps are Z3's word
    replayed: bool = False  # the replayer has checked every step, of its premises too
    derivation: Mapping[str, Any] = field(default_factory=dict, repr=False)  # what the replayer reads, as JSON


@dataclass(frozen=True)
class Unproved:
    """A failed attempt, and the obligation that stayed open."""

    obligation: str
