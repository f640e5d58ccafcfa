"""An order between functions of one symmetric matrix is the same relation between numbers, at each eigenvalue."""

from collections.abc import Iterator
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Name, call, walk
from lemmacheck.prove.algebra.products import IDENTITY, times
from lemmacheck.prove.kernel import Goal
from lemmacheck.prove.laws import law, laws
from lemmacheck.prove.matrices.facts import between, dot, for_every
from lemmacheck.prove.matrices.orders import NULL, Orders
from lemmacheck.prove.rereading import cited
from lemmacheck.prove.steps import Step, as_truth, by_cases, evident, rewritten, supposing
from lemmacheck.prove.terms import ONE, ZERO, head, relate


def semidefinite(B: Expr, relation: str, known: Orders) -> Step | None:
    """0 < B, or 0 <= B."""
    inner = (t.children[0] for t in walk(B) if head(t) in ((Call, "inverse"), (Call, "sqrt")))
    leaves = (t for t in walk(B) if not isinstance(t, Call))
    A = next((A for A in (*leaves, *inner) if A.kind is Kind.MATRIX and _is_function(B, A)), None)
    if A is None or not known.is_symmetric(A) or not known.algebra.form(call("-", B, A)):
        return None
    scope, u = known.goal.scope.introduce("u", Kind.VECTOR)
    scope, s = scope.introduce("s", Kind.REAL)
    pair = _Eigenpair(A, u, s)
    bounds = list(pair.bounds(known))
    scope = scope.learn(*map(cited, bounds))
    value, acts = pair.value(B)
    link = relate(value, relation.replace("<", ">"))
    if (sign := known.attempt.show(Goal(scope, link, known.goal.aside, reach=known.goal.reach))) is None:
        return None
    form, is_value = dot(u, times(B, u)), pair.form(B)
    conditions = pair.unit, pair.equation, relate(times(B, u), "=", times(form, u))
    back = rewritten(conditions[2], is_value)[1]
    last = guarded(conditions[2], evident(replace(link, left=form), "", is_value, sign), back(acts))
    whole = guarded(pair.unit, guarded(pair.equation, supposing(last, *(replace(b, reason="") for b in bounds))))
    id = "spectral" + "-strictly" * (relation == "<")
    return replace(law(id, for_every((u, s), whole), A=A, B=B).step, method="eigenvalues")


def guarded(condition: Link, step: Step, sure: Step | None = None) -> Step:
    """From a >= 0 where the condition holds, if(condition, a, 1) >= 0; or with -1, if it is sure to. Likewise `>`."""
    choice = Call("if", (as_truth(condition), step.shows.left, call("neg", ONE) if sure else ONE))
    link = replace(step.shows, left=choice)
    needs = (sure,) if sure else ()
    taken = Step("branch", relate(choice, "=", step.shows.left), (choice, ONE), needs)
    first = Step("combine", link, (ONE, ONE), (taken, step))
    other = Step("combine", link, (ONE,), (Step("branch", relate(choice, "=", ONE), (choice, ZERO)),))
    return first if sure else by_cases(link, condition, first, other)


class _Eigenpair:
    """A*u = s*u, for a unit vector u."""

    def __init__(self, A: Expr, u: Name, s: Name) -> None:
        self.A, self.u, self.s = A, u, s
        self.unit, self.equation = relate(dot(u, u), "=", ONE), relate(times(A, u), "=", times(s, u))

    def value(self, B: Expr) -> tuple[Expr, Step]:
        """The number b, and that B*u = b*u."""
        u = self.u
        if B == self.A or B in (IDENTITY, NULL):
            b: Expr = self.s if B == self.A else ONE if B == IDENTITY else ZERO
            return b, evident(relate(times(B, u), "=", times(b, u)))
        assert isinstance(B, Call)
        parts = {part: self.value(part) for part in B.args if part.kind is Kind.MATRIX}
        values, steps = [parts[p][0] if p in parts else p for p in B.args], [step for _, step in parts.values()]
        if id := {"inverse": "inverse", "sqrt": "root", "^": "power"}.get(B.function):
            step = law(f"eigenvector-of-{id}", *steps, A=B.args[0], u=u, s=values[0], n=values[-1]).step
            return step.shows.right.children[0], replace(step, reason="")
        b = call(B.function, *values)
        if B.function == "*" and all(part in parts for part in B.args):
            left = [times(B.args[0], B.args[1], u), times(values[1], B.args[0], u)]
        else:
            left = [call(B.function, *(times(part, u) if part in parts else part for part in B.args))]
        step = evident(relate(times(b, u), "=", times(b, u)))
        for side in reversed(left):
            step = rewritten(relate(side, "=", times(b, u)), *steps)[1](step)
        return b, replace(step, shows=relate(times(B, u), "=", times(b, u)))

    def form(self, B: Expr) -> Step:
        """dot(u, B*u) = b."""
        b, acts = self.value(B)
        needs = between(acts, lambda side: dot(self.u, side)), evident(self.unit)
        return Step("combine", relate(dot(self.u, times(B, self.u)), "=", b), (ONE, b), needs)

    def bounds(self, known: Orders) -> Iterator[Step]:
        """What the orders between functions of A say of s."""
        A, orders = self.A, [*known.stated]
        if definite := known.show(NULL, "<", A):
            yield law("definite-margin", definite, A=NULL, B=A).step
            orders.append(laws("eigenvalue-bounds", A=A)[0].step)
        elif semi := known.show(NULL, "<=", A):
            orders.append(semi)
        for order in orders:
            small, large = order.shows.smaller, order.shows.larger
            if _is_function(small, A) and _is_function(large, A):
                at = replace(law("order-to-form", order, A=small, B=large, u=self.u).step, reason="")
                a, b = self.form(small), self.form(large)
                link = relate(a.shows.right, "<=", b.shows.right)
                yield Step("combine", link, (ONE, ONE, call("neg", ONE)), (at, a, b), reason="for any eigenvalue")


def _is_function(B: Expr, A: Expr) -> bool:
    if B in (A, IDENTITY, NULL) or B.kind.is_scalar:
        return True
    is_served = isinstance(B, Call) and B.function in ("+", "-", "neg", "*", "/", "^", "inverse", "sqrt")
    return is_served and all(_is_function(part, A) for part in B.children)
