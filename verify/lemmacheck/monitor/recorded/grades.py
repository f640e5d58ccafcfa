"""One relation at every instance in recorded data. Floats grade almost all at once, and the judge the rest."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from enum import IntEnum
from functools import cached_property
from math import nan
from typing import Any, NamedTuple

import numpy as np

from lemmacheck.language.algebra import ONE
from lemmacheck.language.statement import Link, Statement, Variable
from lemmacheck.language.tree import Element, Expr, Kind, Name, Range, substitute
from lemmacheck.monitor.engine.allowances import UNDERFLOW
from lemmacheck.monitor.engine.program import Unsupported
from lemmacheck.monitor.recorded.binding import Binding
from lemmacheck.monitor.recorded.exactly import TERMS_PER_ROW, Reader, Widened
from lemmacheck.monitor.recorded.floats import Floats
from lemmacheck.monitor.recorded.sides import compared, estimated, speaking, time_first
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.judge import FIRST_BITS
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.trusted.judge.reals import NoValue

Progress = Callable[[float], None]

PRINTED = Exact(FIRST_BITS)
_FINE_BITS = 2048  # at which sides that still agree count as equal
_FREE_TERMS = 200_000
_INSTANCE_TERMS = 2  # an instance of a `forall` whose sides are measured costs as much as so many terms
_SAMPLED = 2_000  # prefixes, among which some are still judged when each starts afresh
_FEW = 10_000  # instances, which the judge reads in a moment


class Grade(IntEnum):
    """What an instance shows. Under a `forall`, the highest speaks for a link."""

    TRUE = 0
    TIED = 1  # the sides are irrational, and agree as far as they were worked out
    CLOSE = 2  # the sides are within the rounding of float64, and the judge was not asked
    BLURRED = 3  # false as printed, but rounding may be the cause
    FALSE = 4
    UNKNOWN = 5
    BLURRED_VOID = 6
    VOID = 7  # without a value, however the numbers were rounded
    SKIPPED = 8


class Graded(NamedTuple):
    grades: Any
    left: Any  # NaN where there is no value
    right: Any


class Instances(NamedTuple):
    """A relation as `clock` runs over `span`, with the other integers of `at`."""

    link: Link
    clock: str
    span: range
    at: Mapping[str, int]


class Grader:
    """Use it inside `PRINTED.arithmetic.working()`."""

    def __init__(self, binding: Binding) -> None:
        self.binding, self.rows = binding, len(binding.rows)
        self.statement = _along_rows(binding) if binding.is_rowwise else binding.claim.statement
        if len(binding.steps) > 1 and not binding.is_rowwise:
            self.statement = time_first(self.statement)
        self.is_exhausted = False  # the judge's work reached its limit, and not through sums that start afresh
        self.few = _FEW // binding.width
        self.is_shared = not binding.is_rowwise or not any(binding.index in p.free for p in self.statement.pieces)
        self.printed = Floats(self.reader(PRINTED, binding.steps[-1]))

    @cached_property
    def meant(self) -> Floats:
        return Floats(self.reader(Widened(FIRST_BITS), self.binding.steps[-1]))

    def reader(self, reals: Exact, last: int) -> Reader:
        """Its definitions reach as far as the last step."""
        return Reader(self.statement, {**self.binding.whole, self.binding.index: last}, reals, self.rows)

    def graded(self, instances: Instances, wanted: Any, is_link: bool, progress: Progress) -> Graded:
        """Only the instances that are `wanted` are put to the judge."""
        count, binding = len(instances.span), self.binding
        found, asked = _ungraded(count), np.ones(count, bool)
        if self.is_shared:
            try:
                self._screen(instances, found, asked, progress)
            except Unsupported:
                if self.printed.has_axes and instances.clock == binding.index and not binding.is_rowwise:
                    with suppress(Unsupported, NoValue):
                        self._screen_the_whole(instances.link, found, asked)
        positions = np.flatnonzero(asked & wanted)
        if not len(positions):
            return found
        if instances.clock not in instances.link.free and self.is_shared:
            judge = _Judge(self, instances, binding.steps[-1], is_link)
            found.grades[:], found.left[:], found.right[:] = judge.grade(instances.span[-1])
        else:
            self._ask(instances, positions, found, wanted, is_link, lambda share: progress((1 + share) / 2))
        return found

    def _screen(self, instances: Instances, found: Graded, asked: Any, progress: Progress) -> None:
        link, index, span, at = instances
        sides, errors, done = compared(link), np.full(len(span), nan), slice(0, 0)
        for block in self.printed.along(sides, at, index, span, link.ranges):
            left, right, difference = speaking(link.relation, *block)
            done = slice(done.stop, done.stop + left.steps)
            true, false = difference.stands(link.relation)
            found.grades[done] = np.where(true, Grade.TRUE, np.where(false, Grade.FALSE, Grade.UNKNOWN))
            for side, series in zip(found[1:], (left, right), strict=True):
                side[done] = np.where(series.size > series.error, series.value, 0 * series.error)
            asked[done], errors[done] = ~true, difference.error
            progress(done.stop / len(span) / 4)
        if link.relation in ("<=", "=", ">="):  # no float can show a tie between numbers of 17 digits
            tied = (found.grades == Grade.UNKNOWN) & np.isfinite(errors)
            copies = self.printed.copies(link.left, link.right, at, index, span, tied)
            found.grades[copies], asked[copies] = Grade.TRUE, False
        span, done = span[: np.flatnonzero(asked).max(initial=-1) + 1], slice(0, 0)
        if self.printed.has_axes:  # another coordinate may speak now, so the two errors cannot be compared
            errors[np.isfinite(errors)] = 0
        for block in self.meant.along(sides[-1:], at, index, span, link.ranges) if span else ():
            (difference,) = speaking(link.relation, *block)
            done = slice(done.stop, done.stop + difference.steps)
            grades, error, (size, room) = found.grades[done], errors[done], difference[1:3]
            blurred = (grades == Grade.FALSE) & ~difference.stands(link.relation)[1]
            close = (grades == Grade.UNKNOWN) & (room > 1.25 * error) & np.isfinite(room)
            # Balls may show that rounding explains less than the floats allow, and early on that is cheap to ask.
            is_plain = ((size < room - 2 * error) | (room > 2**20 * error)) & (room > UNDERFLOW**0.5)
            is_plain &= np.isfinite(room) & ((size < room / 8) | (np.arange(done.start, done.stop) > self.few // 2))
            asked[done] &= (grades == Grade.UNKNOWN) | (blurred & ~is_plain)
            grades[blurred], grades[close] = Grade.BLURRED, Grade.CLOSE
            progress((1 + done.stop / len(span)) / 4)

    def _screen_the_whole(self, link: Link, found: Graded, asked: Any) -> None:
        """With the length fixed, floats can do sums that start afresh at each prefix. The judge is slow on arrays."""
        over, *inner = link.ranges or [Range("no index", ONE, ONE)]
        span = self.printed.evaluation.span(over.lo, over.hi)
        if not 0 < span.stop - span.start <= self.rows:
            return
        each, doubts = _ungraded(len(span)), np.ones(len(span), bool)
        self._screen(Instances(replace(link, ranges=tuple(inner)), over.index, span, {}), each, doubts, lambda _: None)
        if not doubts.any():
            smaller, larger = each[1:][:: -1 if link.relation in (">", ">=") else 1]
            at = np.lexsort((smaller - larger, np.where(larger > 0, smaller / larger, -np.inf)))[-1]
            found.grades[-1], found.left[-1], found.right[-1], asked[-1] = *(array[at] for array in each), False
        elif np.isfinite(each.left + each.right).all() and (false := np.flatnonzero(each.grades == Grade.FALSE)).size:
            found.grades[-1], found.left[-1], found.right[-1], asked[-1] = *(array[false[0]] for array in each), False

    def _ask(
        self, instances: Instances, positions: Any, found: Graded, wanted: Any, is_link: bool, progress: Progress
    ) -> None:
        """Where each prefix starts its sums afresh, some are passed over, so that the time stays linear."""
        binding, span, grades = self.binding, instances.span, found.grades
        is_prefixes = not binding.is_rowwise and instances.clock == binding.index
        # A definition is cut short where only early instances are in doubt.
        last = max(binding.steps[0], binding.steps[-1] - max(0, len(span) - 2 * int(positions[-1]) - 1000))
        reads_the_end = binding.index in instances.link.free and instances.clock != binding.index
        judge = _Judge(self, instances, binding.steps[-1] if reads_the_end else last, is_link)
        failing = np.flatnonzero(wanted & np.isin(grades, (Grade.BLURRED, Grade.FALSE)))
        first_failure, judged = int(failing.min(initial=len(span))), 0
        for count, position in enumerate(positions.tolist()):
            if count % 1000 == 0:
                progress(count / len(positions))
            guess = int(grades[position])
            if guess == Grade.CLOSE and judged > self.few and position > first_failure and (is_link or instances.at):
                continue  # there is a failure already, and this one could be no worse
            is_dear = judge.spent > self._affordable(position, position - count, judged)
            if is_dear and (guess == Grade.BLURRED or (is_prefixes and position < len(span) - 1)):
                grades[position] = Grade.SKIPPED if guess == Grade.UNKNOWN else guess
                continue
            grade, found.left[position], found.right[position] = judge.grade(span[position], is_prefixes)
            grades[position], judged = guess if grade is Grade.UNKNOWN else int(grade), judged + 1
            if grade in (Grade.BLURRED, Grade.FALSE):
                first_failure = min(first_failure, position)
            if judge.is_given_up and not is_prefixes:
                return

    def _affordable(self, position: int, unasked: int, judged: int) -> int:
        """Terms, by this instance. On arrays each is so dear that only the running sums may go on."""
        per_step, width = len(self.statement.ranges), self.binding.width
        if width > 1:
            return _FREE_TERMS // width + max(per_step, TERMS_PER_ROW // width) * judged
        return _FREE_TERMS + TERMS_PER_ROW * (min(position, _SAMPLED) + judged) + per_step * unasked


class _Judge:
    """The instances of one relation. Each is read as printed and, if it fails, as meant."""

    def __init__(self, grader: Grader, instances: Instances, last: int, is_link: bool) -> None:
        self.grader, self.instances, self.last = grader, instances, last
        self.measured, self.at = is_link and bool(instances.link.ranges), dict(instances.at)
        self.readers: dict[tuple[int, bool], Reader] = {}
        self.spent, self.is_given_up = 0, False

    def grade(self, step: int, afresh: bool = False) -> tuple[Grade, float, float]:
        self.at[self.instances.clock], bits = step, FIRST_BITS
        finding, sides = self._read(bits, False, afresh)
        if finding is Finding.UNSETTLED and not self.is_given_up:
            finding, sides = self._read(bits := _FINE_BITS, False, afresh)
        left, right = estimated(PRINTED, self.instances.link, sides)
        if finding is Finding.SATISFIED:
            return Grade.TRUE, left, right
        if finding is Finding.UNSETTLED:
            return Grade.TIED if left == left and right == right else Grade.UNKNOWN, left, right
        is_sure = self._read(bits, True, afresh)[0] is finding
        if self.is_given_up and not is_sure:
            return Grade.UNKNOWN, left, right
        sure, blurred = (Grade.FALSE, Grade.BLURRED) if sides else (Grade.VOID, Grade.BLURRED_VOID)
        return sure if is_sure else blurred, left, right

    def _read(self, bits: int, is_meant: bool, afresh: bool) -> tuple[Finding, Any]:
        if (bits, is_meant) not in self.readers or not self.grader.is_shared:
            last = self.last if self.grader.is_shared else self.at[self.instances.clock]
            self.readers[bits, is_meant] = self.grader.reader((Widened if is_meant else Exact)(bits), last)
        reader = self.readers[bits, is_meant]
        work, before = reader.evaluation, reader.evaluation.spent
        with nullcontext() if bits == FIRST_BITS else reader.reals.arithmetic.working():
            found = reader.at(self.at, self.instances.link, self.measured, afresh)
        weight = _INSTANCE_TERMS if self.measured else 1
        self.spent += weight * (work.spent - before) * (bits == FIRST_BITS and not is_meant)
        self.is_given_up = work.is_given_up
        self.grader.is_exhausted |= work.is_exhausted
        return found


def _ungraded(count: int) -> Graded:
    return Graded(np.full(count, Grade.UNKNOWN, np.int8), np.full(count, nan), np.full(count, nan))


def _along_rows(binding: Binding) -> Statement:
    """A claim about single rows, with each column as a sequence that is read at the row."""
    statement, row = binding.claim.statement, Name(binding.index, kind=Kind.INT)
    columns = [variable for variable in statement.variables if binding.is_column(variable)]
    elements = {variable.name: Element(variable.name, row, kind=variable.kind) for variable in columns}

    def read(node: Expr) -> Expr:
        return substitute(node, elements)

    def over(old: Range) -> Range:
        return Range(old.index, read(old.lo), read(old.hi))

    def relations(links: tuple[Link, ...]) -> tuple[Link, ...]:
        return tuple(
            replace(x, ranges=tuple(map(over, x.ranges)), left=read(x.left), right=read(x.right)) for x in links
        )

    stages = tuple(
        tuple(replace(p, over=over(p.over), across=p.across and over(p.across), body=read(p.body)) for p in stage)
        for stage in statement.stages
    )
    sequences = (replace(v, bounds=(ONE, row)) if v in columns else v for v in statement.variables)
    variables = Variable(row.name, Kind.INT), *sequences
    return Statement(variables, relations(statement.hypotheses), stages, (), relations(statement.links))
