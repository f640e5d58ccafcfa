"""An inequality without declarations, as a draft. What has to be guessed is said, and what is ambiguous is refused."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from lemmacheck.files.inline.extents import Extents
from lemmacheck.files.inline.typed import Typed
from lemmacheck.files.inline.wholes import integers
from lemmacheck.language.claim import Context, Draft
from lemmacheck.language.errors import FormulaError, note
from lemmacheck.language.names import RESERVED
from lemmacheck.language.spelling import plain_name
from lemmacheck.language.tree import Call, Element, Name

_GLUED = re.compile("[A-Za-zα-ω][α-ω]|[α-ω](?!max|min|bar|hat)[A-Za-z]")
_DECLARATION = re.compile(r"\s*(\w+(?:\s*,\s*\w+)*)\s*(?:\sin\s|∈)\s*(Z|ℤ|int|R|ℝ|real)\s*")
_INFINITIES = ("Inf", "infty", "infinity", "Infinity", "oo")


def inline_draft(show: str, given: Iterable[str] = (), columns: Collection[str] = ()) -> Draft:
    """`columns` are the headings of the log, if there is one. A hypothesis such as `n in Z` gives a type."""
    declared, texts = _declarations(given)
    written = [Typed("show", show), *(Typed("given", text) for text in texts)]
    formulas, misread = _with_subscripts(written, columns), list(_tight_spellings(written))
    defaults = {"pi", *({"e", "inf"} - {*columns, *declared} - _compared_with_a_constant(formulas[1:]))}
    for word in dict.fromkeys(word for typed in formulas for word in re.findall(r"\w+", typed.unquoted)):
        if _GLUED.search(word):
            note(f"`{word}` was read as one name. A product is written with *.")
    guessed = [*misread, *_doubts(formulas, defaults, {*columns, *declared})]
    extents = Extents(formulas, defaults)
    formulas = extents.formulas
    names = dict.fromkeys(name for typed in formulas for name in sorted(typed.numbers - defaults))
    whole = integers(formulas)
    types = {name: declared.get(name) or ("int" if name in whole else "real") for name in names}
    sequences = {name: f"real[{bounds}]" for name, bounds in extents.bounds(types).items()}
    guessed[:0] = _types({name: kind for name, kind in types.items() if name not in declared and name not in columns})
    guessed += [f"{name} is a sequence of reals, {name}{kind[4:]}" for name, kind in sequences.items()]
    guessed += [*_namesakes(types, sequences), *extents.guessed]
    context = Context(types | sequences, tuple(typed.text for typed in formulas[1:]))
    return Draft("inequality", formulas[0].text, context, guessed=tuple(guessed))


def _declarations(given: Iterable[str]) -> tuple[dict[str, str], list[str]]:
    declared, hypotheses = dict[str, str](), []
    for text in given:
        if found := _DECLARATION.fullmatch(text):
            kind = "int" if found[2] in ("Z", "ℤ", "int") else "real"
            declared |= {plain_name(name.strip()): kind for name in found[1].split(",")}
        else:
            hypotheses.append(text)
    return declared, hypotheses


def _with_subscripts(formulas: Sequence[Typed], columns: Collection[str]) -> list[Typed]:
    """`x_i` as `x[i]`, where i is a running index; and then `x_1` and `x_n` too."""
    running = {over.index for typed in formulas for over in typed.ranges}
    names = {name for typed in formulas for name in typed.numbers if name not in columns and "`" not in name}
    parts = {name: (stem, script) for name in names for stem, _, script in [name.rpartition("_")] if stem and script}
    sequences = {stem for stem, script in parts.values() if script in running}
    sequences.update(*(typed.sequences for typed in formulas))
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
                    advice = "A sequence has one index, as in x[i] or x[2*i]. For a plain number, choose another name."
                    raise typed.error(
                        FormulaError(f"`{node.name}` seems to have several subscripts", node.span, advice)
                    )
    return [typed.respelled(spelled) for typed in formulas]


def _is_indexed(script: str, running: Collection[str]) -> bool:
    """As `ij` and `2i` are."""
    return not script.isdigit() and all(letter in running or letter.isdigit() for letter in script)


def _compared_with_a_constant(hypotheses: Iterable[Typed]) -> set[str]:
    sides = (left.free | right.free for typed in hypotheses for left, _, right in typed.relations)
    return {name for free in sides if len(free - {"pi"}) == 1 for name in free}


def _tight_spellings(formulas: Iterable[Typed]) -> Iterator[str]:
    """Signs that stand so close to a name that they may be meant as part of it."""
    for typed in formulas:
        if found := re.search(r"\b(\w+_[a-zA-Z])([+-]\d+)\b", typed.unquoted):
            yield f"{found[0]} is ({found[1]}) {found[2][0]} {found[2][1:]}; a shifted index is written x[t{found[2]}]"
        if re.search(r"[\w)]!=", typed.unquoted) and "factorial" in typed.text:
            yield "!= means unequal; n! is written factorial(n)"


def _doubts(formulas: Sequence[Typed], defaults: Collection[str], known: Collection[str]) -> Iterator[str]:
    """The spellings that mean something else in a paper than a variable would."""
    numbers = {name for typed in formulas for name in typed.numbers}
    if "e" in numbers and "e" not in known:
        yield "e is Euler's number" if "e" in defaults else "e is a variable, since a hypothesis bounds it"
    occurrences = [(typed, node) for typed in formulas for node in typed.nodes]
    for mark in numbers.intersection(("T", "top")).difference(known):
        powers = [
            (t, n) for t, n in occurrences if isinstance(n, Call) and (n.function, n.args[1:]) == ("^", (Name(mark),))
        ]
        if powers and len(powers) == sum(node == Name(mark) for _, node in occurrences):
            advice = (
                "For a transpose, write out the coordinates: g^T*h is sum(i=1..n, g[i]*h[i]). "
                f"For a power, say what {mark} is, as in --given '{mark} >= 1'."
            )
            raise powers[0][0].error(
                FormulaError(f"`^{mark}` may be a transpose or a power", powers[0][1].span, advice)
            )
        if powers:
            yield f"^{mark} is a power, not a transpose"
    for typed, node in occurrences:
        if isinstance(node, Name) and node.name in _INFINITIES and node.name not in known:
            advice = "Infinity is written `inf`, and may end an interval. For a series, end the range at a variable n."
            raise typed.error(FormulaError(f"`{node.name}` is not a number", node.span, advice))
        if isinstance(node, Call) and node.function == "diff" and len(node.args) == 2:
            still = sorted(numbers.intersection(node.args[0].free) - node.args[1].free - {*defaults})
            yield from (f"in `diff`, {name} is a constant" for name in still)
        if isinstance(node, Element) and (node.sequence in numbers or node.sequence in RESERVED):
            advice = f"Give every {node.sequence} an index, or rename one of the two. A function takes round brackets."
            raise typed.error(FormulaError(f"`{node.sequence}` is used in two ways", node.span, advice))


def _types(types: Mapping[str, str]) -> list[str]:
    def listed(kind: str, one: str, several: str) -> str:
        names = [name for name in types if types[name] == kind]
        return f"{', '.join(names)} {several if names[1:] else one}" if names else ""

    both = listed("int", "is an integer", "are integers"), listed("real", "is real", "are real")
    return ["; ".join(filter(None, both))] if types else []


def _namesakes(numbers: Iterable[str], sequences: Collection[str]) -> Iterator[str]:
    for name in numbers:
        if (stem := name.rstrip("0123456789")) in sequences:
            yield f"{name} is a number of its own, not {stem}[{name[len(stem) :]}]"
