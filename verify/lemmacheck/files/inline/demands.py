"""What the formulas demand of the kinds of their names. The cell of a variable is its name."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from lemmacheck.files.inline.constraints import ARITHMETIC, LINEAR, Cell, Network, Rows, signature
from lemmacheck.files.inline.typed import Typed
from lemmacheck.language.kinds import FORMS
from lemmacheck.language.parser import as_expression
from lemmacheck.language.scope import BUILT_IN
from lemmacheck.language.tree import (
    AND,
    APPLY,
    COORDINATE,
    GIVEN,
    RELATIONS,
    Call,
    Element,
    Expr,
    Kind,
    Lambda,
    Name,
    Number,
    Reduce,
)

Scope = Mapping[str, Cell]
_SAME = tuple((kind, kind) for kind in sorted(LINEAR))
_BRANCHES = tuple((Kind.TRUTH, kind, kind, kind) for kind in sorted(LINEAR))
_ONLY_NUMBERS = ((Kind.REAL,),)


class Term(NamedTuple):
    """An operand, and the variables of which it is a sum of products."""

    cell: Cell
    factors: frozenset[str] = frozenset()
    last: frozenset[str] = frozenset()  # those that end a product


class Demands:
    """`start` has the kinds that each variable may have. An index on one of `arrays` picks a coordinate."""

    def __init__(self, formulas: Sequence[Typed], start: Mapping[str, Collection[Kind]], arrays: Collection[str]):
        self.network, self._variables, self._arrays, self._cells = Network(), start.keys(), arrays, count()
        self._terms: list[Term] = []
        self._rules: list[tuple[int, tuple[Cell, ...], Rows]] = []
        for name, kinds in start.items():
            self.network.narrow(name, kinds)
        for typed in formulas:
            self._term(as_expression(typed.formula), {})
        # Forms say most plainly what was meant, so a contradiction is left to lie at an operator.
        self.broken = sum(not self.network.relate(*rule[1:]) for rule in sorted(self._rules, key=lambda rule: rule[0]))

    def beyond_numbers(self, network: Network) -> Iterator[Term]:
        return (term for term in self._terms if Kind.REAL not in network[term.cell])

    def _known(self, *kinds: Kind) -> Term:
        self.network.narrow(cell := next(self._cells), kinds)
        return Term(cell)

    def _variable(self, name: str, scope: Scope) -> Term:
        if name in scope:
            return Term(scope[name])
        if name in self._variables:
            return Term(name, frozenset([name]), frozenset([name]))
        return self._known(Kind.MATRIX if name == "identity" else Kind.REAL)

    def _related(self, rows: Rows, operands: Sequence[Term], rank: int = 0) -> Term:
        cell = next(self._cells)
        if rows:  # otherwise the checker will say what is wrong with the arguments
            self._rules.append((rank, (*(operand.cell for operand in operands), cell), rows))
        return Term(cell)

    def _numbers(self, nodes: Sequence[Expr], scope: Scope) -> Term:
        for term in [self._term(node, scope) for node in nodes]:
            self._rules.append((2, (term.cell,), _ONLY_NUMBERS))
        return self._known(Kind.REAL)

    def _term(self, node: Expr, scope: Scope) -> Term:
        self._terms.append(term := self._read(node, scope))
        return term

    def _operand(self, node: Expr, scope: Scope) -> Term:
        return self._known(*LINEAR) if isinstance(node, Number) and node.value == 0 else self._term(node, scope)

    def _read(self, node: Expr, scope: Scope) -> Term:
        match node:
            case Name(name):
                return self._variable(name, scope)
            case Element(name) if name in self._arrays or name in scope:
                return self._form(COORDINATE, [Name(name), *node.indices], scope)
            case Element(name):
                self._numbers([index for index in node.indices if not isinstance(index, Name)], scope)
                return self._variable(name, scope)
            case Lambda(parameter, body):
                return self._term(body, {**scope, parameter.name: self._known(parameter.kind).cell})
            case Reduce(function, over, body):
                self._numbers([over.lo, over.hi], scope)
                inside = {**scope, over.index: self._known(Kind.REAL).cell}
                return self._term(body, inside) if function in ("sum", "forall") else self._numbers([body], inside)
            case Call():
                return self._call(node, scope)
        return self._known(Kind.REAL)

    def _call(self, node: Call, scope: Scope) -> Term:
        match node.function, node.args:
            case relation, (Call(",", subjects), right) if relation in (*RELATIONS, "∈"):
                return self._read(Call(AND, tuple(Call(relation, (each, right)) for each in subjects)), scope)
            case "∈", (subject, Call(_, ends)):
                return self._read(Call(AND, tuple(Call("<=", (subject, end)) for end in ends)), scope)
            case "∈", operands:
                return self._form("in", operands, scope)
            case function, parts if function in (AND, "forall"):
                for part in parts[: None if function == AND else 1]:
                    self._term(part, scope)
                for within in parts[1:] if function == "forall" else ():
                    self._rules.append((0, (self._term(within, scope).cell,), ((Kind.SET,),)))
                return self._known(Kind.TRUTH)
            case "vector", (Name(index), body):
                self._numbers([body], {**scope, index: self._known(Kind.REAL).cell})
                return self._known(Kind.VECTOR)
            case "E" | "P", (Call(bar, (body, time)),) if bar == GIVEN:
                self._numbers([time], scope)
                return self._call(Call(node.function, (body,)), scope)
            case function, operands if function in (*ARITHMETIC, *RELATIONS, "E", "O", "if"):
                return self._operator(function, operands, scope)
            case function, operands if function in self._variables and function not in (*FORMS, *BUILT_IN):
                self._rules.append((0, (function,), ((Kind.FUNCTION,), (Kind.OPERATOR,))))
                applied = self._form(APPLY, [Name(function), *operands], scope)
                return Term(applied.cell, frozenset([function]), frozenset([function]))
            case function, operands if function in (*FORMS, APPLY, COORDINATE):
                return self._form(function, operands, scope)
        return self._numbers(node.args, scope)

    def _form(self, function: str, operands: Sequence[Expr], scope: Scope) -> Term:
        return self._related(signature(function, len(operands)), [self._operand(each, scope) for each in operands])

    def _operator(self, function: str, operands: Sequence[Expr], scope: Scope) -> Term:
        read = self._operand if function in ("+", "-", "if", *RELATIONS) else self._term
        terms = [read(operand, scope) for operand in operands]
        rows = {("if", 3): _BRANCHES, ("O", 1): _SAME}.get((function, len(terms))) or signature(function, len(terms))
        result = self._related(rows, terms, rank=1 + 2 * (function in RELATIONS))
        if function in RELATIONS:
            return result
        if function == "*" and operands[1] == Name("identity") and "identity" not in self._variables:
            self._rules.append((2, (terms[0].cell,), _ONLY_NUMBERS))  # a matrix would have no need of it
        factors = frozenset[str]().union(*(term.factors for term in terms))
        last = terms[1].last if function == "*" else frozenset[str]().union(*(term.last for term in terms))
        return Term(result.cell, factors, last)
