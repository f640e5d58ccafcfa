"""Errors that are the user's to fix. Each names the place, the cause and the way out."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

Span = tuple[int, int]
"""Positions in a formula. An empty span stands for the word that starts there, however it was spelled."""

_SHOWN = 50  # characters of a long formula shown on each side of a fault


class InputError(Exception):
    """Bad input. The message is complete, and is shown without a traceback."""


class InputWarning(UserWarning):
    """Input that could be meant in two ways was read in the likelier one."""


def note(message: str) -> None:
    """Say which reading was taken, so that no guess is a silent one."""
    warnings.warn(message, InputWarning, stacklevel=2)


class FormulaError(InputError):
    """A fault at a span of one formula, before it is known which file and field the formula came from."""

    def __init__(self, cause: str, span: Span | None = None, advice: str = "") -> None:
        super().__init__(cause)
        self.cause, self.span, self.advice = cause, span, advice

    def at(self, place: str, text: str) -> InputError:
        lines = [*_underline(text, self.span), self.advice]
        return InputError("\n".join([f"{place}: {self.cause}", *(f"    {line}" for line in lines if line)]))


@contextmanager
def located(place: str, text: str) -> Iterator[None]:
    """Say where a fault in the formula `text` lies."""
    try:
        yield
    except FormulaError as error:
        raise error.at(place, text) from None
    except RecursionError:
        raise InputError(f"{place}: nested too deeply once its definitions are written out") from None


def _underline(text: str, span: Span | None) -> tuple[str, str]:
    start, end = span or (0, 0)
    if span and start == end and (word := re.match(r"\w+", text[start:])):
        end += word.end()
    first = max(0, start - _SHOWN)
    end = min(end, start + _SHOWN)
    excerpt = "".join(c if c.isprintable() else " " for c in text[first : end + _SHOWN])
    return excerpt, " " * (start - first) + "^" * max(1, end - start) if span else ""


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    """Advice for a name that is not among the known ones."""
    names = list(known)
    close = [name for name in names if name.lower() == word.lower()] or get_close_matches(word, names, n=1)
    return f"Did you mean `{close[0]}`? Otherwise {otherwise}" if close else otherwise[:1].upper() + otherwise[1:]
