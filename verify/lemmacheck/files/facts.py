"""The declared facts: the bottom of every proof about a setting. They are assumed, not proved."""

from functools import cache

from lemmacheck.files.claims import read_drafts
from lemmacheck.language.claim import Claim, check
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.replay.citing import FACTS


@cache
def declared_facts() -> tuple[Claim, ...]:
    return tuple(check(draft, VOCABULARIES) for draft in read_drafts([FACTS]))
