"""The cases of the tables, altered at random. REPLAY_ROUNDS multiplies their number."""

import json
import os
import re
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from lemmacheck.audit.replaying import replay
from lemmacheck.files.proofs import derivation_json
from lemmacheck.language.errors import InputError
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.kinds import OVERLOADS
from lemmacheck.language.tree import Kind
from lemmacheck.prove.words import confirm
from lemmacheck.trusted.replay.replay import CITING, RULES
from lemmacheck.trusted.replay.steps import Rejected
from lemmacheck.trusted.replay.terms import ARITHMETIC, REDUCTIONS

ROUNDS = int(os.environ.get("REPLAY_ROUNDS", "1"))

ALIKE = [
    ["<", "<=", "=", "!=", ">=", ">"],
    ["0", "1", "2", "3", "(-1)", "0.5", "n", "m", "i", "j", "k", "N"],
    ["x", "y", "z", "s", "X", "Y", "0", "n"],
    ["u", "v", "w", "p", "A"],
    ["a", "b"],
    ["+", "-", "*", "/", "^"],
    ["sum", "prod", "min", "max"],
    ["E", "", "abs", "sqrt", "log", "exp", "sin", "floor"],
]
FORMS = [
    "inf",
    "converges",
    "integral",
    "series",
    "forall",
    "every",
    "if",
    "&",
    ",",
    "0 vector",
    "0 matrix",
    "identity",
]
WORDS = [
    [*RULES, *CITING],
    [*ARITHMETIC, *OVERLOADS, *FORMS, *REDUCTIONS, *ALIKE[0], "argmin", *FUNCTIONS],
    [kind.value for kind in Kind],
    [*"xynijkstpuvXYNaSf", "dim", "#0", ""],
]


def reworded(random, text):
    """A hypothesis is dropped, or a word is changed: once, or wherever it has the same neighbours, or everywhere."""
    if random.random() < 0.15 and (given := re.findall(r"^given .*\n", text, re.MULTILINE)):
        return text.replace(random.choice(given), "")
    words = [word for word in re.finditer(r"\w+|[<>!]?=|\S", text) if any(word[0] in group for group in ALIKE)]
    if not words:
        return text
    word = random.choice(words)
    new = random.choice(random.choice([group for group in ALIKE if word[0] in group]))
    if (reach := random.choice([None, 0, 1, 3])) is None:
        return text[: word.start()] + new + text[word.end() :]
    before, after = text[word.start() - reach : word.start()], text[word.end() : word.end() + reach]
    edge = r"\b" if word[0].isalnum() else ""
    return re.sub(f"(?<={re.escape(before)}){edge}{re.escape(word[0])}{edge}(?={re.escape(after)})", new, text)


def damage(random, written):
    """Change a rule, a form, a kind, a name or a reference; or drop or repeat an item of a list."""
    entry = random.choice(written[random.choice(["terms", "steps"])])
    while entry and isinstance(entry[place := random.randrange(len(entry))], list) and random.random() < 0.9:
        entry = entry[place]
    if not entry:
        entry.append(random.randrange(3))
    elif random.random() < 0.15:
        entry[place : place + 1] = [entry[place]] * random.choice([0, 2])
    elif isinstance(entry[place], int):
        entry[place] = random.randrange(entry[place] + 3)
    else:
        entry[place] = random.choice(random.choice([group for group in WORDS if entry[place] in group] or WORDS))


@pytest.fixture(scope="module")
def is_accepted(searched):
    """If so, the claim must survive the search. Nothing may raise."""
    survivors = set()

    def decide(altered, written, text):
        statement = replace(altered.statement, links=altered.statement.links[:1])
        (outcome,) = replay(statement, altered.premises, [(statement.links[0], written)])
        if isinstance(outcome, str) or not confirm(outcome.words):
            return False
        if repr(statement) not in survivors and is_refuted(statement, 0.01):
            assert any(is_refuted(premise, 0.1) for premise in altered.premises.values()), (text, json.dumps(written))
        survivors.add(repr(statement))
        return True

    def is_refuted(statement, work):
        return any(record.violation or record.undefined for record in searched(statement, work, more=()).records)

    return decide


def test_what_is_still_accepted_after_a_change_to_the_claim_is_true(case, tables, is_accepted):
    random, tally, texts = Random(1), Counter(), [text for table in tables for text in table.values()]
    for _ in range(250 * ROUNDS):
        text = random.choice(texts)
        for _ in range(random.choice([1, 1, 2])):
            text = reworded(random, text)
        try:
            altered = case(text)
        except (InputError, Rejected, LookupError, ValueError, AttributeError, TypeError):
            continue
        tally[is_accepted(altered, derivation_json(altered.proof), text)] += 1
    print(tally)
    assert min(tally[True], tally[False]) >= 10 * ROUNDS


def test_a_damaged_proof_is_rejected_or_still_proves_something_true(case, tables, is_accepted):
    random, tally = Random(2), Counter()
    for text in random.choices([text for table in tables for text in table.values()], k=60 * ROUNDS):
        original = case(text)
        for _ in range(10):
            written = derivation_json(original.proof)
            for _ in range(random.choice([1, 1, 2, 4])):
                damage(random, written)
            tally[is_accepted(original, written, text)] += 1
    print(tally)
    assert min(tally[True], tally[False]) >= ROUNDS
