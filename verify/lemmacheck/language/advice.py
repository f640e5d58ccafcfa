"""The way out of a mistake of kind, of arguments or of a name."""

import re
from collections.abc import Iterable
from itertools import groupby

from lemmacheck.language.errors import suggest
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.hints import name_hint
from lemmacheck.language.spelling import GREEK
from lemmacheck.language.tree import APPLY, COORDINATE, Kind

_USAGE = {
    APPLY: "f(u), for one vector u",
    COORDINATE: "u[j] for a coordinate of a vector, and A[i, j] for an entry of a matrix",
    "dot": "dot(u, v) for two vectors, or dot(u, A*v); numbers are multiplied with *",
    "norm": "norm(u) or norm(u, p) for a vector, norm(A) for a matrix, and abs(x) for a number",
    "vector": "vector(j, e), where the number e is the j-th coordinate",
    "identity": "identity, without arguments: it is dim x dim",
    "grad": "grad(f, u), for a function and a vector",
    "prox": "prox(f, u, s), for a function, a vector and a step",
    "resolvent": "resolvent(F, u, s), for an operator, a vector and a step",
    **{name: f"{name}(K, u), for a set and a vector" for name in ("project", "lmo")},
    "outer": "outer(u, v), for two vectors",
    "transpose": "transpose(A) for a matrix; for vectors, dot(u, v) or outer(u, v)",
    **{name: f"{name}(A), for a matrix" for name in ("inverse", "trace", "det", "eigmin", "eigmax")},
    "E": "E(x) or E(x | t), for a number, a vector or a matrix, and a time; P(x > 0) for a relation",
    "P": "P(x > 0) or P(x > 0 | t), for one relation and a time; P(min(x, y) > 0) for two",
    "if": "if(relation, a, b)",
    "integral": "integral(s=a..b, e)",
    **{name: f"{name}(f), with the name of a function" for name in ("convex", "differentiable")},
    "strongly_convex": "strongly_convex(f, mu), with the name of a function and a number",
    "smooth": "smooth(f, L), with the name of a function and a number",
    "lipschitz": "lipschitz(f, G), with the name of a function or an operator, and a number",
    "monotone": "monotone(F), with the name of an operator",
    "strongly_monotone": "strongly_monotone(F, mu), with the name of an operator and a number",
    "cocoercive": "cocoercive(F, beta), with the name of an operator and a number",
    "minimises": "minimises(x, f) or minimises(x, f, K), for a vector, a function and a set",
    "diameter": "diameter(K, D), which says that the set's diameter is at most D",
    "uniform": "uniform(i, lo, hi), for a `random int`",
    "independent": "independent(X), with the name of a random family",
    "in": "u in K for a vector and a set, and x in [0, 1] for a number",
    "diff": "diff(expression, x)",
    "forall": "forall(i=1..n, relation)",
    "ln": "ln(x)",
    "neg": "-x",
    **{name: f"{name}(i=1..n, a[i])" for name in ("sum", "prod")},
    **{name: f"{name}(a, b) or {name}(i=1..n, a[i])" for name in ("min", "max")},
}

