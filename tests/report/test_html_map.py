from dataclasses import replace
from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from lemmacheck.language.claim import Draft, check
from lemmacheck.report.proofmap import BOX_HEIGHT, proof_map
from lemmacheck.report.standing import Standing
from lemmacheck.results import LinkResult, Result, Verdict

CLAIM = check(Draft("", "0 <= 1"), {})


def result(id, *uses, verdict=Verdict.HELD, rests_on=(), **fields):
    claim = replace(CLAIM, draft=replace(CLAIM.draft, id=id, uses=uses, **fields))
    return Result(claim, (LinkResult(verdict),), rests_on=rests_on)


def edges(drawn):
    return {(drawn.nodes[e.user].result.id, drawn.nodes[e.cited].result.id): e.gravity for e in drawn.edges}


def test_a_long_paper_is_cut_down_to_its_statements_and_root_faults():
    lines = [result(f"line-{k}", f"line-{k - 1}", rests_on=("fault",)) for k in range(1, 40)]
    drawn = proof_map(
        Standing(
            [
                result("fault", verdict=Verdict.REFUTED, fault="theorem"),
                result("line-0", "fault", rests_on=("fault",)),
                *lines,
                result("lemma", "line-39", where="Lemma 1", rests_on=("fault",)),
                result("sound", where="Lemma 2"),
                result("slip", "sound", verdict=Verdict.REFUTED, fault="slip"),
                result("stray", verdict=Verdict.UNDEFINED),
                result("top", "lemma", "line-3", "slip", where="Theorem 1", rests_on=("fault", "slip")),
            ]
        )
    )
    assert edges(drawn) == {("top", "lemma"): 2, ("lemma", "fault"): 2, ("top", "slip"): 1, ("top", "sound"): 0}
    assert [apart.id for apart in drawn.apart] == ["stray"]


def test_there_is_no_map_where_nothing_uses_anything():
    assert proof_map(Standing([result("a", "left-out"), result("b")])) is None


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.sets(st.sampled_from(list(combinations("abcdefghijkl", 2))), min_size=1))
def test_boxes_never_overlap_and_every_edge_runs_to_the_right(pairs):
    drawn = proof_map(Standing([result(id, *sorted(b for a, b in pairs if a == id)) for id in "abcdefghijkl"]))
    assert edges(drawn).keys() <= pairs
    assert all(drawn.nodes[e.user].x + drawn.nodes[e.user].width < drawn.nodes[e.cited].x for e in drawn.edges)
    assert all(a.x != b.x or abs(a.y - b.y) > BOX_HEIGHT for a, b in combinations(drawn.nodes, 2))
    assert all(0 <= node.y <= drawn.height and node.x + node.width <= drawn.width for node in drawn.nodes)
