"""A claim's variables, bound to recorded numbers: sequences to columns, and their length to the number of rows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from lemmacheck.files.columns import Column, Data
from lemmacheck.files.headings import as_name
from lemmacheck.language.claim import Claim
from lemmacheck.language.errors import InputError, note
from lemmacheck.language.statement import Bounds, Input, Statement, Value, Variable
from lemmacheck.language.tree import Kind, Name, fresh
from lemmacheck.monitor.engine.axes import RANKS
from lemmacheck.monitor.recorded.cells import Cells, Rows
from lemmacheck.monitor.recorded.numbering import compare_numbering, first_index, starting_at
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.judge import FIRST_BITS
from lemmacheck.trusted.judge.reals import NoValue

_REALS = Exact(FIRST_BITS)


@dataclass(frozen=True)
class Binding:
    """An instance of the claim for each value of `index` in `steps`: a prefix of the data, or else one row."""

    claim: Claim
    whole: Input
    index: str
    steps: range
    rows: Rows  # those that are read. The last step ends at the last of them
    is_rowwise: bool
    skipped: int  # rows that have no value for it
    width: int = 1  # the work of reading a row, against that of a row of a few numbers

    def is_column(self, variable: Variable) -> bool:
        """In a claim about single rows, it has a value in each."""
        value = self.whole[variable.name]
        return isinstance(value, Cells) and value.rows.ndim > RANKS.get(variable.kind, 0)

    def input(self, step: int) -> Input:
        variables = self.claim.statement.variables
        if self.is_rowwise:
            values = {v: self.whole[v.name] for v in variables}
            return {v.name: _typed(v, value[step - 1] if self.is_column(v) else value) for v, value in values.items()}
        input: dict[str, Any] = {name: step if name == self.index else value for name, value in self.whole.items()}
        spans = spans_of(self.claim.statement, input)
        return input | {v.name: input[v.name].cut(len(spans[v.name]), len(v.shape) - 1) for v in variables if v.bounds}

    def row(self, step: int) -> int:
        return int(self.rows[step - self.steps.stop])


def bind(claim: Claim, data: Data) -> Binding:
    binder = Binder(claim, data)
    binder.check_namesakes()
    if not any(variable.bounds for variable in claim.statement.variables):
        return binder.each_row()
    return (binder if claim.draft.file else Binder(binder.from_the_first_row(), data)).prefixes(claim)


def fault(source: str, claim: Claim, cause: str, advice: str) -> InputError:
    subject = f'claim "{claim.id}"' if claim.draft.file else "the inequality"
    return InputError(f"{source}: {subject} {cause}\n    {advice}")


def columns_read(statement: Statement, data: Data) -> set[str]:
    """Those on which the claim itself depends, whatever its hypotheses read."""
    names = frozenset().union(*(link.free for link in statement.links), *(piece.free for piece in statement.pieces))
    return {variable.name for variable in statement.variables if variable.name in names & data.columns.keys()}


class Binder:
    def __init__(self, claim: Claim, data: Data) -> None:
        self.claim, self.statement, self.data = claim, claim.statement, data
        self.sequences = [variable for variable in self.statement.variables if variable.bounds]
        self.fixed, self.is_log = fixed_values(self.statement), data.lines is not None

    def check_namesakes(self) -> None:
        """Headings that a formula takes for something else."""
        if "pi" in self.statement.functions and "pi" in map(as_name, self.data.headings):
            heading = next(heading for heading in self.data.headings if as_name(heading) == "pi")
            note(f"{self.data.name}: pi is 3.14159…. For the column, write `{heading}` with the backticks.")
        indices = {over.index for over in self.statement.ranges} if not self.claim.draft.file else set()
        for name in (v.name for v in self.statement.variables if not v.bounds and v.name in self.data.columns):
            if "_" in name and (index := name.rpartition("_")[2]) in indices:
                cause = f"reads the column `{name}` as one number, which does not change with {index}"
                raise self.error(cause, f"For its elements, write {name}[{index}].")

    def each_row(self) -> Binding:
        variables = self.statement.variables
        columns = {
            v.name: self._column(v) for v in variables if v.name in self.data.columns or v.name not in self.fixed
        }
        if not columns_read(self.statement, self.data):
            name = next((v.name for v in variables if v.name not in columns), "")
            raise self.error("reads no column", self.data.advice(name))
        count = max(map(len, columns.values()))
        if not set(map(len, columns.values())) <= {1, count}:
            lengths = ", ".join(f"`{name}` has {len(column):,}" for name, column in columns.items())
            raise self.error("needs arrays of one length", f"{lengths}.")
        columns = {name: column for name, column in columns.items() if len(column) == count}
        whole = {v.name: self._numbers(v) if v.name in columns else self._constant(v) for v in variables}
        rows = np.flatnonzero(~np.any([column.gaps for column in columns.values()], axis=0))
        if not len(rows):
            raise self._apart(list(columns), "finds no row with a value for each of")
        if skipped := count - len(rows):
            names = " or ".join(_quoted(name) for name, column in columns.items() if column.gaps.any())
            note(f"{self.data.name}: {skipped:,} of {count:,} rows have no value for {names}, and were passed over.")
        whole |= {name: Cells(column, rows, self.fixed.get(name)) for name, column in columns.items()}
        return Binding(self.claim, whole, fresh("row", whole), range(1, len(rows) + 1), rows, True, skipped)

    def from_the_first_row(self) -> Claim:
        """Guessed bounds reach only as far as the claim reads. But loss[100] is not meant to be the first row."""
        rows = self._rows({v.name: self._column(v) for v in self.sequences})
        return starting_at(self.claim, self._starts(rows), self.data)

    def _starts(self, rows: Rows) -> dict[str, int]:
        far = {v.name: 10**10 for v in self.statement.variables if v.kind is Kind.INT and not v.bounds}
        spans = self._spans(far | {name: int(self.fixed[name]) for name in far if name in self.fixed})
        first = first_index(self.statement, self.data, rows)
        return {name: min(first, span.start) for name, span in spans.items()}

    def prefixes(self, written: Claim) -> Binding:
        columns = {variable.name: self._column(variable) for variable in self.sequences}
        length = self._length_variable()
        input = {v.name: self._constant(v) for v in self.statement.variables if not v.bounds and v.name != length}
        rows = self._filled_rows(columns)
        last = self._length(length, input, columns, len(rows)) if length else len(rows)
        spans = self._spans(input := {**input, length: last} if length else input)
        first = min(span.start for span in spans.values())
        input |= {name: self._elements(name, columns, span, rows, first) for name, span in spans.items()}
        compare_numbering(written, self.data, length, rows, first)
        whole = {variable.name: input[variable.name] for variable in self.statement.variables}
        has_prefixes = length is not None and length == self.statement.horizon
        steps = range(last + 1 - len(rows) if has_prefixes else last, last + 1)
        skipped = max(map(len, columns.values())) - len(rows)
        return Binding(self.claim, whole, length or fresh("row", whole), steps, rows, False, skipped)

    def error(self, cause: str, advice: str) -> InputError:
        return fault(self.data.name, self.claim, cause, advice)

    def _length_variable(self) -> str | None:
        """The integer that the number of rows determines. Any other needs a value of its own."""
        ends = frozenset().union(*(variable.bounds[1].free for variable in self.sequences if variable.bounds))
        if self.statement.horizon in ends:
            return self.statement.horizon
        return min(ends, key=lambda name: (name in self.fixed or name in self.data.columns, name), default=None)

    def _length(self, name: str, known: Input, columns: Mapping[str, Column], count: int) -> int:
        """In a log, the first row holds the lowest index of any sequence, and the last row the highest."""
        trial = count + max(1, *(span.start for span in self._spans({**known, name: count}).values())) - 1
        spans, longer = (self._spans({**known, name: value}) for value in (trial, trial + 1))
        growing = [s for s in spans if spans[s] != longer[s]]
        if not growing or any(longer[s] != range(spans[s].start, spans[s].stop + 1) for s in growing):
            raise self.error(f"has sequences that do not grow by one element with `{name}`", "Declare real[1..n].")
        if not self.is_log:
            return trial + len(columns[growing[0]]) - (spans[growing[0]].stop - spans[growing[0]].start)
        return trial + count - (max(spans[s].stop for s in growing) - min(span.start for span in spans.values()))

    def _rows(self, columns: Mapping[str, Column]) -> Rows:
        """A row with no value for any of the sequences records something else, such as a validation."""
        if not self.is_log:
            return np.arange(max(map(len, columns.values())))
        return np.flatnonzero(~np.all([column.gaps for column in columns.values()], axis=0))

    def _filled_rows(self, columns: Mapping[str, Column]) -> Rows:
        count, rows = max(map(len, columns.values())), self._rows(columns)
        if not len(rows):
            raise self.error("finds no numbers for its sequences", "Check the names of the columns.")
        if skipped := count - len(rows):
            names = " or ".join(map(_quoted, columns))
            cause = f"{skipped:,} of {count:,} rows have no value for {names}, and were passed over"
            note(f"{self.data.name}: {cause}. An index counts only the other rows.")
        return rows

    def _elements(self, name: str, columns: Mapping[str, Column], span: range, rows: Rows, first: int) -> Cells:
        column, start = columns[name], span.start - first
        cells = Cells(column, rows[start : start + len(span)] if self.is_log else np.arange(len(column)))
        if len(cells) != len(span):
            needed = f"needs {len(span):,} element(s) of `{name}`, and finds {len(cells):,}"
            raise self.error(needed, "Check the bounds under `vars`.")
        if self.is_log and (gaps := column.gaps[cells.rows]).any():
            place = self.data.place(cells.rows[gaps.argmax()])
            raise self._apart(list(columns), f"finds {_quoted(name)} empty at {place}, so it cannot pair up")
        unused = ~np.isnan(column.values[rows]) if self.is_log else np.zeros(0, bool)
        unused[start : start + len(span)] = False
        for at in np.flatnonzero(unused)[:1]:
            place = f"{self.data.name}, {self.data.place(rows[at])}"
            note(f"{place}: `{name}` is not read there, since that row holds index {first + at}.")
        return self._whole(next(v for v in self.sequences if v.name == name), cells.checked())

    def _apart(self, names: Sequence[str], cause: str) -> InputError:
        advice = "Record them in the same rows, or merge the rows of each step: in pandas, groupby('step').first()."
        return self.error(f"{cause} {' and '.join(map(_quoted, names))}", advice if names[1:] else "Fill it in.")

    def _constant(self, variable: Variable) -> Value:
        """A column wins over a hypothesis that fixes the variable, which is then checked like any other."""
        name = variable.name
        if name in self.fixed and name not in self.data.columns:
            return self._fitting(variable, self.fixed[name])
        if not (cells := self._numbers(variable)):
            raise self.error(f"finds no number for `{name}`", "Fill in its column.")
        value: Fraction = cells[0]
        for position in cells.unlike(cells.column.values[cells.rows[0]], value.denominator):
            if cells[position] != value:
                cause = f"needs one value of `{name}`, but it changes at {self.data.place(cells.rows[position])}"
                raise self.error(cause, f'Declare a sequence, as in {name} = "real[1..n]".')
        return _typed(variable, value)

    def _numbers(self, variable: Variable) -> Cells:
        column = self._column(variable)
        return self._whole(
            variable, Cells(column, np.flatnonzero(~column.gaps), self.fixed.get(variable.name)).checked()
        )

    def _whole(self, variable: Variable, cells: Cells) -> Cells:
        """They are integers, if the variable is one."""
        for position in cells.unlike(np.rint(cells.column.values[cells.rows]), 1) if variable.kind is Kind.INT else ():
            self._fitting(variable, cells[position])
        return cells

    def _fitting(self, variable: Variable, value: Fraction) -> Value:
        if variable.kind is Kind.INT and value.denominator != 1:
            raise self.error(
                f"needs an integer for `{variable.name}`, and finds {float(value):g}", 'Declare it "real".'
            )
        return _typed(variable, value)

    def _column(self, variable: Variable) -> Column:
        if len(shape := (column := self._array(variable)).shape) > 1:
            cause = f"needs one number or a flat list for `{variable.name}`, and finds {' × '.join(map(str, shape))}"
            raise self.error(cause, f'For a vector at each step, declare {variable.name} = "vector[1..n]".')
        return column

    def _array(self, variable: Variable) -> Column:
        if (name := variable.name) in self.data.columns:
            return self.data.columns[name]
        may_be_constant = variable.kind.is_scalar and not variable.bounds and columns_read(self.statement, self.data)
        constant = f"\n    If it is a constant, give its value: --given '{name} = VALUE'." if may_be_constant else ""
        taken = [v.name for v in self.statement.variables if v.name in self.data.columns]
        others = " `--only` picks other claims." if self.claim.draft.file else ""
        raise self.error(f"needs a column {_quoted(name)}", self.data.advice(name, taken) + constant + others)

    def _spans(self, input: Input) -> dict[str, range]:
        try:
            return spans_of(self.statement, input)
        except NoValue as fault:
            raise self.error(f"has bounds without a value: {fault}", "Declare real[1..n].") from None


def spans_of(statement: Statement, input: Input, bounds: Mapping[str, Bounds] | None = None) -> dict[str, range]:
    """By default, those of the last index of each sequence."""
    evaluation = Evaluation(statement, {v.name: input.get(v.name, ()) for v in statement.variables}, _REALS)
    bounds = bounds or {v.name: v.bounds for v in statement.variables if v.bounds}
    with _REALS.arithmetic.working():
        return {name: evaluation.span(*ends) for name, ends in bounds.items()}


def fixed_values(statement: Statement) -> dict[str, Fraction]:
    """The variables that a hypothesis sets to a rational constant."""
    equations = [link for link in statement.hypotheses if link.relation == "=" and not link.ranges]
    fixed, evaluation = {}, Evaluation(statement, {v.name: Fraction(0) for v in statement.variables}, _REALS)
    for side, other in (pair for link in equations for pair in ((link.left, link.right), (link.right, link.left))):
        if isinstance(side, Name) and side.kind.is_scalar and not other.free:
            with suppress(NoValue), _REALS.arithmetic.working():
                if isinstance(value := evaluation.value(other)(), fmpq):
                    fixed[side.name] = Fraction(int(value.p), int(value.q))
    return fixed


def _typed(variable: Variable, value: Value) -> Value:
    return value.numerator if variable.kind is Kind.INT and isinstance(value, Fraction) else value


def _quoted(name: str) -> str:
    return f"`{name.strip('`')}`"
