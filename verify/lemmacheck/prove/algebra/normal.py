"""From a tree to its normal form: a polynomial in atoms.

x/x becomes 1, so a normal form equals its expression only where that has a value; there each of its factors has a
value too. A vector is a polynomial with one vector in each term. Sums and `E` are linear, `dot` is bilinear and
symmetric, and norms are absolutely homogeneous.
"""

import weakref
from collections.abc import Iterable
from dataclasses import replace

from gmpy2 import mpq

from lemmacheck.language import laws
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import (
    Call,
    Element,
    Expr,
    Kind,
    Name,
    Number,
    Range,
    Reduce,
    call,
    fresh,
    map_children,
    number,
    substitute,
)
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import ORIGIN, Atoms
from lemmacheck.prove.algebra.polynomial import Monomial, Polynomial, Rational, TooLarge, single
from lemmacheck.prove.algebra.powers import Powers, is_modest
from lemmacheck.prove.algebra.products import PLAIN, Products, Reading
from lemmacheck.prove.algebra.signs import (
    NON_NEGATIVE,
    POSITIVE,
    SIGNS,
    Bounds,
    Sign,
    Signs,
    added,
    multiplied,
    negated,
)
from lemmacheck.prove.scope import Fact, Scope, as_equation
from lemmacheck.prove.terms import (
    MAX_UNROLLED,
    ONE,
    RELATIONS,
    ZERO,
    as_number,
    constant,
    head,
    is_multilinear,
    is_numeric,
    mean,
    shifted,
    summed,
    term_at,
)


