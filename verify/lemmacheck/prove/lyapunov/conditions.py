"""The first case, the step or the end of an induction, as linear matrix inequalities in the coefficients."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lemmacheck.language.tree import Expr, Kind, Name, call, number
from lemmacheck.prove.gram.desk import Desk, GiveUp
from lemmacheck.prove.gram.engine.forms import NUMBER, Form
from lemmacheck.prove.gram.engine.ratios import constants_of
from lemmacheck.prove.gram.engine.region import Array, evaluated
from lemmacheck.prove.gram.instances import Tier
from lemmacheck.prove.gram.problem import SAMPLING, Problem
from lemmacheck.prove.gram.sampling import CROWD, region
from lemmacheck.prove.gram.tables import table
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.lyapunov.fitting import Block, block
from lemmacheck.prove.sequences.quantities import added
from lemmacheck.prove.sequences.recurrences import moved
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import gap, relate

MAX_VECTORS = 12
LATER = (0, 1, 2, 4, 9, 25, 100, 0, 6, 50, 1, 3, 15, 100)  # how far beyond its least value each sample puts the index


class Term(NamedTuple):
    """Of the potential: an unknown number, times `constants`, times k to this `power`, times one of the quantities."""

    constants: Expr
    power: int
    quantity: int


class Condition:
    """The gap of the goal is at least 0, once the `shares` are added: each is a weight, times the spare at an index."""

    def __init__(
        self, goal: Goal, attempt: Attempt, shares: Sequence[tuple[Expr, Expr]], quantities: Sequence[Expr], k: Name
    ) -> None:
        self.index = shares[0][1]
        own = [[moved(quantity, k, index, attempt) for quantity in quantities] for _, index in shares]
        # Unlike weights keep the quantities from cancelling, so that the facts about each are gathered.
        every = (call("*", number(101 + j * j), q) for j, q in enumerate(q for each in own for q in each))
        link = relate(added([gap(goal.link), *every]), ">=")
        self.desk = desk = Desk(replace(goal, link=link), attempt)
        self.table, reader = table(link, _facts(Problem(desk)), [], desk), desk.reader
        if self.table.vectors > MAX_VECTORS:
            raise GiveUp
        self.base = reader.gap(goal.link)
        self.parts = [
            (reader.coefficient(weight), reader.coefficient(index), list(map(reader.form, each)))
            for (weight, index), each in zip(shares, own, strict=True)
        ]

    def blocks(self, terms: Sequence[Term], least: int, count: int) -> list[Block]:
        """At `count` samples of the constants and the index."""
        reader, rows = self.desk.reader, self.table.rows
        samples = self._samples(terms, least, count)
        forms = [self.base, *(row.form for row in rows), *(form for _, _, own in self.parts for form in own)]
        monomials = {m: place for place, m in enumerate(dict.fromkeys(m for form in forms for m in form))}

        def table_of(form: Form) -> Array:
            values = np.zeros((len(monomials), samples.shape[1]))
            for m, c in form.items():
                values[monomials[m]] = evaluated(c, samples)
            return values

        unknown = np.zeros((len(terms), len(monomials), samples.shape[1]))
        for weight, index, own in self.parts:
            tables, at = list(map(table_of, own)), evaluated(index, samples)
            for j, term in enumerate(terms):
                c = evaluated(weight * reader.coefficient(term.constants), samples)
                unknown[j] += c * at**term.power * tables[term.quantity]
        facts = [sign * table_of(row.form) for row in rows for sign in (-1, 1)[: 1 + row.is_equation]]
        whole = np.nan_to_num(np.array([table_of(self.base), *unknown, *facts]))
        cells = {place: m[0] for m, place in monomials.items() if len(m) == 1 and m[0][0] != NUMBER}
        return [block(whole[..., j].T, 1 + len(terms), cells, monomials.get(())) for j in range(samples.shape[1])]

    def _samples(self, terms: Sequence[Term], least: int, count: int) -> Array:
        """In turn near a corner, near an edge and well inside of what the hypotheses allow."""
        reader = self.desk.reader
        used = (constants_of(reader.coefficient(term.constants)) for term in terms)
        self.desk.charge(SAMPLING)
        if not (space := region(self.table.constants.union(*used), self.table.bounds, reader)):
            raise GiveUp
        samples = space.samples[:, [(j + j % 3 * CROWD) % space.count for j in range(count)]]
        samples[list(constants_of(reader.coefficient(self.index)))] = least + np.array(LATER[:count])
        return np.unique(samples, axis=1)


def _facts(problem: Problem) -> list[Step]:
    """The interpolation inequalities of a function take the place of those that they imply."""
    plain, sharp = problem.facts(Tier.TEXTBOOK), [s for s in problem.facts(Tier.SHARP) if s.name == "interpolation"]
    functions = {f for fact in sharp for f in fact.terms if f.kind is Kind.FUNCTION}
    implied = ("convexity", "descent", "smoothness", "growth")
    return [*sharp, *(fact for fact in plain if fact.name not in implied or functions.isdisjoint(fact.terms))]
