"""The headings that a user gives to the names of claims."""

from collections.abc import Iterable, Sequence

from lemmacheck.language.claim import Claim
from lemmacheck.language.errors import InputError, note, suggest
from lemmacheck.language.spelling import plain_name
from lemmacheck.monitor.recorded.binding import COUNTERS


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
