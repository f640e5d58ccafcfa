"""The relations in the steps of proofs. A paper has thousands, so they share the room that its page has left."""

import re

from markupsafe import Markup, escape

from lemmacheck.language.statement import Link
from lemmacheck.typeset.mathml import link_mathml
from lemmacheck.typeset.text import link_text

_LARGEST = 200  # nodes; a longer relation is no easier to read when it is typeset
_LONGEST_TEXT = 500
_PLACE = re.compile(r"<!--step (\d+)-->")  # no user's text can forge it, since that is escaped


class Steps:
    """The page is written with a placeholder for each relation, and `fill` replaces them."""

    def __init__(self) -> None:
        self._links: dict[Link, int] = {}
        self._depths: list[int] = []
        self._counts: list[int] = []

    def place(self, link: Link, depth: int) -> Markup:
        k = self._links.setdefault(link, len(self._links))
        if k == len(self._depths):
            self._depths.append(depth)
            self._counts.append(0)
        self._depths[k] = min(self._depths[k], depth)
        self._counts[k] += 1
        return Markup(f"<!--step {k}-->")

    def fill(self, page: str, limit: int) -> str:
        """All are given as text if that fits. Then the main steps and the short ones are typeset while room lasts."""
        links = list(self._links)
        order = sorted(range(len(links)), key=lambda k: (self._depths[k], _size(links[k])))
        room, written = limit - len(page.encode()), [""] * len(links)
        for write in (_text, link_mathml):
            for k in order:
                if write is link_mathml and _size(links[k]) > _LARGEST:
                    continue
                markup = write(links[k])
                cost = self._counts[k] * (len(markup.encode()) - len(written[k].encode()))
                if cost > room:
                    break
                written[k], room = markup, room - cost
        return _PLACE.sub(lambda found: written[int(found[1])], page)


def _size(link: Link) -> int:
    return link.left.size + link.right.size


def _text(link: Link) -> str:
    text = link_text(link) if _size(link) < 5 * _LARGEST else "(too long to show)"
    return f"<code>{escape(text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + '…')}</code>"
