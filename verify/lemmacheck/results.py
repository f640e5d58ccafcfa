"""The outcome of an audit, as immutable data. The terminal, JSON, pytest and HTML all read from here."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from lemmacheck.files.manifest import Paper
from lemmacheck.language.claim import Claim
from lemmacheck.prove.proof import Proof, Unproved
from lemmacheck.trusted.judge.reading import Example

_NUMBERED = re.compile(r"(Theorem|Lemma|Proposition|Corollary|Definition|Claim|Fact) [A-Z0-9]+(\.\d+)*")


class Verdict(StrEnum):
    """From the worst to the best."""

    REFUTED = "refuted"
    UNDEFINED = "undefined"
    SUSPECT = "suspect"
    VACUOUS = "vacuous"
    UNDECIDED = "undecided"
    HELD = "held"
    PROVED = "proved"

    @property
    def is_fault(self) -> bool:
        return self in (Verdict.REFUTED, Verdict.UNDEFINED, Verdict.SUSPECT, Verdict.VACUOUS)


@dataclass(frozen=True)
class Trace:
    """Both sides of a link along one input: at each value of its `forall` index, or else at each prefix."""

    index: str
    at: tuple[int, ...]
    left: tuple[float, ...]  # NaN where there is no value
    right: tuple[float, ...]
    first_violation: int | None = None


@dataclass(frozen=True)
class Profile:
    """The ratio of the two sides against the size of the input, as the search saw it in float64."""

    index: str
    at: tuple[int, ...]
    typical: tuple[float, ...]  # the median over random inputs
    worst: tuple[float, ...]


@dataclass(frozen=True)
class Growth:
    """The ratio of the two sides along a family of inputs. It is observed, not certified."""

    family: str
    index: str
    at: tuple[float, ...]
    ratio: tuple[float, ...]
    error: tuple[float, ...]  # the half-width of a 99% confidence interval; 0 where nothing is sampled
    alarming: bool  # it keeps rising against an O(...), or is clearly above 1 against an explicit bound


@dataclass(frozen=True)
class LinkResult:
    verdict: Verdict
    witness: Example | None = None  # for `refuted` and `undefined`; for `suspect`, the input that raised the doubt
    tightest: Example | None = None
    proof: Proof | Unproved | None = None
    trace: Trace | None = None  # along the witness, or else along the tightest input
    profile: Profile | None = None
    remark: str = ""  # what was seen or cut short, and what to try next
    growth: tuple[Growth, ...] = ()  # for an O(...), and for an expectation over long runs

    @property
    def tightness(self) -> float | None:
        return self.tightest.reading.ratio if self.tightest else None

    @property
    def certified(self) -> Example | None:
        """The witness, if the judge has confirmed it."""
        return self.witness if self.verdict in (Verdict.REFUTED, Verdict.UNDEFINED) else None


@dataclass(frozen=True)
class Effort:
    """How far the search went."""

    tried: int = 0
    valid: int = 0  # inputs that satisfied the hypotheses
    judged: int = 0
    reference_runs: int = 0  # runs of the 50-digit solver, each checked at every step and every prefix
    sizes: Mapping[str, int] = field(default_factory=dict)  # the largest value of each integer in a valid input
    seen: Mapping[str, frozenset[int]] = field(default_factory=dict)  # likewise every value, of a setting's integers
    families: tuple[str, ...] = ()  # the kinds of functions, operators and sets that were tried, as short phrases


@dataclass(frozen=True)
class Result:
    """The outcome for one claim: a `LinkResult` for each link of its chain, in order."""

    claim: Claim
    links: tuple[LinkResult, ...]
    effort: Effort = Effort()
    rests_on: tuple[str, ...] = ()  # the faulty claims that it depends on, directly or not

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def guessed(self) -> tuple[str, ...]:
        return self.claim.draft.guessed

    @property
    def worst(self) -> LinkResult:
        return min(self.links, key=lambda link: list(Verdict).index(link.verdict))

    @property
    def verdict(self) -> Verdict:
        return self.worst.verdict

    @property
    def tightest(self) -> Example | None:
        examples = [link.tightest for link in self.links if link.tightest]
        with_ratio = [example for example in examples if example.reading.ratio is not None]
        return max(with_ratio, key=lambda example: example.reading.ratio or 0, default=next(iter(examples), None))

    @property
    def tightness(self) -> float | None:
        return self.tightest.reading.ratio if self.tightest else None

    @property
    def facts(self) -> tuple[str, ...]:
        """The declared facts that the proofs of its links rest on."""
        proofs = (link.proof for link in self.links if isinstance(link.proof, Proof))
        return tuple(dict.fromkeys(fact for proof in proofs for fact in proof.facts))

    @property
    def replayed(self) -> bool:
        """Each link has a proof, and no solver's word lies beneath any."""
        return all(isinstance(link.proof, Proof) and link.proof.replayed for link in self.links)

    @property
    def is_numbered(self) -> bool:
        """It is one of the paper's numbered statements, or a version of one."""
        return bool(_NUMBERED.fullmatch(self.claim.draft.where or ""))

    @property
    def is_root_fault(self) -> bool:
        """It rests on no other fault, or its file says that it adds a mistake of its own."""
        return self.verdict.is_fault and (self.claim.draft.fault is not None or not self.rests_on)

    @property
    def as_expected(self) -> bool:
        expected = self.claim.draft.expect
        return (
            self.verdict in (Verdict.PROVED, Verdict.HELD) if expected in (None, "held") else self.verdict == expected
        )


@dataclass(frozen=True)
class Budget:
    """Without `seconds` the work is counted, so that a seed gives the same verdicts on any machine."""

    seed: int = 0
    seconds: float | None = None


@dataclass(frozen=True)
class Audit:
    title: str
    results: tuple[Result, ...]
    budget: Budget
    command: tuple[str, ...]  # the arguments of `lemmacheck` that name these claims; `--only ID` picks one
    paper: Paper = field(default_factory=Paper)
    premises: tuple[Result, ...] = ()  # claims that were checked only because others use them
