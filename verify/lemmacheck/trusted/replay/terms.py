"""Typed terms. Equal terms are one object, and bound variables have no names, so nothing can be captured.

A formula is a term whose kind is truth. `>` and `>=` are turned round. A form with a range has the arguments
(lo, hi, λ), and a `forall` over a range is called `every`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce
from itertools import count
from typing import Any
from weakref import WeakValueDictionary
from zlib import crc32

from gmpy2 import mpq

from lemmacheck.language import tree
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.statement import TRUE, Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Lambda, Name, Number, Range, Reduce
from lemmacheck.trusted.replay.steps import Rejected
from lemmacheck.trusted.replay.work import spend

RELATIONS = ("<", "<=", "=", "!=")
REDUCTIONS = ("sum", "prod", "min over", "max over", "argmin over", "argmax over")
ARITHMETIC = ("+", "-", "*", "/", "^", "neg", "min", "max", *FUNCTIONS)
SELF_TYPED = frozenset({*ARITHMETIC, *RELATIONS, *REDUCTIONS, "every", "if", "&", "λ"})


class Term:
    __slots__ = ("__weakref__", "args", "datum", "free", "kind", "loose", "op", "rank")
    op: str
    args: tuple[Term, ...]
    kind: Kind
    datum: Any  # of a number, its value; of a name, its spelling; of a λ, the kind of its variable
    free: frozenset[Term]  # names and families
    loose: int  # how many λs it must stand under
    rank: tuple[int, int]  # an arbitrary order, the same in every process; first without regard to local names


_made: WeakValueDictionary[tuple[Any, ...], Term] = WeakValueDictionary()


def make(op: str, *args: Term, kind: Kind = Kind.REAL, datum: Any = None) -> Term:
    """The kind of arithmetic is worked out. That of a name or a form is a promise, which `values.py` checks."""
    spend()
    key = op, args, None if op in SELF_TYPED else kind, datum
    if (term := _made.get(key)) is None:
        term = Term()
        term.op, term.args, term.datum = op, args, datum
        term.kind = _kind(op, args) if op in SELF_TYPED else kind
        term.free = frozenset([term]) if op in ("name", "family") else frozenset().union(*(a.free for a in args))
        term.loose = datum + 1 if op == "bound" else max((a.loose - (op == "λ") for a in args), default=0)
        own = crc32(f"{op}{hash(datum) if op == 'number' else datum}".encode())
        is_local = op == "bound" or (op == "name" and datum.startswith("#"))
        term.rank = hash((0 if is_local else own, *(a.rank[0] for a in args))), hash((own, *(a.rank[1] for a in args)))
        _made[key] = term
    return term


def _kind(op: str, args: tuple[Term, ...]) -> Kind:
    sorts = "".join(map(sort, args))
    match op, sorts:
        case "λ", _:
            return Kind.OPERATOR if sorts == "v" else Kind.FUNCTION
        case ("<" | "<=", "nn" | "mm") | ("=" | "!=", "nn" | "vv" | "mm") | ("&", "tt"):
            return Kind.TRUTH
        case "if", "tnn" | "tvv" | "tmm":
            return args[1].kind if args[1].kind is args[2].kind else Kind.VECTOR if "v" in sorts else Kind.REAL
        case _, "nnλ" if args[2].datum is Kind.INT and op in ("every", *REDUCTIONS):
            body = args[2].args[0]
            if sort(body) in {"every": "t", "sum": "nvm"}.get(op, "n"):
                return Kind.INT if op.startswith("arg") else Kind.VECTOR if sort(body) == "v" else body.kind
        case ("+" | "-", "vv") | ("neg", "v") | ("*", "nv" | "vn" | "mv") | ("/", "vn"):
            return Kind.VECTOR
        case ("+" | "-", "mm") | ("neg" | "sqrt", "m") | ("*", "nm" | "mn" | "mm") | ("/" | "^", "mn"):
            return Kind.MATRIX
        case _ if op in ARITHMETIC and set(sorts) <= {"n"}:
            arity = len(FUNCTIONS[op].parameters) if op in FUNCTIONS else 1 if op == "neg" else 2
            if len(args) == arity or (op in ("min", "max") and args):
                return Call(op, tuple(Name("", kind=a.kind) for a in args)).kind
    raise Rejected(f"`{op}` does not take such arguments")


def sort(term: Term) -> str:
    """A letter: number, vector, matrix, truth, λ, or other."""
    if term.op == "λ" or term.kind.is_scalar:
        return "λ" if term.op == "λ" else "n"
    return "v" if term.kind.fits(Kind.VECTOR) else {Kind.MATRIX: "m", Kind.TRUTH: "t"}.get(term.kind, "o")


def number(value: Any) -> Term:
    return make("number", kind=Kind.INT if value.denominator == 1 else Kind.REAL, datum=mpq(value))


def name(spelling: str, kind: Kind, op: str = "name") -> Term:
    return make(op, kind=kind, datum=spelling)


ZERO, ONE, DIM = number(0), number(1), name("dim", Kind.INT)
FALSE, INFINITY = make("<", ZERO, ZERO), make("inf")


def rebuilt(term: Term, change: Callable[[Term], Term]) -> Term:
    """With each argument changed. A λ is opened at a new name first, so `change` meets no loose variable."""
    if term.op == "λ":
        variable = local(term)
        return bind(variable, change(opened(term, variable)))
    return make(term.op, *map(change, term.args), kind=term.kind, datum=term.datum)


def local(function: Term, *beside: Term) -> Term:
    """A new name for the variable of a λ. No scope has such a name."""
    taken = {each.datum for term in (function, *beside) for each in term.free}
    return name(next(f"#{k}" for k in count() if f"#{k}" not in taken), function.datum)


def bind(variable: Term, body: Term) -> Term:
    def closed(term: Term, depth: int) -> Term:
        if term is variable:
            return make("bound", kind=term.kind, datum=depth)
        return _below(term, depth, closed) if variable in term.free else term

    return make("λ", closed(body, 0), datum=variable.kind)


def opened(function: Term, value: Term) -> Term:
    def put(term: Term, depth: int) -> Term:
        return term if term.loose <= depth else value if term.op == "bound" else _below(term, depth, put)

    if function.op != "λ":
        raise Rejected("a function of one variable is expected")
    return put(function.args[0], 0)


def _below(term: Term, depth: int, change: Callable[[Term, int], Term]) -> Term:
    args = (change(a, depth + (term.op == "λ")) for a in term.args)
    return make(term.op, *args, kind=term.kind, datum=term.datum)


def parts(term: Term) -> Iterator[Term]:
    seen, waiting = {term}, [term]
    while waiting:
        yield (part := waiting.pop())
        waiting += (new := [a for a in dict.fromkeys(part.args) if a not in seen])
        seen.update(new)


def negation(formula: Term) -> Term:
    if formula.op not in RELATIONS or (formula.op in ("<", "<=") and sort(formula.args[0]) != "n"):
        raise Rejected("only a relation between numbers, or an equation, can be negated")
    opposite = {"<": "<=", "<=": "<", "=": "!=", "!=": "="}[formula.op]
    return make(opposite, *(formula.args[::-1] if "<" in opposite else formula.args))


def gap(relation: Term) -> Term:
    """The larger side less the smaller; of `=` and `!=`, the left side less the right."""
    if relation.op not in RELATIONS or ("<" in relation.op and sort(relation.args[0]) != "n"):
        raise Rejected("a relation between numbers, or an equation, is expected")
    return make("-", *(relation.args[::-1] if "<" in relation.op else relation.args))


def typed(node: Expr | Link) -> Term:
    """The term for a tree of the language. It is remembered on the tree."""
    if isinstance(node, Link):
        return _formula(node)
    if (term := node.__dict__.get("_term")) is None:
        term = node.__dict__["_term"] = _translated(node)
    assert isinstance(term, Term)
    return term


def _formula(link: Link) -> Term:
    is_property = link.left.kind is Kind.TRUTH and (link.relation, link.right) == ("=", TRUE)
    whole = typed(link.left) if is_property else _translated(Call(link.relation, (link.left, link.right)))
    for over in reversed(link.ranges):
        whole = ranging("every", over, whole)
    if whole.kind is not Kind.TRUTH:
        raise Rejected("a formula is expected")
    return whole


def ranging(op: str, over: Range, body: Term) -> Term:
    return make(op, typed(over.lo), typed(over.hi), bind(name(over.index, Kind.INT), body))


def _translated(node: Expr) -> Term:
    match node:
        case Number(value):
            return number(value)
        case Name(spelling):
            return name(spelling, node.kind)
        case Element(sequence):
            return make("element", name(sequence, node.kind, "family"), *map(typed, node.indices), kind=node.kind)
        case Lambda(parameter, body):
            return bind(typed(parameter), typed(body))
        case Reduce(function, over, body):
            is_forall = function == "prod" and body.kind is Kind.TRUTH
            op = "every" if is_forall else function if function in ("sum", "prod") else f"{function} over"
            return ranging(op, over, typed(body))
        case Call(">" | ">=" as relation, (a, b)):
            return make(relation.replace(">", "<"), typed(b), typed(a))
        case Call("&", (_, *_) as conjuncts):
            return reduce(lambda a, b: make("&", a, b), map(typed, conjuncts))
        case Call("E", (event, *time)) if event.kind is Kind.TRUTH:
            return make("E", make("if", typed(event), ONE, ZERO), *map(typed, time))
        case Call("independent", (Name(spelling) as family,)):
            return make("independent", name(spelling, family.kind, "family"), kind=Kind.TRUTH)
    if node.function in ("number", "name", "family", "bound", "element", "λ", "()"):
        raise Rejected(f"`{node.function}` is no function")
    return make(node.function, *map(typed, node.args), kind=node.kind)


def written(term: Term) -> Expr:
    """The tree of the language for a term."""
    spend()
    if term.op == "λ":
        taken = {each.datum for each in term.free}
        variable = name(tree.fresh("j'" if term.datum is Kind.INT else f"{term.datum[0]}'", taken), term.datum)
        return Lambda(Name(variable.datum, kind=variable.kind), written(opened(term, variable)))
    match term.op, [written(a) for a in term.args]:
        case "number", _:
            return tree.number(Fraction(int(term.datum.numerator), int(term.datum.denominator)))
        case "name" | "family", _:
            return Name(term.datum, kind=term.kind)
        case "element", [_, *indices]:
            return tree.element(term.args[0].datum, *indices, kind=term.kind)
        case op, [lo, hi, Lambda(index, body)] if op in ("every", *REDUCTIONS):
            return Reduce("prod" if op == "every" else op.removesuffix(" over"), Range(index.name, lo, hi), body)
        case op, args:
            return Call(op, tuple(args), kind=term.kind)
    raise AssertionError


def stated(formula: Term) -> Link:
    """The link for a formula."""
    node, ranges = written(formula), list[Range]()
    while isinstance(node, Reduce):
        ranges.append(node.over)
        node = node.body
    if isinstance(node, Call) and node.function in ("<", "<=") and node.args[0] == tree.number(0):
        return Link(tuple(ranges), node.args[1], node.function.replace("<", ">"), node.args[0])
    if isinstance(node, Call) and node.function in RELATIONS:
        return Link(tuple(ranges), node.args[0], node.function, node.args[1])
    return Link(tuple(ranges), node, "=", TRUE)
