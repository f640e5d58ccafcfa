import pytest

from lemmacheck.files.papers import bundled_paper, gather
from lemmacheck.language.claim import Claim, Context, Draft, check
from lemmacheck.search.meter import Meter
from lemmacheck.search.portfolio import Search
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.judge import judge


@pytest.fixture(scope="session")
def claim():
    """A claim from its text. Variables are written as in `n:int x a:real[1..n]`, where x is a real."""

    def claim(show, variables, *given, let=()):
        declared = {name: kind or "real" for name, _, kind in (word.partition(":") for word in variables.split())}
        return check(Draft("planted", show, Context(declared, given, tuple(let))), VOCABULARIES)

    return claim


@pytest.fixture(scope="session")
def paper():
    """Its claims, without the counterexamples that some of them state."""
    return {claim.id: Claim(claim.draft, claim.statement) for claim in gather([str(bundled_paper())])[0]}


@pytest.fixture(scope="session")
def search():
    """The record of a claim's last link after a search with a counted budget. Its witnesses are judged afresh."""

    def search(claim, work=1.0, seed=0):
        search = Search(claim.statement, seed, Meter(work))
        search.run(until=work)
        search.finish()
        record = search.hunt.ledger.records[-1]
        for finding, example in (("violated", record.violation), ("undefined", record.undefined)):
            assert example is None or judge(claim.statement, example.input, tries=6)[-1].finding == finding
        return record

    return search
