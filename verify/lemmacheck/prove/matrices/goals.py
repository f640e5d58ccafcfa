"""An order becomes a relation between quadratic forms, and that is left to arithmetic with the facts of `facts.py`."""

from dataclasses import replace
from functools import partial
from itertools import islice

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, call, number
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.products import IDENTITY, matrix, times
from lemmacheck.prove.algebra.signs import POSITIVE
from lemmacheck.prove.kernel import Attempt, Goal, Reach, Toolbox
from lemmacheck.prove.laws import law
from lemmacheck.prove.matrices.facts import Facts, dot, for_every
from lemmacheck.prove.matrices.orders import NULL, relations, symmetry
from lemmacheck.prove.matrices.spectrum import guarded, semidefinite
from lemmacheck.prove.methods import arithmetic, logic
from lemmacheck.prove.remainders import by_remainder
from lemmacheck.prove.rereading import Rereading, cited, reread
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step, evident, multiplied, rewritten, supposing
from lemmacheck.prove.terms import ONE, ZERO, gap, head, map_sides, relate, surface

METHOD = "quadratic forms"


def prove(goal: Goal, outer: Attempt, toolbox: Toolbox) -> Step | None:
    return by_remainder(goal, outer, lambda rest: _reread(rest, outer, toolbox))


def _reread(goal: Goal, outer: Attempt, toolbox: Toolbox) -> Step | None:
    """With normal forms that know which matrices are symmetric, and which determinants are positive."""
    links = (goal.link, *(link for link in goal.scope.links if not link.ranges))
    terms = list(surface(*(side for link in links for side in (link.left, link.right))))
    leaves: list[Expr] = [term for term in terms if isinstance(term, Name | Element) and term.kind is Kind.MATRIX]
    determinants = [term for term in surface(goal.link.left, goal.link.right) if head(term) == (Call, "det")]
    is_asked = goal.after == (Goal.ASKED,)
    logs = [] if head(goal.link.left) == (Call, "det") and goal.link.right == ZERO else determinants

    def reading() -> Rereading:
        facts = list(relations(goal.scope, leaves, outer))
        symmetries = list(filter(None, (symmetry(leaf, facts) for leaf in leaves)))
        signs = (outer.show(Goal(goal.scope, relate(term, ">"), after=(Goal.ASKED,))) for term in logs)
        known = [step for step in (*facts, *signs) if step and step.shows not in goal.scope.links]
        methods = (logic.arbitrary_index, logic.evident, partial(_of_numbers, toolbox))
        own = replace(toolbox, methods=methods, others=(logic.evident, _of_matrices))
        reading = replace(outer.algebra.products.reading, symmetric=tuple(step.shows.right for step in symmetries))
        return Rereading(reread(outer, goal.scope.learn(*map(cited, known)), own, reading), known, symmetries)

    inner = outer.once((prove, goal.scope, *leaves, *logs), reading)
    step = inner.attempt.show(Goal(inner.attempt.base, goal.link, goal.aside, goal.after[:is_asked], goal.reach))
    return step and inner.outside(step)


