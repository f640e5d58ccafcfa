"""What to write instead, where a formula is spelled as a paper or another program would spell it."""

import re

from lemmacheck.language.errors import Span
from lemmacheck.language.functions import FUNCTIONS

TRANSPOSE = "Write x^T y as dot(x, y), x y^T as outer(x, y), and A^T as transpose(A)."
MEAN = "Write the mean as E(x), and the mean given what is known at time t as E(x | t)."
MEMBERSHIP = (
    "After `in` stands an interval such as (0, 1], a list such as {-1, 1}, or a variable of type `set`. "
    "A type stands under `vars`, or as in --given 'n: int'."
)
_GRADIENT = "Write the gradient of f at x as grad(f, x), and the derivative of a formula as diff(x^2, x)."
_MINIMISER = "Name the minimiser, and give minimises(xs, f) or minimises(xs, f, K). See also prox, project and lmo."
_NORM = "Write a norm as norm(x), norm(x, 1) or norm(x, inf), and for one number abs(x)."
_DOT = "Write an inner product as dot(x, y)."
_CHANCE = "Write a probability as P(x > 0), and an indicator as if(x > 0, 1, 0)."
_SEPARATELY = "Write each hypothesis separately."
_FOR_ALL = "Write forall(i=1..n, a[i] > 0), forall(u: vector, f(u) >= 0) or forall(u in K, f(u) >= 0)."
_TYPE = (
    "A type stands under `vars`, as x = \"vector\", or as in --given 'x: vector' or 'x: vector[1..T]'. "
    "Vectors have `dim` coordinates, and a matrix is dim x dim."
)
_CASES = "Write cases as if(x > 0, a, b). A hypothesis stands under `given`, or after --given."

# In each pattern, @ marks the fault. The first that fits is taken.
_AROUND_THE_FAULT = {
    r"(\bin|∈)\s*(@ℝ|[Rℝ]\s*@[\^ⁿᵈ*])|@ℝ|^\s*\w+(\[.*\]|(\s*,\s*\w+)*)\s*@:(?!=)": _TYPE,
    r"@:=": "A definition stands under `let`, or as an equation among the hypotheses. Both are written with `=`.",
    r"@(\|\||‖|∥)|\bnorm\([^()]*\)@_": _NORM,
    r"@(⟨|〈|<[^<>=]+,[^<>=]+>)": _DOT,
    r"@[∇∂]|\b(grad|nabla)\s*@\w|\bgrad\(\w+\)@\(|\b[fghFGH]\w?@['’′]\s*\(": _GRADIENT,
    r"\barg\s*_?(min|max)\w*\W*@|\barg\s+@m|\barg\s*(min|max)\b.*@": _MINIMISER,
    r"@[ᵀ⊤]|\^\s*(T|top)\s*@[\w(]|\^\s*@[{\\]+(T|top)\b|[\w)\]]@\.T\b|@['’′]\s*\*?\s*[A-Za-z]": TRANSPOSE,
    r"@𝔼|\bE(_\w*)?\s*@[{\[]|\bE(_\w*)?\[[^\]]*@\||\bE\s+@\w": MEAN,
    r"@[ℙ𝟙]|\b(P|Pr)\s*(\[[^\]]*@[<>=≤≥]|@\{)|\b1@[{_]": _CHANCE,
    r"\b[EP]\(.*\|[^|()]*@[<>=≤≥,]": "After `|` stands one time t. Given an event A, write E(if(A, x, 0))/P(A).",
    r"\bP\(.*@([,&]|(and|or)\b)": "Write `and` as P(min(x, y) > 0), and `or` as P(max(x, y) > 0).",
    r"@[|∣]": "Write |x| as abs(x), or for a vector norm(x).",
    r"\^\s*@[*⋆]|@⋆|\w\*\s*@([)\],<>=≤≥]|$)": "A name has no star: write xstar. After a product's `*` comes a factor.",
    "@[⪯⪰≼≽≺≻]": "Write A <= B where B - A is positive semidefinite, and A < B where it is definite.",
    "@[⊙∘]": "Write a product by coordinates as vector(j, u[j]*v[j]).",
    "@∫": "Write integral(s=a..b, exp(-s)).",
    "@[~∼]": "Give a distribution by its properties, such as E(x) = 0, uniform(i, 1, n) and independent(X).",
    "@[⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿ]": "Write x² as x^2.",
    "@√": "Write √x as sqrt(x).",
    "@[∑∏]": "Write sum(i=1..n, a[i]) or prod(i=1..n, a[i]).",
    r"@(∀|(for|forall)\b)|\bforall\s*(\([^,()]*(,\s*\w+\s*)?)?@": _FOR_ALL,
    r"\bforall\s*\(\s*\w+\s*,[^:=]*@[<>=≤≥]": _FOR_ALL,
    r"@is\b": "Write a property as convex(f), smooth(f, L) or monotone(F). " + _TYPE,
    r"\]\([^()]*@,": "A function or an operator takes one vector, as in f[i](u).",
    r"\w\[[^\[\],]*,[^\[\],]*@,": "A family has at most two indices, as in x[i, t].",
    r"^\s*\w+\[[^\]]*\]@\(": "Give the index as a parameter, as in f(i, u) = ...",
    "@[⌊⌋⌈⌉]": "Write floor(x) or ceil(x).",
    "@[½⅓¼¾]": "Write ½ as 1/2.",
    "@!(?!=)": "Write n! as factorial(n).",
    r"@(%|mod\b)": "Write the remainder as mod(a, b), and 5% as 0.05.",
    r"@[\\{}$]": "This is not LaTeX. Write \\frac{a}{b} as a/b, \\le as <=, and x_{t} as x[t].",
    "@['’′\u0302\u0303\u0304]": "A name has no marks. Write xprime, xhat, xtilde or xbar; or transpose(A).",
    r"@([&;]|(and|or)\b)": f"{_SEPARATELY} For `or`, compare a min(...) or a max(...).",
    r"@(\?|(if|then|else|when|where|with|given|implies)\b)|\bif\s+@\w": _CASES,
    "@`": "A name in backticks needs one at each end.",
}
_MARK = "\0"

