"""Values of a claim's scalar variables that meet the hypotheses about them alone."""

from fractions import Fraction
from typing import Any

from numpy.random import Generator

from lemmacheck.evaluate.scores import ANYTHING
from lemmacheck.language.statement import DIM, Input, Statement
from lemmacheck.language.tree import Kind
from lemmacheck.language.values import numbers_in
from lemmacheck.search.inputs.bounds import plan
from lemmacheck.search.inputs.exact import lengths, settle
from lemmacheck.search.inputs.simple import height, mapped, rounded
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reals import NoValue

_FAR = (1, 1, 1, 2, 3, 1 / 2, 1 / 4, 1 / 10, 1 / 50, 50, -1)  # factors; one of 50 mostly leads to an end of a range
_NEAR = (1.02, 0.98, 1.1, 0.9, 1.3, 0.7, 2, 1 / 2)
_LEAST, _LARGEST = Fraction(1, 1_000), 1_000  # beyond them, a solver in floats sees too little


def squares(input: Input) -> Input:
    """With each real moved to a near one whose root is rational."""
    return mapped(input, lambda x: rounded(float(x) ** 0.5, 2) ** 2 if x > 0 else x)


class Parameters:
    def __init__(self, statement: Statement, rng: Generator) -> None:
        variables = tuple(v for v in statement.variables if v.is_plain and v.name != DIM.name)
        names = {variable.name for variable in variables}
        about_them = (link for link in statement.hypotheses if link.free <= names)
        hypotheses = tuple(link for link in about_them if not Statement((), (link,), (), (), ()).has_objects)
        self._statement = Statement(variables, hypotheses, (), (), (ANYTHING,))
        self._plan, self._rng, self._horizon = plan(self._statement), rng, statement.horizon
        self.integers = [v.name for v in variables if v.kind is Kind.INT]
        self.reals = [v.name for v in variables if v.kind is Kind.REAL]
        self.ones: Input = {
            v.name: 1 if v.kind is Kind.INT else (Fraction(1),) if v.bounds else Fraction(1) for v in variables
        }

    def afar(self, start: Input) -> Input:
        """With its integers, and any reals."""
        ones = {name: mapped({name: start[name]}, lambda _: Fraction(1))[name] for name in self.reals}
        return {**start, **{name: self._scaled(value, _FAR) for name, value in ones.items()}}

    def varied(self, start: Input) -> Input:
        name = self.reals[self._rng.integers(len(self.reals))]
        return {**start, name: self._scaled(start[name], _NEAR)} if self._rng.random() < 0.5 else self.afar(start)

    def lengthened(self, start: Input, length: int, turn: int) -> Input:
        """One integer is that large: at every other turn the horizon. The others stay small."""
        grown = self._horizon if self._horizon and turn % 2 == 0 else self._rng.choice(self.integers or [""])
        return {**start, **{name: length if name == grown else min(length, 2 + turn % 2) for name in self.integers}}

    def _scaled(self, value: Any, factors: tuple[float, ...]) -> Any:
        if not isinstance(value, tuple):
            return rounded(float(value * self._rng.choice(factors)), 3)
        common, is_uneven = (self._rng.choice(factors),), self._rng.random() < 0.6
        return tuple(self._scaled(x, (1, *factors) if is_uneven else common) for x in value)

    def allowed(self, wanted: Input) -> Input | None:
        """Moved onto the ends of their ranges; or a little inside those that are open or irrational."""
        try:
            wanted = self._resized({**wanted, **self._plan.sizes_of(settle(self._plan, self._resized(wanted)))})
        except NoValue:
            return None
        for margin in (None, Fraction(1, int(self._rng.choice([2, 10, 100])))):
            input = settle(self._plan, wanted, margin)
            input = mapped(input, lambda x: x if height(x) < 40 else rounded(x, 4))
            is_moderate = all(_LEAST <= max(x, -x) <= _LARGEST or not x for x in numbers_in(tuple(input.values())))
            if is_moderate and judge(self._statement, input, tries=1)[0].admitted:
                return input
        return None

    def _resized(self, input: Input) -> Input:
        """A sequence that grows repeats its last element."""
        counts = {name: min(count, _LARGEST) for name, count in lengths(self._statement, input).items()}
        padded = {name: (*input[name], *(input[name][-1:] or (Fraction(1),)) * count) for name, count in counts.items()}
        return {**input, **{name: values[: counts[name]] for name, values in padded.items()}}
