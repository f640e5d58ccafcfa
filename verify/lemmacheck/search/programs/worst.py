"""The worst case of one link at fixed parameters: its ratio, and exact inputs near it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice

from gmpy2 import mpq

from lemmacheck.language.statement import DIM, Input, Link, Statement
from lemmacheck.language.tree import Number
from lemmacheck.programs.forms import Form, NotLinear, TooLarge, as_form, plus, squared, times
from lemmacheck.programs.solving import solve
from lemmacheck.search.programs.posing import cases, posed
from lemmacheck.search.programs.rounding import Region, Spend
from lemmacheck.search.programs.units import Units
from lemmacheck.search.programs.writing import Writer
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Example, Finding

MAX_VECTORS = 70
_DIMENSIONS = 3  # if the judge accepts an input in none of the lowest so many, it will accept none
_FLAT = 1e-6  # a smaller margin may be the solver's error


class Worst:
    """It raises `NotLinear` where there is no program. Only the judge's word on an input counts."""

    def __init__(self, statement: Statement, case: Link, fixed: Input, spend: Spend = lambda _: None) -> None:
        self.statement, self.spend = statement, spend
        self._plain, case = posed(statement, case, fixed)
        if (size := len(self._plain.reader.vectors)) > MAX_VECTORS:
            raise TooLarge(f"more than {MAX_VECTORS} unknown vectors")
        spend(1_000 + 60 * len(self._plain.rows) + size**3)
        larger, self._units = self._plain.reader.value(case.larger), Units(self._plain)
        self.program = self._units.program
        self._larger = self._units.form(as_form(squared(larger) if self.program.is_squared else larger))

    @cached_property
    def _has_ratio(self) -> bool:
        """The larger side is never negative, and not always 0."""
        larger = self._larger
        if not (larger.products or larger.numbers):
            return False
        if all(c > 0 and a is b for c, a, b in larger.products) and all(k < 0 < c for k, c in larger.numbers.items()):
            return True
        goal, self.program.goal = self.program.goal, larger
        try:
            return (found := solve(self.program, spend=self.spend)) is not None and found.margin > -_FLAT
        finally:
            self.program.goal = goal

    @cached_property
    def margin(self) -> float:
        """Negative if the rows allow a violation. Where the sides have a ratio, it is 1 less the largest."""
        found = solve(self.program, self._larger if self._has_ratio else None, self.spend)
        return found.margin if found else -1.0

    @property
    def is_violated(self) -> bool:
        return self.margin < -_FLAT / (1 if self._has_ratio else 100)

    @property
    def ratio(self) -> float | None:
        """Of the sides as the claim has them."""
        return max(1 - self.margin, 0) ** (0.5 if self.program.is_squared else 1) if self._has_ratio else None

    def violations(self) -> Iterator[Input]:
        return self._inputs(self.program.goal)

    def tight_inputs(self, or_any: bool) -> Iterator[Input]:
        """Ever further from the worst case; at last, perhaps, any that meet the rows."""
        for slack in (2e-4, 1e-2) if self.ratio else ():
            spared = mpq(self.margin + slack * (1 - self.margin))
            yield from self._inputs(plus(self.program.goal, times(spared, self._larger), -1))
        yield from self._inputs(Form()) if or_any else ()

    def _inputs(self, negative: Form) -> Iterator[Input]:
        bounds = (link.right for link in self.statement.hypotheses if link.left == DIM and link.relation in (">=", "="))
        least = min(max((int(bound.value) for bound in bounds if isinstance(bound, Number)), default=1), MAX_VECTORS)
        for values in islice(Region(self.program, negative, self.spend).exact_points(), _DIMENSIONS):
            yield from Writer(self.statement, self._plain, self._units.plain(values).widened(least)).inputs()


def counterexample(statement: Statement, link: int, fixed: Input) -> Example | None:
    """An input with these values of the scalar variables, at which the judge finds the link violated."""
    with suppress(NotLinear):
        for case in cases(statement, statement.links[link], fixed):
            for input in Worst(statement, case, fixed).violations():
                if (reading := judge(statement, input)[link]).finding is Finding.VIOLATED:
                    return Example(input, reading)
    return None
