"""O(...) in a claim. It hides a constant, so no single input can refute it; such a link is judged by growth."""

from lemmacheck.language.errors import FormulaError
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, number, signed_terms

Terms = list[tuple[int, Expr]]


def without_big_o(link: Link) -> Link:
    """`a <= b + O(c)` as `a - b <= c`, marked asymptotic. It absorbs the same O(...) on the smaller side."""
    smaller, larger = signed_terms(link.smaller), signed_terms(link.larger)
    hidden = [term for term in larger if term[0] > 0 and _is_big_o(term[1])]
    if not hidden:
        return link
    if link.relation == "!=" or (link.relation == "=" and not set(hidden) <= set(smaller)):
        raise FormulaError("O(...) is an upper bound", hidden[0][1].span, "Write `<= O(...)`.")
    excess = _total([t for t in smaller if t not in hidden] + [(-t[0], t[1]) for t in larger if t not in hidden])
    bound = _total([(1, term.children[0]) for _, term in hidden])
    if link.relation == "=":
        excess = Call("abs", (excess,))
    return Link(link.ranges, excess, "<" if link.relation in ("<", ">") else "<=", bound, asymptotic=True)


def _is_big_o(node: Expr) -> bool:
    return isinstance(node, Call) and node.function == "O" and len(node.args) == 1


def _total(terms: Terms) -> Expr:
    if not terms:
        return number(0)
    (sign, total), *rest = terms
    total = total if sign > 0 else Call("neg", (total,))
    for sign, term in rest:
        total = Call("+" if sign > 0 else "-", (total, term))
    return total
