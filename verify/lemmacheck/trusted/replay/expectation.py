"""The rules of conditional means, uniform draws and independence. Each asks which random elements a term reads.

The terms of each step end with clocks: the name of a `let` sequence, and a λ that says when each element is known.
"""

from collections.abc import Callable, Sequence

from lemmacheck.language.tree import Call, Kind
from lemmacheck.trusted.replay.context import definition
from lemmacheck.trusted.replay.rules import concludes, require
from lemmacheck.trusted.replay.scope import Demands, HasValue, Holds, Scope, bounds
from lemmacheck.trusted.replay.signs import is_same
from lemmacheck.trusted.replay.steps import Step
from lemmacheck.trusted.replay.terms import ONE, REDUCTIONS, Term, make, opened, sort, typed
from lemmacheck.trusted.replay.values import one_of, whole

Ways = list[list[Term]]


def known(scope: Scope, goal: Term, step: Step) -> Demands:
    """E(B(Y) | t) = B(E(Y | t)), for an affine B that is known at t. The terms are B, Y and t."""
    (B, Y, t, *clocks), runs, at = map(typed, step.terms), scope.every_run, scope.ring.chance.at
    yield from _affine(runs, B, Y)
    yield HasValue(runs, fact := make("=", _mean(at(B, Y), t), at(B, _mean(Y, t))))
    yield from _reads_only(runs, B, t, clocks, _families(scope), lambda _: [])
    yield from concludes(scope, fact, goal)


def uniform(scope: Scope, goal: Term, step: Step) -> Demands:
    """In a mean, F(draw) may be replaced by the average of F. That mean is the goal's left side; the term is F.

    What a draw is independent of depends on how the hypothesis spells it. So the needs are instances of hypotheses,
    which are formed again here: first that of the draw, and then those of other draws that F reads.
    """
    (F, *clocks), runs, draws = map(typed, step.terms), scope.every_run, []
    given = [typed(h) for h in scope.statement.hypotheses if isinstance(h.left, Call) and h.left.function == "uniform"]
    for need in step.needs:
        require((fact := typed((need.needs[0] if need.terms else need).shows)) in given and fact in runs.facts)
        for index in map(typed, need.terms):
            require(fact.op == "every" and scope.ring.chance.is_fixed(index))
            yield from (*whole(runs, index), *(Holds(runs, bound) for bound in bounds(fact, index)))
            fact = opened(fact.args[2], index)
        require(fact.op == "uniform" and _is_one_element(scope, fact.args[0]))
        require(all(map(scope.ring.chance.is_fixed, fact.args[1:])))
        draws.append(fact.args)
    (draw, lo, hi), others = draws[0], [each[0] for each in draws[1:]]
    for other in (other for other in others if _name(other) == _name(draw)):
        yield from one_of(runs, _apart(other, draw))
    average = make("/", make("sum", lo, hi, F), make("+", make("-", hi, lo), ONE))
    yield from _averaged(scope, goal, scope.ring.chance.at(F, draw), average)
    for term in (average, *_knowledge(goal, draw)):
        yield from _reads_only(
            runs, term, _before(draw), clocks, _families(scope), lambda x: [[] for d in others if is_same(runs, x, d)]
        )


def independent(scope: Scope, goal: Term, step: Step) -> Demands:
    """In a mean, B(F(x)) may be replaced by B(E(F(x))). The terms are B, F and x.

    F is fixed, x is an element of an independent family, and the affine B reads only its other elements.
    """
    (B, F, x, *clocks), runs, at = map(typed, step.terms), scope.every_run, scope.ring.chance.at
    require(x.op == "element" and _is_one_element(scope, x) and scope.ring.chance.is_fixed(F))
    yield from (HasValue(runs, x), Holds(runs, make("independent", x.args[0], kind=Kind.TRUTH)))
    yield from _affine(runs, B, Y := at(F, x))
    yield from _averaged(scope, goal, at(B, Y), at(B, _mean(Y)))
    for term in (B, *_knowledge(goal, x)):
        yield from _reads_only(runs, term, _before(x), clocks, {_name(x)}, lambda other: _apart(other, x))


