"""When a term has a value: its kinds agree, and each form is used within its domain."""

from collections.abc import Iterator
from functools import reduce

from lemmacheck.language import laws
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.kinds import OVERLOADS
from lemmacheck.language.scope import Signature
from lemmacheck.language.tree import APPLY, COORDINATE, Call, Kind
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.replay import polynomials as poly
from lemmacheck.trusted.replay.scope import Demands, HasValue, Holds, Scope, bounds
from lemmacheck.trusted.replay.signs import is_evident
from lemmacheck.trusted.replay.steps import Rejected
from lemmacheck.trusted.replay.terms import (
    DIM,
    FALSE,
    INFINITY,
    ONE,
    REDUCTIONS,
    SELF_TYPED,
    ZERO,
    Term,
    make,
    negation,
    opened,
    sort,
    typed,
    written,
)

_CONSTANTS = {"0 vector": Kind.VECTOR, "0 matrix": Kind.MATRIX, "identity": Kind.MATRIX}


def value(scope: Scope, term: Term) -> Demands:
    """Of a term whose names are in scope."""
    match term.op, term.args:
        case "number" | "name" | "family", _:
            return
        case "λ", _ if term.datum is Kind.VECTOR and sort(term.args[0]) in "nv" and has_own_vectors(scope):
            yield HasValue(*scope.enter(term))
        case "integral" | "series", _ if term.kind is Kind.REAL:
            yield Holds(scope, make("converges", term, kind=Kind.TRUTH))
        case "converges", (total,) if total.op in ("integral", "series") and term.kind is Kind.TRUTH:
            yield from _terms(scope, total)
        case "if", (condition, a, b):
            yield HasValue(scope, condition)
            yield HasValue(scope.assume(condition), a)
            if not is_evident(scope, condition):
                yield HasValue(scope.assume(negation(condition)) if _can_negate(condition) else scope, b)
        case op, (lo, hi, _) if op in ("every", *REDUCTIONS):
            for end in (lo, hi):
                yield from fixed_whole(scope, end)
            yield HasValue(*scope.enter(term))
        case "forall", (claim, *sets) if claim.op == "λ" and sort(claim.args[0]) == "t" == sort(term):
            _require(
                claim.datum in (Kind.REAL, Kind.VECTOR)[bool(sets) :] and [K.kind for K in sets] in ([], [Kind.SET])
            )
            yield from (HasValue(scope, K) for K in sets)
            yield HasValue(*scope.enter(term))
        case "vector", (dim, entry) if entry.op == "λ" and entry.datum is Kind.INT and sort(entry.args[0]) == "n":
            _require(dim is DIM and term.kind is Kind.VECTOR and has_own_vectors(scope))
            yield HasValue(*scope.enter(term))
        case op, (f, u) if op == APPLY and f.op == "λ" and f.datum is Kind.VECTOR and scope.ring.chance.may_put(f, u):
            _require(_is_well_typed(scope, term) and sort(f.args[0]) == sort(term))
            yield from (HasValue(scope, u), HasValue(scope, opened(f, u)))
        case _:
            _require(_is_well_typed(scope, term), f"`{term.datum or term.op}` has no value here")
            place = scope.every_run if term.op in ("E", "uniform") else scope
            is_order = term.op == "norm" and term.args[-1] is INFINITY
            yield from (HasValue(place, a) for a in term.args[: 1 if is_order else None])
    yield from own_conditions(scope, term)


def own_conditions(scope: Scope, term: Term) -> Demands:
    """What the outermost form asks of arguments that have values."""
    match term.op, term.args:
        case "/", (_, b):
            yield Holds(scope, make("!=", b, ZERO))
        case "^", (a, b):
            yield from _power(scope, a, b)
        case "sqrt", (a,) if sort(a) == "m":
            yield Holds(scope, make("<=", make("0 matrix", DIM, kind=Kind.MATRIX), a))
        case op, _ if op in FUNCTIONS and FUNCTIONS[op].domain and isinstance(node := written(term), Call):
            yield from (Holds(scope, typed(link)) for link in laws.domain(node))
        case op, (lo, hi, _) if op.endswith(" over"):
            yield Holds(scope, make("<=", lo, hi))
        case "element", (family, *indices):
            for index in indices:
                yield from whole(scope, index)
            yield from one_of(scope, list(_places(scope, family, indices)))
        case "E", (_, time):
            yield from fixed_whole(scope, time)
        case "uniform", (draw, *ends):
            _require(draw.op in ("name", "element") and not scope.ring.chance.is_fixed(draw), "a draw is expected")
            for each in (*draw.args[1:], *ends):
                yield from fixed_whole(scope, each)
        case _ if scope.statement.setting:
            return
        case op, (_, *indices) if op == COORDINATE:
            for index in indices:
                yield from (
                    *whole(scope, index),
                    Holds(scope, make("<=", ONE, index)),
                    Holds(scope, make("<=", index, DIM)),
                )
        case "norm", (_, order) if order is not INFINITY:
            yield Holds(scope, make("<=", ONE, order))
        case "prox" | "resolvent", (f, _, s):
            yield Holds(scope, make("<", ZERO, s))
            yield Holds(scope, make("convex" if term.op == "prox" else "monotone", f, kind=Kind.TRUTH))
        case "lmo", (K, _):
            yield Holds(scope, next((f for f in scope.facts if f.op == "diameter" and f.args[0] is K), FALSE))
        case "grad", (f, _) if f.op == "λ":
            yield from one_of(scope, [[make(each, f, kind=Kind.TRUTH)] for each in ("convex", "differentiable")])
        case "inverse", (A,):
            yield Holds(scope, make("!=", make("det", A), ZERO))
        case "eigmin" | "eigmax", (A,):
            yield Holds(scope, make("=", A, make("transpose", A, kind=Kind.MATRIX)))


