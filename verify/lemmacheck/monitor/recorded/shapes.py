"""Vectors, matrices and families of two indices, bound to arrays, whose shapes give `dim` and the lengths."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce
from math import prod
from typing import Any, NamedTuple, cast

import numpy as np

from lemmacheck.files.columns import Column, Data
from lemmacheck.language.algebra import linear
from lemmacheck.language.claim import Claim
from lemmacheck.language.statement import DIM, Bounds, Input, Variable
from lemmacheck.language.tree import Call, Expr, Kind, Name, call, fresh, number, substitute
from lemmacheck.monitor.engine.axes import RANKS
from lemmacheck.monitor.recorded.binding import Binder, Binding, bind, spans_of
from lemmacheck.monitor.recorded.cells import Cells
from lemmacheck.monitor.recorded.numbering import compare_numbering, has_guessed_bounds, starting_at
from lemmacheck.monitor.recorded.reach import cubic_form, has_axes
from lemmacheck.trusted.judge.reals import NoValue
from lemmacheck.trusted.judge.wellformed import MAX_DIM, MAX_MATRIX
from lemmacheck.typeset.text import text

MAX_MATRIX_DIM = 1_000


class _Axis(NamedTuple):
    name: str
    bounds: Bounds
    length: int


def bind_shapes(claim: Claim, data: Data) -> Binding:
    """Any claim. One about numbers and their sequences is bound as to a log."""
    return _ArrayBinder(claim, data).binding() if has_axes(claim.statement) else bind(claim, data)


def needs_arrays(variable: Variable) -> bool:
    return bool(variable.across) or not variable.kind.is_scalar


class _ArrayBinder(Binder):
    def binding(self) -> Binding:
        arrays = [v for v in self.statement.variables if v.bounds or needs_arrays(v)]
        if not (names := [v.name for v in arrays if needs_arrays(v)]):  # the axes are all under `let`
            self._check_dimension(None)
            binding = bind(self.claim, self.data)
            whole = (
                {**binding.whole, DIM.name: self._integer(DIM.name)} if self.statement.has_vectors else binding.whole
            )
            return replace(binding, whole=whole, width=self._width(whole, len(binding.rows)))
        if self.is_log:
            saved = ", ".join(f"{v.name}={v.name}" for v in arrays)
            cause = f"needs an array for `{names[0]}`, and a log has one number in a cell"
            raise self.error(cause, f"Save the arrays by name, as in numpy.savez('run.npz', {saved}).")
        is_typed = self.sequences and not self.claim.draft.file
        return (_ArrayBinder(self.from_the_first_row(), self.data) if is_typed else self)._by_shapes(self.claim)

    def from_the_first_row(self) -> Claim:
        """Guessed bounds say nothing of the arrays. If these have one length, they are as the columns of a log."""
        counts = {list(self._axes(v))[len(v.shape) - 1].length for v in self.sequences}
        starts, ends = self._starts(np.arange(max(counts))), [_eventual(v.shape[-1][1]) for v in self.sequences]
        is_guessed = all(has_guessed_bounds(self.claim, v.name) for v in self.sequences)
        is_level = all(linear(end)[0] == linear(ends[0])[0] for end in ends)
        if not (is_guessed and is_level and len(counts) == 1 and self.sequences[1:]):
            return starting_at(self.claim, starts, self.data)
        floors = {arg for v in self.sequences for arg in _arguments(v.shape[-1][1]) if not arg.free}
        end = reduce(partial(call, "max"), sorted(floors, key=text), max(ends, key=lambda end: linear(end)[1]))
        return starting_at(self.claim, dict.fromkeys(starts, min(starts.values())), self.data, end)

    def _by_shapes(self, written: Claim) -> Binding:
        arrays = [v for v in self.statement.variables if v.bounds or needs_arrays(v)]
        lengths = self._lengths([axis for variable in arrays for axis in self._axes(variable)])
        self._check_dimension(lengths.get(DIM.name))
        return self._prefixes(written, lengths) if self.sequences else self._each_row(lengths)

    def _axes(self, variable: Variable) -> Iterator[_Axis]:
        """Without sequences, an array may have one more axis, which holds an instance of the claim in each row."""
        shape, axes = self._array(variable).shape, _declared(variable)
        if len(shape) - len(axes) not in ((0,) if self.sequences else (0, 1)):
            wanted = " × ".join(text(hi) if lo == number(1) else f"({text(lo)}..{text(hi)})" for lo, hi in axes)
            advice = "An array has an axis for each index, and then one for a vector or two for a matrix."
            raise self.error(f"needs `{variable.name}` to be {wanted}, and finds {self._shape(variable.name)}", advice)
        if not prod(shape):
            raise self.error(f"finds no numbers in `{variable.name}`", f"Its shape is {self._shape(variable.name)}.")
        return (_Axis(variable.name, *pair) for pair in zip(axes, shape[-len(axes) :], strict=True))

    def _lengths(self, axes: list[_Axis]) -> dict[str, int]:
        """Each axis settles an integer that is still open, or else must agree with those that are known."""
        found, origins = dict[str, int](), dict[str, str]()
        while axes:
            lengths = {axis: _length(axis, found) for axis in axes}
            if axis := next((axis for axis, length in lengths.items() if not length.free), None):
                self._compare(axis, found, origins)
                axes.remove(axis)
            elif solved := next(((a, s) for a, length in lengths.items() if (s := _solved(length, a.length))), None):
                axis, (name, value) = solved
                found[name], origins[name] = value, f"`{axis.name}`, which is {self._shape(axis.name)}"
            else:
                name = min(lengths[axes[0]].free, key=lambda n: (n not in {*self.fixed, *self.data.columns}, n))
                found[name], origins[name] = self._integer(name), "its own value"
        for name in found.keys() & self.data.columns.keys():
            own = self.data.columns[name].values
            if len(own) == 1 and own[0] != found[name]:
                cause = f"finds {name} = {own[0]:.15g} in the data, but {name} = {found[name]:,} by {origins[name]}"
                raise self.error(cause, f"Check the bounds under `vars`, or leave out `{name}`.")
        return found

    def _compare(self, axis: _Axis, known: dict[str, int], origins: dict[str, str]) -> None:
        lo, hi = axis.bounds
        try:
            span = spans_of(self.statement, known, {axis.name: axis.bounds})[axis.name]
        except NoValue as fault:
            raise self.error(f"has bounds without a value: {fault}", "Declare vector[1..n].") from None
        if (needed := max(0, span.stop - span.start)) != axis.length:
            what = "coordinate(s)" if hi == DIM else f"element(s), {text(lo)}..{text(hi)},"
            reasons = [f"{name} = {known[name]:,} by {origins[name]}." for name in sorted(lo.free | hi.free)]
            advice = "A row holds one step: is an array transposed?" if hi == DIM else self._bounds_advice(hi)
            cause = f"needs {needed:,} {what} of `{axis.name}`, which is {self._shape(axis.name)}"
            raise self.error(cause, " ".join([*reasons, advice]))

    def _check_dimension(self, dim: int | None) -> None:
        if not self.statement.has_vectors:
            return
        dim = dim or self._integer(DIM.name)
        form = cubic_form(self.statement)
        limits = [(MAX_DIM, "vectors"), *[(MAX_MATRIX_DIM, "matrices")] * self.statement.has_matrices]
        for most, what in [*[(MAX_MATRIX, form)] * bool(form), *limits[::-1]]:
            if not 1 <= dim <= most:
                advice = "Log the numbers that the claim compares, such as norms or eigenvalues, as sequences of reals."
                raise self.error(f"is in dimension {dim:,}, and the limit for {what} is 1 to {most:,}", advice)

    def _prefixes(self, written: Claim, lengths: dict[str, int]) -> Binding:
        whole = {v.name: self._value(v, lengths) for v in self.statement.variables}
        horizon = self.statement.horizon
        growing = [v for v in self.sequences if v.bounds and horizon in v.bounds[1].free]
        spans = spans_of(self.statement, whole)
        longest = max((spans[v.name] for v in growing or self.sequences), key=len)
        rows, last = np.arange(len(longest)), whole[horizon] if horizon and growing else len(longest)
        has_prefixes = bool(growing) and all(_grows_by_one(v, horizon) and self._ends_in_time(v) for v in growing)
        compare_numbering(written, self.data, horizon, rows, longest.start)
        steps = range(last + 1 - len(rows) if has_prefixes else last, last + 1)
        index = horizon if horizon and growing else fresh("row", whole)
        width = self._width(whole, len(rows))
        return Binding(self.claim, whole, index, steps, rows, False, 0, width)

    def _ends_in_time(self, variable: Variable) -> bool:
        """Of p[t, i], a prefix along i is an instance of the claim too, but not one that anybody ran."""
        shape = self.data.columns[variable.name].shape
        return not variable.across or ("T" not in variable.across[1].free and shape[0] <= shape[1])

    def _each_row(self, lengths: dict[str, int]) -> Binding:
        variables = [v for v in self.statement.variables if v.name in self.data.columns.keys() - {DIM.name}]
        shapes = {v.name: self._array(v).shape if needs_arrays(v) else self._column(v).shape for v in variables}
        counts = {v.name: shapes[v.name][0] for v in variables if len(shapes[v.name]) > RANKS.get(v.kind, 0)}
        count = max(counts.values(), default=1)
        for name in (v.name for v in variables if not needs_arrays(v) and counts[v.name] == 1):
            del counts[name]
        if len(set(counts.values())) > 1:
            listed = ", ".join(f"`{name}` has {rows:,}" for name, rows in counts.items())
            raise self.error("needs arrays with one number of rows", f"{listed}.")
        whole = {
            v.name: self._cells(v) if v.name in counts else self._value(v, lengths) for v in self.statement.variables
        }
        rows, width = np.arange(count), self._width(whole, count)
        return Binding(self.claim, whole, fresh("row", whole), range(1, count + 1), rows, True, 0, width)

    def _value(self, variable: Variable, lengths: dict[str, int]) -> Any:
        if variable.bounds or needs_arrays(variable):
            return self._cells(variable)
        return lengths[variable.name] if variable.name in lengths else self._constant(variable)

    def _integer(self, name: str) -> int:
        return cast(int, self._constant(Variable(name, Kind.INT)))

    def _cells(self, variable: Variable) -> Cells:
        column = self._array(variable)
        self._whole(variable, Cells(column, np.arange(len(column))).checked())
        return Cells(column, np.arange(len(column)).reshape(column.shape))

    def _width(self, whole: Input, rows: int) -> int:
        numbers = sum(value.rows.size for value in whole.values() if isinstance(value, Cells))
        dim = whole[DIM.name] if self.statement.has_vectors else 1
        is_square = self.statement.has_matrices and (dim > MAX_MATRIX or bool(cubic_form(self.statement)))
        return max(numbers // rows, dim * dim if is_square else dim)

    def _array(self, variable: Variable) -> Column:
        name, is_free = variable.name, variable.kind is Kind.INT and not variable.bounds
        if is_free and name != DIM.name and name not in self.data.columns:
            advice = f"For each of its values, write forall({name}=LO..HI, ...). For one, --given '{name} = VALUE'."
            raise self.error(f"has the integer `{name}`, which no shape settles", advice)
        return super()._array(variable)

    def _bounds_advice(self, end: Expr) -> str:
        if self.claim.draft.file:
            return "Check the bounds under `vars`."
        longest = max(self.sequences, key=lambda v: self.data.columns[v.name].shape[0])
        return f"Give the bounds, as in --given '{longest.name}: {longest.kind}[0..{min(end.free, default='n')}]'."

    def _shape(self, name: str) -> str:
        return " × ".join(f"{length:,}" for length in self.data.columns[name].shape)


def _declared(variable: Variable) -> list[Bounds]:
    return [*variable.shape, *[(number(1), DIM)] * RANKS.get(variable.kind, 0)]


def _length(axis: _Axis, known: dict[str, int]) -> Expr:
    lo, hi = axis.bounds
    return substitute(
        call("+", call("-", _eventual(hi), lo), number(1)), {name: number(k) for name, k in known.items()}
    )


def _arguments(end: Expr) -> list[Expr]:
    return (
        [arg for part in end.args for arg in _arguments(part)]
        if isinstance(end, Call) and end.function == "max"
        else [end]
    )


def _eventual(end: Expr) -> Expr:
    """T, for an end such as max(5, T). What is solved by this is then checked against the end itself."""
    moving = [arg for arg in _arguments(end) if arg.free]
    return moving[0] if len(moving) == 1 else end


def _solved(length: Expr, value: int) -> tuple[str, int] | None:
    terms, constant = linear(length)
    match list(terms.items()):
        case [(Name(name), slope)] if (solution := (value - constant) / slope).denominator == 1:
            return name, int(solution)
    return None


def _grows_by_one(variable: Variable, horizon: str | None) -> bool:
    assert variable.bounds is not None
    return {term: k for term, k in linear(_eventual(variable.bounds[1]))[0].items() if horizon in term.free} == {
        Name(horizon or ""): 1
    }
