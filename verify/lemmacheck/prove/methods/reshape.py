"""Goals put into a simpler form that implies them."""

from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Reduce, call, number, walk
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import exact
from lemmacheck.prove.algebra.polynomial import Polynomial
from lemmacheck.prove.algebra.signs import NON_NEGATIVE, POSITIVE
from lemmacheck.prove.domain import defined
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.laws import law, terms_of
from lemmacheck.prove.sequences.recurrences import Unfolding
from lemmacheck.prove.steps import Step, evident, multiplied, rewritten, told, turned
from lemmacheck.prove.terms import ONE, ZERO, head, map_sides, relate, shifted, surface

MAX_POWER = 8


def common_factor(goal: Goal, attempt: Attempt) -> Step | None:
    """Divide by an opaque factor that all terms share and that is not negative."""
    link, algebra = goal.link, attempt.algebra
    if link.ranges or link.relation == "!=":
        return None
    difference, needed = algebra.difference(link), POSITIVE if link.relation in "<>" else NON_NEGATIVE
    common = tuple(
        item for item in polynomial.content(difference) if item[1] > 0 and algebra.signs.of_atom(item[0]) <= needed
    )
    if len(difference) < 2 or not any(algebra.atoms.trees[atom].children for atom, _ in common):
        return None
    left, right = _sides(polynomial.scaled(difference, 1, polynomial.raised(common, -1)), attempt)
    proof = attempt.show(goal.then(relate(left, link.relation, right)))
    factor = algebra.atoms.tree(polynomial.scaled(polynomial.constant(1), 1, common))
    return proof and multiplied(link, factor, proof, "cancel the common factor")


def squares(goal: Goal, attempt: Attempt, most: int = 1) -> Step | None:
    """If the larger side is one term with a root in it, or at `most` so many, and not negative, compare the squares."""
    link, algebra = goal.link, attempt.algebra
    if link.ranges or not link.is_inequality or goal.after.count("squares") >= 2:
        return None
    difference = polynomial.minus(algebra.form(link.larger), algebra.form(link.smaller))
    larger, smaller = _sides(difference, attempt)
    top = algebra.form(larger)
    has_root = any(k.denominator == 2 and k > 0 and algebra.atoms.trees[a].free for m in difference for a, k in m)
    if not (has_root and 0 < len(top) <= most and len(difference) <= 3 and algebra.sign(larger) <= NON_NEGATIVE):
        return None
    squared = map_sides(
        relate(smaller, link.relation.replace(">", "<"), larger), lambda side: call("^", side, number(2))
    )
    proof = attempt.show(goal.then(map_sides(squared, algebra.normal), by="squares"))
    id = "squares" + "-strictly" * (link.relation in "<>")
    return proof and replace(law(id, proof, a=smaller, b=larger).step, shows=link, reason="square both sides")


def squared_sums(goal: Goal, attempt: Attempt) -> Step | None:
    """Roots of sums call for Cauchy-Schwarz, before anything looks into the terms."""
    roots = (node for node in surface(goal.link.larger) if head(node) == (Call, "sqrt"))
    has_sums = any(isinstance(node, Reduce) for root in roots for node in surface(root))
    return squares(goal, attempt, most=2) if has_sums and not goal.scope.statement.setting else None


def factors_outside(goal: Goal, attempt: Attempt) -> Step | None:
    """The 1/T of a mean leaves its sum, so that a longer sum has the same terms."""
    link, equations = goal.link, list[Step]()
    for node in walk(link.left, link.right) if not (link.ranges or goal.scope.statement.setting) else ():
        match node:
            case Reduce("sum", over, Call("*", (c, term))) if over.hi.free & c.free and over.index not in c.free:
                if (
                    term.kind.is_scalar
                    and node.free <= goal.scope.names
                    and defined(goal.scope, relate(c, "=", c), attempt)
                ):
                    moved = turned(law("factor-in-a-sum", c=c, **terms_of(replace(node, body=term))).step)
                    equations.append(replace(moved, shows=replace(moved.shows, left=node)))
    simpler, back = rewritten(link, *equations)
    step = attempt.show(goal.then(simpler)) if equations else None
    return step and back(step)


