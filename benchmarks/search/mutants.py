"""The search's power against mutations of true claims: the paper's, and those of some labelled files.

A mutant may well be true, so only those known to be false are counted. It is known once the judge has confirmed a
violation from any source: the search that is measured, the tightest input of the unmutated claim, differential
evolution, or a search four times as long with another seed. A false mutant that all of these miss is left among the
unknown, so the share caught is an upper estimate, and the share of all mutants is a lower one.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

from harness import in_parallel, options, paper, share, table
from labelled import OWN_FILES, Labelled, read_labelled
from peers import outcome

from lemmacheck.audit.verdict import WORK
from lemmacheck.language.claim import Claim
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Element, Expr, Reduce, call, map_children, number, walk
from lemmacheck.search.ledger import Record
from lemmacheck.search.meter import Meter
from lemmacheck.search.portfolio import Search
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Example, Finding

Mutation = Callable[[Statement, Example | None], Iterator[Statement]]


def tighten(statement: Statement, tightest: Example | None) -> Iterator[Statement]:
    """The larger side gets a factor just below the largest ratio known."""
    if tightest and (ratio := tightest.reading.ratio or 0) > 0:
        link = statement.links[0]
        for step in (Fraction(1, 100), Fraction(1, 10**4)):
            larger = call("*", number(Fraction(ratio).limit_denominator(10**6) * (1 - step)), link.larger)
            yield replace(statement, links=(Link(link.ranges, link.smaller, "<=", larger),))


def shift(statement: Statement, tightest: Example | None) -> Iterator[Statement]:
    """An index, or the end of a range, moves by one."""
    link = statement.links[0]
    for node in walk(link.left, link.right):
        for sign in "+-":
            if isinstance(node, Element):
                moved: Expr = replace(node, index=call(sign, node.index, number(1)))
            elif isinstance(node, Reduce):
                moved = replace(node, over=replace(node.over, hi=call(sign, node.over.hi, number(1))))
            else:
                continue
            left, right = (_swapped(side, node, moved) for side in (link.left, link.right))
            yield replace(statement, links=(replace(link, left=left, right=right),))


def drop(statement: Statement, tightest: Example | None) -> Iterator[Statement]:
    for dropped in statement.hypotheses:
        yield replace(statement, hypotheses=tuple(link for link in statement.hypotheses if link != dropped))


MUTATIONS: dict[str, Mutation] = {"tighten a constant": tighten, "shift an index": shift, "drop a hypothesis": drop}


def _swapped(node: Expr, old: Expr, new: Expr) -> Expr:
    return new if node == old else map_children(node, lambda child: _swapped(child, old, new))


def searched(statement: Statement, seed: int, seconds: float | None, times: float = 1) -> Record:
    """It ends at the first fault of either kind."""
    search = Search(statement, seed, meter := Meter(times * (seconds or WORK), timed=seconds is not None))
    record = search.hunt.ledger.records[0]
    for tenth in range(1, 11):
        search.run(until=meter.allowance * tenth / 10)
        if record.violation or record.undefined:
            return record
    search.finish()
    return record


def fates(claim: Claim, seconds: float | None) -> dict[str, str]:
    """Of one mutant of each kind: caught, missed or unknown."""
    random, found = Random(claim.id), {}
    statement = replace(claim.statement, links=(random.choice(claim.statement.links),))
    tightest = searched(statement, 1, seconds).tightest
    for name, mutation in MUTATIONS.items():
        if mutants := list(mutation(statement, tightest)):
            mutant = random.choice(mutants)
            record = searched(mutant, 0, seconds)
            caught = record.violation or record.undefined
            found[name] = "caught" if caught else "missed" if _is_false(claim, mutant, tightest, seconds) else "unknown"
    return found


def _is_false(claim: Claim, mutant: Statement, tightest: Example | None, seconds: float | None) -> bool:
    if tightest and judge(mutant, tightest.input)[0].finding in (Finding.VIOLATED, Finding.UNDEFINED):
        return True
    if outcome("evolution", Labelled(Claim(claim.draft, mutant), "false", None), seconds or WORK) == "refuted":
        return True
    record = searched(mutant, 2, seconds, times=4)
    return bool(record.violation or record.undefined)


def main() -> None:
    parser = options(__doc__, seconds=None)
    parser.add_argument("files", nargs="*", type=Path, default=OWN_FILES)
    parser.add_argument("--claims", type=int, default=50, help="how many true claims to mutate")
    arguments = parser.parse_args()
    true = [entry.claim for path in arguments.files for entry in read_labelled(path) if entry.truth == "true"]
    true += [c for c in paper().values() if c.draft.expect in ("held", "proved") and not c.statement.setting]
    true = [claim for claim in true if not any(link.asymptotic for link in claim.statement.links)]
    chosen = Random(0).sample(true, min(arguments.claims, len(true)))
    found = in_parallel(fates, [(claim, arguments.seconds) for claim in chosen], arguments.jobs)
    rows = []
    for name in MUTATIONS:
        caught, missed, unknown = (sum(f.get(name) == fate for f in found) for fate in ("caught", "missed", "unknown"))
        rows.append((name, share(caught, caught + missed), unknown, "85%"))
    print(f"Mutants of {len(chosen)} true claims. One is caught if it is refuted or shown to have no value.\n")
    table(("mutation", "false, caught", "not known to be false", "target"), rows)


if __name__ == "__main__":
    main()
