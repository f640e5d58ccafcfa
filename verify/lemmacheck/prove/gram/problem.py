"""One inequality, tried against wider and wider pools of facts."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind
from lemmacheck.prove.gram import lengths, means
from lemmacheck.prove.gram.desk import Desk, GiveUp
from lemmacheck.prove.gram.engine.forms import numbers_in
from lemmacheck.prove.gram.engine.search import certificates
from lemmacheck.prove.gram.equations import is_closed
from lemmacheck.prove.gram.further import further
from lemmacheck.prove.gram.instances import Instances, Tier
from lemmacheck.prove.gram.properties import Properties
from lemmacheck.prove.gram.sampling import Bound, region
from lemmacheck.prove.gram.summing import summed_laws
from lemmacheck.prove.gram.tables import Table, table
from lemmacheck.prove.gram.writing import Writer
from lemmacheck.prove.kernel import Goal
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import is_expectation, is_numeric

MAX_TRIED = 3  # certificates from one pool
MAX_VECTORS = 26
READING, SAMPLING = 600, 10_000  # the work of making and reading one fact, and of finding a region

_SERVE_SQUARED = ("smoothness", "lipschitz-operator")  # laws whose lengths are no reason to multiply lengths


class NoRoom(GiveUp):
    """No values of the constants were found within these bounds."""

    def __init__(self, bounds: tuple[Bound, ...]) -> None:
        self.bounds = bounds


class Problem:
    def __init__(self, desk: Desk) -> None:
        self.desk, properties = desk, Properties(desk)
        self._instances = Instances(properties)
        self._given = [*map(lengths.distance, desk.facts), *properties.of_constants()]
        self._read: dict[Link, list[Step]] = {}
        self._tried: list[Table] = []

    def prove(self, link: Link) -> Step | None:
        """Of the certificates from one pool, one that needs no cases is best."""
        waiting, tiers = list[Writer](), self._tiers(link)
        for tier in tiers:
            for pool in self._pools(link, tier):
                found = []
                for writer in self._writers(link, pool):
                    if not writer.cases and (step := writer.step()):
                        return step
                    if writer.cases and any(map(_branches, self.desk.reader.constants)):
                        raise GiveUp
                    found += [writer] * bool(writer.cases)
                waiting += sorted(found, key=lambda writer: writer.cases)[:1]
            while waiting and tier:
                if step := waiting.pop(0).step(may_part=tier >= min(tiers[-1], Tier.SHARP)):
                    return step
        return None

    def _tiers(self, link: Link) -> list[Tier]:
        """No law speaks of an expectation, and only the last tier of a sum. So a hypothesis has to."""
        reader = self.desk.reader
        given = (reader.gap(fact.shows) for fact in self._given if is_numeric(fact.shows))
        unmet = numbers_in([reader.gap(link)]).keys() - numbers_in(given).keys()
        closed = [node for node in (reader.numbers[k] for k in unmet) if is_closed(node) and not self.desk.sign(node)]
        closed = [node for node in closed if is_expectation(node) or not self._instances.properties.let_functions]
        if any(map(is_expectation, closed)) or (closed and self.desk.goal.aside):
            return []
        if closed or (not self._instances.properties.known and not self.desk.calls("project")):
            return [Tier.FURTHER]
        return [[*Tier], [Tier.TEXTBOOK, Tier.FURTHER], [Tier.TEXTBOOK]][min(self.desk.goal.aside, 2)]

    def facts(self, tier: Tier) -> list[Step]:
        """Relations between numbers. One which says that a vector is 0 is also used as that equation."""
        found = [*self._given, *self._instances.at(tier), *(further(self._instances) if tier is Tier.FURTHER else ())]
        for fact in found:
            if fact.shows not in self._read:
                self._read[fact.shows] = self._taken_in(fact)
        return [each for link in dict.fromkeys(fact.shows for fact in found) for each in self._read[link]]

    def _taken_in(self, fact: Step) -> list[Step]:
        desk, link = self.desk, fact.shows
        desk.charge(READING)
        if link.left.kind is Kind.VECTOR and link.relation == "=":
            desk.equations.add(fact)
        if not is_numeric(link) or link.relation == "!=":
            return []
        facts = [fact, *filter(None, [lengths.square_of(fact, desk)])]
        if equation := lengths.vanishing(facts[-1], desk):
            desk.equations.add(equation)
        return facts

    def _pools(self, link: Link, tier: Tier) -> Iterator[Table]:
        """First with each length as a mere unknown, and then with their products."""
        desk, reader, facts = self.desk, self.desk.reader, self.facts(tier)
        if tier is Tier.FURTHER and not desk.goal.aside:
            facts += [*means.norms(link, desk.show), *summed_laws(link, desk)]
        named = [reader.gap(link), *(reader.gap(fact.shows) for fact in facts if fact.name not in _SERVE_SQUARED)]
        forms = [*named, *(reader.gap(fact.shows) for fact in facts)]
        facts += lengths.signs(forms, desk)
        own = lengths.lengths_in(named[: 1 if desk.goal.aside else None], reader)[: lengths.MAX_LENGTHS]
        yield table(link, [*facts, *lengths.triangles(own, reader)], [], desk)
        if own:
            chosen = lengths.lengths_in(forms, reader)[: lengths.MAX_LENGTHS]
            yield table(link, [*facts, *lengths.between(chosen, facts, desk)], chosen, desk)

    def _writers(self, link: Link, pool: Table) -> Iterator[Writer]:
        desk, reader = self.desk, self.desk.reader
        if pool.is_hopeless or pool in self._tried or pool.vectors > MAX_VECTORS:
            return
        self._tried.append(pool)
        desk.charge(SAMPLING * bool(pool.constants))
        key = "region", pool.constants, pool.bounds, tuple(reader.constants), desk.goal.scope
        space = desk.attempt.once(key, partial(region, pool.constants, pool.bounds, reader))
        if not space and Goal.ASKED in desk.goal.after:  # the proof that the bounds conflict may be what is asking
            space = region(pool.constants, (), reader)
        if not space:
            raise NoRoom(pool.bounds)
        for certificate in islice(certificates(pool.goal, pool.rows, space, desk.charge), MAX_TRIED):
            yield Writer(link, certificate, pool.steps, space, desk)


def _branches(constant: Expr) -> bool:
    """Its own cases are simpler than those of a certificate, and another method takes them."""
    return isinstance(constant, Call) and constant.function in ("abs", "min", "max")
