"""Claim files, folders of them, and inequalities typed on the command line, as drafts."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from lemmacheck.files.decoding import read_text
from lemmacheck.files.documents import parse_toml
from lemmacheck.files.inline.draft import inline_draft
from lemmacheck.language.claim import Context, Draft
from lemmacheck.language.errors import InputError, located, suggest
from lemmacheck.language.spelling import plain_name

FORMAT = 1
VERDICTS = ("proved", "held", "refuted", "undefined", "vacuous", "suspect", "undecided")
FAULTS = {
    "slip": "a slip of the pen",
    "constant": "a wrong constant",
    "hypothesis": "a missing hypothesis",
    "theorem": "an error that reaches a theorem",
}

_CONTEXT_FIELDS = {"id": str, "about": str, "within": str, "note": str, "vars": dict, "given": list, "let": list}
_LABELS = ("where", "repairs", "expect", "fault", "source", "note")
_CHOICES = {"expect": VERDICTS, "fault": tuple(FAULTS)}
_CLAIM_FIELDS = {**_CONTEXT_FIELDS, "show": str, "uses": list, "witness": dict, **dict.fromkeys(_LABELS, str)}
_SHAPES: dict[type, str] = {str: "a string in quotes", list: "a list of strings", dict: 'a table such as { n = "int" }'}

Table = Mapping[str, Any]


def claim_files(folder: Path) -> list[Path]:
    """The claim files of a paper, in the order of their names."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder" if not folder.exists() else f"{folder}: not a folder")
    files = files_under(folder, ".claims.toml") or sorted(p for p in folder.glob("*.toml") if p.stem != "pyproject")
    if not files:
        raise InputError(f"{folder}: no claim files here\n    A claim file is named like lemmas.claims.toml.")
    return files


def files_under(folder: Path, ending: str) -> list[Path]:
    """`rglob` would pass over a folder that it cannot read, and all would seem to have been checked."""

    def fail(error: OSError) -> None:
        raise error

    walk = os.walk(folder, onerror=fail)
    return sorted(Path(parent, name) for parent, _, names in walk for name in names if name.endswith(ending))


def read_drafts(paths: Iterable[Path]) -> list[Draft]:
    """The claims in these files, in order. A claim may stand `within` a context from any of the files."""
    documents = {str(path): _document(path) for path in paths}
    contexts = _by_id(entry for file, d in documents.items() for entry in _tables(file, d, "context", _CONTEXT_FIELDS))
    claims = _by_id(entry for file, d in documents.items() for entry in _tables(file, d, "claim", _CLAIM_FIELDS))
    if not claims:
        raise InputError(f"{', '.join(documents)}: no claims\n    Each claim starts with the line [[claim]].")
    return [_draft(file, table, contexts) for file, table in claims.values()]


def drafts_from_arguments(arguments: list[str], given: list[str], columns: Collection[str] = ()) -> list[Draft]:
    """Files and folders, or else one inequality."""
    for argument in arguments:
        if re.fullmatch(r"--?[a-z][a-z-]*(=.*)?", argument) and (len(arguments) > 1 or argument.startswith("--")):
            raise InputError(f"{argument}: no such option\n    See `lemmacheck check --help`.")
    formulas = [text for text in arguments if not os.path.exists(text) and not _looks_like_a_path(text)]
    if formulas and len(arguments) > 1:
        raise InputError(f"{formulas[0]}: no such file\n    An inequality is one argument, in quotes: 'a + b <= c'.")
    if formulas:
        return [inline_draft(formulas[0], given, columns)]
    if given:
        raise InputError("--given: goes with an inequality\n    In a file, hypotheses stand under `given`.")
    return read_drafts(
        file for path in map(Path, arguments) for file in (claim_files(path) if path.is_dir() else [path])
    )


def _looks_like_a_path(text: str) -> bool:
    return text.endswith(".toml") or bool(re.fullmatch(r"[\w./\\-]{1,255}", text))


