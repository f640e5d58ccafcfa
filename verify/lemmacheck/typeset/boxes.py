"""The shapes of printed mathematics. Notation is decided once, in these terms; MathML and LaTeX only spell it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto


class Role(Enum):
    LETTER = auto()
    WORD = auto()  # set upright
    TEXT = auto()  # our own prose, with its spaces
    NUMBER = auto()
    OPERATOR = auto()
    PREFIX = auto()  # a sign with no left operand
    SPACE = auto()


@dataclass(frozen=True)
class Glyph:
    text: str
    role: Role


@dataclass(frozen=True)
class Row:
    items: tuple[Box, ...]


@dataclass(frozen=True)
class Stack:
    """A fraction; or without its bar, the inside of a binomial coefficient."""

    top: Box
    bottom: Box
    barred: bool = True


@dataclass(frozen=True)
class Root:
    body: Box


@dataclass(frozen=True)
class Scripts:
    base: Box
    below: Box | None = None
    above: Box | None = None


@dataclass(frozen=True)
class Limits:
    """A big operator, with its range under and over it."""

    sign: Glyph
    below: Box
    above: Box | None = None


@dataclass(frozen=True)
class Accent:
    base: Box
    name: str  # bar, tilde or hat


@dataclass(frozen=True)
class Fence:
    left: str
    body: Box
    right: str  # empty if there is none
    tall: bool  # the brackets grow with the body


@dataclass(frozen=True)
class Grid:
    """The inside of a matrix, or of a definition by cases."""

    rows: tuple[tuple[Box, ...], ...]
    is_cases: bool = False


Box = Glyph | Row | Stack | Root | Scripts | Limits | Accent | Fence | Grid

THIN = Glyph("\N{THIN SPACE}", Role.SPACE)
QUAD = Glyph("\N{EM SPACE}", Role.SPACE)


def row(*boxes: Box) -> Box:
    flat = tuple(part for box in boxes for part in items(box))
    return flat[0] if len(flat) == 1 else Row(flat)


def operator(sign: str) -> Glyph:
    return Glyph(sign, Role.OPERATOR)


def upright(text: str) -> Glyph:
    return Glyph(text, Role.WORD)


def words(text: str) -> Glyph:
    return Glyph(text, Role.TEXT)


def items(box: Box) -> tuple[Box, ...]:
    return box.items if isinstance(box, Row) else (box,)


def through(first: Box, last: Box) -> Box:
    return commas(first, upright("…"), last)


def commas(*boxes: Box) -> Box:
    return row(*[part for box in boxes for part in (operator(","), box)][1:])


def fence(body: Box, brackets: str = "()") -> Fence:
    return Fence(brackets[0], body, brackets[1], _is_tall(body))


def _is_tall(box: Box) -> bool:
    match box:
        case Row(parts):
            return any(map(_is_tall, parts))
        case Scripts(base) | Root(base):
            return _is_tall(base)
        case Fence():
            return box.tall
    return isinstance(box, Stack | Limits | Grid)
