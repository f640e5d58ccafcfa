"""Numbers that stand for a function of the variable of an integral or a series. They mix with the judge's own."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from flint import arb, fmpq

from lemmacheck.language.functions import FUNCTIONS, Function
from lemmacheck.language.parser import parse_expression
from lemmacheck.trusted.judge.exact import Exact, Real
from lemmacheck.trusted.judge.linear import entries
from lemmacheck.trusted.judge.reals import Unsettled, formula_value, within_domain

_MEANINGS = {name: parse_expression(function.means) for name, function in FUNCTIONS.items() if function.means}


class Wide:
    """An operation gives a result only if it has a value wherever the variable may be."""

    def __init__(self, base: Exact, own: Mapping[str, Callable[..., Any]], larger: Callable[[Any, Any], Any]) -> None:
        self.base = base
        negative, floor = own["neg"], own["floor"]
        own = {
            **{name: within_domain(FUNCTIONS[name], partial(self._meant, FUNCTIONS[name]), self) for name in _MEANINGS},
            "max": lambda *args: reduce(larger, args),
            "min": lambda *args: negative(reduce(larger, map(negative, args))),
            "ceil": lambda a: negative(floor(negative(a))),
            **own,
        }
        self.operations = {name: partial(_either, plain, own.get(name)) for name, plain in base.operations.items()}

    def number(self, value: int | Fraction) -> Real:
        return self.base.number(value)

    def integer(self, value: Any) -> int:
        return _either(self.base.integer, None, value)  # type: ignore[no-any-return]

    def compare(self, a: Any, b: Any) -> int | None:
        difference = self.operations["-"](a, b)
        return self._sign(difference) if varies(difference) else self.base.compare(difference, self.number(0))

    def mean(self, compute: Callable[[], Any]) -> Any:
        """What is computed from a ball, in a form that also holds its mean over the ball."""
        raise NotImplementedError

    def near(self, value: Any) -> Any:
        """Where to cut an inner integral that ends there, so that the part whose ends move is short."""
        return value

    def _sign(self, value: Any) -> int | None:
        raise NotImplementedError

    def _meant(self, function: Function, *args: Any) -> Any:
        return formula_value(_MEANINGS[function.name], function, args, self)


def varies(value: Any) -> bool:
    return any(map(varies, entries(value))) if type(value) is tuple else type(value) not in (fmpq, arb)


def _either(plain: Callable[..., Any], own: Callable[..., Any] | None, *args: Any) -> Any:
    if not any(map(varies, args)):
        return plain(*args)
    if own is None:
        raise Unsettled("it cannot be bounded")
    return own(*args)
