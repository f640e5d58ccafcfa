"""Coordinates, and products of matrices, in normal form.

A matrix atom is a *word*, which is a product of matrices that cannot be looked into, or one outer product. A vector
atom may have a word before it. An inner product has half of its word on each side, so that a square looks like one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise, product

from lemmacheck.language.kinds import coordinate, new_index, zero
from lemmacheck.language.statement import DIM
from lemmacheck.language.tree import COORDINATE, Call, Expr, Kind, Lambda, Range, Reduce, call, map_children
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import Atoms
from lemmacheck.prove.algebra.polynomial import Polynomial, single
from lemmacheck.prove.terms import ONE, constant, head, term_at

MAX_POWER = 8
IDENTITY = Call("identity", (DIM,), kind=Kind.MATRIX)


@dataclass(frozen=True)
class Reading:
    """What a normal form does only when it is told to."""

    has_coordinates: bool = False  # inner products and norms are sums over 1..dim
    symmetric: tuple[Expr, ...] = ()


PLAIN = Reading()


def matrix(function: str, *args: Expr) -> Call:
    return Call(function, args, kind=Kind.MATRIX)


def times(*factors: Expr) -> Expr:
    return reduce(lambda right, left: call("*", left, right), reversed(factors)) if factors else IDENTITY


def letters(atom: Expr) -> list[Expr]:
    """The factors of a word, and last the vector that it is applied to, if there is one."""
    return [atom.children[0], *letters(atom.children[1])] if head(atom) == (Call, "*") else [atom]


class Products:
    def __init__(self, atoms: Atoms, form: Callable[[Expr], Polynomial], reading: Reading) -> None:
        self._atoms, self._form, self.reading = atoms, form, reading

    def normal(self, node: Expr) -> Expr:
        p = self._form(node)
        return self._atoms.tree(p, node.kind.is_scalar) if p or node.kind is not Kind.MATRIX else zero(Kind.MATRIX)

    def form(self, node: Call) -> Polynomial | None:
        """None, if the outermost form is not one of these."""
        match node.function, node.args:
            case "dot" | "norm", (u, v) if self.reading.has_coordinates:
                return self._form(_by_coordinates(node.function, u, v))
            case "vector", (_, Lambda(_, entry)) if not self._form(entry):
                return {}
            case "^", (a, n) if a.kind is Kind.MATRIX and (k := constant(n) or 0) in range(1, MAX_POWER + 1):
                return self._form(times(*[a] * int(k)))
            case "^" | "sqrt", (a, *_) if a.kind is Kind.MATRIX:
                return self._atom(map_children(node, self.normal))
            case "*", (a, b) if a.kind is Kind.MATRIX and not b.kind.is_scalar:
                return self._multilinear(node)
            case function, _ if function in ("outer", "transpose", "trace", COORDINATE):
                return self._multilinear(node)
        return None

    def inner(self, u: Expr, v: Expr) -> Polynomial:
        """Of two atoms."""
        (*left, u), (*right, v) = letters(u), letters(v)
        word = [*self._transposed(left), *right]
        if shorter := _shortened(word):
            return self._form(Call("dot", (u, times(*shorter, v))))
        if word:
            u, *word, v = min([u, *word, v], [v, *self._transposed(word), u], key=self._rank)
        half = len(word) // 2
        return self._atom(Call("dot", (times(*self._transposed(word[:half]), u), times(*word[half:], v))))

    def _multilinear(self, node: Call) -> Polynomial:
        trees, terms = self._atoms.trees, []
        indices = [self.normal(arg) for arg in node.args if arg.kind.is_scalar]
        for choice in product(*(self._form(arg).items() for arg in node.args if not arg.kind.is_scalar)):
            scalars = ({tuple(each for each in m if trees[each[0]].kind.is_scalar): c} for m, c in choice)
            args = [trees[atom] for m, _ in choice for atom, _ in m if not trees[atom].kind.is_scalar]
            terms.append(polynomial.product(*scalars, self._of_atoms(replace(node, args=(*args, *indices)))))
        return polynomial.total(terms)

    def _of_atoms(self, node: Call) -> Polynomial:
        for place, arg in enumerate(node.args):
            if isinstance(arg, Reduce) and not arg.kind.is_scalar:
                k = new_index(node)
                inner = replace(node, args=(*node.args[:place], term_at(arg, k), *node.args[place + 1 :]))
                return self._form(Reduce("sum", replace(arg.over, index=k.name), inner))
        match node.function, node.args:
            case "*", (Call("outer", (u, v)), b):
                if b.kind is not Kind.MATRIX:
                    return self._form(times(Call("dot", (v, b)), u))
                return self._form(matrix("outer", u, times(matrix("transpose", b), v)))
            case "*", (a, Call("outer", (u, v))):
                return self._form(matrix("outer", times(a, u), v))
            case "*", (a, b):
                word = [letter for letter in (*letters(a), *letters(b)) if letter != IDENTITY]
                return self._form(times(*shorter)) if (shorter := _shortened(word)) else self._atom(times(*word))
            case "transpose", (a,):
                return self._atom(times(*self._transposed(letters(a))))
            case "trace", (Call("outer", pair),):
                return self._form(Call("dot", pair))
            case "trace", (a,):
                return self._form(DIM) if a == IDENTITY else self._trace(letters(a))
            case _, (Call("vector", (_, Lambda() as entry)), j) if node.function == COORDINATE:
                return self._form(entry.at(j))
        return self._atom(node)

    def _trace(self, word: list[Expr]) -> Polynomial:
        turns = [each[k:] + each[:k] for each in (word, self._transposed(word)) for k in range(len(word))]
        if shorter := next(filter(None, map(_shortened, turns)), None):
            return self._form(Call("trace", (times(*shorter),)))
        return self._atom(Call("trace", (times(*min(turns, key=self._rank)),)))

    def _transposed(self, word: Sequence[Expr]) -> list[Expr]:
        def one(letter: Expr) -> Expr:
            match letter:
                case Call("transpose", (a,)):
                    return a
                case Call("outer", (u, v)):
                    return matrix("outer", v, u)
                case Call("inverse" | "^" as function, (a, *exponent)):
                    return matrix(function, self.normal(matrix("transpose", a)), *exponent)
                case Call("identity" | "sqrt"):
                    return letter
            is_symmetric = any(A.free == letter.free and self.normal(A) == letter for A in self.reading.symmetric)
            return letter if is_symmetric else matrix("transpose", letter)

        return [one(letter) for letter in reversed(word)]

    def _rank(self, word: Sequence[Expr]) -> list[int]:
        return list(map(self._atoms.of, word))

    def _atom(self, node: Expr) -> Polynomial:
        return single(self._atoms.of(node))


def _shortened(word: list[Expr]) -> list[Expr] | None:
    """With the first two neighbours that are powers of one matrix made into one, where that is possible."""
    for place, ((A, first), (B, second)) in enumerate(pairwise(map(_halves, word))):
        if A == B and abs(first + second) <= 2:
            root = call("sqrt", A)
            merged = {-2: matrix("inverse", A), -1: matrix("inverse", root), 0: IDENTITY, 1: root, 2: A}[first + second]
            return [*word[:place], merged, *word[place + 2 :]]
    return None


def _halves(letter: Expr) -> tuple[Expr, int]:
    """A matrix, and twice the exponent."""
    match letter:
        case Call("inverse", (Call("sqrt", (A,)),)):
            return A, -1
        case Call("inverse" | "sqrt" as function, (A,)):
            return A, -2 if function == "inverse" else 1
    return letter, 2


def _by_coordinates(function: str, u: Expr, v: Expr) -> Expr:
    """dot(u, v), or the norm of u whose order is v."""
    j = new_index(u, v)
    over, entry = Range(j.name, ONE, DIM), coordinate(u, j)
    if function == "dot":
        return Reduce("sum", over, call("*", entry, coordinate(v, j)))
    if head(v) == (Call, "inf"):
        return Reduce("max", over, call("abs", entry))
    size = entry if (constant(v) or 1) % 2 == 0 else call("abs", entry)
    total = Reduce("sum", over, call("^", size, v))
    return total if v == ONE else call("^", total, call("/", ONE, v))
