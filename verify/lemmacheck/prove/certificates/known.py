"""Signs of polynomials, each with its derivation. Every sign is computed from those that it rests on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any, Literal

from flint import fmpq_mpoly_ctx

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import Atoms
from lemmacheck.prove.algebra.signs import ANY, NULL, POSITIVE, Sign, added, multiplied, negated, of_power
from lemmacheck.prove.certificates.shapes import Poly, Shape, power_of, shape, times
from lemmacheck.prove.terms import ONE

Rule = Literal["given", "assumed", "terms", "product", "sum", "both", "otherwise", "restated"]


@dataclass(frozen=True, eq=False)
class Known:
    """`p` has one of these signs. If there is none, this is a contradiction."""

    p: Poly
    sign: Sign
    frame: Frame
    rule: Rule
    needs: tuple[Known, ...] = ()
    weights: tuple[Any, ...] = ()  # the multipliers in a sum, or the exponents in a product
    link: Link | None = None  # that was given
    assumes: frozenset[Known] = field(default=frozenset(), repr=False)

    @cached_property
    def shape(self) -> Shape:
        return shape(self.p)

    @property
    def is_strict(self) -> bool:
        return 0 not in self.sign

    @property
    def direction(self) -> int:
        """1 or -1 for an inequality, and otherwise 0."""
        return sum(self.sign)

    def degree(self, x: int) -> int:
        return self.shape.degrees.get(x, 0)

    @property
    def assumptions(self) -> frozenset[Known]:
        return frozenset([self]) if self.rule == "assumed" else self.assumes


class Frame:
    """What the variables stand for. A change of variables makes a new frame, and needs no proof."""

    def __init__(self, meanings: Sequence[Expr | tuple[Frame, Poly]]) -> None:
        self._meanings = list(meanings)
        self.is_ordered = False  # its variables are the differences between those of another
        self.ring = fmpq_mpoly_ctx.get(("x", len(meanings)), "lex")  # under any other, `deflate` misorders terms
        self.gens: tuple[Poly, ...] = self.ring.gens()

    def renamed(self, changes: Mapping[int, Poly]) -> Frame:
        return Frame([(self, changes[x]) if x in changes else old for x, old in enumerate(self._meanings)])

    def meaning(self, x: int) -> Expr:
        if isinstance(found := self._meanings[x], tuple):
            found = self._meanings[x] = found[0].tree(found[1])
        return found

    def tree(self, p: Poly) -> Expr:
        terms = {tuple((x, k) for x, k in enumerate(m) if k): c for m, c in shape(p).terms.items()}
        for x in polynomial.atoms_of(terms):
            self._atoms.trees[x] = self.meaning(x)
        return self._atoms.tree(terms)

    @cached_property
    def _atoms(self) -> Atoms:
        atoms = Atoms()
        atoms.trees = [ONE] * len(self.gens)
        return atoms

    def given(self, p: Poly, sign: Sign, link: Link) -> Known:
        return Known(p, sign, self, "given", link=link)

    def assumed(self, p: Poly, sign: Sign) -> Known:
        return Known(p, sign, self, "assumed")

    def anything(self, p: Poly) -> Known:
        return Known(p, ANY, self, "terms")

    def by_terms(self, p: Shape, variables: Mapping[int, Known]) -> Known:
        """From the signs of the variables."""
        used = [variables[x] for x in p.degrees if x in variables]
        weak, unsigned, negative = (
            sum(1 << x for x in p.degrees if test(variables[x].sign if x in variables else ANY))
            for test in (NULL.issubset, lambda sign: not sum(sign), lambda sign: sum(sign) < 0)
        )
        sign = NULL
        for is_positive, present, odd in p.patterns:
            own = POSITIVE if is_positive == ((odd & negative).bit_count() % 2 == 0) else negated(POSITIVE)
            own |= negated(own) if odd & unsigned else own
            if (sign := added(sign, own | NULL if present & weak else own)) == ANY:
                return self.anything(p.p)
        return self._derived(p.p, sign, "terms", used)

    def product(self, powers: Iterable[tuple[Known, int]]) -> Known:
        powers = [(known, power) for known, power in powers if power and not known.p.is_one()]
        if len(powers) == 1 == powers[0][1]:
            return powers[0][0]
        p = reduce(times, (power_of(known.p, power) for known, power in powers), self.ring.constant(1))
        sign = reduce(multiplied, (of_power(known.sign, power) for known, power in powers), POSITIVE)
        return self._derived(p, sign, "product", [known for known, _ in powers], [power for _, power in powers])

    def sum(self, *terms: tuple[Any, Known]) -> Known:
        """A multiplier is a number; that of an equation may be a polynomial."""
        terms = tuple((weight, known) for weight, known in terms if weight != 0)
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        signs = (known.sign if known.sign == NULL or weight > 0 else negated(known.sign) for weight, known in terms)
        p = sum((weight * known.p for weight, known in terms), self.ring.constant(0))
        return self._derived(p, reduce(added, signs, NULL), "sum", [k for _, k in terms], [w for w, _ in terms])

    def upright(self, inequality: Known) -> Known:
        return self.sum((inequality.direction, inequality))

    def both(self, first: Known, second: Known) -> Known:
        """Of one polynomial."""
        assert first.p == second.p
        if first.sign <= second.sign or second.sign <= first.sign:
            return first if first.sign <= second.sign else second
        return self._derived(first.p, first.sign & second.sign, "both", [first, second])

    def otherwise(self, assumed: Known, absurd: Known) -> Known:
        assert not absurd.sign
        if assumed not in absurd.assumptions:
            return absurd
        rest = absurd.assumptions - {assumed}
        return Known(assumed.p, ANY - assumed.sign, self, "otherwise", (assumed, absurd), assumes=rest)

    def restated(self, known: Known, p: Poly) -> Known:
        """The same number, in the variables of this frame."""
        return self._derived(p, known.sign, "restated", [known])

    def _derived(self, p: Poly, sign: Sign, rule: Rule, needs: Sequence[Known], weights: Sequence[Any] = ()) -> Known:
        assumes = frozenset[Known]().union(*(known.assumptions for known in needs))
        return Known(p, sign, self, rule, tuple(needs), tuple(weights), assumes=assumes)