def _reads_only(
    scope: Scope, term: Term, t: Term | None, clocks: Sequence[Term], families: set[str], more: Callable[[Term], Ways]
) -> Demands:
    """The term is a function of the elements of these families up to t, and of those that `more` has a way for.

    The clocks are right by induction on the order in which the `let` sequences are computed.
    """
    chance, pieces = scope.ring.chance, scope.statement.pieces
    clock = {name.datum: when for name, when in zip(clocks[::2], clocks[1::2], strict=True)}
    require(not scope.statement.setting and all(chance.is_fixed(c) and c.free <= scope.names for c in clock.values()))
    require(clock.keys() <= {piece.sequence for piece in pieces})

    def reads(scope: Scope, term: Term, t: Term | None) -> Demands:
        if chance.is_fixed(term):
            return
        if term.op in ("λ", "every", *REDUCTIONS):
            require(all(map(chance.is_fixed, term.args[:-1])))
            yield from reads(*scope.enter(term), t)
        elif term.op == "E":
            yield from one_of(scope, [[make("<=", term.args[1], t)]] if t and families >= _families(scope) else [])
        else:
            for part in term.args[term.op == "element" :]:
                yield from reads(scope, part, t)
            if term.op in ("name", "element") and (name := _name(term)) in chance.random:
                is_timed = name in clock or name in families
                when = is_timed and (chance.at(clock[name], term.args[-1]) if name in clock else term.args[-1])
                yield from one_of(scope, ([[make("<=", when, t)]] if t and when else []) + more(term))

    for piece in (piece for piece in pieces if piece.sequence in clock):
        require((formula := definition(piece)) in (inside := scope).facts, "the sequence may have no value")
        for _ in piece.ranges:
            inside, formula = inside.enter(formula, last := inside.new(Kind.INT))
        yield from reads(inside, formula.args[1], opened(clock[piece.sequence], last))
    yield from reads(scope, term, t)


def _affine(scope: Scope, B: Term, Y: Term) -> Demands:
    require(B.op == "λ" and B.datum is not Kind.INT and Y.kind.fits(B.datum) and sort(Y) in "nvm")
    scope = scope.fix(u := scope.new(B.datum))
    yield HasValue(scope, opened(B, u))
    scope = scope.fix(v := scope.new(B.datum))
    c = scope.new(Kind.REAL)

    def between(a: Term, b: Term) -> Term:
        return make("+", a, make("*", c, make("-", b, a)))

    bend = make("-", opened(B, between(u, v)), between(opened(B, u), opened(B, v)))
    require(scope.ring.is_zero(scope.ring.form(bend)), "the function is not affine")


def _averaged(scope: Scope, goal: Term, before: Term, after: Term) -> Demands:
    require(goal.op == "=" and (mean := goal.args[0]).op == "E")
    yield HasValue(scope, fact := make("=", _mean(before, *mean.args[1:]), _mean(after, *mean.args[1:])))
    yield from concludes(scope, fact, goal)


def _knowledge(goal: Term, x: Term) -> list[Term]:
    """A term that reads all that the goal's mean is given."""
    return [_mean(x, t) for t in goal.args[0].args[1:]]


def _mean(term: Term, *time: Term) -> Term:
    return make("E", term, *time, kind=Kind.REAL if sort(term) == "n" else term.kind)


def _families(scope: Scope) -> set[str]:
    return {v.name for v in scope.statement.variables if v.is_random and v.shape}


def _is_one_element(scope: Scope, x: Term) -> bool:
    declared = [v.name for v in scope.statement.variables if v.is_random]
    return x.op in ("name", "element") and _name(x) in declared and all(map(scope.ring.chance.is_fixed, x.args[1:]))


def _name(x: Term) -> str:
    return str((x.args[0] if x.args else x).datum)


def _before(x: Term) -> Term | None:
    return make("-", x.args[-1], ONE) if x.args else None


def _apart(a: Term, b: Term) -> Ways:
    """Ways for two elements of one family to be different ones."""
    return [[make("!=", i, j)] for i, j in zip(a.args[1:], b.args[1:], strict=True)] if _name(a) == _name(b) else []
