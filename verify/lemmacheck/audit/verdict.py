"""One claim, from its statement to its verdict: a short search, an attempt at a proof, and then the full search."""

from collections.abc import Sequence
from pathlib import Path
from traceback import extract_tb

from lemmacheck.audit.certificates import at_the_witness
from lemmacheck.audit.curves import profile, trace
from lemmacheck.audit.growth import explain, follow, needs_following, uncovered
from lemmacheck.audit.proving import CutShort, find_contradiction, find_proofs, warm_up
from lemmacheck.evaluate.objects.coins import MOST_PATHS
from lemmacheck.evaluate.objects.layout import MAX_NUMBERS, MAX_STEPS, SHAPED_DIM
from lemmacheck.evaluate.scores import is_strict
from lemmacheck.language.claim import Claim
from lemmacheck.prove.proof import Premise, Proof, Unproved
from lemmacheck.results import Budget, Effort, Growth, LinkResult, Result, Trace, Verdict
from lemmacheck.search.inputs.realisation import Written
from lemmacheck.search.meter import Meter
from lemmacheck.search.methods.reference import Reference
from lemmacheck.search.portfolio import Search
from lemmacheck.trusted.judge.reading import Example, Reading
from lemmacheck.trusted.judge.wellformed import MAX_MATRIX

WORK = 0.6
"""The default budget of a search, in nominal seconds. A claim about objects gets twice as much."""

_BEFORE_PROOF = 0.1  # the shares of that budget
_WHEN_PROVED = 0.3
_BY_THE_CLOCK, _BEFORE_GROWTH = 0.92, 0.6  # where a timed search ends, so that there is time for what follows it

_NO_INPUT = (
    "No exact input was found that satisfies the hypotheses. Check that they can all hold, solve an "
    "equality among them for one variable under `let`, or give the search more `--seconds`."
)
_OVERSIZED = "The sequences that the hypotheses allow are too long to write down."
_TOO_LARGE = (
    f"The sizes that the hypotheses allow are too large. A search goes up to {MAX_STEPS:,} steps and "
    f"{MOST_PATHS:,} paths; and to the dimension {MAX_NUMBERS:,}, or {MAX_MATRIX} with matrices, or {SHAPED_DIM} with "
    "functions, operators or sets."
)
_UNCERTIFIED = "It is violated alike at 50 and at 100 digits, but the judge could not certify that."
_UNCOVERED = "Here the O(...) is 0, so no constant covers it. If it is meant only in a limit, add a hypothesis."
_TIE = "The relation is strict, and at some input its sides agree to every digit tried. It may fail there."
_UNSETTLED = "The judge could not settle it at any allowed input. The numbers or the sums may be too large."
_NO_TIME = "`--seconds` ran out before the judge could settle it at any input."
_NOT_FOLLOWED = "`--seconds` ran out before the ratio could be followed along long inputs."


class Inconsistent(Exception):
    """A claim was both proved and refuted. One of the trusted parts has a bug."""


def audit_claim(claim: Claim, premises: Sequence[Premise], budget: Budget) -> Result:
    inquiry = _Inquiry(claim, budget)
    try:
        inquiry.pursue(premises)
    except Exception as error:
        # What the judge has confirmed stands, whatever the search does next. The fault is shown beside it.
        if not any(record.violation or record.undefined for record in inquiry.hunt.ledger.records):
            raise
        place = extract_tb(error.__traceback__)[-1]
        inquiry.mishap = (
            "The search then failed, which is a bug in lemmacheck: "
            f"{type(error).__name__} in {Path(place.filename).name}, line {place.lineno}: {str(error)[:200]}"
        )
    return Result(claim, tuple(map(inquiry.link_result, range(len(claim.statement.links)))), inquiry.effort())


