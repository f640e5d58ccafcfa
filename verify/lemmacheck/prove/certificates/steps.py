"""A derivation of signs, as steps for the replayer.

Little is left for it to find evident. That would be slow for a long polynomial, and in a case that contradicts itself
it may see the opposite sign first. So every product is a combination, whose multiplier has just been shown a sign.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr, call
from lemmacheck.prove.algebra.atoms import product_of
from lemmacheck.prove.algebra.signs import ANY, NULL, RELATIONS, SIGNS, Sign, added, multiplied
from lemmacheck.prove.certificates.known import Frame, Known
from lemmacheck.prove.certificates.shapes import Poly, shape
from lemmacheck.prove.steps import Step, by_cases, evident, supposing
from lemmacheck.prove.terms import FALSE, ONE, ZERO, negated, relate

_MINUS = call("neg", ONE)


class Writer:
    """In the step for a polynomial, the left side less the right is that polynomial."""

    def __init__(self, given: Mapping[Link, Step]) -> None:
        self._given = given
        self._steps: dict[Known, Step] = {}

    def step(self, known: Known) -> Step:
        if known not in self._steps:
            self._steps[known] = self._written(known)
        return self._steps[known]

    def _written(self, known: Known) -> Step:
        frame = known.frame
        match known.rule, known.needs:
            case "given", _ if known.link:
                return self._given.get(known.link) or evident(known.link)
            case "restated", (need,):
                return self.step(need)
            case "sum", needs:
                weights = (frame.tree(frame.ring.constant(1) * weight) for weight in known.weights)
                return _sum(_link(known), list(zip(weights, map(self.step, needs), strict=True)))
            case "both", (first, second):
                return _both(self.step(first), self.step(second))
            case "otherwise", (_, absurd):
                return self._otherwise(known, absurd)
            case "product", _:
                return self._product(known)
            case "terms", needs if known.shape.degrees:
                factors = {x: self._of_variable(frame, x, needs) for x in known.shape.degrees}
                step = _horner(frame, known.p if known.direction else known.p**2, factors)
                step = _multiplying(step, (factor for _, factor in factors.values()))
                return step if known.direction else _not_zero(frame.tree(known.p), step)
        return evident(_link(known))

    def _product(self, known: Known) -> Step:
        powers = list(zip(known.needs, known.weights, strict=True))
        terms = [self._term(need) for need, power in powers for _ in range(power)]
        for zero in (self.step(need) for need in known.needs if need.sign == NULL):
            link = relate(product_of(terms), "=")
            terms.remove(_term(zero))
            return _sum(link, [(product_of(terms), zero)])
        factors: list[Step] = []
        for need, power in ((need, power if known.direction else 2 * power) for need, power in powers):
            factors += [self.step(need)] * power if need.direction else [self._square(need)] * (power // 2)
        first, *rest = factors or [evident(relate(ONE, ">"))]
        step = _multiplying(reduce(lambda a, b: _sum_of_products([(a, b)]), rest, first), rest)
        return step if known.direction else _not_zero(product_of(terms), step)

    def _term(self, known: Known) -> Expr:
        return known.frame.tree(known.p) if known.sign == ANY else _term(self.step(known))

    def _square(self, known: Known) -> Step:
        term, cases = self._term(known), []
        for side in map(evident, (above := relate(term, ">"), negated(above))):
            signed = _both(side, self.step(known)) if known.is_strict else side
            square = _sum_of_products([(signed, signed)])
            link = relate(_term(square), ">" if known.is_strict else ">=")
            cases.append(_multiplying(_sum(link, [(ONE, square)]), [signed]))
        return by_cases(link, above, cases[0], cases[1])

    def _of_variable(self, frame: Frame, x: int, signs: Sequence[Known]) -> tuple[int, Step]:
        """Its lowest power that has a sign."""
        known = next((known for known in signs if known.shape.variable == x), frame.anything(frame.gens[x]))
        return (1, self.step(known)) if known.direction else (2, self._square(known))

    def _otherwise(self, known: Known, absurd: Known) -> Step:
        """What does not depend on the assumption is shown first, or else each case would have to show it again."""
        outside, waiting, seen = [], [absurd], set()
        while waiting:
            if (need := waiting.pop()) not in seen and need.sign != ANY:
                seen.add(need)
                if need.assumptions <= known.assumptions:
                    outside.append(self.step(need))
                else:
                    waiting += need.needs
        return _after(outside, Step("contradiction", _link(known), needs=(self.step(absurd),)))


def _horner(frame: Frame, p: Poly, factors: Mapping[int, tuple[int, Step]]) -> Step:
    pairs = []
    for x in shape(p).degrees:
        power, factor = factors[x]
        multiple, p = divmod(p, frame.gens[x] ** power)
        pairs += [(_horner(frame, multiple, factors), factor)] if multiple else []
    constant = evident(relate(frame.tree(p), ">" if p.leading_coefficient() > 0 else "<")) if p else None
    return constant if constant and not pairs else _sum_of_products(pairs, constant)


def _sum_of_products(pairs: Sequence[tuple[Step, Step]], constant: Step | None = None) -> Step:
    """All have one sign. The second of each pair is the multiplier."""
    terms: list[tuple[Expr, Sign]] = [(call("*", _term(a), _term(b)), multiplied(_sign(a), _sign(b))) for a, b in pairs]
    terms += [(_term(constant), _sign(constant))] if constant else []
    total, sign = reduce(lambda a, b: (call("+", a[0], b[0]), added(a[1], b[1])), terms)
    weights, needs = [_size(b) for _, b in pairs], [a for a, _ in pairs]
    return Step("combine", relate(total, RELATIONS[sign]), tuple(weights), tuple(needs))


def _multiplying(step: Step, multipliers: Iterable[Step]) -> Step:
    """With the very signs that a combination will ask of its multipliers."""
    signs = []
    for each in dict.fromkeys(multipliers):
        for relation in (">=", ">") if 0 not in _sign(each) else (">=",):
            link = relate(_size(each), relation)
            signs.append(each if link == each.shows else Step("combine", link, (ONE,), (each,)))
    return supposing(step, *signs) if signs else step


def _not_zero(term: Expr, square: Step) -> Step:
    zero = _sum(relate(_term(square), "="), [(term, evident(relate(term, "=")))])
    return Step("contradiction", relate(term, "!="), needs=(_both(square, zero),))


def _after(steps: Sequence[Step], last: Step) -> Step:
    return evident(last.shows, "", *dict.fromkeys(steps), last) if steps else last


def _sum(link: Link, terms: Sequence[tuple[Expr, Step]]) -> Step:
    if link.relation == "!=":
        ((weight, unequal),) = (term for term in terms if term[1].shows.relation == "!=")
        rest = [(call("neg", call("/", w, weight)), step) for w, step in terms if step is not unequal]
        equal = _sum(negated(unequal.shows), [(call("/", ONE, weight), evident(negated(link))), *rest])
        return Step("contradiction", link, needs=(_both(unequal, equal),))
    weights = (w if ("<" in link.relation) == ("<" in step.shows.relation) else call("neg", w) for w, step in terms)
    return Step("combine", link, tuple(weights), tuple(step for _, step in terms))


def _both(first: Step, second: Step) -> Step:
    first, second = sorted((first, second), key=lambda step: (_sign(step) == ANY - NULL, sum(_sign(step))))
    sign, term = _sign(first) & _sign(second), _term(first)
    if sign == _sign(first):
        return first
    if _sign(second) != ANY - NULL:
        return (
            Step("squeeze", relate(term, "="), needs=(first, second))
            if sign
            else _sum(FALSE, [(ONE, first), (_MINUS, second)])
        )
    if not sign:
        return Step("absurd", FALSE, needs=(first, second))
    link = relate(term, RELATIONS[sign])
    return Step("contradiction", link, needs=(_both(_both(first, evident(negated(link))), second),))


def _link(known: Known) -> Link:
    return relate(known.frame.tree(known.p), RELATIONS[known.sign])


def _term(step: Step) -> Expr:
    return step.shows.left if step.shows.right == ZERO else call("-", step.shows.left, step.shows.right)


def _size(step: Step) -> Expr:
    return _term(step) if 1 in _sign(step) else call("neg", _term(step))


def _sign(step: Step) -> Sign:
    return SIGNS[step.shows.relation]
