"""Proofs written as text, in tables/*.txt. Blank lines part the cases, and each must be accepted.

    # A comment.
    vars g: vector[1..n]           These, `let` and `about` are as in a claim. The names in USUAL need no declaration.
    given x > 0
    lemma P: x > 1 |- x > 0        A premise, in all the variables. `;` parts its hypotheses.
    show 2*x > 0                   By default, what the first step shows.
    law some-id: 0 < 2*x @ x; 2    A rule, any name, what it shows, and its terms. `k -> a[k]` is a function.
      evident: 0 < x               A need is indented. Later steps at the margin are for side conditions.
    but x > 0 => x >= 0            A near miss: with that text replaced throughout, the case must be rejected.

`&&` joins replacements. A case with the line `never` must itself be rejected. Steps may use the names in NEW,
and `S is the bare name of a sequence.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.kinds import INFINITY, Kinds
from lemmacheck.language.names import Names
from lemmacheck.language.parser import as_expression, parse_expression, parse_formula
from lemmacheck.language.scope import Sequence
from lemmacheck.language.statement import DIM, Statement
from lemmacheck.language.tree import Call, Kind, Lambda, Name, Reduce, map_children
from lemmacheck.prove.words import confirm
from lemmacheck.search.meter import Meter
from lemmacheck.search.portfolio import Search
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.replay.replay import RULES, Replay
from lemmacheck.trusted.replay.steps import Derivation, Rejected, Step
from lemmacheck.trusted.replay.terms import stated, typed

USUAL = {
    **dict.fromkeys("nm", "int"),
    **dict.fromkeys("xyzc", "real"),
    **dict.fromkeys("ab", "real[1..n]"),
    **dict.fromkeys("uvw", "vector"),
    **dict.fromkeys("AB", "matrix"),
    **dict.fromkeys("XY", "random real"),
    "N": "random int",
    "f": "function",
    "F": "operator",
    "K": "set",
}
NEW = {**dict.fromkeys("ijk", Kind.INT), **dict.fromkeys("st", Kind.REAL), **dict.fromkeys("pq", Kind.VECTOR)}
_FIELDS = ("vars", "given", "let", "about", "lemma", "show", "but", "never", "#")


@dataclass(frozen=True)
class Case:
    statement: Statement
    premises: dict[str, Statement]
    proof: Derivation

    def replay(self):
        grounds = Replay(self.statement, self.premises, self.proof.sides).accept(self.proof, self.statement.links[0])
        if not confirm(grounds.words):
            raise Rejected("Z3 does not give its word")
        return grounds


def _field(text, word):
    return re.findall(rf"^{word} (.*)", text, re.MULTILINE)


def _read(text):
    lines = [line for line in text.strip().splitlines() if line.split()[0] not in _FIELDS]
    about, let = next(iter(_field(text, "about")), None), tuple(_field(text, "let"))
    declared = dict(line.split(": ") for line in _field(text, "vars"))
    used = set(re.findall(r"\w+", re.sub(r"^(#|but ).*|^ *[\w -]+: ", "", text, flags=re.MULTILINE)))
    used = (used | {"n"} if used & {"a", "b"} else used) - {re.match(r"\w+", each)[0] for each in let}
    variables = {name: kind for name, kind in USUAL.items() if name in used and not about} | declared

    def statement(show, given, let=()):
        return check(Draft("case", show, Context(variables, tuple(given), let), about=about), VOCABULARIES).statement

    claim = statement(
        [*_field(text, "show"), lines[0].split(": ", 1)[1].split(" @ ")[0]][0], _field(text, "given"), let
    )
    premises = (re.fullmatch(r"(\w+):(.*)\|- (.*)", line).groups() for line in _field(text, "lemma"))
    premises = {id: statement(show, filter(str.strip, given.split(";")), let) for id, given, show in premises}
    last, *sides = _steps(lines, _names(claim))
    return Case(claim, premises, Derivation(last, tuple(sides)))


def _names(claim):
    meanings = {name: Name(name, kind=kind) for name, kind in NEW.items()} | dict(claim.shorthands)
    meanings |= VOCABULARIES[claim.setting].computed if claim.setting else {}
    for v in claim.variables:
        is_family = v.shape and (v.kind.is_scalar or not claim.setting)
        meanings[v.name] = Sequence(v.kind, len(v.shape)) if is_family else Name(v.name, kind=v.kind)
    for p in claim.pieces:
        meanings[p.sequence] = Sequence(Kind.REAL if p.body.kind.is_scalar else p.body.kind, len(p.ranges))
    kinds = Kinds(DIM if claim.has_vectors and not claim.setting else None, bool(claim.setting))
    return Names(meanings, frozenset(meanings), kinds=kinds)


def _with_places(node):
    """The language has no `argmin`. Here it is a `min` whose index is called `at`."""
    node = map_children(node, _with_places)
    return (
        replace(node, function=f"arg{node.function}") if isinstance(node, Reduce) and node.over.index == "at" else node
    )


def _outermost(text):
    return _outermost(re.sub(r"\([^()]*\)", "", text)) if "(" in text else text


def _term(text, names):
    if text == "inf":
        return INFINITY
    if text.startswith("`"):
        return Name(text[1:])
    if function := re.fullmatch(r"(\w+) -> (.*)", text):
        parameter, inside = names.bind(function[1], NEW[function[1]])
        return Lambda(parameter, _term(function[2], inside))
    if re.search(r"[<>=]| in ", _outermost(text)) or text.startswith("forall"):
        return _with_places(names.check(as_expression(parse_formula(text))))
    return _with_places(names.check(parse_expression(text)))


def _steps(lines, names):
    starts = [k for k, line in enumerate(lines) if not line.startswith(" ")]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        head, rest = lines[start].split(": ", 1)
        rule, _, name = (head, "", "") if head in RULES else head.partition(" ")
        shows, _, terms = rest.partition(" @ ")
        if total := re.fullmatch(r"converges\((.*)\)", shows):
            link = stated(typed(Call("converges", (_term(total[1], names),), kind=Kind.TRUTH)))
        else:
            link = stated(typed(_with_places(names.check(as_expression(parse_formula(shows))))))
        needs = _steps([line[2:] for line in lines[start + 1 : end]], names)
        yield Step(rule, link, tuple(_term(each, names) for each in terms.split("; ") if each), tuple(needs), name)


def _tables():
    """The place and the text of each case to accept, and of each to reject."""
    accepted, rejected = {}, {}
    for file in sorted((Path(__file__).parent / "tables").glob("*.txt")):
        whole = file.read_text("utf-8")
        for block in re.finditer(r"(?:.+\n)+", whole):
            place = f"{file.stem}:{whole[: block.start()].count(chr(10)) + 1}"
            text = re.sub(r"^(but |#).*\n", "", block[0], flags=re.MULTILINE)
            if text:
                (rejected if "never" in text.splitlines() else accepted)[place] = text
            for number, changes in enumerate(_field(block[0], "but"), 1):
                miss = text
                for old, new in (change.split(" =>") for change in changes.split(" && ")):
                    assert old in miss, f"{place} has no `{old}`"
                    miss = miss.replace(old, new.strip())
                rejected[f"{place}-but-{number}"] = re.sub(r"\n\s*\n|^\n", "\n", miss)
    return accepted, rejected


ACCEPTED, REJECTED = _tables()


def pytest_generate_tests(metafunc):
    for name, texts in (("valid", ACCEPTED), ("invalid", REJECTED)):
        if name in metafunc.fixturenames:
            metafunc.parametrize(name, texts.values(), ids=texts)


@pytest.fixture(scope="session")
def case():
    """From its text."""
    return _read


@pytest.fixture(scope="session")
def tables():
    return ACCEPTED, REJECTED


@pytest.fixture(scope="session")
def searched():
    """The ledger of a search. While it finds no input, it tries again with more work."""

    def run(statement, work, more=(0.1, 1)):
        for allowance in (work, *more):
            search = Search(statement, 0, Meter(allowance))
            search.run(until=allowance)
            search.finish()
            if search.hunt.ledger.admitted:
                break
        return search.hunt.ledger

    return run
