"""`lemmacheck check --sharpest NAME`."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from lemmacheck.audit.certificates import FORMAT
from lemmacheck.audit.sharpest import Sharpest, has_constant, sharpest
from lemmacheck.language.claim import Claim
from lemmacheck.language.values import input_json
from lemmacheck.report.terminal import printable
from lemmacheck.results import Budget
from lemmacheck.settings.describe import describe

_SHOWN = 12


def show_sharpest(claims: Sequence[Claim], name: str, budget: Budget, as_json: bool) -> None:
    """For each of the claims that has such a constant."""
    estimates = [sharpest(claim, name, budget) for claim in [c for c in claims if has_constant(c, name)] or claims[:1]]
    if as_json:
        print(json.dumps({"format": FORMAT, "claims": list(map(_data, estimates))}))
    else:
        print("\n".join(printable(line) for estimate in estimates for line in _lines(estimate)))


def _lines(estimate: Sharpest) -> Iterator[str]:
    id, name, example = estimate.claim.id, estimate.name, estimate.forced_by
    if estimate.value is None or example is None:
        yield f"estimate  {id}: none for {name}"
        yield f"    No input was found at which the value of {name} decides whether the claim holds."
        return
    yield f"estimate  {id}: {name} must be {_direction(estimate)} {float(estimate.value):.6g}"
    values = input_json(example.input).items()
    yield "    it fails at " + ", ".join(f"{variable} = {_short(value)}" for variable, value in values)
    if rows := describe(estimate.claim.statement, example.input):
        yield "    that is, " + "; ".join(f"{label}: {text}" for label, text in rows)
    yield f"    left side {example.reading.left}, right side {example.reading.right}"
    if estimate.settled:
        yield "    The search found no violation beyond that value. This is an estimate, not a proof."
    else:
        yield "    The value was still moving when the budget ran out. Perhaps none is enough; try more `--seconds`."


def _data(estimate: Sharpest) -> dict[str, Any]:
    found = estimate.value is not None
    sharpest = {
        "name": estimate.name,
        "estimate": float(estimate.value or 0) if found else None,
        "direction": _direction(estimate) if found else None,
        "settled": estimate.settled,
        "forced_by": estimate.forced_by and input_json(estimate.forced_by.input),
    }
    return {"id": estimate.claim.id, "where": estimate.claim.draft.where, "sharpest": sharpest}


def _direction(estimate: Sharpest) -> str:
    return "at least" if estimate.at_least else "at most"


def _short(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join([*map(_short, value[:_SHOWN]), *['…'] * (len(value) > _SHOWN)])}]"
    return str(value) if len(str(value)) < 40 else f"{str(value)[:18]}…{str(value)[-18:]}"
