"""The declared facts are assumed by every proof about a setting, so the search attacks each wherever it is used."""

from dataclasses import replace

import pytest

from lemmacheck.files.facts import declared_facts
from lemmacheck.language.claim import Draft, check
from lemmacheck.language.tree import substitute
from lemmacheck.prove.terms import map_sides
from lemmacheck.search.meter import Meter
from lemmacheck.search.methods.reference import Reference
from lemmacheck.search.portfolio import Search
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.settings.transfer import carry, is_special_case


def faults(statement, work=0.15):
    search = Search(statement, 0, Meter(work))
    search.run(until=work)
    Reference(search.hunt).check_catalogue()
    assert search.hunt.ledger.admitted
    return [record.violation or record.undefined for record in search.hunt.ledger.records]


def moved(statement, setting):
    """The statement as the prover reads it in another setting."""
    carried, bare = carry(statement, setting), check(Draft("bare", "0 = 0", about=setting), VOCABULARIES).statement
    links = (map_sides(link, lambda side: substitute(side, dict(carried.meanings))) for link in statement.links)
    variables, hypotheses = bare.variables + carried.variables, bare.hypotheses + carried.hypotheses
    return replace(bare, variables=variables, hypotheses=hypotheses, links=tuple(links))


@pytest.mark.parametrize("fact", declared_facts(), ids=lambda fact: fact.id)
def test_a_fact_withstands_the_search_in_its_own_setting_and_in_a_special_case(fact):
    assert not any(faults(fact.statement))
    narrower = [name for name in VOCABULARIES if name != fact.draft.about and carry(fact.statement, name)]
    for setting in narrower[-2:] if "E" not in fact.statement.functions else ():
        assert not any(faults(moved(fact.statement, setting), work=0.03)), setting


def test_the_search_would_find_a_wrong_fact_and_a_wrong_special_case(stated):
    assert all(faults(stated("dot(u, v) <= norm(u)*norm(v)", vars={"u": "vector", "v": "vector"}, about="geometry")))
    exact = next(fact.statement for fact in declared_facts() if fact.id == "exact-oracle")
    assert all(faults(replace(stated("0 = 0", about="noisy-mirror-prox-any-D"), links=exact.links)))


@pytest.mark.parametrize("special", VOCABULARIES)
def test_a_special_case_has_all_the_functions_of_the_general_one(special):
    has = VOCABULARIES[special]
    for general in (name for name in VOCABULARIES if is_special_case(special, name)):
        lacking = VOCABULARIES[general].computed.keys() - has.computed.keys() - has.context.vars.keys()
        assert lacking <= {"E", "sigma"}, general
