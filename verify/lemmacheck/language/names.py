"""What each name in a claim means, and the check of an expression against those meanings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, groupby

from lemmacheck.language.derivative import derivative
from lemmacheck.language.errors import FormulaError, suggest
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.magnitudes import limit_power, limit_terms
from lemmacheck.language.parser import limit_depth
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

    def define(self, name: str, meaning: Meaning) -> Names:
        if name in self.meanings or name in RESERVED:
            owner = "built in" if name in RESERVED else "already defined"
            raise FormulaError(f"`{name}` is {owner}", advice="Choose another name.")
        return Names({**self.meanings, name: meaning}, self.taken | {name}, own=self.own)

    def is_default(self, name: str) -> bool:
        return name not in self.meanings and name not in self.own

    def enter(self, over: Range) -> tuple[Range, Names]:
        """The checked range, and the names in scope inside it."""
        index = fresh(over.index, self.taken)
        meanings = {**self.meanings, over.index: Name(index, kind=Kind.INT)}
        inside = Names(meanings, self.taken | {index}, self.parameters - {over.index}, self.calls, self.own)
        return Range(index, *self.bounds(over.lo, over.hi)), inside

    def bounds(self, lo: Expr, hi: Expr) -> tuple[Expr, Expr]:
        checked = self.scalar(lo), self.scalar(hi)
        limit_terms(*checked, hi.span)
        return checked

    def scalar(self, node: Expr) -> Expr:
        return self.expect(node, Kind.REAL)

    def expect(self, node: Expr, wanted: Kind) -> Expr:
        checked = self.check(node)
        if not checked.kind.fits(wanted):
            advice = "Use norm(...), dual(...) or dot(..., ...) to make a number." if wanted.is_scalar else ""
            raise FormulaError(f"expected {_a(wanted)}, but this is {_a(checked.kind)}", node.span, advice)
        return checked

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
                advice = "For a series, end the range at a variable n: the claim is then checked for every n."
                raise FormulaError("`inf` is not a number; it may only end an interval", node.span, advice)
            case Name(name):
                return self._value(name, node)
            case Element(name, index):
                sequence = self._meaning(name, node)
                if not isinstance(sequence, Sequence):
                    raise FormulaError(f"`{name}` is not a sequence", node.span, 'A sequence is declared "real[1..n]".')
                return Element(name, self.scalar(index), kind=sequence.kind)
            case Reduce():
                return self._reduce(node)
        return self._apply(node)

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
        meant = [known for known in BUILT_IN if _letters(known) == _letters(_OTHER_NAMES.get(name, name))]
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

    def _reduce(self, node: Reduce) -> Expr:
        if node.function not in REDUCTIONS:
            advice = "Only sum, prod, min and max do; forall stands around a whole relation."
            raise FormulaError(f"`{node.function}` does not take a range here", node.span, advice)
        over, inside = self.enter(node.over)
        body = inside.check(node.body) if node.function == "sum" else inside.scalar(node.body)
        return Reduce(node.function, over, body, kind=body.kind if body.kind.is_scalar else Kind.VECTOR)

    def _apply(self, node: Call) -> Expr:
        match node.function, node.args:
            case "+" | "-", (left, right):
                first = self.check(left)
                return call(node.function, first, self.expect(right, _widest(first.kind)))
            case "*", (left, right):
                first = self.check(left)
                return call("*", first, self.check(right) if first.kind.is_scalar else self.scalar(right))
            case "/", (left, right):
                return call("/", self.check(left), self.scalar(right))
            case "neg", (operand,):
                return call("neg", self.check(operand))
            case "^", (base, exponent):
                first, second = self.scalar(base), self.scalar(exponent)
                return call("exp", second) if first is _EULER else call("^", first, second)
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
        name, function = node.function, self._meaning(node.function, node)
        if not isinstance(function, Signature | Macro):
            advice = f"Write {name}[...] for an element, or {name}*(...) for a product."
            raise FormulaError(f"`{name}` is not a function", node.span, advice)
        if len(node.args) != len(function.parameters):
            raise FormulaError(f"`{name}` takes {len(function.parameters)} argument(s)", node.span)
        if isinstance(function, Signature):
            return Call(name, tuple(map(self.expect, node.args, function.parameters)), kind=function.result)
        arguments = dict(zip(function.parameters, map(self.check, node.args), strict=True))
        if next(self.calls) > MAX_CALLS:
            raise FormulaError(f"more than {MAX_CALLS:,} calls once its definitions are written out", node.span)
        inside = Names({**function.meanings, **arguments}, self.taken, frozenset(arguments), self.calls, self.own)
        try:
            return inside.check(function.body)
        except FormulaError as error:
            raise FormulaError(f"in `{name}`: {error.cause}", node.span, error.advice) from None


def _letters(name: str) -> list[str]:
    """What stays the same under a slip of the fingers: a change of case or order, or a doubled letter."""
    return sorted(letter for letter, _ in groupby(name.lower()))


def _widest(kind: Kind) -> Kind:
    return Kind.REAL if kind.is_scalar else Kind.VECTOR


def _a(kind: Kind) -> str:
    return "a number" if kind.is_scalar else "an inner point" if kind is Kind.INNER else f"a {kind}"


def _usage(function: str) -> str:
    if function in ("min", "max"):
        return f"{function}(a, b) or {function}(i=1..n, a[i])"
    if function in REDUCTIONS:
        return f"{function}(i=1..n, a[i])"
    parameters = FUNCTIONS[function].parameters if function in FUNCTIONS else ("expression", "x")
    return f"{function}({', '.join(parameters)})" if parameters else function
