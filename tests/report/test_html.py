import math
import shlex
from dataclasses import replace
from fractions import Fraction
from html.parser import HTMLParser

import pytest

from lemmacheck.files.manifest import Display, Paper, Role
from lemmacheck.files.studies import Chart, Series, Study
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.prove.proof import Line, Proof, Unproved
from lemmacheck.report import examples, html, typeset
from lemmacheck.report.html import page
from lemmacheck.results import Audit, Budget, Growth, LinkResult, Profile, Result, Trace, Verdict
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.reading import Example, Finding, Reading

MARKUP = "<script>alert(\"x\")</script> & 'y'"
REAL_X = Context({"x": "real"})


class Page(HTMLParser):
    def __init__(self, *results, title="A paper", command=("audit", "my paper"), paper=None):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(page(Audit(title, results, Budget(seed=7), command, paper or Paper())))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.lasttag not in ("style", "script"):
            self.text += data

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.tags if attribute in attrs]

    @property
    def headline(self):
        return self.text.partition("Tightness is")[0].partition("Map of the proof")[0]

    def count(self, name):
        return sum(tag == name for tag, _ in self.tags)


def result(id, *links, show="x <= 1", own=REAL_X, **fields):
    return Result(check(Draft(id, show, own, **fields), VOCABULARIES), links)


def example(ratio=1.5, **reading):
    return Example({"x": Fraction(3, 7)}, Reading(Finding.VIOLATED, ratio=ratio, **reading))


def held(id, ratio=0.5, **fields):
    return result(id, LinkResult(Verdict.HELD, tightest=example(ratio)), **fields)


def refuted(id, **fields):
    return result(id, LinkResult(Verdict.REFUTED, example(), example()), **fields)


def resting(claim, *faults):
    return replace(claim, rests_on=faults)


def proved(id, **fields):
    link = result(id).claim.statement.links[0]
    return result(id, LinkResult(Verdict.PROVED, proof=Proof("algebra", (Line("Expand", link),))), **fields)


def test_the_headline_counts_verdicts_and_names_each_fault_with_its_repair():
    shown = Page(refuted("bad", where="Lemma 1"), proved("good", repairs="bad"))
    for words in ("1 of 2 claims is faulty", "1 ✗ refuted", "1 ✓ proved", "Lemma 1 bad · repair ✓ proved"):
        assert words in shown.headline


@pytest.mark.parametrize(
    ("theorems", "answer"),
    [
        ([held("t", where="Theorem 1"), proved("u", where="Theorem 2")], "in the 2 theorems (1 proved, 1 held)."),
        ([resting(held("t", where="Theorem 1"), "bad")], "Theorem 1 is not established as stated."),
        ([resting(proved("t", where="Theorem 1"), "bad")], "No fault was found in Theorem 1 (1 proved)."),
        ([held("t", where="Theorem 1"), refuted("u", where="Theorem 1")], "Theorem 1 is not established"),
        ([held("t", where="Theorem 1"), refuted("u", where="Theorem 2")], "1 of the 2 theorems is not established"),
        ([refuted("t", where="Lemma 1"), refuted("u", where="Lemma 2")], "None of the 2 numbered statements is"),
        ([refuted("t", where="Theorem 1"), held("u", where="Theorem 1", repairs="t")], "It has a repair (1 held)."),
        ([result("t", LinkResult(Verdict.UNDECIDED), where="Theorem 1")], "in Theorem 1 (1 undecided)."),
    ],
)
def test_the_headline_says_whether_the_theorems_stand(theorems, answer):
    assert answer in Page(refuted("bad"), *theorems).headline


def test_root_faults_are_listed_by_class_and_inherited_ones_are_not():
    shown = Page(
        refuted("typo", fault="slip"),
        refuted("deep", fault="theorem"),
        resting(refuted("victim", uses=("deep",)), "deep"),
        resting(held("top", where="Theorem 2", uses=("victim",)), "victim", "deep"),
    )
    faults = shown.headline.partition("The root faults")[2]
    assert "from 2 root faults" in shown.headline
    assert faults.index("deep · under Theorem 2") < faults.index("Slips of the pen") < faults.index("typo")
    assert "victim" not in faults


