"""What to write instead, where a formula does not parse."""

import re

from lemmacheck.language.errors import Span
from lemmacheck.language.functions import FUNCTIONS

_VECTORS = "Vectors come only with a setting, under `about` in a claim file"
_SEPARATELY = "Write each hypothesis separately."
_TYPES = "On the command line, `n in Z` and `x in R` give the type of a plain name."
_FOR_ALL = "Write forall(i=1..n, a[i] > 0)."

# Each pattern is tried on the text from the fault onwards.
_AT_THE_FAULT = {
    r"\|\||‖|∥": f"Write a norm as sqrt(sum(i=1..n, x[i]^2)), or for one number abs(x). "
    f"{_VECTORS}, and there it is norm(x).",
    r"⟨|<[^<>=,]+,[^<>=,]+>": f"Write an inner product as sum(i=1..n, x[i]*y[i]). {_VECTORS}; there it is dot(x, y).",
    "∇": f"A gradient is a vector. {_VECTORS}. The derivative of a number is diff(expression, x).",
    "[|∣]": "Write |x| as abs(x).",
    "[⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿ]": "Write x² as x^2.",
    "[ᵀ⊤]": f"Write the product of a transpose and a vector as sum(i=1..n, x[i]*y[i]). {_VECTORS}.",
    "√": "Write √x as sqrt(x).",
    "[∑∏]": "Write sum(i=1..n, a[i]) or prod(i=1..n, a[i]).",
    r"∀|(for|forall)\b": _FOR_ALL,
    "[⌊⌋⌈⌉]": "Write floor(x) or ceil(x).",
    "[½⅓¼¾]": "Write ½ as 1/2.",
    "!(?!=)": "Write n! as factorial(n).",
    r"%|mod\b": "Write the remainder as mod(a, b), and 5% as 0.05.",
    r"[\\{}$]": "This is not LaTeX. Write \\frac{a}{b} as a/b, \\le as <=, and x_{t} as x[t].",
    "['’′\u0302\u0303\u0304]": "A name has no marks. Write xprime, xhat, xtilde or xbar.",
    r"[&;]|(and|or)\b": f"{_SEPARATELY} For `or`, compare a min(...) or a max(...).",
    r"(if|when|where|with|given|implies)\b": "A hypothesis stands under `given`, or after --given.",
    "`": "A name in backticks needs one at each end.",
}


def character_hint(text: str, at: int) -> str:
    return next((hint for pattern, hint in _AT_THE_FAULT.items() if re.match(pattern, text[at:])), "")


def token_hint(text: str, span: Span, expected: set[str]) -> str:
    token, before = text[slice(*span)], re.search(r"(\w*|∈)\s*$", text[max(0, span[0] - 40) : span[0]])
    word = before[1] if before else ""
    if word in ("in", "∈") and "{" not in token and "TIMES" not in expected:
        return "After `in` stands an interval such as (0, 1], or a list such as {-1, 1}. " + _TYPES
    if word in ("grad", "nabla"):
        return _AT_THE_FAULT["∇"]
    if re.search(r"\bif\s*\([^()]*$", text[: span[0]]):
        return "There is no `if`. Split the claim into its cases, or use min, max and sign."
    if word == "forall":
        return _FOR_ALL
    if word in ("ln", *FUNCTIONS) and word != "pi" and token[:1].isalnum():
        return f"A function takes brackets, as in {word}(x)."
    if hint := character_hint(text, span[0]):
        return hint
    if "TIMES" in expected and re.match(r"[\w(`.]", token) and not token.startswith(".."):
        return "Is a `*` missing? Products are written out, as in 2*x."
    if "NUMBER" in expected:
        return "A number, a name or `(` should come here."
    if token == "," and "$END" in expected:
        return f"{_SEPARATELY} Several terms may share one relation, as in `a, b > 0` and `a, b in (0, 1)`."
    meanings = {"CLOSE": "`)`", "CLOSE_INDEX": "`]`", "RBRACE": "`}`", "RELATION": "a relation such as `<=`"}
    wanted = [meaning for terminal, meaning in meanings.items() if terminal in expected]
    return f"Expected {' or '.join(wanted or ['`,`'])}." if wanted or "COMMA" in expected else ""