def products(goal: Goal, attempt: Attempt) -> Step | None:
    """A product of positive factors is the exponential of a sum."""
    link = goal.link
    if link.ranges or not goal.reach or goal.aside or "induction" in goal.after:
        return None
    terms = [node for node in surface(link.left, link.right) if isinstance(node, Reduce) and node.function == "prod"]
    if not (signs := attempt.show_all(goal.beside(Link((term.over,), term.body, ">", ZERO)) for term in terms)):
        return None
    steps = (law("product-by-logarithms", sign, **terms_of(term)).step for term, sign in zip(terms, signs, strict=True))
    simpler, back = rewritten(
        link, *(replace(s, shows=replace(s.shows, left=t)) for s, t in zip(steps, terms, strict=True))
    )
    step = attempt.show(goal.then(simpler))
    return step and back(step)


def exponentials(goal: Goal, attempt: Attempt) -> Step | None:
    """Where one side is the exponential or the logarithm of something with a sum in it, apply the inverse to both."""
    link = goal.link
    if link.ranges or not goal.reach or link.relation not in ("<=", ">=") or {"induction", "inverse"} & {*goal.after}:
        return None
    for side in (link.smaller, link.larger):
        if head(side) in ((Call, "exp"), (Call, "log")) and any(isinstance(node, Reduce) for node in surface(side)):
            own, inverse = ("exp", "log") if head(side) == (Call, "exp") else ("log", "exp")
            a, b = (s.children[0] if head(s) == (Call, own) else call(inverse, s) for s in (link.smaller, link.larger))
            a, b = map(_without_logarithms, (a, b))
            if defined(goal.scope, relate(a, "<=", b), attempt) and (
                step := attempt.show(goal.then(relate(a, "<=", b), by="inverse"))
            ):
                return replace(law(f"{own}-increases", step, a=a, b=b).step, shows=link)
    return None


def _without_logarithms(node: Expr) -> Expr:
    """exp(a + log(b)) is exp(a)*b."""
    match node:
        case Call("exp", (Call("+", (a, b)),)):
            return call("*", *(_without_logarithms(call("exp", each)) for each in (a, b)))
        case Call("exp", (Call("log", (a,)),)):
            return a
    return node


def logarithms(goal: Goal, attempt: Attempt) -> Step | None:
    """If every term is a number times one logarithm, times a positive factor, compare the products instead."""
    link, algebra = goal.link, attempt.algebra
    if link.ranges or link.relation == "!=":
        return None
    difference = algebra.difference(link)
    common = tuple(item for item in polynomial.content(difference) if algebra.signs.of_atom(item[0]) == POSITIVE)
    terms = polynomial.scaled(difference, 1, polynomial.raised(common, -1))
    sides: list[Expr] = [ONE, ONE]
    for monomial, power in polynomial.scaled(terms, 1 / polynomial.numeric_content(terms)).items():
        match algebra.atoms.tree({monomial: power / power}):
            case Call("log", (argument,)) if abs(power) <= MAX_POWER:
                sides[bool(power < 0)] = call("*", sides[bool(power < 0)], call("^", argument, exact(abs(power))))
            case _:
                return None
    if not terms or (proof := attempt.show(goal.then(compared := relate(sides[0], link.relation, sides[1])))) is None:
        return None
    if link.relation == "=":
        logs = rewritten(relate(*(call("log", sides[0]), "=", call("log", sides[1]))), proof)
        step = logs[1](evident(logs[0]))
    else:
        id = "log-increases" + "-strictly" * (link.relation in "<>")
        step = replace(law(id, proof, a=compared.smaller, b=compared.larger).step, reason="")
    factor = algebra.atoms.tree({common: polynomial.numeric_content(terms)})
    return multiplied(link, factor, step, "log increases, and turns products into sums")


def last_terms(goal: Goal, attempt: Attempt) -> Step | None:
    """Where a sum of vectors stands beside one that is a term shorter, write out the last term of the longer."""
    link, normal = goal.link, attempt.algebra.normal
    sums = [node for node in walk(link.left, link.right) if isinstance(node, Reduce) and not node.kind.is_scalar]
    ends = {normal(node.over.hi) for node in sums}
    for end in dict.fromkeys(normal(node.over.hi) for node in sums) if not link.ranges else ():
        if normal(shifted(end, -1)) in ends and "last terms" not in goal.after:
            shorter, back = Unfolding(attempt, goal.scope, None, ends=(end,)).of(link)
            proof = attempt.show(goal.then(shorter, by="last terms"))
            return proof and told(back(proof), "write out the last term of each sum")
    return None


def _sides(difference: Polynomial, attempt: Attempt) -> tuple[Expr, Expr]:
    """The terms that are added, and those that are taken away."""
    tree = attempt.algebra.atoms.tree
    return tree({m: c for m, c in difference.items() if c > 0}), tree({m: -c for m, c in difference.items() if c < 0})
