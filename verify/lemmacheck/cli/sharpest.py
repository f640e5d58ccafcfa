"""`lemmacheck check --sharpest NAME`."""

import json
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from lemmacheck.audit.certificates import FORMAT
from lemmacheck.audit.executors import ESTIMATOR, patience
from lemmacheck.audit.interval import End
from lemmacheck.audit.sharpest import Sharpest, has_constant
from lemmacheck.cli.codes import INTERRUPTED, UNEXPECTED
from lemmacheck.cli.running import finish
from lemmacheck.language.claim import Claim
from lemmacheck.language.values import input_json
from lemmacheck.report.saving import save_certificates
from lemmacheck.report.terminal import example_lines, guessed, printable
from lemmacheck.report.witness.phrases import exact_text
from lemmacheck.results import Audit, Budget
from lemmacheck.trusted.judge.reading import Example
from lemmacheck.workers.pool import LocalPool, outcome
from lemmacheck.workers.process import Lost


def show_sharpest(
    claims: Sequence[Claim], name: str, budget: Budget, jobs: int | None, as_json: bool, certificates: Path | None
) -> int:
    """For each of the claims that has such a constant. Returns the exit code."""
    claims = [claim for claim in claims if has_constant(claim, name)] or claims[:1]
    found = finish(_estimates(claims, name, budget, jobs), len(claims))
    if certificates:
        ends = (end for each, _ in found if each.interval for end in (each.interval.fails, each.interval.holds) if end)
        save_certificates(certificates, Audit(name, tuple(end.result for end in ends), budget, ()))
    if as_json:
        print(json.dumps({"format": FORMAT, "claims": [_data(*each) for each in found]}))
    else:
        for line in (
            line for each in found for line in (*_lines(*each, bool(budget.seconds)), *guessed(each[0].claim.draft))
        ):
            print(printable(line))
    return INTERRUPTED if len(found) < len(claims) else UNEXPECTED if any(mishap for _, mishap in found) else 0


def _estimates(
    claims: Sequence[Claim], name: str, budget: Budget, jobs: int | None
) -> Generator[tuple[Sharpest, str], None, None]:
    """Each with the mishap that cost it, if there was one."""
    with closing(LocalPool(ESTIMATOR, jobs)) as pool:
        futures = [pool.submit("sharpest", claim, name, budget, limit=patience(claim, budget)) for claim in claims]
        for claim, future in zip(claims, futures, strict=True):
            try:
                yield outcome(future), ""
            except Lost as lost:
                yield Sharpest(claim, name), f"The worker that had this claim {lost}."


def _lines(estimate: Sharpest, mishap: str, is_timed: bool) -> Iterator[str]:
    id, name, example = estimate.claim.id, estimate.name, estimate.forced_by
    if estimate.value is None or example is None:
        yield f"estimate  {id}: none for {name}"
        yield "    " + (mishap or f"No input was found at which the value of {name} decides whether the claim holds.")
        if is_timed and not mishap:
            yield "    The time may have been too short; try more `--seconds`."
        return
    yield f"estimate  {id}: {name} must be {_direction(estimate)} {float(estimate.value):.6g}"
    fails, holds = (estimate.interval.fails, estimate.interval.holds) if estimate.interval else (None, None)
    if fails and holds and estimate.interval and estimate.interval.is_met:
        short = "smaller" if estimate.at_least else "larger"
        yield f"    It is exactly {holds.value}: the claim is proved there, and one input refutes any {short} value."
        worst = fails.result.worst.witness or example
        example = Example({name: fails.value, **worst.input}, worst.reading)
    elif fails and holds:
        low, high = (f"{name} = {exact_text(end.value)}" for end in (fails, holds))
        yield f"    The claim is refuted at {low}, and proved at {high}."
    is_named = not estimate.claim.statement.has_objects or name in (v.name for v in estimate.claim.statement.variables)
    label = "it fails at" if is_named else f"with {name} = {exact_text(example.input[name])} it fails at"
    yield from (f"    {line}" for line in example_lines(label, estimate.claim.statement, example))
    if holds:
        return
    if estimate.settled:
        yield "    The search found no violation beyond that value. This is an estimate, not a proof."
    else:
        yield "    The value was still moving when the budget ran out. Perhaps none is enough; try more `--seconds`."


def _data(estimate: Sharpest, mishap: str) -> dict[str, Any]:
    found, interval = estimate.value is not None, estimate.interval
    sharpest = {
        "name": estimate.name,
        "estimate": float(estimate.value or 0) if found else None,
        "direction": _direction(estimate) if found else None,
        "settled": estimate.settled,
        "forced_by": estimate.forced_by and input_json(estimate.forced_by.input),
        "remark": mishap or None,
        "refuted_at": _value(interval.fails) if interval else None,
        "proved_at": _value(interval.holds) if interval else None,
        "exact": _value(interval.holds) if interval and interval.is_met else None,
    }
    draft = estimate.claim.draft
    return {"id": draft.id, "where": draft.where, "guessed": list(draft.guessed), "sharpest": sharpest}


def _value(end: End | None) -> str | None:
    return str(end.value) if end else None


def _direction(estimate: Sharpest) -> str:
    return "at least" if estimate.at_least else "at most"
