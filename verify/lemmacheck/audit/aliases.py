"""The headings that a user gives to the names of claims."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lemmacheck.files.columns import headings
from lemmacheck.language.claim import Claim
from lemmacheck.language.errors import InputError, note, suggest
from lemmacheck.language.spelling import plain_name
from lemmacheck.monitor.recorded.numbering import COUNTERS


def aliases(option: str, pairs: Iterable[tuple[str, str]], claims: Sequence[Claim]) -> dict[str, str]:
    """By the names as formulas spell them. An unused one is no error, since it may be for a claim that is left out."""
    statements = [claim.statement for claim in claims]
    known = {v.name for s in statements for v in s.variables} | {r.index for s in statements for r in s.ranges}
    found: dict[str, str] = {}
    for written, heading in pairs:
        name = plain_name(written.strip())
        if found.setdefault(name, heading) != heading:
            raise InputError(f"{option}: `{name}` has two headings, `{found[name]}` and `{heading}`\n    Keep one.")
        if name not in {*known, *COUNTERS}:
            note(f"{option}: no claim that is checked uses `{name}`. {suggest(name, sorted(known), 'leave it out.')}")
    return found


def columns_of(source: Path | Mapping[str, Any], texts: Iterable[str], aliased: Iterable[str]) -> set[str]:
    """The names that the data has. The words of the `texts` help to tell a log's headings from its title."""
    words = {plain_name(word) for text in texts for word in re.findall(r"`[^`]+`|[^\W\d]\w*", text)}
    found = headings(source, words)
    return {*found, *(f"`{name}`" for name in found), *(plain_name(name.strip()) for name in aliased)}
