"""A goal and a pool of facts, as the engine takes them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from lemmacheck.language.statement import Link
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.engine.forms import NUMBER, Form, Row, cells, minus
from lemmacheck.prove.gram.engine.ratios import UNIT, constants_of
from lemmacheck.prove.gram.reading import Reader
from lemmacheck.prove.gram.sampling import Bound
from lemmacheck.prove.steps import Step

_COSTS = {"interpolation": 2.0, "smoothness": 1.5, "": 0.8}  # by the name of the law; any other costs 1

Entry = tuple[Row, Step | None]


@dataclass(frozen=True)
class Table:
    goal: Form
    rows: list[Row]
    steps: list[Step | None] = field(compare=False)  # of each row, unless it is an identity
    bounds: tuple[Bound, ...]

    @cached_property
    def constants(self) -> frozenset[int]:
        return _constants([self.goal, *(row.form for row in self.rows)])

    @property
    def is_hopeless(self) -> bool:
        """The goal has a term that no fact has, and that no square can take."""
        met = {monomial for row in self.rows for monomial in row.form}
        places = cells([self.goal, *(row.form for row in self.rows)])
        diagonal = {cell[0] for cell in places.values() if cell and cell[0] == cell[1]}
        return any(m not in met and not ((cell := places[m]) and diagonal.issuperset(cell)) for m in self.goal)

    @property
    def vectors(self) -> int:
        unknowns = {each for form in (self.goal, *(row.form for row in self.rows)) for m in form for each in m}
        return len({k for unknown in unknowns if unknown[0] != NUMBER for k in unknown})


def table(link: Link, facts: list[Step], multiplied: list[int], desk: Desk) -> Table:
    """`multiplied` has the lengths whose products may be used."""
    reader, version = desk.reader, None
    while version != reader.version:  # a promotion changes how the others are read
        version = reader.version
        goal, forms = reader.gap(link), [reader.gap(fact.shows) for fact in facts]
    entries: dict[object, Entry] = {}
    for fact, form in zip(facts, forms, strict=True):
        if form.keys() - {()}:
            row = Row(form, not fact.shows.is_inequality, _COSTS.get(fact.name, 1.0))
            entries.setdefault((frozenset(form.items()), row.is_equation), (row, fact))
    squares = (minus({((NUMBER, k),) * 2: UNIT}, reader.lengths[k].square) for k in multiplied)
    identities = [(Row(form, True, 0.1), None) for form in (*squares, *_ties([goal, *forms], reader))]
    kept = _useful(goal, [*entries.values(), *identities])
    bounds = dict.fromkeys(filter(None, (_bound(fact.shows, desk) for fact in facts)))
    return Table(goal, [row for row, _ in kept], [step for _, step in kept], tuple(bounds))


def _bound(link: Link, desk: Desk) -> Bound | None:
    """What a fact says of the constants alone. One that bounds a norm is not negative."""
    if not link.is_inequality:
        return None
    gap, larger = desk.reader.gap(link), desk.reader.form(link.larger)
    if gap.keys() == {()}:
        return Bound(gap[()], link.relation in ("<", ">"))
    return Bound(larger[()], False) if larger.keys() == {()} and desk.sign(link.smaller) > 0 else None


def _ties(forms: list[Form], reader: Reader) -> Iterator[Form]:
    used = _constants(forms)
    for k in sorted(reader.ties, reverse=True):
        if k in used:
            used |= _constants([reader.ties[k]])
            yield reader.ties[k]


def _constants(forms: Iterable[Form]) -> frozenset[int]:
    return frozenset().union(*map(constants_of, {value for form in forms for value in form.values()}))


def _useful(goal: Form, entries: list[Entry]) -> list[Entry]:
    """Without a fact that has a term which nothing else could cancel."""
    forms = [goal, *(row.form for row, _ in entries)]
    counts = Counter(monomial for form in forms for monomial in form)
    lone = {monomial for monomial, cell in cells(forms).items() if not cell and counts[monomial] == 1}
    kept = [entry for entry in entries if lone.isdisjoint(entry[0].form)]
    return entries if len(kept) == len(entries) else _useful(goal, kept)