def whole(scope: Scope, term: Term) -> Demands:
    yield HasValue(scope, term)
    if not _is_whole(scope, term):
        yield Holds(scope, make("=", make("floor", term), term))


def _terms(scope: Scope, total: Term) -> Demands:
    """What is integrated or summed has a value all over the range, which runs upwards. An integral ignores the ends."""
    (lo, *hi, f), kind = total.args, Kind.INT if total.op == "series" else Kind.REAL
    _require(f.datum is kind and sort(opened(f, x := scope.new(kind))) == "n" and len(hi) == (kind is Kind.REAL))
    ends = [end for end in hi if end is not INFINITY]
    yield from whole(scope, lo) if kind is Kind.INT else [HasValue(scope, lo)]
    yield from (Holds(scope, make("<=", lo, end)) for end in ends)
    above = make("<=" if kind is Kind.INT else "<", lo, x)
    yield HasValue(scope.fix(x).assume(above, *(make("<", x, end) for end in ends)), opened(f, x))


def fixed_whole(scope: Scope, term: Term) -> Demands:
    _require(scope.ring.chance.is_fixed(term), "a time, or an end of a range, must be the same on every run")
    yield from whole(scope, term)


def has_own_vectors(scope: Scope) -> bool:
    return scope.statement.has_vectors and not scope.statement.setting


def _is_whole(scope: Scope, term: Term) -> bool:
    if term.kind is Kind.INT or poly.is_whole(scope.ring.form(term)):
        return True
    is_closed = term.op in ("+", "-", "*", "neg", "^") and all(_is_whole(scope, a) for a in term.args)
    return is_closed and (term.op != "^" or is_evident(scope, make("<=", ZERO, term.args[1])))


def _power(scope: Scope, a: Term, b: Term) -> Demands:
    if sort(a) == "m":
        yield from whole(scope, b)
        a = make("det", a)
    elif not _is_whole(scope, b):
        yield Holds(scope, make("<=", ZERO, a))
    not_zero, rising = make("!=", a, ZERO), make("<=", ZERO, b)
    either = make("<", ZERO, make("max", make("abs", a), make("+", b if b.kind is Kind.INT else make("floor", b), ONE)))
    yield from one_of(scope, [[rising], [not_zero], *[[either]] * (poly.value(scope.ring.form(b)) is None)])


def _places(scope: Scope, family: Term, indices: list[Term]) -> Iterator[list[Term]]:
    """Ways to be in a domain of the family. Ranges that follow on each other make one; the last way is the widest."""
    found: list[list[Term]] = []
    for domain in scope.domains.get(family, ()):
        place: list[Term] = []
        for index in indices:
            _require(domain.op == "every", "too many indices")
            place, domain = [*place, *bounds(domain, index)], scope.ring.chance.at(domain.args[2], index)
        _require(domain.op != "every" and bool(place), "too few indices")
        if found and found[-1][:-2] == place[:-2] and is_evident(scope, _adjoins(found[-1][-1], place[-2])):
            place[-2] = found.pop()[-2]
        found.append(place)
        yield place
    if len(found) > 1:
        margins = (make("min", *(make("-", *bound.args[::-1]) for bound in place)) for place in found)
        yield [make("<=", ZERO, reduce(lambda a, b: make("max", a, b), margins))]


def _adjoins(upper: Term, lower: Term) -> Term:
    return make("<=", make("-", lower.args[0], ONE), upper.args[1])


def one_of(scope: Scope, ways: list[list[Term]]) -> Demands:
    """The first way that is evident, or else the last."""
    evident = (way for way in ways if all(is_evident(scope, formula) for formula in way))
    yield from (Holds(scope, formula) for formula in next(evident, ways[-1] if ways else [FALSE]))


def _is_well_typed(scope: Scope, term: Term) -> bool:
    setting, kinds = scope.statement.setting, [a.kind for a in term.args]
    if term.op in SELF_TYPED:
        return term.op != "λ" and not (setting and Kind.MATRIX in kinds)
    if term.op == "element":
        return term.args[0].kind is term.kind and all(kind.is_scalar for kind in kinds[1:])
    if term.op in _CONSTANTS:
        return term.kind is _CONSTANTS[term.op] and term.args == (DIM,) and scope.statement.has_vectors
    if setting:
        known = VOCABULARIES[setting].computed.get(term.op)
        overloads = [(known.parameters, known.result)] if isinstance(known, Signature) else []
    else:
        overloads = [(o.parameters, o.result) for o in OVERLOADS.get(term.op, ()) if term.op not in ("P", "vector")]
    return any(
        result is term.kind and len(kinds) == len(wanted) and all(map(Kind.fits, kinds, wanted))
        for wanted, result in overloads
    )


def _can_negate(formula: Term) -> bool:
    return formula.op in ("=", "!=") or (formula.op in ("<", "<=") and sort(formula.args[0]) == "n")


def _require(is_met: bool, cause: str = "a form is given arguments of the wrong kind") -> None:
    if not is_met:
        raise Rejected(cause)
