"""An input and what follows from it, in words and numbers short enough to read."""

import re
from dataclasses import dataclass

from markupsafe import Markup

from lemmacheck.language.statement import Input, Statement
from lemmacheck.language.tree import Element, number
from lemmacheck.report import typeset
from lemmacheck.report.typeset import printed
from lemmacheck.report.witness.phrases import side_text
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.settings.describe import describe
from lemmacheck.trusted.judge.reading import Example
from lemmacheck.typeset.mathml import mathml

CODES = ("geometry", "dimension", "geometry2", "dimension2", "radius", "problem")  # `describe` puts them in words
_IN_WORDS = ("K", "problem")


@dataclass(frozen=True)
class Worked:
    setting: list[str]  # the set and the problem
    given: list[tuple[Markup, str]]
    computed: list[tuple[Markup, str]]
    is_abridged: bool


def worked(statement: Statement, example: Example, longest_rerun: int) -> Worked:
    """A longer run is not repeated for the sake of its first few iterates."""
    rows = dict(_described(statement, example.input, longest_rerun))
    setting = [printed(f"K = {text}" if key == "K" else text) for key in _IN_WORDS if (text := rows.pop(key, ""))]
    supplied = VOCABULARIES[statement.setting].context.vars if statement.setting else {}
    # A point of K is shown where it lands, not by the numbers that were projected there.
    given = {
        name: typeset.value(value)
        for name, value in example.input.items()
        if name not in rows and not (name in supplied and (name in CODES or value == 0))
    }
    return Worked(
        setting,
        [(typeset.name(name), printed(text)) for name, text in given.items()],
        [(_label(label), printed(text)) for label, text in rows.items()],
        bool(setting) or any(mark in text for text in given.values() for mark in "≈…"),
    )


def side(text: str) -> str:
    """The judge gives an exact fraction or a rounded decimal, whose last zeros only show its precision."""
    return printed(re.sub(r"^(-?\d+)(?:\.0+|(\.\d*[1-9])0*)(?=e|$)", r"≈ \1\2", side_text(text)))


def _described(statement: Statement, input: Input, longest: int) -> list[tuple[str, str]]:
    T = input.get("T")
    if not (statement.setting and isinstance(T, int) and longest < T):
        return describe(statement, input)
    per_step = {v.name for v in statement.variables if v.bounds and "T" in v.bounds[1].free}
    first_step = {n: v[: len(v) // T] if n in per_step and isinstance(v, tuple) else v for n, v in input.items()}
    return [row for row in describe(statement, {**first_step, "T": 1}) if row[0] in (*_IN_WORDS, *input)]


def _label(text: str) -> Markup:
    """`x[1..4]` as x₁, …, x₄."""
    sequence = re.fullmatch(r"(\w+)\[(-?\d+)\.\.(-?\d+)\]", text)
    if not sequence:
        return typeset.name(text)
    first, last = int(sequence[2]), int(sequence[3])
    ends = [mathml(Element(sequence[1], number(end))) for end in dict.fromkeys((first, last))]
    return Markup((", …, " if last > first + 1 else ", ").join(ends))
