"""One seed: its claim goes through lemmacheck, and the plain evaluator tries to contradict each verdict."""

import time
import traceback
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice

from . import claims, subject
from .arithmetic import Unclear
from .objects import claims as object_claims
from .objects import trial as object_trial
from .plain import findings

FORMS = ("numbers", "objects")
POINTS = 16
THOROUGH = 40  # one claim in so many gets a larger budget

_IMPOSSIBLE = {"proved": ("violated", "undefined"), "vacuous": ("violated", "undefined", "satisfied")}
_WITNESSED = {"refuted": "violated", "undefined": "undefined"}


@dataclass
class Trial:
    seed: int
    text: str = ""
    tally: list = field(default_factory=list)  # the verdict, and what else is worth counting
    failures: list = field(default_factory=list)
    seconds: float = 0  # of CPU time

    def claim_file(self):
        return "".join(f"# {line}\n" for failure in self.failures for line in failure.splitlines()) + self.text


def draw(seed, forms):
    return (object_claims.draw(seed), False) if forms == "objects" else claims.draw(seed)


def run(seed, forms="numbers"):
    started, (written, inline) = time.process_time(), draw(seed, forms)
    trial = Trial(seed, "# Typed on the command line, without `vars`.\n" * inline + written.toml())
    try:
        with subject.small_budget(seed % THOROUGH == 0), warnings.catch_warnings(action="ignore"):
            if forms == "objects":
                object_trial.examine(written, trial)
            else:
                _examine(written, inline, trial)
    except Exception:
        trial.failures.append("".join(traceback.format_exc().splitlines(keepends=True)[-12:]))
    trial.seconds = time.process_time() - started
    return trial


def _examine(written, inline, trial):
    try:
        claim, written = subject.checked(written, inline)
    except subject.InputError:
        trial.tally.append("refused")
        return
    premises = subject.premises(written)
    result = subject.audited(claim, premises, trial.seed)
    trial.tally.append(str(result.verdict))
    for k, link in enumerate(result.links):
        if link.verdict in _WITNESSED:
            objections = list(_against_witness(written, k, link, trial))
            objections += ["the prover alone proves it"] * subject.is_proved_blindly(claim, k, premises)
        else:
            objections = list(islice(_against_proof(written, k, link, trial.seed), 1))
        trial.failures += [f"Link {k + 1} is {link.verdict}, but {objection}." for objection in objections]


def _against_witness(written, k, link, trial):
    try:
        if (found := findings(written, link.witness.input)[k]) != _WITNESSED[link.verdict]:
            yield f"its witness is {found}: {_text(link.witness.input)}"
    except Unclear:
        trial.tally.append("(witnesses beyond the plain evaluator)")


def _against_proof(written, k, link, seed):
    tightest = [link.tightest.input] if link.tightest else []
    for input in chain(claims.points(written, seed, POINTS), tightest) if link.verdict in _IMPOSSIBLE else ():
        with suppress(Unclear):
            if (found := findings(written, input)[k]) in _IMPOSSIBLE[link.verdict]:
                yield f"it is {found} at {_text(input)}"


def _text(input):
    shown = {name: f"[{', '.join(map(str, x))}]" if isinstance(x, tuple) else x for name, x in input.items()}
    return ", ".join(f"{name} = {x}" for name, x in shown.items())
