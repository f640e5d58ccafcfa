"""Claims from files, checked, with their references to one another."""

import os
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from lemmacheck.files.claims import claim_files, drafts_from_arguments, read_drafts
from lemmacheck.files.decoding import read_text
from lemmacheck.files.documents import parse_toml
from lemmacheck.language.claim import Claim, Context, Draft, check
from lemmacheck.language.errors import InputError, located, suggest
from lemmacheck.language.parser import parse_formula
from lemmacheck.settings.catalogue import VOCABULARIES

_CITED = {"uses": "claim", "repairs": "claim", "within": "context"}
_HEADINGS = ("claim", "context")


def bundled_paper() -> Path:
    """In a checkout, lemmas/ itself; otherwise the copy in the package."""
    package = Path(__file__).parents[1]
    checkout = package.parents[1] / "lemmas"
    return (
        checkout if package.parent.name == "verify" and checkout.is_dir() else package / "papers"
    ) / "bach-levy-2019"


def load(paths: Iterable[Path]) -> list[Claim]:
    return checked(read_drafts(paths))


def gather(
    arguments: Sequence[str], given: Sequence[str] = (), columns: Collection[str] = ()
) -> tuple[list[Claim], list[str]]:
    """The claims that the arguments name, with those that they use from sibling files; and the ids of the former."""
    folders = [Path(argument) for argument in arguments if os.path.isdir(argument)]
    files = [Path(argument) for argument in arguments if os.path.isfile(argument)]
    borrowed = list(map(str, _cited_siblings(files + [file for folder in folders for file in claim_files(folder)])))
    drafts = {draft.id: draft for draft in drafts_from_arguments([*arguments, *borrowed], list(given), columns)}
    named = [id for id, draft in drafts.items() if draft.file not in borrowed]
    if not named:
        raise InputError(f"{', '.join(arguments)}: no claims\n    Each claim starts with the line [[claim]].")
    needed = _reached(named, lambda id: drafts[id].uses if id in drafts else ())
    return checked([drafts[id] for id in needed if id in drafts], elsewhere=drafts), named


def assuming(
    arguments: Sequence[str], given: Sequence[str], only: Sequence[str] | None, columns: Collection[str]
) -> list[Claim]:
    """The claims to check on data. There a hypothesis may go with files too, and joins each claim that it is about."""
    are_files = all(map(os.path.exists, arguments)) or any(argument.endswith(".toml") for argument in arguments)
    claims, named = gather(arguments, () if are_files else given, columns)
    claims = [_with_own_e(claim) if "e" in columns else claim for claim in picked(claims, only or named)]
    for text in given if are_files else ():
        with located("--given", text):
            names = frozenset().union(*(term.free for term in parse_formula(text).terms))
        takers = {claim.id for claim in claims if not names.isdisjoint(v.name for v in claim.statement.variables)}
        if not takers:
            raise InputError(f"--given: no claim has a variable of `{text}`\n    Check its spelling against `vars`.")
        claims = [_with_hypothesis(claim, text) if claim.id in takers else claim for claim in claims]
    return claims


def _with_own_e(claim: Claim) -> Claim:
    """A log's column `e` takes the place of Euler's number."""
    try:
        other = check(replace(claim.draft, own=claim.draft.own + Context({"e": "real"}), witness=None), VOCABULARIES)
    except InputError:  # the claim has an `e` of its own
        return claim
    return other if any("e" in part.free for part in other.statement.expressions) else claim


def _with_hypothesis(claim: Claim, text: str) -> Claim:
    return check(replace(claim.draft, own=claim.draft.own + Context(given=(text,))), VOCABULARIES)


