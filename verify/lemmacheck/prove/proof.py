"""What the prover is given, and what it returns. Plain data, so that it can cross a process boundary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from lemmacheck.language.statement import Link, Statement
from lemmacheck.prove.terms import has_expectation

if TYPE_CHECKING:
    from lemmacheck.trusted.replay.replay import Grounds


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


def grounded(
    proof: Proof, grounds: "Grounds", premises: Sequence[Premise], statement: Statement, link: Link | None
) -> Proof:
    """With what the replayer found it to rest on."""
    cited = [premise for premise in premises if premise.id in grounds.premises]
    facts = [*grounds.facts, *(fact for premise in cited for fact in premise.facts)]
    if statement.setting and link and has_expectation(link):
        facts.append("expectation")  # a setting declares the laws of expectation as one of its facts
    is_replayed = not grounds.words and all(premise.replayed for premise in cited)
    return replace(
        proof,
        cites=grounds.premises,
        facts=tuple(dict.fromkeys(facts)),
        laws=grounds.laws,
        words=len(grounds.words),
        replayed=is_replayed,
    )
