"""The headings that a user gives to the names of claims."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lemmacheck.files.arrays import opened, shape
from lemmacheck.files.columns import headings
from lemmacheck.files.headings import as_name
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


def columns_of(source: Any, texts: Iterable[str], aliased: Mapping[str, str]) -> dict[str, int]:
    """The names that the data has, each with its number of axes if the `texts` have it and it is an array.

    Their words also help to tell a log's headings from its title.
    """
    words = {plain_name(word) for text in texts for word in re.findall(r"`[^`]+`|[^\W\d]\w*", text)}
    source = opened(source)
    arrays = {} if isinstance(source, Path) else source
    found: dict[str, Any] = {as_name(str(key).strip()): key for key in arrays}
    found |= dict.fromkeys(headings(source, words) if isinstance(source, Path) else ())
    found |= {f"`{name}`": key for name, key in found.items()}
    found |= {plain_name(name.strip()): key for name, key in aliased.items()}
    return {name: len(shape(arrays, key)) if name in words and key in [*arrays] else 0 for name, key in found.items()}
