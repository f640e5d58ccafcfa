"""An inequality without declarations, as a draft. What has to be guessed is said, and what is ambiguous is refused."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from lemmacheck.files.inline.chance import Chance
from lemmacheck.files.inline.declarations import Declared, declarations, recorded
from lemmacheck.files.inline.doubts import doubts, refuse_stand_ins, tight_spellings, with_subscripts
from lemmacheck.files.inline.extents import Extents
from lemmacheck.files.inline.kinds import Guess, guess_kinds, has_space, used_in_two_ways
from lemmacheck.files.inline.sentences import sentences
from lemmacheck.files.inline.typed import Typed
from lemmacheck.files.inline.wholes import integer_families, integers
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.errors import InputError, note, suggest
from lemmacheck.language.scope import RESERVED
from lemmacheck.language.tree import Call, Kind, Name, Reduce, walk
from lemmacheck.typeset.text import text

_GLUED = re.compile("[A-Za-zα-ω][α-ω]|[α-ω](?!max|min|bar|hat)[A-Za-z]")
_NEVER_RANDOM = (Kind.FUNCTION, Kind.OPERATOR, Kind.SET)


def inline_draft(show: str, given: Iterable[str] = (), columns: Collection[str] = ()) -> Draft:
    """`columns` are the names in the data, perhaps with their numbers of axes. `x: vector` in `given` is a type."""
    declared, texts = declarations(given)
    written = [Typed("show", show), *(Typed("given", text) for text in texts)]
    formulas = with_subscripts(written, {*columns, *(name for name in declared if not declared[name].is_membership)})
    declared, known = _in_use(declared, formulas), {*columns, *declared}
    declared = recorded(formulas, columns if isinstance(columns, Mapping) else {}) | declared
    is_spatial = has_space(formulas, declared)
    defaults = _defaults(formulas, known, is_spatial)
    _note_glued_letters(formulas)
    doubted = [*tight_spellings(written), *doubts(formulas, defaults, known)]

    guess = guess_kinds(formulas, declared, defaults) if is_spatial else Guess({})
    extents = Extents(formulas, defaults, {name: each.shape for name, each in declared.items()}, guess.arrays)
    formulas, types = extents.formulas, _types(extents, declared, guess, defaults)
    added = dict(extents.dimension() if is_spatial else ())  # further hypotheses, each with its reason
    refuse_stand_ins(formulas, {name: kind for name, kind in guess.kinds.items() if name not in declared}, added)
    remarks = [*(f"{name}[...] is a coordinate of {name}" for name in sorted(guess.arrays)), *extents.guessed]
    if guess.is_consistent and _has_chance(formulas, declared):
        chance = Chance(formulas, {n: t for n, t in types.items() if guess.kinds.get(n) not in _NEVER_RANDOM}, declared)
        starts = chance.starts()
        added |= {f"{text(start)} = {name}": "which is not random" for name, start in starts.items()}
        fixed = {name: types[start.sequence].partition("[")[0] for name, start in starts.items()}
        types = {name: "random " * (name in chance.random) + type for name, type in types.items()} | fixed
        remarks += [f"{name} is meant on every path where it stands outside E" for name in chance.on_every_path()]

    said = {name: type for name, type in types.items() if _is_guessed(name, type, declared, columns)}
    guessed = (*sentences(said, types, doubted), *remarks, *map(", ".join, added.items()))
    context = Context(types, (*(typed.text for typed in formulas[1:]), *added))
    draft = Draft("inequality", formulas[0].text, context, guessed=guessed)
    return draft if guess.is_consistent else _refused(draft, said)


def _defaults(formulas: Sequence[Typed], known: set[str], is_spatial: bool) -> set[str]:
    """The names that keep their built-in meaning."""
    constants = {"e", "inf"}.difference(known, _compared_with_a_constant(formulas[1:]))
    return {"pi", *constants, *({"dim"} | ({"identity"} - known) if is_spatial else ())}


def _refused(draft: Draft, guessed: Mapping[str, str]) -> Draft:
    """No kinds fit. The checker finds the place, which makes sense only beside the guesses."""
    try:
        return check(draft, {}).draft
    except InputError as error:
        lines = [f"Guessed: {'; '.join(sentences(guessed, {}, []))}."] if guessed else []
        raise InputError("\n    ".join([str(error), *lines, "A type is settled as in --given 'x: vector'."])) from None


def _in_use(declared: Mapping[str, Declared], formulas: Sequence[Typed]) -> dict[str, Declared]:
    """A type for a name that is nowhere is a slip, which would leave the name that was meant to be guessed."""
    plain = {name for typed in formulas for name in typed.names}
    plain.update(name for each in declared.values() for ends in each.shape for end in ends for name in end.free)
    used = plain.union(*(typed.indexed for typed in formulas), ["dim"])
    used.update(node.function for typed in formulas for node in typed.nodes if isinstance(node, Call))
    used.update(name for typed in formulas for node in typed.calls("independent") for name in node.free)
    for name in (name for name, each in declared.items() if name not in used and not each.is_membership):
        advice = suggest(name, sorted(filter(str.isidentifier, used)), "leave it out.")
        raise InputError(f"the inequality, given: `{name}` has a type, but stands in no formula\n    {advice}")
    return {name: each for name, each in declared.items() if name in plain or not each.is_membership}


def _compared_with_a_constant(hypotheses: Iterable[Typed]) -> Iterator[str]:
    """The `inf` that ends a sum or an integral is not compared with anything."""
    for left, _, right in (relation for typed in hypotheses for relation in typed.relations):
        is_endless = any(isinstance(node, Reduce) and node.over.hi == Name("inf") for node in walk(left, right))
        if len(free := (left.free | right.free) - {"pi"}) == 1 and not is_endless:
            yield from free


def _note_glued_letters(formulas: Iterable[Typed]) -> None:
    for word in dict.fromkeys(word for typed in formulas for word in re.findall(r"\w+", typed.unquoted)):
        if _GLUED.search(word):
            note(f"`{word}` was read as one name. A product is written with *.")


def _types(
    extents: Extents, declared: Mapping[str, Declared], guess: Guess, defaults: Collection[str]
) -> dict[str, str]:
    """All but which names are random."""
    formulas, ends = extents.formulas, [end for each in declared.values() for ends in each.shape for end in ends]
    plain = dict.fromkeys(name for typed in formulas for name in sorted(typed.names) if name not in defaults)
    families = {name for typed in formulas for name in typed.indexed} - guess.arrays
    shapes = {name: each.shape for name, each in declared.items() if each.shape}
    for name in sorted(families & {*plain, *RESERVED} - shapes.keys()):
        raise used_in_two_ways(formulas, name)
    whole = (integers(formulas, ends) - families) | integer_families(formulas)

    def kind(name: str) -> str:
        guessed = Kind.INT if name in whole and guess.kinds.get(name, Kind.REAL).is_scalar else guess.kinds.get(name)
        return str((declared[name].kind if name in declared else None) or guessed or Kind.REAL)

    applied = [name for name in guess.kinds if any(typed.calls(name) for typed in formulas)]
    names = (
        *plain,
        *applied,
        *sorted(guess.arrays),
        *declared,
        *sorted(name for end in ends for name in end.free - {*defaults}),
    )
    types = {name: kind(name) for name in names if name not in families and name not in shapes}
    bounds = extents.bounds({name for name in types if types[name] != "int"} | _declared_random(declared))
    bounds |= {name: ", ".join("..".join(map(text, ends)) for ends in shape) for name, shape in shapes.items()}
    return types | {name: f"{kind(name)}[{each}]" for name, each in bounds.items()}


def _declared_random(declared: Mapping[str, Declared]) -> set[str]:
    return {name for name, each in declared.items() if each.is_random}


def _has_chance(formulas: Sequence[Typed], declared: Mapping[str, Declared]) -> bool:
    forms = {"E", "P", "uniform", "independent"}.difference(*(typed.names | typed.indexed for typed in formulas))
    return bool(_declared_random(declared)) or any(typed.calls(*forms) for typed in formulas)


def _is_guessed(name: str, type: str, declared: Mapping[str, Declared], columns: Collection[str]) -> bool:
    if name in declared:
        return declared[name].kind is None or declared[name].is_recorded or ("[" in type and not declared[name].shape)
    return name not in columns or type not in ("int", "real")
