"""A claim as it is written, and its check into a `Statement`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lemmacheck.language.definitions import define_all, stages
from lemmacheck.language.errors import FormulaError, InputError, located, suggest
from lemmacheck.language.kinds import FORMS, Kinds
from lemmacheck.language.links import assumptions, conclusions
from lemmacheck.language.names import Meaning, Names, Sequence
from lemmacheck.language.parser import parse_declaration, parse_expression, parse_formula
from lemmacheck.language.statement import DIM, Bounds, Input, Link, Statement, Variable, is_random
from lemmacheck.language.tree import Call, Expr, Kind, Name, number, walk
from lemmacheck.language.witnesses import read_input

_IN_SETTINGS = ("int", "real", "vector", "point", "inner point")
_OBJECTS = ("vector", "matrix", "function", "operator", "set")
_TYPES = ("int", "real", *_OBJECTS, "random int", "random real", "random vector", "random matrix")
_SPATIAL = frozenset({*_OBJECTS, *FORMS, "identity"})


@dataclass(frozen=True)
class Context:
    """Variables, hypotheses and definitions, as text: a claim's own, a setting's, or ones that claims share."""

    vars: Mapping[str, str] = field(default_factory=dict)
    given: tuple[str, ...] = ()
    let: tuple[str, ...] = ()

    def __add__(self, other: Context) -> Context:
        if twice := sorted(self.vars.keys() & other.vars.keys()):
            raise FormulaError(f"`{twice[0]}` is already defined", advice="Choose another name.")
        return Context({**self.vars, **other.vars}, self.given + other.given, self.let + other.let)


@dataclass(frozen=True)
class Vocabulary:
    """What a setting brings into scope: its inputs and derived names as text, and the names that it computes."""

    context: Context = Context()
    computed: Mapping[str, Meaning] = field(default_factory=dict)
    ranges: Mapping[str, tuple[Expr, Expr]] = field(default_factory=dict)  # of the computed sequences
    facts: tuple[str, ...] = ()  # signs of computed names, true by construction

    def __add__(self, other: Vocabulary) -> Vocabulary:
        computed, ranges = {**self.computed, **other.computed}, {**self.ranges, **other.ranges}
        return Vocabulary(self.context + other.context, computed, ranges, self.facts + other.facts)


@dataclass(frozen=True)
class Draft:
    """The text of a claim. Definitions in `inherited` count only where the claim uses them."""

    id: str
    show: str
    own: Context = Context()
    inherited: Context = Context()
    about: str | None = None
    where: str | None = None
    uses: tuple[str, ...] = ()
    repairs: str | None = None
    expect: str | None = None
    source: str | None = None
    note: str | None = None
    fault: str | None = None  # the class of the mistake that this claim itself makes
    witness: Mapping[str, Any] | None = None  # an input for the judge to try, as written
    file: str | None = None
    guessed: tuple[str, ...] = ()  # how an inequality without declarations was read

    @property
    def place(self) -> str:
        return f'{self.file}, claim "{self.id}"' if self.file else f"the {self.id}"


@dataclass(frozen=True)
class Claim:
    draft: Draft
    statement: Statement
    witness: Input | None = None

    @property
    def id(self) -> str:
        return self.draft.id


def check(draft: Draft, settings: Mapping[str, Vocabulary]) -> Claim:
    """Parse a draft, resolve its names and check its kinds; or raise an `InputError` that says what to mend."""
    if draft.about is not None and draft.about not in settings:
        advice = suggest(draft.about, settings, f"choose one of {', '.join(settings)}.")
        raise InputError(f"{draft.place}, about: unknown setting `{draft.about}`\n    {advice}")
    statement = _statement(draft, settings[draft.about] if draft.about else Vocabulary())
    witness = None if draft.witness is None else read_input(f"{draft.place}, witness", statement, draft.witness)
    return Claim(draft, statement, witness)


def _statement(draft: Draft, setting: Vocabulary) -> Statement:
    """With `dim` among the variables, if there turn out to be vectors."""
    with located(f"{draft.place}, vars", ""):
        context = setting.context + draft.inherited + draft.own
    if not draft.about and (spatial := _with_dimension(context, draft.show)):
        statement = _Checker(draft, setting, spatial, DIM).statement()
        if statement.has_vectors:
            return statement
    return _Checker(draft, setting, context, None).statement()


def _with_dimension(context: Context, show: str) -> Context | None:
    """A `let` that sets `dim` is taken for a hypothesis."""
    texts = " ".join((*context.vars.values(), *context.given, *context.let, show))
    if _SPATIAL.isdisjoint(re.findall(r"\w+", texts)) or context.vars.get("dim", "int").strip() != "int":
        return None
    fixed = tuple(text for text in context.let if re.match(r"\s*dim\s*=", text))
    rest = tuple(text for text in context.let if text not in fixed)
    if any(re.match(r"\s*dim\b", text) for text in rest):
        return None
    return Context({"dim": "int", **context.vars}, ("dim >= 1", *fixed, *context.given), rest)


class _Checker:
    def __init__(self, draft: Draft, setting: Vocabulary, context: Context, dim: Name | None) -> None:
        self.draft, self.context = draft, context
        self.names = Names(setting.computed, frozenset(setting.computed), kinds=Kinds(dim, bool(draft.about)))

    def statement(self) -> Statement:
        declared = [self._declare(name, text) for name, text in self.context.vars.items()]
        self.names, definitions, pieces = define_all(self.names, self.context.let, f"{self.draft.place}, let")
        own = [d for d, text in zip(definitions, self.context.let, strict=True) if text in self.draft.own.let]
        variables = list(map(self._bound, declared))
        with located(f"{self.draft.place}, show", self.draft.show):
            links = conclusions(self.names, parse_formula(self.draft.show), variables)
        hypotheses = tuple(link for text in self.context.given for link in self._hypotheses(text))
        self._check_derivatives(hypotheses)
        constants = tuple(value for d in own if isinstance(value := self.names.meanings[d.name], Expr))
        users: tuple[Link | Expr, ...] = (*links, *hypotheses, *constants)
        wanted = {d.name for d in own}.union(*(user.free for user in users))
        shorthands = {d.name: value for d in definitions if isinstance(value := self.names.meanings[d.name], Expr)}
        statement = Statement(
            tuple(variables), hypotheses, stages(pieces, wanted), constants, links, self.draft.about, shorthands
        )
        self._check_times(statement)
        return statement

    def _hypotheses(self, text: str) -> tuple[Link, ...]:
        with located(f"{self.draft.place}, given", text):
            return assumptions(self.names, parse_formula(text))

    def _check_times(self, statement: Statement) -> None:
        """What is known at a time, and which elements exist, is the same on every path."""
        times = [end for piece in statement.pieces for over in piece.ranges for end in (over.lo, over.hi)]
        nodes = walk(*statement.expressions) if statement.random else ()
        times += [time for node in nodes if isinstance(node, Call) and node.function == "E" for time in node.args[1:]]
        for time in times:
            if is_random(time, statement.random):
                name = min(time.free & statement.random)
                raise InputError(
                    f"{self.draft.place}: `{name}` is random, so it cannot follow `|` or end the range of a `let`\n"
                    "    Use a fixed time, and `if` for what happens after the random one."
                )

    def _check_derivatives(self, hypotheses: tuple[Link, ...]) -> None:
        """`diff(y, x)` holds every other variable still, which is not what `y = x^2` among the hypotheses suggests."""
        equations = [link for link in hypotheses if link.relation == "="]
        fields = [("show", self.draft.show), *(("given", text) for text in self.context.given)]
        for field_name, text in fields if equations else ():
            with located(f"{self.draft.place}, {field_name}", text):
                for node in walk(*parse_formula(text).terms):
                    if y := _tied(node, equations):
                        advice = f"Write out {y} inside `diff`, or define it under `let` in a claim file."
                        raise FormulaError(f"`diff` would take {y} for a constant", node.span, advice)

    def _declare(self, name: str, text: str) -> Variable:
        with located(f"{self.draft.place}, vars", name):
            if not ((name.isascii() and name.isidentifier()) or re.fullmatch("`[^`\n]+`", name)):
                raise FormulaError(f"`{name}` is not a name", advice="A name has letters, digits and underscores.")
        with located(f"{self.draft.place}, vars.{name}", text):
            words, shape = parse_declaration(text)
            word, is_setting = words.removeprefix("random "), bool(self.draft.about)
            if words not in (_IN_SETTINGS if is_setting else _TYPES) or len(shape) > (
                (word == Kind.REAL) if is_setting else 2
            ):
                known = f"{', '.join(_IN_SETTINGS)} and real[lo..hi]" if is_setting else ", ".join(_TYPES)
                families = "" if is_setting else " Each makes a family, as in real[1..n] or vector[1..n, 0..T]."
                raise FormulaError("unknown type", advice=f"The types are {known}.{families}")
            kind = Kind(word)
            if not is_setting:
                self.names.kinds.require(kind, None)
            self.names = self.names.define(name, Sequence(kind, len(shape)) if shape else Name(name, kind=kind))
        if is_setting and not kind.is_scalar:
            shape = ((number(1), parse_expression("dim")),)
        return Variable(name, kind, shape[-1] if shape else None, shape[0] if shape[1:] else None, word != words)

    def _bound(self, variable: Variable) -> Variable:
        def checked(bounds: Bounds | None) -> Bounds | None:
            ends = bounds and self.names.bounds(*bounds)
            for name in sorted(ends[0].free | ends[1].free) if ends else ():
                if self.context.vars.get(name, "").strip() != Kind.INT:
                    raise FormulaError(f"the bounds depend on `{name}`", advice="They may use only `int` variables.")
            return ends

        with located(f"{self.draft.place}, vars.{variable.name}", self.context.vars[variable.name]):
            return replace(variable, bounds=checked(variable.bounds), across=checked(variable.across))


def _tied(node: Expr, equations: Iterable[Link]) -> str | None:
    """A name that an equation defines in terms of x, if `node` is the derivative in x of a body without x itself."""
    match node:
        case Call("diff", (body, Name(x))) if x not in body.free:
            ties = (side for link in equations if x in link.free for side in (link.left, link.right))
            return next((side.name for side in ties if isinstance(side, Name) and side.name in body.free), None)
    return None
