"""Small questions about trees that have vectors in them, and small ways to build them."""

from dataclasses import replace
from functools import lru_cache

from lemmacheck.language.statement import TRUE, Link
from lemmacheck.language.tree import APPLY, Call, Expr, Kind, Name, Reduce, call, map_children
from lemmacheck.prove.terms import ONE, is_expectation, relate

# No name that is typed, or renamed, starts with a prime.
ANYWHERE = Name("'u", kind=Kind.VECTOR)
INDEX = Name("'i", kind=Kind.INT)


def has(name: str, *args: Expr) -> Link:
    return relate(Call(name, args, kind=Kind.TRUTH), "=", TRUE)


def applied(f: Expr, u: Expr) -> Expr:
    return Call(APPLY, (f, u), kind=Kind.VECTOR if f.kind is Kind.OPERATOR else Kind.REAL)


@lru_cache(maxsize=4096)
def gap_of(link: Link) -> Expr:
    return call("-", link.larger, link.smaller) if link.is_inequality else call("-", link.left, link.right)


def folded(node: Expr) -> Expr:
    """The normal form takes a sum out of an inner product. Here it has to be a vector."""
    if not has_vectors(node) or is_expectation(node):
        return node
    node = map_children(node, folded)
    if isinstance(node, Reduce) and node.function == "sum":
        weight, core = weighted(node.body)
        if isinstance(core, Call) and core.function == "dot":
            for u, v in (core.args, core.args[::-1]):
                if node.over.index not in v.free:
                    return Call("dot", (replace(node, body=u if weight == ONE else call("*", weight, u)), v))
    return node


def weighted(node: Expr) -> tuple[Expr, Expr]:
    """A number, and the factor with vectors in it that it multiplies."""
    match node:
        case Call("*", (a, b)) if a.kind.is_scalar and (b.kind is Kind.VECTOR or not has_vectors(a)):
            weight, core = weighted(b)
            return a if weight == ONE else call("*", a, weight), core
        case Call("*" | "/" as sign, (a, b)) if b.kind.is_scalar and (a.kind is Kind.VECTOR or not has_vectors(b)):
            weight, core = weighted(a)
            return call(sign, weight, b), core
    return ONE, node


def has_vectors(node: Expr) -> bool:
    if (found := node.__dict__.get("_has_vectors")) is None:
        found = node.kind is Kind.VECTOR or any(map(has_vectors, node.children))
        node.__dict__["_has_vectors"] = found
    return bool(found)
