"""One formula of the command line as it was typed, before its names have meanings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from lemmacheck.language.errors import FormulaError, InputError, Span, located
from lemmacheck.language.parser import parse_formula
from lemmacheck.language.shorthands import Relation, relations
from lemmacheck.language.statement import DIM
from lemmacheck.language.tree import Call, Element, Expr, Lambda, Name, Range, Reduce, number


class Occurrence(NamedTuple):
    node: Expr
    around: tuple[Range, ...] = ()  # the ranges of integers, outermost first
    bound: frozenset[str] = frozenset()  # their indices, and what an integral or a `forall` over vectors binds

    def inside(self) -> Iterator[Occurrence]:
        """The operands. The `j` of vector(j, e) and the `X` of independent(X) are none."""
        match self.node:
            case Reduce(function, over, body):
                yield from (self._replace(node=end) for end in (over.lo, over.hi))
                yield self._binding(over.index, body) if function == "integral" else self.along(over, body)
            case Call("vector", (Name(index), body)):
                yield self.along(Range(index, number(1), DIM), body)
            case Lambda(parameter, body):
                yield self._binding(parameter.name, body)
            case Call("independent", (Name(),)):
                pass
            case node:
                yield from (self._replace(node=child) for child in node.children)

    def along(self, over: Range, body: Expr) -> Occurrence:
        return Occurrence(body, (*self.around, over), self.bound | {over.index})

    def _binding(self, name: str, body: Expr) -> Occurrence:
        return Occurrence(body, self.around, self.bound | {name})

    def walk(self) -> Iterator[Occurrence]:
        yield self
        for operand in self.inside():
            yield from operand.walk()

    @property
    def variable(self) -> str | None:
        """The name of the variable, if this is one or an element of one."""
        name = self.node.name if isinstance(self.node, Name) else getattr(self.node, "sequence", None)
        return None if name in self.bound else name


class Typed:
    def __init__(self, field: str, text: str) -> None:
        self.field, self.text = field, text
        with located(f"the inequality, {field}", text):
            self.formula = parse_formula(text)
            self.relations: list[Relation] = list(relations(self.formula))

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        roots, scope = list[Occurrence](), Occurrence(DIM)
        for over in self.formula.ranges:
            roots += [scope._replace(node=end) for end in (over.lo, over.hi)]
            scope = scope.along(over, DIM)
        roots += [scope._replace(node=term) for term in self.formula.terms]
        return [found for root in roots for found in root.walk()]

    @cached_property
    def nodes(self) -> list[Expr]:
        return [found.node for found in self.occurrences]

    def calls(self, *functions: str) -> list[Call]:
        return [node for node in self.nodes if isinstance(node, Call) and node.function in functions]

    @cached_property
    def ranges(self) -> list[Range]:
        return list({id(over): over for found in self.occurrences for over in found.around}.values())

    @cached_property
    def names(self) -> frozenset[str]:
        """Those that stand by themselves and that nothing binds."""
        return frozenset(filter(None, (found.variable for found in self.occurrences if isinstance(found.node, Name))))

    @cached_property
    def elements(self) -> list[Element]:
        """Of families, and the coordinates of variables."""
        return [found.node for found in self.occurrences if isinstance(found.node, Element) and found.variable]

    @property
    def indexed(self) -> set[str]:
        return {element.sequence for element in self.elements}

    @property
    def unquoted(self) -> str:
        return re.sub("`[^`]*`", " ", self.text)

    def respelled(self, spellings: Mapping[str, str]) -> Typed:
        """With other text for some names, also where they are applied to something."""
        text, found = self.text, list[tuple[Span, str]]()
        for node, _, bound in self.occurrences:
            if isinstance(node, Name) and node.name in spellings.keys() - bound and node.span:
                found.append((node.span, spellings[node.name]))
            elif isinstance(node, Call) and node.function in spellings and node.span:
                found.append(((node.span[0], text.index("(", node.span[0])), spellings[node.function]))
        for (start, end), spelling in sorted(found, reverse=True):
            text = text[:start] + spelling + text[end:]
        return Typed(self.field, text)

    def error(self, cause: str, span: Span | None, advice: str) -> InputError:
        return FormulaError(cause, span, advice).at(f"the inequality, {self.field}", self.text)


def refusal(formulas: Iterable[Typed], name: str, cause: str, advice: str) -> InputError:
    """It points at the first use of the name."""
    typed, node = next(
        (typed, found.node)
        for typed in formulas
        for found in typed.occurrences
        if name in (found.variable, getattr(found.node, "function", None))
    )
    return typed.error(cause, node.span, advice)
