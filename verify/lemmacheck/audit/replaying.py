"""Derivations, as they are saved or sent, put to the replayer."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from lemmacheck.files.proofs import read_derivation
from lemmacheck.language.statement import Link, Statement
from lemmacheck.trusted.replay.replay import Grounds, Open, Replay
from lemmacheck.trusted.replay.steps import Derivation, Rejected
from lemmacheck.trusted.replay.terms import stated
from lemmacheck.typeset.text import link_text
from lemmacheck.workers.process import Lost, Worker

_PATIENCE = 60.0  # seconds
_FAILURES = (Rejected, RecursionError)


def replay(
    statement: Statement, premises: Mapping[str, Statement], proofs: Sequence[tuple[Link | None, Mapping[str, Any]]]
) -> list[Grounds | str]:
    """For each link and its derivation, what that rests on; or else why it is no proof."""
    read: dict[int, Derivation] = {}
    for position, (_, written) in enumerate(proofs):
        with suppress(*_FAILURES):
            read[position] = read_derivation(written)
    try:
        # Each has the side conditions of the context, so those of the first serve all.
        checker = Replay(statement, premises, next(iter(read.values())).sides) if read else None
    except _FAILURES as failure:
        return [_objection(failure)] * len(proofs)
    outcomes: list[Grounds | str] = []
    for position, (link, _) in enumerate(proofs):
        try:
            outcomes.append(
                checker.accept(read[position], link) if checker and position in read else "the proof is damaged"
            )
        except _FAILURES as failure:
            outcomes.append(_objection(failure))
    return outcomes


def confirmed(solver: Worker, words: Iterable[str]) -> bool:
    """Whether Z3, in this process, says of each formula that it has no solution."""
    try:
        return solver.call("confirm", list(words), _PATIENCE, timeout=_PATIENCE + 1) is True
    except Lost:
        return False


def _objection(failure: Exception) -> str:
    if not isinstance(failure, Rejected):
        return "the proof is nested too deeply"
    cause = f"nothing shows {link_text(stated(failure.formula))}" if isinstance(failure, Open) else str(failure)
    return f"in a step by `{failure.step.rule}`, {cause}" if failure.step else cause
