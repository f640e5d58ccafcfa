"""One inequality, tried against wider and wider pools of facts."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Kind
from lemmacheck.prove.gram import lengths, means
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.engine.search import certificates
from lemmacheck.prove.gram.further import further
from lemmacheck.prove.gram.instances import Instances, Tier
from lemmacheck.prove.gram.properties import Properties
from lemmacheck.prove.gram.sampling import region
from lemmacheck.prove.gram.summing import summed_laws
from lemmacheck.prove.gram.tables import Table, table
from lemmacheck.prove.gram.writing import Writer
from lemmacheck.prove.steps import Step

MAX_TRIED = 3  # certificates from one pool
MAX_VECTORS = 26
READING, SAMPLING = 250, 10_000  # the work of making and reading one fact, and of finding a region

_SERVE_SQUARED = ("smoothness", "lipschitz-operator")  # laws whose lengths are no reason to multiply lengths


class Problem:
    def __init__(self, desk: Desk) -> None:
        self.desk, properties = desk, Properties(desk)
        self._instances = Instances(properties)
        self._given = [*map(lengths.distance, desk.facts), *properties.of_constants()]
        self._tried: list[Table] = []

    def prove(self, link: Link) -> Step | None:
        """Of the certificates from one pool, one that needs no cases is best."""
        furthest = Tier.TEXTBOOK if self.desk.goal.aside > 1 else Tier.FURTHER
        waiting: list[Writer] = []
        for tier in list(Tier)[: furthest + 1]:
            for pool in self._pools(link, tier):
                found = []
                for writer in self._writers(link, pool):
                    if not writer.cases and (step := writer.step()):
                        return step
                    found += [writer] * bool(writer.cases)
                waiting += sorted(found, key=lambda writer: writer.cases)[:1]
            while waiting and tier:
                if step := waiting.pop(0).step(may_part=tier >= min(furthest, Tier.SHARP)):
                    return step
        return None

    def facts(self, tier: Tier) -> list[Step]:
        """Relations between numbers. One which says that a vector is 0 is also used as that equation."""
        desk = self.desk
        found = [*self._given, *self._instances.at(tier), *(further(self._instances) if tier is Tier.FURTHER else ())]
        desk.charge(READING * len(found))
        facts: list[Step] = []
        for fact in found:
            if fact.shows.left.kind.is_scalar and fact.shows.relation != "!=":
                facts += filter(None, (fact, lengths.square_of(fact, desk)))
            elif fact.shows.left.kind is Kind.VECTOR and fact.shows.relation == "=":
                desk.equations.add(fact)
        for equation in filter(None, (lengths.vanishing(fact, desk) for fact in facts)):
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
        yield table(link, facts, [], desk)
        if lengths.lengths_in(named, reader):
            chosen = lengths.lengths_in(forms, reader)[: lengths.MAX_LENGTHS]
            yield table(link, [*facts, *lengths.between(chosen, facts, desk)], chosen, desk)

    def _writers(self, link: Link, pool: Table) -> Iterator[Writer]:
        desk, reader = self.desk, self.desk.reader
        if pool in self._tried or pool.vectors > MAX_VECTORS:
            return
        self._tried.append(pool)
        desk.charge(SAMPLING * bool(pool.constants))
        key = "region", pool.constants, pool.bounds, tuple(reader.constants), desk.goal.scope
        if space := desk.attempt.once(key, partial(region, pool.constants, pool.bounds, reader)):
            for certificate in islice(certificates(pool.goal, pool.rows, space, desk.charge), MAX_TRIED):
                yield Writer(link, certificate, pool.steps, space, desk)
