import re

import pytest

from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.prove.proof import Proof
from lemmacheck.prove.prover import prove
from lemmacheck.settings.catalogue import VOCABULARIES

PLAIN = {
    **dict.fromkeys(("x", "y", "z"), "real"),
    **dict.fromkeys(("n", "m"), "int"),
    **dict.fromkeys(("a", "b"), "real[1..n]"),
}


@pytest.fixture(scope="session")
def stated():
    """A statement from its text. Unless told otherwise, x, y, z are reals, n, m integers, a, b sequences on 1..n."""

    def build(show, given=(), let=(), vars=None, about=None):
        declared = vars if vars is not None else {} if about else PLAIN
        draft = Draft("claim", show, Context(declared, tuple(given), tuple(let)), about=about)
        return check(draft, VOCABULARIES).statement

    return build


@pytest.fixture(scope="session")
def is_provable(stated):
    """Of a line about x, y, v[1..n], A, B and f. Its hypotheses and definitions are parted by `; `."""
    kinds = {"n": "int", "x": "vector", "y": "vector", "v": "vector[1..n]", "A": "matrix", "B": "matrix"}
    kinds |= {"f": "function", **dict.fromkeys(("a", "b", "L"), "real")}

    def attempt(*texts, c="c"):
        given, let, (show,) = (re.sub(r"\bc\b", c, text).split("; ") if text else [] for text in texts)
        names = set(re.findall(r"\w+", " ".join(texts)))
        statement = stated(show, given, let, {name: kind for name, kind in kinds.items() if name in names})
        return all(isinstance(each, Proof) for each in prove(statement, statement.links))

    return attempt
