"""Points that a claim does not name: where an upper and a lower bound on a function come closest.

Against a lower bound that is constant, the best point for the descent lemma is a gradient step away.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Name, fresh, walk
from lemmacheck.prove.gram.engine.forms import NUMBER, Form, Vector, along
from lemmacheck.prove.gram.engine.ratios import UNIT, combined
from lemmacheck.prove.gram.instances import Instances
from lemmacheck.prove.gram.lengths import square_of
from lemmacheck.prove.gram.properties import Properties
from lemmacheck.prove.gram.shapes import ANYWHERE, applied, has
from lemmacheck.prove.gram.spelling import norm, squared
from lemmacheck.prove.steps import Step, as_truth
from lemmacheck.prove.terms import ZERO, relate
from lemmacheck.typeset.text import text

MAX_FURTHER = 16

Bound = Callable[[Expr], Step | None]
"""A fact about any point."""


def further(instances: Instances) -> Iterator[Step]:
    desk, reader = instances.desk, instances.desk.reader
    own, laws = list(_quantified(instances)), list(_of_laws(instances))
    forms = {bound: form for bound in (*own, *laws) if (step := bound(ANYWHERE)) and (form := reader.gap(step.shows))}
    chosen = [(bound,) for bound in own] + [pair for pair in product(own, forms) if pair[0] != pair[1]]
    count = 0
    for bounds in chosen:
        if count < MAX_FURTHER and all(bound in forms for bound in bounds):
            point = _best([forms[bound] for bound in bounds], instances)
            if point is not None and desk.show(relate(reader.written(point[1]), "!=")):
                count += 1
                yield from filter(None, (bound(reader.written_vector(point[0])) for bound in bounds))


def _best(forms: list[Form], instances: Instances) -> tuple[Vector, object] | None:
    """Where their sum is least, once the value of the function has cancelled; and the curvature of that sum."""
    reader = instances.desk.reader
    (u,) = reader.vector(ANYWHERE)

    def moves(kind: int, k: int) -> bool:
        atoms = [reader.numbers[k]] if kind == NUMBER else [reader.vectors[i] for i in (kind, k) if i != u]
        return any(ANYWHERE.name in atom.free for atom in atoms)

    values = [{m: c for m, c in form.items() if any(moves(*unknown) for unknown in m)} for form in forms]
    weights = [UNIT]
    if len(forms) == 2:
        if not values[0] or values[0].keys() != values[1].keys():
            return None
        weights.append(-values[0][min(values[0])] / values[1][min(values[0])])
    curvature, slope, _ = along(combined(zip(weights, forms, strict=True)), u)
    if combined(zip(weights, values, strict=True)) or not curvature:
        return None
    if min(instances.desk.sign(reader.written(each)) for each in (curvature, weights[-1])) < 0:
        return None
    return combined([(-UNIT / (2 * curvature), slope)]), curvature


def _quantified(instances: Instances) -> Iterator[Bound]:
    """A claim's own `forall`, in one of its variables; and that a minimum is a lower bound."""
    properties = instances.properties
    for values in properties.matches("minimum"):
        yield partial(_law, instances, "minimum", values, f"{text(values['x'])} minimises")
    for fact in instances.quantified:
        if _variables(fact) == 1:
            yield partial(_specialised, instances, fact, (None,))
        for p in instances.points(None)[:3] if _variables(fact) == 2 else ():
            yield from (partial(_specialised, instances, fact, at) for at in ((p, None), (None, p)))


def _variables(fact: Step) -> int:
    """How many a `forall` has, if each ranges over all vectors; or else 0."""
    binders = [node.args for node in walk(fact.shows.left) if isinstance(node, Call) and node.function == "forall"]
    is_plain = all(isinstance(body, Lambda) and body.parameter.kind is Kind.VECTOR and not K for body, *K in binders)
    return len(binders) * is_plain


def _specialised(instances: Instances, fact: Step, at: tuple[Expr | None, ...], point: Expr) -> Step | None:
    return instances.specialise(fact, tuple(each or point for each in at))


def _of_laws(instances: Instances) -> Iterator[Bound]:
    for law, reason in (("descent", "the descent lemma from {u}"), ("convexity", "the curvature of {f} at {u}")):
        for values in instances.properties.matches(law):
            for u in instances.sloped(values["f"]):
                yield partial(_law, instances, law, values | {"u": u}, reason)


def _law(instances: Instances, law: str, values: dict[str, Expr], reason: str, point: Expr) -> Step | None:
    return instances.properties.instance(law, values | {"v": point}, reason)


def unbounded(properties: Properties) -> Iterator[Step]:
    """A gradient or an operator that is bounded everywhere has no positive modulus, as points far apart show."""
    desk, instances = properties.desk, Instances(properties)
    z = Name(fresh("z'", desk.goal.scope.names), kind=Kind.VECTOR)
    found = [instances.specialise(fact, (z,)) for fact in instances.quantified if _variables(fact) == 1]
    found += [
        properties.instance("bounded-subgradient", v | {"u": z}) for v in properties.matches("bounded-subgradient")
    ]
    bounds = [square_of(step, desk) or step for step in found if step and step.shows.is_inequality]
    for law, name, subject in (
        ("bounded-slope", "strongly_convex", "f"),
        ("bounded-operator", "strongly_monotone", "F"),
    ):
        for (f, mu), bound in product((each.args for each in properties.of(name)), bounds):
            size = squared(norm(applied(f, z) if subject == "F" else Call("grad", (f, z), kind=Kind.VECTOR)))
            if bound.shows.smaller == size and z.name not in (B := bound.shows.larger).free and mu != ZERO:
                everywhere = Step("any", has("forall", Lambda(z, as_truth(relate(size, "<=", B)))), (z,), (bound,))
                if step := properties.instance(
                    law, {subject: f, "mu": mu, "B": B}, "it could not be bounded everywhere"
                ):
                    yield replace(step, needs=(*step.needs, everywhere))
