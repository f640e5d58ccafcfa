"""Each fact that is handed to Z3, used or not, must be true on real inputs: instances, products, sums and means."""

from dataclasses import replace
from random import Random

import pytest

from lemmacheck.files.papers import bundled_paper, gather
from lemmacheck.prove import summing
from lemmacheck.prove.methods import arithmetic
from lemmacheck.prove.products import products
from lemmacheck.prove.proof import Premise
from lemmacheck.prove.prover import prove
from lemmacheck.prove.samples import Samples
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import evident
from lemmacheck.prove.terms import relate
from lemmacheck.search.typical import typical_inputs
from lemmacheck.typeset.text import link_text


def false_facts(claim, premises, monkeypatch, most=60):
    inputs, handed, combine = typical_inputs(claim.statement), [], arithmetic.combine
    assert inputs

    def recording(evidence, facts, **options):
        handed.extend((evidence, fact) for fact in (*facts, *next(products(evidence, facts, evidence.goal.link))))
        return combine(evidence, facts, **options)

    for module in (arithmetic, summing):
        monkeypatch.setattr(module, "combine", recording)
    prove(claim.statement, claim.statement.links, premises, inputs)
    samples, chosen = Samples(claim.statement, inputs), Random(0).sample(handed, min(most, len(handed)))
    return [
        f"{fact.step.reason}: {link_text(link)}"
        for evidence, fact in chosen
        for link in (fact.link, relate(fact.link.left, "=", evidence.algebra.normal(fact.link.left)))
        if samples.contradict(link, evidence.goal.scope.assume("", *fact.when))
    ]


@pytest.fixture(scope="module")
def paper():
    return {claim.id: claim for claim in gather([str(bundled_paper())])[0]}


@pytest.mark.parametrize("id", ["one-round", "sharper-log-sum", "gap-is-below-the-regret", "bound-for-every-s"])
def test_no_false_fact_is_gathered(paper, id, monkeypatch):
    premises = [Premise(cited, paper[cited].statement) for cited in paper[id].draft.uses]
    assert false_facts(paper[id], premises, monkeypatch) == []


def test_a_planted_rule_is_caught(paper, monkeypatch):
    from lemmacheck.prove import prover, toolbox

    def wrong(term, _site):
        yield Fact(evident(relate(term, "<"), "planted"))

    monkeypatch.setattr(prover, "TOOLBOX", replace(toolbox.TOOLBOX, rules=(wrong,), pair_rules=()))
    assert false_facts(paper["log-is-below-its-tangent"], [], monkeypatch)
