"""The rules of logic, arithmetic and ranges. Each takes a scope, a goal and a step, and makes demands or fails.

A step is accepted once its demands are met and its goal has a value.
"""

from collections.abc import Generator, Iterable

from lemmacheck.language.tree import Kind
from lemmacheck.trusted.replay.polynomials import Polynomial, combined, spelled
from lemmacheck.trusted.replay.powers import NOT_NEGATIVE, POSITIVE
from lemmacheck.trusted.replay.scope import Demand, Demands, Grants, HasValue, Holds, Scope, bounds
from lemmacheck.trusted.replay.signs import has_sign, is_evident, is_same
from lemmacheck.trusted.replay.steps import Rejected, Step
from lemmacheck.trusted.replay.terms import (
    FALSE,
    ONE,
    ZERO,
    Term,
    bind,
    gap,
    local,
    make,
    negation,
    opened,
    parts,
    sort,
    typed,
)
from lemmacheck.trusted.replay.values import fixed_whole, whole
from lemmacheck.trusted.replay.work import spend


def evident(scope: Scope, goal: Term, step: Step) -> Demands:
    """From the needs, the parts of those that are conjunctions, and the scope, by signs."""
    yield from shown(scope, step.needs)
    facts = [typed(need.shows) for need in step.needs]
    for fact in facts:
        spend()
        facts += fact.args if fact.op == "&" else ()
    yield Holds(scope.assume(*facts), goal)


def have(scope: Scope, goal: Term, step: Step) -> Demands:
    """The last need proves the goal, where what the others show is known."""
    for need in step.needs[:-1]:
        yield Holds(scope, fact := typed(need.shows), (need,))
        scope = scope.assume(fact) if scope.wider else scope.child(facts=(fact,))
    yield Holds(scope, goal, step.needs[-1:])


def combine(scope: Scope, goal: Term, step: Step) -> Demands:
    """The gap of the goal is a sum of multiples of the gaps of the needs, and a remainder of the right sign."""
    p = yield from remainder(scope, goal, step)
    if goal.op == "=":
        require(scope.ring.is_zero(p), "the two sides differ")
    elif not (goal.op == "<" and has_sign(scope, spelled(p), POSITIVE)):
        require(has_sign(scope, spelled(p), NOT_NEGATIVE), "what remains is not evidently at least 0")
        if goal.op == "<":
            pairs = zip(step.terms, step.needs, strict=True)
            strict = [make("<", ZERO, typed(multiplier)) for multiplier, need in pairs if typed(need.shows).op == "<"]
            require(bool(strict), "nothing is strict")
            yield Holds(scope, next((each for each in strict if is_evident(scope, each)), strict[0]))


def remainder(scope: Scope, goal: Term, step: Step) -> Generator[Demand, None, Polynomial]:
    """The gap of the goal, less the multiples of those of the needs."""
    require(len(step.terms) == len(step.needs) and goal.op != "!=", "each need takes one multiplier")
    yield from shown(scope, step.needs)
    yield HasValue(scope, goal)
    parts = [(1, scope.ring.form(gap(goal)))]
    for multiplier, fact in zip(map(typed, step.terms), (typed(need.shows) for need in step.needs), strict=True):
        require(sort(multiplier) == "n" and fact.op in (("=",) if goal.op == "=" else ("=", "<=", "<")))
        require(sort(gap(fact)) == sort(gap(goal)))
        yield HasValue(scope, multiplier) if fact.op == "=" else Holds(scope, make("<=", ZERO, multiplier))
        parts.append((-1, scope.ring.form(make("*", multiplier, gap(fact)))))
    return combined(parts)


def contradiction(scope: Scope, goal: Term, step: Step) -> Demands:
    yield HasValue(scope, goal)
    yield Holds(scope.assume(negation(goal)), FALSE, step.needs)


def absurd(scope: Scope, _goal: Term, step: Step) -> Demands:
    """The scope is empty: a need is FALSE, or two deny each other."""
    yield from shown(scope, step.needs)
    facts = [typed(need.shows) for need in step.needs]
    require(FALSE in facts or (len(facts) == 2 and is_same(scope, facts[0], negation(facts[1]))))


def cases(scope: Scope, goal: Term, step: Step) -> Demands:
    """The first need serves where a relation holds, and the second where it does not."""
    (relation,), (first, second) = map(typed, step.terms), step.needs
    yield HasValue(scope, relation)
    yield Holds(scope.assume(relation), goal, (first,))
    yield Holds(scope.assume(negation(relation)), goal, (second,))


def squeeze(scope: Scope, goal: Term, step: Step) -> Demands:
    """a = b, from a <= b and b <= a."""
    require(goal.op == "=")
    yield Holds(scope, make("<=", *goal.args), step.needs)
    yield Holds(scope, make("<=", *goal.args[::-1]), step.needs)


def congruence(scope: Scope, goal: Term, step: Step) -> Demands:
    """P(b), from a = b and P(a). The terms are P, as a λ, then a and b. Under a mean, a = b on every run."""
    template, a, b = map(typed, step.terms)
    require(not any(part.op == "uniform" for part in parts(template)), "a draw is more than its values")
    before, after = opened(template, a), opened(template, b)
    is_local = all(scope.ring.chance.may_put(template, side) for side in (a, b))
    yield Holds(scope if is_local else scope.every_run, make("=", a, b), step.needs)
    yield Holds(scope, before, step.needs)
    yield HasValue(scope, after)
    yield from concludes(scope, after, goal)


def every_run(scope: Scope, goal: Term, step: Step) -> Demands:
    yield Holds(scope.every_run, goal, step.needs)


