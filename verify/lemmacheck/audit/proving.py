"""Calls to the prover. It runs in a child process, so that a solver can always be stopped.

What it returns is only a proposal, until the replayer has accepted it here against the claim itself.
"""

import atexit
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from time import monotonic
from typing import Any

from lemmacheck.audit.replaying import confirmed, replay
from lemmacheck.language.statement import Link, Statement
from lemmacheck.prove.proof import Premise, Proof, Unproved, grounded
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.meter import Meter
from lemmacheck.search.typical import typical_inputs
from lemmacheck.typeset.text import link_text
from lemmacheck.workers.process import Lost, Worker

_PROOF = 0.4  # its share of a budget in seconds
_MARGIN = 0.3  # seconds beyond that share, after which the prover is stopped
_PROOF_BACKSTOP = 60.0  # seconds; a proof's work is counted too, but Z3 does not always keep to its count


def warm_up() -> None:
    """Let the prover load its libraries while the search begins."""
    _prover().launch()


@dataclass(frozen=True)
class CutShort(Unproved):
    """The clock ended the attempt."""


def find_proofs(hunt: Hunt, premises: Sequence[Premise]) -> dict[int, Proof | Unproved]:
    links = [link for link in hunt.open if hunt.ledger.records[link].undefined is None]
    statement = hunt.ledger.claim
    found = prove_links(statement, [statement.links[link] for link in links], premises, hunt.meter) if links else []
    return dict(zip(links, found, strict=True))


def prove_links(
    statement: Statement, goals: Sequence[Link], premises: Sequence[Premise], meter: Meter
) -> list[Proof | Unproved]:
    samples = []
    with meter.enforced():
        samples = [] if statement.has_objects else typical_inputs(statement)
    found, is_cut = _ask(meter, _PROOF, "prove", statement, goals, premises, samples)
    if not isinstance(found, list):
        found = [Unproved(link_text(goal)) if is_cut else found for goal in goals]
    marked = [CutShort(each.obligation) if is_cut and isinstance(each, Unproved) else each for each in found]
    return _accepted(meter, statement, goals, premises, marked)


def find_contradiction(hunt: Hunt) -> Proof | Unproved | None:
    statement = hunt.ledger.claim
    if not statement.hypotheses or (hunt.valid and hunt.meter.has_interrupted):
        return None  # only the judge's word is missing, and the prover may have to be started again
    found, is_cut = _ask(hunt.meter, 1, "contradiction", statement)
    if isinstance(found, Proof):
        return _accepted(hunt.meter, statement, [None], (), [found])[0]
    return CutShort("whether the hypotheses can all hold") if is_cut else found


def _accepted(
    meter: Meter,
    statement: Statement,
    links: Sequence[Link | None],
    premises: Sequence[Premise],
    found: Sequence[Proof | Unproved],
) -> list[Proof | Unproved]:
    started, outcomes = monotonic(), list(found)
    proposed = {k: each for k, each in enumerate(found) if isinstance(each, Proof)}
    derivations = [(links[k], proof.derivation) for k, proof in proposed.items()]
    replayed = replay(statement, {premise.id: premise.statement for premise in premises}, derivations)
    for (k, proof), grounds in zip(proposed.items(), replayed, strict=True):
        if isinstance(grounds, str) or (grounds.words and not confirmed(_prover(), grounds.words)):
            cause = grounds if isinstance(grounds, str) else "Z3 does not confirm a step"
            outcomes[k] = Unproved(f"the proof that was found is not accepted: {cause}")
        else:
            outcomes[k] = grounded(proof, grounds, premises, statement, links[k])
    meter.pause(monotonic() - started)
    return outcomes


def _ask(meter: Meter, share: float, function: str, *args: Any) -> tuple[Any, bool]:
    """The answer, and whether the prover used up its share of the time. Its start is not counted."""
    started = monotonic()
    _prover().start()
    meter.pause(monotonic() - started)
    seconds, started = max(0.05 * meter.allowance, meter.left) * share if meter.timed else None, monotonic()
    try:
        answer = _prover().call(function, *args, seconds, timeout=seconds + _MARGIN if seconds else _PROOF_BACKSTOP)
    except Lost as lost:
        answer = Unproved(f"the prover {lost}")
    return answer, seconds is not None and monotonic() - started >= seconds


@cache
def _prover() -> Worker:
    worker = Worker("lemmacheck.prove.prover")
    atexit.register(worker.stop)
    return worker
