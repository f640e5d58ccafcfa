"""The index that a row holds, and headings that a formula takes for something else."""

import json

import numpy as np
import pytest

from lemmacheck import InputError, InputWarning, check

SPARSE = "step,loss\n10,0.301\n20,0.302\n30,0.303\n"


@pytest.fixture
def typed(tmp_path):
    def typed(log, show, *given):
        (tmp_path / "run.csv").write_text(log)
        return check(show, given=given, data=tmp_path / "run.csv")[0]

    return typed


@pytest.mark.parametrize("show", ["loss[step] <= 1/step", "forall(step=1..n, loss[step] <= 1/step)"])
def test_an_index_that_its_column_contradicts_is_refused(typed, show):
    with pytest.raises(InputError, match=r"(?s)`step` is 10.*index 1.*without indices.*rename"):
        typed(SPARSE, show)
    with pytest.raises(InputError, match="`step` is 10"):
        check(show, data={"step": [10, 20, 30], "loss": [0.301, 0.302, 0.303]})


def test_a_mere_subscript_is_counted_with_a_note(typed):
    with pytest.warns(InputWarning, match="`step` is 10"):
        assert typed(SPARSE, "loss[step] >= loss[step-1]").verdict == "held"


@pytest.mark.parametrize(
    ("start", "show", "row"),
    [(0, "loss[t] <= 1.1/(t+1)", None), (500, "loss[t] <= 502.2 - t", 3), (0, "loss[t+1] <= 0.5 - t/4", 3)],
)
def test_a_column_that_counts_numbers_the_rows(typed, start, show, row):
    link = typed(f"t,loss\n{start},1.000\n{start + 1},0.450\n{start + 2},0.300\n", show).worst
    assert (link.verdict, link.row) == ("refuted" if row else "held", row)


@pytest.mark.parametrize("show", ["a[t+1] <= a[t]", "a[t] <= a[t-1]", "a[t+2] <= a[t+1]", "a[t-1] <= a[t-2]"])
@pytest.mark.parametrize(("cells", "row"), [("4321", None), ("4521", 2), ("4351", 3), ("4325", 4)])
def test_neighbours_are_compared_wherever_both_exist(typed, show, cells, row):
    link = typed("\n".join(["a", *cells]), show).worst
    assert (link.verdict, link.row) == ("refuted" if row else "held", row)


def test_a_window_starts_where_it_fits(typed):
    assert typed("a\n4\n3\n2\n1\n", "sum(i=t-2..t, a[i]) <= 9").verdict == "held"
    assert typed("a\n4\n", "a[t] <= a[t-1]").verdict == "undecided"


def test_a_column_named_pi_is_pointed_out(typed):
    with pytest.warns(InputWarning, match="write `pi` with the backticks"):
        assert typed("pi,x\n1,1\n30,1\n", "pi*x <= 5").verdict == "held"
    assert typed("pi,x\n1,1\n30,1\n", "`pi`*x <= 5").verdict == "refuted"


def test_hints_lead_somewhere(typed):
    with pytest.raises(InputError, match="max_steps=HEADING"):
        typed(SPARSE, "step <= max_steps")
    with pytest.raises(InputError, match=r"write x_t\[t\]"):
        typed("x_t\n1\n20\n", "sum(t=1..n, x_t) <= 5*n")
    assert typed("x_t\n1\n20\n", "sum(t=1..n, x_t[t]) <= 5*n").verdict == "refuted"


def test_float32_printed_as_float64_has_the_rounding_of_float32(typed):
    rates = [float(np.float32(rate)) for rate in (0.001, 0.0005)]
    log = "\n".join(map(str, ["lr", *rates]))
    assert typed(log, "lr <= 0.001").worst.outcome == "within-rounding"
    assert check("lr <= 0.001", data={"lr": rates})[0].worst.outcome == "within-rounding"
    assert typed(log, "lr <= 0.000999").verdict == "refuted"
    assert typed(log + "\n0.0001", "lr <= 0.001").verdict == "refuted"


@pytest.mark.parametrize("rows", [{"a": {str(k): k for k in range(12)}}, {str(k): {"a": k} for k in range(12)}])
def test_keys_that_were_sorted_as_text_are_put_in_order(typed, rows):
    assert typed(json.dumps(rows, sort_keys=True), "a[t] < a[t+1]").verdict == "held"


def test_a_nested_key_does_not_hide_behind_a_dotted_one(typed):
    with pytest.raises(InputError, match=r"two columns are named `train\.loss`"):
        typed('{"train":{"loss":7.5},"train.loss":0.5}\n' * 2, "`train.loss` <= 1")