def domain(scope: Scope, goal: Term, step: Step) -> Demands:
    """A quotient, a root or a logarithm has a value, and so its argument is in its domain."""
    (term,) = map(typed, step.terms)
    yield HasValue(scope, term)
    yield Holds(scope, goal)


def any_value(scope: Scope, goal: Term, step: Step) -> Demands:
    """A `forall`, from its instance at new names."""
    scope = without(scope, map(typed, step.terms))
    yield HasValue(scope, goal)
    for new in map(typed, step.terms):
        require(goal.op in ("every", "forall"))
        scope, goal = scope.enter(goal, new)
        yield Grants(scope, goal)
    yield Holds(scope, goal, step.needs)


def specialise(scope: Scope, goal: Term, step: Step) -> Demands:
    """The first need is a `forall`. The others may show that the terms are in its ranges."""
    yield from shown(scope, step.needs[:1])
    fact = typed(step.needs[0].shows)
    for term in map(typed, step.terms):
        require(fact.op in ("every", "forall"))
        function = fact.args[2 if fact.op == "every" else 0]
        require(term.kind.fits(Kind.REAL if function.datum is Kind.INT else function.datum))
        yield from whole(scope, term) if fact.op == "every" else [HasValue(scope, term)]
        yield from (Holds(scope, bound, step.needs[1:]) for bound in bounds(fact, term))
        fact = scope.ring.chance.at(function, term)
    yield from concludes(scope, fact, goal)


def induction(scope: Scope, goal: Term, step: Step) -> Demands:
    """forall(k=lo..hi, P(k)), from P(lo), and from P(k) for a new k > lo where P holds below k."""
    (k,), (first, later) = map(typed, step.terms), step.needs
    require(goal.op == "every" and k.kind is Kind.INT and scope.ring.chance.is_fixed(goal.args[0]))
    scope, (lo, hi, claim), previous = without(scope, [k]), goal.args, make("-", k, ONE)
    yield HasValue(scope, goal)
    yield Grants(start := scope.assume(make("<=", lo, hi)), opened(claim, lo))
    yield Holds(start, opened(claim, lo), (first,))
    inside = scope.fix(k).assume(make("<=", make("+", lo, ONE), k), make("<=", k, hi))
    known = (make("every", lo, previous, claim), opened(claim, previous))
    inside = inside.assume(*known) if inside.wider else inside.child(facts=known)
    yield Grants(inside, opened(claim, k))
    yield Holds(inside, opened(claim, k), (later,))


def branch(scope: Scope, goal: Term, step: Step) -> Demands:
    """if(c, a, b) = a where c holds, and = b where it does not. The second term is 1 or 0, to say which."""
    term, which = map(typed, step.terms)
    require(term.op == "if")
    yield HasValue(scope, term)
    yield Holds(scope, term.args[0] if which is ONE else negation(term.args[0]), step.needs)
    yield from concludes(scope, make("=", term, term.args[1 if which is ONE else 2]), goal)


def split(scope: Scope, goal: Term, step: Step) -> Demands:
    """A sum or a product is that of its terms up to m, with that of the rest."""
    term, m = map(typed, step.terms)
    require(term.op in ("sum", "prod"))
    (lo, hi, body), after = term.args, make("+", m, ONE)
    yield HasValue(scope, term)
    yield from fixed_whole(scope, m)
    yield from (Holds(scope, bound, step.needs) for bound in (make("<=", lo, after), make("<=", m, hi)))
    halves = make(term.op, lo, m, body), make(term.op, after, hi, body)
    yield from concludes(scope, make("=", term, make("+" if term.op == "sum" else "*", *halves)), goal)


def reindex(scope: Scope, goal: Term, step: Step) -> Demands:
    """A form with a range is the same in the index c + k, or in c - k. The terms are the form, c, and 1 or -1."""
    term, c, direction = map(typed, step.terms)
    require(term.op in ("sum", "prod", "min over", "max over"))
    yield HasValue(scope, term)
    yield from fixed_whole(scope, c)
    (lo, hi, body), k = term.args, local(term.args[2], c)
    ends = (make("-", lo, c), make("-", hi, c)) if direction is ONE else (make("-", c, hi), make("-", c, lo))
    moved = bind(k, opened(body, make("+" if direction is ONE else "-", c, k)))
    yield from concludes(scope, make("=", term, make(term.op, *ends, moved)), goal)


def attained(scope: Scope, goal: Term, step: Step) -> Demands:
    """A `min` or a `max` is its term at the first index that attains it, which is in range."""
    (term,) = map(typed, step.terms)
    require(term.op in ("min over", "max over"))
    yield HasValue(scope, term)
    first = make(f"arg{term.op}", *term.args)
    facts = (*bounds(term, first), make("=", term, scope.ring.chance.at(term.args[2], first)))
    yield from concludes(scope, next((fact for fact in facts if is_same(scope, fact, goal)), facts[0]), goal)


def shown(scope: Scope, needs: Iterable[Step]) -> Demands:
    return (Holds(scope, typed(need.shows), (need,)) for need in needs)


def concludes(scope: Scope, fact: Term, goal: Term) -> Demands:
    """The fact has a value and is true. The goal must say the same, or be evident from it."""
    yield Grants(scope, fact)
    if not is_same(scope, fact, goal):
        yield Holds(scope.assume(fact), goal)


def without(scope: Scope, names: Iterable[Term]) -> Scope:
    """A step that brings in these names has no use for anything that was said of their namesakes."""
    spellings = {each.datum for each in names}
    while not spellings.isdisjoint(scope.spellings):
        if scope.parent is None:
            raise Rejected("a new name is expected")
        scope = scope.parent
    return scope


def require(is_met: bool, cause: str = "the step does not have the shape of its rule") -> None:
    if not is_met:
        raise Rejected(cause)
