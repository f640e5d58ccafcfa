"""Rational inputs that meet equality constraints exactly, near an input that meets them roughly."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product
from random import Random

from flint import fmpq, fmpq_mat

from lemmacheck.language.statement import Input, Link, Statement, Value
from lemmacheck.search.inputs.bounds import Plan, sources
from lemmacheck.search.inputs.realisation import exact_evaluation
from lemmacheck.search.inputs.simple import Slot, changed, get, mapped, slots
from lemmacheck.search.meter import timely
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.reals import NoValue

_TRIES = 4
_SIMPLE = [Fraction(x) for x in ("1", "1", "-1", "1/2", "-1/2", "2", "0", "-2", "3", "1/3", "2/3", "3/2", "4", "1/4")]

Residuals = Callable[[Input], list[Fraction]]


def meet_equalities(plan: Plan, input: Input, reals: Exact) -> Input:
    """The input unchanged, if no way is found."""
    links = [link for link in plan.leftover if link.relation == "=" and not link.ranges and plan.is_numeric(link)]
    if not links:
        return input
    names = frozenset().union(*(sources(plan.statement, link) for link in links))
    names -= {name for name, choices in plan.choices.items() if choices}
    free = [slot for slot in slots(input) if slot[0] in names and isinstance(get(input, slot), Fraction)]
    free.sort(key=lambda slot: -abs(Fraction(get(input, slot))))
    residuals = _residuals(plan.statement, links, reals)
    with suppress(NoValue, ZeroDivisionError):
        if not any(residuals(input)):
            return input
        if solved := _by_pivots(residuals, input, free):
            return solved
        linear = [link for link in links if _by_pivots(_residuals(plan.statement, [link], reals), input, free)]
        start = _by_pivots(_residuals(plan.statement, linear, reals), input, free) if linear else input
        blank = tuple(mapped(input, lambda _: Fraction(0)).items())
        for moving in dict.fromkeys([tuple(sorted(s for s in free if get(input, s))), tuple(sorted(free))]):
            bases = _simple_solutions(plan.statement, tuple(links), blank, moving, reals)
            if start and (solved := next(filter(None, (_by_chord(residuals, start, base) for base in bases)), None)):
                return solved
    return input


def _residuals(statement: Statement, links: Sequence[Link], reals: Exact) -> Residuals:
    def residuals(input: Input) -> list[Fraction]:
        evaluation = exact_evaluation(statement, input, reals)
        values = [evaluation.value(link.left)() - evaluation.value(link.right)() for link in links]
        if any(type(value) is not fmpq for value in values):
            raise NoValue
        return [Fraction(int(value.p), int(value.q)) for value in values]

    return residuals


def _by_pivots(residuals: Residuals, input: Input, free: list[Slot]) -> Input | None:
    """One Newton step is exact if the constraints are affine in the numbers that it moves."""
    before = residuals(input)
    for first in range(min(_TRIES, len(free) - len(before) + 1)):
        pivots = free[first : first + len(before)]
        with suppress(NoValue, ZeroDivisionError):
            after = [residuals(changed(input, {slot: Fraction(get(input, slot) + 1)})) for slot in pivots]
            slopes = _matrix([[column[row] - r for column in after] for row, r in enumerate(before)])
            steps = slopes.solve(_matrix([[r] for r in before])).entries()
            moves = {s: get(input, s) - Fraction(int(d.p), int(d.q)) for s, d in zip(pivots, steps, strict=True)}
            if not any(residuals(solved := changed(input, moves))):
                return solved
    return None


def _by_chord(residuals: Residuals, input: Input, base: dict[Slot, Fraction]) -> Input | None:
    """A line through one rational point of a quadric meets it again in another."""

    def along(t: Fraction | int) -> Input:
        return changed(input, {slot: x + t * (get(input, slot) - x) for slot, x in base.items()})

    with suppress(NoValue, ZeroDivisionError):
        ahead, behind = max(zip(residuals(along(1)), residuals(along(-1)), strict=True), key=lambda r: abs(r[1]))
        t = (behind - ahead) / (behind + ahead)
        if abs(t - 1) < Fraction(1, 2) and not any(residuals(solved := along(t))):
            return solved
    return None


@lru_cache(maxsize=256)
def _simple_solutions(
    statement: Statement,
    links: tuple[Link, ...],
    blank: tuple[tuple[str, Value], ...],
    moving: tuple[Slot, ...],
    reals: Exact,
) -> list[dict[Slot, Fraction]]:
    """A few points that meet the constraints."""
    residuals, found = _residuals(statement, links, reals), list[dict[Slot, Fraction]]()
    for numbers in timely(islice(_simple_points(len(moving)), 6000 // (10 + len(moving)))):
        base = dict(zip(moving, numbers, strict=True))
        with suppress(NoValue):
            if base not in found and not any(residuals(changed(dict(blank), base))):
                found.append(base)
        if len(found) == 3:
            break
    return found


def _simple_points(length: int) -> Iterator[list[Fraction]]:
    """First the sparse ones that lie on the usual spheres; then a few simple numbers, and two that take turns."""
    zero, random = Fraction(0), Random(0)
    for size, count, sign in product((Fraction(1), Fraction(1, 2)), (1, 2, 4), (1, -1)):
        yield [size * sign**k if k < count else zero for k in range(length)]
    while True:
        rest = random.choice([*_SIMPLE[:7], zero, zero, zero, Fraction(1, length or 1)])
        pair, count = (rest, rest * random.choice([1, -1])), random.choice([0, 1, 2, 2, 3, 4, 5])
        yield [random.choice(_SIMPLE) if k < count else pair[k % 2] for k in range(length)]


def _matrix(rows: list[list[Fraction]]) -> fmpq_mat:
    return fmpq_mat([[fmpq(x.numerator, x.denominator) for x in row] for row in rows])
