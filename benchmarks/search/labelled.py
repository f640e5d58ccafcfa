"""Claim files with their answers, which are kept in a file of their own so that no search sees them.

The answers to NAME.toml are in NAME.truth.json, or else in truth.json beside it. Each has a `truth` (true, false,
undefined or vacuous), and may have a `witness`, which is confirmed by the judge here. In a witness, a number may be a
formula, and a sequence may be one formula in its index i.
"""

import json
import sys
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from flint import fmpq

from lemmacheck.files.papers import load
from lemmacheck.language.claim import Claim, Draft, check
from lemmacheck.language.statement import Input, Statement, Value
from lemmacheck.language.tree import Kind
from lemmacheck.language.values import read_number
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.workers.process import RECURSION_LIMIT

OWN_FILES = sorted((Path(__file__).parent / "claims").glob("*.toml"))

_REALS = Exact(256)
_SHOWN_BY = {"false": Finding.VIOLATED, "undefined": Finding.UNDEFINED}

sys.setrecursionlimit(RECURSION_LIMIT)


@dataclass(frozen=True)
class Labelled:
    claim: Claim
    truth: str
    witness: dict[str, Any] | None

    def is_confirmed(self) -> bool:
        """Whether the witness, if there is one, shows what the label says."""
        statement = self.claim.statement
        readings = judge(statement, _input(statement, self.witness), tries=4) if self.witness else ()
        return not readings or _SHOWN_BY[self.truth] in (reading.finding for reading in readings)


def read_labelled(path: Path) -> list[Labelled]:
    own = path.with_suffix(".truth.json")
    answers = json.loads((own if own.exists() else path.with_name("truth.json")).read_text())
    return [Labelled(c, answers[c.id]["truth"], answers[c.id].get("witness")) for c in load([path])]


def _input(statement: Statement, written: dict[str, Any]) -> Input:
    input: dict[str, Value] = {v.name: int(written[v.name]) for v in statement.variables if v.kind is Kind.INT}
    for variable in statement.variables:
        given = written[variable.name]
        if isinstance(given, list):
            input[variable.name] = tuple(read_number(x) or Fraction(0) for x in given)
        elif variable.bounds:
            lo, hi = (Evaluation(statement, input, _REALS).integer(end)() for end in variable.bounds)
            input[variable.name] = _values(given, range(lo, hi + 1))
        elif variable.kind is not Kind.INT:
            input[variable.name] = read_number(given) or _values(given, range(1))[0]
    return input


def _values(formula: str, indices: range) -> tuple[Fraction, ...]:
    statement = check(Draft("witness", f"forall(i=0..0, {formula} = 0)"), {}).statement
    evaluation, values = Evaluation(statement, {}, _REALS), []
    with _REALS.arithmetic.working():
        element = evaluation.value(statement.links[0].left)
        for evaluation.integers["i"] in indices:
            x = element()
            values.append(Fraction(str(x) if type(x) is fmpq else x.str(30, radius=False)))
    return tuple(values)


if __name__ == "__main__":
    entries = [entry for path in map(Path, sys.argv[1:] or OWN_FILES) for entry in read_labelled(path)]
    wrong = [entry.claim.id for entry in entries if not entry.is_confirmed()]
    print(f"{sum(bool(entry.witness) for entry in entries) - len(wrong)} witnesses are confirmed.")
    sys.exit(f"These are not: {', '.join(wrong)}" if wrong else 0)
