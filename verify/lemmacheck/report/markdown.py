"""Pieces of Markdown. Whatever a claim file says stays text: no markup, link or HTML gets through."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import filterfalse

from lemmacheck.language.claim import Claim
from lemmacheck.language.parser import parse_definition, parse_formula
from lemmacheck.language.statement import Statement
from lemmacheck.report.preamble import context_in_use, meanings, scope
from lemmacheck.report.terminal import example_lines, printable, sides
from lemmacheck.report.witness.account import account, has_account
from lemmacheck.report.witness.phrases import Phrase, Table
from lemmacheck.trusted.judge.reading import Example
from lemmacheck.typeset import notation
from lemmacheck.typeset.boxes import Box
from lemmacheck.typeset.declarations import declarations
from lemmacheck.typeset.latex import box_latex
from lemmacheck.typeset.lines import lines

_MARKUP = re.compile(r"[\\`*_\[\]<>|&$~#@]|(?<=www)\.|:(?=//)|^[-+=]|(?<=^\d)[.)]|(?<=^\d\d)[.)]")


def plain(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(" ".join(text.split())))


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are Markdown already."""
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


def bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def example(statement: Statement, shown: Example) -> Iterator[str]:
    if not has_account(statement, shown):
        yield bullets(map(plain, example_lines("at", statement, shown)))
        return
    told = account(statement, shown)
    points = [f"at {', '.join(map(_phrase, told.given))}"] * bool(told.given)
    for paragraph in told.objects:
        points.append(_phrase(paragraph.phrase))
        if paragraph.table:
            yield from (bullets(points), _table(paragraph.table))
            points = []
    points += [f"then {', '.join(map(_phrase, told.computed))}"] * bool(told.computed)
    if told.paths:
        yield from (bullets(points), _table(told.paths))
        points = []
    yield bullets([*points, plain(sides(shown.reading))])


def _phrase(parts: Phrase) -> str:
    """The letters on either side keep `plain` from trimming a string, or taking it for the start of a line."""
    return "".join(plain(f"x{p}x")[1:-1] if isinstance(p, str) else _inline(notation.expression(p)) for p in parts)


def _table(shown: Table) -> str:
    return table(list(map(_phrase, shown.head)), ([_phrase((cell,)) for cell in row] for row in shown.rows))


def statement(claim: Claim, marks: Sequence[str] = ()) -> Iterator[str]:
    """The hypotheses, the definitions and the display, in which each link may carry a mark."""
    if preamble := "; ".join(_preamble(claim)):
        yield f"{preamble[0].upper()}{preamble[1:]}:"
    display = list(map(box_latex, lines(parse_formula(claim.draft.show), scope(claim.draft))))
    if is_chain := len(display) > 1:
        labels = [rf" && \text{{{mark}}}" if mark else "" for mark in marks or [""] * len(display)]
        rows = " \\\\\n".join(f"& {line}{label}" for line, label in zip(display, labels, strict=True))
        display = [r"\begin{aligned}", rows, r"\end{aligned}"]
    yield "\n".join(["```math", *display, "```"])
    for position, meaning in enumerate(meanings(claim), 1):
        if meaning:
            yield f"{f'Link {position} says' if is_chain else 'That is'}: {_inline(meaning)}."


def _preamble(claim: Claim) -> Iterator[str]:
    """Numbers need no declaration."""
    draft = claim.draft
    context, names = context_in_use(draft), scope(draft)
    given = declarations(context.vars, in_setting=False) if claim.statement.has_objects else []
    given += [notation.formula(parse_formula(text), names) for text in context.given]
    let = [notation.definition(parse_definition(text), names) for text in context.let]
    if draft.about:
        yield f"in the setting {plain(draft.about)}"
    for word, group in (("for", given), ("with", list(filterfalse(notation.says_nothing, let)))):
        if group:
            yield f"{word} {', '.join(map(_inline, group))}"


def _inline(box: Box) -> str:
    return f"$`{box_latex(box)}`$"
