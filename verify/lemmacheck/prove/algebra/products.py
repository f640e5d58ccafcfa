"""Coordinates in normal form."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

from lemmacheck.language.kinds import coordinate, new_index, zero
from lemmacheck.language.statement import DIM
from lemmacheck.language.tree import COORDINATE, Call, Expr, Kind, Lambda, Range, Reduce, call, map_children
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import Atoms
from lemmacheck.prove.algebra.polynomial import Polynomial, single
from lemmacheck.prove.terms import ONE, constant, head, term_at


@dataclass(frozen=True)
class Reading:
    """What a normal form does only when it is told to."""

    has_coordinates: bool = False  # inner products and norms are sums over 1..dim


PLAIN = Reading()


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
            case "*" | "^" | "sqrt", (a, *rest) if a.kind is Kind.MATRIX and not (
                node.function == "*" and rest[0].kind.is_scalar
            ):
                return self._atom(map_children(node, self.normal))
            case function, _ if function == COORDINATE:
                return self._multilinear(node)
        return None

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
            case _, (Call("vector", (_, Lambda() as entry)), j) if node.function == COORDINATE:
                return self._form(entry.at(j))
        return self._atom(node)

    def _atom(self, node: Expr) -> Polynomial:
        return single(self._atoms.of(node))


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