def _of_matrices(goal: Goal, attempt: Attempt) -> Step | None:
    link, known = goal.link, Facts(goal, attempt)
    A, B = link.smaller, link.larger
    if link.relation == "!=" or link.left.kind is Kind.TRUTH:
        return None
    if not attempt.algebra.difference(link) and link.relation == "=":
        return evident(link, "multiply out")
    if link.left.kind is Kind.VECTOR:
        step = attempt.show(goal.then(relate(call("^", Call("norm", (call("-", A, B),)), number(2)), "<=")))
        return step and law("no-distance", step, u=A, v=B).step
    scope, u = goal.scope.introduce("u", Kind.VECTOR)
    if link.relation == "=":
        step = attempt.show(goal.then(relate(times(A, u), "=", times(B, u)), scope))
        return step and law("matrices-agree", for_every((u,), step), A=A, B=B).step
    if not (known.is_symmetric(A) and known.is_symmetric(B)):
        return None
    is_strict, margin = link.relation in "<>", call("-", B, A)
    for order in (*known.given, *known.stated, *(known.every if not goal.aside else ())):
        if (
            order.shows.is_inequality
            and (order.shows.relation in "<>") == is_strict
            and _is_same(order.shows, link, attempt)
        ):
            return evident(link, "", order)
    spectral = semidefinite(B if A == NULL else margin, "<" if is_strict else "<=", known)
    if spectral and A == NULL:
        return replace(spectral, shows=link)
    if is_strict:
        unit, positive = relate(dot(u, u), "=", ONE), relate(dot(u, times(margin, u)), ">")
        scope = scope.learn(Fact(spectral)) if spectral else scope
        step = attempt.show(goal.then(positive, scope.assume("a unit vector", unit)))
        step = step and guarded(unit, step)
    elif spectral:
        each = law("order-to-form", spectral, A=NULL, B=margin, u=u).step
        step = replace(each, shows=relate(dot(u, times(A, u)), "<=", dot(u, times(B, u))))
    else:
        step = attempt.show(goal.then(relate(dot(u, times(A, u)), "<=", dot(u, times(B, u))), scope))
    id = "forms-to-strict-order" if is_strict else "forms-to-order"
    return step and replace(law(id, for_every((u,), step), A=A, B=B).step, shows=link, method=METHOD * (not spectral))


def _is_same(first: Link, second: Link, attempt: Attempt) -> bool:
    pairs = (first.smaller, second.smaller), (first.larger, second.larger)
    return not any(attempt.algebra.form(call("-", a, b)) for a, b in pairs)


def _of_numbers(toolbox: Toolbox, goal: Goal, attempt: Attempt) -> Step | None:
    link, known = goal.link, Facts(goal, attempt)
    if link.ranges or not any(term.kind is Kind.MATRIX for term in known.own) or "with facts" in goal.after:
        return next(
            filter(None, (each(goal, attempt) for each in toolbox.methods if not attempt.solver.budget.is_spent)), None
        )
    match link:
        case Link((), Call("det", (A,)), ">" | "!=", side) if side == ZERO:
            if step := attempt.show(goal.then(relate(NULL, "<", A))):
                return evident(link, "", law("definite-is-regular", step, A=A).step)
            step = (
                attempt.show(goal.then(relate(NULL, "<", times(matrix("transpose", A), A))))
                if link.relation == "!="
                else None
            )
            return step and law("injective-is-regular", step, A=A).step
    if step := _squared(goal, known) or _from_facts(goal, known, 1) or _attained(goal, known):
        return step
    return None if goal.aside else _updated(goal, known) or _from_facts(goal, known, 3)


def _from_facts(goal: Goal, known: Facts, stages: int) -> Step | None:
    attempt = known.attempt
    has_constants = any(
        len(m) > 1
        for link in (goal.link, *(step.shows for step in known.given))
        for m in attempt.algebra.difference(link)
    )
    for stage, facts in enumerate(islice(known.stages(), stages)):
        # The replayer asks for a fact that a proof took for evident, and must then be shown it.
        shown = [fact.step for fact in facts if not fact.when and Goal.ASKED in goal.after]
        scope = attempt.once((Facts, goal.scope, goal.link, stage), partial(goal.scope.learn, *facts))
        methods = [arithmetic.linear, *[arithmetic.multiplying] * (has_constants or stages > 1)]
        for method in methods + [arithmetic.nonlinear] * (stages > 1 and stage < 2):
            if step := method(goal.then(goal.link, scope, by="with facts"), attempt):
                return supposing(step, *(replace(each, reason="") for each in shown))
    return None


