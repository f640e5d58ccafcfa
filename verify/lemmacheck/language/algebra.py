"""Plain facts about the form of an expression."""

from collections.abc import Mapping
from fractions import Fraction

from lemmacheck.language.tree import Call, Expr, Name, Number, Reduce, call, number, signed_terms, walk

ZERO, ONE = number(0), number(1)


def offset(index: Expr, name: str) -> int | None:
    """k, if `index` is written as the name plus an integer k."""
    match index:
        case Name(found) if found == name:
            return 0
        case Call("+" | "-" as sign, (left, Number(k))) if k.denominator == 1:
            rest = offset(left, name)
            return None if rest is None else rest + int(k if sign == "+" else -k)
        case Call("+", (Number() as k, right)) if not isinstance(right, Number):
            return offset(call("+", right, k), name)
    return None


def linear(node: Expr) -> tuple[dict[Expr, Fraction], Fraction]:
    """`node` as a sum of multiples of terms, and a constant. Only sums and multiples by a literal are looked into."""
    terms, constant = dict[Expr, Fraction](), Fraction(0)
    for sign, summand in signed_terms(node):
        match summand:
            case Number(value):
                factor, parts, rest = value, dict[Expr, Fraction](), Fraction(1)
            case Call("*", (Number(factor), other) | (other, Number(factor))):
                parts, rest = linear(other)
            case Call("/", (other, Number(divisor))) if divisor:
                factor, (parts, rest) = 1 / divisor, linear(other)
            case _:
                factor, parts, rest = Fraction(1), {summand: Fraction(1)}, Fraction(0)
        constant += sign * factor * rest
        for term, coefficient in parts.items():
            terms[term] = terms.get(term, 0) + sign * factor * coefficient
    return {term: coefficient for term, coefficient in terms.items() if coefficient}, constant


def from_linear(terms: Mapping[Expr, Fraction], constant: Fraction) -> Expr:
    total: Expr = ZERO
    for term, coefficient in (*terms.items(), (ONE, constant)):
        size = number(abs(coefficient))
        total = _combined("+" if coefficient > 0 else "-", total, _combined("*", size, term))
    return total


def affine(node: Expr, unknown: Expr) -> tuple[Expr, Expr] | None:
    """(a, b), both free of the unknown, if `node` is written as a*unknown + b.

    They have a value wherever `node` has one, but may have one elsewhere too.
    """
    if node == unknown:
        return ONE, ZERO
    if isinstance(node, Call) and node.function == "neg" and isinstance(node.args[0], Number):
        return ZERO, number(-node.args[0].value)
    if unknown not in walk(node):
        return ZERO, node
    if not isinstance(node, Call):
        return None
    match node.function, [affine(arg, unknown) for arg in node.args]:
        case "+" | "-" as sign, [(a, b), (c, d)]:
            return _combined(sign, a, c), _combined(sign, b, d)
        case "neg", [(a, b)]:
            return _combined("-", ZERO, a), _combined("-", ZERO, b)
        case "*" | "/" as sign, [(a, b), (c, d)] if c == ZERO:
            return _combined(sign, a, d), _combined(sign, b, d)
        case "*", [(a, b), (c, d)] if a == ZERO:
            return _combined("*", c, b), _combined("*", d, b)
    return None


def factors(left: Expr, right: Expr) -> list[Expr]:
    """The sides are equal where one of these is 0."""
    match left, right:
        case (Call("*", (a, b)), Number(0)):
            return [factor for part in (a, b) if part.free for factor in factors(part, ZERO)]
        case (Call("abs", (inner,)), _) | (Call("^", (inner, Number(2))), Number(1)):
            return [call("-", inner, right), call("+", inner, right)]
        case (Call("^", (base, Number(2))), _) if base == right:
            return [base, call("-", base, number(1))]
    return [call("-", left, right)]


def never_negative(node: Expr) -> bool:
    """By its form, wherever it has a value."""
    match node:
        case Number(constant):
            return constant >= 0
        case Call("abs" | "sqrt" | "exp" | "norm", _):
            return True
        case Call("^", (base, exponent)):
            return (isinstance(exponent, Number) and exponent.value % 2 == 0) or never_negative(base)
        case Call("max", args):
            return any(map(never_negative, args))
        case Call("E", (body, *_)):
            return never_negative(body)
        case Call("dot", (a, b)):
            return a == b
        case Call("+" | "*" | "/" | "min", args):
            return all(map(never_negative, args))
        case Reduce(_, _, body):
            return never_negative(body)
    return False


def _combined(sign: str, a: Expr, b: Expr) -> Expr:
    match sign, a, b:
        case "+" | "-" | "*", Number(x), Number(y):
            return number(x + y if sign == "+" else x - y if sign == "-" else x * y)
        case "/", Number(x), Number(y) if y:
            return number(x / y)
        case ("*" | "/", Number(0), _) | ("+" | "-", _, Number(0)) | ("*" | "/", _, Number(1)):
            return a
        case ("+", Number(0), _) | ("*", Number(1), _):
            return b
    return call(sign, a, b)
