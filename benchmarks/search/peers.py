"""The search beside plain Hypothesis, differential evolution and Z3, on claims whose answers are known.

A false claim counts as refuted only if the judge confirms the input; a rival may go on until it has such an input.
A false alarm is any report against a true claim.
"""

from fractions import Fraction
from pathlib import Path
from time import monotonic

from harness import in_parallel, options, share, table
from labelled import OWN_FILES, Labelled, read_labelled
from rivals import Enough, Values, by_evolution, by_hypothesis

from lemmacheck.audit.verdict import audit_claim
from lemmacheck.language.statement import Statement, Value
from lemmacheck.language.tree import Kind
from lemmacheck.results import Budget, Verdict
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.workers.process import Lost, Worker

TOOLS = ("lemmacheck", "Hypothesis", "evolution", "Z3")

_Z3 = Worker("rivals")  # Z3 does not always keep to its timeout


def outcome(tool: str, entry: Labelled, seconds: float) -> str:
    """A verdict; or `alarm`, for a report that the judge does not confirm."""
    if tool == "lemmacheck":
        return audit_claim(entry.claim, (), Budget(0, seconds)).verdict
    statement, found = entry.claim.statement, "nothing"

    def report(values: Values) -> None:
        nonlocal found
        found = Verdict.REFUTED if _is_violated(statement, values) else "alarm"
        if found == Verdict.REFUTED or entry.truth != "false":
            raise Enough

    try:
        if tool != "Z3":
            (by_hypothesis if tool == "Hypothesis" else by_evolution)(statement, monotonic() + seconds, report)
        elif values := _Z3.call("by_z3", statement, seconds, timeout=seconds + 0.5):
            report(values)
    except (Enough, Lost):
        pass
    return found


def _is_violated(statement: Statement, values: Values) -> bool:
    input: dict[str, Value] = {}
    for v in statement.variables:
        x = values[v.name]
        input[v.name] = tuple(map(Fraction, x)) if v.bounds else int(x) if v.kind is Kind.INT else Fraction(x)
    return any(reading.finding is Finding.VIOLATED for reading in judge(statement, input))


def main() -> None:
    parser = options(__doc__, seconds=5)
    parser.add_argument("files", nargs="*", type=Path, default=OWN_FILES)
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=TOOLS)
    arguments = parser.parse_args()
    for path in arguments.files:
        entries = read_labelled(path)
        tasks = [(tool, entry, arguments.seconds) for tool in arguments.tools for entry in entries]
        outcomes = iter(in_parallel(outcome, tasks, arguments.jobs))
        found = {tool: [(entry, next(outcomes)) for entry in entries] for tool in arguments.tools}
        print(f"{path.name}, {arguments.seconds:g} s for each claim:\n")
        rows = [(tool, *_tally(pairs)) for tool, pairs in found.items()]
        table(
            ("tool", "false, refuted", "undefined, reported", "true, false alarms"),
            [*rows, ("target", "85%", "all", "0")],
        )
        missed = [
            e.claim.id for e, verdict in found.get("lemmacheck", []) if e.truth == "false" and verdict != "refuted"
        ]
        print(f"lemmacheck missed: {', '.join(missed) or 'none'}.\n")


def _tally(pairs: list[tuple[Labelled, str]]) -> list[str]:
    counted = {"false": ["refuted"], "undefined": ["undefined"], "true": ["refuted", "undefined", "suspect", "alarm"]}
    groups = [[found in verdicts for e, found in pairs if e.truth == truth] for truth, verdicts in counted.items()]
    return [share(sum(group), len(group)) for group in groups]


if __name__ == "__main__":
    main()
