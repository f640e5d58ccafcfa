"""An input, in the order in which one checks it: numbers and vectors, objects, chance, and what is computed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from lemmacheck.language.objects import Object
from lemmacheck.language.statement import PATH, Statement
from lemmacheck.language.tree import Call, Expr, Kind, Name, Number, element, number, walk
from lemmacheck.report.witness.objects import told
from lemmacheck.report.witness.phrases import Paragraph, Phrase, Table, ends, listed, value_text
from lemmacheck.report.witness.values import Run, Values, values_at
from lemmacheck.trusted.judge.reading import Example
from lemmacheck.typeset.text import ROWS, THROUGH

_STEPS = 40_000
_GIVEN, _COMPUTED, _IN_A_CELL = 12, 8, 6  # elements of a run
_RUNS, _OBJECTS, _PATHS, _MATRIX = 6, 8, 16, 6  # of one name; of one family; of the table; rows of a typeset matrix


@dataclass(frozen=True)
class Account:
    given: list[Phrase]
    objects: list[Paragraph]
    computed: list[Phrase]
    paths: Table | None  # all that is random, given or computed


def has_account(statement: Statement, example: Example) -> bool:
    """A step of a watched run has vectors, but comes without an input."""
    return statement.has_objects and bool(example.input)


def account(statement: Statement, example: Example) -> Account:
    with values_at(statement, example, _STEPS) as values:
        given = [run for run in values.given if len(run)]
        computed = [run for run in values.computed if any(x is not None for path in run.paths for x in path)]
        objects = [run for run in given if isinstance(run.paths[0][0], Object)]
        plain = [run for run in given if not isinstance(run.paths[0][0], Object)]
        random = [run for run in _few([*plain, *computed]) if run and run.is_random]
        return Account(
            _phrases([run for run in plain if not run.is_random], _GIVEN),
            list(_objects(objects, values)),
            _phrases([run for run in computed if not run.is_random], _COMPUTED) + list(_projections(values)),
            _paths(random, values, dict(example.reading.at).get(PATH)) if values.probabilities else None,
        )


def subject(run: Run, position: int) -> Expr:
    indices = map(number, run.key(position))
    return element(run.name, *indices, kind=run.kind) if run.first else Name(run.name, kind=run.kind)


def label(run: Run) -> Expr:
    """As in x[0..4]."""
    if len(run) == 1:
        return subject(run, 0)
    *across, first = map(number, run.first)
    return element(run.name, *across, Call(THROUGH, (first, number(run.key(len(run) - 1)[-1]))))


def _few(runs: Sequence[Run]) -> list[Run | None]:
    return [run for _, group in groupby(runs, lambda run: run.name) for run in ends(list(group), _RUNS)]


def _phrases(runs: Sequence[Run], most: int) -> list[Phrase]:
    return [("…",) if run is None else _equation(label(run), run, most) for run in _few(runs)]


def _equation(subject: Expr, run: Run, most: int) -> Phrase:
    written, value = _elements(run.paths[0], most), run.paths[0][0]
    sign = " ≈ " if written.startswith("≈") else " = "
    if run.kind is Kind.MATRIX and len(run) == 1 and 1 < len(value or ()) <= _MATRIX:
        rows = (tuple(Number(Fraction(0), text=value_text(x).lstrip("≈")) for x in row) for row in value)
        return subject, sign, Call(ROWS, tuple(Call("()", row) for row in rows))
    return subject, sign, written.lstrip("≈")


def _elements(elements: Sequence[object], most: int) -> str:
    """One sign in front stands for all that is rounded."""
    written = value_text(elements[0]) if len(elements) == 1 else f"[{listed(elements, most, value_text)}]"
    return "≈" * ("≈" in written) + written.replace("≈", "")


def _projections(values: Values) -> Iterator[Phrase]:
    """Under `show`, a `forall` over a set is one over the projections of all vectors."""
    sides = (side for link in values.statement.links for side in (link.left, link.right))
    for node in walk(*sides):
        match node:
            case Call("project", (Name(), Name())) if node.free <= values.input.keys() - values.statement.random:
                yield _equation(node, values.of("", node), _COMPUTED)


def _objects(runs: Sequence[Run], values: Values) -> Iterator[Paragraph]:
    for _, group in groupby(runs, lambda run: run.name):
        for member in ends([(run, k) for run in group for k in range(len(run))], _OBJECTS):
            if member is None:
                yield Paragraph(("…",))
            else:
                run, k = member
                yield from told(subject(run, k), run.paths[0][k], values.statement, values.dim)


def _paths(runs: Sequence[Run], values: Values, deciding: int | None) -> Table:
    """The path that decides is never left out."""
    shown = {*filter(None, ends(range(1, len(values.probabilities) + 1), _PATHS)), deciding or 1}
    rows: list[list[str]] = []
    for path in sorted(shown):
        rows += [["…"] * (2 + len(runs))] * (path > 1 and path - 1 not in shown)
        cells = (_elements(run.paths[path - 1], _IN_A_CELL) for run in runs)
        rows.append([str(path), value_text(values.probabilities[path - 1]), *cells])
    return Table([("path",), ("probability",), *((label(run),) for run in runs)], rows)