class Algebra:
    """Normal forms that are valid in one scope, on every run, and in all parts of that scope."""

    def __init__(self, scope: Scope, equations: Iterable[Fact] = (), reading: Reading = PLAIN) -> None:
        self._scope = scope = scope.on_every_run
        self.atoms = Atoms()
        weak = weakref.proxy(self)  # a circle would leave all the forms to the garbage collector
        self.signs = Signs(self.atoms, lambda node: weak.form(node))
        self._powers = Powers(self.atoms, self.signs)
        self.products = Products(self.atoms, lambda node: weak.form(node), reading)
        self._forms: dict[Expr, Polynomial] = {}
        self._expanded: dict[Expr, Polynomial] = {}
        self._normals: dict[Expr, Expr] = {}
        self._signs: dict[tuple[Expr, Expr, Bounds], Sign] = {}
        self._dots: dict[tuple[Monomial, Monomial], Polynomial] = {}
        self._differences: dict[tuple[Expr, Expr], Polynomial] = {}
        self._bounds: dict[tuple[Fact, ...], Bounds] = {}
        self._definitions = scope.definitions(equations)
        self.unfolded: dict[Fact, None] = {}  # the definitions that have been used
        for sequence, sign in scope.signs_of_sequences():
            self.signs.sequences[sequence] = self.signs.sequences.get(sequence, SIGNS[sign]) & SIGNS[sign]
        self.signs.learn(self._bounds_from(scope.facts))
        for known in (self._forms, self._expanded, self._normals, self._dots, self._differences, self._bounds):
            known.clear()  # a normal form depends on the signs

    def form(self, node: Expr) -> Polynomial:
        if (found := self._expanded.get(node)) is None:
            try:
                found = self.atoms.expanded(self._unexpanded(node))
            except TooLarge:
                found = single(self.atoms.of(node))
            self._expanded[node] = found
        return found

    def normal(self, node: Expr) -> Expr:
        if (found := self._normals.get(node)) is None:
            found = self._normals[node] = self.products.normal(node)
        return found

    def difference(self, link: Link) -> Polynomial:
        if (found := self._differences.get(key := (link.left, link.right))) is None:
            found = self._differences[key] = polynomial.minus(self.form(link.left), self.form(link.right))
        return found

    def truth(self, link: Link, scope: Scope) -> bool | None:
        """Whether a relation holds wherever it has a value in the scope, if that takes no solver to see."""
        if not is_numeric(link):
            return link in scope.links or None
        bounds = self._bounds_from(scope.facts)
        if (sign := self._signs.get(key := (link.left, link.right, bounds))) is None:
            difference = self.difference(link)
            sign = self.sign(link.left) if link.right == ZERO else self.signs.of(difference)
            sign = self._signs[key] = sign & bounds.sign(difference)
        return True if sign <= SIGNS[link.relation] else False if sign.isdisjoint(SIGNS[link.relation]) else None

    def sign(self, node: Expr) -> Sign:
        """From the normal form, or else from the factors as they are written."""
        match node, self.signs.of(self.form(node)):
            case Call("*" | "/", (a, b)), sign if len(sign) > 1:
                return sign & multiplied(self.sign(a), self.sign(b))
            case Call("+", (a, b)), sign if len(sign) > 1:
                return sign & added(self.sign(a), self.sign(b))
            case Call("log", (a,)), sign if len(sign) > 1:
                return sign & self.sign(call("-", a, ONE))
        return self.signs.of(self.form(node))

    def _bounds_from(self, facts: tuple[Fact, ...]) -> Bounds:
        if (bounds := self._bounds.get(facts)) is None:
            bounds = self._bounds_from(facts[:-1]) if facts else Bounds(self.atoms)
            if facts and not (facts[-1].when or (link := facts[-1].link).ranges) and is_numeric(link):
                bounds = bounds.extended(self.difference(link), SIGNS[link.relation])
            self._bounds[facts] = bounds
        return bounds

    def _unexpanded(self, node: Expr) -> Polynomial:
        if node not in self._forms:
            try:
                self._forms[node] = self._translate(node)
            except TooLarge:
                self._forms[node] = single(self.atoms.of(node))
        return self._forms[node]

    def _translate(self, node: Expr) -> Polynomial:
        part, powers = self._unexpanded, self._powers
        match node:
            case Number(value):
                return polynomial.constant(mpq(value.numerator, value.denominator))
            case Name(name) | Element(name) if definition := self._definitions.get(name):
                self.unfolded[definition] = None
                at = zip((over.index for over in definition.link.ranges), node.children, strict=True)
                return part(substitute(as_equation(definition.link).right, dict(at)))
            case Call("0 vector" | "0 matrix"):
                return {}
            case Call() if (found := self.products.form(node)) is not None:
                return found
            case Call("norm", (a, *order)) if order or a.kind is Kind.MATRIX:
                return powers.absolute(self.form(a), "norm", *map(self._argument, order))
            case Call("norm", (a,)) if not self._scope.statement.setting:
                return powers.power(self.form(Call("dot", (a, a))), mpq(1, 2))
            case Call("+", args):
                return polynomial.total(map(part, args))
            case Call("-", (a, b)):
                return polynomial.minus(part(a), part(b))
            case Call("neg", (a,)):
                return polynomial.scaled(part(a), -1)
            case Call("*", (a, b)):
                return powers.times(part(a), part(b))
            case Call("/", (a, b)):
                return powers.times(part(a), powers.power(part(b), mpq(-1)))
            case Call("sqrt", (a,)):
                return powers.power(part(a), mpq(1, 2))
            case Call("^", (a, b)) if (exponent := polynomial.value_of(self.form(b))) is not None and is_modest(
                exponent
            ):
                return powers.power(part(a), exponent)
            case Call("log", (Call("exp", (a,)),)) | Call("exp", (Call("log", (a,)),)):
                return part(a)
            case Call("log", (Call("^", (a, b)),)) if self.sign(a) == POSITIVE:
                return part(call("*", b, call("log", a)))
            case Call("log", (a,)):
                return powers.log(part(a))
            case Call("exp", (a,)):
                return powers.exp(self.form(a))
            case Call("abs" | "norm" | "dual" as function, (a,)):
                return powers.absolute(self.form(a), function)
            case Call("min" | "max" as function, args):
                return self._extreme(function, args)
            case Call("if", (Call(relation, (left, right)), a, b)) if relation in RELATIONS and left.kind.is_scalar:
                if (margin := polynomial.value_of(self.form(call("-", left, right)))) is not None:
                    return part(a if RELATIONS[relation](margin, 0) else b)
            case Call("floor" | "ceil", (a,)) if self.normal(a).kind is Kind.INT:
                return part(a)
            case Call() if laws.built_in(node):
                return self._built_in(node)
            case Call("dot", (u, v)):
                pairs = ((a, b) for a in self.form(u).items() for b in self.form(v).items())
                return polynomial.total(polynomial.scaled(self._dot(m, n), c * d) for (m, c), (n, d) in pairs)
            case Call("E", (a, *time)):
                terms, when = self.form(as_number(a)).items(), tuple(map(self.normal, time))
                return polynomial.total(polynomial.scaled(self._mean(m, when), c) for m, c in terms)
            case Reduce() if node.kind is not Kind.TRUTH:
                return self._reduce(node)
        return {} if node == ORIGIN else single(self.atoms.of(map_children(node, self._argument)))

    def _built_in(self, node: Call) -> Polynomial:
        normal = Call(node.function, tuple(map(self.normal, node.args)))
        if (value := constant(normal)) is not None:
            return self.form(number(value))
        meaning = laws.meaning(node)
        return single(self.atoms.of(normal)) if meaning is None else self._unexpanded(meaning)

    def _argument(self, node: Expr) -> Expr:
        """A point stays as it is written, unless its normal form is a point too."""
        if not (node.kind.is_scalar or node.kind.fits(Kind.VECTOR) or node.kind is Kind.MATRIX) or head(node) in (
            (Call, ","),
            (Call, "inf"),
        ):
            return map_children(node, self._argument) if head(node) == (Call, ",") else node
        normal = self.normal(node)
        return normal if node.kind.is_scalar or normal.kind.fits(node.kind) else node

    def _extreme(self, function: str, args: tuple[Expr, ...]) -> Polynomial:
        kept: list[Expr] = []

        def beats(a: Expr, b: Expr) -> bool:
            sign = self.sign(call("-", a, b))
            return (sign if function == "max" else negated(sign)) <= NON_NEGATIVE

        for arg in map(self.normal, args):
            if not any(beats(other, arg) for other in kept):
                kept = [*(other for other in kept if not beats(arg, other)), arg]
        if len(kept) == 1:
            return self.form(kept[0])
        return single(self.atoms.of(call(function, *sorted(kept, key=lambda arg: sorted(self.form(arg).items())))))

    def _dot(self, first: Monomial, second: Monomial) -> Polynomial:
        if (found := self._dots.get((first, second))) is None:
            found = self._dots[first, second] = self._inner_product(first, second)
        return found

    def _inner_product(self, first: Monomial, second: Monomial) -> Polynomial:
        both = (*first, *second)
        u, v = (self.atoms.trees[atom] for atom, _ in sorted(both) if not self.atoms.trees[atom].kind.is_scalar)
        scalars = polynomial.product(*(single(*item) for item in both if self.atoms.trees[item[0]].kind.is_scalar))
        for inside, other in ((u, v), (v, u)):
            if isinstance(inside, Reduce):
                index = Name(fresh("#", inside.free | other.free), kind=Kind.INT)
                body = Call("dot", (term_at(inside, index), other))
                return polynomial.product(
                    scalars, self.form(Reduce("sum", replace(inside.over, index=index.name), body))
                )
        return polynomial.product(scalars, self.products.inner(u, v))

    def _mean(self, monomial: Monomial, time: tuple[Expr, ...]) -> Polynomial:
        is_fixed = self._scope.is_fixed
        fixed = tuple(item for item in monomial if is_fixed(self.atoms.trees[item[0]]))
        random = self.atoms.tree({tuple(item for item in monomial if item not in fixed): mpq(1)})
        varying = [child for child in random.children if not is_fixed(child)]
        match random, varying:
            case Number(), _:
                inside = polynomial.constant(1)
            case Reduce("sum", over, body), _ if is_fixed(over.lo, over.hi):
                inside = self.form(Reduce("sum", over, mean(body, *time)))
            case Call("E", (body, _)), _ if not time:
                inside = self.form(mean(body))
            case _, [u] if is_multilinear(random) and not (u.kind.is_scalar or self._scope.statement.setting):
                inside = self.form(map_children(random, lambda child: mean(u, *time) if child is u else child))
            case _:
                inside = single(self.atoms.of(mean(random, *time)))
        return polynomial.scaled(inside, 1, fixed)

    def _reduce(self, node: Reduce) -> Polynomial:
        lo, hi = self.normal(node.over.lo), self.normal(node.over.hi)
        last = polynomial.value_of(self.form(call("-", hi, lo)))
        if last is not None and last < MAX_UNROLLED and last * node.size < 5_000 and node.function in _WRITTEN_OUT:
            terms = [term_at(node, shifted(lo, k)) for k in range(int(last) + 1)]
            if node.function in ("sum", "prod"):
                forms = map(self.form, terms)
                return polynomial.total(forms) if node.function == "sum" else polynomial.product(*forms)
            if terms:
                return self.form(call(node.function, *terms))
        index = Name(fresh("#", node.free), kind=Kind.INT)
        over, body = Range(index.name, lo, hi), term_at(node, index)
        if node.function == "sum":
            return polynomial.total(polynomial.scaled(self._sum(over, m), c) for m, c in self.form(body).items())
        named = _named(replace(node, over=over, body=self.normal(body)))
        return single(self.atoms.of(replace(named, body=self.normal(named.body))))

    def _sum(self, over: Range, monomial: Monomial, renamed: bool = False) -> Polynomial:
        has_terms = self.sign(call("-", over.hi, over.lo)) <= NON_NEGATIVE
        outside = tuple(
            (atom, exponent)
            for atom, exponent in monomial
            if over.index not in self.atoms.trees[atom].free and (has_terms or self._always_has_value(atom, exponent))
        )
        body = self.atoms.tree({tuple(item for item in monomial if item not in outside): mpq(1)})
        node = summed(over, body)
        if body == ONE:
            inside = self.form(call("max", shifted(call("-", over.hi, over.lo), 1), ZERO))
        elif renamed:
            inside = single(self.atoms.of(self._in_one_order(node) if has_terms else node))
        else:
            node = _named(node)
            terms = self.form(node.body).items()
            inside = polynomial.total(polynomial.scaled(self._sum(node.over, m, renamed=True), c) for m, c in terms)
        return polynomial.scaled(inside, 1, outside)

    def _in_one_order(self, node: Reduce) -> Reduce:
        """Of a double sum of inner products, the order that was met first."""
        match node:
            case Reduce(_, outer, Reduce("sum", inner, Call("dot") as body)) if (
                outer.index not in inner.lo.free | inner.hi.free
            ):
                swap = {a.index: Name(b.index, kind=Kind.INT) for a, b in ((outer, inner), (inner, outer))}
                turned = summed(replace(outer, index=inner.index), self.normal(substitute(body, swap)))
                return whole if self.atoms.has(whole := summed(replace(inner, index=outer.index), turned)) else node
        return node

    def _always_has_value(self, atom: int, exponent: Rational) -> bool:
        """Only such a factor may leave a sum that can be empty."""
        if atom in self.atoms.inner:
            exists = all(self._always_has_value(*item) for monomial in self.atoms.inner[atom] for item in monomial)
        else:
            exists = isinstance(self.atoms.trees[atom], Name)
        return exists and ((exponent.denominator == 1 and exponent > 0) or self.signs.of_atom(atom) == POSITIVE)


_WRITTEN_OUT = ("sum", "prod", "min", "max")


def _named(node: Reduce) -> Reduce:
    """`node` with an index that is named after its height, so that the user's choice of name does not matter.

    No variable has a primed name, so the index takes no variable's sign.
    """
    index = Name(fresh("ijk"[_height(node) % 3 - 1] + "'", node.free), kind=Kind.INT)
    return replace(node, over=replace(node.over, index=index.name), body=term_at(node, index))


def _height(node: Expr) -> int:
    return isinstance(node, Reduce) + max(map(_height, node.children), default=0)
