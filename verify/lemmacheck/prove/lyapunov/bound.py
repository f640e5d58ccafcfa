"""The bound after k steps, scaled so that what it owes to the start is the same for every k, or falls geometrically."""

from dataclasses import dataclass
from functools import reduce

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import APPLY, Call, Element, Expr, Kind, Name, Reduce, call, number, walk
from lemmacheck.prove.gram.spelling import norm, squared
from lemmacheck.prove.sequences.quantities import CONSTANT, Combination, Product, Quantities, spelled
from lemmacheck.prove.sequences.recurrences import moved
from lemmacheck.prove.sequences.run import Run
from lemmacheck.prove.steps import replaced
from lemmacheck.prove.terms import ONE, gap, map_sides, relate, shifted


@dataclass(frozen=True)
class Bound:
    run: Run
    link: Link  # the goal, with both sides squared if they are norms
    weight: Expr  # by which it is scaled
    rate: Expr  # by which the start's part falls in a step

    def invariant(self, spare: Expr) -> Link:
        """That the scaled bound holds with this much to spare: potential <= the start's part."""
        run, quantities = self.run, _quantities(self.run)
        whole: Expr = call("-", call("*", self.weight, moved(gap(self.link), run.length, run.k, run.attempt)), spare)
        # A gap in function values reads better whole, so each is hidden behind a name.
        names = {node: norm(Name(f"'{j}", kind=Kind.VECTOR)) for j, node in enumerate(value_gaps(whole))}
        hidden = quantities.of(reduce(lambda node, pair: replaced(node, *pair), names.items(), whole))
        gaps: dict[Expr, Expr] = {name: node for node, name in names.items()}
        terms = {frozenset((gaps.get(q, q), power) for q, power in product): c for product, c in hidden.items()}
        potential = {p: quantities.simplest(call("neg", c)) for p, c in terms.items() if _moves(p, run.k)}
        start = {p: c for p, c in terms.items() if p not in potential}
        return relate(quantities.written(potential), "<=", quantities.written(start))


def scaled(run: Run) -> Bound | None:
    quantities = _quantities(run)
    link = _in_squares(run.link, quantities)
    terms = quantities.of_gap(map_sides(link, lambda side: moved(side, run.length, run.k, run.attempt)))
    start: Combination = {p: c for p, c in terms.items() if not _moves(p, run.k)}
    larger = quantities.of(moved(link.larger, run.length, run.k, run.attempt))
    gained = [p for p in larger if p in start and quantities.sign(start[p]) >= 0]
    if (product := min(gained, key=lambda p: p == CONSTANT, default=None)) is None:
        return None
    c = start[product]
    if product == CONSTANT:  # it may gather a little in each step
        return Bound(run, link, c.args[1] if isinstance(c, Call) and c.function == "/" else ONE, ONE)
    rate: Expr = ONE
    for power, times in ((q, times) for q, times in product if quantities.grows(q) and len(q.children) == 2):
        base, exponent = power.children
        gain = call("-", exponent, moved(exponent, run.k, shifted(run.k, -1), run.attempt))
        rate = call("*", rate, call("^", base, run.attempt.algebra.normal(call("*", number(times), gain))))
    return Bound(run, link, quantities.simplest(call("/", ONE, c)), quantities.simplest(rate))


def value_gaps(*roots: Expr) -> list[Call]:
    """Such as f(x[k]) - f(xs)."""
    differences = (n for n in walk(*roots) if isinstance(n, Call) and n.function == "-" and n.kind.is_scalar)
    return [n for n in differences if _is_value(n.args[0]) and (_is_value(n.args[1]) or not n.args[1].children)]


def _is_value(node: Expr) -> bool:
    """Of a function, or of a sum of functions."""
    is_sum = isinstance(node, Call) and node.function == "+" and all(map(_is_value, node.args))
    return is_sum or (isinstance(node, Call) and node.function == APPLY)


def _in_squares(link: Link, quantities: Quantities) -> Link:
    sides = []
    for side in (link.smaller, link.larger):
        products = list(quantities.of(side))
        factors = [(q, power) for p in products for q, power in p if not quantities.grows(q)]
        if len(products) != 1 or not all(isinstance(q, Call) and (q.function, n) == ("norm", 1) for q, n in factors):
            return link
        rest = spelled(products[0] - {*factors}, quantities.of(side)[products[0]])
        sides.append(reduce(lambda a, b: call("*", a, b), [rest, rest, *(squared(q) for q, _ in factors)]))
    return relate(sides[0], "<=", sides[1])


def _quantities(run: Run) -> Quantities:
    return Quantities(run.scope, run.attempt, frozenset([run.k.name, run.length.name]))


def _moves(product: Product, k: Name) -> bool:
    return any(isinstance(n, Element | Reduce) and k.name in n.free for n in walk(*(q for q, _ in product)))