def _updated(goal: Goal, known: Facts) -> Step | None:
    """With the determinant of each update of rank one written out, what is left may be about one number."""
    if not (equations := [fact.step for fact in known.updates()]):
        return None
    simpler, back = rewritten(goal.link, *equations)
    forms = [step.shows.right.children[1].children[1] for step in equations]
    signs = list(filter(None, (known.attempt.show(Goal(goal.scope, relate(form, ">="))) for form in forms)))
    inner = reread(
        known.attempt, goal.scope.learn(*map(cited, signs)), known.attempt.toolbox, known.algebra.products.reading
    )
    step = inner.show(
        Goal(inner.base, map_sides(simpler, inner.algebra.normal), after=("with facts",), reach=Reach.FAR)
    )
    return step and back(Rereading(inner, signs).outside(replace(evident(simpler, "", step))))


def _attained(goal: Goal, known: Facts) -> Step | None:
    """A bound on a norm or an eigenvalue, from the order that it stands for."""
    algebra, link = known.algebra, goal.link
    p = algebra.form(gap(link)) if link.relation in ("<=", ">=") and "attained" not in goal.after else {}
    for atom in polynomial.atoms_of(p):
        term, own = algebra.atoms.trees[atom], {m: c for m, c in p.items() if atom in dict(m)}
        if not (isinstance(term, Call) and term.function in _EXTREME and term.args[0].kind is Kind.MATRIX):
            continue
        slope = polynomial.scaled(own, direction := _EXTREME[term.function], ((atom, -1),))
        if atom in polynomial.atoms_of(slope) or algebra.signs.of(slope) != POSITIVE:
            continue
        factor = algebra.atoms.tree(slope)
        c = algebra.normal(
            call("/", algebra.atoms.tree(polynomial.scaled(polynomial.minus(p, own), -direction)), factor)
        )
        A = next(
            (A for A in known.under(term.function) if algebra.normal(Call(term.function, (A,))) == term), term.args[0]
        )
        if step := _bounded(term.function, A, c, goal.then(link, by="attained"), known):
            return multiplied(link, factor, step)
    return None


_EXTREME = {"eigmin": 1, "eigmax": -1, "norm": -1}


def _bounded(function: str, A: Expr, c: Expr, goal: Goal, known: Facts) -> Step | None:
    show, multiple = known.attempt.show, times(c, IDENTITY)
    if function != "norm":
        order = show(goal.then(relate(multiple, "<=" if function == "eigmin" else ">=", A)))
        return order and law(f"{function}-is-attained", order, A=A, c=c).step
    if not (sign := show(goal.beside(relate(c, ">=")))):
        return None
    if known.is_symmetric(A):
        upper = _bounded("eigmax", A, c, goal, known)
        lower = upper and _bounded("eigmin", A, call("neg", c), goal, known)
        link, back = rewritten(relate(Call("norm", (A,)), "<=", c), law("norm-of-symmetric", A=A).step)
        return upper and lower and back(evident(link, "", upper, lower))
    order = show(goal.then(relate(times(matrix("transpose", A), A), "<=", times(call("^", c, number(2)), IDENTITY))))
    return order and law("norm-is-attained", sign, order, A=A, c=c).step


def _squared(goal: Goal, known: Facts) -> Step | None:
    """The sides stay as they are written, since that says which vectors matter."""
    link, show = goal.link, known.attempt.show
    gaps = known.algebra.difference(link)
    if (
        link.relation not in ("<=", ">=", "=")
        or not gaps
        or not all(any(k.denominator == 2 for _, k in m) for m in gaps)
    ):
        return None
    if link.relation == "=":
        halves = known.attempt.show_all(goal.then(replace(link, relation=each)) for each in ("<=", ">="))
        return Step("squeeze", link, needs=tuple(halves)) if halves else None
    a, b = link.smaller, link.larger
    if (
        len({atom for m in gaps for atom, k in m if k.denominator == 2}) > 2
        or "squares" in goal.after
        or not (sign := show(goal.beside(relate(b, ">="))))
    ):
        return None
    step = show(goal.then(relate(call("^", a, number(2)), "<=", call("^", b, number(2))), by="squares"))
    return step and replace(law("squares", sign, step, a=a, b=b).step, shows=link, reason="square both sides")
