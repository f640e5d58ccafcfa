"""From a certificate to a step. The signs that it needs are proved, or become cases."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, call
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.engine.forms import NUMBER, ONE, Certificate, Form, Square
from lemmacheck.prove.gram.engine.ratios import UNIT, Coefficient, Ratio, combined, constants_of, factors, place
from lemmacheck.prove.gram.engine.region import Region
from lemmacheck.prove.gram.reading import has_vectors
from lemmacheck.prove.gram.spelling import norm, squared
from lemmacheck.prove.kernel import Reach
from lemmacheck.prove.steps import Step, as_truth, supposing
from lemmacheck.prove.terms import ONE as NUMBER_ONE
from lemmacheck.prove.terms import ZERO, relate
from lemmacheck.typeset.text import link_text, text

METHOD = "inner products"
CASE = "gram case"
MAX_CASES = 3  # within one another


class Writer:
    """`facts` has a step for each row, or None where the row is an identity."""

    def __init__(self, certificate: Certificate, facts: Sequence[Step | None], region: Region, desk: Desk) -> None:
        self._squares, self._region, self._desk = certificate.squares, region, desk
        self._shown: dict[Link, Step | None] = {}
        self._used = [(value, fact) for k, value in certificate.multipliers.items() if (fact := facts[k])]
        self._signed = [value for value, fact in self._used if fact.shows.is_inequality]
        self._signed += [square.weight for square in self._squares]

    def _written(self, value: Coefficient) -> Expr:
        return self._desk.reader.written(value, self._region.sign)

    def _show(self, link: Link) -> Step | None:
        self._shown[link] = self._desk.show(link)
        return self._shown[link]

    def _upright(self, factor: Ratio) -> Expr:
        return self._written((self._region.sign(factor) or 1) * factor)

    def parting(self) -> Link | None:
        """If the certificate serves for only some values of the constants, a relation to split them by."""
        failing = (value for value in self._signed if self._region.sign(value) < 1)
        mixed = (p for value in failing for p, k in factors(value)[1] if k % 2 and not self._region.sign(p))
        return next((relate(self._written(p), ">=") for p in mixed), None)

    def has_signs(self) -> bool:
        for value in self._signed:
            odd = [p for p, k in factors(value)[1] if k % 2]
            goals = map(self._upright, odd) if all(map(self._region.sign, odd)) else [self._written(value)]
            if self._region.sign(value) < 1 or not all(self._show(relate(ZERO, "<=", goal)) for goal in goals):
                return False
        return True

    @cached_property
    def _divisors(self) -> dict[Ratio, Link]:
        values = [
            *self._signed,
            *(value for value, _ in self._used),
            *(c for s in self._squares for c in s.of.values()),
        ]
        divisors = (p for value in values for p, k in factors(value)[1] if k < 0)
        return {p: relate(ZERO, "<" if self._region.sign(p) else "!=", self._upright(p)) for p in divisors}

    def doubtful_divisors(self) -> list[Expr]:
        return [goal.right for goal in self._divisors.values() if not self._show(goal)]

    def has_simple_divisors(self) -> bool:
        """Where one is 0, that must remove a constant, or the case would be no easier."""
        constants = self._desk.reader.constants

        def is_linear(p: Ratio) -> bool:
            plain = (k for k in constants_of(p) if has_vectors(constants[k]) or not isinstance(constants[k], Call))
            return len(p.top) == 1 or any(p.top.degrees()[place(k)] == 1 for k in plain)

        return all(is_linear(p) or self._show(goal) for p, goal in self._divisors.items())

    def step(self, link: Link) -> Step:
        parts = [(self._written(value), _times(fact, self._written(value))) for value, fact in self._used]
        for square in self._squares:
            weight, of = self._written(square.weight), self._square(square)
            reason = "" if of == NUMBER_ONE else "what is left is a square"
            parts.append((weight, _times(Step("evident", relate(ZERO, "<=", of), reason=reason), weight)))
        step = combination(link, parts, self._desk, "add up these" if self._used else "complete the square")
        signs = [each for each in self._shown.values() if each and (each.needs or each.rule != "evident")]
        return replace(supposing(step, *signs), method=METHOD) if signs else step

    def _square(self, square: Square) -> Expr:
        reader, turned = self._desk.reader, self._region.sign
        of = combined([(UNIT * (turned(square.of[min(square.of)]) or 1), square.of)])
        if next(iter(of))[0]:
            return squared(norm(reader.written_vector({k: value for (_, k), value in of.items()}, turned)))
        form: Form = {() if axis == ONE else ((NUMBER, axis[1]),): value for axis, value in of.items()}
        return NUMBER_ONE if form.keys() == {()} else squared(reader.written_form(form, turned))


def combination(link: Link, parts: Iterable[tuple[Expr, Step]], desk: Desk, reason: str = "") -> Step:
    """As the reader reads them, the multiples of these facts add up to the link."""
    parts = list(parts)
    total: Expr = ZERO
    for weight, fact in parts:
        total = call("+", total, call("*", weight, _gap(fact.shows)))
    if (same := desk.equations.same(_gap(link), total)).needs:
        parts.append((NUMBER_ONE, same))
    weights, needs = tuple(weight for weight, _ in parts), tuple(fact for _, fact in parts)
    return Step("combine", link, weights, needs, reason=reason, method=METHOD)


def by_cases(relation: Link, holds: Step, fails: Step) -> Step:
    reason = f"by cases, on whether {link_text(relation)}"
    return Step("cases", holds.shows, (as_truth(relation),), (holds, fails), reason=reason, method=METHOD)


def in_case(desk: Desk, link: Link, *relations: Link) -> Step | None:
    goal = desk.goal
    if goal.after.count(CASE) >= MAX_CASES or relations[-1] in goal.scope.links:
        return None
    case = goal.then(link, goal.scope.assume("this case", *relations), by=CASE)
    return desk.attempt.show(replace(case, reach=Reach.NEAR))


def _gap(link: Link) -> Expr:
    return call("-", link.larger, link.smaller) if link.is_inequality else call("-", link.left, link.right)


def _times(fact: Step, weight: Expr) -> Step:
    if weight == NUMBER_ONE or not fact.reason:
        return fact
    return replace(fact, reason=f"{fact.reason}, times {text(weight)}")
