"""A claim's variables, bound to recorded numbers: sequences to columns, and their length to the number of rows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from lemmacheck.files.columns import Column, Data, Gap, Printed
from lemmacheck.language.claim import Claim
from lemmacheck.language.errors import InputError, note, suggest
from lemmacheck.language.statement import Input, Statement, Value, Variable
from lemmacheck.language.tree import Kind, Name, fresh
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.judge import FIRST_BITS
from lemmacheck.trusted.judge.reals import NoValue

COUNTERS = ("step", "iter", "iteration")

_REALS = Exact(FIRST_BITS)


@dataclass(frozen=True)
class Prefixes:
    """One input, and so an instance of the claim for each value of `index` in `steps`."""

    statement: Statement
    whole: Input
    index: str
    steps: range
    last_row: int

    def input(self, step: int) -> Input:
        if step == self.steps[-1]:
            return self.whole
        input = {**self.whole, self.index: step}
        for name, span in _spans(self.statement, input).items():
            if isinstance(elements := input[name], tuple):
                input[name] = elements[: len(span)]
        return input

    def row(self, step: int) -> int:
        return max(0, self.last_row - (self.steps[-1] - step))


@dataclass(frozen=True)
class Rows:
    """A claim without sequences has an instance in each row."""

    statement: Statement
    columns: Mapping[str, Sequence[Value]]
    index: str = "row"

    @cached_property
    def steps(self) -> range:
        return range(1, 1 + max(map(len, self.columns.values()), default=1))

    def input(self, step: int) -> Input:
        return {name: column[min(step, len(column)) - 1] for name, column in self.columns.items()}

    def row(self, step: int) -> int:
        return step - 1


Binding = Prefixes | Rows


def bind(claim: Claim, data: Data) -> Binding:
    return _Binder(claim, data).binding()


class _Binder:
    def __init__(self, claim: Claim, data: Data) -> None:
        self.claim, self.statement, self.data = claim, claim.statement, data
        self.sequences = [variable for variable in self.statement.variables if variable.bounds]
        self.fixed = _fixed(self.statement)

    def binding(self) -> Binding:
        if self.statement.setting:
            raise self._error("is about a setting, which makes its own runs", "Declare its sequences under `vars`.")
        if not self.sequences:
            columns = {variable.name: self._values(variable) for variable in self.statement.variables}
            if len(set(map(len, columns.values())) - {1}) > 1:
                raise self._error("needs arrays of one length", self._lengths(columns))
            return Rows(self.statement, columns)
        cells = {variable.name: self._column(variable) for variable in self.sequences}
        length = self._length_variable()
        input = {v.name: self._constant(v) for v in self.statement.variables if not v.bounds and v.name != length}
        rows = self._filled_rows(list(cells.values()))
        if length:
            input[length] = self._length(length, input, cells, rows)
        spans = self._spans(input)
        first = min(span.start for span in spans.values())
        input |= {name: self._elements(name, cells[name], span, rows, first) for name, span in spans.items()}
        self._note_numbering(rows, first)
        whole = {variable.name: input[variable.name] for variable in self.statement.variables}
        last = whole[length] if length else len(rows)
        assert isinstance(last, int)
        has_prefixes = length is not None and length == self.statement.horizon
        steps = range(last + 1 - len(rows) if has_prefixes else last, last + 1)
        return Prefixes(self.statement, whole, length or fresh("row", whole), steps, rows[-1])

    def _length_variable(self) -> str | None:
        """The integer that the number of rows determines. Any other needs a value of its own."""
        ends = frozenset().union(*(variable.bounds[1].free for variable in self.sequences if variable.bounds))
        if self.statement.horizon in ends:
            return self.statement.horizon
        return min(ends, key=lambda name: (name in self.fixed or name in self.data.columns, name), default=None)

    def _length(self, name: str, known: Input, cells: Mapping[str, Column], rows: range) -> int:
        """In a log, the first row holds the lowest index of any sequence, and the last row the highest."""
        at = len(rows)
        spans, longer = (self._spans({**known, name: value}) for value in (at, at + 1))
        growing = [s for s in spans if spans[s] != longer[s]]
        if not growing or any(
            (longer[s].start, longer[s].stop - 1) != (spans[s].start, spans[s].stop) for s in growing
        ):
            raise self._error(f"has sequences that do not grow by one element with `{name}`", "Declare real[1..n].")
        if not self.data.lines:
            return at + len(cells[growing[0]]) - (spans[growing[0]].stop - spans[growing[0]].start)
        return at + len(rows) - (max(spans[s].stop for s in growing) - min(span.start for span in spans.values()))

    def _filled_rows(self, columns: Sequence[Column]) -> range:
        """A log may have a row at either end for what the claim does not use, such as a starting point."""
        count = max(map(len, columns))
        filled = [row for row in range(count) if not (self.data.lines and all(_is_blank(c[row]) for c in columns))]
        if not filled:
            raise self._error("finds no numbers for its sequences", "Check the names of the columns.")
        rows = range(max(0, min(filled[0], 1)), max(filled[-1] + 1, count - 1))
        for row in sorted({0, count - 1}.difference(rows)):
            note(f"{self.data.name}, {self.data.place(row)}: skipped for claims whose columns are blank there.")
        return rows

    def _elements(self, name: str, column: Column, span: range, rows: range, first: int) -> tuple[Fraction, ...]:
        start = rows.start + span.start - first if self.data.lines else 0
        cells = column[start : start + len(span)] if self.data.lines else column
        if len(cells) != len(span):
            needed = f"needs {len(span):,} element(s) of `{name}`, and finds {len(cells):,}"
            raise self._error(needed, "Check the bounds under `vars`.")
        unused = [row for row in rows if not start <= row < start + len(span)] if self.data.lines else []
        if (row := next((row for row in unused if isinstance(column[row], Printed)), None)) is not None:
            place = f"{self.data.name}, {self.data.place(row)}"
            note(f"{place}: `{name}` is not read there, since that row holds index {first + row - rows.start}.")
        return _numbers(cells)

    def _note_numbering(self, rows: range, first: int) -> None:
        own = {variable.name for variable in self.statement.variables}
        counters = {*COUNTERS, *(over.index for over in self.statement.ranges)} - own
        for name in sorted(counters.intersection(self.data.columns)) if self.data.lines else ():
            column = self.data.columns[name]
            row = next((row for index, row in enumerate(rows, first) if column[row] != index), None)
            if row is not None and isinstance(cell := column[row], Printed):
                place, index = f"{self.data.name}, {self.data.place(row)}", first + row - rows.start
                note(f"{place}: `{name}` is {Fraction(cell)}, but rows are counted in order, so it is index {index}.")

    def _constant(self, variable: Variable) -> Value:
        values = self._values(variable, blanks=True)
        if any(value != values[0] for value in values):
            column = self.data.columns[variable.name]
            row = next(row for row, cell in enumerate(column) if not _is_blank(cell) and cell != values[0])
            cause = f"needs one value of `{variable.name}`, but it changes at {self.data.place(row)}"
            raise self._error(cause, f'Declare a sequence, as in {variable.name} = "real[1..n]".')
        return values[0]

    def _values(self, variable: Variable, blanks: bool = False) -> Sequence[Value]:
        """A column wins over a hypothesis that fixes the variable, which is then checked like any other."""
        name, fixed = variable.name, self.fixed.get(variable.name)
        if name in self.data.columns or fixed is None:
            numbers = _numbers(cell for cell in self._column(variable) if not (blanks and _is_blank(cell)))
            numbers = tuple(fixed if fixed is not None and number == fixed else number for number in numbers)
        else:
            numbers = (fixed,)
        if not numbers:
            raise self._error(f"finds no number for `{name}`", "Fill in its column.")
        if variable.kind is not Kind.INT:
            return numbers
        for number in numbers:
            if number.denominator != 1:
                raise self._error(f"needs an integer for `{name}`, and finds {float(number):g}", 'Declare it "real".')
        return [number.numerator for number in numbers]

    def _column(self, variable: Variable) -> Column:
        if (name := variable.name) in self.data.columns:
            return self.data.columns[name]
        otherwise = "add it" if variable.bounds else f"add it, or fix it with a hypothesis: --given '{name} = 1'"
        advice = suggest(name, self.data.headings, f"{otherwise}. `--only` picks other claims.")
        headings = ", ".join(heading[:30] for heading in self.data.headings[:30] if heading)
        raise self._error(f"needs a column `{name}`, and finds: {headings}", advice)

    def _spans(self, input: Input) -> dict[str, range]:
        try:
            return _spans(self.statement, input)
        except NoValue as fault:
            raise self._error(f"has bounds without a value: {fault}", "Declare real[1..n].") from None

    def _lengths(self, columns: Mapping[str, Sequence[Value]]) -> str:
        return ", ".join(f"`{name}` has {len(column):,}" for name, column in columns.items()) + "."

    def _error(self, cause: str, advice: str) -> InputError:
        subject = f'claim "{self.claim.id}"' if self.claim.draft.file else "the inequality"
        return InputError(f"{self.data.name}: {subject} {cause}\n    {advice}")


def _spans(statement: Statement, input: Input) -> dict[str, range]:
    integer = Evaluation(statement, input, _REALS).integer
    with _REALS.arithmetic.working():
        return {
            v.name: range(integer(v.bounds[0])(), integer(v.bounds[1])() + 1) for v in statement.variables if v.bounds
        }


def _fixed(statement: Statement) -> dict[str, Fraction]:
    """The variables that a hypothesis sets to a rational constant."""
    equations = [link for link in statement.hypotheses if link.relation == "=" and not link.ranges]
    fixed, evaluation = {}, Evaluation(statement, {v.name: Fraction(0) for v in statement.variables}, _REALS)
    for side, other in (pair for link in equations for pair in ((link.left, link.right), (link.right, link.left))):
        if isinstance(side, Name) and not other.free:
            try:
                with _REALS.arithmetic.working():
                    value = evaluation.value(other)()
            except NoValue:
                continue
            if isinstance(value, fmpq):
                fixed[side.name] = Fraction(int(value.p), int(value.q))
    return fixed


def _is_blank(cell: Printed | Gap) -> bool:
    return isinstance(cell, Gap) and cell.is_blank


def _numbers(cells: Iterable[Printed | Gap]) -> tuple[Fraction, ...]:
    numbers = []
    for cell in cells:
        if isinstance(cell, Gap):
            raise InputError(cell.message)
        numbers.append(cell)
    return tuple(numbers)
