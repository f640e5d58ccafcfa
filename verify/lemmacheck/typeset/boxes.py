"""The shapes of printed mathematics. Notation is decided once, in these terms; MathML and LaTeX only spell it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto


class Role(Enum):
    LETTER = auto()
    WORD = auto()  # set upright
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
    right: str
    tall: bool  # the brackets grow with the body


Box = Glyph | Row | Stack | Root | Scripts | Limits | Accent | Fence

THIN = Glyph("\N{THIN SPACE}", Role.SPACE)
QUAD = Glyph("\N{EM SPACE}", Role.SPACE)


def row(*items: Box) -> Box:
    flat = tuple(part for item in items for part in (item.items if isinstance(item, Row) else (item,)))
    return flat[0] if len(flat) == 1 else Row(flat)


def operator(sign: str) -> Glyph:
    return Glyph(sign, Role.OPERATOR)


def commas(*items: Box) -> Box:
    return row(*[part for item in items for part in (operator(","), item)][1:])


def fence(body: Box, brackets: str = "()") -> Fence:
    return Fence(brackets[0], body, brackets[1], _is_tall(body))


def _is_tall(box: Box) -> bool:
    match box:
        case Row(items):
            return any(map(_is_tall, items))
        case Scripts(base) | Root(base):
            return _is_tall(base)
        case Fence():
            return box.tall
    return isinstance(box, Stack | Limits)
