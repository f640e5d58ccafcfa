"""The check of an expression against what each name means."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from lemmacheck.language.advice import usage
from lemmacheck.language.derivative import derivative
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.gradient import gradient
from lemmacheck.language.hints import MEMBERSHIP, TRANSPOSE, name_hint
from lemmacheck.language.kinds import FORMS, INFINITY, Operand, zero
from lemmacheck.language.magnitudes import limit_power, limit_terms
from lemmacheck.language.means import Use, means
from lemmacheck.language.parser import limit_depth
from lemmacheck.language.scope import BUILT_IN, REDUCTIONS, RESERVED, Macro, Scope, Sequence, Signature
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

_EULER = call("exp", number(1))


@dataclass(frozen=True)
class Names(Scope):
    """A scope, and the check of expressions in it."""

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
                return self.value(name, node)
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
        name, meaning = node.sequence, self.meant(node.sequence, node)
        indices = [Operand(self.scalar(index), index.span) for index in node.indices]
        if isinstance(meaning, Sequence):
            if len(indices) != meaning.indices:
                one = meaning.one(name)
                advice = f"An element is {one}" + f", and its coordinate {one}[j]" * (meaning.kind is Kind.VECTOR)
                raise FormulaError(f"`{name}` has {meaning.counted}", node.span, f"{advice}.")
            return element(name, *(index.node for index in indices), kind=meaning.kind)
        if not isinstance(meaning, Expr) or not self.kinds.has_coordinates(meaning):
            kind = meaning.kind if isinstance(meaning, Expr) and not meaning.kind.is_scalar else Kind.REAL
            advice = f'A sequence is declared "{kind}[1..n]".'
            if self.kinds.in_setting and kind is not Kind.REAL:
                advice = "The vectors of a setting have no coordinates. Use dot(..., ...) or norm(...)."
            raise FormulaError(f"`{name}` is not a sequence", node.span, advice)
        return self.kinds.form(COORDINATE, [Operand(meaning, node.span), *indices], node.span)

    def _argument(self, node: Expr) -> Operand:
        """As an argument, the bare name of a `let` function of one vector stands for that function."""
        macro = self.meanings.get(node.name) if isinstance(node, Name) else None
        if not (isinstance(node, Name) and isinstance(macro, Macro) and len(macro.parameters) == 1 and self.kinds.dim):
            return self.operand(node)
        parameter, inside = self.bind(macro.parameters[0], Kind.VECTOR)
        body = inside._written_out(node.name, macro, [parameter], node)
        if body.kind not in (Kind.INT, Kind.REAL, Kind.VECTOR):
            advice = "Only such a function has properties. Apply it, as in f(x)."
            raise FormulaError(f"the values of `{node.name}` are neither numbers nor vectors", node.span, advice)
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
            advice = usage(function) if function == "vector" else name_hint(function) or advice
            raise FormulaError(f"`{function}` does not take a range here", node.span, advice)
        over, inside = self.enter(over)
        if function == "sum":
            return Reduce(function, over, self.kinds.summand(inside.operand(node.body)))
        if function == "forall":
            return Reduce("prod", over, inside.expect(node.body, Kind.TRUTH))
        return Reduce(function, over, inside.scalar(node.body))

    def _apply(self, node: Call) -> Expr:
        match node.function, node.args:
            case "^", (_, Name("T" | "top" as mark)) if self.is_default(mark):
                advice = f"{TRANSPOSE} For a power, declare it under `vars`."
                raise FormulaError(f"unknown name `{mark}`", node.args[1].span, advice)
            case function, (Call("∈", _), _) if function in REDUCTIONS:
                advice = f"{usage(function)} For a set, give minimises(xs, f, K) or forall(u in K, f(u) <= c)."
                raise FormulaError(f"`{function}` takes a range of integers", node.args[0].span, advice)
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
                raise FormulaError(f"wrong arguments for `{function}`", node.span, usage(function))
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
            advice = MEMBERSHIP
            if isinstance(node, Call):
                advice = "For the reals of an interval, write forall(s: real, if(0 <= s <= 1, a - b, 0) <= 0)."
            raise FormulaError("this is not a set", node.span, advice)
        return self.operand(node)

    def _form(self, node: Call) -> Expr:
        match node.function, node.args:
            case "vector", (Name(index), body):
                variable, inside = self.bind(index, Kind.INT)
                return self.kinds.vector(variable, inside.scalar(body), node.span)
            case "norm", (vector, order):
                read = self._end if isinstance(order, Name) else self.scalar  # -inf is no order
                operands = [self.operand(vector), Operand(read(order), order.span)]
            case "independent", (Name(name),) if isinstance(family := self.meanings.get(name), Sequence):
                operands = [Operand(Name(name, kind=family.kind), node.span)]
            case "independent" | "vector", _:
                raise FormulaError(f"wrong arguments for `{node.function}`", node.span, usage(node.function))
            case "E" | "P", (Call(function, parts),) if function == GIVEN:
                operands = list(map(self.operand, parts))
            case "E" | "P", (_, _, *_):
                raise FormulaError(f"`{node.function}` takes one argument", node.span, usage(node.function))
            case _:
                operands = list(map(self._argument, node.args))
        match checked := self.kinds.form(node.function, operands, node.span):
            case Call(function, (Lambda() as own, at)) if function == APPLY:
                return self._value_at("", own, at)
            case Call("grad", (Lambda(parameter, body), at)):
                return self._value_at("grad", Lambda(parameter, gradient(body, parameter, span=node.span)), at)
        return checked

    def _differentiate(self, body: Expr, x: str, node: Call) -> Expr:
        at = self.value(x, node)
        if x in self.parameters:  # the function is differentiated first, and only then given its argument
            variable: Expr = Name(fresh(f"{x}'", self.taken))
            inside = replace(self, meanings={**self.meanings, x: variable}, taken=self.taken | variable.free)
            checked = inside.scalar(body)
        else:
            variable, checked = at, self.scalar(body)
        if not (isinstance(variable, Name) and variable.kind is Kind.REAL and at.kind.is_scalar):
            advice = "`diff` is in a `real` variable. In a vector, write grad(f, u)."
            raise FormulaError(f"`{x}` is not a real variable", node.span, advice)
        if x not in self.parameters and any(x in self.value(name, node).free for name in self.parameters & body.free):
            raise FormulaError(f"it is ambiguous to differentiate in `{x}` where an argument depends on it", node.span)
        # A sequence, or a name of the setting, may depend on the variable without showing it.
        has_setting = isinstance(self.meanings.get("dot"), Signature)
        if has_setting or any(isinstance(self.meanings.get(name), Sequence) for name in checked.free):
            raise FormulaError("`diff` works on plain numbers, not on sequences or in a setting", node.span)
        try:
            return substitute(derivative(checked, variable.name), {variable.name: at})
        except FormulaError as error:
            raise FormulaError(error.cause, node.span, error.advice) from None

    def _apply_defined(self, node: Call) -> Expr:
        if node.function == GIVEN:
            raise FormulaError("unexpected `|`", node.span, "It stands only in E(x | t) and P(x > 0 | t).")
        name, function = node.function, self.meant(node.function, node)
        if isinstance(function, Expr) and function.kind in (Kind.FUNCTION, Kind.OPERATOR):
            return self._form(Call(APPLY, (Name(name, span=node.span), *node.args), span=node.span))
        if not isinstance(function, Signature | Macro):
            advice = f"Write {name}[...] for an element, or {name}*(...) for a product."
            if function.kind in (Kind.FUNCTION, Kind.OPERATOR):
                advice = f"It is a family of them: write {name}[i](u)."
            elif name in (*FORMS, *FUNCTIONS):
                advice = f"The claim's own `{name}` hides the built-in one. Rename it, or write {name}*(...)."
            raise FormulaError(f"`{name}` is not a function", node.span, advice)
        if len(node.args) != len(function.parameters):
            advice = f"Write {name}({', '.join(function.parameters)})."
            raise FormulaError(f"`{name}` takes {len(function.parameters)} argument(s)", node.span, advice)
        if isinstance(function, Signature):
            return Call(name, tuple(map(self.expect, node.args, function.parameters)), kind=function.result)
        arguments = [self._argument(arg).node for arg in node.args]
        try:
            return self._called(name, function, arguments, node)
        except FormulaError:
            if self.kinds.dim is None or number(0) not in arguments:
                raise
            origin = zero(Kind.VECTOR)  # as in F(0)
            return self._written_out(name, function, [origin if a == number(0) else a for a in arguments], node)

    def _called(self, name: str, macro: Macro, arguments: list[Expr], node: Expr) -> Expr:
        written = self._written_out(name, macro, arguments, node)
        if self.kinds.in_setting or not means(written):
            return written
        inside, standing = self, dict[Name, Expr]()
        for argument in arguments:
            parameter, inside = inside.bind("'u", Kind.REAL if argument.kind.is_scalar else argument.kind)
            standing[parameter] = argument
        with suppress(FormulaError):
            body = inside._written_out(name, macro, list(standing), node)
            if [parameter.kind for parameter in standing] == [Kind.VECTOR] and body.kind is not Kind.MATRIX:
                return self._value_at(name, Lambda(parameter, body), argument, written)
            self.uses.append(Use(name, body, standing))
        return written

    def _value_at(self, name: str, function: Lambda, at: Expr, written: Expr | None = None) -> Expr:
        """Written out, unless it has turned out to be a loss. Without a name, it is being used as a function."""
        if means(function.body):
            self.uses.append(Use(name, function.body, {function.parameter: at}))
            if name in self.losses:
                return Call(APPLY, (function, at), kind=Kind.VECTOR if function.kind is Kind.OPERATOR else Kind.REAL)
        return written or function.at(at)

    def _written_out(self, name: str, macro: Macro, arguments: list[Expr], node: Expr) -> Expr:
        if next(self.calls) > MAX_CALLS:
            raise FormulaError(f"more than {MAX_CALLS:,} calls once its definitions are written out", node.span)
        meanings = {**macro.meanings, **dict(zip(macro.parameters, arguments, strict=True))}
        try:
            return replace(self, meanings=meanings, parameters=frozenset(macro.parameters)).check(macro.body)
        except FormulaError as error:
            raise FormulaError(f"in `{name}`: {error.cause}", node.span, error.advice) from None
