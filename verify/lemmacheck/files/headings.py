"""Which heading a name stands for, and what to say where there is none."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from lemmacheck.language.errors import InputError
from lemmacheck.language.spelling import plain_name

_LISTED = 40  # headings in one message
_LONGEST = 120  # characters of a heading that are always shown


@dataclass(frozen=True)
class Wanted:
    """The names that claims use. `aliases` gives some of them a heading, as it is written."""

    names: Collection[str] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)

    def count(self, headings: Collection[str]) -> int:
        """How many of the names these headings serve."""
        written, plain = set(headings), set(map(as_name, headings))
        exact = {name: self._exact(name) for name in {*self.names, *self.aliases}}
        return sum(name in plain if heading is None else heading in written for name, heading in exact.items())

    def positions(self, source: str, headings: Sequence[str]) -> dict[str, int]:
        """The column of each name that has one."""
        for name, heading in self.aliases.items():
            if heading.strip() not in headings:
                close = _fitting(heading, headings)
                hint = f"Did you mean {listed(close, ' or ')}?" if close else f"The headings are {listed(headings)}."
                raise InputError(f"{source}: has no heading `{heading}`, which was given for `{name}`\n    {hint}")
        plain, positions = list(map(as_name, headings)), {}
        for name in sorted(self.names):
            exact = self._exact(name)
            key, keys = (name, plain) if exact is None else (exact, headings)
            found = [k for k, heading in enumerate(keys) if heading == key]
            if len(found) > 1:
                both = [headings[k] for k in found]
                way_out = f", or pick one of {listed(both)} with --column" * (len(set(both)) > 1)
                raise InputError(f"{source}: two columns are named `{key}`\n    Rename one of them{way_out}.")
            if found:
                positions[name] = found[0]
        return dict(sorted(positions.items(), key=lambda pair: pair[1]))

    def _exact(self, name: str) -> str | None:
        if name in self.aliases:
            return self.aliases[name].strip()
        return name[1:-1].strip() if name.startswith("`") else None


def as_name(heading: str) -> str:
    """`η`, `eta` and `eta[t]` are the same heading."""
    return plain_name(re.sub(r"\[\w\]$", "", heading))


def advice(name: str, headings: Sequence[str], taken: Collection[str] = ()) -> str:
    """For a name that has no column: the headings that fit it, or else all of them, and how to use one."""
    unread = [heading for heading in headings if as_name(heading) not in taken and f"`{heading}`" not in taken]
    fitting = _fitting(name.strip("`"), unread)
    found = f"Did you mean {listed(fitting, ' or ')}?" if fitting else f"The headings are {listed(headings)}."
    is_typable = fitting and len(fitting[0]) <= _LONGEST and fitting[0].isprintable() and "'" not in fitting[0]
    example = fitting[0] if is_typable else "HEADING"
    alias = "NAME" if name.startswith("`") else name
    return f"{found}\n    Write a heading between backticks in the claim, or name it: --column '{alias}={example}'."


def listed(headings: Sequence[str], last: str = " and ") -> str:
    distinct = list(dict.fromkeys(filter(None, headings)))
    *others, final = [f"`{_shortened(heading, distinct)}`" for heading in distinct[:_LISTED]] or ["blank"]
    if len(distinct) > _LISTED:
        others, final = [*others, final], f"{len(distinct) - _LISTED:,} more"
    return last.join(filter(None, [", ".join(others), final]))


def _shortened(heading: str, among: Sequence[str]) -> str:
    """A very long heading keeps its ends, and the place where it parts from the one most like it."""
    text = "".join(c if c.isprintable() else " " for c in heading)
    if len(text) <= _LONGEST:
        return text
    parting = max((_shared(heading, other) for other in among if other != heading), default=0)
    middle = text[max(30, parting - 15) : min(len(text) - 30, parting + 15)]
    return "…".join(filter(None, [text[:30], middle, text[-30:]]))


def _shared(one: str, other: str) -> int:
    return next((k for k, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), 0)


def _fitting(name: str, headings: Sequence[str]) -> list[str]:
    """Those that have the name or all its words, shortest first; failing that, those that are spelled like it."""
    words = _words(name)
    fitting = [
        heading
        for heading in headings
        if (words and words <= _words(heading)) or (len(name) > 2 and name.lower() in heading.lower())
    ]
    return sorted(fitting, key=len) or get_close_matches(name, [h for h in headings if len(h) <= _LONGEST])


def _words(text: str) -> Counter[str]:
    return Counter(word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W_]", plain_name(text)))
