"""A solved game and the check of its run, for the terminal, for JSON and for the HTML report."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any

from lemmacheck.audit.watch import LinkOutcome, Outcome, Sides
from lemmacheck.files.games import Game
from lemmacheck.results import Audit, Budget, Effort, LinkResult, Result, Verdict
from lemmacheck.trusted.judge.reading import Example, Finding, Reading
from mirrorprox import GameSolution, Reason

_SHOWN_DIGITS, _FLOAT_DIGITS, _SHOWN_MOVES = 6, 17, 20
_ADVICE = {
    Reason.STEPS: "Raise --steps to go on.",
    Reason.ROUNDING: "Rounding stops it from falling further; raise --digits.",
}


def solution_lines(found: GameSolution, game: Game, digits: int | None) -> Iterator[str]:
    shown = digits or _SHOWN_DIGITS
    value, lower, upper = _value_and_bounds(found, shown)
    yield f"value  {value}" + (f"  (between {lower} and {upper})" if found.gap else "")
    yield f"gap    {_decimal(found.gap, 3, ROUND_CEILING)}"
    yield f"steps  {found.steps:,}"
    yield from _strategy_lines("row", "maximises", found.row, game.row_labels, shown)
    yield from _strategy_lines("column", "minimises", found.column, game.column_labels, shown)
    if found.reason is Reason.INTERRUPTED:
        yield "\nInterrupted. These are the best strategies so far."
    elif found.target is not None and found.reason in _ADVICE:
        yield f"\nThe gap of {_decimal(found.target, 3)} was NOT reached. {_ADVICE[found.reason]}"


def _strategy_lines(
    player: str, aim: str, strategy: Sequence[Fraction], labels: Sequence[str] | None, digits: int
) -> Iterator[str]:
    yield f"\nThe {player} player, who {aim}:"
    likeliest = sorted(sorted(range(len(strategy)), key=strategy.__getitem__, reverse=True)[:_SHOWN_MOVES])
    names = ["".join(filter(str.isprintable, labels[k])) if labels else f"{player} {k + 1}" for k in likeliest]
    for name, k in zip(names, likeliest, strict=True):
        places = Context(prec=digits + 1).quantize(Decimal(_decimal(strategy[k], digits + 5)), Decimal(f"1e-{digits}"))
        yield f"  {name:<{max(map(len, names))}}  {places:f}"
    if others := len(strategy) - len(likeliest):
        rest = _decimal(1 - sum((strategy[k] for k in likeliest), Fraction(0)), 3)
        yield f"  and {others:,} more, with {rest} in all; --json gives each"


def check_lines(outcomes: Sequence[Outcome], steps: int, only: Collection[str]) -> Iterator[str]:
    if not steps:
        yield "No step was taken, so there was nothing to check."
        return
    failed = [(outcome.failure.step, k, outcome) for k, outcome in enumerate(outcomes) if outcome.failure]
    faults = [outcome for *_, outcome in sorted(failed)]
    yield f"Claims checked at every step where they apply: {len(outcomes)}. Failed: {len(faults) or 'none'}."
    for title, unexpected in ("These should hold, so this is a bug:", True), ("Known faults of the paper:", False):
        if group := [outcome for outcome in faults if outcome.unexpected == unexpected]:
            yield from (title, *map(_failure_line, group))
    for outcome in outcomes:
        if outcome.id in only and not outcome.failure:
            yield from (f"  {_name(outcome)}: {_remark(link)}" for link in outcome.links)
    yield from (f"  {id} does not apply to this run." for id in only if id not in {outcome.id for outcome in outcomes})
    if partly := sum(any(link.unsettled for link in outcome.links) for outcome in outcomes):
        yield f"{partly} of the claims had no finite value at some steps, as when a probability underflows."


def _failure_line(outcome: Outcome) -> str:
    link, sides = next(
        (link, seen.failure)
        for link, seen in zip(outcome.claim.statement.links, outcome.links, strict=True)
        if seen.failure and seen.failure == outcome.failure
    )
    left, right = _apart(sides)
    rests = f"; it rests on {outcome.known_fault}" if outcome.known_fault not in (None, outcome.id) else ""
    return f"  {_name(outcome)} first fails at step {sides.step:,}: {left} {link.relation} {right} is false{rests}"


def _name(outcome: Outcome) -> str:
    return f"{where} [{outcome.id}]" if (where := outcome.claim.draft.where) else outcome.id


def _remark(link: LinkOutcome) -> str:
    parts = [
        f"Compared at {link.compared:,} step{'s' * (link.compared != 1)}.",
        link.ties and f"At {link.ties:,} the sides were equal to within rounding.",
        link.unsettled and f"At {link.unsettled:,} more it had no finite value.",
        link.tightest and f"Tightest at step {link.tightest.step:,}, with ratio {link.tightness:.6g}.",
        link.failure and f"It first fails at step {link.failure.step:,}, by more than rounding can explain.",
    ]
    return " ".join(part for part in parts if isinstance(part, str))


def solution_json(found: GameSolution, game: Game, digits: int | None, outcomes: Sequence[Outcome] | None) -> str:
    """Numbers are written out by hand, since they may have more digits than a float."""

    def strategy(shares: Sequence[Fraction]) -> str:
        return f"[{', '.join(_decimal(share, max(digits, 15)) if digits else repr(float(share)) for share in shares)}]"

    value, lower, upper = _value_and_bounds(found, max(digits or 0, _FLOAT_DIGITS))
    written = {"format": "1", "value": value, "gap": _decimal(found.gap, 12, ROUND_CEILING)}
    written |= {"row": strategy(found.row), "column": strategy(found.column), "lower": lower, "upper": upper}
    checks = None if outcomes is None else [_outcome_json(outcome) for outcome in outcomes]
    plain: dict[str, Any] = {"steps": found.steps, "reason": found.reason, "row_labels": game.row_labels}
    plain |= {"column_labels": game.column_labels, "check": checks}
    written |= {key: json.dumps(entry, allow_nan=False) for key, entry in plain.items()}
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in written.items()) + "\n}"


def _outcome_json(outcome: Outcome) -> dict[str, Any]:
    return {
        "id": outcome.id,
        "where": outcome.claim.draft.where,
        "failure": outcome.failure and asdict(outcome.failure),
        "known_fault": outcome.known_fault,
        "tightness": outcome.tightness,
        "links": [{key: getattr(link, key) for key in ("compared", "ties", "unsettled")} for link in outcome.links],
    }


def _value_and_bounds(found: GameSolution, digits: int) -> tuple[str, str, str]:
    """A large offset common to all payoffs takes further digits, or it would hide what the run found."""
    value = _rounded(found.value, digits)
    needed = value.adjusted() - _rounded(found.gap, 1).adjusted() + 3
    if not found.gap:
        in_full = _rounded(found.value, 400).normalize(Context(prec=400))
        needed = len(in_full.as_tuple().digits) if Fraction(in_full) == found.value else value.adjusted() + 7
    digits = max(digits, needed)
    ends = _decimal(found.lower, digits, ROUND_FLOOR), _decimal(found.upper, digits, ROUND_CEILING)
    return _decimal(found.value, digits), *ends


def _rounded(number: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return Context(prec=digits, rounding=rounding).divide(number.numerator, number.denominator)


def _decimal(number: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    rounded = _rounded(number, digits, rounding).normalize(Context(prec=digits))
    return f"{rounded:f}" if -5 <= rounded.adjusted() < digits else f"{rounded:e}"


def _apart(sides: Sides) -> tuple[str, str]:
    """With enough digits to differ, if float64 has them."""
    pairs = [(f"{sides.left:.{digits}g}", f"{sides.right:.{digits}g}") for digits in range(6, _FLOAT_DIGITS + 1)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def tightness_audit(outcomes: Sequence[Outcome], title: str, command: tuple[str, ...] = ("audit",)) -> Audit:
    """For `report.html.page`. A failure is `suspect` and never `refuted`, since no exact input stands behind it."""
    return Audit(title, tuple(map(_result, outcomes)), Budget(), command)


def _result(outcome: Outcome) -> Result:
    draft, fault = outcome.claim.draft, outcome.known_fault
    record = "This claim is on record as faulty." if fault == outcome.id else f"Its proof rests on {fault}, a fault."
    note = " ".join(filter(None, [fault and record, draft.note]))
    # The verdict on record is about all runs, and this run is not an input of the setting.
    claim = replace(
        outcome.claim,
        draft=replace(draft, expect=None if fault else Verdict.HELD, note=note),
        statement=replace(outcome.claim.statement, setting=None),
    )
    compared = max(link.compared for link in outcome.links)
    effort = Effort(tried=max(link.compared + link.unsettled for link in outcome.links), valid=compared)
    return Result(claim, tuple(map(_link_result, outcome.links)), effort)


def _link_result(link: LinkOutcome) -> LinkResult:
    def example(sides: Sides | None, finding: Finding, ratio: float | None) -> Example | None:
        if sides is None:
            return None
        return Example({}, Reading(finding, (("step", sides.step),), *_apart(sides), ratio, admitted=True))

    return LinkResult(
        Verdict.SUSPECT if link.failure else Verdict.HELD if link.compared else Verdict.UNDECIDED,
        witness=example(link.failure, Finding.VIOLATED, None),
        tightest=example(link.tightest, Finding.SATISFIED, link.tightness),
        trace=link.trace if len(link.trace.at) > 1 else None,
        remark=_remark(link),
    )
