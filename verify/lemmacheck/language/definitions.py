"""A claim's `let`: its names, functions and sequences, and the order in which sequences are computed."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from lemmacheck.language.errors import FormulaError, located
from lemmacheck.language.kinds import Operand, described
from lemmacheck.language.names import Names
from lemmacheck.language.parser import parse_definition
from lemmacheck.language.scope import Macro, Sequence
from lemmacheck.language.statement import Piece, Stage
from lemmacheck.language.tree import Definition, Kind, Range, fresh

_NAME = (0, 0)  # the span of the word with which a definition starts


def define_all(names: Names, texts: tuple[str, ...], place: str) -> tuple[Names, list[Definition], list[Piece]]:
    """The names in scope after these definitions."""
    definitions, pieces = [], list[Piece]()
    for text in texts:
        with located(place, text):
            definitions.append(parse_definition(text))
    names = replace(names, own=frozenset(d.name for d in definitions))
    kinds = _kinds(names, definitions, place) if names.kinds.dim else {}
    names = _with_sequences(names, definitions, kinds, place)
    for definition, text in zip(definitions, texts, strict=True):
        with located(place, text):
            if definition.at is None:
                names = _define(names, definition)
            else:
                pieces.append(_piece(names, definition, kinds.get(definition.name, Kind.REAL)))
    return names, definitions, pieces


def _with_sequences(names: Names, definitions: list[Definition], kinds: Mapping[str, Kind], place: str) -> Names:
    """Sequences are named first, so that recurrences can refer to one another."""
    for name, across in {d.name: d.across for d in reversed(definitions) if d.at is not None}.items():
        with located(place, name):
            names = names.define(name, Sequence(kinds.get(name, Kind.REAL), 1 + (across is not None)))
    return names


def _kinds(names: Names, definitions: list[Definition], place: str) -> dict[str, Kind]:
    """A sequence is one of numbers until one of its pieces shows that it is more."""
    kinds: dict[str, Kind] = {}
    for _ in range(len(definitions) + 1):
        before, lenient = dict(kinds), replace(names, kinds=replace(names.kinds, is_lenient=True), bound={}, uses=[])
        scope, seen = _with_sequences(lenient, definitions, kinds, place), set[str]()
        for definition in definitions:
            with suppress(FormulaError, RecursionError):
                if definition.at is None:
                    scope = _define(scope, definition)
                elif definition.name not in seen and not (kind := _piece(scope, definition).body.kind).is_scalar:
                    kinds[definition.name] = kind
                    seen.add(definition.name)
        if kinds == before:
            break
    return {name: kind for name, kind in kinds.items() if kind is not Kind.TRUTH}


def _define(names: Names, definition: Definition) -> Names:
    if len(set(definition.parameters)) < len(definition.parameters):
        raise FormulaError("two parameters have the same name")
    if definition.parameters:
        return names.define(definition.name, Macro(definition.parameters, definition.body, names.meanings))
    return names.define(definition.name, names.check(definition.body))


def _piece(names: Names, definition: Definition, kind: Kind | None = None) -> Piece:
    sequence, ranges = names.meanings[definition.name], []
    for at in (definition.across, definition.at):
        if at is not None:
            over, names = names.enter(at if isinstance(at, Range) else Range(fresh("i'", names.taken), at, at))
            ranges.append(over)
    if isinstance(sequence, Sequence) and sequence.indices != len(ranges):
        cause = f"`{definition.name}` has {sequence.counted} where it is first defined"
        raise FormulaError(cause, _NAME, "Give all its elements as many, or choose another name.")
    if len(ranges) > 1:
        names.kinds.require(Kind.REAL, _NAME)
    body = names.check(definition.body)
    if kind is not None:
        advice = f"Another element of `{definition.name}` is {described(kind)}, and all must be of one kind."
        body = names.kinds.expect(Operand(body, definition.body.span), kind, "" if kind.is_scalar else advice)
    return Piece(definition.name, ranges[-1], body, ranges[0] if ranges[1:] else None)


def stages(pieces: list[Piece], wanted: Iterable[str]) -> tuple[Stage, ...]:
    """The pieces that the wanted names need."""
    names = set(wanted)
    kept = [piece for piece in pieces if piece.sequence in names]
    wider = names.union(*(piece.free for piece in kept))
    return tuple(_split(kept)) if wider == names else stages(pieces, wider)


def _split(pieces: list[Piece]) -> Iterator[Stage]:
    """Wherever none so far refers to a sequence that a later one still adds to."""
    last = {piece.sequence: position for position, piece in enumerate(pieces)}
    start = reach = 0
    for position, piece in enumerate(pieces):
        reach = max(reach, position, *(last[name] for name in piece.free if name in last))
        if reach == position:
            yield tuple(pieces[start : position + 1])
            start = position + 1
