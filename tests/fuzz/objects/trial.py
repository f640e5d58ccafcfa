"""One claim about objects: the judge at random witnesses, and then the whole audit, against the plain evaluator."""

import json
from contextlib import suppress
from random import Random

from .. import subject
from ..arithmetic import Unclear
from .truth import possible
from .witnesses import witness

WITNESSES = 3

_FALSE = {"refuted": "violated", "undefined": "undefined"}


def examine(written, trial):
    try:
        claim = subject.checked(written)[0]
    except subject.InputError as refusal:
        trial.tally.append("refused")
        trial.failures += [f"A theorem is refused: {refusal}"] * written.is_theorem
        return
    random, kinds = Random(trial.seed), subject.added_variables(claim) | written.vars
    drawn = [witness(random, kinds, written.given) for _ in range(WITNESSES)]
    judged = [(each, subject.judged(claim, each)) for each in drawn]
    for each, findings in judged:
        _compare(written, each, findings - {"unsettled"}, trial)
    result = subject.audited(claim, (), trial.seed)
    subject.publish(result, trial.seed)
    trial.tally.append(str(result.verdict))
    for link in result.links:
        if link.verdict in _FALSE:
            _compare(written, subject.written_out(link.witness), {_FALSE[link.verdict]}, trial)
        elif link.tightest:
            _compare(
                written, subject.written_out(link.tightest), {str(link.tightest.reading.finding)} - {"unsettled"}, trial
            )
    is_false = any(findings & {*_FALSE.values()} for _, findings in judged)
    trial.failures += ["It is proved, but the judge finds it false."] * (is_false and result.verdict == "proved")
    trial.tally += ["(false, and the search missed it)"] * (is_false and result.verdict not in _FALSE)


def _compare(written, at, findings, trial):
    allowed = {"outside", "undefined", "violated", "satisfied"}
    with suppress(Unclear):
        allowed = possible(written, at) if findings else allowed
    trial.tally += [
        f"(findings {'beyond' if len(allowed - {'outside'}) > 2 else 'checked by'} the plain evaluator)"
    ] * bool(findings)
    allowed -= {*_FALSE.values()} if written.is_theorem else set()
    if findings - allowed:
        expected = " or ".join(sorted(allowed)) or "a theorem"
        trial.failures.append(
            f"The judge finds it {min(findings - allowed)}, but it is {expected}, at {json.dumps(at)}"
        )
