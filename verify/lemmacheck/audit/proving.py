"""Calls to the prover. It runs in a child process, so that a solver can always be stopped."""

import atexit
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from time import monotonic
from typing import Any

from lemmacheck.language.statement import Statement
from lemmacheck.prove.proof import Premise, Proof, Unproved
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.meter import Meter
from lemmacheck.search.typical import typical_inputs
from lemmacheck.typeset.text import link_text
from lemmacheck.workers.process import Lost, Worker

_PROOF = 0.4  # its share of a budget in seconds
_MARGIN = 0.3  # seconds beyond that share, after which the prover is stopped
_PROOF_BACKSTOP = 60.0  # seconds; a proof's work is counted too, but Z3 does not always keep to its count
_BEYOND = "the prover reads only numbers and their sequences, without `if`, integrals or series"


def warm_up() -> None:
    """Let the prover load its libraries while the search begins."""
    _prover().launch()


@dataclass(frozen=True)
class CutShort(Unproved):
    """The clock ended the attempt."""


def find_proofs(hunt: Hunt, premises: Sequence[Premise]) -> dict[int, Proof | Unproved]:
    links = [link for link in hunt.open if hunt.ledger.records[link].undefined is None]
    if not links:
        return {}
    statement, samples = hunt.ledger.claim, []
    if not statement.is_elementary:
        return dict.fromkeys(links, Unproved(_BEYOND))
    premises = [premise for premise in premises if premise.statement.is_elementary]
    goals = [statement.links[link] for link in links]
    with hunt.meter.enforced():
        samples = typical_inputs(statement)
    found, is_cut = _ask(hunt.meter, _PROOF, "prove", statement, goals, premises, samples)
    if not isinstance(found, list):
        found = [Unproved(link_text(goal)) if is_cut else found for goal in goals]
    marked = (CutShort(each.obligation) if is_cut and isinstance(each, Unproved) else each for each in found)
    return dict(zip(links, marked, strict=True))


def find_contradiction(hunt: Hunt) -> Proof | Unproved | None:
    statement = _about_numbers(hunt.ledger.claim)
    if not statement.hypotheses or (hunt.valid and hunt.meter.has_interrupted):
        return None  # only the judge's word is missing, and the prover may have to be started again
    found, is_cut = _ask(hunt.meter, 1, "contradiction", statement)
    return CutShort("whether the hypotheses can all hold") if is_cut and not isinstance(found, Proof) else found


def _about_numbers(statement: Statement) -> Statement:
    """The hypotheses that the prover can read. If these contradict each other, so do all."""
    if statement.is_elementary:
        return statement
    variables = tuple(variable for variable in statement.variables if variable.is_plain)
    parts = (Statement(variables, (link,), (), (), ()) for link in statement.hypotheses)
    names = {variable.name for variable in variables}
    hypotheses = tuple(part.hypotheses[0] for part in parts if part.is_elementary and part.hypotheses[0].free <= names)
    return Statement(variables, hypotheses, (), (), ())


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
