"""Results as JSON. A certificate is the same document, for one claim and without what the search merely observed."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from math import isfinite
from typing import Any

from lemmacheck.audit.certificates import FORMAT, draft_json
from lemmacheck.language.claim import Draft
from lemmacheck.language.values import input_json
from lemmacheck.prove.proof import Proof, Unproved
from lemmacheck.report.terminal import covered
from lemmacheck.results import Audit, LinkResult, Result
from lemmacheck.trusted.judge.reading import Example
from lemmacheck.typeset.text import link_text


def audit_json(audit: Audit) -> str:
    claims = [_claim(result) for result in audit.results]
    counts = audit.paper.coverage.items() if audit.paper.displays else ()
    coverage = {role: {"displays": displays, "links": links} for role, (displays, links) in counts} or None
    document = {"format": FORMAT, **asdict(audit.budget), "coverage": coverage, "claims": claims}
    return json.dumps(document, allow_nan=False)


def certificate_json(result: Result) -> str:
    links = [_evidence(link) if link.witness else {"verdict": link.verdict} for link in result.links]
    return json.dumps({"format": FORMAT, "claims": [{**_identity(result), "links": links}]}, indent=1) + "\n"


def proof_json(result: Result, drafts: Mapping[str, Draft]) -> str:
    """The links that have proofs, with the text of each premise that they cite and an input that is allowed."""
    proofs = [link.proof if isinstance(link.proof, Proof) else None for link in result.links]
    entry = {
        "id": result.id,
        "verdict": result.verdict if all(proofs) else "partly proved",
        "statement": draft_json(result.claim.draft),
        "premises": {id: draft_json(drafts[id]) for proof in filter(None, proofs) for id in proof.cites},
        "example": _input(result.tightest),
        "links": [
            {"verdict": link.verdict, "proof": proof and proof.derivation}
            for link, proof in zip(result.links, proofs, strict=True)
        ],
    }
    return json.dumps({"format": FORMAT, "claims": [entry]}, separators=(",", ":")) + "\n"


def _identity(result: Result) -> dict[str, Any]:
    draft = result.claim.draft
    return {
        "id": draft.id,
        "where": draft.where,
        "repairs": draft.repairs,
        "verdict": result.verdict,
        "statement": draft_json(draft),
        "witness": _input(result.worst.certified),
    }


def _claim(result: Result) -> dict[str, Any]:
    return {
        **_identity(result),
        "guessed": list(result.guessed),
        "expect": result.claim.draft.expect,
        "tightness": _finite(result.tightness),
        "tightest": _input(result.tightest),
        "covered": covered(result) or None,
        "uses": list(result.claim.draft.uses),
        "rests_on": list(result.rests_on),
        "root_fault": result.is_root_fault,
        "fault": result.claim.draft.fault if result.is_root_fault else None,
        "effort": {
            **asdict(result.effort),
            "sizes": input_json(result.effort.sizes),
            "seen": {name: sorted(values) for name, values in result.effort.seen.items()},
        },
        "links": [_link(link) for link in result.links],
    }


def _evidence(link: LinkResult) -> dict[str, Any]:
    if link.witness is None:
        return {"verdict": link.verdict, "witness": None}
    reading = link.witness.reading
    shown = {"cause": reading.cause} if reading.cause else {"left": reading.left, "right": reading.right}
    return {"verdict": link.verdict, "witness": _input(link.certified), "at": input_json(dict(reading.at)), **shown}


def _link(link: LinkResult) -> dict[str, Any]:
    return {
        **_evidence(link),
        "tightness": _finite(link.tightness),
        "slack": _finite(link.tightest.reading.slack) if link.tightest else None,
        "proof": _proof(link.proof) if isinstance(link.proof, Proof) else None,
        "unproved": link.proof.obligation if isinstance(link.proof, Unproved) else None,
        "remark": link.remark or None,
        "growth": [asdict(curve) for curve in link.growth],
    }


def _proof(proof: Proof) -> dict[str, Any]:
    steps = [{"reason": s.reason, "shows": s.shows and link_text(s.shows), "depth": s.depth} for s in proof.steps]
    grounds = {"cites": list(proof.cites), "facts": list(proof.facts), "laws": list(proof.laws)}
    return {"method": proof.method, "replayed": proof.replayed, **grounds, "steps": steps}


def _input(example: Example | None) -> dict[str, Any] | None:
    return input_json(example.input) if example else None


def _finite(value: float | None) -> float | None:
    """JSON has no infinity, so a ratio beyond float64 is given as the largest float."""
    return value if value is None or isfinite(value) else max(-1.7e308, min(value, 1.7e308))