def _document(path: Path) -> Table:
    document = parse_toml(path, read_text(path))
    for key in document.keys() - {"claim", "context", "format"}:
        advice = suggest(key, ["claim", "context"], "start each claim with the line [[claim]].")
        raise InputError(f"{path}: unknown entry `{key}`\n    {advice}")
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: format {document['format']!r} is unknown; this lemmacheck reads format {FORMAT}")
    return document


def _tables(file: str, document: Table, heading: str, fields: Mapping[str, type]) -> Iterator[tuple[str, Table]]:
    tables = document.get(heading, [])
    if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
        raise InputError(f"{file}: each {heading} starts with the line [[{heading}]], in double brackets")
    for position, table in enumerate(tables, 1):
        place = f'{file}, {heading} "{table["id"]}"' if table.get("id") else f"{file}, {heading} {position}"
        for key, value in table.items():
            _check_field(place, key, value, fields)
        for key in ("id", "show"):
            if key in fields and not table.get(key, "").strip():
                raise InputError(f"{place}: `{key}` is missing")
        yield file, table


def _check_field(place: str, key: str, value: Any, fields: Mapping[str, type]) -> None:
    if key not in fields:
        advice = suggest(key, fields, f"use one of {', '.join(fields)}.")
        raise InputError(f"{place}: unknown field `{key}`\n    {advice}")
    if isinstance(value, dict) and len(_renamed(value)) < len(value):
        raise InputError(f"{place}, {key}: one name is given in two spellings\n    η and eta are the same name.")
    if key == "witness" and isinstance(value, dict):
        return  # it is read when the variables are known
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
    if not (isinstance(value, fields[key]) and all(isinstance(item, str) for item in items)):
        raise InputError(f"{place}, {key}: should be {_SHAPES[fields[key]]}")
    if key in _CHOICES and value not in _CHOICES[key]:
        advice = suggest(str(value), _CHOICES[key], f"use one of {', '.join(_CHOICES[key])}.")
        meaning = "verdict" if key == "expect" else "class of fault"
        raise InputError(f"{place}, {key}: `{value}` is not a {meaning}\n    {advice}")


def _by_id(entries: Iterable[tuple[str, Table]]) -> dict[str, tuple[str, Table]]:
    found: dict[str, tuple[str, Table]] = {}
    for file, table in entries:
        if table["id"] in found:
            raise InputError(f'{file}: the id "{table["id"]}" is used twice (first in {found[table["id"]][0]})')
        found[table["id"]] = file, table
    return found


def _draft(file: str, table: Table, contexts: Mapping[str, tuple[str, Table]]) -> Draft:
    place = f'{file}, claim "{table["id"]}", within'
    enclosing = _enclosing(place, table, contexts)
    with located(place, ""):
        inherited = sum(map(_context, reversed(enclosing)), Context())
    return Draft(
        id=table["id"],
        show=table["show"],
        own=_context(table),
        inherited=inherited,
        about=next((t["about"] for t in (table, *enclosing) if "about" in t), None),
        uses=tuple(table.get("uses", ())),
        witness=_renamed(table["witness"]) if "witness" in table else None,
        file=file,
        guessed=(),
        **{label: table.get(label) for label in _LABELS},
    )


def _enclosing(place: str, table: Table, contexts: Mapping[str, tuple[str, Table]]) -> list[Table]:
    """The contexts around a claim, innermost first."""
    chain: dict[str, Table] = {}
    while (name := table.get("within")) is not None:
        if name not in contexts:
            advice = suggest(name, contexts, "define it under [[context]], or name the file that does as well.")
            raise InputError(f"{place}: unknown context `{name}`\n    {advice}")
        if name in chain:
            raise InputError(f"{place}: the context `{name}` stands within itself")
        table = chain[name] = contexts[name][1]
    return list(chain.values())


def _context(table: Table) -> Context:
    return Context(_renamed(table.get("vars", {})), tuple(table.get("given", ())), tuple(table.get("let", ())))


def _renamed(table: Table) -> dict[str, Any]:
    return {plain_name(name): value for name, value in table.items()}