def test_one_run_is_not_presented_as_a_search():
    shown = Page(held("a", where="Theorem 1"), held("b"), command=("solve", "game.csv"))
    assert "says nothing of other runs" in shown.headline
    assert "seed" not in shown.text.lower()


@pytest.mark.parametrize("verdict", Verdict)
def test_every_verdict_is_named_even_without_evidence(verdict):
    shown = Page(result("a", LinkResult(verdict)), proved("b"))
    assert f"badge {verdict}" in shown.values("class")
    assert ("No fault was found" in shown.text) != verdict.is_fault


def test_a_part_with_nothing_to_show_is_left_out():
    assert {"map", "table", "slack", "studies", "coverage", "faults"}.isdisjoint(Page(held("a")).values("id"))
    assert "0 claims" not in Page(held("a")).text
    assert "No claim was checked" in Page().text


def test_a_repair_stands_beside_its_claim_with_its_new_hypotheses_marked():
    given = Context({"x": "real"}, ("x >= 0",))
    shown = Page(refuted("bad", own=given), proved("good", repairs="bad", own=given + Context(given=("x <= 1/2",))))
    assert "Repaired good ✓ proved" in shown.text
    assert shown.count("mark") == 1


def test_the_ratio_to_an_o_is_not_called_a_tightness():
    rising = Growth("a family", "T", (8, 32, 128), (2, 3, 4), (0.5, 0.5, 0.5), alarming=True)
    link = LinkResult(Verdict.SUSPECT, tightest=example(4.321), growth=(rising,))
    shown = Page(result("a", link, show="x <= O(x^2)"), held("b"))
    assert "4.321" not in shown.text
    assert "It keeps rising on a family. Bars" in shown.text


def test_the_slack_of_each_line_of_a_proof_is_shown():
    lines = held("tight", 1), held("loose", 0.04), held("missed", 1e-30), held("same", 1, show="x = x")
    shown = Page(*lines, held("unused", 0.01), held("top", where="Theorem 1", uses=tuple(line.id for line in lines)))
    slack = shown.text.partition("Slack in the proofs")[2].partition("The claims in full")[0]
    assert "a factor of 25, in loose. On 1 other line the search came nowhere near" in slack
    assert "Left out: 1 link" in slack
    assert "unused" not in slack


def test_each_link_of_a_chain_has_its_own_verdict_and_evidence():
    refuted = LinkResult(Verdict.REFUTED, example(at=(("t", 4),), left="17/4", right="19/8"))
    shown = Page(result("a", LinkResult(Verdict.HELD, proof=Unproved("x <= 9")), refuted, show="x <= 1 <= x^2"))
    for words in ("(1) ○ held", "(2) ✗ refuted", "x = 3/7", "t = 4", "left side17/4", "right side19/8", "x <= 9"):
        assert words in shown.text


def test_markup_stays_text_everywhere():
    link = LinkResult(
        Verdict.UNDEFINED,
        example(cause=MARKUP, left=MARKUP),
        proof=Proof(MARKUP, (Line(MARKUP),), (MARKUP,)),
        trace=Trace(MARKUP, (1, 2), (1, 2), (2, 1), 2),
        remark=MARKUP,
        growth=(Growth(MARKUP, MARKUP, (1, 2), (1, 2), (0, 0), alarming=True),),
    )
    chart = Chart(MARKUP, MARKUP, MARKUP, (Series(MARKUP, (1, 2), (1, 2)),))
    study = Study(MARKUP, MARKUP, MARKUP, MARKUP, ((MARKUP,), (MARKUP,)), (chart,))
    paper = Paper(MARKUP, MARKUP, MARKUP, (Display(MARKUP, Role.ASIDE, MARKUP, 1, (MARKUP,), MARKUP),), (study,))
    claims = result(MARKUP, link, where=MARKUP, note=MARKUP, source=MARKUP), held("b", uses=(MARKUP,))
    shown = Page(*claims, command=(MARKUP,), paper=paper)
    assert shown.count("script") == 1
    assert shown.text.count(MARKUP) >= 40
    assert shlex.join(["lemmacheck", MARKUP, "--only", MARKUP, "--seed", "7"]) in shown.text


