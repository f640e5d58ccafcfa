"""Relations between numbers that follow from the orders: at the vectors of the goal, and in traces and determinants."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, permutations, product

from lemmacheck.language.statement import TRUE, Link
from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Name, call
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.products import IDENTITY, letters, matrix, times
from lemmacheck.prove.factors import factors, fingerprint
from lemmacheck.prove.laws import law, laws
from lemmacheck.prove.matrices.orders import NULL, Orders
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step, as_truth, evident
from lemmacheck.prove.terms import ONE, RELATIONS, head, relate

MAX_VECTORS = 7
MAX_FACTS = 40
FACT_WORK = 150


def dot(u: Expr, v: Expr) -> Expr:
    return Call("dot", (u, v))


class Facts(Orders):
    def stages(self) -> Iterator[list[Fact]]:
        """The quadratic forms at each vector; then also at sums of two; and then with products of such forms."""
        orders, vectors = [*self.every, evident_order()], self._vectors()
        scalars = [*self._of_sizes(), *self._of_determinants()]
        linear = [*self._equations(vectors), *self._forms(orders, vectors), *self._traces(orders, scalars)]
        yield [*scalars, *self._near(linear, scalars)]
        if not self.goal.aside:
            pairs: list[Expr] = [call(sign, u, v) for u, v in combinations(vectors, 2) for sign in "-+"]
            yield [*scalars, *self._near([*linear, *self._products(orders, vectors)], scalars)]
            yield [*scalars, *self._near([*linear, *self._forms(orders, pairs)], scalars)]

    def _near(self, facts: list[Fact], beside: list[Fact]) -> list[Fact]:
        """Those that bring in the fewest new terms, in a few rounds."""
        self.attempt.solver.budget.charge(FACT_WORK * len(facts))

        def terms(link: Link) -> set[Expr]:
            return {term for term in factors(link, self.attempt) if head(term) in ((Call, "dot"), (Call, "trace"))}

        links, kept = (self.goal.link, *self.hypotheses, *(fact.link for fact in beside)), list[Fact]()
        met = set[Expr]().union(*map(terms, links))
        waiting = {
            fingerprint(f.link, self.algebra): f for f in facts if not f.when and self.algebra.difference(f.link)
        }
        waiting |= {f: f for f in facts if f.when and all(terms(each) <= met for each in f.when)}
        for most in (1, 1, 0):
            near = [key for key, f in waiting.items() if len((its := terms(f.link)) - met) <= min(most, len(its) - 1)]
            kept += (waiting.pop(key) for key in near)
            met = met.union(*(terms(fact.link) for fact in kept))
        return kept[:MAX_FACTS]

    def _words(self, A: Expr) -> list[list[Expr]]:
        atoms = (self.algebra.atoms.trees[atom] for atom in polynomial.atoms_of(self.algebra.form(A)))
        return [letters(atom) for atom in atoms if atom.kind is Kind.MATRIX]

    def _vectors(self) -> list[Expr]:
        """As they are written, and then their images."""
        written, images = list[Expr](), list[Expr]()
        for term in self.terms:
            match term:
                case Call("dot", (u, Call("*", (A, v)))) | Call("dot", (Call("*", (A, v)), u)) if A.kind is Kind.MATRIX:
                    written += [u, v]
                    images += (times(*w[k:], u) for w in self._words(matrix("transpose", A)) for k in range(len(w)))
                case Call("*", (A, v)) if A.kind is Kind.MATRIX and v.kind is Kind.VECTOR:
                    written += [v]
                    images += (times(*w[k:], v) for w in self._words(A) for k in range(len(w)))
                case Call("dot" | "norm" | "outer", args):
                    written += (u for u in args if u.kind is Kind.VECTOR)
        for A, z in product(self.under("inverse"), list(images)):
            if letters(z)[0] == self.algebra.normal(matrix("inverse", A)) and not self.is_symmetric(A):
                images += (times(*w, z) for w in self._words(A))
        images = sorted((u for u in images if head(letters(u)[0]) != (Call, "outer")), key=lambda u: len(letters(u)))
        return list({self.algebra.normal(u): None for u in (*written, *images)})[:MAX_VECTORS]

    def _forms(self, orders: list[Step], vectors: list[Expr]) -> Iterator[Fact]:
        for order, u in product(orders, vectors):
            yield law("order-to-form", order, A=order.shows.smaller, B=order.shows.larger, u=u)
        strict = (
            step for step in self.given if step.shows.relation in "<>" and self.goal.link.relation in ("<", ">", "!=")
        )
        for order, u, v in product(strict, vectors, vectors):
            yield law("definite-form", order, A=order.shows.smaller, B=order.shows.larger, u=u, v=v)
        for (link, fact), u in product(self.goal.scope.links.items(), vectors):
            match link.left:
                case Call("forall", (Lambda(own, Call(relation, sides)) as claim,)) if relation in RELATIONS:
                    if own.kind is Kind.VECTOR and sides[0].kind.is_scalar and not link.ranges:
                        a, b = claim.at(u).children
                        yield Fact(Step("specialise", relate(a, relation, b), (u,), (fact.step,), reason="an instance"))

    def _products(self, orders: list[Step], vectors: list[Expr]) -> Iterator[Fact]:
        for order, (u, v) in product(orders, combinations(vectors, 2)):
            fact = law("semidefinite-product", order, A=order.shows.smaller, B=order.shows.larger, u=u, v=v)
            yield replace(fact, is_cited=True)  # so that nonlinear arithmetic does not leave it out

    def _equations(self, vectors: list[Expr]) -> Iterator[Fact]:
        """An equation of matrices is one of numbers between any two vectors."""
        undone = [law("inverse-undoes", A=A).step for A in self.under("inverse")]
        for equation in (*(step for step in self.given if step.shows.relation == "="), *undone):
            for u, v in product(vectors, repeat=2) if self.algebra.difference(equation.shows) else ():
                yield Fact(between(equation, lambda side: dot(u, times(side, v))))  # noqa: B023

    def _traces(self, orders: list[Step], scalars: list[Fact]) -> Iterator[Fact]:
        if not (traced := self.under("trace")) and not any(fact.step.name.startswith("log-det") for fact in scalars):
            return
        for first, second in combinations_with_replacement(orders, 2):
            (A, B), (C, D) = ((step.shows.smaller, step.shows.larger) for step in (first, second))
            yield law("trace-of-product", first, second, A=A, B=B, C=C, D=D)
        halves = [IDENTITY, *(times(*w[len(w) // 2 :]) for A in traced for w in self._words(A))]
        halves += (matrix("transpose", times(*w[: len(w) // 2])) for A in traced for w in self._words(A))
        for A, B in combinations({self.algebra.normal(each): None for each in halves}, 2):
            yield from (law("trace-of-square", A=call(sign, A, B)) for sign in "-+")
            yield law("trace-inner-product", A=A, B=B)
        for A, B in permutations(self.under("sqrt"), 2):
            if call("sqrt", B) in self.under("inverse") and (definite := self.show(NULL, "<", B)):
                yield Fact(law("trace-root-is-concave", definite, A=A, B=B).step)

    def _of_sizes(self) -> Iterator[Fact]:
        for A in filter(self.is_symmetric, self.under("eigmin", "eigmax", "norm", anywhere=True)):
            yield from [law("norm-of-symmetric", A=A)] * (A in self.under("norm", anywhere=True))
            for c, is_below, order in self.bounds(A):
                yield law("eigmin-is-attained" if is_below else "eigmax-is-attained", order, A=A, c=c)
            if A in self.under("eigmin") and (definite := self.show(NULL, "<", A)):
                yield law("definite-margin", definite, A=NULL, B=A)
        for A in self.under("norm"):
            yield from _norms(A)

    def updates(self) -> Iterator[Fact]:
        for A, B in permutations(self.under("det"), 2):
            match self.algebra.normal(call("-", A, B)):
                case Call("outer", (u, v)):
                    step = law("determinant-lemma", A=B, u=u, v=v).step
                    yield Fact(replace(step, shows=replace(step.shows, left=Call("det", (A,)))))

    def _of_determinants(self) -> Iterator[Fact]:
        named = self.under("det")
        yield from self.updates()
        for A in named:
            if (c := self.multiple(A)) is not None:
                yield law("det-of-multiple", c=c)
            elif head(A) == (Call, "*") and all(each.kind is Kind.MATRIX for each in A.children):
                yield law("det-of-product", A=A.children[0], B=A.children[1])
        has_log = any(head(term) == (Call, "log") for term in self.own)
        for A, B in permutations([*named, IDENTITY] if len(named) == 1 else named, 2) if not self.goal.aside else ():
            if has_log and (first := self.show(NULL, "<", A)) and (second := self.show(NULL, "<", B)):
                yield law("log-det-" + ("at-identity" if B == IDENTITY else "is-concave"), first, second, A=A, B=B)
            elif (below := self.show(A, "<=", B)) and (above := self.show(NULL, "<=", A)):
                yield from laws("det-increases", above, below, A=A, B=B)
        yield from [law("det-of-multiple", c=ONE)] * (len(named) == 1)


def evident_order() -> Step:
    """0 <= identity."""
    u = Name("u'", kind=Kind.VECTOR)
    return law(
        "forms-to-order",
        for_every((u,), evident(relate(dot(u, times(NULL, u)), "<=", dot(u, times(IDENTITY, u))))),
        A=NULL,
        B=IDENTITY,
    ).step


def for_every(names: tuple[Name, ...], step: Step, reason: str = "") -> Step:
    """The step was found for these new vectors or numbers."""
    whole = as_truth(step.shows)
    for name in reversed(names):
        whole = Call("forall", (Lambda(name, whole),), kind=Kind.TRUTH)
    return Step("any", relate(whole, "=", TRUE), names, (step,), reason=reason)


def between(equation: Step, around: Callable[[Expr], Expr]) -> Step:
    """From a = b, that around(a) = around(b)."""
    a, b = equation.shows.left, equation.shows.right
    hole = Name(f"'{a.kind}", kind=a.kind)
    template = Lambda(hole, as_truth(relate(around(a), "=", around(hole))))
    return Step("congruence", relate(around(a), "=", around(b)), (template, a, b), (equation,))


def _norms(A: Expr) -> Iterator[Fact]:
    """Of a matrix, by those of its parts."""
    match A:
        case Call("+" | "-" as sign, (B, C)):
            yield law("norm-of-sum", A=B, B=C if sign == "+" else call("neg", C))
        case Call("*", (B, C)) if B.kind is C.kind:
            yield law("norm-of-product", A=B, B=C)
        case Call("transpose", (B,)):
            yield law("norm-of-transpose", A=B)
    yield from (fact for part in A.children if part.kind is Kind.MATRIX for fact in _norms(part))
