"""One claim, from its statement to its verdict: a short search, an attempt at a proof, and then the full search."""

from collections.abc import Sequence

from lemmacheck.audit.curves import profile, trace
from lemmacheck.audit.growth import explain, follow, uncovered
from lemmacheck.audit.proving import find_contradiction, find_proofs, warm_up
from lemmacheck.evaluate.scores import is_strict
from lemmacheck.language.claim import Claim
from lemmacheck.prove.proof import Premise, Proof, Unproved
from lemmacheck.results import Budget, Effort, Growth, LinkResult, Result, Verdict
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.meter import Meter
from lemmacheck.search.methods.reference import Reference
from lemmacheck.search.portfolio import Search
from lemmacheck.trusted.judge.reading import Example

WORK = 0.6
"""The default budget of a search, in nominal seconds."""

_BEFORE_PROOF = 0.1  # the shares of that budget
_WHEN_PROVED = 0.3


class Inconsistent(Exception):
    """A claim was both proved and refuted. One of the trusted parts has a bug."""


def audit_claim(claim: Claim, premises: Sequence[Premise], budget: Budget) -> Result:
    statement, meter = claim.statement, Meter(budget.seconds or WORK, timed=budget.seconds is not None)
    search = Search(statement, budget.seed, meter)
    hunt, reference = search.hunt, Reference(search.hunt)
    if claim.witness is not None:
        hunt.ledger.submit(claim.witness, tries=5)
    if not hunt.open:  # its file states the counterexample, which is then shown as written
        return Result(claim, tuple(_link_result(hunt, k) for k in range(len(statement.links))), _effort(reference))
    warm_up()
    search.run(until=min(_BEFORE_PROOF * meter.allowance, 0.3))
    reference.check_catalogue()
    proofs = find_proofs(hunt, premises)
    unproved = [link for link in hunt.open if not isinstance(proofs.get(link), Proof)]
    if not (meter.timed or unproved):
        meter.allowance = meter.spent + _WHEN_PROVED * WORK
    search.run(until=meter.allowance * (0.92 if meter.timed else 1))
    search.finish()
    reference.check_adversarial()
    growth = {link: follow(hunt, link, budget.seed) for link in unproved if link in hunt.open}
    # Hypotheses that cannot hold would make any claim provable.
    empty = None if hunt.ledger.admitted else find_contradiction(hunt)
    links = tuple(
        _link_result(hunt, link, proofs.get(link), empty, reference.suspicions.get(link), growth.get(link, ()))
        for link in range(len(statement.links))
    )
    return Result(claim, links, _effort(reference))


def _effort(reference: Reference) -> Effort:
    hunt, ledger = reference.hunt, reference.hunt.ledger
    valid = hunt.valid + ledger.admitted if ledger.admitted else 0
    return Effort(hunt.tried + ledger.judged, valid, ledger.judged, reference.runs, ledger.sizes if valid else {})


def _link_result(
    hunt: Hunt,
    link: int,
    proof: Proof | Unproved | None = None,
    empty: Proof | Unproved | None = None,
    suspicion: Example | None = None,
    growth: tuple[Growth, ...] = (),
) -> LinkResult:
    record = hunt.ledger.records[link]
    witness = record.violation or record.undefined
    if witness and (isinstance(proof, Proof) or isinstance(empty, Proof)):
        raise Inconsistent(f"link {link + 1} has a proof, and yet is {witness.reading.finding} at {witness.input}")
    strict, remark = is_strict(hunt.statement.links[link]), ""
    if witness:
        verdict, proof = Verdict.REFUTED if record.violation else Verdict.UNDEFINED, None
    elif isinstance(empty, Proof):
        verdict, proof = Verdict.VACUOUS, empty
    elif not hunt.ledger.admitted:
        verdict, proof = Verdict.UNDECIDED, None
        remark = "No exact input was found that satisfies the hypotheses. Check that they can all hold, solve an "
        remark += "equality among them for one variable under `let`, or give the search more `--seconds`."
    elif isinstance(proof, Proof):
        verdict = Verdict.PROVED
    elif suspicion:
        verdict, witness = Verdict.SUSPECT, suspicion
        remark = "It is violated alike at 50 and at 100 digits, but the judge could not certify that."
    elif alarm := next((curve for curve in growth if curve.alarming), None):
        verdict, remark = Verdict.SUSPECT, explain(alarm, hunt.statement.links[link])
    elif bare := uncovered(hunt, link):
        verdict, witness = Verdict.SUSPECT, bare
        remark = "Here the O(...) is 0, so no constant covers it. If it is meant only in a limit, add a hypothesis."
    elif strict and record.ties:
        verdict = Verdict.UNDECIDED
        remark = "The relation is strict, and at some input its sides agree to every digit tried. It may fail there."
    elif record.satisfied or record.ties:
        verdict = Verdict.HELD
    else:
        verdict = Verdict.UNDECIDED
        remark = "The judge could not settle it at any allowed input. The numbers or the sums may be too large."
    shown = witness or record.tightest
    along = trace(hunt.statement, hunt.statement.links[link], shown) if shown else None
    return LinkResult(verdict, witness, record.tightest, proof, along, profile(hunt, link), remark, growth)
