"""A witness that a person can check on paper: the smallest sizes, and then the simplest numbers."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice, takewhile

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.evaluate.objects.recipe import CODES, DIGITS
from lemmacheck.language.statement import DIM, Input
from lemmacheck.search.cells import Cell
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.inputs.exact import resize, settle
from lemmacheck.search.inputs.simple import (
    Slot,
    awkwardness,
    changed,
    complexity,
    get,
    height,
    mapped,
    normalised,
    rounded,
    slots,
)
from lemmacheck.search.inputs.sizes import Sizes
from lemmacheck.search.methods.evolution import evolve
from lemmacheck.search.methods.lengthening import arrive
from lemmacheck.search.methods.quasi_newton import follow_slopes
from lemmacheck.search.methods.sampling import sample_at
from lemmacheck.search.shrink.in_floats import simpler_inputs
from lemmacheck.trusted.judge.reading import Example, Finding

_SHORT = 60
_LONG_NUMBER = 4_000  # bits, beyond which even rounding a number takes time
_PARTS = (1, 2, 4, 8, 12, 14, 15, 16)  # sixteenths of an exponent


class Shrinker:
    """The ledger keeps the simplest witness that it has seen, so shrinking only has to propose."""

    def __init__(self, hunt: Hunt, link: int, finding: Finding, allowance: float) -> None:
        self.hunt, self.link, self.finding = hunt, link, finding
        self.allowance, self.end = allowance, hunt.meter.spent + allowance
        self._patience = 4  # generations, in a search at smaller sizes

    @property
    def witness(self) -> Input:
        record = self.hunt.ledger.records[self.link]
        example: Example | None = record.violation if self.finding is Finding.VIOLATED else record.undefined
        assert example is not None
        return example.input

    def shrink(self) -> None:
        self._lower_sizes(by_search=False, until=self._when(0.2))
        if self.finding is Finding.VIOLATED and self.hunt.statement.has_objects:
            for self._patience in (0, 6):  # most of what can be gained takes no climbing
                self._lower_sizes(by_search=True, until=self._when(0.7))
        elif self.finding is Finding.VIOLATED:
            if len(self.hunt.plan.sizes) > 1:
                self._start_small(until=self._when(0.5))
            self._lower_sizes(by_search=True, until=self._when(0.55))
        if self.finding is Finding.VIOLATED:
            self._simplify_in_floats(until=self._when(0.85))
        self._round_all()
        if DIGITS in self.witness:
            self._try_each((DIGITS, None), (1, 2, 3, 5))
        while sum(self._simplify(slot) for slot in self._numbers() if self._has_time(self.end)):
            self._round_all()

    def _when(self, share: float) -> float:
        return self.end - (1 - share) * self.allowance

    def _simplify_in_floats(self, until: float) -> None:
        if complexity(self.witness)[0] < _SHORT * (1 + 3 * self.hunt.statement.has_objects):
            with suppress(TooLarge):
                cell = self.hunt.cell(self._sizes())
                any(map(self._try, simpler_inputs(self.hunt, self.link, cell, self.witness, until)))

    def _has_time(self, until: float, is_judged: bool = True) -> bool:
        """A search for smaller objects judges nothing as dear as the witness."""
        judging = self._cell().judging if is_judged or not self.hunt.statement.has_objects else 0
        return self.hunt.meter.spent + judging < until

    def _sizes(self) -> Sizes:
        return self.hunt.plan.sizes_of(self.witness)

    def _cell(self) -> Cell:
        """A cell whose costs are known, and that is at least as large as the witness."""
        sizes, known = self._sizes(), [cell for cell in self.hunt.cells.values() if cell.judging]
        lengths = [(name, size) for name, size in sizes.items() if name not in CODES]
        larger = [cell for cell in known if all(cell.genome.sizes[name] >= size for name, size in lengths)]
        return min(larger or known or [self.hunt.cell(sizes)], key=lambda cell: cell.judging)

    def _numbers(self) -> list[Slot]:
        """The most awkward first, since the time may not reach for all."""
        sizes = self._sizes()
        numbers = islice((slot for slot in slots(self.witness) if slot[0] not in sizes), 300)
        return sorted(numbers, key=lambda slot: -awkwardness(get(self.witness, slot)))

    def _try(self, input: Input) -> bool:
        before, to_beat = self.witness, complexity(self.witness)
        if self._has_time(self.end) and complexity(input := settle(self.hunt.plan, input)) < to_beat:
            self.hunt.submit(input, self._cell(), tries=3)
        words = sum(max(0, height(get(before, slot)) - _LONG_NUMBER) // 64 for slot in islice(slots(before), _SHORT))
        self.hunt.meter.work.add(cost.SHRINKING, words**2, to_beat[0] + words)
        return self.witness is not before

    def _lower_sizes(self, by_search: bool, until: float) -> None:
        names = sorted(self._sizes(), key=lambda name: -self._sizes()[name])
        if self.hunt.statement.has_objects:  # the dimension matters most to the reader, and a length to the judge
            names.sort(key=lambda name: (name in CODES, (name == DIM.name) == self._cell().is_dear))
            names = [name for name in names if by_search or name not in CODES]
        for name in names:
            failed = -1  # a bisection, though a size that fails does not rule out all below it
            while failed + 1 < (size := self._sizes()[name]) and self._has_time(until, is_judged=not by_search):
                lower = failed + 1 if failed < 2 or size - failed < 5 else (failed + size) // 2
                sizes = {**self._sizes(), name: lower}
                allowed = self.hunt.sizes.allows(sizes, self.hunt.meter.work)
                if not (allowed and (self._search(sizes, until) if by_search else self._cut(name, lower))):
                    failed = lower

    def _start_small(self, until: float) -> None:
        """Where several sizes interact, lowering one at a time gets stuck. So search afresh, from the smallest up."""
        hunt, length = self.hunt, complexity(self.witness)[0] - len(self.hunt.plan.sizes)
        drawn = (hunt.sizes.draw(hunt.rng, reach, hunt.meter.work) for reach in (0, 1, 2, 5) for _ in range(40))
        cells = dict.fromkeys(hunt.cell(sizes) for sizes in drawn if sizes)
        for cell in sorted(cells, key=lambda cell: (cell.genome.length, sum(cell.genome.sizes.values()))):
            is_worth_it = cell.genome.length < length and self._has_time(until)
            if not is_worth_it or self._search(dict(cell.genome.sizes), until):
                return

    def _cut(self, name: str, size: int) -> bool:
        cuts = (resize(self.hunt.statement, self.witness, {name: size}, from_end) for from_end in (False, True))
        return any(map(self._try, cuts))

    def _search(self, sizes: Sizes, until: float) -> bool:
        hunt, link, before = self.hunt, self.link, self.witness
        hunt.shrinking = link
        with suppress(TooLarge):
            cell, old = hunt.cell(sizes), hunt.cell(self._sizes())
            if hunt.statement.has_objects and link in old.elites:  # its constants, at least, may serve again
                arrive(hunt, link, old.elites[link][0][:, :2], old, cell)
            if cell is not old and self.witness is before and sample_at(hunt, cell).genome.length:
                aim = hunt.aims(link)[-1]
                steps = chain(
                    islice(evolve(hunt, aim, cell), self._patience),
                    islice(follow_slopes(hunt, aim, cell), 3 * self._patience),
                )
                while self.witness is before and hunt.meter.spent < until and next(steps, False) is None:
                    pass
        hunt.shrinking = None
        return self.witness is not before

    def _round_all(self) -> None:
        for digits in takewhile(lambda _: self._has_time(self.end), (1, 2, 3, 4, 6, 9, 12)):
            for input in (normalised(self.witness), self.witness):
                if self._try(mapped(input, lambda x, digits=digits: rounded(x, digits))):  # type: ignore[misc]
                    return

    def _simplify(self, slot: Slot) -> bool:
        x = get(self.witness, slot)
        if isinstance(x, int):
            return self._lower_integer(slot, x)
        simpler = {y for y in _simple_numbers(x) if awkwardness(y) < awkwardness(x)}
        return self._try_each(slot, sorted(simpler, key=lambda y: (awkwardness(y), y)))

    def _try_each(self, slot: Slot, numbers: Iterable[Fraction | int]) -> bool:
        return any(self._try(changed(self.witness, {slot: Fraction(y)})) for y in numbers)

    def _lower_integer(self, slot: Slot, x: int) -> bool:
        """Towards zero, by halving steps. A step keeps its parity as well, on which many claims turn."""
        while abs(step := int(get(self.witness, slot))) > 10**6 and self._has_time(self.end):
            nearer = (step // 10 ** (step.bit_length() * part // 27) for part in (6, 4, 2, 1))
            if not self._try_each(slot, nearer):
                break
        while step and self._has_time(self.end):
            here = get(self.witness, slot)
            if not self._try_each(slot, (here - s for s in {step, step - step % 2} if s)):
                step = int(Fraction(step, 2))
        return get(self.witness, slot) != x


def _simple_numbers(x: Fraction) -> Iterator[Fraction]:
    yield from (*map(Fraction, (0, 1, -1, 2)), Fraction(1, 2), abs(x))
    yield from (x.limit_denominator(most) for most in (1, 2, 4, 10))
    for digits in (1, 2, 3, 5, 8, 12, 20, 40):
        yield from (rounded(x, digits, direction) for direction in (1, -1))
    for anchor in {Fraction(0), x.limit_denominator(10)}:  # as 0.999...9 is a tiny way from 1
        if (way := x - anchor) and not 1e-3 < abs(way) < 1e3:
            exponent = (abs(way.numerator).bit_length() - way.denominator.bit_length()) * 3 // 10
            yield from (anchor + Fraction(10) ** (exponent * part // 16) * (1 if way > 0 else -1) for part in _PARTS)
