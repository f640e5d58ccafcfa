import math
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from lemmacheck.files.studies import Chart, Series
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import number
from lemmacheck.report.plots import BOTTOM, LEFT, RIGHT, TOP, chart_plot
from lemmacheck.report.tightness import growth_plot, profile_plot, trace_plot
from lemmacheck.results import Growth, Profile, Trace

EXPLICIT = Link((), number(0), "<=", number(1))
ASYMPTOTIC = Link((), number(0), "<=", number(1), asymptotic=True)


def points(path):
    return [(int(x), int(y)) for x, y in re.findall(r"(-?\d+) (-?\d+)", path)]


def along(*trace, **fields):
    return trace_plot(Trace("t", *trace, **fields), EXPLICIT, "")


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.dictionaries(st.integers(-5, 10**6), st.tuples(st.floats(), st.floats()), min_size=1, max_size=8),
    st.sampled_from([EXPLICIT, ASYMPTOTIC]),
)
def test_any_floats_are_drawn_inside_the_axes(samples, link):
    at = tuple(sorted(samples))
    first, second = zip(*map(samples.get, at), strict=True)
    plots = (
        along(at, first, second),
        profile_plot(Profile("n", at, first, second), link),
        growth_plot([Growth("", "T", at, first, second, False)], link),
        chart_plot(Chart("", "", "", (Series("", first, second, first),))),
    )
    for plot in filter(None, plots):
        drawn = [point for curve in plot.curves for point in points(curve.line)]
        assert drawn
        assert all(LEFT <= x <= RIGHT and TOP <= y <= BOTTOM for x, y in drawn)
        assert plot.x.ticks
        assert len({label for _, label in plot.y.ticks}) == len(plot.y.ticks) >= 2


def test_points_lie_at_their_ticks_and_the_violation_is_marked():
    plot = along((1, 2, 3), (0, 2, 4), (3, 3, 3), first_violation=3)
    x = {label: plot.across(tick) for tick, label in plot.x.ticks}
    y = {label: plot.up(tick) for tick, label in plot.y.ticks}
    assert points(plot.curves[0].line) == [(x["1"], y["0"]), (x["2"], y["2"]), (x["3"], y["4"])]
    assert plot.violation == 3


def test_a_power_law_is_straight_in_a_chart():
    plot = chart_plot(Chart("", "T", "gap", (Series("1/T", (1, 10, 100), (1, 0.1, 0.01)),)))
    (x0, y0), (x1, y1), (x2, y2) = points(plot.curves[0].line)
    assert abs(x0 + x2 - 2 * x1) <= 2
    assert abs(y0 + y2 - 2 * y1) <= 2


def test_a_missing_value_breaks_the_line():
    plot = along((1, 2, 3, 4, 5), (1, 2, math.nan, 4, 5), (6,) * 5)
    assert [curve.line.count("M") for curve in plot.curves] == [2, 1]


def test_many_magnitudes_get_a_logarithmic_axis():
    assert along((1, 2), (1e-20, 1e-3), (1, 1)).y.scale.name == "log scale"
    assert along((1, 2), (-1e-20, 1e-9), (0, 1)).y.scale.name == "signed log scale"


def test_a_common_power_of_ten_is_taken_out_of_the_ticks():
    axis = along((1, 2), (0, 1e-11), (1e-11, 2e-11)).y
    assert ([label for _, label in axis.ticks], axis.remark) == (["0", "0.5", "1", "1.5", "2"], "in units of 10⁻¹¹")


def test_a_vanishing_family_does_not_flatten_a_rising_one():
    vanishing = Growth("down", "T", (8, 64), (1e-3, 1e-200), (0, 0), alarming=False)
    rising = Growth("up", "T", (8, 64), (0.01, 0.3), (0, 0), alarming=True)
    plot = growth_plot([vanishing, rising], ASYMPTOTIC)
    assert plot.up(0.01) - plot.up(0.3) > (BOTTOM - TOP) / 4
    assert plot.reading == "It keeps rising on up. Lower values are drawn on the axis."
    assert plot.limit is None


def test_nothing_is_drawn_without_values():
    assert along((1,), (math.nan,), (math.inf,)) is None
    assert profile_plot(Profile("n", (), (), ()), EXPLICIT) is None
    assert chart_plot(Chart("", "", "", (Series("", (1, 2), (0, -1)),))) is None
