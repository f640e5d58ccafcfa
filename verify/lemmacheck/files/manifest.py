"""What a folder says of its paper beside the claims: paper.toml accounts for the displays, studies.json for runs."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from lemmacheck.files.decoding import read_text
from lemmacheck.files.documents import parse_toml
from lemmacheck.files.studies import Study, read_studies
from lemmacheck.language.errors import InputError, suggest

FORMAT = 1

_PAPER_FIELDS = {"format": int, "title": str, "authors": str, "summary": str, "display": list}
_DISPLAY_FIELDS = {"lines": str, "where": str, "links": int, "role": str, "claims": list, "reason": str}
_SHAPES: dict[type, str] = {int: "an integer", str: "a string in quotes", list: "a list"}


class Role(StrEnum):
    CLAIM = "claim"
    DEFINITION = "definition"
    RESTATEMENT = "restatement"
    ASIDE = "aside"


@dataclass(frozen=True)
class Display:
    """A displayed formula of the paper, and the claims that answer for it."""

    where: str
    role: Role
    lines: str = ""
    links: int = 1
    claims: tuple[str, ...] = ()
    reason: str = ""


@dataclass(frozen=True)
class Paper:
    title: str = ""
    authors: str = ""
    summary: str = ""  # the auditor's own conclusion
    displays: tuple[Display, ...] = ()
    studies: tuple[Study, ...] = ()

    @property
    def coverage(self) -> dict[Role, tuple[int, int]]:
        """The number of displays in each role, and of the links in them."""
        groups = {role: [display for display in self.displays if display.role is role] for role in Role}
        return {role: (len(group), sum(display.links for display in group)) for role, group in groups.items()}


def read_paper(folder: Path, ids: Collection[str]) -> Paper:
    """Both files are optional."""
    path, studies = folder / "paper.toml", folder / "studies.json"
    document = parse_toml(path, read_text(path)) if path.is_file() else {}
    if "claim" in document:  # it is a claim file that happens to have this name
        document = {}
    _check_fields(str(path), document, _PAPER_FIELDS)
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: format {document['format']} is unknown; this lemmacheck reads format {FORMAT}")
    tables = enumerate(document.get("display", ()), 1)
    displays = tuple(_display(f"{path}, display {position}", table, ids) for position, table in tables)
    title, authors, summary = (document.get(label, "") for label in ("title", "authors", "summary"))
    return Paper(title, authors, summary, displays, read_studies(studies) if studies.is_file() else ())


def _display(place: str, table: Any, ids: Collection[str]) -> Display:
    _check_fields(place, table, _DISPLAY_FIELDS)
    if (role := table.get("role", "")) not in list(Role):
        raise InputError(f"{place}: `role` should be one of {', '.join(Role)}")
    for needed in ("where", "claims" if role in (Role.CLAIM, Role.RESTATEMENT) else "reason"):
        if not table.get(needed):
            raise InputError(f"{place}: `{needed}` is missing")
    claims = tuple(map(str, table.get("claims", ())))
    for id in claims:
        if id not in ids:
            raise InputError(f'{place}, claims: there is no claim "{id}"\n    {suggest(id, ids, "write that claim.")}')
    return Display(**{**table, "role": Role(role), "claims": claims})


def _check_fields(place: str, table: Any, fields: dict[str, type]) -> None:
    if not isinstance(table, dict):
        raise InputError(f"{place}: should start with the line [[display]]")
    for key, value in table.items():
        if key not in fields:
            advice = suggest(key, fields, f"use one of {', '.join(fields)}.")
            raise InputError(f"{place}: unknown field `{key}`\n    {advice}")
        if type(value) is not fields[key]:
            raise InputError(f"{place}, {key}: should be {_SHAPES[fields[key]]}")
