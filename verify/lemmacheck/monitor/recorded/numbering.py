"""Which index each row holds. Rows are counted, and a column that has the name of an index may say otherwise."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from lemmacheck.files.columns import Column, Data
from lemmacheck.language.algebra import offset
from lemmacheck.language.claim import Claim, check
from lemmacheck.language.errors import InputError, note
from lemmacheck.language.statement import Statement
from lemmacheck.language.tree import Element, Expr, Reduce, walk
from lemmacheck.monitor.recorded.cells import Rows
from lemmacheck.typeset.text import text

COUNTERS = ("step", "iter", "iteration")


def first_index(statement: Statement, data: Data, rows: Rows) -> int:
    """1, unless the claim is about the element at some t, and a column t counts up from another number."""
    indices = {name for node in walk(*statement.expressions) if isinstance(node, Element) for name in node.index.free}
    ends = {name for variable in statement.variables if variable.bounds for name in variable.bounds[1].free}
    column = next((data.columns[name] for name in sorted(indices & ends) if name in data.columns), None)
    if column is None or len(rows) < 1 or len(column) <= rows[-1]:
        return 1
    values = column.values[rows]
    return int(values[0]) if abs(values[0]) < 10**9 and values[0] % 1 == 0 and (np.diff(values) == 1).all() else 1


def starting_at(claim: Claim, starts: Mapping[str, int], data: Data, end: Expr | None = None) -> Claim:
    """A typed claim with other lower bounds, for those values of its integers at which it reads nothing below them.

    With `end`, all its sequences reach that far.
    """
    draft, bounds = claim.draft, {v.name: v.bounds for v in claim.statement.variables if v.bounds}
    guessed, ends, types = draft.guessed, {hi for _, hi in bounds.values()}, {}
    for v in (v for v in claim.statement.variables if v.bounds and has_guessed_bounds(claim, v.name)):
        across = f"{text(v.across[0])}..{text(v.across[1])}, " if v.across else ""
        old, new = (
            draft.own.vars[v.name].removeprefix(v.kind),
            f"[{across}{starts[v.name]}..{text(end or bounds[v.name][1])}]",
        )
        guessed, types[v.name] = tuple(line.replace(v.name + old, v.name + new) for line in guessed), v.kind + new
    lows = {s: lo for s, (lo, _) in bounds.items() if s in types and (ends != {lo} or len(types) < len(bounds))}
    given = dict.fromkeys(f"{text(lo)} >= {starts[s]}" for s, lo in lows.items() if lo.free)
    guessed += tuple(f"{condition}, so that every element exists" for condition in given)
    for name in sorted(data.columns.keys() & {name for hi in ends for name in hi.free}):
        is_ahead = all((offset(lo, name) or 0) > 0 for lo, _ in bounds.values())
        if is_ahead and _is_in_doubt(claim, name, data.columns[name]):
            given[f"{name} >= {min(starts.values())}"] = None
            guessed += (f"{name} >= {min(starts.values())}, as in its column",)
    own = replace(draft.own, vars={**draft.own.vars, **types}, given=(*draft.own.given, *given))
    return check(replace(draft, own=own, guessed=guessed), {})


def has_guessed_bounds(claim: Claim, name: str) -> bool:
    return any(line.startswith(f"{name} is a ") for line in claim.draft.guessed)


def compare_numbering(claim: Claim, data: Data, length: str | None, rows: Rows, first: int) -> None:
    """A column that disagrees with the count is refused where the claim computes with that index, and else noted."""
    statement, count = claim.statement, first + np.arange(len(rows))
    own = {variable.name for variable in statement.variables}
    indices = {*filter(None, [length]), *({over.index for over in statement.ranges} - own)}
    for name in sorted((indices | ({*COUNTERS} - own)).intersection(data.columns)):
        column = data.columns[name]
        is_length = name == length and (column.values[~column.gaps] == count[-1]).all()
        if is_length or (data.lines is None and (column.shape != rows.shape or name not in indices)):
            continue
        for at in np.flatnonzero((column.values[rows] != count) & ~np.isnan(column.values[rows]))[:1]:
            place = f"{data.name}, {data.place(rows[at])}: `{name}` is {column.values[rows[at]]:.15g}"
            cause = f"{place}, but rows are counted in order, so it is index {count[at]}"
            if name in indices and _is_in_doubt(claim, name, column):
                column_way = f"For the column's `{name}`, write the claim without indices: it is checked on each row."
                raise InputError(f"{cause}\n    {column_way}\n    For the count of the rows, rename the index.")
            note(f"{cause}.")


def _is_in_doubt(claim: Claim, name: str, column: Column) -> bool:
    """A file declares where its sequences start, so the index of a range there is the count."""
    statement = claim.statement
    is_bound = all(variable.name != name for variable in statement.variables)
    if (claim.draft.file and is_bound) or np.nanmin(column.values) == np.nanmax(column.values):
        return False
    sides = [side for link in (*statement.links, *statement.hypotheses) for side in (link.left, link.right)]
    return any(name in _computed_with(node) for node in (*sides, *(piece.body for piece in statement.pieces)))


def _computed_with(node: Expr) -> Iterator[str]:
    """The names outside subscripts and the ends of ranges."""
    if isinstance(node, Reduce):
        yield from _computed_with(node.body)
    elif not isinstance(node, Element):
        yield from (name for child in node.children for name in _computed_with(child)) if node.children else node.free
