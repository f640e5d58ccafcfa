"""A column in float64 says what its exact cells say, and a name finds its heading."""

import random
from fractions import Fraction
from math import isnan

import numpy as np
import pytest

from lemmacheck import InputError
from lemmacheck.files import cells
from lemmacheck.files.arrays import from_arrays
from lemmacheck.files.columns import Gap, from_log, headings


@pytest.fixture
def log(tmp_path):
    def log(text):
        (tmp_path / "run.csv").write_text(text, encoding="utf-8")
        return tmp_path / "run.csv"

    return log


def assert_floats_match_cells(column):
    for value, rounding, gap, cell in zip(column.values, column.rounding, column.gaps, column, strict=True):
        if isinstance(cell, Gap):
            assert isnan(value)
            assert gap == cell.is_blank
        else:
            assert (value, gap) == (float(cell), False)
            assert cell.rounding <= Fraction(rounding) <= cell.rounding * (1 + Fraction(1, 10**15))


def numbers(seed):
    draw = random.Random(seed)
    return [0.0, 1.0, 1e3, 1e-3, *(draw.uniform(-1, 1) * 10 ** draw.randint(-30, 30) for _ in range(200))]


@pytest.mark.parametrize("format", ["{!r}", "{:.6g}", "{:.3f}", "{:+.18E}", "{:.0f}", "{:012.2f}"])
def test_a_column_is_read_at_once_as_its_cells_are_one_by_one(log, format):
    written = [*map(format.format, numbers(0)), "", "NA", "nan", "1/3", "-.5", "5.", "0e5", "−2", "1_0", "9" * 40]
    alone = np.array([cells._shape(cell) for cell in written], cells.SHAPE)
    for field in cells.SHAPE.names:
        np.testing.assert_array_equal(cells.shapes(written)[field], alone[field])
    assert_floats_match_cells(from_log(log("\n".join(f"k,{c}" for c in ["a", *written])), ["a"]).columns["a"])


@pytest.mark.parametrize(
    "array",
    [
        np.array([*numbers(1), np.nan, np.inf, np.nextafter(1e3, 0)]),
        np.array(numbers(2), dtype=np.float32),
        np.ma.array([1, 2, 2**62 + 1], mask=[0, 1, 0]),
        [0.1, Fraction(1, 3), None, "word", 10**30],
    ],
)
def test_arrays(array):
    assert_floats_match_cells(from_arrays({"a": array}, ["a"]).columns["a"])


def test_a_gap_is_no_bad_cell(log):
    written = ["", "NA", "null", "none", "NaN", "inf", "oops", "1.2.3", "1e99999", "2"]
    column = from_log(log("\n".join(f"k,{cell}" for cell in ["a", *written])), ["a"]).columns["a"]
    assert column.gaps.tolist() == [True] * 4 + [False] * 6
    assert np.isnan(column.values).tolist() == [True] * 9 + [False]
    assert "line 6: `NaN` in column `a`" in column[4].message


def test_floats_in_full_are_recognised(log):
    columns = from_log(log("a,b\n0.0033333333333333335,0.003333\n0.01,0.01"), ["a", "b"]).columns
    assert (columns["a"].is_full_precision, columns["b"].is_full_precision) == (True, False)


def test_any_heading_can_be_named(log):
    path = log("η[t],train/loss,wall time,loss\n1,2,3,4")
    data = from_log(path, ["eta", "`train/loss`", "loss", "`eta`"], {"loss": "wall time"})
    assert {name: column[0] for name, column in data.columns.items()} == {"eta": 1, "`train/loss`": 2, "loss": 3}
    assert headings(path) == ("eta", "train/loss", "wall time", "loss")
    with pytest.raises(InputError, match=r"no heading `wall tim`.*\n.*Did you mean `wall time`"):
        from_log(path, ["t"], {"t": "wall tim"})


def test_the_advice_tells_apart_every_heading_that_fits():
    long = ["x" * 100 + middle + "y" * 100 + " - loss" for middle in ("one", "two")]
    advice = from_arrays(dict.fromkeys(["step", "train/loss", "valLoss", *long], 1), []).advice("loss")
    assert all(
        part in advice for part in ("`train/loss`", "`valLoss`", "xoney", "xtwoy", "--column 'loss=", "backtick")
    )
    assert "step" not in advice
