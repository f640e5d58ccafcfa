"""Calls to the prover. It runs in a child process, so that a solver can always be stopped."""

import atexit
from collections.abc import Sequence
from functools import cache
from time import monotonic
from typing import Any

from lemmacheck.prove.proof import Premise, Proof, Unproved
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.meter import Meter
from lemmacheck.search.typical import typical_inputs
from lemmacheck.workers.process import Lost, Worker

_PROOF = 0.4  # its share of a budget in seconds
_PROOF_BACKSTOP = 60.0  # seconds; a proof's work is counted too, but Z3 does not always keep to its count


def warm_up() -> None:
    """Let the prover load its libraries while the search begins."""
    _prover().launch()


def find_proofs(hunt: Hunt, premises: Sequence[Premise]) -> dict[int, Proof | Unproved]:
    links = [link for link in hunt.open if hunt.ledger.records[link].undefined is None]
    if not links:
        return {}
    started, statement = monotonic(), hunt.statement
    _prover().start()
    hunt.meter.pause(monotonic() - started)
    arguments = statement, [statement.links[link] for link in links], premises, typical_inputs(statement)
    found = _ask("prove", *arguments, seconds=_share(hunt.meter, _PROOF))
    return dict(zip(links, found if isinstance(found, list) else [found] * len(links), strict=True))


def find_contradiction(hunt: Hunt) -> Proof | Unproved:
    found: Proof | Unproved = _ask("contradiction", hunt.statement, seconds=_share(hunt.meter, 1))
    return found


def _share(meter: Meter, share: float) -> float | None:
    return max(0.05 * meter.allowance * share, meter.left * share) if meter.timed else None


def _ask(function: str, *args: Any, seconds: float | None) -> Any:
    try:
        return _prover().call(function, *args, seconds, timeout=1.25 * seconds + 0.1 if seconds else _PROOF_BACKSTOP)
    except Lost as lost:
        return Unproved(f"the prover {lost}")


@cache
def _prover() -> Worker:
    worker = Worker("lemmacheck.prove.prover")
    atexit.register(worker.stop)
    return worker
