"""A witness as it is written in a claim file or a certificate, read into an exact input."""

from collections.abc import Callable, Sequence
from dataclasses import MISSING, fields
from functools import lru_cache
from typing import Any

from lemmacheck.language.errors import FormulaError, InputError, located
from lemmacheck.language.gradient import gradient
from lemmacheck.language.kinds import Kinds
from lemmacheck.language.names import Names
from lemmacheck.language.objects import (
    FOLLOWS,
    Ball,
    Expression,
    FunctionTable,
    Halfspace,
    Hull,
    Object,
    OperatorTable,
)
from lemmacheck.language.parser import parse_expression
from lemmacheck.language.statement import DIM, PROBABILITIES, Input, Statement, Variable
from lemmacheck.language.tree import Expr, Kind, Lambda, Name
from lemmacheck.language.values import exact

Reader = Callable[[str, Any], Any]

_U = Name("u", kind=Kind.VECTOR)
_FORMS: dict[Kind, tuple[type[Object], ...]] = {
    Kind.FUNCTION: (Expression, FunctionTable),
    Kind.OPERATOR: (Expression, OperatorTable),
    Kind.SET: (Ball, Hull, Halfspace),
}

# What each level of lists runs over: by the kind of a variable, or by the key in an object.
_LEVELS: dict[str, list[str]] = {
    Kind.MATRIX: ["row", "column"],
    **{key: ["coordinate"] for key in (Kind.VECTOR, "centre", "normal")},
    **{key: ["point", "coordinate"] for key in ("points", "gradients", "hull")},
    "values": ["point"],
}


def read_input(place: str, statement: Statement, written: Any) -> Input:
    names = [variable.name for variable in statement.variables] + [PROBABILITIES] * bool(statement.random)
    if not isinstance(written, dict) or written.keys() != set(names):
        keys = list(written) if isinstance(written, dict) else names
        faults = [f"`{name}` is missing." for name in names if name not in keys]
        faults += [f"`{name}` is not one of them." for name in keys if name not in names]
        advice = f"\n    {' '.join(faults)}" if faults else ""
        raise InputError(f"{place}: should give exactly the variables {', '.join(names)}{advice}")
    input = {v.name: _reader(v, statement)(f"{place}, {v.name}", written[v.name]) for v in statement.variables}
    if statement.random:
        input[PROBABILITIES] = _nested(exact, ["path"])(f"{place}, {PROBABILITIES}", written[PROBABILITIES])
    return input


@lru_cache(maxsize=512)
def expression(kind: Kind, formula: str, grad: str | None = None, place: str = "a formula") -> Expression:
    names = Names({"u": _U, "dim": DIM}, frozenset({"u", "dim"}), kinds=Kinds(DIM))
    with located(place, formula):
        value = _in_u(names, formula, Kind.REAL if kind is Kind.FUNCTION else Kind.VECTOR)
        slope = gradient(value, _U, kinks=False) if kind is Kind.FUNCTION and grad is None else None
    if grad is not None:
        with located(place, grad):
            slope = _in_u(names, grad, Kind.VECTOR)
    return Expression(formula, grad, Lambda(_U, value), None if slope is None else Lambda(_U, slope))


def _in_u(names: Names, formula: str, wanted: Kind) -> Expr:
    try:
        return names.expect(parse_expression(formula), wanted)
    except FormulaError as error:
        if not error.cause.startswith("unknown name"):
            raise
        raise FormulaError(error.cause, error.span, "The formula is in the vector u, as in u[1]^2 or -u.") from None


def _reader(variable: Variable, statement: Statement) -> Reader:
    outer = ["path"] * variable.is_random + ["index"] * len(variable.shape)
    inner = [] if statement.setting else _LEVELS.get(variable.kind, [])

    def one(place: str, given: Any) -> Any:
        if variable.kind in _FORMS:
            return _object(place, variable.kind, given)
        if given == FOLLOWS and statement.has_objects and variable.kind is not Kind.INT:
            return FOLLOWS
        return _nested(_integer if variable.kind is Kind.INT else exact, inner, outer)(place, given)

    def whole(place: str, given: Any, depth: int = len(outer)) -> Any:
        if depth and not isinstance(given, list):
            raise _misshapen(place, outer + inner)
        return tuple(whole(place, each, depth - 1) for each in given) if depth else one(place, given)

    return whole


def _nested(read: Reader, levels: list[str], around: Sequence[str] = ()) -> Reader:
    """Numbers in lists, with one list in another for each level."""

    def nested(place: str, given: Any, depth: int = len(levels)) -> Any:
        if isinstance(given, list) != bool(depth):
            raise _misshapen(place, [*around, *levels])
        return tuple(nested(place, each, depth - 1) for each in given) if depth else read(place, given)

    return nested


def _misshapen(place: str, levels: list[str]) -> InputError:
    if not levels:
        return InputError(f"{place}: should be one number")
    shape = "a list" + " of lists" * (len(levels) - 1)
    advice = f"It has an entry for each {', and in that for each '.join(levels)}."
    return InputError(f"{place}: should be {shape}\n    {advice}")


def _integer(place: str, given: Any) -> int:
    if (whole := exact(place, given)).denominator != 1:
        raise InputError(f"{place}: should be an integer")
    return whole.numerator


def _object(place: str, kind: Kind, given: Any) -> Object:
    table = {"formula": given} if isinstance(given, str) else given if isinstance(given, dict) else {}
    for form in _FORMS[kind]:
        allowed, needed = _keys(form, kind)
        if not set(needed) <= table.keys() <= set(allowed):
            continue
        if form is not Expression:
            levels = {**_LEVELS, "values": _LEVELS["points"]} if kind is Kind.OPERATOR else _LEVELS
            read = {key: _nested(exact, levels.get(key, [])) for key in table}
            return form(**{key: read[key](f"{place}.{key}", value) for key, value in table.items()})
        if all(isinstance(text, str) for text in table.values()):
            return expression(kind, table["formula"], table.get("grad"), place)
    choices = ("{" + ", ".join(_keys(form, kind)[0]) + "}" for form in _FORMS[kind])
    formula = "a formula in quotes, or " * (Expression in _FORMS[kind])
    raise InputError(f"{place}: should be {formula}a table with the keys {' or '.join(choices)}")


def _keys(form: type[Object], kind: Kind) -> tuple[list[str], list[str]]:
    """Those that are allowed, and those that are needed."""
    if form is Expression:
        return ["formula", *["grad"] * (kind is Kind.FUNCTION)], ["formula"]
    return [each.name for each in fields(form)], [each.name for each in fields(form) if each.default is MISSING]
