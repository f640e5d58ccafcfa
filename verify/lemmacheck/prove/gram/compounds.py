"""A `let` function that is a quadratic plus multiples of other functions: its curvature and its gradient."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import APPLY, Call, Expr, Kind, Lambda, Name, Reduce, call, fresh, substitute
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.engine.forms import NUMBER, along
from lemmacheck.prove.gram.shapes import ANYWHERE, applied, has, weighted
from lemmacheck.prove.gram.spelling import inner
from lemmacheck.prove.laws import families, law
from lemmacheck.prove.steps import Step, as_truth
from lemmacheck.prove.terms import ZERO, relate

Cite = Callable[..., Step]


class Compound(NamedTuple):
    whole: Lambda
    parts: list[tuple[Expr, Expr]]  # each a weight, and a value at ANYWHERE
    quadratic: dict[str, Expr]  # a, g and c

    @staticmethod
    def of(f: Lambda, desk: Desk) -> Compound | None:
        reader = desk.reader
        (u,) = reader.vector(ANYWHERE)
        a, g, rest = along(reader.form(f.at(ANYWHERE)), u)
        values = {m: reader.numbers[m[0][1]] for m in rest if len(m) == 1 and m[0][0] == NUMBER}
        parts = [(reader.written(rest.pop(m)), node) for m, node in values.items() if ANYWHERE.name in node.free]
        quadratic = {"a": reader.written(a), "g": reader.written_vector(g), "c": reader.written_form(rest)}
        if any(ANYWHERE.name in value.free for value in (*quadratic.values(), *(weight for weight, _ in parts))):
            return None
        return Compound(f, parts, quadratic)

    @property
    def functions(self) -> list[tuple[Expr, Expr]] | None:
        """Each with its weight, if no part is anything else."""
        found = [(weight, f) for weight, value in self.parts if (f := _function(value))]
        return found if len(found) == len(self.parts) else None

    def sum_rule(self, desk: Desk) -> Cite | None:
        """If every part is differentiable: a way to cite that the whole is so, or its gradient at `u`."""
        match self.parts, self.functions:
            case [(weight, Reduce("sum", over, body))], _ if f := _function(weighted(body)[1]):
                w = call("*", weight, weighted(body)[0])
                kind, values = "sum", families(over, w=w, f=f)
                wanted = [replace(has("differentiable", f), ranges=(over,))]
            case _, [_] | [_, _] as functions:
                (p, f), (q, h), *_ = *functions, (ZERO, functions[0][1])
                kind, values = "pair", {"p": p, "f": f, "q": q, "h": h}
                wanted = [has("differentiable", f), has("differentiable", h)]
            case _:
                return None
        needs = [step for step in map(desk.show, wanted) if step]
        if len(needs) < len(wanted):
            return None
        needs.append(self._identity(desk))
        return lambda what, **at: law(f"{kind}-{what}", *needs, S=self.whole, **values, **self.quadratic, **at).step

    def _identity(self, desk: Desk) -> Step:
        z, (a, g, c) = Name(fresh("z'", desk.goal.scope.names), kind=Kind.VECTOR), self.quadratic.values()
        total: Expr = call("+", call("+", call("*", a, inner(z, z)), inner(g, z)), c)
        for weight, value in self.parts:
            total = call("+", total, call("*", weight, substitute(value, {ANYWHERE.name: z})))
        each: Link = relate(applied(self.whole, z), "=", total)
        return Step("any", has("forall", Lambda(z, as_truth(each))), (z,))


def _function(value: Expr) -> Expr | None:
    is_plain = isinstance(value, Call) and value.function == APPLY and value.args[1] == ANYWHERE
    return value.children[0] if is_plain else None