def checked(drafts: Sequence[Draft], elsewhere: Collection[str] = ()) -> list[Claim]:
    """The claims `elsewhere` exist, and are not checked."""
    by_id = {draft.id: draft for draft in drafts}
    for draft in drafts:
        for field, cited in [*(("uses", id) for id in draft.uses), ("repairs", draft.repairs)]:
            if cited is not None and cited not in by_id and cited not in elsewhere:
                advice = suggest(cited, [*by_id, *elsewhere], "put the claim file that holds it in the same folder.")
                raise InputError(f'{draft.place}, {field}: there is no claim "{cited}"\n    {advice}')
    try:
        TopologicalSorter({draft.id: draft.uses for draft in drafts}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        raise InputError(f"{by_id[circle[0]].place}, uses: the argument is circular: {' uses '.join(circle)}") from None
    return [check(draft, VOCABULARIES) for draft in drafts]


def picked(claims: Sequence[Claim], ids: Sequence[str]) -> list[Claim]:
    known = [claim.id for claim in claims]
    for id in set(ids).difference(known):
        raise InputError(f'--only: there is no claim "{id}"\n    {suggest(id, known, "check the file for its id.")}')
    return [claim for claim in claims if claim.id in ids]


def select(claims: Sequence[Claim], ids: Sequence[str]) -> list[Claim]:
    """These claims, and all that they depend on."""
    by_id = {claim.id: claim for claim in claims}
    wanted = set(_reached((claim.id for claim in picked(claims, ids)), lambda id: by_id[id].draft.uses))
    return [claim for claim in claims if claim.id in wanted]


def foundations(claims: Mapping[str, Claim], id: str) -> list[str]:
    """The claims that this one uses, directly or not, the nearest first."""
    return _reached(claims[id].draft.uses, lambda cited: claims[cited].draft.uses)


def holds_only_contexts(path: Path) -> bool:
    """Such a file serves its siblings, and has nothing of its own to check."""
    return _outline(path).entries - {"format"} == {"context"}


def _reached(start: Iterable[str], cites: Callable[[str], Iterable[str]]) -> list[str]:
    found = list(dict.fromkeys(start))
    seen = set(found)
    for id in found:
        further = [cited for cited in dict.fromkeys(cites(id)) if cited not in seen]
        found += further
        seen.update(further)
    return found


@dataclass(frozen=True)
class _Outline:
    """What a file defines and cites, each as a heading and an id."""

    entries: frozenset[str] = frozenset()
    defines: frozenset[tuple[str, str]] = frozenset()
    cites: frozenset[tuple[str, str]] = frozenset()


def _cited_siblings(named: Sequence[Path]) -> list[Path]:
    """The claim files beside these that define what these lack, and so on. No other sibling can cause an error."""
    outline, files = cache(_outline), list(named)
    defined = {name for file in named for name in outline(file).defines}
    for file in files:
        if missing := outline(file).cites - defined:
            siblings = sorted(sibling for sibling in file.parent.glob("*.claims.toml") if sibling.is_file())
            holders = [sibling for sibling in siblings if outline(sibling).defines & missing]
            files += holders
            defined.update(*(outline(holder).defines for holder in holders))
    return files[len(named) :]


def _outline(path: Path) -> _Outline:
    """This forgives every fault, since a file that turns out to matter is read strictly afterwards."""
    text = ""
    try:
        with warnings.catch_warnings(action="ignore"):
            document = parse_toml(path, text := read_text(path))
    except InputError:
        # If a broken file seems to hold what is cited, its own error helps more than "there is no such claim".
        ids = re.findall(r"""\bid *= *["']([^"'\n]+)""", text)
        return _Outline(defines=frozenset((heading, id) for heading in _HEADINGS for id in ids))
    tables = [(h, table) for h in _HEADINGS for table in _listed(document.get(h)) if isinstance(table, dict)]
    defines = ((heading, str(table.get("id"))) for heading, table in tables)
    cites = ((h, str(id)) for _, table in tables for field, h in _CITED.items() for id in _listed(table.get(field, [])))
    return _Outline(frozenset(document), frozenset(defines), frozenset(cites))


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]