def test_every_link_leads_to_a_place_on_the_page():
    about = result("run", LinkResult(Verdict.HELD), show="G >= 0", own=Context(), about="optimistic-ogd")
    shown = Page(proved("a b#é", uses=("run", "left-out")), about)
    assert set(shown.values("href")) - {f"#{id}" for id in shown.values("id")} == {"data:,"}
    assert shown.values("src") == []
    assert "left-out" in shown.text


@pytest.mark.parametrize("setting", VOCABULARIES)
def test_a_setting_is_written_out_once(setting):
    claims = (result(id, LinkResult(Verdict.HELD), show="D >= 0", own=Context(), about=setting) for id in "ab")
    assert Page(*claims).values("id").count(f"setting-{setting}") == 1


def test_only_the_shared_definitions_in_use_are_shown():
    shared = Context(let=("u = 11", "f(z) = z + u", "spare = 13"))
    shown = Page(result("a", LinkResult(Verdict.HELD), show="f(x) <= 1", inherited=shared))
    assert "u=11" in shown.text
    assert "spare" not in shown.text


def test_a_link_has_plots_or_else_a_gauge():
    trace, profile = Trace("t", (1, 2), (1, 3), (2, 2), 2), Profile("n", (1, 2), (0.1, math.nan), (0.5, 0.75))
    plotted = Page(result("a", LinkResult(Verdict.REFUTED, example(), example(), trace=trace, profile=profile)))
    assert plotted.count("figure") == 2
    assert "First violated at t = 2" in plotted.text
    assert "peaks at 0.75 for n = 2." in plotted.text
    gauged = Page(held("a", 1 - 1e-9))
    assert gauged.count("figure") == 1
    assert "reaches 1 − 10⁻⁹ times" in gauged.text


def test_a_floating_point_ratio_above_1_is_not_passed_off_as_a_violation():
    profile = Profile("n", (1, 2), (0.1, 0.1), (0.5, 35))
    assert "did not confirm are drawn as 1" in Page(result("a", LinkResult(Verdict.HELD, profile=profile))).text
    assert "No ratio above 1" not in Page(result("a", LinkResult(Verdict.REFUTED, profile=profile))).text


def test_the_steps_of_proofs_share_the_room_that_is_left(monkeypatch):
    links = [result("a", show=f"x^2 + sqrt(x + {k}) <= 1/(x + {k})").claim.statement.links[0] for k in range(200)]
    steps = tuple(Line("because", link, depth=int(k < 199)) for k, link in enumerate(links))
    audit = Audit("", (result("a", LinkResult(Verdict.PROVED, proof=Proof("algebra", steps))),), Budget(), ())
    whole = page(audit)
    monkeypatch.setattr(html, "MAX_BYTES", len(whole.encode()) - 20_000)
    squeezed = page(audit)
    assert len(squeezed.encode()) <= html.MAX_BYTES
    assert "<code>x^2" not in whole
    assert 0 < squeezed.count("<code>x^2") < 150
    assert "<mn>199</mn>" in squeezed  # the main step


def test_a_note_has_its_indices_and_powers_set_and_nothing_else():
    assert typeset.prose("y[t] < 4 G0^2") == "y<sub>t</sub> &lt; 4 G<sub>0</sub><sup>2</sup>"
    assert typeset.prose("See[3], n0-exists, x^0.5, v0.1") == "See[3], n0-exists, x^0.5, v0.1"


@pytest.mark.parametrize(
    ("judged", "shown"), [("-17/40", "−17/40"), ("100", "100"), ("10.000", "≈ 10"), ("-1.500e-20", "≈ −1.5×10⁻²⁰")]
)
def test_a_side_is_exact_or_marked(judged, shown):
    assert examples.side(judged) == shown


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        (1200, "1200"),
        (Fraction(-1, 3), "−1/3"),
        (Fraction(1, 10**5000), "1e−5000"),
        (1 + Fraction(1, 10**40), "≈1"),
        (Fraction(0.1), "≈0.1000000"),
        (tuple(map(Fraction, range(20))), "(0, 1, 2, 3, 4, …, 18, 19), 20 entries"),
    ],
)
def test_a_value_is_exact_or_marked(given, shown):
    assert typeset.value(given) == shown
