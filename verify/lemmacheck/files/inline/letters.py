"""What a letter customarily stands for. This only breaks ties: what a claim does with a name comes first."""

import re

_MARKS = re.compile(r"(_\w*|\d+|star|bar|hat|tilde|prime|max|min|new|old|next|prev|plus|opt)+$")

_GREEK_CONSTANTS = "alpha beta gamma eta kappa lambda lam mu nu rho sigma tau"


def _letters(text: str) -> frozenset[str]:
    return frozenset(text.split())


NUMBERS = _letters(f"{_GREEK_CONSTANTS} c i j k n t K L N T lr step")
VECTORS = _letters("g u v x y z xs")
MATRICES = _letters("A B H J M P Q W Lambda Sigma")
SAMPLES = _letters("X Y Z")  # random numbers or vectors; matrices, among other matrices
FUNCTIONS = _letters("f g h l p q r phi psi omega ell loss Phi Psi")  # besides the Latin capitals

FIXED = NUMBERS | _letters("a b d h m p q r s delta eps epsilon theta A B C D G M R xs")
RANDOM = SAMPLES | _letters("g xi zeta noise")


def letter(name: str) -> str:
    """`x` for x0, x_t and xbar."""
    return _MARKS.sub("", name) or name


def is_capital(name: str) -> bool:
    return name[0].isupper()


def is_optimum(name: str) -> bool:
    return name.endswith(("star", "opt"))