_APPLY_IT = "Apply it, as in f(x). To combine functions, define F(u) = f(u) + h(u) under `let`."
MISMATCHES = {
    (Kind.VECTOR, Kind.REAL): "Use norm(u), dot(u, v) or u[j] to make a number, or vector(j, ...) to work on each "
    "coordinate.",
    (Kind.MATRIX, Kind.REAL): "Use norm(A), trace(A) or dot(u, A*u) to make a number; c*identity makes a matrix.",
    (Kind.REAL, Kind.VECTOR): "vector(j, c) has c in every coordinate. Or give the variable the type `vector`.",
    (Kind.REAL, Kind.MATRIX): "Write c*identity. Or give the variable the type `matrix`.",
    (Kind.VECTOR, Kind.MATRIX): "outer(u, v) is a matrix, and dot(u, v) a number.",
    (Kind.MATRIX, Kind.VECTOR): "A*u is a vector.",
    (Kind.FUNCTION, Kind.OPERATOR): "Define its gradient under `let`, as G(u) = grad(f, u).",
    (Kind.OPERATOR, Kind.FUNCTION): "The values of a function are numbers, and those of an operator are vectors.",
    (Kind.TRUTH, Kind.REAL): "if(relation, 1, 0) is a number. A property stands by itself, as in convex(f).",
    (Kind.REAL, Kind.TRUTH): "Compare it with something, as in x > 0.",
    (Kind.VECTOR, Kind.TRUTH): "Compare it with something, as in u = 0.",
    (Kind.MATRIX, Kind.TRUTH): "Compare it with something, as in A >= 0.",
    **{(f, wanted): _APPLY_IT for f in (Kind.FUNCTION, Kind.OPERATOR) for wanted in (Kind.REAL, Kind.VECTOR)},
    (Kind.SET, Kind.REAL): "A set stands only in u in K, project, lmo, diameter and minimises.",
}
"""By the kind that was found and the kind that was wanted."""

NOT_A_NUMBER = {
    ("^", Kind.VECTOR): "Write norm(u)^2, or vector(j, u[j]^2) for each coordinate.",
    ("/", Kind.VECTOR): "Divide by norm(v), or write vector(j, u[j]/v[j]) for each coordinate.",
    ("/", Kind.MATRIX): "Multiply by inverse(A).",
    ("*", Kind.MATRIX): "A matrix stands to the left of a vector: write A*u, or dot(u, A*v).",
    ("<", Kind.VECTOR): "Compare norm(u), or each coordinate with forall(j=1..dim, u[j] <= v[j]).",
}
"""By the sign, and the kind that stands where it takes a number."""

_OTHER_NAMES = {
    "atan": "arctan",
    "sign": "sgn",
    "binomial": "choose comb",
    "factorial": "fact",
    "minimises": "minimizes minimize minimise minimizer minimiser",
    "trace": "tr Tr",
    "inverse": "inv",
    "eigmin": "lambda_min lambdamin",
    "eigmax": "lambda_max lambdamax",
    "diameter": "diam",
    "integral": "int integrate",
    "strongly_convex": "stronglyconvex strong_convex",
}


def usage(function: str) -> str:
    if function in _USAGE:
        return f"Write {_USAGE[function]}."
    parameters = FUNCTIONS[function].parameters
    return f"Write {function}({', '.join(parameters)})." if parameters else f"Write {function}."


def for_a_name(name: str, known: Iterable[str], is_indexed: bool) -> str:
    """That is not declared."""
    if name in ("I", "Id"):
        return "The identity matrix is `identity`. Otherwise declare it under `vars`."
    if name in _USAGE and name != "identity":
        return f"{usage(name)} For a variable of this name, declare it under `vars`."
    if is_indexed and (hint := name_hint(name)):
        return f"{hint} For a sequence of this name, declare it under `vars`."
    return suggest(name, known, "declare it under `vars`.")


def for_a_function(name: str, known: Iterable[str], built_in: Iterable[str]) -> str:
    """A built-in name that merely looks alike is another function, as `log` is to `log1p` and `sin` to `asin`."""
    synonym = next((own for own, others in _OTHER_NAMES.items() if name in others.split()), name)
    define = f"define it in a claim file under `let`, as {name}(x) = ..."
    if meant := [other for other in built_in if _letters(other) == _letters(synonym)]:
        return usage(name) if name in meant else f"Did you mean `{meant[0]}`? Otherwise {define}"
    if hint := name_hint(name):
        return hint
    if re.fullmatch(r"[A-Za-z]\d*", name) or name in GREEK:
        define += f" For any function of a vector, give {name} the type `function`. A product is written {name}*(...)."
    functions = ", ".join(other for other in FUNCTIONS if FUNCTIONS[other].parameters)
    return suggest(name, known, f"{define} The built-in functions are {functions}, min and max.")


def _letters(name: str) -> list[str]:
    """What stays the same under a slip of the fingers: a change of case or order, or a doubled letter."""
    return sorted(letter for letter, _ in groupby(name.lower()))
