"""The laws of functions, operators and sets, and a claim's own `forall`, at the points that the claim names."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from enum import IntEnum
from itertools import combinations, islice, permutations, product
from typing import NamedTuple

from lemmacheck.language.tree import APPLY, RELATIONS, Call, Element, Expr, Kind, Lambda, Name, call, number, walk
from lemmacheck.prove.gram.members import Members
from lemmacheck.prove.gram.properties import Properties, Values
from lemmacheck.prove.gram.shapes import applied
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, relate

MAX_POINTS = 9


class Tier(IntEnum):
    """The simplest facts that are enough make the best proof."""

    GIVEN = 0  # no laws
    TEXTBOOK = 1  # the definitions, with the gradients that the claim names
    SHARP = 2  # the interpolation inequalities too, and gradients at every point
    FURTHER = 3  # also points that the claim does not name


class Use(NamedTuple):
    """`at` names the method that lists values for the variables which the properties leave open."""

    law: str
    at: str
    reason: str
    tier: Tier = Tier.TEXTBOOK


_USES = (
    Use("minimum", "values", "{x} minimises"),
    Use("minimum-within", "in_set", "{x} minimises within {K}"),
    Use("convexity", "tangents", "{kind}convexity of {f} between {u} and {v}"),
    Use("descent", "tangents", "the descent lemma from {u} to {v}"),
    Use("smoothness", "pairs", "smoothness of {f} between {u} and {v}"),
    Use("interpolation", "slopes", "smoothness and {kind}convexity of {f} between {u} and {v}", Tier.SHARP),
    Use("lipschitz-values", "two_values", "{f} is Lipschitz"),
    Use("bounded-subgradient", "slope", "{f} is Lipschitz, so its subgradients are bounded"),
    Use("bounded-gradient", "slope", "{f} is Lipschitz, so its gradient is bounded"),
    Use("growth", "values", "strong convexity at the minimiser {x}"),
    Use("growth-within", "in_set", "strong convexity at the minimiser {x}"),
    Use("stationary-within", "in_set", "the optimality of {x} within {K}"),
    Use("stationary-sum", "values_of_h", "the optimality of {x}"),
    Use("prox", "steps_and_values", "the optimality of the proximal point, against {v}"),
    Use("prox-length", "steps", "{f} is Lipschitz, so its proximal step is short"),
    Use("monotonicity", "pairs", "{kind}monotonicity of {F} between {u} and {v}"),
    Use("cocoercivity", "pairs", "cocoercivity of {F} between {u} and {v}"),
    Use("lipschitz-operator", "pairs", "{F} is Lipschitz between {u} and {v}"),
    Use("resolvent", "steps_and_values", "{kind}monotonicity of {F} between the resolvent and {v}"),
    Use("resolvents", "two_steps", "{kind}monotonicity of {F} between two resolvents"),
    Use("projection", "projections", "the angle at the projection, towards {v}"),
    Use("lmo", "directions", "the linear minimiser, against {v}"),
    Use("diameter", "two_members", "the diameter of {K}"),
)
_EQUATIONS = (
    Use("stationary", "nothing", "the gradient vanishes at the minimiser"),
    Use("prox-gradient", "steps", "the optimality of the proximal point"),
    Use("resolvent-value", "steps", "the definition of the resolvent, since {F} has no jumps"),
)


class Instances:
    def __init__(self, properties: Properties) -> None:
        self.properties, self.desk, self._tier = properties, properties.desk, Tier.TEXTBOOK
        self.quantified = [properties.known[each] for each in properties.of("forall")]
        for x, f, *_ in (each.args for each in properties.of("minimises")):
            self.desk.note(relate(applied(f, x), "="))
        for f in properties.let_functions:
            self.desk.note(*(relate(applied(f, p), "=") for p in self.points(f)))
        for f, cite in properties.sum_rules.items():
            for step in [replace(cite("gradient", u=p), reason="the sum rule") for p in self.points(f)]:
                self.desk.note(step.shows)
                self.desk.equations.add(step)
        for step in [step for use in _EQUATIONS for step in self.of(use)]:
            self.desk.note(step.shows)
            self.desk.equations.add(step)
        self._members: dict[Hashable, Members] = {}

    def at(self, tier: Tier) -> list[Step]:
        self._tier = tier
        if tier is Tier.FURTHER:
            self._step_away()
        own = [step for fact in self.quantified if tier for step in self._specialised(fact)]
        if any(term.kind.is_scalar for step in own for term in step.terms):
            self.desk.note(*(step.shows for step in own))
        return [*(step for use in _USES if use.tier <= tier for step in self.of(use)), *own]

    def of(self, use: Use) -> Iterator[Step]:
        for values in self._matches(use.law):
            is_plain = values.get("mu", ZERO) == ZERO
            if is_plain and use.law.startswith("growth"):
                continue
            reason = use.reason.replace("{kind}", "" if is_plain else self._kind(values["mu"]))
            for more in getattr(self, f"_{use.at}")(values):
                if step := self.properties.instance(use.law, values | more, reason):
                    yield step

    def _kind(self, mu: Expr) -> str:
        return "weak " if self.desk.sign(mu) < 0 else "strong "

    def _matches(self, law: str) -> list[dict[str, Expr]]:
        starts: list[Values] = [{}]
        if law == "projection":
            starts = [{"K": K} for K in self._distinct(term.args[0] for term in self.desk.calls("project"))]
        elif law == "stationary-sum":
            wholes = (each.args[1] for each in self.properties.of("minimises"))
            starts = [{"f": f, "h": h} for whole in wholes for f, h in self.properties.summands(whole)]
        return [values for start in starts for values in self.properties.matches(law, start)]

    def _distinct(self, nodes: Iterable[Expr]) -> list[Expr]:
        found: dict[Hashable, Expr] = {}
        for node in nodes:
            found.setdefault(self.desk.reader.value(node), node)
        return list(found.values())[:MAX_POINTS]

    def _uses(self, f: Expr | None, *forms: str) -> list[Call]:
        return [term for term in self.desk.calls(*forms) if f is None or self.properties.is_same(term.args[0], f)]

    def points(self, f: Expr | None) -> list[Expr]:
        """Where a function or an operator has a value that may matter. For a `let` function, that is everywhere."""
        f = None if isinstance(f, Lambda) and f.kind is Kind.FUNCTION else f
        named = [*(term.args[1] for term in self._uses(f, APPLY, "grad")), *self._uses(f, "prox")]
        return self._distinct([*named, *(() if f else self.desk.arguments)])

    def sloped(self, f: Expr) -> list[Expr]:
        if f.kind is Kind.OPERATOR:
            return self.points(f)
        named = self._distinct(term.args[1] for term in self._uses(f, "grad"))
        if isinstance(f, Lambda) and f not in self.properties.sum_rules:
            return []
        return self.points(f) if self._tier >= Tier.SHARP else named

    def members(self, K: Expr) -> list[Expr]:
        if (key := self.desk.reader.value(K)) not in self._members:
            members = self._members[key] = Members(self.properties, K)
            elements = [term for term in self.desk.terms if isinstance(term, Element) and term.kind is Kind.VECTOR]
            projected = [term.args[1] for term in self._uses(K, "project")]
            for point in [*reversed(elements), *self.points(None), *projected]:
                members.admit(point)
        return self._members[key].points[:MAX_POINTS]

    def _step_away(self) -> None:
        """What is said of an operator everywhere tells most a short step away."""
        for F, L in (each.args for each in self.properties.of("lipschitz") if each.args[0].kind is Kind.OPERATOR):
            if any(F in walk(fact.shows.left) for fact in self.quantified) and self.desk.show(relate(L, ">")):
                steps = [call("-", p, call("/", applied(F, p), call("*", number(2), L))) for p in self.points(F)[:2]]
                self.desk.note(*(relate(applied(F, p), "=") for p in steps))

    def _specialised(self, fact: Step) -> Iterator[Step]:
        """At the points of the functions that it speaks of."""
        choices, truth = list[list[Expr]](), fact.shows.left
        while isinstance(truth, Call) and truth.function == "forall" and isinstance(body := truth.args[0], Lambda):
            within = [K for K in truth.args[1:] if K in self.desk.terms]
            if body.parameter.kind.is_scalar:
                choices.append(self._numbers())
            else:
                choices.append(self.members(within[0]) if within else [] if truth.args[1:] else self._for(body))
            truth = body.body
        return filter(None, (self.specialise(fact, at) for at in islice(product(*choices), MAX_POINTS**2)))

    def specialise(self, fact: Step, points: tuple[Expr, ...]) -> Step | None:
        truth = fact.shows.left
        for point in points:
            body = truth.children[0]
            assert isinstance(body, Lambda)
            truth = body.at(point)
        if not isinstance(truth, Call) or truth.function not in RELATIONS:
            return None
        inside = [self.properties.known[each] for each in self.properties.of("in") if each.args[0] in points]
        said = Step("evident", fact.shows) if fact.rule == "evident" and not fact.needs else fact
        link = relate(truth.args[0], truth.function, truth.args[1])
        return Step("specialise", link, points, (said, *inside), reason="an instance of what is given")

    def _numbers(self) -> list[Expr]:
        """Step sizes, such as an exact line search does at least as well as."""
        smooth = [each.args[1] for each in self.properties.of("smooth")]
        named = (term for term in self.desk.terms if isinstance(term, Name | Element) and term.kind is Kind.REAL)
        return self._distinct([*(call("/", ONE, L) for L in smooth if self.desk.show(relate(L, ">"))), ZERO, *named])[
            :4
        ]

    def _for(self, body: Lambda) -> list[Expr]:
        uses = (node for node in walk(body) if isinstance(node, Call) and node.function in (APPLY, "grad", "prox"))
        subjects = [node.args[0] for node in uses if body.parameter.name in node.args[1].free]
        points = [point for f in subjects if f in self.desk.terms for point in self.points(f)]
        names = [term for term in self.desk.terms if isinstance(term, Name | Element) and term.kind is Kind.VECTOR]
        return self._distinct(points if points and self._tier < Tier.FURTHER else [*points, *names])

    # Values for the variables of a law

    def _nothing(self, values: Values) -> Iterable[Values]:
        return [{}]

    def _values(self, values: Values) -> Iterable[Values]:
        return ({"v": v} for v in self.points(_subject(values)))

    def _values_of_h(self, values: Values) -> Iterable[Values]:
        self.desk.note(relate(Call("grad", (values["f"], values["x"]), kind=Kind.VECTOR), "="))
        return self._values({"f": values["h"]})

    def _two_values(self, values: Values) -> Iterable[Values]:
        return ({"u": u, "v": v} for u, v in permutations(self.points(values["f"]), 2))

    def _slope(self, values: Values) -> Iterable[Values]:
        return ({"u": u} for u in self.sloped(values["f"]))

    def _tangents(self, values: Values) -> Iterable[Values]:
        return ({"u": u, "v": v} for u, v in product(self.sloped(values["f"]), self.points(values["f"])))

    def _pairs(self, values: Values) -> Iterable[Values]:
        return ({"u": u, "v": v} for u, v in combinations(self.sloped(_subject(values)), 2))

    def _slopes(self, values: Values) -> Iterable[Values]:
        return ({"u": u, "v": v} for u, v in permutations(self.sloped(values["f"]), 2))

    def _steps(self, values: Values) -> Iterable[Values]:
        return ({"u": step.args[1], "s": step.args[2]} for step in self._uses(_subject(values), "prox", "resolvent"))

    def _steps_and_values(self, values: Values) -> Iterable[Values]:
        return ({**step, **value} for step in self._steps(values) for value in self._values(values))

    def _two_steps(self, values: Values) -> Iterable[Values]:
        return ({**a, "v": b["u"], "r": b["s"]} for a, b in combinations(self._steps(values), 2))

    def _in_set(self, values: Values) -> Iterable[Values]:
        return ({"v": v} for v in self.members(values["K"]))

    def _two_members(self, values: Values) -> Iterable[Values]:
        return ({"u": u, "v": v} for u, v in combinations(self.members(values["K"]), 2))

    def _projections(self, values: Values) -> Iterable[Values]:
        return ({"u": p.args[1], **v} for p in self._uses(values["K"], "project") for v in self._in_set(values))

    def _directions(self, values: Values) -> Iterable[Values]:
        return ({"g": p.args[1], **v} for p in self._uses(values["K"], "lmo") for v in self._in_set(values))


def _subject(values: Values) -> Expr:
    return values["f"] if "f" in values else values["F"]