class _Inquiry:
    """The evidence about one claim. Each mapping is by link."""

    def __init__(self, claim: Claim, budget: Budget) -> None:
        self.claim, self.seed, self.links = claim, budget.seed, claim.statement.links
        self.meter = Meter(budget.seconds or WORK * (1 + claim.statement.has_objects), timed=budget.seconds is not None)
        self.search = Search(claim.statement, budget.seed, self.meter)
        self.hunt, self.reference = self.search.hunt, Reference(self.search.hunt)
        self.proofs: dict[int, Proof | Unproved] = {}
        self.contradiction: Proof | Unproved | None = None
        self.growth: dict[int, tuple[Growth, ...]] = {}
        self.followed: set[int] = set()
        self.uncovered: dict[int, Example | None] = {}
        self.traces: dict[int, Trace | None] = {}
        self.written: Sequence[Reading] = ()  # at the claim's own `witness`
        self.mishap = ""

    def pursue(self, premises: Sequence[Premise]) -> None:
        hunt = self.hunt
        with self.meter.enforced():
            if self.claim.witness is not None:
                is_apart = self.claim.statement.has_objects
                witness = Written(self.claim.witness) if is_apart else self.claim.witness
                self.written = hunt.ledger.submit(witness, tries=5)
        if hunt.open:  # or else its file states the counterexample, which is then shown as written
            self._search_and_prove(premises)
        for link, record in enumerate(hunt.ledger.records):
            with self.meter.enforced():
                if shown := self._judgement(link)[1] or record.tightest:
                    self.traces[link] = trace(self.claim.statement, self.links[link], hunt.ledger.shown(shown))

    def _search_and_prove(self, premises: Sequence[Premise]) -> None:
        hunt, meter, search = self.hunt, self.meter, self.search
        warm_up()
        with meter.enforced():
            search.run(until=min(_BEFORE_PROOF * meter.allowance, 0.3))
            self.reference.check_catalogue()
        self.proofs = find_proofs(hunt, premises)
        unproved = [link for link in hunt.open if not isinstance(self.proofs.get(link), Proof)]
        hunt.proved.update(set(hunt.open) - set(unproved))
        if not (meter.timed or unproved):
            meter.allowance = meter.spent + _WHEN_PROVED * WORK
        share = (
            _BEFORE_GROWTH
            if any(needs_following(hunt.statement, self.links[link]) for link in unproved)
            else _BY_THE_CLOCK
        )
        with meter.enforced():
            search.run(until=meter.allowance * (share if meter.timed else 1))
            search.finish()
            self.reference.check_adversarial()
            for link in filter(hunt.open.__contains__, unproved):
                self.uncovered[link] = uncovered(hunt, link)
                for curve in follow(hunt, link, self.seed):
                    self.growth[link] = (*self.growth.get(link, ()), curve)
                self.followed.add(link)
        if not hunt.ledger.admitted:  # hypotheses that cannot hold would make any claim provable
            self.contradiction = find_contradiction(hunt)

    def effort(self) -> Effort:
        hunt, ledger = self.hunt, self.hunt.ledger
        if not ledger.admitted:
            return Effort(hunt.tried + ledger.judged, 0, ledger.judged, self.reference.runs)
        tried, valid = hunt.tried + ledger.judged, hunt.valid + ledger.admitted
        seen = {name: frozenset(values) for name, values in ledger.seen.items()}
        return Effort(tried, valid, ledger.judged, self.reference.runs, ledger.sizes, seen, tuple(ledger.families))

    def link_result(self, link: int) -> LinkResult:
        (verdict, witness, remark), record = self._judgement(link), self.hunt.ledger.records[link]
        proof, is_certified = self.proofs.get(link), verdict in (Verdict.REFUTED, Verdict.UNDEFINED)
        if witness and is_certified and (isinstance(proof, Proof) or isinstance(self.contradiction, Proof)):
            raise Inconsistent(f"link {link + 1} has a proof, and yet is {witness.reading.finding} at {witness.input}")
        remarks = [remark, self.mishap]
        if verdict in (Verdict.HELD, Verdict.UNDECIDED):
            cut = (attempt for attempt in (proof, self.contradiction) if isinstance(attempt, CutShort))
            remarks += [f"`--seconds` ran out during the proof, and this stayed open: {c.obligation}." for c in cut]
            remarks.append(self.search.programs.remarks.get(link, ""))
            if self.written and not any(r.violation or r.undefined for r in self.hunt.ledger.records):
                remarks.append(f"Its `witness` shows nothing: {at_the_witness(self.written[link])}.")
        if verdict is Verdict.VACUOUS:
            proof = self.contradiction
        elif is_certified or not self.hunt.ledger.admitted:
            proof = None
        along, growth, remark = self.traces.get(link), self.growth.get(link, ()), " ".join(filter(None, remarks))
        witness, tightest = (example and self.hunt.ledger.shown(example) for example in (witness, record.tightest))
        return LinkResult(verdict, witness, tightest, proof, along, profile(self.hunt, link), remark, growth)

    def _judgement(self, link: int) -> tuple[Verdict, Example | None, str]:
        """The verdict, the input that shows it, and a remark."""
        ledger, relation = self.hunt.ledger, self.links[link]
        record, has_no_time = ledger.records[link], self.meter.has_interrupted or self.hunt.is_unaffordable
        if witness := record.violation or record.undefined:
            return Verdict.REFUTED if record.violation else Verdict.UNDEFINED, witness, ""
        if isinstance(self.contradiction, Proof):
            return Verdict.VACUOUS, None, ""
        if not ledger.admitted:
            oversized = _TOO_LARGE if self.claim.statement.has_objects else _OVERSIZED
            cause = oversized if self.hunt.is_oversized and not self.hunt.valid else _NO_INPUT
            return Verdict.UNDECIDED, None, _NO_TIME if has_no_time else cause
        if isinstance(self.proofs.get(link), Proof):
            return Verdict.PROVED, None, ""
        if suspicion := self.reference.suspicions.get(link):
            return Verdict.SUSPECT, suspicion, _UNCERTIFIED
        if alarm := next((curve for curve in self.growth.get(link, ()) if curve.alarming), None):
            return Verdict.SUSPECT, None, explain(alarm, relation)
        if bare := self.uncovered.get(link):
            return Verdict.SUSPECT, bare, _UNCOVERED
        if self.mishap:
            return Verdict.UNDECIDED, None, ""
        if is_strict(relation) and record.ties:
            return Verdict.UNDECIDED, None, _TIE
        if not (record.satisfied or record.ties):
            return Verdict.UNDECIDED, None, _NO_TIME if has_no_time else _UNSETTLED
        if (
            needs_following(ledger.statement, relation) and link not in self.followed
        ):  # no single input says anything of an O(...)
            return Verdict.UNDECIDED if relation.asymptotic else Verdict.HELD, None, _NOT_FOLLOWED
        return Verdict.HELD, None, ""
