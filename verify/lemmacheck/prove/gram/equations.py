"""Equations that remove an atom, such as x[t+1] = x[t] - s*g or F(xs) = 0, and the steps that justify their use."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import cache

from flint import fmpq

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Name, Reduce, call, map_children, walk
from lemmacheck.prove.gram.engine.ratios import (
    UNIT,
    Coefficient,
    combined,
    constant,
    constants_of,
    parts,
    place,
    quotient,
    root_of,
)
from lemmacheck.prove.gram.reading import Reader
from lemmacheck.prove.steps import Step, as_truth, turned
from lemmacheck.prove.terms import is_expectation, map_sides, relate

_ARITHMETIC = ("+", "-", "neg", "*", "/", "dot", "norm", "sqrt", "0 vector")


class Equations:
    """Each of the `rules` shows that an atom equals what the reader takes it for."""

    def __init__(self, reader: Reader, show: Callable[[Link], Step | None]) -> None:
        self._reader, self._show = reader, show
        self.rules: list[Step] = []
        self._places: dict[Hashable, int] = {}

    def add(self, equation: Step) -> bool:
        """Whether it is used up."""
        link = equation.shows
        difference = call("-", link.left, link.right)
        if not self._reader.value(difference):
            return True
        solutions = self._for_number(difference) if link.left.kind.is_scalar else self._for_vector(difference)
        for atom, slope, value in sorted(solutions, key=lambda found: self._preference(found[0], found[1], link)):
            if not self._mentions(value, atom) and (isinstance(slope, fmpq) or self._is_nonzero(slope)):
                is_given = self._is_same(atom, link.left) and not self._mentions(link.right, atom)
                self._keep(equation if is_given else self._solved(equation, atom, slope, value))
                return True
        if root := link.left.kind.is_scalar and next(filter(None, map(self._show, self._roots(difference))), None):
            self._keep(root)
        return bool(root)

    def _is_nonzero(self, value: Coefficient) -> bool:
        return self._show(relate(self._reader.written(value), "!=")) is not None

    def _roots(self, difference: Expr) -> Iterator[Link]:
        """A constant of which only the square occurs may be the root of the rest."""
        reader = self._reader
        form = reader.form(difference)
        for k in sorted(constants_of(form[()])) if form.keys() == {()} else ():
            slope, square = parts(form[()])[0].derivative(place(k)), constant(k) ** 2
            if _is_atom(atom := reader.constants[k]) and isinstance(c := quotient(slope) / constant(k), fmpq):
                rest = reader.written(square - 2 * quotient(parts(form[()])[0]) / c)
                if not self._mentions(rest, atom) and self._show(relate(rest, ">=")):
                    yield relate(atom, "=", call("sqrt", rest))

    def _for_vector(self, difference: Expr) -> Iterator[tuple[Expr, Coefficient, Expr]]:
        reader = self._reader
        for k, slope in (v := reader.vector(difference)).items():
            rest = combined([(-UNIT / slope, {j: value for j, value in v.items() if j != k})])
            yield reader.vectors[k], slope, reader.written_vector(rest)

    def _for_number(self, difference: Expr) -> Iterator[tuple[Expr, Coefficient, Expr]]:
        reader = self._reader
        if (form := reader.form(difference)).keys() == {()}:
            top, bottom = parts(form[()])
            for k in sorted(constants_of(form[()])):
                if _is_atom(reader.constants[k]) and (value := root_of(top, place(k))) is not None:
                    yield reader.constants[k], quotient(top.derivative(place(k)), bottom), reader.written(value)

    def _preference(self, atom: Expr, slope: Coefficient, link: Link) -> tuple[bool, ...]:
        return atom.kind is Kind.INT, not self._is_same(atom, link.left), not isinstance(slope, fmpq)

    def _is_same(self, atom: Expr, node: Expr) -> bool:
        return _is_atom(node) and self._reader.key(node) == self._reader.key(atom)

    def _mentions(self, node: Expr, atom: Expr) -> bool:
        """Directly or through the rules."""
        waiting, seen = [node], set[Expr]()
        while waiting:
            for part in walk(self.opened(waiting.pop())):
                if part.kind is atom.kind and part not in seen and self._is_same(atom, part):
                    return True
                if part not in seen and (rule := self._rule(part)) is not None:
                    waiting.append(self.rules[rule].shows.right)
                seen.add(part)
        return False

    def _solved(self, equation: Step, atom: Expr, slope: Coefficient, value: Expr) -> Step:
        left, right = equation.shows.left, equation.shows.right

        def corrected(side: Expr) -> Expr:
            return call("-", atom, call("/", call("-", side, right), self._reader.written(slope)))

        first = put(Step("evident", relate(atom, "=", corrected(right))), turned(equation), corrected, atom)
        return put(first, self.same(corrected(left), value), lambda side: side, atom)

    def _keep(self, rule: Step) -> None:
        """A new rule may change the arguments of the atoms that earlier ones remove, or make one of them circular."""
        reader = self._reader
        self.rules.append(rule)
        for position in (len(self.rules) - 1, *range(len(self.rules) - 1)):
            link = self.rules[position].shows
            key = reader.key(link.left)
            is_circular = isinstance(link.left, Call) and self._mentions(link.right, link.left)
            if is_circular and self._places.get(key) == position:
                del self._places[key], reader.values[key]
                reader.forget()
            elif key not in self._places and not is_circular:
                self._places[key], reader.values[key] = position, link.right
                reader.forget()

    def _rule(self, node: Expr) -> int | None:
        return self._places.get(self._reader.key(node)) if self._places and _is_atom(node) else None

    def same(self, a: Expr, b: Expr, inside: bool = False) -> Step:
        """a = b, where the reader reads them alike. With `inside`, only their arguments are rewritten."""
        stages: list[tuple[Link, Expr, Step]] = []
        link = relate(a, "=", b)
        while link.left != link.right:
            link = map_sides(link, self.opened)
            roots = (*link.left.children, *link.right.children) if inside else (link.left, link.right)
            found = [(k, node) for node in exposed(*roots) if (k := self._rule(node)) is not None]
            if not found:
                break
            position, node = max(found, key=lambda each: each[0])
            rule = self.rules[position]
            if node != rule.shows.left:
                rule = put(self.same(node, rule.shows.left, inside=True), rule, lambda side: side, node)
            stages.append((link, node, rule))
            link = replaced(link, node, rule.shows.right)
        step = Step("evident", link)
        for before, node, rule in reversed(stages):
            step = congruence(before, node, rule.shows.right, (rule, step))
        return step if step.shows == relate(a, "=", b) else replace(step, shows=relate(a, "=", b))

    def opened(self, root: Expr) -> Expr:
        """As the reader sees it, with short sums and `let` functions written out."""

        @cache
        def opened(node: Expr) -> Expr:
            if (other := self._reader.opened(node)) is not node:
                return opened(other)
            return node if is_closed(node) else map_children(node, opened)

        return opened(root)


def congruence(link: Link, new: Expr, old: Expr, needs: tuple[Step, ...]) -> Step:
    """The link, from the same with `old` in place of `new` and from their equality."""
    hole = _hole(new)
    template = replaced(link, new, hole)
    return Step("congruence", link, (Lambda(hole, as_truth(template)), old, new), needs)


def put(known: Step, equation: Step, side: Callable[[Expr], Expr], left: Expr) -> Step:
    """From left = side(a) and a = b, that left = side(b)."""
    a, b = equation.shows.left, equation.shows.right
    template = Lambda(hole := _hole(a), as_truth(relate(left, "=", side(hole))))
    return Step("congruence", relate(left, "=", side(b)), (template, a, b), (equation, known))


def replaced(link: Link, old: Expr, new: Expr) -> Link:
    @cache
    def changed(node: Expr) -> Expr:
        if node == old:
            return new
        return map_children(node, changed) if old.free <= node.free and not is_closed(node) else node

    return map_sides(link, changed)


def _hole(like: Expr) -> Name:
    """No name that is typed, or renamed, starts with a prime."""
    return Name("'n", kind=Kind.REAL) if like.kind.is_scalar else Name("'v", kind=Kind.VECTOR)


def is_closed(node: Expr) -> bool:
    return isinstance(node, Reduce | Lambda) or is_expectation(node)


def _is_atom(node: Expr) -> bool:
    is_value = node.kind.is_scalar or node.kind is Kind.VECTOR
    return is_value and bool(node.free) and not (isinstance(node, Call) and node.function in (*_ARITHMETIC, ","))


def exposed(*roots: Expr) -> Iterator[Expr]:
    """The distinct parts that stand under no index, parameter or mean."""
    seen, waiting = set[Expr](), list(reversed(roots))
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            yield node
            waiting += () if is_closed(node) else reversed(node.children)
