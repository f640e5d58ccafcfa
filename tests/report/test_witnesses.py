"""A witness with objects, as it is told and drawn. Each is judged as it is written, and nothing is searched."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lemmacheck.files.claims import read_drafts
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.report.erratum import findings
from lemmacheck.report.html import page
from lemmacheck.report.terminal import details
from lemmacheck.report.witness.pictures import pictures
from lemmacheck.results import Audit, Budget, Effort, LinkResult, Result, Verdict
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Example

DRAFTS = {draft.id: draft for draft in read_drafts([Path(__file__).with_name("objects.toml")])}
VERDICTS = {"violated": Verdict.REFUTED, "undefined": Verdict.UNDEFINED}


def judged(draft):
    claim = check(draft, {})
    readings = judge(claim.statement, claim.witness)
    return Result(claim, tuple(LinkResult(VERDICTS[r.finding], Example(claim.witness, r)) for r in readings))


def false_at(types, witness, let=(), given=(), show="1 < 0"):
    return judged(Draft("claim", show, Context(types, tuple(given), tuple(let)), witness=witness))


def told(result):
    return [line.strip() for line in details(result)]


def drawn(result):
    return pictures(result.claim.statement, result.worst.witness)


def shape(plot, style):
    """The pixels of each run of the first shape in that style."""
    path = next(each.path for each in plot.shapes if each.style.startswith(style))
    runs = (list(map(int, re.findall(r"-?\d+", run))) for run in path.replace("h0", "").split("M")[1:])
    return [list(zip(run[::2], run[1::2], strict=True)) for run in runs]


def pixel(plot, x, y):
    return plot.across(x), plot.up(y)


def audit(*results):
    return Audit("objects", results, Budget(), ("check", "objects.toml"))


@pytest.mark.parametrize(
    ("id", "line"),
    [
        ("gd", "at dim = 1, T = 10, L = 1, x0 = 21, xs = 0"),
        ("gd", "f(u) = u^2/2 - max(0, u - 1)^2/2 - max(0, -u - 1)^2/2"),
        ("gd", "then eta = 1, x[0..10] = [21, 20, 19, 18, 17, …, 12, 11]"),
        ("rotation", "F(u) = (-u[2], u[1])"),
        ("rotation", "K is the disc of radius 2 about (0, 0)"),
        ("sgd", "at a kink, grad(f[1], u) takes the first piece that attains a max"),
        ("matrices", "at dim = 2, A = ((1, 1), (1, 1)), B = ((2, 1), (1, 1))"),
        ("matrices", "then C ≈ ((1.34164, 0.447214), (0.447214, 0.894427))"),
        ("table", "f is a function that is convex and 1-smooth, through these rows:"),
        ("table", "2  3/2   1"),
        ("property", "it says, for all u, v: f((u + v)/2) + h((u + v)/2) <= (f(u) + h(u) + (f(v) + h(v)))/2"),
        ("property", "h(w) = -w^2"),
        ("within", "K is the convex hull of (1, 1), (3, 1), (1, 2)"),
        ("within", "then p = (2/5, 2/5), s = (3, 1), project(K, u) = (3, 1)"),
        ("follows", "it says: x[4] = project(K, x[4])"),
        ("follows", "at dim = 1, x[1..4] ≈ [5, 3.17157, 2.01309, 1.21047], w[1, 0..1] = [1, 2], w[2, 0..1] = [3, 4]"),
        ("follows", "K is the half-line [3, ∞)"),
        ("operator-table", "K is the half-space where dot((1, 1), u) <= 1"),
        ("subgradient", "grad(f, u) = if(u = 0, 1/2, sign(u))"),
        ("subgradient", "left side 1/2, right side 0"),
        ("walk", "path  probability  xi[1..2]  S[0..2]"),
        ("walk", "2     1/8          [1, 1]    [0, 1, 2]"),
        ("walk", "on path 2: left side 2, right side 1"),
    ],
)
def test_the_terminal_tells_each_form(id, line):
    assert line in told(judged(DRAFTS[id]))


@pytest.mark.parametrize("id", ["gd", "property"])
def test_the_subgradient_is_not_mentioned_where_there_is_no_choice_or_no_use(id):
    assert "grad" not in " ".join(told(judged(DRAFTS[id])))


@pytest.mark.parametrize(
    ("formula", "line"),
    [
        ("vector(j, 1/3*(u[1] - 2*u[j]) - 2/3*(u[1] + 3) + 1)", "F(u) = (-u[1] - 1, -1/3*u[1] - 2/3*u[2] - 1)"),
        ("vector(j, u[j] - u[1])", "F(u) = (0, u[2] - u[1])"),
        ("-1000000007/3000000000*u + u/7*0.12345678901234", "F(u) ≈ -0.333333*u + u/7*0.123457"),
    ],
)
def test_like_terms_are_collected_and_long_constants_are_marked_as_rounded(formula, line):
    assert line in told(false_at({"F": "operator"}, {"dim": 2, "F": formula}))


def test_what_is_long_is_abridged_but_never_the_path_that_decides():
    witness = {
        "dim": 50,
        "x": list(range(50)),
        "X": [int(k == 29) for k in range(64)],
        "path probabilities": ["1/64"] * 64,
    }
    lines = told(false_at({"x": "vector", "X": "random real"}, witness, show="X < 1"))
    assert lines[0] == "at dim = 50, x = (0, 1, 2, 3, 4, …, 48, 49)"
    assert [line.split()[0] for line in lines[14:-1]] == ["13", "…", "30", "…", "63", "64"]


def test_a_sequence_with_a_gap_or_a_fault_is_told_as_far_as_it_goes():
    let = ["y[0] = x", "y[t=7..9] = x/(t - 8)"]
    assert "then y[0] = 2, y[7..9] = [-2, ?, 2]" in told(false_at({"x": "vector"}, {"dim": 1, "x": [2]}, let))


def test_a_run_that_is_too_long_to_repeat_is_left_out(monkeypatch):
    monkeypatch.setattr("lemmacheck.report.witness.account._STEPS", 5)
    monkeypatch.setattr("lemmacheck.report.witness.pictures._STEPS", 5)
    result = judged(DRAFTS["gd"])
    assert (told(result)[-2:], drawn(result)) == (["then eta = 1", "left side 21/2, right side 441/52"], [])


def test_what_a_search_covered_stands_beside_held_only():
    refuted = replace(judged(DRAFTS["gd"]), effort=Effort(9, 7, sizes={"dim": 3}, families=("quadratics", "balls")))
    held = replace(refuted, links=(LinkResult(Verdict.HELD),))
    assert told(held) == ["7 of 9 inputs tried were valid, dim up to 3", "The search tried quadratics; balls."]
    assert "quadratics; balls" in page(audit(held))
    assert "quadratics" not in " ".join(told(refuted)) + page(audit(refuted))


def test_iterates_lie_on_the_graph():
    (plot,) = drawn(judged(DRAFTS["gd"]))
    assert shape(plot, "trail") == [[pixel(plot, x, x - 0.5) for x in range(21, 10, -1)]]
    assert {tag.names for tag in plot.tags} == {(("x", "0"),), (("x", "10"),), (("xs", ""),)}


def test_a_graph_breaks_at_a_jump_and_not_at_a_kink():
    assert [len(shape(drawn(judged(DRAFTS[id]))[0], "graph")) for id in ("follows", "subgradient")] == [2, 1]


def test_the_plane_has_one_scale_and_the_set_and_the_level_curves_are_where_they_should_be():
    types, disc = {"f": "function", "K": "set"}, {"centre": [0, 0], "radius": 2}
    (plot,) = drawn(false_at(types, {"dim": 2, "f": "u[1]^2 + u[2]^2", "K": disc}))
    centre, unit = complex(*pixel(plot, 0, 0)), plot.across(1) - plot.across(0)

    def radii(style):
        return [[abs(complex(*point) - centre) / unit for point in run] for run in shape(plot, style)]

    assert radii("region")[0] == pytest.approx([2] * 96, abs=0.05)
    assert len(segments := radii("levels")) > 100
    assert all(abs(a - b) < 0.06 for a, b in segments)


def test_arrows_point_along_the_operator():
    (plot,) = drawn(judged(DRAFTS["rotation"]))
    shafts = shape(plot, "arrows field")[::2]
    assert len(shafts) > 50
    assert all(tip[1] <= tail[1] for tail, tip in shafts if tail[0] > plot.across(0))


def test_each_function_is_drawn_with_a_few_paths():
    plots = drawn(judged(DRAFTS["sgd"]))
    assert [plot.title for plot in plots] == ["The level curves of f[1]", "The level curves of f[2]"]
    assert [each.label for each in plots[0].shapes if "trail" in each.style] == [f"x[0…2] on path {k}" for k in "123"]
    assert next(each.label for each in drawn(judged(DRAFTS["walk"]))[0].shapes) == "S[0…2] on path 2"


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("size", [0, "1e-400", "1e-300", 1, "1e299", "1e400"])
def test_no_size_breaks_the_page(dim, size):
    types = {"x": "vector", "f": "function", "F": "operator", "K": "set[1..3]"}
    sets = [{"centre": [size] * dim, "radius": size}, {"hull": [[size] * dim]}, {"normal": [size] * dim, "offset": 1}]
    table = {"points": [[size] * dim], "values": [[size] * dim], "lipschitz": 1}
    witness = {"dim": dim, "x": [size] * dim, "f": f"{size}*u[1]", "F": table, "K": sets}
    html = page(audit(false_at(types, witness, ["y[t=1..3] = t*x"], ["f(y[1]) >= 0"])))
    assert not re.search(r' d="[^"]*(nan|inf|\d{5})', html)
    assert ("<figure>" in html) == (dim < 3) or size not in (0, 1)


def test_the_page_and_the_findings_show_every_witness():
    everything = audit(*map(judged, DRAFTS.values()))
    html, markdown = page(everything), findings(everything)
    assert html.count('<table class="values">') == 4
    for mathematics in re.findall("<math>.*?</math>", html):
        ElementTree.fromstring(mathematics)
    assert r"$`F ( u ) = ( - u_{2} , u_{1} )`$" in markdown
    assert r"| 2 | 1/8 | \[1, 1\] | \[0, 1, 2\] |" in markdown
    assert r"That is: $`x_{4} = \Pi_{K} ( x_{4} )`$." in markdown


def test_names_and_formulas_stay_text():
    f, x, X = (f"`<{tag}>|&`" for tag in "biq")
    witness = {"dim": 1, f: "sum(`<s>`=1..2, `<s>`*u[1])", x: [[1], [2]], X: [1], "path probabilities": [1]}
    result = false_at({f: "function", x: "vector[1..2]", X: "random real"}, witness, show=f"{f}({x}[1]) < {X}")
    html = page(audit(result)).partition('id="claims"')[2].replace("<b>The graph", "").replace("<b>Both", "")
    assert "<figure>" in html
    assert not re.search("<[biqs]>", html + findings(audit(result)))
