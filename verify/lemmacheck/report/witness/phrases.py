"""Words, mathematics and tables, before they are spelt for the terminal, for Markdown or for the page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from flint import arb, fmpq

from lemmacheck.language.tree import Expr
from lemmacheck.language.values import number_text
from lemmacheck.typeset.text import text

T = TypeVar("T")
Phrase = tuple[str | Expr, ...]

_GIVEN_DIGITS, _COMPUTED_DIGITS = 44, 11
_COORDINATES = 8


@dataclass(frozen=True)
class Table:
    head: Sequence[Phrase]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Paragraph:
    phrase: Phrase
    table: Table | None = None


def spelt(phrase: Phrase) -> str:
    return "".join(part if isinstance(part, str) else text(part) for part in phrase)


def ends(items: Sequence[T], most: int) -> list[T | None]:
    """All of them; or the first few and the last two, with None for what is left out."""
    return list(items) if len(items) <= most else [*items[: most - 3], None, *items[-2:]]


def listed(items: Sequence[T], most: int, write: Callable[[T], str]) -> str:
    return ", ".join("…" if k is None else write(items[k]) for k in ends(range(len(items)), most))


def value_text(value: Any) -> str:
    """A number, a vector, or a matrix as its rows. In dimension 1 they are all plain numbers."""
    if not isinstance(value, tuple):
        return _number(value)
    inside = listed(value, _COORDINATES, value_text)
    return inside if len(value) == 1 else f"({inside})"


def side_text(side: str) -> str:
    """A side as the judge shows it, without the brackets of a vector or a matrix in dimension 1."""
    return side if "," in side else side.strip("()")


def exact_text(value: int | Fraction) -> str:
    written = number_text(value)
    return written if len(written) <= _GIVEN_DIGITS else f"{written[:20]}…{written[-20:]}"


def _number(value: Any) -> str:
    """What is given is exact. What is computed is exact if it is short, and `?` if it is not known."""
    if isinstance(value, int | Fraction):
        return exact_text(value)
    if not isinstance(value, fmpq | arb):
        return "?"
    if isinstance(value, fmpq) and value.height_bits() < 64:
        written = number_text(Fraction(int(value.p), int(value.q)))
        if len(written) <= _COMPUTED_DIGITS:
            return written
    ball = arb(value)
    if ball.rel_accuracy_bits() < 24:
        return "≈0" if abs(ball) < arb(2) ** -80 else "?"
    return f"≈{float(ball):.6g}" if 1e-300 < abs(float(ball)) < 1e300 else f"≈{ball.str(6, radius=False)}"
