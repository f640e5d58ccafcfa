"""Which rows a claim is about: gaps, hypotheses that select, and names that find no column."""

import pytest

from lemmacheck import InputError, InputWarning, check

LIGHTNING = "step,train,val\n1,0.90,\n2,0.70,\n2,,0.80\n3,0.60,\n4,0.95,\n4,,0.65\n"


@pytest.fixture
def typed(tmp_path):
    def typed(log, show, *given):
        (tmp_path / "run.csv").write_text(log)
        return check(show, given=given, data=tmp_path / "run.csv")[0]

    return typed


def test_rows_with_a_gap_are_passed_over_and_counted(typed):
    with pytest.warns(InputWarning, match="4 of 6 rows have no value for `val`"):
        link = typed(LIGHTNING, "val >= 0.7").worst
    assert (link.verdict, link.row, link.counts) == ("refuted", 6, {"violated": 1, "satisfied": 1})
    assert "line 7" in link.remark
    assert "4 more rows" in link.remark


def test_a_sequence_is_made_of_the_values_that_were_recorded(typed):
    with pytest.warns(InputWarning, match="An index counts only the other rows"):
        link = typed(LIGHTNING, "forall(t=2..n, train[t] <= train[t-1])").worst
    assert (link.verdict, link.row, link.witness.input["n"]) == ("refuted", 5, 4)


@pytest.mark.parametrize(
    ("log", "show", "message"),
    [
        (LIGHTNING, "train <= val", "no row with a value for each of `train` and `val`"),
        (LIGHTNING, "sum(t=1..n, train[t] - val[t]) <= 1", "empty at line .*cannot pair up"),
        ("a,b\n1,1\nNaN,\n", "a <= b", "line 3: `NaN`"),
        ("a,b\n1,1\n,1\nNaN,1\n", "a[n] <= 1", "line 4: `NaN`"),
    ],
)
@pytest.mark.filterwarnings("ignore::lemmacheck.InputWarning")
def test_gaps_are_never_filled_and_a_nan_is_no_gap(typed, log, show, message):
    with pytest.raises(InputError, match=message):
        typed(log, show)


def test_hypotheses_select_rows(typed):
    log = "epoch,loss\n0,9.00\n1,1.50\n2,1.10\n"
    result = typed(log, "loss <= 2/sqrt(epoch)", "epoch >= 1")
    assert (result.verdict, result.worst.counts) == ("held", {"hypotheses-broken": 1, "satisfied": 2})
    assert "select 2 " in result.worst.remark
    assert typed(log, "loss <= 1", "epoch >= 2").worst.row == 3
    assert typed(log, "loss <= 1", "epoch >= 5").worst.outcome == "hypotheses-broken"


@pytest.mark.parametrize("given", [[], ["loss = 1"], ["loss = 1", "step >= 1"]])
def test_a_claim_that_reads_no_column_is_refused(typed, given):
    with pytest.raises(InputError, match=r"`val/loss` or `train/loss`") as refusal:
        typed("step,train/loss,val/loss\n1,5,6\n", "loss <= 1", *given)
    assert "--given" not in str(refusal.value)


def test_a_name_in_backticks_is_its_heading(typed):
    log = "train/loss,val/loss\n0.50,0.70\n0.90,0.60\n"
    assert typed(log, "`train/loss` <= `val/loss`").worst.row == 2
    assert typed(log, "sum(t=1..n, `train/loss`[t]) <= n").verdict == "held"


@pytest.mark.parametrize(("row", "advised"), [("1,0.0033333333333333335", False), ("200,0.67", True)])
def test_more_digits_are_asked_for_only_where_there_are_more(typed, row, advised):
    link = typed(f"step,lr\n{row}\n", "lr <= step/300").worst
    assert (link.outcome, "more digits" in link.remark) == ("within-rounding", advised)


@pytest.mark.parametrize(
    ("show", "verdict"),
    [("forall(t=3..n, loss[t] <= 1)", "held"), ("loss[n] <= loss[1]", "held"), ("loss[n] >= 2", "refuted")],
)
def test_a_typed_sequence_starts_at_the_first_row(typed, show, verdict):
    result = typed("loss\n9\n5\n1\n0\n", show)
    assert (result.verdict, sum(result.worst.counts.values())) == (verdict, 4)
    assert any("loss[1.." in line for line in result.guessed)
