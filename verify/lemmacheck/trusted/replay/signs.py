"""What is evident: the signs that follow from the shape of a term, and from a short chain of facts.

Each sign holds wherever its term has a value in the scope.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from itertools import product

from lemmacheck.language.tree import COORDINATE
from lemmacheck.trusted.replay import polynomials as poly
from lemmacheck.trusted.replay.polynomials import (
    UNIT,
    Monomial,
    Polynomial,
    Rational,
    atom,
    combined,
    constant,
    spelled,
)
from lemmacheck.trusted.replay.powers import ANY, NOT_NEGATIVE, NULL, POSITIVE, Sign
from lemmacheck.trusted.replay.scope import Scope
from lemmacheck.trusted.replay.terms import DIM, FALSE, ONE, RELATIONS, ZERO, Term, gap, local, make, opened, sort
from lemmacheck.trusted.replay.work import spend

WANTED = {"<": POSITIVE, "<=": NOT_NEGATIVE, "=": NULL, "!=": frozenset({-1, 1})}  # of the gap
MAX_CHAIN = 3


def is_evident(scope: Scope, formula: Term) -> bool:
    """Of a formula that has a value."""
    if formula in scope.facts:
        return True
    if formula.op == "&":
        return all(is_evident(scope, part) for part in formula.args)
    if is_numeric(formula):
        return _by_arguments(scope, formula) or has_sign(scope, gap(formula), WANTED[formula.op])
    if formula.op == "=" and scope.ring.is_zero(scope.ring.form(gap(formula))):
        return True
    if any(fact.op == formula.op and is_same(scope, fact, formula) for fact in scope.facts):
        return True
    return formula.op == "every" and is_evident(*scope.enter(formula))


def domains(scope: Scope, terms: Iterable[Term]) -> Iterator[Term]:
    """What follows since these terms have values."""
    for term in terms:
        if term.op in ("/", "^", "sqrt", "log") and sort(term) == "n":
            for factor, k in (
                f for monomial in scope.ring.form(term) for f in sorted(monomial, key=lambda f: f[0].rank)
            ):
                yield from [make("<=", ZERO, factor)] * bool(k.denominator > 1) + [make("!=", factor, ZERO)] * bool(
                    k < 0
                )
                yield from [make("<", ZERO, factor.args[0])] if factor.op == "log" else ()
            yield from [make("!=", term.args[1], ZERO)] if term.op == "/" else ()


def _by_arguments(scope: Scope, relation: Term) -> bool:
    """Where a side is a `min` or a `max`."""
    op, (a, b) = relation.op, relation.args
    if op == "=" and {a.op, b.op} & {"min", "max"}:
        return is_evident(scope, make("<=", a, b)) and is_evident(scope, make("<=", b, a))
    if "<" in op and (a.op == "max" or (a.op == "min" and b.op != "min")):
        return (all if a.op == "max" else any)(is_evident(scope, make(op, each, b)) for each in a.args)
    if "<" in op and b.op in ("min", "max"):
        return (all if b.op == "min" else any)(is_evident(scope, make(op, a, each)) for each in b.args)
    return False


def is_numeric(formula: Term) -> bool:
    return formula.op in RELATIONS and sort(formula.args[0]) == "n"


def is_same(scope: Scope, a: Term, b: Term) -> bool:
    return a is b or (a.op == b.op and scope.ring.normal(a) is scope.ring.normal(b))


def has_sign(scope: Scope, term: Term, wanted: Sign) -> bool:
    signs, p = signs_in(scope), scope.ring.form(term)
    if (sign := signs.of_polynomial(p)) <= wanted or (sign := sign & signs.of_shape(term)) <= wanted:
        return True
    return sign & signs.of_factors(p) <= wanted


def signs_in(scope: Scope) -> Signs:
    if Signs not in scope.memory:
        scope.memory[Signs] = Signs(scope)
    signs: Signs = scope.memory[Signs]
    return signs


class Signs:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.ring, self._found = scope, scope.ring, dict[Term | Monomial, Sign]()
        parent = scope.parent if scope.parent and scope.parent.ring is scope.ring else None
        self._gaps: list[tuple[Polynomial, Sign]] = list(signs_in(parent)._gaps) if parent else []
        # The sign of a family is that of the elements so far, so it does not outlast a new definition.
        self._outer = signs_in(parent) if parent and parent.domains is scope.domains else None
        for fact in filter(is_numeric, scope.facts[len(parent.facts) if parent else 0 :]):
            p = self.ring.form(gap(fact))
            if fact.op == "<" and poly.is_whole(p):
                self._gaps.append((combined([(1, p), (-1, constant(1))]), NOT_NEGATIVE))
            else:
                self._gaps.append((p, WANTED[fact.op]))

    def of(self, term: Term) -> Sign:
        if term not in self._found:
            p = self.ring.form(term)
            sign = self.of_polynomial(p)
            self._found[term] = sign if len(sign) == 1 or p == atom(term) else sign & self.of_shape(term)
        return self._found[term]

    def of_polynomial(self, p: Polynomial, chain: int = MAX_CHAIN) -> Sign:
        """Take away a multiple of a fact, so that a term which stands in the way cancels."""
        spend(len(p) + len(self._gaps))
        terms = {monomial: _times(_of(c), self._of_monomial(monomial)) for monomial, c in p.items()}
        sign = reduce(_plus, terms.values(), NULL)
        for fact, its in self._gaps if chain else ():
            shared = next((monomial for monomial in fact if monomial in p and monomial != UNIT), None)
            if len(sign) > 1 and shared and (chain == MAX_CHAIN or len(fact) <= len(p) + 1):
                rest = combined([(1, p), (-(c := p[shared] / fact[shared]), fact)])
                if len(rest) <= len(p) + (chain == MAX_CHAIN):
                    sign &= _plus(_times(_of(c), its), self.of_polynomial(rest, chain - 1))
        return sign

    def of_factors(self, p: Polynomial) -> Sign:
        if self.ring.is_zero(p):
            return NULL
        c, factors = self.ring.factored(p)
        return reduce(_times, (_raised(self.of_polynomial(f), k) for f, k in factors), _of(c))

    def _of_monomial(self, monomial: Monomial) -> Sign:
        return reduce(_times, (_raised(self._of_atom(term), k) for term, k in monomial), POSITIVE)

    def _of_atom(self, term: Term) -> Sign:
        if (key := frozenset([(term, 1)])) not in self._found:
            is_old = self._outer and term.free <= self._outer.scope.names
            self._found[key] = sign = self._outer._of_atom(term) if self._outer and is_old else ANY
            if len(sign) > 1 and sort(term) == "n":
                self._found[key] = sign & self.of_shape(term)
                self._found[key] &= self.of_polynomial(atom(term))
        return self._found[key]

    def of_shape(self, term: Term) -> Sign:
        of = self.of
        match term.op, term.args:
            case "+" | "-", (a, b):
                return _plus(of(a), of(b) if term.op == "+" else _times(_of(-1), of(b)))
            case "*" | "/", (a, b):
                return _times(of(a), of(b) if term.op == "*" else of(b) - NULL)
            case "neg", (a,):
                return _times(_of(-1), of(a))
            case "^", (a, b) if (k := poly.value(self.ring.form(b))) is not None:
                return _raised(of(a), k) if k else POSITIVE
            case "^", (a, _):
                return of(a) | POSITIVE if of(a) <= NOT_NEGATIVE else ANY
            case "()" | "sign" | "atan", (a,):
                return of(a)
            case "sqrt" | "abs", (a,):
                return _raised(of(a), 2)
            case "log", (a,):
                return of(excess := make("-", a, ONE)) & self.of_factors(self.ring.form(excess))
            case "exp" | "pi" | "factorial", _:
                return POSITIVE
            case "norm" | "dual" | "binomial", _:
                return NOT_NEGATIVE
            case "dot", (u, v) if u is v:
                return NOT_NEGATIVE
            case "min" | "max", args:
                best: Callable[..., int] = min if term.op == "min" else max
                return frozenset(map(best, product(*map(of, args)))) if len(args) <= 6 else ANY
            case "if", (_, a, b):
                return of(a) | of(b)
            case "E", (a, *_):
                every_run = signs_in(self.scope.every_run)
                return _plus(sign := every_run.of(a), sign) | sign
            case "sum" | "prod" | "min over" | "max over", (lo, hi, body):
                sign = of(opened(body, local(body)))
                if term.op == "prod":
                    return sign | POSITIVE if sign <= NOT_NEGATIVE else ANY
                return _plus(sign, sign) | sign | (sign if of(make("-", hi, lo)) <= NOT_NEGATIVE else NULL)
            case "element", (family, *_):
                return self._of_family(family)
            case op, (u, _) if op == COORDINATE and u.op in ("name", "element"):
                return self._of_family(u.args[0] if u.args else u)
        return ANY

    def _of_family(self, family: Term) -> Sign:
        """What is said of each element in each of its domains; of a vector, that is of each coordinate."""
        if family not in self._found:
            self._found[family] = ANY
            domains = self.scope.domains.get(family, ()) if family.op == "family" else (FALSE,)
            signs = [reduce(Sign.__and__, (self._says(f, family, d) for f in self.scope.facts), ANY) for d in domains]
            self._found[family] = frozenset().union(*signs) if domains else ANY
        return self._found[family]

    def _says(self, fact: Term, family: Term, domain: Term) -> Sign:
        indices: list[Term] = []
        while fact.op == domain.op == "every" and fact.args[:2] == domain.args[:2] and family in fact.free:
            indices.append(local(fact.args[2], domain, *indices))
            fact, domain = opened(fact.args[2], indices[-1]), opened(domain.args[2], indices[-1])
        element = make("element", family, *indices, kind=family.kind) if indices else family
        if sort(family) == "v" and fact.op == "every" and fact.args[:2] == (ONE, DIM):
            element, fact = make(COORDINATE, element, j := local(fact.args[2], element)), opened(fact.args[2], j)
        if not element.args or domain.op == "every" or not is_numeric(fact):
            return ANY
        p = self.ring.form(gap(fact))
        c = p.get(frozenset([(element, 1)]), 0)
        rest = spelled(combined([(c, atom(element)), (-1, p)]))
        return _times(_of(c), _plus(WANTED[fact.op], self.of(rest))) if c else ANY


def _of(c: Rational) -> Sign:
    return frozenset({(c > 0) - (c < 0)})


@cache
def _plus(a: Sign, b: Sign) -> Sign:
    return ANY if any(s * t < 0 for s in a for t in b) else frozenset(s or t for s in a for t in b)


@cache
def _times(a: Sign, b: Sign) -> Sign:
    return frozenset(s * t for s in a for t in b)


def _raised(sign: Sign, k: Rational) -> Sign:
    if k.denominator > 1:
        sign &= NOT_NEGATIVE
    elif k % 2 == 0:
        sign = frozenset(map(abs, sign))
    return sign - NULL if k < 0 else sign
