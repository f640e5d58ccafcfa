"""All that the fuzzer asks of lemmacheck: the real path from text to verdicts, on a small budget, in this process."""

import json
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from unittest.mock import patch

from lemmacheck.audit import certificates, proving, verdict
from lemmacheck.audit.proofs import Proofs
from lemmacheck.files.inline.draft import inline_draft
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.errors import InputError as InputError
from lemmacheck.language.values import input_json
from lemmacheck.language.witnesses import read_input
from lemmacheck.prove import prover, solver
from lemmacheck.prove.proof import Premise, Proof
from lemmacheck.report import data, html, terminal
from lemmacheck.results import Audit, Budget
from lemmacheck.search import portfolio
from lemmacheck.search.shrink.witness import Shrinker
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.judge import judge

Z3_SECONDS = 3  # Z3 does not always keep to its count


def _call(function, *args, timeout=None):
    return getattr(prover, function)(*args[:-1], Z3_SECONDS)


@cache
def _one_solver():
    return solver.Solver(solver.Budget())


def _reused_solver(budget):
    """Starting Z3 afresh would take a quarter of the time."""
    _one_solver().budget = budget
    return _one_solver()


_IN_PROCESS = SimpleNamespace(launch=lambda: None, start=lambda: None, call=_call)
_SMALL = [
    (proving, "_prover", lambda: _IN_PROCESS),
    (prover, "EFFORTS", (1,)),
    (solver, "LINK_WORK", 60_000),
    (solver, "NLSAT_WORK", 5_000),
    (verdict, "WORK", 0.04),
    (portfolio, "METHODS", [(method, share, start / 10) for method, share, start in portfolio.METHODS]),
    (portfolio, "_SHRINKING", 0.01),
    (portfolio, "_ONWARD", 0.01),
]
_TINY = [
    (prover, "Solver", _reused_solver),
    (solver, "LINK_WORK", 15_000),
    (verdict, "WORK", 0.003),
    (verdict, "_BEFORE_PROOF", 0.5),
    (portfolio, "Shrinker", lambda hunt, link, finding, allowance: Shrinker(hunt, link, finding, allowance / 8)),
    (verdict.Reference, "check_catalogue", lambda self: None),
    (portfolio, "try_plain_inputs", lambda hunt: None),
    (proving, "typical_inputs", lambda statement: []),
]


@contextmanager
def small_budget(thorough):
    """Only a thorough run reaches every method of the search, and gives the prover samples."""
    if thorough:
        _one_solver.cache_clear()  # lest its memory and its count of work grow without end
    with ExitStack() as stack:
        for change in _SMALL if thorough else _SMALL + _TINY:
            stack.enter_context(patch.object(*change))
        yield


def checked(written, inline=False):
    """The claim, and its text with whatever was guessed."""
    own = Context(written.vars, tuple(written.given), tuple(written.let))
    draft = Draft(written.id, written.show, own, about=written.about)
    draft = inline_draft(written.show, written.given) if inline else draft
    return check(draft, VOCABULARIES), replace(written, vars=dict(draft.own.vars), given=list(draft.own.given))


def added_variables(claim):
    """The types of `dim`, and of what a property or a `forall` under `show` ranges over."""
    return {each.name: str(each.kind) for each in claim.statement.variables if each.name not in claim.draft.own.vars}


def judged(claim, witness):
    readings = judge(claim.statement, read_input("witness", claim.statement, witness), tries=1)
    return {str(reading.finding) for reading in readings}


def written_out(example):
    return json.loads(json.dumps(input_json(example.input)))


def audited(claim, premises, seed):
    """The result, once it has been written as text and as JSON."""
    result = verdict.audit_claim(claim, premises, Budget(seed))
    text = "\n".join([terminal.headline(result), *terminal.details(result)])
    assert text.startswith(result.verdict)
    assert "bug in lemmacheck" not in text, text  # a crash after a witness is found is only remarked on
    document = json.loads(data.audit_json(Audit("fuzz", (result,), Budget(seed), ())))
    assert document["claims"][0]["verdict"] == result.verdict
    assert [link["unproved"] for link in document["claims"][0]["links"] if "a bug" in (link["unproved"] or "")] == []
    return result


def publish(result, seed):
    """Write its page, and replay its certificate."""
    assert result.claim.id in html.page(Audit("fuzz", (result,), Budget(seed), ()))
    if result.verdict in ("proved", "vacuous") and not any(
        link.proof.cites or link.proof.words for link in result.links
    ):
        entries = json.loads(data.proof_json(result, {}))["claims"]
        assert [replay.objection for replay in Proofs().recheck(Path("proof.json"), entries)] == [""]
    if result.verdict in ("refuted", "undefined"):
        with TemporaryDirectory() as folder:
            (path := Path(folder, "certificate.json")).write_text(data.certificate_json(result), encoding="utf-8")
            assert [replay.objection for replay in certificates.recheck(path, certificates.read_entries(path))] == [""]


def is_proved_blindly(claim, link, premises):
    """By the prover alone, with no search before it and no samples to warn it."""
    statement = claim.statement
    return isinstance(prover.prove(statement, [statement.links[link]], premises, (), Z3_SECONDS)[0], Proof)


def premises(written):
    """Those that are proved, as only they may be cited."""
    claims = [checked(premise)[0] for premise in written.uses]
    proved = (c for c in claims if all(is_proved_blindly(c, k, ()) for k in range(len(c.statement.links))))
    return [Premise(claim.id, claim.statement) for claim in proved]