_FOR_A_NAME = {
    r"arg_?(min|max)\w*": _MINIMISER,
    r"(grad|nabla)_?\w+|nabla|gradient|subgrad\w*|d[fgh]": _GRADIENT,
    r"E(_\w+|t|E)|[Ee]xpect\w*|mean": MEAN,
    "Pr|[Pp]rob|ind|indicator": _CHANCE,
    "[Vv]ar|variance": "Write a variance as E((X - E(X))^2).",
    "inner|ip": _DOT,
    r"norm_?(\d|inf)": _NORM,
    "concave": "Write convex(G), where G(u) = -f(u) stands under `let`.",
    r"prox_\w+": "Write prox(f, u, s), with the step s.",
    r"(proj|Proj|Pi)(_\w+)?|P_\w+": "Write project(K, u).",
}


def name_hint(name: str) -> str:
    """For a function that is not known."""
    return next((hint for pattern, hint in _FOR_A_NAME.items() if re.fullmatch(pattern, name)), "")


def character_hint(text: str, at: int) -> str:
    marked = text[max(0, at - 80) : at].replace(_MARK, " ") + _MARK + text[at : at + 80].replace(_MARK, " ")
    if text[at : at + 1] == "@":
        return "Write A*u for a matrix and a vector, and dot(u, v) for two vectors."
    return next(
        (hint for around, hint in _AROUND_THE_FAULT.items() if re.search(around.replace("@", _MARK), marked)), ""
    )


def token_hint(text: str, span: Span, expected: set[str]) -> str:
    token, before = text[slice(*span)], re.search(r"(\w*|∈)\s*$", text[max(0, span[0] - 40) : span[0]])
    word = before[1] if before else ""
    if word in ("in", "∈") and "{" not in token and "TIMES" not in expected:
        return MEMBERSHIP
    if word in ("ln", "norm", "trace", "det", *FUNCTIONS) and word != "pi" and token[:1].isalnum():
        return f"A function takes brackets, as in {word}(x)."
    if hint := character_hint(text, span[0]):
        return hint
    if "TIMES" in expected and re.match(r"[\w(`.]", token) and not token.startswith(".."):
        return "Is a `*` missing? Products are written out, as in 2*x."
    if "NUMBER" in expected:
        return "A number, a name or `(` should come here."
    if token == "," and "$END" in expected:
        return f"{_SEPARATELY} Several terms may share one relation, as in `a, b > 0` and `a, b in (0, 1)`."
    if re.fullmatch("[<>=!]=?|[≤≥≠]", token) and "RELATION" not in expected and "PLUS" in expected:
        return "Is a `)` or `]` missing before this? A relation is not a number, but if(x > 0, 1, 0) is."
    meanings = {"CLOSE": "`)`", "CLOSE_INDEX": "`]`", "RBRACE": "`}`", "RELATION": "a relation such as `<=`"}
    wanted = [meaning for terminal, meaning in meanings.items() if terminal in expected]
    return f"Expected {' or '.join(wanted or ['`,`'])}." if wanted or "COMMA" in expected else ""
