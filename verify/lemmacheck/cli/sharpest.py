"""`lemmacheck check --sharpest NAME`."""

import json
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from typing import Any

from lemmacheck.audit.certificates import FORMAT
from lemmacheck.audit.executors import ESTIMATOR, patience
from lemmacheck.audit.sharpest import Sharpest, has_constant
from lemmacheck.cli.codes import INTERRUPTED, UNEXPECTED
from lemmacheck.cli.running import finish
from lemmacheck.language.claim import Claim
from lemmacheck.language.values import input_json
from lemmacheck.report.terminal import example_lines, guessed, printable
from lemmacheck.results import Budget
from lemmacheck.workers.pool import LocalPool, outcome
from lemmacheck.workers.process import Lost


def show_sharpest(claims: Sequence[Claim], name: str, budget: Budget, jobs: int | None, as_json: bool) -> int:
    """For each of the claims that has such a constant. Returns the exit code."""
    claims = [claim for claim in claims if has_constant(claim, name)] or claims[:1]
    found = finish(_estimates(claims, name, budget, jobs), len(claims))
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
    yield from (f"    {line}" for line in example_lines("it fails at", estimate.claim.statement, example))
    if estimate.settled:
        yield "    The search found no violation beyond that value. This is an estimate, not a proof."
    else:
        yield "    The value was still moving when the budget ran out. Perhaps none is enough; try more `--seconds`."


def _data(estimate: Sharpest, mishap: str) -> dict[str, Any]:
    found = estimate.value is not None
    sharpest = {
        "name": estimate.name,
        "estimate": float(estimate.value or 0) if found else None,
        "direction": _direction(estimate) if found else None,
        "settled": estimate.settled,
        "forced_by": estimate.forced_by and input_json(estimate.forced_by.input),
        "remark": mishap or None,
    }
    draft = estimate.claim.draft
    return {"id": draft.id, "where": draft.where, "guessed": list(draft.guessed), "sharpest": sharpest}


def _direction(estimate: Sharpest) -> str:
    return "at least" if estimate.at_least else "at most"
