"""The spellings that mean something else in a paper than they would here. Each is read, remarked on or refused."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from lemmacheck.files.inline.letters import FUNCTIONS, letter
from lemmacheck.files.inline.typed import Typed, refusal
from lemmacheck.files.inline.wholes import CUSTOMARY
from lemmacheck.language.hints import MEAN, MEMBERSHIP, TRANSPOSE
from lemmacheck.language.tree import COORDINATE, Call, Kind, Name

_INFINITIES = ("Inf", "infty", "infinity", "Infinity", "oo")
_NUMBER_SETS = re.compile("[NQRZ](_?(n|d|plus)|\\d)?|int|real")
_COUNTING_COORDINATES = ("trace", "det", "vector", COORDINATE)


def with_subscripts(formulas: Sequence[Typed], columns: Collection[str]) -> list[Typed]:
    """`x_i` as `x[i]`, where i is a running index; and then `x_1` and `x_n` too."""
    running = {over.index for typed in formulas for over in typed.ranges}
    names = {name for typed in formulas for name in typed.names if name not in columns and "`" not in name}
    applied = {node.function for typed in formulas for node in typed.nodes if isinstance(node, Call)}
    words = names | {name for name in applied if letter(name) in FUNCTIONS or letter(name) == "F"}
    parts = {name: (stem, script) for name in words for stem, _, script in [name.rpartition("_")] if stem and script}
    sequences = {stem for stem, script in parts.values() if script in running}
    sequences.update(*(typed.indexed for typed in formulas))
    spelled = {
        name: f"{stem}[{script}]"
        for name, (stem, script) in parts.items()
        if stem in sequences and (script in running | names or script.isdigit() or len(script) == 1)
    }
    for typed in formulas:
        for node in typed.nodes:
            if isinstance(node, Name) and node.name in parts:
                stem, script = parts[node.name]
                if running.intersection(stem.split("_")[1:]) or (
                    node.name not in spelled and _is_indexed(script, running)
                ):
                    advice = "Write x[i, j] or x[2*i]. For a plain number, choose another name."
                    raise typed.error(f"`{node.name}` seems to have several subscripts", node.span, advice)
    return [typed.respelled(spelled) for typed in formulas]


def _is_indexed(script: str, running: Collection[str]) -> bool:
    """As `ij` and `2i` are."""
    return not script.isdigit() and all(letter in running or letter.isdigit() for letter in script)


def tight_spellings(formulas: Iterable[Typed]) -> Iterator[str]:
    """Signs that stand so close to a name that they may be meant as part of it."""
    for typed in formulas:
        if found := re.search(r"\b(\w+_[a-zA-Z])([+-]\d+)\b", typed.unquoted):
            yield f"{found[0]} is ({found[1]}) {found[2][0]} {found[2][1:]}; a shifted index is written x[t{found[2]}]"
        if re.search(r"[\w)]!=", typed.unquoted) and "factorial" in typed.text:
            yield "!= means unequal; n! is written factorial(n)"


def doubts(formulas: Sequence[Typed], defaults: Collection[str], known: Collection[str]) -> Iterator[str]:
    """`known` are the declared names and the columns, which mean just themselves."""
    names = {name for typed in formulas for name in typed.names}
    unknown = names.difference(known)
    if "e" in unknown:
        yield "e is Euler's number" if "e" in defaults else "e is a variable, since a hypothesis bounds it"
    if "identity" in unknown.difference(defaults):
        yield "identity is a plain number, since nothing is a matrix; --given 'A: matrix' makes one"
    if "dim" in unknown.intersection(defaults):
        yield "dim is the dimension"
    for mark in sorted(unknown.intersection(("T", "top"))):
        yield from _power(formulas, mark)
    for name in sorted(unknown.intersection(_INFINITIES)):
        advice = "Infinity is written `inf`. It may end an interval, a sum or an integral."
        raise refusal(formulas, name, f"`{name}` is not a number", advice)
    for typed in formulas:
        for node in typed.calls("diff"):
            if len(node.args) == 2:
                still = sorted(names.intersection(node.args[0].free) - node.args[1].free - {*defaults})
                yield from (f"in `diff`, {name} is a constant" for name in still)
    _refuse_square_means(formulas, known)
    _refuse_number_sets(formulas, known)


def _power(formulas: Sequence[Typed], mark: str) -> Iterator[str]:
    powers = [(typed, node) for typed in formulas for node in typed.calls("^") if node.args[1] == Name(mark)]
    if powers and len(powers) == sum(typed.nodes.count(Name(mark)) for typed in formulas):
        advice = f"{TRANSPOSE} For a power, say what {mark} is, as in --given '{mark} >= 1'."
        raise powers[0][0].error(f"`^{mark}` may be a transpose or a power", powers[0][1].span, advice)
    if powers:
        yield f"^{mark} is a power, not a transpose"


def _refuse_square_means(formulas: Sequence[Typed], known: Collection[str]) -> None:
    """E[t] may well be an element of a sequence, but E[X^2] and E[x[t]] are not."""
    counters = {"t", *(over.index for typed in formulas for over in typed.ranges)}
    for typed in formulas:
        for element in (each for each in typed.elements if letter(each.sequence) == "E" and each.sequence not in known):
            if not all(name in counters or CUSTOMARY.fullmatch(name) for name in element.index.free):
                advice = f"{MEAN} For a sequence, say --given '{element.sequence}: real[1..n]'."
                raise typed.error(f"`{element.sequence}[...]` is not a mean", element.span, advice)


def _refuse_number_sets(formulas: Iterable[Typed], known: Collection[str]) -> None:
    for typed in formulas:
        sets = [right for _, relation, right in typed.relations if relation == "in"]
        for node in (*sets, *(each for call in typed.calls("∈", "forall") for each in call.args[1:])):
            if isinstance(node, Name) and _NUMBER_SETS.fullmatch(node.name) and node.name not in known:
                advice = f"{MEMBERSHIP} For a convex set of this name, add --given '{node.name}: set'."
                raise typed.error(f"`{node.name}` is not a set that is known here", node.span, advice)


def refuse_stand_ins(formulas: Sequence[Typed], kinds: Mapping[str, Kind], added: Iterable[str]) -> None:
    """A paper's I and d would be any matrix and any number. The `kinds` and `added` hypotheses were guessed."""
    for name in ("I", "Id"):
        if name in kinds and (kinds[name] is Kind.MATRIX or Kind.MATRIX in kinds.values()):
            advice = f"Write `identity`; or, for a variable, say --given '{name}: {kinds[name]}'."
            raise refusal(formulas, name, f"`{name}` may be the identity or a variable", advice)
    depends = any(
        typed.calls(*_COUNTING_COORDINATES)
        or "identity" in typed.names
        or typed.indexed & typed.names
        or any(node.args[1:] for node in typed.calls("norm"))
        for typed in formulas
    )
    counts = {name for typed in formulas for over in typed.ranges for name in over.hi.free}
    counts.update(name for typed in formulas for element in typed.elements for name in element.index.free)
    counts.update(name for typed in formulas for node in typed.calls("uniform") for name in node.free)
    has_dimension = any("dim" in typed.names for typed in formulas) or any(each.startswith("dim =") for each in added)
    for name in ("d", "n") if depends and not has_dimension else ():
        if kinds.get(name) is Kind.REAL and name not in counts and any(name in typed.names for typed in formulas):
            advice = f"Say which, with --given '{name} = dim' or --given '{name}: real'."
            raise refusal(formulas, name, f"`{name}` may be the dimension or any number", advice)
