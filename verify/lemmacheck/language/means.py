"""A `let` function with a mean inside, at a random argument.

`Var(X) = E(X^2) - E(X)^2` is meant to average over its argument, and so a call is written out. But a loss such as
`F(u) = E(norm(u - xi)^2)` averages over xi alone, even at a random point, and so must stay a function.
"""

from collections.abc import Iterable
from typing import NamedTuple

from lemmacheck.language.statement import is_random
from lemmacheck.language.tree import Call, Expr, Name, walk


class Use(NamedTuple):
    """One call, with its body in terms of parameters that stand for its arguments."""

    function: str
    body: Expr
    arguments: dict[Name, Expr]


def means(node: Expr) -> list[Call]:
    return [each for each in walk(node) if isinstance(each, Call) and each.function == "E"]


def mixing(uses: Iterable[Use], random: frozenset[str]) -> list[Use]:
    """Those in which a random argument would stand under a mean beside something else that is random.

    A gradient is that of a function, so it holds its argument still in any case.
    """

    def is_mixed(use: Use) -> bool:
        varying = {parameter.name for parameter, argument in use.arguments.items() if is_random(argument, random)}
        averaged = (mean.args[0] for mean in means(use.body) if mean.free & varying)
        return any(use.function == "grad" or is_random(term, random) for term in averaged)

    return list(filter(is_mixed, uses))
