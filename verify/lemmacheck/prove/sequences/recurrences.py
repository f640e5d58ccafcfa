"""One step of a run: elements written out by their recurrences, sums by their last terms, powers by a factor."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Reduce, call, map_children, substitute, walk
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.kernel import Attempt
from lemmacheck.prove.laws import families, law
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.steps import Step, evident, for_any, rewritten
from lemmacheck.prove.terms import ONE, ZERO, constant, instance, map_sides, relate, shifted, term_at

MAX_DEPTH = 6  # definitions within one another

Back = Callable[[Step], Step]
"""From a proof of what a link has become to a proof of the link."""


def tidy(node: Expr, attempt: Attempt) -> Expr:
    """With arithmetic on indices in normal form, so that x[k + 1 - 1] reads as x[k]."""
    if isinstance(node, Call) and node.function in ("+", "-") and node.kind is Kind.INT:
        is_plain = not any(isinstance(part, Element | Reduce) for part in walk(node))
        return attempt.algebra.normal(node) if is_plain else node
    return attempt.once((tidy, node), lambda: map_children(node, lambda child: tidy(child, attempt)))


def moved(node: Expr, index: Name, to: Expr, attempt: Attempt) -> Expr:
    return tidy(substitute(node, {index.name: to}), attempt)


def offset(index: Expr, origin: Expr, attempt: Attempt) -> int | None:
    """How far the index is beyond the origin, if that is a known whole number."""
    value = polynomial.value_of(attempt.algebra.form(call("-", index, origin)))
    return int(value) if value is not None and value.denominator == 1 else None


def recurrences(scope: Scope, sequence: str | None = None) -> Iterator[tuple[Element, Fact]]:
    """Equations for elements, under `let` or `given`, each with its left side. A setting has its own ways."""
    for link, fact in scope.links.items() if not scope.statement.setting else ():
        if link.relation == "=" and isinstance(left := link.left, Element) and sequence in (None, left.sequence):
            yield from [(left, fact)] * (left not in walk(link.right))


def instance_for(element: Element, left: Element, fact: Fact, attempt: Attempt) -> tuple[Step, list[Link]] | None:
    """The `forall` where its term `left` is this element, and the conditions that the indices are in range."""
    values: dict[str, Expr] = {}
    for own, wanted in zip(left.indices, element.indices, strict=True):
        name = next((over.index for over in fact.link.ranges if over.index in own.free), None)
        shift = offset(own, Name(name, kind=Kind.INT) if name else wanted, attempt)
        if shift is None or (shift and not name):
            return None
        values |= {name: tidy(shifted(wanted, -shift), attempt)} if name else {}
    if len(values) < len(fact.link.ranges):
        return None
    indices = tuple(values[over.index] for over in fact.link.ranges)
    conditions, link = instance(fact.link, indices)
    link, whole = map_sides(link, lambda side: tidy(side, attempt)), replace(fact.step, reason="")
    return Step("specialise", link, indices, (whole,), reason=fact.step.reason) if indices else fact.step, [*conditions]


def definition(element: Element, scope: Scope, attempt: Attempt) -> Step | None:
    for left, fact in recurrences(scope.on_every_run, element.sequence):
        step, conditions = instance_for(element, left, fact, attempt) or (None, [])
        if step and all(attempt.algebra.truth(each, scope.on_every_run) for each in conditions):
            return replace(step, shows=replace(step.shows, left=element))
    return None


@dataclass(frozen=True)
class Unfolding:
    """Writes out the elements from the index `since` on. With `index`, it also takes sums and powers one step back."""

    attempt: Attempt
    scope: Scope
    since: Expr | None
    index: Name | None = None
    ends: tuple[Expr, ...] = ()  # a sum that ends at one of these loses its last term

    def of(self, link: Link) -> tuple[Link, Back]:
        return rewritten(link, *self.equations(link.left), *self.equations(link.right))

    def equations(self, node: Expr, depth: int = 0) -> Iterator[Step]:
        step = self._equation(node) if node.children and node.free <= self.scope.names else None
        yield from [step] if step else ()
        if isinstance(node, Element):
            yield from self.equations(step.shows.right, depth + 1) if step and depth < MAX_DEPTH else ()
        elif isinstance(node, Reduce) and step:
            *shorter, last = step.shows.right.children if step.rule == "split" else [step.shows.right]
            yield from (each for part in shorter for each in replace(self, ends=()).equations(part, depth))
            yield from self.equations(last, depth)
        elif isinstance(node, Reduce) and (inner := self._term_by_term(node)):
            yield inner
        elif not step:
            yield from (each for child in node.children for each in self.equations(child, depth))

    def _equation(self, term: Expr) -> Step | None:
        match term:
            case Element() if self.since and (lead := offset(term.indices[-1], self.since, self.attempt)) is not None:
                return definition(term, self.scope, self.attempt) if lead >= 0 else None
            case Reduce("sum" | "prod", over) if self.since and offset(over.hi, over.lo, self.attempt) == 0:
                return evident(relate(term, "=", tidy(term_at(term, over.hi), self.attempt)))
            case Reduce("sum" | "prod", over) if any(offset(over.hi, end, self.attempt) == 0 for end in self.ends):
                return self._last_term(term)
            case Call("factorial", (n,)) if self.index and offset(n, self.index, self.attempt) is not None:
                before = tidy(shifted(n, -1), self.attempt)
                step = replace(law("factorial-step", n=before).step, reason="")
                return replace(step, shows=relate(term, "=", call("*", n, call("factorial", before))))
            case Call("^", (a, p)) if self.index and self.index.name in p.free - a.free and a.kind.is_scalar:
                return self._last_factor(a, p, moved(p, self.index, shifted(self.index, -1), self.attempt))
        return None

    def _last_term(self, term: Reduce) -> Step | None:
        over, attempt = term.over, self.attempt
        if not attempt.algebra.truth(relate(over.lo, "<=", over.hi), self.scope.on_every_run):
            return None
        shorter = replace(term, over=replace(over, hi=tidy(shifted(over.hi, -1), attempt)))
        whole = call("+" if term.function == "sum" else "*", shorter, tidy(term_at(term, over.hi), attempt))
        return Step("split", relate(term, "=", whole), (term, shorter.over.hi))

    def _last_factor(self, base: Expr, exponent: Expr, before: Expr) -> Step | None:
        algebra, scope = self.attempt.algebra, self.scope.on_every_run
        gain = algebra.normal(call("-", exponent, before))
        if constant(gain) is None:
            return None
        if algebra.truth(relate(base, ">"), scope):
            fact = law("exponents-add-above-zero", a=base, p=before, q=gain)
        elif exponent.kind is Kind.INT and all(algebra.truth(relate(each, ">="), scope) for each in (before, gain)):
            fact = law("whole-exponents-add", a=base, m=before, n=gain)
        else:
            return None
        parts = call("*", base if gain == ONE else call("^", base, gain), call("^", base, before))
        return replace(fact.step, shows=relate(call("^", base, exponent), "=", parts), reason="")

    def _term_by_term(self, term: Reduce) -> Step | None:
        """For what depends on the index of a sum, such as x[i, k] or b^(k - i)."""
        if term.function != "sum" or not term.kind.is_scalar or not term.free <= self.scope.names:
            return None
        if not any(each and each.free and each.free <= term.body.free for each in (self.since, self.index)):
            return None
        inside, own = self.scope.enter(Link((term.over,), term.body, "=", ZERO))
        index, equations = inside.indices[-1], list(replace(self, scope=inside).equations(own.left))
        if not any(index.name in step.shows.left.free for step in equations):
            return None
        new, over = rewritten(own, *equations)[0].left, replace(term.over, index=index.name)
        same, back = rewritten(relate(own.left, "=", new), *equations)
        step = law("sums-agree", for_any([over], back(evident(same))), **families(over, a=own.left, b=new)).step
        return replace(step, shows=relate(term, "=", Reduce("sum", over, new)), reason="")
