"""One formula of the command line as it was typed, before its names have meanings."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cached_property

from lemmacheck.language.errors import FormulaError, InputError, located
from lemmacheck.language.parser import parse_formula
from lemmacheck.language.shorthands import Relation, relations
from lemmacheck.language.tree import Element, Expr, Name, Range, Reduce

Occurrence = tuple[Expr, tuple[Range, ...]]
"""A sub-expression, and the ranges around it, outermost first."""


class Typed:
    def __init__(self, field: str, text: str) -> None:
        self.field, self.text = field, text
        with located(f"the inequality, {field}", text):
            self.formula = parse_formula(text)
            self.relations: list[Relation] = list(relations(self.formula))

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        ranges = self.formula.ranges
        roots = [(end, ranges[:depth]) for depth, over in enumerate(ranges) for end in (over.lo, over.hi)]
        return [
            found for root in (*roots, *((term, ranges) for term in self.formula.terms)) for found in _within(*root)
        ]

    @property
    def nodes(self) -> list[Expr]:
        return [node for node, _ in self.occurrences]

    @property
    def ranges(self) -> list[Range]:
        return [*self.formula.ranges, *(node.over for node in self.nodes if isinstance(node, Reduce))]

    @cached_property
    def numbers(self) -> frozenset[str]:
        """The names that stand by themselves and that no range binds."""
        return frozenset(node.name for node in self._free_names())

    @property
    def sequences(self) -> set[str]:
        return {node.sequence for node in self.nodes if isinstance(node, Element)}

    @property
    def unquoted(self) -> str:
        return re.sub("`[^`]*`", " ", self.text)

    def respelled(self, spellings: Mapping[str, str]) -> Typed:
        text = self.text
        found = [
            (node.span, spellings[node.name]) for node in self._free_names() if node.name in spellings and node.span
        ]
        for (start, end), spelling in sorted(found, reverse=True):
            text = text[:start] + spelling + text[end:]
        return Typed(self.field, text)

    def error(self, fault: FormulaError) -> InputError:
        return fault.at(f"the inequality, {self.field}", self.text)

    def _free_names(self) -> Iterator[Name]:
        for node, around in self.occurrences:
            if isinstance(node, Name) and all(over.index != node.name for over in around):
                yield node


def _within(node: Expr, around: tuple[Range, ...]) -> Iterator[Occurrence]:
    yield node, around
    for child in node.children:
        yield from _within(child, (*around, node.over) if isinstance(node, Reduce) and child is node.body else around)
