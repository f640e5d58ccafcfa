"""What is known in one case of an argument, kept in factors and with nothing that the signs of terms show."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce

from lemmacheck.prove.algebra.signs import ANY, POSITIVE, Sign, multiplied, negated, of_power
from lemmacheck.prove.certificates.known import Frame, Known
from lemmacheck.prove.certificates.shapes import Poly, Shape, shape
from lemmacheck.prove.solver import Budget

TERM_WORK = 15  # in the units of the budget
WORK_PER_SECOND = 1_000_000
MAX_TERMS = 1_500
MAX_DEGREE = 64
MAX_BITS = 1_000


class Absurd(Exception):
    """The case is closed."""

    def __init__(self, known: Known) -> None:
        self.known = known


class Fork(Exception):
    """To go on, it must be settled whether this polynomial has this sign."""

    def __init__(self, p: Poly, sign: Sign) -> None:
        self.p, self.sign = p, sign
        self.then: Callable[[System], System] | None = None  # the move that must come next


class Stuck(Exception):
    """The work is spent, or nothing more can be done."""


class Solved(Exception):
    """There is no contradiction to find."""


@dataclass
class Work:
    """Counted in terms of polynomials."""

    left: int
    budget: Budget

    def spend(self, amount: int) -> None:
        self.left -= amount
        self.budget.charge(TERM_WORK * amount)
        if self.left < 0 or self.budget.seconds_left == 0:
            self.budget.fell_short = True
            raise Stuck

    def affords(self, amount: int) -> bool:
        """If so, it is spent."""
        seconds = self.budget.seconds_left
        if amount > self.left or (seconds is not None and TERM_WORK * amount > WORK_PER_SECOND * seconds):
            self.budget.fell_short = True
            return False
        self.spend(amount)
        return True


class System:
    """Making one raises `Absurd` if it plainly contradicts itself."""

    def __init__(self, frame: Frame, knowns: Iterable[Known], work: Work) -> None:
        self.frame, self.work = frame, work
        self.signs: dict[int, Known] = {}  # of single variables
        self._others: dict[Shape, Known] = {}
        self._found: dict[Shape, Known] = {}
        self._waiting = deque(sorted(knowns, key=lambda known: len(known.p)))
        while self._waiting:
            self._add(self._waiting.popleft())

    def __iter__(self) -> Iterator[Known]:
        return iter((*self.signs.values(), *self._others.values()))

    @property
    def relations(self) -> list[Known]:
        """All but the signs of single variables."""
        return list(self._others.values())

    @property
    def variables(self) -> list[int]:
        return sorted({x for p in self._others for x in p.degrees})

    @property
    def is_solved(self) -> bool:
        """At the one point that is tried. After a few moves, that is enough for most systems that have a solution."""
        point = [self.signs[x].direction if x in self.signs else 1 for x in range(len(self.frame.gens))]
        values = ((known.p(*point), known.sign) for known in self)
        return all((value > 0) - (value < 0) in sign for value, sign in values)

    def about(self, x: int) -> list[Known]:
        return [known for known in self if x in known.shape.degrees]

    def changed(self, old: Iterable[Known], new: Iterable[Known], frame: Frame | None = None) -> System:
        gone = set(old)
        knowns = [*(known for known in self.relations if known not in gone), *new]
        used = {x for known in knowns for x in known.shape.degrees}
        signs = (known for x, known in self.signs.items() if x in used and known not in gone)
        return System(frame or self.frame, [*signs, *knowns], self.work)

    def sign(self, p: Poly) -> Known:
        """As far as the signs of its terms, or those of its factors, tell."""
        if (own := shape(p)) not in self._found:
            found = self.frame.by_terms(own, self.signs)
            if len(found.sign) > 1:
                size, factors = own.factored
                powers = self.frame.product((self._of_factor(factor), power) for factor, power in factors)
                found = self._checked(self.frame.both(found, self.frame.sum((size, powers))))
            self._found[own] = found
        return self._found[own]

    def settled(self, p: Poly) -> Known:
        """With one sign only."""
        if len((known := self.sign(p)).sign) > 1:
            open_ = [own for factor, _ in shape(p).factored[1] if len((own := self._of_factor(factor)).sign) > 1]
            raise Fork(open_[0].p, POSITIVE if 1 in open_[0].sign else negated(POSITIVE))
        return known

    def sided(self, p: Poly) -> Known:
        """Not negative, or not positive."""
        if {-1, 1} <= (known := self.sign(p)).sign:
            odd = (factor for factor, power in shape(p).factored[1] if power % 2)
            raise Fork(next(factor.p for factor in odd if {-1, 1} <= self._of_factor(factor).sign), POSITIVE)
        return known

    def top(self, known: Known, x: int) -> Known:
        """The coefficient of the highest power of x."""
        return self.sign(known.shape.coefficients(x)[-1])

    def side(self, bound: Known, x: int) -> int:
        """1 for a lower bound on x, and -1 for an upper one."""
        return bound.direction * self.settled(self.top(bound, x).p).direction

    def weighted(self, bound: Known, other: Known, x: int) -> Known:
        """The gap of one bound, times the size of the coefficient of x in the other."""
        gap, size = map(self.frame.upright, (bound, self.settled(self.top(other, x).p)))
        if size.p.is_constant():
            return self.frame.sum((size.p.leading_coefficient(), gap))
        return self.frame.product([(gap, 1), (size, 1)])

    def _of_factor(self, factor: Shape) -> Known:
        if factor.variable is not None:
            return self.signs.get(factor.variable) or self.frame.anything(factor.p)
        found = self.frame.by_terms(factor, self.signs)
        return self.frame.both(found, self._others[factor]) if factor in self._others else found

    def _add(self, known: Known) -> None:
        frame = self.frame
        self.work.spend(2 + len(self._checked(known).p))
        if _is_too_large(known.p):
            raise Stuck
        plain = frame.by_terms(known.shape, self.signs)
        if plain.sign <= known.sign:
            return
        self._checked(frame.both(known, plain))
        size, factors = known.shape.factored
        known = frame.sum((1 / size, known))
        if known.shape.is_irreducible:
            self._keep(known)
            return
        powers = [(self._of_factor(factor), power) for factor, power in factors]
        self._checked(frame.both(known, frame.product(powers)))
        for position, (own, power) in enumerate(powers):
            if narrower := self._divided(known, own, power, powers[:position] + powers[position + 1 :]):
                powers[position] = self._keep(narrower), power
        if not frame.product(powers).sign <= known.sign:
            self._keep(self._rest(known, powers))

    def _rest(self, whole: Known, powers: list[tuple[Known, int]]) -> Known:
        """Without the factors whose sign is settled."""
        settled = [(own, power) for own, power in powers if _is_settled(own, power)]
        if not settled:
            return whole
        rest = self.frame.product((own, power) for own, power in powers if not _is_settled(own, power))
        return self._divided(whole, self.frame.anything(rest.p), 1, settled) or rest

    def _divided(self, whole: Known, factor: Known, power: int, others: list[tuple[Known, int]]) -> Known | None:
        """What the sign of a product says of one factor, if that is new."""
        rest = reduce(multiplied, (of_power(own.sign, k) for own, k in others), POSITIVE)
        barred = frozenset(s for s in ANY if whole.sign.isdisjoint(multiplied(of_power(frozenset([s]), power), rest)))
        if barred.isdisjoint(factor.sign):
            return None
        assumed = self.frame.assumed(factor.p, barred)
        absurd = self.frame.both(whole, self.frame.product([(assumed, power), *others]))
        return self._checked(self.frame.otherwise(assumed, absurd))

    def _keep(self, known: Known) -> Known:
        own, before = known.shape, self._of_factor(known.shape)
        if before.sign <= known.sign:
            return before
        known = self._checked(self.frame.both(known, before))
        if own.variable is None:
            self._others[own] = known
            affected = [p for p in self._others if not p.is_irreducible and own in dict(p.factored[1])]
        else:
            self.signs[own.variable] = known
            affected = [p for p in self._others if own.variable in p.degrees]
        self._waiting.extend(map(self._others.pop, affected))
        return known

    def _checked(self, known: Known) -> Known:
        if not known.sign:
            raise Absurd(known)
        return known


def _is_settled(factor: Known, power: int) -> bool:
    return len(of_power(factor.sign, power)) == 1


def _is_too_large(p: Poly) -> bool:
    return len(p) > MAX_TERMS or p.total_degree() > MAX_DEGREE or any(c.height_bits() > MAX_BITS for c in p.coeffs())
