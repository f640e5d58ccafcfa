import pytest

from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.settings.catalogue import VOCABULARIES


@pytest.fixture
def statement():
    def build(show, given=(), let=(), about=None, **variables):
        draft = Draft("claim", show, Context(variables, tuple(given), tuple(let)), about=about)
        return check(draft, VOCABULARIES).statement

    return build
