"""From a certificate to a step. The signs that it needs are proved, or become cases."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr
from lemmacheck.prove.gram.desk import METHOD, Desk
from lemmacheck.prove.gram.engine import forms
from lemmacheck.prove.gram.engine.forms import NUMBER, Certificate, Form, Square
from lemmacheck.prove.gram.engine.ratios import Coefficient, Ratio, combined, constants_of, factors, place
from lemmacheck.prove.gram.engine.region import Region
from lemmacheck.prove.gram.shapes import has_vectors
from lemmacheck.prove.gram.spelling import norm, squared
from lemmacheck.prove.kernel import Reach
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.steps import Step, by_cases, evident, supposing
from lemmacheck.prove.terms import ONE, ZERO, relate
from lemmacheck.typeset.text import link_text, text

CASE = "a case of the constants"
MAX_CASES = 3  # within one another


class Writer:
    """`facts` has a step for each row, or None where the row is an identity."""

    def __init__(
        self, link: Link, certificate: Certificate, facts: Sequence[Step | None], region: Region, desk: Desk
    ) -> None:
        self._link, self._squares, self._region, self._desk = link, certificate.squares, region, desk
        self._used = [(value, fact) for k, value in certificate.multipliers.items() if (fact := facts[k])]
        self._signed = [value for value, fact in self._used if fact.shows.is_inequality]
        self._signed += [square.weight for square in self._squares]

    @property
    def cases(self) -> int:
        """How awkward it is: 0 if it serves for all values of the constants."""
        if any(self._region.sign(value) < 1 for value in self._signed):
            return 100
        return sum(1 if self._is_simple(p) else 10 for p, step in self._divisors.items() if not step)

    def step(self, may_part: bool = False) -> Step | None:
        if not self.cases:
            return self._where(self._desk.goal.scope)
        if self.cases < 10:
            return self._but_for_zeros(self._desk.goal.scope, [p for p, step in self._divisors.items() if not step])
        return self._in_parts() if may_part else None

    @cached_property
    def _divisors(self) -> dict[Ratio, Step | None]:
        """Each with a proof that it is not 0, if there is one."""
        values = [*self._signed, *(value for value, _ in self._used)]
        values += [value for square in self._squares for value in square.of.values()]
        found = dict.fromkeys(p for value in values for p, k in factors(value)[1] if k < 0)
        return {
            p: self._desk.show(relate(ZERO, "<" if self._region.sign(p) else "!=", self._upright(p))) for p in found
        }

    def _is_simple(self, divisor: Ratio) -> bool:
        """Where it is 0 a constant drops out, so that the case is easier."""
        constants = self._desk.reader.constants
        plain = (k for k in constants_of(divisor) if has_vectors(constants[k]) or not isinstance(constants[k], Call))
        return len(divisor.top) == 1 or any(divisor.top.degrees()[place(k)] == 1 for k in plain)

    def _but_for_zeros(self, scope: Scope, divisors: list[Ratio]) -> Step | None:
        if not divisors:
            return self._where(scope)
        usual, special = (relate(self._upright(divisors[0]), relation) for relation in ("!=", "="))
        first = self._but_for_zeros(scope.assume("this case", usual), divisors[1:])
        return self._split(usual, first, first and self._afresh(scope, special))

    def _in_parts(self) -> Step | None:
        """It serves where some factor has one sign. The other part needs a certificate of its own."""
        sign, scope = self._region.sign, self._desk.goal.scope
        mixed = [p for value in self._signed if sign(value) < 1 for p, k in factors(value)[1] if k % 2 and not sign(p)]
        if not mixed:
            return None
        above, below = (relate(self._written(mixed[0]), relation) for relation in (">=", "<"))
        first = self._afresh(scope, above)
        return self._split(above, first, first and self._afresh(scope, below))

    def _split(self, relation: Link, holds: Step | None, fails: Step | None) -> Step | None:
        reason = f"by cases, on whether {link_text(relation)}"
        return holds and fails and replace(by_cases(self._link, relation, holds, fails, reason), method=METHOD)

    def _afresh(self, scope: Scope, relation: Link) -> Step | None:
        goal = self._desk.goal
        if goal.after.count(CASE) >= MAX_CASES or relation in scope.links:
            return None
        case = goal.then(self._link, scope.assume("this case", relation), by=CASE)
        return self._desk.afresh(replace(case, reach=Reach.NEAR))

    def _where(self, scope: Scope) -> Step | None:
        """In a scope where no divisor is 0."""
        conditions = list(filter(None, self._divisors.values()))
        for factor in dict.fromkeys(self._to_be_signed()):
            if not (sign := self._desk.show(relate(ZERO, "<=", factor), scope)):
                return None
            conditions.append(sign)
        parts = [(self._written(value), fact) for value, fact in self._used]
        parts += [(self._written(square.weight), self._square(square)) for square in self._squares]
        reason = "add up these" if self._used else "complete the square"
        step = self._desk.combination(self._link, [(weight, _times(fact, weight)) for weight, fact in parts], reason)
        conditions = [each for each in conditions if each.needs or each.rule != "evident"]
        return supposing(step, *conditions) if conditions else step

    def _to_be_signed(self) -> Iterator[Expr]:
        """Each factor by itself, if it keeps its sign."""
        for value in self._signed:
            odd = [p for p, k in factors(value)[1] if k % 2]
            is_plain = all(map(self._region.sign, odd))
            yield from (
                (self._upright(p) for p in odd if not self._divisors.get(p)) if is_plain else [self._written(value)]
            )

    def _written(self, value: Coefficient) -> Expr:
        return self._desk.reader.written(value, self._region.sign)

    def _upright(self, factor: Ratio) -> Expr:
        return self._written((self._region.sign(factor) or 1) * factor)

    def _square(self, square: Square) -> Step:
        reader, sign = self._desk.reader, self._region.sign
        if square.of.keys() == {forms.ONE}:
            return evident(relate(ZERO, "<=", ONE))
        of = combined([(sign(square.of[min(square.of)]) or 1, square.of)])
        if min(of)[0]:
            vector = reader.written_vector({k: value for (_, k), value in of.items()}, sign)
            whole = reader.over_its_range(min(of)[1], squared(norm(vector)))
        else:
            form: Form = {() if axis == forms.ONE else ((NUMBER, axis[1]),): value for axis, value in of.items()}
            whole = squared(reader.written_form(form, sign))
        return evident(relate(ZERO, "<=", whole), "what is left is a square")


def _times(fact: Step, weight: Expr) -> Step:
    return fact if weight == ONE or not fact.reason else replace(fact, reason=f"{fact.reason}, times {text(weight)}")
