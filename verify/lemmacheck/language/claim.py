"""A claim as it is written, and its check into a `Statement`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lemmacheck.language.asymptotic import without_big_o
from lemmacheck.language.errors import FormulaError, InputError, located, suggest
from lemmacheck.language.names import Macro, Meaning, Names, Sequence
from lemmacheck.language.parser import parse_declaration, parse_definition, parse_expression, parse_formula
from lemmacheck.language.shorthands import relations
from lemmacheck.language.statement import Input, Link, Piece, Stage, Statement, Variable
from lemmacheck.language.tree import Call, Definition, Expr, Kind, Name, Range, fresh, number, walk
from lemmacheck.language.values import read_input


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
    statement = _Checker(draft, settings[draft.about] if draft.about else Vocabulary()).statement()
    witness = None if draft.witness is None else read_input(f"{draft.place}, witness", statement, draft.witness)
    return Claim(draft, statement, witness)


class _Checker:
    def __init__(self, draft: Draft, setting: Vocabulary) -> None:
        self.draft = draft
        self.names = Names(setting.computed, frozenset(setting.computed))
        self.pieces: list[Piece] = []
        with located(f"{draft.place}, vars", ""):
            self.context = setting.context + draft.inherited + draft.own

    def statement(self) -> Statement:
        declared = [self._declare(name, text) for name, text in self.context.vars.items()]
        definitions = self._define_all()
        own = definitions[len(definitions) - len(self.draft.own.let) :]
        variables = tuple(map(self._bound, declared))
        hypotheses = tuple(link for text in self.context.given for link in self._links("given", text))
        links = self._links("show", self.draft.show)
        self._check_derivatives(hypotheses)
        constants = tuple(value for d in own if isinstance(value := self.names.meanings[d.name], Expr))
        users: tuple[Link | Expr, ...] = (*links, *hypotheses, *constants)
        wanted = {d.name for d in own}.union(*(user.free for user in users))
        stages = tuple(_stages(_needed(self.pieces, wanted)))
        shorthands = {d.name: value for d in definitions if isinstance(value := self.names.meanings[d.name], Expr)}
        return Statement(variables, hypotheses, stages, constants, links, self.draft.about, shorthands)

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
            word, bounds = parse_declaration(text)
            kinds = [kind for kind in Kind if kind.is_scalar or self.draft.about]
            if word not in kinds or (bounds and word != Kind.REAL):
                raise FormulaError("unknown type", advice=f"The types are {', '.join(kinds)} and real[lo..hi].")
            kind = Kind(word)
            self.names = self.names.define(name, Sequence(kind) if bounds else Name(name, kind=kind))
        return Variable(name, kind, bounds if kind.is_scalar else (number(1), parse_expression("dim")))

    def _bound(self, variable: Variable) -> Variable:
        if variable.bounds is None:
            return variable
        with located(f"{self.draft.place}, vars.{variable.name}", self.context.vars[variable.name]):
            lo, hi = self.names.bounds(*variable.bounds)
            for name in sorted(lo.free | hi.free):
                if self.context.vars.get(name, "").strip() != Kind.INT:
                    raise FormulaError(f"the bounds depend on `{name}`", advice="They may use only `int` variables.")
        return replace(variable, bounds=(lo, hi))

    def _define_all(self) -> list[Definition]:
        definitions = []
        for text in self.context.let:
            with located(f"{self.draft.place}, let", text):
                definitions.append(parse_definition(text))
        self.names = replace(self.names, own=frozenset(d.name for d in definitions))
        # Sequences are named first, so that recurrences can refer to one another.
        for name in dict.fromkeys(d.name for d in definitions if d.at is not None):
            with located(f"{self.draft.place}, let", name):
                self.names = self.names.define(name, Sequence(Kind.REAL))
        for definition, text in zip(definitions, self.context.let, strict=True):
            with located(f"{self.draft.place}, let", text):
                self._define(definition)
        return definitions

    def _define(self, definition: Definition) -> None:
        name, at = definition.name, definition.at
        if definition.parameters:
            if len(set(definition.parameters)) < len(definition.parameters):
                raise FormulaError("two parameters have the same name")
            self.names = self.names.define(name, Macro(definition.parameters, definition.body, self.names.meanings))
        elif at is None:
            self.names = self.names.define(name, self.names.check(definition.body))
        else:
            single = fresh("i'", self.names.taken)
            over, inside = self.names.enter(at if isinstance(at, Range) else Range(single, at, at))
            self.pieces.append(Piece(name, over, inside.scalar(definition.body)))

    def _links(self, field: str, text: str) -> tuple[Link, ...]:
        with located(f"{self.draft.place}, {field}", text):
            formula, names, ranges = parse_formula(text), self.names, []
            for written in formula.ranges:
                over, names = names.enter(written)
                ranges.append(over)
            links = [Link(tuple(ranges), *parts) for parts in relations(formula, names.is_default("inf"))]
            if field == "show" and "O" not in names.meanings:
                links = list(map(without_big_o, links))
            return tuple(replace(link, left=names.scalar(link.left), right=names.scalar(link.right)) for link in links)


def _tied(node: Expr, equations: Iterable[Link]) -> str | None:
    """A name that an equation defines in terms of x, if `node` is the derivative in x of a body without x itself."""
    match node:
        case Call("diff", (body, Name(x))) if x not in body.free:
            ties = (side for link in equations if x in link.free for side in (link.left, link.right))
            return next((side.name for side in ties if isinstance(side, Name) and side.name in body.free), None)
    return None


def _needed(pieces: list[Piece], wanted: Iterable[str]) -> list[Piece]:
    names = set(wanted)
    kept = [piece for piece in pieces if piece.sequence in names]
    wider = names.union(*(piece.free for piece in kept))
    return kept if wider == names else _needed(pieces, wider)


def _stages(pieces: list[Piece]) -> Iterator[Stage]:
    """Split the pieces wherever none so far refers to a sequence that a later one still adds to."""
    last = {piece.sequence: position for position, piece in enumerate(pieces)}
    start = reach = 0
    for position, piece in enumerate(pieces):
        reach = max(reach, position, *(last[name] for name in piece.free if name in last))
        if reach == position:
            yield tuple(pieces[start : position + 1])
            start = position + 1
