"""What the table of built-in functions says of one call, as trees."""

from collections.abc import Iterator

from lemmacheck.language.functions import FUNCTIONS, Function
from lemmacheck.language.parser import parse_expression, parse_formula
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Name, Number, call, number


def built_in(node: Expr) -> Function | None:
    return FUNCTIONS.get(node.function) if isinstance(node, Call) else None


def domain(node: Call) -> Iterator[Link]:
    """The call has a value exactly where its arguments have values and these relations hold."""
    for relation in map(parse_formula, FUNCTIONS[node.function].domain):
        left, right = (_instance(side, node) for side in relation.terms)
        yield Link((), left, relation.relations[0], right)


def slope(node: Call) -> Expr | None:
    """The derivative of the function, at its argument."""
    text = FUNCTIONS[node.function].slope
    return None if text is None else _instance(parse_expression(text), node)


def meaning(node: Call) -> Expr | None:
    """The call in terms of simpler functions, wherever it has a value."""
    text = FUNCTIONS[node.function].means
    return None if text is None else _instance(parse_expression(text), node)


def _instance(template: Expr, node: Call) -> Expr:
    if isinstance(template, Number):
        return number(template.value)
    if isinstance(template, Name):
        return node.args[FUNCTIONS[node.function].parameters.index(template.name)]
    assert isinstance(template, Call)
    return call(template.function, *(_instance(arg, node) for arg in template.args))
