"""A witness as it is written in a claim file or a certificate, read into an exact input."""

from collections.abc import Callable
from dataclasses import MISSING, fields
from functools import lru_cache
from typing import Any

from lemmacheck.language.errors import InputError, located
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
from lemmacheck.language.tree import Kind, Lambda, Name
from lemmacheck.language.values import exact

Reader = Callable[[str, Any], Any]

_U = Name("u", kind=Kind.VECTOR)
_FORMS: dict[Kind, tuple[type[Object], ...]] = {
    Kind.FUNCTION: (Expression, FunctionTable),
    Kind.OPERATOR: (Expression, OperatorTable),
    Kind.SET: (Ball, Hull, Halfspace),
}
_DEPTHS = {"points": 2, "gradients": 2, "hull": 2, "values": 1, "centre": 1, "normal": 1}  # of lists in lists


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
        input[PROBABILITIES] = _nested(exact, 1)(f"{place}, {PROBABILITIES}", written[PROBABILITIES])
    return input


@lru_cache(maxsize=512)
def expression(kind: Kind, formula: str, grad: str | None = None, place: str = "a formula") -> Expression:
    names = Names({"u": _U, "dim": DIM}, frozenset({"u", "dim"}), kinds=Kinds(DIM))
    with located(place, formula):
        value = names.expect(parse_expression(formula), Kind.REAL if kind is Kind.FUNCTION else Kind.VECTOR)
        slope = gradient(value, _U, kinks=False) if kind is Kind.FUNCTION and grad is None else None
    if grad is not None:
        with located(place, grad):
            slope = names.expect(parse_expression(grad), Kind.VECTOR)
    return Expression(formula, grad, Lambda(_U, value), None if slope is None else Lambda(_U, slope))


def _reader(variable: Variable, statement: Statement) -> Reader:
    def one(place: str, given: Any) -> Any:
        if variable.kind in _FORMS:
            return _object(place, variable.kind, given)
        if given == FOLLOWS and statement.has_objects and variable.kind is not Kind.INT:
            return FOLLOWS
        depth = 0 if statement.setting else {Kind.VECTOR: 1, Kind.MATRIX: 2}.get(variable.kind, 0)
        return _nested(_integer if variable.kind is Kind.INT else exact, depth)(place, given)

    return _nested(one, len(variable.shape) + variable.is_random, is_leaf=False)


def _nested(read: Reader, depth: int, is_leaf: bool = True) -> Reader:
    def nested(place: str, given: Any) -> Any:
        if not (depth or is_leaf):
            return read(place, given)
        if isinstance(given, list) != bool(depth):
            raise InputError(f"{place}: should be {'a list' + ' of lists' * (depth - 1) if depth else 'one number'}")
        inner = _nested(read, depth - 1, is_leaf)
        return tuple(inner(place, each) for each in given) if depth else read(place, given)

    return nested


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
            extra = {"values": kind is Kind.OPERATOR}
            read = {key: _nested(exact, _DEPTHS.get(key, 0) + extra.get(key, 0)) for key in table}
            return form(**{key: read[key](f"{place}.{key}", value) for key, value in table.items()})
        if all(isinstance(text, str) for text in table.values()):
            return expression(kind, table["formula"], table.get("grad"), place)
    choices = ("{" + ", ".join(_keys(form, kind)[0]) + "}" for form in _FORMS[kind])
    raise InputError(f"{place}: should be a table with the keys {' or '.join(choices)}")


def _keys(form: type[Object], kind: Kind) -> tuple[list[str], list[str]]:
    """Those that are allowed, and those that are needed."""
    if form is Expression:
        return ["formula", *["grad"] * (kind is Kind.FUNCTION)], ["formula"]
    return [each.name for each in fields(form)], [each.name for each in fields(form) if each.default is MISSING]
