"""What each name in a claim means."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Self

from lemmacheck.language.advice import for_a_function, for_a_name
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.kinds import FORMS, Kinds
from lemmacheck.language.means import Use
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, fresh

REDUCTIONS = ("sum", "prod", "min", "max")
_FORMS = (*REDUCTIONS, "diff", "forall", "ln", "neg")
BUILT_IN = (*FUNCTIONS, *_FORMS)
RESERVED = ("pi", "sqrt", "exp", "log", "abs", "sin", "cos", "floor", "ceil", *_FORMS)
"""Every other built-in name is only a default, so that a new one never breaks a claim that has it as its own."""


@dataclass(frozen=True)
class Signature:
    """A function that a setting supplies."""

    parameters: tuple[Kind, ...]
    result: Kind


@dataclass(frozen=True)
class Sequence:
    kind: Kind
    indices: int = 1

    def one(self, name: str) -> str:
        """How an element is written."""
        return f"{name}[{', '.join('1' * self.indices)}]"

    @property
    def counted(self) -> str:
        return "one index" if self.indices == 1 else "two indices"


@dataclass(frozen=True)
class Macro:
    """A function defined by `let`. Its body is checked anew at each call, with the names it was defined under."""

    parameters: tuple[str, ...]
    body: Expr
    meanings: Mapping[str, Meaning]


Meaning = Expr | Sequence | Signature | Macro


@dataclass(frozen=True)
class Scope:
    """The names in scope. `taken` holds the variables and enclosing indices, which a new index must not capture."""

    meanings: Mapping[str, Meaning] = field(default_factory=dict)
    taken: frozenset[str] = frozenset()
    parameters: frozenset[str] = frozenset()  # of the function that is being written out
    calls: Iterator[int] = field(default_factory=count)
    own: frozenset[str] = frozenset()  # all that the claim defines, here or later
    kinds: Kinds = field(default_factory=Kinds)
    bound: dict[str, Kind | None] = field(default_factory=dict)  # anywhere in the claim; one name keeps one kind
    uses: list[Use] = field(default_factory=list)  # likewise the calls of `let` functions that have a mean inside
    losses: frozenset[str] = frozenset()  # those among them that hold their argument still

    def define(self, name: str, meaning: Meaning) -> Self:
        if name in self.meanings or name in RESERVED:
            owner = "built in" if name in RESERVED else "already defined"
            raise FormulaError(f"`{name}` is {owner}", advice="Choose another name.")
        return replace(self, meanings={**self.meanings, name: meaning}, taken=self.taken | {name}, calls=count())

    def is_default(self, name: str) -> bool:
        return name not in self.meanings and name not in self.own

    def bind(self, name: str, kind: Kind) -> tuple[Name, Self]:
        """A bound name, and the names in scope where it is bound."""
        own = fresh(name, self.taken | {other for other, its in self.bound.items() if its is not kind})
        self.bound[own] = kind
        return Name(own, kind=kind), self.meaning(name, Name(own, kind=kind))

    def meaning(self, name: str, value: Expr) -> Self:
        """With a name that hides any other of its spelling."""
        meanings, taken = {**self.meanings, name: value}, self.taken | value.free
        return replace(self, meanings=meanings, taken=taken, parameters=self.parameters - {name})

    def meant(self, name: str, node: Expr) -> Meaning:
        if name in self.meanings:
            return self.meanings[name]
        span = node.span and (node.span[0], node.span[0])
        if isinstance(node, Call) and name == "O":
            advice = "It may be added to the larger side of an inequality under `show`."
            raise FormulaError("O(...) cannot stand here", span, advice)
        if self.kinds.in_setting and name in (*FORMS, "identity"):
            advice = "A claim with `about` has only the vectors and functions of its setting."
        elif isinstance(node, Call):
            built_in = (*BUILT_IN, *FORMS, "integral", "identity")
            advice = for_a_function(name, self.meanings, filter(self.is_default, built_in))
        else:
            advice = for_a_name(name, self.meanings, isinstance(node, Element))
        raise FormulaError(f"unknown {'function' if isinstance(node, Call) else 'name'} `{name}`", span, advice)

    def value(self, name: str, node: Expr) -> Expr:
        meaning = self.meant(name, node)
        if isinstance(meaning, Sequence):
            raise FormulaError(f"`{name}` is a sequence", node.span, f"Name one element, as in {meaning.one(name)}.")
        if isinstance(meaning, Signature | Macro):
            advice = f"Give it arguments, as in {name}(...)."
            if self.kinds.dim and len(meaning.parameters) > 1:
                advice += " Only a function of one vector has properties and a gradient."
            raise FormulaError(f"`{name}` is a function", node.span, advice)
        return meaning
