"""Exact inputs as text and JSON, and back."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from lemmacheck.language.errors import InputError
from lemmacheck.language.statement import Input, Statement, Value
from lemmacheck.language.tree import Kind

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


def input_json(input: Input) -> dict[str, Any]:
    return {
        name: list(map(number_text, v)) if isinstance(v, tuple) else v if _is_short_integer(v) else number_text(v)
        for name, v in input.items()
    }


def _is_short_integer(value: Value) -> bool:
    """Python neither writes nor reads a JSON number of more than 4,300 digits, so a longer one goes as a string."""
    return isinstance(value, int) and abs(value) < _TOO_LONG


def read_input(place: str, statement: Statement, written: Any) -> Input:
    names = [variable.name for variable in statement.variables]
    if not isinstance(written, dict) or written.keys() != set(names):
        raise InputError(f"{place}: should give exactly the variables {', '.join(names)}")
    input: dict[str, Value] = {}
    for variable in statement.variables:
        given, here = written[variable.name], f"{place}, {variable.name}"
        if isinstance(given, list) != bool(variable.bounds):
            raise InputError(f"{here}: should be {'a list' if variable.bounds else 'one number'}")
        if variable.bounds:
            input[variable.name] = tuple(_exact(here, element) for element in given)
        elif variable.kind is not Kind.INT:
            input[variable.name] = _exact(here, given)
        elif (whole := _exact(here, given)).denominator == 1:
            input[variable.name] = whole.numerator
        else:
            raise InputError(f"{here}: should be an integer")
    return input


def _exact(place: str, given: Any) -> Fraction:
    exact = Fraction(given) if type(given) is int else read_number(given) if isinstance(given, str) else None
    if exact is None:
        raise InputError(f'{place}: {str(given)[:40]} should be an integer, or a string such as "1/3" or "2.5e-9"')
    return exact
