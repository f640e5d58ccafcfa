"""A claim as it is written, and its check into a `Statement`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lemmacheck.language.advice import usage
from lemmacheck.language.definitions import define_all, stages
from lemmacheck.language.errors import FormulaError, InputError, located, suggest
from lemmacheck.language.kinds import FORMS, Kinds
from lemmacheck.language.links import assumptions, conclusions
from lemmacheck.language.means import mixing
from lemmacheck.language.names import Names
from lemmacheck.language.parser import parse_declaration, parse_expression, parse_formula
from lemmacheck.language.scope import Meaning, Sequence
from lemmacheck.language.statement import DIM, Bounds, Input, Link, Statement, Variable, is_random
from lemmacheck.language.tree import GIVEN, Call, Expr, Kind, Name, number, walk
from lemmacheck.language.witnesses import read_input

_IN_SETTINGS = ("int", "real", "vector", "point", "inner point")
_OBJECTS = ("vector", "matrix", "function", "operator", "set")
_TYPES = ("int", "real", *_OBJECTS, "random int", "random real", "random vector", "random matrix")
_DRAWS = ("uniform", "independent")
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


def read_type(text: str, in_setting: bool = False) -> tuple[Kind, tuple[Bounds, ...], bool]:
    """The kind, the unchecked bounds of each index, and whether it is random."""
    known = f"With `about`, the types are {', '.join(_IN_SETTINGS)} and real[lo..hi]."
    if not in_setting:
        known = f"The types are {', '.join(_TYPES)}. Each makes a family, as in real[1..n] or vector[1..n, 0..T]."
    try:
        words, shape = parse_declaration(text)
    except FormulaError as error:
        raise FormulaError(error.cause, error.span, error.advice if ".." in text else known) from None
    word = words.removeprefix("random ")
    if words not in (_IN_SETTINGS if in_setting else _TYPES) or (in_setting and len(shape) > (word == Kind.REAL)):
        raise FormulaError("unknown type", (0, len(text)), known)
    return Kind(word), shape, word != words


def _statement(draft: Draft, setting: Vocabulary) -> Statement:
    """With `dim` among the variables, if the claim makes no sense without vectors."""
    with located(f"{draft.place}, vars", ""):
        context = setting.context + draft.inherited + draft.own
    try:
        return _Checker(draft, setting, context, None).statement()
    except InputError as error:
        if draft.about or (spatial := _with_dimension(context, draft.show)) is None:
            raise
        without_vectors = error
    if not (statement := _Checker(draft, setting, spatial, DIM).statement()).has_vectors:
        raise without_vectors
    return statement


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
        """Which sequences are random is known only at the end. So if that makes a call mean more, it starts again."""
        start = self.names
        statement = self._statement()
        mixed = mixing(start.uses, statement.random)
        for use in mixed:
            if [parameter.kind for parameter in use.arguments] != [Kind.VECTOR]:
                cause = f"the mean in `{use.function}` could be over its random argument too, or not"
                advice = "If it is, make the other random terms arguments as well. If not, write the mean as a sum."
                raise self._at_call(use.function, statement.random, cause, advice)
        if not mixed:
            return statement
        self.names = replace(start, bound={}, uses=[], losses=frozenset(use.function for use in mixed))
        return self._statement()

    def _statement(self) -> Statement:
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
        self._check_chance(statement)
        return statement

    def _hypotheses(self, text: str) -> tuple[Link, ...]:
        with located(f"{self.draft.place}, given", text):
            return assumptions(self.names, parse_formula(text))

    def _check_chance(self, statement: Statement) -> None:
        """What is known at a time, and which elements exist, is the same on every path; what is drawn is not."""
        random, times = statement.random, [end for p in statement.pieces for r in p.ranges for end in (r.lo, r.hi)]
        is_chancy = random or not statement.functions.isdisjoint(_DRAWS)
        for node in walk(*statement.expressions) if is_chancy else ():
            if isinstance(node, Call) and node.function == "E":
                times += node.args[1:]
            elif isinstance(node, Call) and node.function in _DRAWS and not is_random(node.args[0], random):
                advice = f"{usage(node.function)} Give the variable a type such as `random int`."
                raise self._at_call(node.function, node.free, f"`{node.function}` needs a random variable", advice)
        for time in times:
            if is_random(time, random):
                name = min(time.free & random)
                cause = f"`{name}` is random, so it cannot follow `|` or end the range of a `let`"
                advice = "Use a fixed time, and `if` for what happens after the random one."
                raise self._at_call(GIVEN, {name}, cause, advice)

    def _at_call(self, function: str, names: Collection[str], cause: str, advice: str) -> InputError:
        """A checked tree has forgotten its places, so the call is looked for in the text; or else it is under `let`."""
        for field_name, text in self._formulas:
            calls = (n for n in walk(*parse_formula(text).terms) if isinstance(n, Call) and n.function == function)
            for subject in (node.args[function == GIVEN] for node in calls):
                if not subject.free.isdisjoint(names):
                    return FormulaError(cause, subject.span, advice).at(f"{self.draft.place}, {field_name}", text)
        text = next((text for text in self.context.let if set(re.findall(r"\w+", text)).intersection(names)), "")
        return FormulaError(cause, None, advice).at(f"{self.draft.place}, let", text)

    @property
    def _formulas(self) -> list[tuple[str, str]]:
        return [("show", self.draft.show), *(("given", text) for text in self.context.given)]

    def _check_derivatives(self, hypotheses: tuple[Link, ...]) -> None:
        """`diff(y, x)` holds every other variable still, which is not what `y = x^2` among the hypotheses suggests."""
        equations = [link for link in hypotheses if link.relation == "="]
        for field_name, text in self._formulas if equations else ():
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
            kind, shape, random = read_type(text, is_setting := bool(self.draft.about))
            if not is_setting:
                self.names.kinds.require(kind, None)
            self.names = self.names.define(name, Sequence(kind, len(shape)) if shape else Name(name, kind=kind))
        if is_setting and not kind.is_scalar:
            shape = ((number(1), parse_expression("dim")),)
        return Variable(name, kind, shape[-1] if shape else None, shape[0] if shape[1:] else None, random)

    def _bound(self, variable: Variable) -> Variable:
        def checked(bounds: Bounds | None) -> Bounds | None:
            ends = bounds and self.names.bounds(*bounds)
            for name in sorted(ends[0].free | ends[1].free) if ends else ():
                if self.context.vars.get(name, "").strip() != Kind.INT:
                    span = next((node.span for node in walk(*bounds or ()) if node == Name(name)), None)
                    raise FormulaError(f"the bounds depend on `{name}`", span, "They may use only `int` variables.")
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
