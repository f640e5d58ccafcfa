"""The normal form of a term: a polynomial in what cannot be looked into. It is right wherever the term has a value.

Sums and means are linear, and products of vectors and matrices bilinear. Two terms with one normal form are equal;
the converse is not claimed.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from math import prod

from flint import fmpq
from gmpy2 import mpq

from lemmacheck.language import laws
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.tree import APPLY, COORDINATE, Call, Kind
from lemmacheck.trusted.replay import polynomials as poly
from lemmacheck.trusted.replay.chance import Chance
from lemmacheck.trusted.replay.polynomials import Monomial, Polynomial, Rational, atom, combined, constant, spelled
from lemmacheck.trusted.replay.powers import NOT_NEGATIVE, POSITIVE, Opaque, Powers, Sign
from lemmacheck.trusted.replay.terms import (
    DIM,
    ONE,
    RELATIONS,
    ZERO,
    Term,
    bind,
    gap,
    local,
    make,
    number,
    opened,
    rebuilt,
    sort,
    typed,
    written,
)
from lemmacheck.trusted.replay.work import spend

MAX_UNROLLED = 128
_LINEAR = ("dot", "outer", "*", "transpose", "trace", COORDINATE)  # in each vector and matrix that they take


class Ring(Powers):
    """`sign` and `definitions` must hold on every run. A family is defined by a λ for each index."""

    def __init__(
        self, chance: Chance, is_euclidean: bool, sign: Callable[[Term], Sign], definitions: Mapping[Term, Term]
    ) -> None:
        super().__init__(sign)
        self.chance, self.is_euclidean, self.definitions = chance, is_euclidean, definitions
        self.knows_signs = self.has_coordinates = False
        self.symmetric = [key.args[0] for key in definitions if key.op == "transpose"]
        self._forms: dict[Term, Polynomial] = {}
        self._products: dict[tuple[object, ...], Polynomial] = {}
        self._normals: dict[Term, Term] = {}

    def form(self, term: Term) -> Polynomial:
        if (p := self._forms.get(term)) is None:
            try:
                p = self._form(term)
            except Opaque:
                p = atom(rebuilt(term, self.normal))
            self._forms[term] = p
        return p

    def is_zero(self, p: Polynomial) -> bool:
        return not p or (any(k < 0 for monomial in p for _, k in monomial) and not self.cleared(p)[0])

    def normal(self, term: Term) -> Term:
        """Of anything, a formula included."""
        if term not in self._normals:
            if term.op in ("<", "<=", "=", "!=") and (sort(term.args[0]) == "n" or "<" not in term.op):
                p = self._cancelled(self.form(gap(term)))
                c, p = poly.primitive(p) if p else (1, p)
                side = spelled(combined([(-1 if c < 0 and "<" in term.op else 1, p)]), gap(term).kind)
                self._normals[term] = make(term.op, spelled({}, side.kind), side)
            elif sort(term) in "nvm" and term.op != "family":
                self._normals[term] = spelled(self._cancelled(self.form(term)), gap(make("=", term, term)).kind)
            elif term.op == "uniform":  # it is about the place of a draw among the others, and not only its values
                self._normals[term] = make(
                    term.op, rebuilt(term.args[0], self.normal), *map(self.normal, term.args[1:]), kind=term.kind
                )
            else:
                self._normals[term] = rebuilt(term, self.normal)
        return self._normals[term]

    def _cancelled(self, p: Polynomial) -> Polynomial:
        """Over one denominator, in lowest terms."""
        if len(p) < 2 or not any(term.op == "()" and k < 0 for monomial in p for term, k in monomial):
            return p
        if self.is_zero(p):
            return {}
        c, factors = self.factored(p)
        return self.times(constant(c), *(self.raised(f, k) if sort(spelled(f)) == "n" else f for f, k in factors))

    def _form(self, term: Term) -> Polynomial:
        form = self.form
        match term.op, term.args:
            case "number", _:
                return constant(term.datum)
            case "0 vector" | "0 matrix", _:
                return {}
            case "name" | "element", _ if (key := term.args[0] if term.args else term) in self.definitions:
                body = self.definitions[key]
                for index in term.args[1:]:
                    body = self.chance.at(body, index)
                return form(body)
            case "()", (a,):
                return form(a)
            case "+" | "-", (a, b):
                return combined([(1, form(a)), (1 if term.op == "+" else -1, form(b))])
            case "neg", (a,):
                return combined([(-1, form(a))])
            case "*", (a, b) if "n" in (sort(a), sort(b)):
                return self.times(form(a), form(b)) if form(a) else {}
            case "^", (a, b) if a.op == "norm" and self._is_euclidean(a) and b is number(2):
                return form(make("dot", *a.args, *a.args))
            case "/", (a, b):
                return self.times(form(a), self.power(form(b), -1))
            case "sqrt", (a,) if sort(a) == "n":
                return self.power(form(a), mpq(1, 2))
            case "^", (a, b) if sort(a) == "n" and (q := poly.value(form(b))) is not None:
                return self.power(form(a), q)
            case "^", (a, b) if sort(a) == "n" and self.sign(form(a)) == POSITIVE:
                return self.exp(self.times(form(b), self.log(form(a), form)), form)
            case "^", (a, b) if sort(a) == "m" and (n := poly.value(form(b)) or 0) in range(1, 9):
                return form(a if n == 1 else make("*", a, make("^", a, number(n - 1))))
            case "exp" | "log", (a,):
                return (self.exp if term.op == "exp" else self.log)(form(a), form)
            case "dot" | "norm", (u, v) if self.has_coordinates:
                return form(_by_coordinates(term.op, u, v))
            case "abs" | "norm" | "dual", (a, *order):
                return self._size(term, form(a), order) if form(a) and not self.is_zero(form(a)) else {}
            case "if", (c, a, b) if (
                c.op in RELATIONS and sort(c.args[0]) == "n" and poly.value(form(gap(c))) is not None
            ):
                return form(a if self._is_true(c) else b)
            case "min" | "max", args:
                return self._extreme(term.op, args)
            case "floor" | "ceil", (a,) if poly.is_whole(form(a)):
                return form(a)
            case op, args if op in FUNCTIONS and sort(term) == "n":
                return self._built_in(term)
            case op, (f, u) if op == APPLY and f.op == "λ" and self.chance.may_put(f, u):
                return form(opened(f, u))
            case "vector", (_, entry) if not form(opened(entry, local(entry))):
                return {}
            case op, _ if op in _LINEAR:
                return self._multilinear(term)
            case "E", (a, *time):
                return combined((c, self._mean(monomial, time)) for monomial, c in form(a).items())
            case "sum" | "prod" | "min over" | "max over", (lo, hi, body):
                return self._ranging(term.op, lo, hi, body)
        raise Opaque

    def _size(self, term: Term, p: Polynomial, order: list[Term]) -> Polynomial:
        """Norms are absolutely homogeneous."""
        c, factors = self.factored(p)
        size = self.absolute(c, [(f, k) for f, k in factors if sort(spelled(f)) == "n"])
        for u in (u for f, _ in factors if sort(u := spelled(f)) != "n"):
            if self._is_euclidean(term):
                return self.times(size, self.raised(self.form(make("dot", u, u)), mpq(1, 2)))
            return self.times(size, atom(make(term.op, u, *map(self.normal, order))))
        return size

    def _is_euclidean(self, norm: Term) -> bool:
        return self.is_euclidean and [sort(a) for a in norm.args] == ["v"]

    def _extreme(self, op: str, args: tuple[Term, ...]) -> Polynomial:
        kept = sorted(set(map(self.normal, args)), key=lambda a: a.rank)
        for a in list(kept):
            margins = (make("-", *((b, a) if op == "max" else (a, b))) for b in kept if b is not a)
            if any(self.sign(self.form(margin)) <= NOT_NEGATIVE for margin in margins):
                kept.remove(a)
        return self.form(kept[0]) if len(kept) == 1 else atom(make(op, *kept))

    def _built_in(self, term: Term) -> Polynomial:
        node, values = written(term), [poly.value(self.form(a)) for a in term.args]
        assert isinstance(node, Call)
        if None not in values and all(self._is_true(typed(link)) for link in laws.domain(node)):
            found = FUNCTIONS[term.op].exact(
                *(fmpq(int(v.numerator), int(v.denominator)) for v in values if v is not None)
            )
            if found is not None:
                return constant(mpq(int(fmpq(found).p), int(fmpq(found).q)))
        if (meaning := laws.meaning(node)) is None:
            raise Opaque
        return self.form(typed(meaning))

    def _is_true(self, relation: Term) -> bool:
        c = poly.value(self.form(gap(relation)))
        return c is not None and {"<": c > 0, "<=": c >= 0, "=": c == 0, "!=": c != 0}[relation.op]

    def _multilinear(self, term: Term) -> Polynomial:
        terms, indices = [], [self.normal(a) for a in term.args if sort(a) == "n"]
        for choice in product(*(self._components(a) for a in term.args if sort(a) != "n")):
            spend()
            args, scalars, weights = zip(*choice, strict=True)
            if (p := self._products.get(key := (term.op, *args, *indices))) is None:
                args = tuple(sorted(args, key=lambda a: a.rank)) if term.op == "dot" else args
                single = make(term.op, *args, *indices, kind=term.kind)
                p = self._products[key] = self._product(term) if single is term else self.form(single)
            terms.append((prod(weights), self.times(p, *({m: 1} for m in scalars)) if any(scalars) else p))
        return combined(terms)

    def _components(self, term: Term) -> Iterator[tuple[Term, Monomial, Rational]]:
        """The one vector or matrix in each monomial, the other factors, and the coefficient."""
        for monomial, c in self.form(term).items():
            (factor,) = (factor for factor in monomial if sort(factor[0]) != "n")
            yield factor[0], monomial - {factor}, c

    def _product(self, term: Term) -> Polynomial:
        """Of vectors and matrices that are atoms."""
        a, b = term.args[0], term.args[-1]
        for place, arg in enumerate(term.args):
            if arg.op == "sum" and sort(arg) != "n":
                k = local(arg.args[2], term)
                inner = make(
                    term.op, *term.args[:place], opened(arg.args[2], k), *term.args[place + 1 :], kind=term.kind
                )
                return self.form(make("sum", *arg.args[:2], bind(k, inner)))
        match term.op, a.op:
            case "*", "identity":
                return atom(b)
            case "*", _ if b.op == "identity":
                return atom(a)
            case "*", "*":
                return self.form(make("*", a.args[0], make("*", a.args[1], b)))
            case "*", "outer" if sort(b) == "v":
                return self.form(make("*", make("dot", a.args[1], b), a.args[0]))
            case op, "vector" if op == COORDINATE and self.chance.may_put(a.args[1], b):
                return self.form(opened(a.args[1], b))
        return atom(term) if (other := self._of_matrices(term, a, b)) is term else self.form(other)

    def _of_matrices(self, term: Term, a: Term, b: Term) -> Term:
        """An equal term that is nearer to a product of matrices, or to one outer product; or the term itself."""
        match term.op, a.op:
            case "*", "outer":
                return make("outer", a.args[0], make("*", _transposed(b), a.args[1]), kind=Kind.MATRIX)
            case "*", _ if b.op == "outer":
                return make("outer", make("*", a, b.args[0]), b.args[1], kind=Kind.MATRIX)
            case "*", _ if merged := _merged(a, b.args[0] if b.op == "*" else b):
                return make("*", merged, b.args[1]) if b.op == "*" else merged
            case "transpose", "*" | "outer" | "inverse" | "^":
                args = a.args if a.op == "^" else a.args[::-1]
                return make(a.op, *(_transposed(x) if sort(x) == "m" else x for x in args), kind=a.kind)
            case "transpose", "transpose" | "identity" | "sqrt":
                return a.args[0] if a.op == "transpose" else a
            case "transpose", _ if any(A.free == a.free and self.normal(A) is a for A in self.symmetric):
                return a
            case "trace", "outer" | "identity":
                return make("dot", *a.args) if a.op == "outer" else DIM
            case "trace", _:
                turns: list[Term] = []
                for word in (a, self.normal(_transposed(a))):
                    while word not in turns:
                        turns.append(word)
                        word = self.normal(make("*", *word.args[::-1])) if word.op == "*" else word
                return min((make("trace", word) for word in turns), key=_complexity)
            case "dot", _ if "*" in (a.op, b.op):
                ways = [term]
                for u, v in ((a, b), (b, a)):
                    while u.op == "*":
                        u, v = u.args[1], self.normal(make("*", _transposed(u.args[0]), v))
                        ways.append(make("dot", *sorted((u, v), key=lambda side: side.rank)))
                return min(ways, key=_complexity)
        return term

    def _mean(self, monomial: Monomial, time: list[Term]) -> Polynomial:
        fixed = frozenset(factor for factor in monomial if self.chance.is_fixed(factor[0]))
        random = spelled({monomial - fixed: 1})

        def mean(a: Term) -> Term:
            return make("E", a, *map(self.normal, time), kind=Kind.REAL if sort(a) == "n" else a.kind)

        varying = [a for a in random.args if not self.chance.is_fixed(a)]
        is_atom = (random, 1) in monomial
        if random is ONE:
            inside = constant(1)
        elif is_atom and random.op == "sum" and all(map(self.chance.is_fixed, random.args[:2])):
            k = local(random.args[2], *time)
            inside = self.form(make("sum", *random.args[:2], bind(k, mean(opened(random.args[2], k)))))
        elif is_atom and random.op in _LINEAR and len(varying) == 1 and sort(varying[0]) != "n":
            inside = self.form(rebuilt(random, lambda a: mean(a) if a in varying else a))
        else:
            inside = self.form(mean(random.args[0])) if random.op == "E" and not time else atom(mean(random))
        return self.times({fixed: 1}, inside)

    def _ranging(self, op: str, lo: Term, hi: Term, body: Term) -> Polynomial:
        count = poly.value(self.form(make("-", make("+", hi, ONE), lo)))
        if count is not None and count <= MAX_UNROLLED and (count > 0 or op in ("sum", "prod")):
            each = [self.chance.at(body, self.normal(make("+", lo, number(k)))) for k in range(int(count))]
            if op == "sum":
                return combined((1, self.form(a)) for a in each)
            return self.times(constant(1), *map(self.form, each)) if op == "prod" else self.form(make(op[:3], *each))
        if op != "sum":
            raise Opaque
        k, lo, hi = local(body, lo, hi), self.normal(lo), self.normal(hi)
        return combined((c, self._sum(lo, hi, k, monomial)) for monomial, c in self.form(opened(body, k)).items())

    def _sum(self, lo: Term, hi: Term, k: Term, monomial: Monomial) -> Polynomial:
        length = make("-", make("+", hi, ONE), lo)
        has_terms = self.sign(self.form(length)) == POSITIVE
        outside = frozenset(f for f in monomial if k not in f[0].free and (has_terms or self._is_harmless(*f)))
        if monomial == outside:
            return self.times({outside: 1}, self.form(make("max", length, ZERO)))
        orders = [make("sum", lo, hi, bind(k, body := spelled({monomial - outside: 1})))]
        if has_terms and body.op == "sum" and body.args[2].args[0].op == "dot":  # either of two sums may be the outer
            *ends, inner = body.args
            turned = make("sum", lo, hi, bind(k, opened(inner, j := local(inner, orders[0], k))))
            orders += [make("sum", *ends, bind(j, turned))] * all(k not in end.free for end in ends)
        return self.times({outside: 1}, atom(min(orders, key=lambda total: total.rank)))

    def _is_harmless(self, term: Term, exponent: Rational) -> bool:
        """The factor has a value everywhere. No other may leave a sum that may be empty."""
        if term.op in ("()", "exp", "log"):
            inside = self.form(term.args[0])
            is_total = all(self._is_harmless(*factor) for monomial in inside for factor in monomial)
            is_total = is_total and (term.op != "log" or self.sign(inside) == POSITIVE)
        else:
            is_total = term.op in ("name", "pi")
        return is_total and ((exponent > 0 and exponent.denominator == 1) or self.sign(atom(term)) == POSITIVE)


def _by_coordinates(op: str, u: Term, v: Term) -> Term:
    """dot(u, v), or the norm of u whose order is v."""
    entry = make(COORDINATE, u, j := local(bind(DIM, ZERO), u, v))
    if v.op == "inf":
        return make("max over", ONE, DIM, bind(j, make("abs", entry)))
    each = make("*", entry, make(COORDINATE, v, j)) if op == "dot" else make("^", make("abs", entry), v)
    return make("^", make("sum", ONE, DIM, bind(j, each)), ONE if op == "dot" else make("/", ONE, v))


def _transposed(a: Term) -> Term:
    return make("transpose", a, kind=Kind.MATRIX)


def _complexity(term: Term) -> tuple[object, ...]:
    """Of equal terms, one in which more has cancelled comes first, and then a square."""

    def roots(part: Term) -> int:
        return (part.op in ("inverse", "sqrt")) + sum(roots(a) for a in part.args if sort(a) != "n")

    return roots(term), len(set(term.args)), term.rank


def _merged(*pair: Term) -> Term | None:
    """The product of two of A, its root and their inverses, if that is another of them or the identity."""
    A = pair[0].args[0] if pair[0].op == "inverse" else pair[0]
    root = make("sqrt", A := A.args[0] if A.op == "sqrt" else A)
    inverses = [make("inverse", each, kind=Kind.MATRIX) for each in (A, root)]
    powers = [*inverses, make("identity", DIM, kind=Kind.MATRIX), root, A]  # from A^-1 to A, in half steps
    place = sum(map(powers.index, pair)) - 2 if set(pair) <= set(powers) else -1
    return powers[place] if 0 <= place <= 4 else None
