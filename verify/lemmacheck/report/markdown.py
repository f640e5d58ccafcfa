"""Pieces of Markdown. Whatever a claim file says stays text: no markup, link or HTML gets through."""

import re
from collections.abc import Iterable, Iterator, Sequence

from lemmacheck.language.claim import Draft
from lemmacheck.language.parser import parse_definition, parse_formula
from lemmacheck.report.preamble import context_in_use
from lemmacheck.report.terminal import printable
from lemmacheck.typeset import notation
from lemmacheck.typeset.latex import box_latex

_MARKUP = re.compile(r"[\\`*_\[\]<>|&$~#@]|(?<=www)\.|:(?=//)|^[-+=]|(?<=^\d)[.)]|(?<=^\d\d)[.)]")


def plain(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(" ".join(text.split())))


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are Markdown already."""
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


def bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def statement(draft: Draft, marks: Sequence[str] = ()) -> Iterator[str]:
    """The hypotheses, the definitions and the display, in which each link may carry a mark."""
    context = context_in_use(draft)
    given = [box_latex(notation.formula(parse_formula(text))) for text in context.given]
    let = [box_latex(notation.definition(parse_definition(text))) for text in context.let]
    parts = [f"in the setting {plain(draft.about)}"] if draft.about else []
    parts += [
        f"{word} {', '.join(f'$`{f}`$' for f in group)}" for word, group in (("for", given), ("with", let)) if group
    ]
    if preamble := "; ".join(parts):
        yield f"{preamble[0].upper()}{preamble[1:]}:"
    lines = list(map(box_latex, notation.formula_lines(parse_formula(draft.show))))
    if len(lines) > 1:
        labels = [rf" && \text{{{mark}}}" if mark else "" for mark in marks or [""] * len(lines)]
        rows = " \\\\\n".join(f"& {line}{label}" for line, label in zip(lines, labels, strict=True))
        lines = [r"\begin{aligned}", rows, r"\end{aligned}"]
    yield "\n".join(["```math", *lines, "```"])
