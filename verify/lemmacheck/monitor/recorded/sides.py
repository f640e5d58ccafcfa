"""A relation between vectors or matrices, or under a `forall`, as one pair of numbers at each step."""

from dataclasses import replace
from math import nan
from typing import Any

import numpy as np

from lemmacheck.language.algebra import ZERO
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Call, Expr, call
from lemmacheck.monitor.engine.allowances import Blurred
from lemmacheck.monitor.engine.program import Unsupported
from lemmacheck.monitor.recorded.reach import has_axes
from lemmacheck.trusted.judge import measures
from lemmacheck.trusted.judge.exact import Exact


def compared(link: Link) -> list[Expr]:
    """The sides, and a number that stands in the relation to 0 just where the link holds.

    The sides of an equation between arrays are the largest difference of their entries, and 0.
    """
    gap = call("-", link.left, link.right)
    if gap.kind.is_scalar:
        return [link.left, link.right, gap]
    if link.is_inequality:
        raise Unsupported
    return [Call("largest entry", (gap,)), ZERO, Call("most unequal", (gap,))]


def estimated(reals: Exact, link: Link, sides: tuple[Any, Any] | None) -> tuple[float, float]:
    """The judge's sides. Two matrices in order become their ratio and 1, or else minus their slack and 0."""
    if sides is None:
        return nan, nan
    if type(sides[0]) is not tuple:
        left, right = map(reals.estimate, sides)
        return nan if left is None else left, nan if right is None else right
    ratio, slack = measures.tightness(reals, link, *sides)
    smaller, larger = (ratio, 1.0) if ratio is not None else (nan if slack is None else -slack, 0.0)
    return (larger, smaller) if link.relation in (">", ">=") else (smaller, larger)


def speaking(relation: str, *series: Blurred) -> list[Blurred]:
    """Among the instances on the axes of the last, which is the gap: one without a value, or else one that is false,
    in doubt, or tightest."""
    if all(each.size.ndim == 1 for each in series):
        return list(series)
    shape = np.broadcast_shapes(*(each.size.shape for each in series))
    *sides, gap = (each.spread(*shape).arranged(lambda x: x.reshape(-1, shape[-1])) for each in series)
    true, false = gap.stands(relation)
    keys = np.zeros(gap.size.shape, complex)  # these are ordered by their real parts, and then by the imaginary
    keys.real = np.select([~np.isfinite(gap.error), false, ~true], [4, 3, 2], 0)
    keys.imag = np.nan_to_num(np.where(true, -gap.size, gap.size / gap.error))
    if sides and relation not in ("=", "!="):
        smaller, larger = (side.value for side in (sides[::-1] if relation in (">", ">=") else sides))
        has_ratio = (true | false) & (larger > 0)
        keys = np.where(has_ratio, keys.real + 0.5 + 1j * np.nan_to_num(smaller / larger), keys)
    at = keys.argmax(axis=0), np.arange(shape[-1])
    return [each.arranged(lambda x: x[at]) for each in (*sides, gap)]


def time_first(statement: Statement) -> Statement:
    """With the range that grows along the data outermost in each `forall`, since prefixes share its instances."""

    def turned(link: Link) -> Link:
        indices = {over.index for over in link.ranges}
        if len(indices) < len(link.ranges) or any(indices & (over.lo.free | over.hi.free) for over in link.ranges):
            return link
        return replace(link, ranges=tuple(sorted(link.ranges, key=lambda over: statement.horizon not in over.hi.free)))

    if not has_axes(statement):
        return statement
    hypotheses, links = (tuple(map(turned, each)) for each in (statement.hypotheses, statement.links))
    return replace(statement, hypotheses=hypotheses, links=links)
