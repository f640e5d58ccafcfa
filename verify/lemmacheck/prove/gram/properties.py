"""The properties of functions, operators and sets that are given or implied, and the laws that they let one use."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Lambda, Name, call, substitute, walk
from lemmacheck.prove.gram.compounds import Cite, Compound
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.shapes import ANYWHERE, applied, has
from lemmacheck.prove.gram.spelling import without_zeros
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import map_sides
from lemmacheck.trusted.replay.citing import known, unknowns
from lemmacheck.typeset.text import text

_IMPLICATIONS = (
    "curvature-convex",
    "convex-curvature",
    "smooth-differentiable",
    "smooth-curvature",
    "cocoercive-monotone",
    "cocoercive-lipschitz",
    "modulus-monotone",
    "monotone-modulus",
)
_OF_CONSTANTS = ("smooth-sign", "lipschitz-sign", "operator-sign", "diameter-sign", "curvature-order", "modulus-order")

Values = Mapping[str, Expr]


class Properties:
    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self.known: dict[Expr, Step] = {s.shows.left: s for s in desk.facts if s.shows.left.kind is Kind.TRUTH}
        for f in (term for term in desk.terms if term.kind is Kind.FUNCTION and self._is_plain(term)):
            self._learn(Step("differentiable", has("differentiable", f)))
        for law in _IMPLICATIONS:
            for values in list(self.matches(law)):
                if law != "smooth-curvature" or not self.of("convex", values["f"]):
                    self._learn(self.instance(law, values))
        self.sum_rules: dict[Expr, Cite] = {}
        self.let_functions = self._let_functions()
        for f in self.let_functions:
            if compound := Compound.of(f, desk):
                self._take_apart(compound)

    def _let_functions(self) -> list[Lambda]:
        """Those of which something is given or wanted."""
        subjects = [*self.known, self.desk.goal.link.left, *self.desk.calls("prox")]
        found = (f for each in subjects if isinstance(each, Call) and each.function != "forall" for f in each.args)
        return list(dict.fromkeys(f for f in found if isinstance(f, Lambda) and f.kind is Kind.FUNCTION))

    def _take_apart(self, compound: Compound) -> None:
        if step := self._curvature(compound):
            self._learn(step)
            self._learn(self.instance("curvature-convex", {"f": compound.whole, "mu": step.shows.left.children[1]}))
        if self.desk.goal.link.left.kind is not Kind.TRUTH and (cite := compound.sum_rule(self.desk)):
            self.sum_rules[compound.whole] = cite
            self._learn(cite("differentiable"))

    def _curvature(self, compound: Compound) -> Step | None:
        if compound.functions is None or not (step := self.instance("quadratic-curvature", compound.quadratic)):
            return None
        for c, h in compound.functions:
            self._learn(step)
            (f, mu), moduli = step.shows.left.children, self.of("strongly_convex", h)[:1]
            values = [{"f": f, "mu": mu, "h": h, "c": c, "nu": each.args[1]} for each in moduli]
            if not values or not (step := self.instance("sum-curvature", values[0])):
                return None
        modulus = self.desk.reader.written(self.desk.reader.coefficient(step.shows.left.children[1]))
        return replace(step, shows=has("strongly_convex", compound.whole, modulus), reason="curvatures add up")

    def _is_plain(self, f: Expr) -> bool:
        """A declared function is differentiable unless it is given as convex."""
        said = walk(*(link.left for link in self.desk.goal.scope.statement.hypotheses))
        convex = [node.free for node in said if isinstance(node, Call) and node.function.endswith("convex")]
        name = f.name if isinstance(f, Name) else f.sequence if isinstance(f, Element) else None
        return name is not None and not any(name in free for free in convex)

    def _learn(self, step: Step | None) -> None:
        if step:
            self.known.setdefault(step.shows.left, step)

    def of(self, name: str, subject: Expr | None = None) -> list[Call]:
        found = (each for each in self.known if isinstance(each, Call) and each.function == name)
        return [each for each in found if subject is None or self.is_same(each.args[0], subject)]

    def is_same(self, a: Expr, b: Expr) -> bool:
        return a == b or (a.kind is b.kind and self.desk.reader.value(a) == self.desk.reader.value(b))

    def summands(self, whole: Expr) -> Iterator[tuple[Expr, Expr]]:
        """The pairs of declared functions of which a `let` function is the sum."""
        if isinstance(whole, Lambda):
            parts = [node for node in walk(whole.body) if node.kind is Kind.FUNCTION and node in self.desk.terms]
            for f, h in ((f, h) for f in parts for h in parts if f != h):
                if self.is_same(whole.at(ANYWHERE), call("+", applied(f, ANYWHERE), applied(h, ANYWHERE))):
                    yield f, h

    def matches(self, law: str, values: Values | None = None) -> list[dict[str, Expr]]:
        """Values for some variables of a law, at which the properties that it asks for are known. `in` is left out."""
        found = [dict(values or {})]
        for link in known("law", law).hypotheses:
            wanted = link.left
            if isinstance(wanted, Call) and wanted.kind is Kind.TRUTH and wanted.function != "in":
                joined = (self._joined(old, wanted, each) for old in found for each in self.of(wanted.function))
                found = [each for each in joined if each is not None]
        return found

    def _joined(self, values: Values, pattern: Call, fact: Call) -> dict[str, Expr] | None:
        if len(pattern.args) != len(fact.args):
            return None
        joined = dict(values)
        for wanted, arg in zip(pattern.args, fact.args, strict=True):
            if not arg.kind.fits(wanted.kind):
                return None
            if isinstance(wanted, Name) and not self.is_same(joined.setdefault(wanted.name, arg), arg):
                return None
            if isinstance(wanted, Lambda) and not self.is_same(
                substitute(wanted.at(ANYWHERE), joined), applied(arg, ANYWHERE)
            ):
                return None
        return joined

    def instance(self, law: str, values: Values, reason: str = "") -> Step | None:
        """`reason` may name the values, in braces. A condition on numbers is proved here."""
        terms, conditions, link = _instance(law, tuple(values.items()))
        needs = [self.known.get(each.left) for each in conditions if each.left.kind is Kind.TRUTH]
        if not all(self.desk.show(each) for each in conditions if each.left.kind is not Kind.TRUTH):
            return None
        said = reason.format_map({name: _short(value) for name, value in values.items() if f"{{{name}}}" in reason})
        return Step("law", link, terms, tuple(filter(None, needs)), name=law, reason=said)

    def of_constants(self) -> list[Step]:
        """What the properties say of their constants, where that is not evident already."""
        truth, scope = self.desk.attempt.algebra.truth, self.desk.goal.scope
        reason = "the properties that are given force this"
        found = (self.instance(law, values, reason) for law in _OF_CONSTANTS for values in self.matches(law))
        return list({step.shows: step for step in found if step and not truth(step.shows, scope)}.values())


@lru_cache(maxsize=2048)
def _instance(law: str, pairs: tuple[tuple[str, Expr], ...]) -> tuple[tuple[Expr, ...], list[Link], Link]:
    lemma, values = known("law", law), dict(pairs)
    conditions = [map_sides(link, lambda side: substitute(side, values)) for link in lemma.hypotheses[1:]]
    link = map_sides(lemma.links[0], lambda side: without_zeros(substitute(side, values)))
    return tuple(values[v.name] for v in unknowns(lemma, None) or ()), conditions, link


def _short(node: Expr) -> str:
    """A long point is plain from the relation that the reason stands beside."""
    return text(node) if node.size <= 12 else "a further point"
