"""Exact numbers as text and back, and inputs as JSON."""

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from lemmacheck.language.errors import InputError
from lemmacheck.language.statement import Input

MAX_DIGITS = 100_000

_TOO_LONG = 10**4_300
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,5})?)(?:/(\d+))?", re.ASCII)


def number_text(x: Fraction | int) -> str:
    """A fraction or a decimal, whichever reads better. `Decimal` does the digits, since `int` limits their count."""
    fraction = f"{Decimal(x.numerator)}" + (f"/{Decimal(x.denominator)}" if x.denominator > 1 else "")
    places = x.denominator.bit_length()
    scaled, remainder = divmod(x.numerator * 10**places, x.denominator)
    if remainder or len(fraction) <= 4:
        return fraction
    digits = str(Decimal(abs(scaled)))
    significant = digits.rstrip("0")
    decimal = Decimal((x < 0, tuple(map(int, significant)), len(digits) - len(significant) - places))
    written = f"{decimal:f}" if -5 <= decimal.adjusted() <= 6 else f"{decimal:e}".replace("e+", "e")
    return written if len(written) <= len(fraction) + 1 else fraction


def read_number(text: str) -> Fraction | None:
    match = _NUMBER.fullmatch(text) if len(text) <= MAX_DIGITS else None
    if match is None or not (denominator := Fraction(Decimal(match[2] or 1))):
        return None
    return Fraction(Decimal(match[1])) / denominator


def exact(place: str, given: Any) -> Fraction:
    found = Fraction(given) if type(given) is int else read_number(given) if isinstance(given, str) else None
    if found is None:
        raise InputError(f'{place}: {str(given)[:40]} should be an integer, or a string such as "1/3" or "2.5e-9"')
    return found


def numbers_in(value: Any) -> Iterator[int | Fraction]:
    """At any depth; but not those of a function, an operator or a set."""
    for part in value if isinstance(value, tuple) else (value,):
        if isinstance(part, tuple):
            yield from numbers_in(part)
        elif isinstance(part, int | Fraction):
            yield part


def input_json(input: Input) -> dict[str, Any]:
    return {name: _json(value) for name, value in input.items()}


def _json(value: Any) -> Any:
    if isinstance(value, int | Fraction):
        # Python neither writes nor reads a JSON number of more than 4,300 digits, so a longer one goes as a string.
        return value if isinstance(value, int) and abs(value) < _TOO_LONG else number_text(value)
    if isinstance(value, tuple):
        return getattr(value, "spelled", list)() or list(map(_json, value))  # a large array may spell itself
    if isinstance(value, str):
        return value
    return {key: _json(part) for key, part in value.written().items() if part is not None}
