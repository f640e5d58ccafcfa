"""An audit as one HTML file, which needs no network and no JavaScript."""

import base64
import hashlib
import platform
import shlex
from functools import cache
from importlib import metadata, resources
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lemmacheck.files.claims import FAULTS
from lemmacheck.files.facts import declared_facts
from lemmacheck.language.statement import PATH
from lemmacheck.monitor.logs import DataLinkResult
from lemmacheck.prove.proof import Proof
from lemmacheck.report import examples, plots, proofmap, slack, tightness, typeset
from lemmacheck.report.scales import figure, ratio_figure
from lemmacheck.report.standing import Standing, is_in_doubt, tally
from lemmacheck.report.steps import Steps
from lemmacheck.report.terminal import covered, grouped
from lemmacheck.report.witness.account import account, has_account
from lemmacheck.report.witness.pictures import pictures
from lemmacheck.results import Audit, Result, Verdict
from lemmacheck.settings.catalogue import VOCABULARIES

MAX_BYTES = 4_800_000

# Each verdict has a shape as well as a colour.
_SIGNS = dict(zip(Verdict, "✗⊘!∅?○✓", strict=True))
_MEANINGS = {
    Verdict.REFUTED: "false at a certified input",
    Verdict.UNDEFINED: "no value at a certified input",
    Verdict.SUSPECT: "seen to fail, not certified",
    Verdict.VACUOUS: "its hypotheses cannot all hold",
    Verdict.UNDECIDED: "not checked: nothing settled",
    Verdict.HELD: "seen to hold, not proved",
    Verdict.PROVED: "true on every allowed input",
}
_PACKAGES = ("lemmacheck", "python-flint", "mpmath", "numpy", "scipy", "sympy", "z3-solver", "hypothesis")


def page(audit: Audit) -> str:
    """The report. Where it would pass `MAX_BYTES`, the minor steps of proofs are given as text instead of MathML."""
    standing, steps = Standing(audit.results), Steps()
    settings = dict.fromkeys(result.claim.draft.about for result in audit.results)
    assumed = {fact for result in audit.results for fact in result.facts}
    template = _environment().get_template("page.html")
    html = template.render(
        audit=audit,
        standing=standing,
        steps=steps,
        is_search=_is_search(audit),
        chart=proofmap.proof_map(standing),
        slacks=slack.slacks(standing),
        settings={name: VOCABULARIES[name] for name in settings if name in VOCABULARIES},
        facts=[fact for fact in declared_facts() if fact.id in assumed] if assumed else [],
        versions=_versions(),
    )
    return steps.fill(html, MAX_BYTES)


def _is_search(audit: Audit) -> bool:
    """Otherwise the claims were compared with one run, from a log or from the solver, and nothing was drawn."""
    links = (link for result in audit.results for link in result.links)
    return audit.command[:1] != ("solve",) and not any(isinstance(link, DataLinkResult) for link in links)


def _command(result: Result, audit: Audit, is_search: bool) -> str:
    budget = audit.budget
    seconds = () if budget.seconds is None else ("--seconds", f"{budget.seconds:g}")
    effort = ("--seed", str(budget.seed), *seconds) if is_search else ()
    return shlex.join(["lemmacheck", *audit.command, "--only", result.id, *effort])


def _anchor(id: str) -> str:
    return f"claim-{quote(id, safe='')}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@cache
def _versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in _PACKAGES} | {"Python": platform.python_version()}


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("lemmacheck.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # The page's security policy lets this one script run, by its hash, and no other.
    script = (resources.files("lemmacheck.report") / "templates" / "page.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    environment.globals.update(script=Markup(script), script_hash=digest)
    environment.globals.update(signs=_SIGNS, meanings=_MEANINGS, fault_classes=FAULTS, tally=tally)
    environment.globals.update(typeset=typeset, examples=examples, plots=plots, tightness=tightness)
    environment.globals.update(
        slack=slack,
        proofmap=proofmap,
        covered=covered,
        account=account,
        has_account=has_account,
        pictures=pictures,
        PATH=PATH,
    )
    environment.filters.update(anchor=_anchor, command=_command, counted=_counted, grouped=grouped)
    environment.filters.update(figure=figure, ratio=ratio_figure, prose=typeset.prose)
    environment.tests.update(proof=lambda attempt: isinstance(attempt, Proof), in_doubt=is_in_doubt)
    return environment
