"""One inequality, tried against wider and wider pools of facts."""

from collections.abc import Iterator
from functools import partial

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Kind
from lemmacheck.prove.gram import lengths, means
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.engine.forms import NUMBER, Form, Row, cells, minus
from lemmacheck.prove.gram.engine.ratios import UNIT, combined, constants_of
from lemmacheck.prove.gram.engine.region import Region
from lemmacheck.prove.gram.engine.search import certificates
from lemmacheck.prove.gram.further import further
from lemmacheck.prove.gram.instances import Instances, Tier
from lemmacheck.prove.gram.properties import Properties
from lemmacheck.prove.gram.sampling import Bound, region
from lemmacheck.prove.gram.spelling import ORIGIN, norm, squared
from lemmacheck.prove.gram.summing import summed_laws
from lemmacheck.prove.gram.writing import Writer, by_cases, combination, in_case
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import relate

MAX_TRIED = 3  # certificates from one pool
MAX_VECTORS = 26
READING = 250  # the work of making and reading one fact

_COSTS = {"interpolation": 2.0, "smoothness": 1.5}


class Problem:
    def __init__(self, desk: Desk) -> None:
        self.desk, self._reader = desk, desk.reader
        self._properties = Properties(desk)
        self._instances = Instances(self._properties)
        self._given = [*map(lengths.distance, desk.facts), *self._properties.of_constants()]
        self._tried: set[tuple[object, ...]] = set()

    def prove(self, link: Link) -> Step | None:
        """A certificate that needs cases waits until the simpler pools have been seen."""
        waiting, furthest = list[Writer](), Tier.TEXTBOOK if self.desk.goal.aside > 1 else Tier.FURTHER
        for tier in list(Tier)[: furthest + 1]:
            for facts, chosen in self._pools(link, tier):
                writers = []
                for writer in self._writers(link, facts, chosen):
                    if not (writer.parting() or writer.doubtful_divisors()):
                        return writer.step(link)
                    writers.append(writer)
                waiting += sorted(writers, key=lambda each: (bool(each.parting()), len(each.doubtful_divisors())))[:1]
            while waiting and tier:
                if step := self._by_cases(link, waiting.pop(0), tier >= min(furthest, Tier.SHARP)):
                    return step
        return None

    def _by_cases(self, link: Link, writer: Writer, may_part: bool) -> Step | None:
        if any(isinstance(node, Call) and node.function in ("abs", "min", "max") for node in self._reader.constants):
            return None  # their own cases are simpler, and are taken elsewhere
        if relation := writer.parting():
            first = in_case(self.desk, link, relation) if may_part else None
            second = first and in_case(self.desk, link, relate(relation.left, "<"))
            return first and second and by_cases(relation, first, second)
        step, others = writer.step(link), writer.doubtful_divisors()
        while others:
            divisor = others.pop()
            if not (
                special := in_case(self.desk, link, *(relate(each, "!=") for each in others), relate(divisor, "="))
            ):
                return None
            step = by_cases(relate(divisor, "!="), step, special)
        return step

    def facts(self, tier: Tier) -> list[Step]:
        """Relations between numbers. One which says that a vector is 0 is turned into that equation."""
        found = [*self._given, *self._instances.at(tier), *(further(self._instances) if tier is Tier.FURTHER else ())]
        self.desk.charge(READING * len(found))
        facts: list[Step] = []
        for fact in found:
            if fact.shows.left.kind.is_scalar and fact.shows.relation != "!=":
                facts += filter(None, (fact, lengths.square_of(fact, self.desk)))
            elif fact.shows.left.kind is Kind.VECTOR and fact.shows.relation == "=":
                self.desk.equations.add(fact)
        for fact in facts:
            self._collapse(fact)
        return facts

    def _collapse(self, fact: Step) -> None:
        reader, form = self._reader, self._reader.gap(fact.shows)
        if not form or not all(len(m) == 1 and m[0][0] != NUMBER for m in form):
            return
        (i, j), weight = min(form)[0], -form[min(form)]
        v = {m[0][1]: -c / weight / (1 if m[0][1] == i else 2) for m, c in form.items() if m[0][0] == i}
        if i != j or len(form) != len(v) * (len(v) + 1) // 2:
            return
        vector = reader.written_vector(v)
        null, inverse = relate(squared(norm(vector)), "<="), reader.written(UNIT / weight)
        if combined([(weight, reader.gap(null))]) == form and self.desk.show(
            relate(reader.written(weight), ">" if fact.shows.is_inequality else "!=")
        ):
            needs = (combination(null, [(inverse, fact)], self.desk),)
            zero = relate(vector, "=", ORIGIN)
            self.desk.equations.add(Step("law", zero, (vector, ORIGIN), needs, "no-distance", "its norm is 0"))

    def _pools(self, link: Link, tier: Tier) -> Iterator[tuple[list[Step], list[int]]]:
        """First with each length as a mere unknown, and then with their products."""
        reader, facts = self._reader, self.facts(tier)
        if tier is Tier.FURTHER and not self.desk.goal.aside:
            facts += [*means.norms(link, self.desk.show), *summed_laws(link, self.desk)]
        forms = [reader.gap(each) for each in (link, *(fact.shows for fact in facts))]
        facts += lengths.signs(forms, self.desk)
        yield facts, []
        named = [form for form, fact in zip(forms[1:], facts, strict=False) if fact.name not in _BETWEEN_POINTS]
        if lengths.lengths_in([forms[0], *named], reader):
            chosen = lengths.lengths_in([forms[0], *named, *forms], reader)[: lengths.MAX_LENGTHS]
            yield [*facts, *lengths.between(chosen, facts, self.desk)], chosen

    def _writers(self, link: Link, facts: list[Step], chosen: list[int]) -> Iterator[Writer]:
        reader, version = self._reader, None
        while version != reader.version:  # a promotion changes how the others are read
            version = reader.version
            goal, forms = reader.gap(link), [reader.gap(fact.shows) for fact in facts]
        rows, steps, bounds = self._rows(goal, facts, forms, chosen)
        if (key := tuple(frozenset(form.items()) for form in (goal, *(row.form for row in rows)))) in self._tried:
            return
        self._tried.add(key)
        every = [goal, *(row.form for row in rows)]
        if (
            len({k for form in every for m in form for unknown in m if unknown[0] != NUMBER for k in unknown})
            > MAX_VECTORS
        ):
            return
        if (space := self._region(every, bounds)) is None:
            return
        for count, certificate in enumerate(certificates(goal, rows, space, self.desk.charge), 1):
            writer = Writer(certificate, steps, space, self.desk)
            if writer.parting() or (writer.has_simple_divisors() and writer.has_signs()):
                yield writer
            if count >= MAX_TRIED:
                return

    def _rows(
        self, goal: Form, facts: list[Step], forms: list[Form], chosen: list[int]
    ) -> tuple[list[Row], list[Step | None], list[Bound]]:
        reader, bounds = self._reader, list[Bound]()
        found: dict[object, tuple[Row, Step | None]] = {}
        for fact, form in zip(facts, forms, strict=True):
            if form.keys() - {()}:
                row = Row(form, not fact.shows.is_inequality, _COSTS.get(fact.name, 1.0 if fact.rule == "law" else 0.8))
                found.setdefault((frozenset(form.items()), row.is_equation), (row, fact))
                bounds += self._implied(fact.shows)
            elif form and fact.shows.is_inequality:
                bounds.append(Bound(form[()], fact.shows.relation in ("<", ">")))
        identities = [minus({((NUMBER, k),) * 2: UNIT}, reader.lengths[k].square) for k in chosen]
        used = _constants([goal, *forms])
        for k in sorted(reader.ties, reverse=True):
            if k in used:
                identities.append(reader.ties[k])
                used |= _constants(identities[-1:])
        found |= {k: (Row(form, True, 0.1), None) for k, form in enumerate(identities)}
        kept = _useful(goal, list(found.values()))
        return [row for row, _ in kept], [step for _, step in kept], bounds

    def _implied(self, link: Link) -> list[Bound]:
        """A constant that bounds a norm is not negative."""
        larger = self._reader.form(link.larger)
        return [Bound(larger[()], False)] if larger.keys() == {()} and self.desk.sign(link.smaller) > 0 else []

    def _region(self, forms: list[Form], bounds: list[Bound]) -> Region | None:
        wanted, reader = frozenset(_constants(forms)), self._reader
        key = "region", wanted, tuple(dict.fromkeys(bounds)), tuple(reader.constants), self.desk.goal.scope
        self.desk.charge(10_000 if wanted else 0)
        return self.desk.attempt.once(key, partial(region, wanted, bounds, reader))


_BETWEEN_POINTS = ("smoothness", "lipschitz-operator")


def _constants(forms: list[Form]) -> set[int]:
    return set().union(*map(constants_of, {value for form in forms for value in form.values()}))


def _useful(goal: Form, rows: list[tuple[Row, Step | None]]) -> list[tuple[Row, Step | None]]:
    """Without a fact that has a term which nothing else could cancel."""
    while True:
        counts: dict[object, int] = dict.fromkeys(goal, 1)
        for monomial in (monomial for row, _ in rows for monomial in row.form):
            counts[monomial] = counts.get(monomial, 0) + 1
        lone = {m for m, cell in cells([goal, *(row.form for row, _ in rows)]).items() if not cell and counts[m] == 1}
        if len(kept := [each for each in rows if lone.isdisjoint(each[0].form)]) == len(rows):
            return rows
        rows = kept
