"""A goal is written out in coordinates, then compared coordinate by coordinate, and then is one about numbers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce
from itertools import permutations, product

from lemmacheck.language.kinds import coordinate
from lemmacheck.language.statement import DIM, Link
from lemmacheck.language.tree import COORDINATE, Call, Expr, Kind, Lambda, Name, Range, Reduce, call, substitute, walk
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.products import Reading
from lemmacheck.prove.coordinates.facts import of_coordinates, of_norms
from lemmacheck.prove.coordinates.scalars import Coordinate, only_index
from lemmacheck.prove.kernel import Attempt, Goal, Reach, Toolbox
from lemmacheck.prove.laws import families, law, summed_up
from lemmacheck.prove.lemmas import HOLE, ROW
from lemmacheck.prove.methods import arithmetic, logic, reshape
from lemmacheck.prove.remainders import by_remainder
from lemmacheck.prove.rereading import Rereading, cited, reread
from lemmacheck.prove.rules import reductions
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step, as_truth, replaced, told, turned
from lemmacheck.prove.terms import ONE, ZERO, gap, head, is_numeric, map_sides, relate, surface, term_at, within

MAX_COMPARED = 4
METHOD = "coordinates"


def prove(goal: Goal, attempt: Attempt, toolbox: Toolbox) -> Step | None:
    """`toolbox` serves once the coordinates are written out."""
    link = goal.link
    if link.left.kind is Kind.VECTOR:
        j = goal.scope.introduce("j", Kind.INT)[1]
        each = Link((_over(j),), coordinate(link.left, j), link.relation, coordinate(link.right, j))
        step = attempt.show(goal.then(each)) if link.relation == "=" else None
        return step and law("coordinates-agree", step, u=link.left, v=link.right).step
    return by_remainder(goal, attempt, lambda rest: _written_out(rest, attempt, toolbox))


def _written_out(goal: Goal, outer: Attempt, toolbox: Toolbox) -> Step | None:
    sources = outer.once((of_coordinates, goal.scope), lambda: list(of_coordinates(goal.scope)))
    norms = [] if goal.aside or Goal.ASKED in goal.after else list(of_norms(goal, outer))

    def reading() -> Rereading:
        facts = (replace(fact, step=cited(step).step) for step, fact in sources)
        pair_rules = tuple(rule for rule in toolbox.pair_rules if rule is not reductions.compared)
        own = replace(
            toolbox, methods=(logic.arbitrary_index, partial(_in_coordinates, toolbox)), pair_rules=pair_rules
        )
        scope = goal.scope.learn(*facts)
        attempt = reread(outer, scope.learn(*map(cited, norms)), own, Reading(has_coordinates=True), scope)
        return Rereading(attempt, [*(step for step, _ in sources), *norms])

    inner = outer.once((Rereading, goal.scope, *(step.shows for step in norms)), reading)
    reach = goal.reach if goal.aside or goal.after else Reach.FAR  # nothing else is likely to serve
    step = inner.attempt.show(replace(goal, scope=inner.attempt.base, reach=reach))
    return step and inner.outside(step)


def _in_coordinates(toolbox: Toolbox, goal: Goal, attempt: Attempt) -> Step | None:
    """A side condition is given little: many are guesses at the sign of a recurrence."""
    written = map_sides(goal.link, attempt.algebra.normal)
    if Goal.ASKED in goal.after:
        toolbox = replace(toolbox, methods=(logic.evident, arithmetic.linear, arithmetic.multiplying))
    methods = [logic.evident, _by_norms, reshape.squares, _largest, _compared, _termwise, *toolbox.methods]
    if not written.ranges and (j := only_index(replace(goal, link=written))):
        view = attempt.once((Coordinate, goal.scope, j, toolbox), lambda: Coordinate(j, goal.scope, attempt, toolbox))
        methods = [lambda goal, _: view.show(goal), *[arithmetic.multiplying] * bool(_totals(written, attempt.algebra))]
    return next(filter(None, (method(goal, attempt) for method in methods if not attempt.solver.budget.is_spent)), None)


def _largest(goal: Goal, attempt: Attempt) -> Step | None:
    """A max-norm is below whatever every coordinate is below."""
    link, normal = goal.link, attempt.algebra.normal
    if link.ranges or not link.is_inequality or not goal.scope.is_fixed(link.smaller):
        return None
    written = relate(normal(link.smaller), link.relation.replace(">", "<"), link.larger)
    term = next((t for t in surface(written.left) if isinstance(t, Reduce) and _is_over_all(t, "max")), None)
    if term is None:
        return None
    j, first = goal.scope.introduce("j", Kind.INT)[1], replace(term, function="argmax")
    each = replace(written, ranges=(_over(j),), left=replaced(written.left, term, term_at(term, j)))
    if (step := attempt.show(goal.then(each))) is None:
        return None
    *bounds, attained = (
        Step("attained", part, (term,)) for part in (*within(first, term.over), relate(term, "=", term_at(term, first)))
    )
    there = replace(written, left=replaced(written.left, term, attained.shows.right))
    hole = Name("'max")
    template = replace(written, left=replaced(written.left, term, hole))
    terms = Lambda(hole, as_truth(template)), attained.shows.right, term
    last = Step("congruence", link, terms, (turned(attained), Step("specialise", there, (first,), (step, *bounds))))
    return told(last, "at the largest coordinate", METHOD)


def _by_norms(goal: Goal, attempt: Attempt) -> Step | None:
    """From what is known of whole sums, without a look at their terms."""
    facts = [fact for fact in goal.scope.links.values() if is_numeric(fact.link) and not fact.link.ranges]
    if goal.link.ranges or goal.aside or not any(_totals(fact.link, attempt.algebra) for fact in facts):
        return None
    return arithmetic.linear(goal, attempt) or (None if _has_entries(goal) else arithmetic.nonlinear(goal, attempt))


def _termwise(goal: Goal, attempt: Attempt) -> Step | None:
    """Each side is made one sum over the coordinates. What is no such sum is shared out among them."""
    link, algebra = goal.link, attempt.algebra
    if link.ranges or link.relation == "!=":
        return None
    j = goal.scope.introduce("j", Kind.INT)[1]
    (a, below), (b, above) = (_share(side, j, algebra) for side in (link.smaller, link.larger))
    if j.name not in a.free | b.free:
        return None
    sign, relation = ONE if link.relation == "=" else call("neg", ONE), link.relation.replace(">", "<")
    exchanges = [
        *((call("*", sign, c), s) for c, s in below),
        *((call("neg", call("*", sign, c)), s) for c, s in above),
    ]
    for nothing, used in _null_sums(goal, j, algebra):
        each = Link((_over(j),), a, relation, algebra.normal(call("+", b, nothing)))
        if step := attempt.show(goal.then(each)):
            id = {"=": "sums-agree", "<=": "sums-compare", "<": "sums-compare-strictly"}[relation]
            summed = replace(law(id, step, **families(_over(j), a=a, b=each.right)).step, reason="")
            multipliers, needs = zip((ONE, summed), *exchanges, *used, strict=True)
            return Step("combine", link, multipliers, needs, reason="coordinate by coordinate", method=METHOD)
    return None


def _null_sums(goal: Goal, j: Name, algebra: Algebra) -> Iterator[tuple[Expr, list[tuple[Expr, Step]]]]:
    """Terms whose sum is given as 0, which may be added to a side; and the multiples of facts that take it off again.

    Where weights add up to 1, the rest is then shared out in proportion to them.
    """
    yield ZERO, []
    given = [fact for link, fact in goal.scope.links.items() if link.relation == "=" and _totals(link, algebra)]
    difference, trees = algebra.form(gap(goal.link)), algebra.atoms.trees
    rest = algebra.atoms.tree(
        {m: c for m, c in difference.items() if not any(_summand(trees[a], j, algebra) for a, _ in m)}
    )
    factors = dict.fromkeys(algebra.normal(each) for each in (rest, ONE, call("neg", ONE), ZERO))
    for chosen in product(factors, repeat=len(given)) if goal.link.is_inequality and 0 < len(given) <= 2 else ():
        if used := [(c, fact.step) for c, fact in zip(chosen, given, strict=True) if c != ZERO]:
            total = reduce(partial(call, "+"), (call("*", c, gap(step.shows)) for c, step in used))
            yield _share(total, j, algebra)[0], [(call("neg", c), step) for c, step in used]


def _compared(goal: Goal, attempt: Attempt) -> Step | None:
    """Where sums are multiplied together, each is first compared with the others that are about the same vectors."""
    sums = [] if goal.aside or "compared" in goal.after else _totals(goal.link, attempt.algebra)
    atoms = {attempt.algebra.atoms.of(each) for each in sums if each.function == "sum"}
    if not sums or not any(sum(k for atom, k in m if atom in atoms) > 1 for m in attempt.algebra.difference(goal.link)):
        return None
    j = goal.scope.introduce("j", Kind.INT)[1]
    terms = [term_at(each, j) for each in sums if each.function == "sum"][:MAX_COMPARED]
    pairs = [*((a, b) for a, b in permutations(terms, 2) if a.free == b.free), *((a, ONE) for a in terms)]
    found = (attempt.show(goal.beside(Link((_over(j),), a, "<=", b))) for a, b in pairs)
    if not (facts := [Fact(summed_up(step)) for step in found if step]):
        return None
    inner = goal.then(goal.link, goal.scope.learn(*facts), by="compared")
    return arithmetic.multiplying(inner, attempt) or arithmetic.nonlinear(inner, attempt)


def _totals(link: Link, algebra: Algebra) -> list[Reduce]:
    """Its sums and maxima over the coordinates."""
    sides = () if link.ranges or not is_numeric(link) else surface(algebra.atoms.tree(algebra.difference(link)))
    return [term for term in sides if isinstance(term, Reduce) and _is_over_all(term, term.function)]


def _has_entries(goal: Goal) -> bool:
    return any(head(node) == (Call, COORDINATE) for node in walk(goal.link.left, goal.link.right))


def _share(side: Expr, j: Name, algebra: Algebra) -> tuple[Expr, list[tuple[Expr, Step]]]:
    """The j-th term; and the multiples of exchanges of sums by which the side exceeds the sum of those terms."""
    terms, exchanges, atoms = list[Expr]([ZERO]), [], algebra.atoms
    for monomial, c in algebra.form(side).items():
        sums = ((atom, found) for atom, k in monomial if k == 1 and (found := _summand(atoms.trees[atom], j, algebra)))
        atom, (term, exchange) = next(sums, (None, (call("/", ONE, DIM), None)))
        factor = atoms.tree({tuple(each for each in monomial if each[0] != atom): c})
        terms.append(call("*", factor, term))
        exchanges += [(factor, exchange)] if exchange else []
    return algebra.normal(reduce(partial(call, "+"), terms)), exchanges


def _summand(node: Expr, j: Name, algebra: Algebra) -> tuple[Expr, Step | None] | None:
    """If the atom is a sum over the coordinates, perhaps within another sum: its j-th term, and why."""
    if not (isinstance(node, Reduce) and node.function == "sum"):
        return None
    if _is_over_all(node, "sum"):
        return term_at(node, j), None
    inner, exchanges = _share(node.body, j, algebra)
    if exchanges or j.name not in inner.free:
        return None
    a = substitute(inner, {node.over.index: ROW, j.name: HOLE})
    exchange = law("sums-commute", lo=node.over.lo, hi=node.over.hi, m=ONE, n=DIM, a=a).step
    return replace(node, body=inner), replace(exchange, reason="")


def _is_over_all(node: Reduce, function: str) -> bool:
    return (node.function, node.over.lo, node.over.hi) == (function, ONE, DIM)


def _over(j: Name) -> Range:
    return Range(j.name, ONE, DIM)
