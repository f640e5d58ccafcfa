"""Simpler inequalities that imply one which is not linear in inner products."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.engine.forms import NUMBER, Form
from lemmacheck.prove.gram.engine.ratios import UNIT, Coefficient, combined
from lemmacheck.prove.gram.lengths import is_linear, lengths_in, triangle
from lemmacheck.prove.gram.spelling import squared
from lemmacheck.prove.laws import law
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, relate


class Shortcut(NamedTuple):
    link: Link
    back: Callable[[Step], Step]  # from a proof of that link to a proof of the original


def squaring(link: Link, desk: Desk) -> Shortcut | None:
    """a^2 <= b^2, where the link says that a, a sum of lengths, is at most b."""
    reader = desk.reader
    if not is_linear(gap := reader.gap(link), reader):
        return None
    if not (taken := {m: c for m, c in _taken(gap, desk).items() if m and m[0][1] in reader.lengths}):
        return None
    a, b = (link.smaller, link.larger) if reader.form(link.smaller) == taken else _sides(gap, taken, desk)
    if not (sign := desk.show(relate(ZERO, "<=", b))):
        return None

    def back(step: Step) -> Step:
        root = replace(law("squares", step, sign, a=a, b=b).step, reason="square both sides")
        return replace(root, shows=link) if a is link.smaller else desk.combination(link, [(ONE, root)])

    return Shortcut(relate(squared(a), "<=", squared(b)), back)


def peeled(link: Link, desk: Desk) -> Iterator[Shortcut]:
    """With one term of the larger side used up: by the triangle inequality, or by a hypothesis which it bounds."""
    reader = desk.reader
    gap = reader.gap(link)
    if not is_linear(gap, reader):
        return
    for weight, fact in (*_triangles(gap, desk), *_hypotheses(gap, desk)):
        rest = combined([(UNIT, gap), (-weight, reader.gap(fact.shows))])
        if desk.show(relate(ZERO, "<=", multiplier := reader.written(weight))):
            a, b = _sides(rest, _taken(rest, desk), desk)

            def back(step: Step, used: tuple[Expr, Step] = (multiplier, fact)) -> Step:
                return desk.combination(link, [used, (ONE, step)], "add up these")

            yield Shortcut(relate(a, "<=", b), back)


def _triangles(gap: Form, desk: Desk) -> Iterator[tuple[Coefficient, Step]]:
    """|w| <= |w - c*u| + |c*u|, where the gap has that much of |u| to give, and an atom of w drops out."""
    reader, taken = desk.reader, _taken(gap, desk)
    vectors = {((NUMBER, k),): v for k in lengths_in([gap], reader) if (v := reader.lengths[k].of)}
    for m, w in ((m, w) for m, w in vectors.items() if m in taken):
        for n, u in ((n, u) for n, u in vectors.items() if n not in taken):
            for c in (gap[n] / taken[m], -gap[n] / taken[m]):
                if (rest := combined([(UNIT, w), (-c, u)])) and not u.keys() <= rest.keys():
                    yield taken[m], triangle(rest, combined([(c, u)]), reader)


def _hypotheses(gap: Form, desk: Desk) -> Iterator[tuple[Coefficient, Step]]:
    reader = desk.reader
    for fact in (fact for fact in desk.facts if fact.shows.is_inequality and fact.shows.left.kind.is_scalar):
        if is_linear(form := reader.gap(fact.shows), reader):
            given = [m for m in form if m not in _taken(form, desk)]
            if given and all(m in gap and m not in _taken(gap, desk) for m in given):
                yield gap[max(given)] / form[max(given)], fact


def _taken(gap: Form, desk: Desk) -> Form:
    """The terms of the smaller side."""
    return {m: -c for m, c in gap.items() if desk.sign(desk.reader.written(c)) < 0}


def _sides(gap: Form, taken: Form, desk: Desk) -> tuple[Expr, Expr]:
    return desk.reader.written_form(taken), desk.reader.written_form({m: c for m, c in gap.items() if m not in taken})


def promote(link: Link, desk: Desk) -> bool:
    """Take for constants the lengths on the larger side, and the other numbers that are multiplied together."""
    reader = desk.reader
    gap = reader.gap(link)
    gained = lengths_in([{m: c for m, c in gap.items() if m not in _taken(gap, desk)}], reader)
    products = [k for m in gap if len(m) > 1 for kind, k in m if kind == NUMBER and k not in reader.lengths]
    chosen = [*(k for k in gained if reader.lengths[k].of), *products]
    for k in chosen:
        reader.coefficient(reader.numbers[k])
    return bool(chosen)
