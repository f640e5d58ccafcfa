"""What each name in a claim means, and the check of an expression against those meanings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, groupby

from lemmacheck.language.derivative import derivative
from lemmacheck.language.errors import FormulaError, suggest
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.gradient import gradient
from lemmacheck.language.kinds import FORMS, INFINITY, Kinds, Operand, zero
from lemmacheck.language.magnitudes import limit_power, limit_terms
from lemmacheck.language.parser import limit_depth
from lemmacheck.language.shorthands import membership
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
    Range,
    Reduce,
    call,
    element,
    fresh,
    number,
    substitute,
)

MAX_SIZE = 50_000
MAX_CALLS = 10_000

REDUCTIONS = ("sum", "prod", "min", "max")
_FORMS = (*REDUCTIONS, "diff", "forall", "ln", "neg")
BUILT_IN = (*FUNCTIONS, *_FORMS)
RESERVED = ("pi", "sqrt", "exp", "log", "abs", "sin", "cos", "floor", "ceil", *_FORMS)
"""Every other built-in name is only a default, so that a new one never breaks a claim that has it as its own."""

_EULER = call("exp", number(1))
_OTHER_NAMES = {"arctan": "atan", "sgn": "sign", "choose": "binomial", "comb": "binomial", "fact": "factorial"}


@dataclass(frozen=True)
class Signature:
    """A function that a setting supplies."""

    parameters: tuple[Kind, ...]
    result: Kind


@dataclass(frozen=True)
class Sequence:
    kind: Kind
    indices: int = 1


@dataclass(frozen=True)
class Macro:
    """A function defined by `let`. Its body is checked anew at each call, with the names it was defined under."""

    parameters: tuple[str, ...]
    body: Expr
    meanings: Mapping[str, Meaning]


Meaning = Expr | Sequence | Signature | Macro


@dataclass(frozen=True)
class Names:
    """The names in scope. `taken` holds the variables and enclosing indices, which a new index must not capture."""

    meanings: Mapping[str, Meaning] = field(default_factory=dict)
    taken: frozenset[str] = frozenset()
    parameters: frozenset[str] = frozenset()  # of the function that is being written out
    calls: Iterator[int] = field(default_factory=count)
    own: frozenset[str] = frozenset()  # all that the claim defines, here or later
    kinds: Kinds = field(default_factory=Kinds)
    bound: dict[str, Kind | None] = field(default_factory=dict)  # anywhere in the claim; one name keeps one kind

    def define(self, name: str, meaning: Meaning) -> Names:
        if name in self.meanings or name in RESERVED:
            owner = "built in" if name in RESERVED else "already defined"
            raise FormulaError(f"`{name}` is {owner}", advice="Choose another name.")
        return replace(self, meanings={**self.meanings, name: meaning}, taken=self.taken | {name}, calls=count())

    def is_default(self, name: str) -> bool:
        return name not in self.meanings and name not in self.own

    def bind(self, name: str, kind: Kind) -> tuple[Name, Names]:
        """A bound name, and the names in scope where it is bound."""
        own = fresh(name, self.taken | {other for other, its in self.bound.items() if its is not kind})
        self.bound[own] = kind
        return Name(own, kind=kind), self.meaning(name, Name(own, kind=kind))

    def meaning(self, name: str, value: Expr) -> Names:
        """With a name that hides any other of its spelling."""
        meanings, taken = {**self.meanings, name: value}, self.taken | value.free
        return replace(self, meanings=meanings, taken=taken, parameters=self.parameters - {name})

    def enter(self, over: Range) -> tuple[Range, Names]:
        """The checked range, and the names in scope inside it."""
        index, inside = self.bind(over.index, Kind.INT)
        return Range(index.name, *self.bounds(over.lo, over.hi)), inside

    def bounds(self, lo: Expr, hi: Expr) -> tuple[Expr, Expr]:
        checked = self.scalar(lo), self.scalar(hi)
        limit_terms(*checked, hi.span)
        return checked

    def scalar(self, node: Expr) -> Expr:
        return self.expect(node, Kind.REAL)

    def expect(self, node: Expr, wanted: Kind) -> Expr:
        return self.kinds.expect(self.operand(node), wanted)

    def operand(self, node: Expr) -> Operand:
        return Operand(self.check(node), node.span)

    def check(self, node: Expr) -> Expr:
        """`node` with its names resolved and its kinds worked out."""
        checked = limit_depth(self._resolve(node))
        if checked.size > MAX_SIZE:
            raise FormulaError(f"more than {MAX_SIZE:,} operations once its definitions are written out", node.span)
        limit_power(checked, node.span)
        return checked

    def _resolve(self, node: Expr) -> Expr:
        match node:
            case Number(value):
                return replace(number(value), text=node.text)
            case Name("pi") if "pi" not in self.meanings:
                return call("pi")
            case Name("e") if self.is_default("e"):
                return _EULER
            case Name("inf") if self.is_default("inf"):
                advice = "It may end an interval, a sum or an integral, or be the order of a norm."
                raise FormulaError("`inf` is not a number", node.span, advice)
            case Name("identity") if self._is_form("identity"):
                return self.kinds.identity(node.span)
            case Name(name):
                return self._value(name, node)
            case Element():
                return self._element(node)
            case Reduce():
                return self._reduce(node)
            case Call():
                return self._apply(node)
        raise AssertionError("the grammar puts a Lambda only inside forall")

    def _is_form(self, name: str) -> bool:
        return self.is_default(name) and not self.kinds.in_setting

    def _end(self, node: Expr) -> Expr:
        """A number, or an infinity."""
        if self.is_default("inf") and node in (Name("inf"), Call("neg", (Name("inf"),))):
            return INFINITY if isinstance(node, Name) else call("neg", INFINITY)
        return self.scalar(node)

    def _element(self, node: Element) -> Expr:
        name, meaning = node.sequence, self._meaning(node.sequence, node)
        indices = [Operand(self.scalar(index), index.span) for index in node.indices]
        if isinstance(meaning, Sequence):
            if len(indices) != meaning.indices:
                advice = f"Write {name}[t][j] for a coordinate." if len(indices) > meaning.indices else ""
                raise FormulaError(f"`{name}` has {meaning.indices} index(es)", node.span, advice)
            return element(name, *(index.node for index in indices), kind=meaning.kind)
        if not isinstance(meaning, Expr) or not self.kinds.has_coordinates(meaning):
            raise FormulaError(f"`{name}` is not a sequence", node.span, 'A sequence is declared "real[1..n]".')
        return self.kinds.form(COORDINATE, [Operand(meaning, node.span), *indices], node.span)

    def _meaning(self, name: str, node: Expr) -> Meaning:
        if name not in self.meanings:
            span = node.span and (node.span[0], node.span[0])
            if isinstance(node, Call) and name == "O":
                advice = "It may be added to the larger side of an inequality under `show`."
                raise FormulaError("O(...) cannot stand here", span, advice)
            if isinstance(node, Call):
                raise FormulaError(f"unknown function `{name}`", span, self._other_functions(name))
            raise FormulaError(f"unknown name `{name}`", span, suggest(name, self.meanings, "declare it under `vars`."))
        return self.meanings[name]

    def _other_functions(self, name: str) -> str:
        """A built-in name that merely looks alike is another function, as `log` is to `log1p` and `sin` to `asin`."""
        if name in FORMS:
            return "A claim with `about` has only the vectors and functions of its setting."
        meant = [known for known in (*BUILT_IN, *FORMS) if _letters(known) == _letters(_OTHER_NAMES.get(name, name))]
        define = f"define it in a claim file under `let`, as {name}(x) = ..."
        if meant and self.is_default(meant[0]):
            return f"Did you mean `{meant[0]}`? Otherwise {define}"
        functions = ", ".join(known for known in FUNCTIONS if FUNCTIONS[known].parameters)
        return suggest(name, self.meanings, f"{define} The built-in functions are {functions}, min and max.")

    def _value(self, name: str, node: Expr) -> Expr:
        meaning = self._meaning(name, node)
        if isinstance(meaning, Sequence):
            raise FormulaError(f"`{name}` is a sequence", node.span, f"Name one element, as in {name}[1].")
        if isinstance(meaning, Signature | Macro):
            raise FormulaError(f"`{name}` is a function", node.span, f"Give it arguments, as in {name}(...).")
        return meaning

    def _argument(self, node: Expr) -> Operand:
        """As an argument, the bare name of a `let` function of one vector stands for that function."""
        macro = self.meanings.get(node.name) if isinstance(node, Name) else None
        if not (isinstance(node, Name) and isinstance(macro, Macro) and len(macro.parameters) == 1 and self.kinds.dim):
            return self.operand(node)
        parameter, inside = self.bind(macro.parameters[0], Kind.VECTOR)
        body = inside._written_out(node.name, macro, [parameter], node)
        if body.kind not in (Kind.INT, Kind.REAL, Kind.VECTOR):
            raise FormulaError(f"the values of `{node.name}` are neither numbers nor vectors", node.span)
        return Operand(Lambda(parameter, body), node.span)

    def _reduce(self, node: Reduce) -> Expr:
        function, over = node.function, node.over
        if function == "integral" and self.is_default(function):
            variable, inside = self.bind(over.index, Kind.REAL)
            return Call(function, (self._end(over.lo), self._end(over.hi), Lambda(variable, inside.scalar(node.body))))
        if function == "sum" and over.hi == Name("inf") and self.is_default("inf"):
            variable, inside = self.bind(over.index, Kind.INT)
            return self.kinds.series(self.scalar(over.lo), variable, inside.operand(node.body))
        if function not in (*REDUCTIONS, "forall"):
            advice = "Only sum, prod, min, max and integral do; forall stands around a whole relation."
            raise FormulaError(f"`{function}` does not take a range here", node.span, advice)
        over, inside = self.enter(over)
        if function == "sum":
            return Reduce(function, over, self.kinds.summand(inside.operand(node.body)))
        if function == "forall":
            return Reduce("prod", over, inside.expect(node.body, Kind.TRUTH))
        return Reduce(function, over, inside.scalar(node.body))

    def _apply(self, node: Call) -> Expr:
        match node.function, node.args:
            case ("+" | "-" | "*" | "/" | "^", (_, _)) | ("neg" | "sqrt", (_,)):
                operands = list(map(self.operand, node.args))
                if node.function == "^" and operands[0].node is _EULER:
                    return call("exp", self.kinds.expect(operands[1], Kind.REAL))
                return self.kinds.arithmetic(node.function, operands)
            case function, _ if (truth := self._truth(node)) is not None:
                return truth
            case function, args if function in (APPLY, COORDINATE) or (function in FORMS and self._is_form(function)):
                return self._form(node)
            case "if", args if self.is_default("if"):
                return self.kinds.choice(list(map(self.operand, args)), node.span)
            case "min" | "max", (_, _, *_) as args:
                return call(node.function, *map(self.scalar, args))
            case function, _ if function not in RESERVED and not self.is_default(function):
                pass
            case function, args if function in FUNCTIONS and len(args) == len(FUNCTIONS[function].parameters):
                return call(function, *map(self.scalar, args))
            case "diff", (body, Name(x)):
                return self._differentiate(body, x, node)
            case function, _ if function in BUILT_IN:
                raise FormulaError(f"wrong arguments for `{function}`", node.span, f"Write {_usage(function)}.")
        return self._apply_defined(node)

    def _truth(self, node: Call) -> Expr | None:
        match node.function, node.args:
            case relation, (Call(",", subjects), right) if relation in (*RELATIONS, "∈"):
                return self.check(Call(AND, tuple(Call(relation, (each, right)) for each in subjects)))
            case relation, sides if relation in RELATIONS:
                return self.kinds.relation(relation, *map(self.operand, sides))
            case "∈", (subject, members):
                if not isinstance(members, Call):
                    return self.kinds.form("in", [self.operand(subject), self.set(members)], node.span)
                parts = membership(subject, members, self.is_default("inf"))
                return self.check(Call(AND, tuple(Call(relation, (a, b)) for a, relation, b in parts)))
            case function, parts if function == AND:
                return Call(AND, tuple(self.expect(part, Kind.TRUTH) for part in parts), kind=Kind.TRUTH)
            case "forall", (Lambda(parameter, body), *within):
                self.kinds.require(parameter.kind, node.span)
                sets, (variable, inside) = [self.set(K).node for K in within], self.bind(parameter.name, parameter.kind)
                return Call("forall", (Lambda(variable, inside.expect(body, Kind.TRUTH)), *sets), kind=Kind.TRUTH)
        return None

    def set(self, node: Expr) -> Operand:
        name = node.name if isinstance(node, Name) else node.sequence if isinstance(node, Element) else ""
        if getattr(self.meanings.get(name), "kind", None) is not Kind.SET:
            advice = (
                "After `in` stands an interval such as (0, 1], a list such as {-1, 1}, or a variable of type `set`."
            )
            advice = "Write forall(s: real, ...), with `if` for the interval." if isinstance(node, Call) else advice
            raise FormulaError("this is not a set", node.span, advice)
        return self.operand(node)

    def _form(self, node: Call) -> Expr:
        match node.function, node.args:
            case "vector", (Name(index), body):
                variable, inside = self.bind(index, Kind.INT)
                return self.kinds.vector(variable, inside.scalar(body), node.span)
            case "norm", (vector, order):
                operands = [self.operand(vector), Operand(self._end(order), order.span)]
            case "independent", (Name(name),) if isinstance(family := self.meanings.get(name), Sequence):
                operands = [Operand(Name(name, kind=family.kind), node.span)]
            case "independent", _:
                raise FormulaError("wrong arguments for `independent`", node.span, "It takes the name of a family.")
            case "E" | "P", (Call(function, parts),) if function == GIVEN:
                operands = list(map(self.operand, parts))
            case "E" | "P", (_, _, *_):
                raise FormulaError(f"`{node.function}` takes one argument", node.span, "Write E(x | t) or P(x > 0).")
            case _:
                operands = list(map(self._argument, node.args))
        match checked := self.kinds.form(node.function, operands, node.span):
            case Call(function, (Lambda() as own, at)) if function == APPLY:
                return own.at(at)
            case Call("grad", (Lambda(parameter, body), at)):
                return substitute(gradient(body, parameter, span=node.span), {parameter.name: at})
        return checked

    def _differentiate(self, body: Expr, x: str, node: Call) -> Expr:
        at = self._value(x, node)
        if x in self.parameters:  # the function is differentiated first, and only then given its argument
            variable: Expr = Name(fresh(f"{x}'", self.taken))
            inside = replace(self, meanings={**self.meanings, x: variable}, taken=self.taken | variable.free)
            checked = inside.scalar(body)
        else:
            variable, checked = at, self.scalar(body)
        if not (isinstance(variable, Name) and variable.kind is Kind.REAL and at.kind.is_scalar):
            raise FormulaError(f"`{x}` is not a real variable", node.span)
        if x not in self.parameters and any(x in self._value(name, node).free for name in self.parameters & body.free):
            raise FormulaError(f"it is ambiguous to differentiate in `{x}` where an argument depends on it", node.span)
        # A sequence, or a name of the setting, may depend on the variable without showing it.
        if any(isinstance(self.meanings.get(name), Sequence) for name in checked.free) or "dot" in self.meanings:
            raise FormulaError("`diff` works on plain numbers, not on sequences or in a setting", node.span)
        return substitute(derivative(checked, variable.name), {variable.name: at})

    def _apply_defined(self, node: Call) -> Expr:
        if node.function == GIVEN:
            raise FormulaError("unexpected `|`", node.span, "It stands only in E(x | t) and P(x > 0 | t).")
        name, function = node.function, self._meaning(node.function, node)
        if isinstance(function, Expr) and function.kind in (Kind.FUNCTION, Kind.OPERATOR):
            return self._form(Call(APPLY, (Name(name, span=node.span), *node.args), span=node.span))
        if not isinstance(function, Signature | Macro):
            advice = f"Write {name}[...] for an element, or {name}*(...) for a product."
            raise FormulaError(f"`{name}` is not a function", node.span, advice)
        if len(node.args) != len(function.parameters):
            raise FormulaError(f"`{name}` takes {len(function.parameters)} argument(s)", node.span)
        if isinstance(function, Signature):
            return Call(name, tuple(map(self.expect, node.args, function.parameters)), kind=function.result)
        arguments = [self._argument(arg).node for arg in node.args]
        try:
            return self._written_out(name, function, arguments, node)
        except FormulaError:
            if self.kinds.dim is None or number(0) not in arguments:
                raise
            origin = zero(Kind.VECTOR)  # as in F(0)
            return self._written_out(name, function, [origin if a == number(0) else a for a in arguments], node)

    def _written_out(self, name: str, macro: Macro, arguments: list[Expr], node: Expr) -> Expr:
        if next(self.calls) > MAX_CALLS:
            raise FormulaError(f"more than {MAX_CALLS:,} calls once its definitions are written out", node.span)
        meanings = {**macro.meanings, **dict(zip(macro.parameters, arguments, strict=True))}
        try:
            return replace(self, meanings=meanings, parameters=frozenset(macro.parameters)).check(macro.body)
        except FormulaError as error:
            raise FormulaError(f"in `{name}`: {error.cause}", node.span, error.advice) from None


def _letters(name: str) -> list[str]:
    """What stays the same under a slip of the fingers: a change of case or order, or a doubled letter."""
    return sorted(letter for letter, _ in groupby(name.lower()))


def _usage(function: str) -> str:
    if function in ("min", "max"):
        return f"{function}(a, b) or {function}(i=1..n, a[i])"
    if function in REDUCTIONS:
        return f"{function}(i=1..n, a[i])"
    parameters = FUNCTIONS[function].parameters if function in FUNCTIONS else ("expression", "x")
    return f"{function}({', '.join(parameters)})" if parameters else function
