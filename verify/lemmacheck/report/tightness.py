"""How tight a link is, in plots that each come with a one-line reading.

The ratio to an O(...) means something only up to a constant factor, so it is never measured against 1.
"""

from collections.abc import Sequence
from dataclasses import replace

from lemmacheck.files.studies import Series
from lemmacheck.language.statement import Link
from lemmacheck.report.plots import Axis, Plot, positive
from lemmacheck.report.scales import Scale, figure, index_scale, is_drawable, log_scale, ratio_figure, value_scale
from lemmacheck.results import Growth, LinkResult, Profile, Result, Trace

_ROUNDING = 1e-9
_DEPTH = 1e6  # how far below the peak a ratio is still drawn


def measured_links(result: Result) -> list[tuple[int, LinkResult]]:
    """The links, numbered from 1, whose ratio can be read against 1: inequalities with explicit constants."""
    pairs = enumerate(zip(result.claim.statement.links, result.links, strict=True), 1)
    return [(k, outcome) for k, (link, outcome) in pairs if link.is_inequality and not link.asymptotic]


def claim_tightness(result: Result) -> float | None:
    ratios = (outcome.tightness for _, outcome in measured_links(result))
    return max((ratio for ratio in ratios if ratio is not None), default=None)


def side_names(link: Link) -> tuple[str, str]:
    return ("bounded part", "inside the O(…)") if link.asymptotic else ("left side", "right side")


def link_plots(link: Link, outcome: LinkResult, is_search: bool) -> list[Plot]:
    """An equality that holds has no plot, which would show one line twice."""
    plots: list[Plot | None] = [
        growth_plot([growth for growth in outcome.growth if growth.index == index], link)
        for index in dict.fromkeys(growth.index for growth in outcome.growth)
    ]
    if outcome.trace and (link.is_inequality or outcome.witness) and not (link.asymptotic and outcome.growth):
        along = "counterexample" if outcome.certified else "input in doubt" if outcome.witness else "tightest input"
        plots.append(trace_plot(outcome.trace, link, f"Both sides along the {along if is_search else 'run'}"))
    if outcome.profile and link.is_inequality:
        plots.append(profile_plot(outcome.profile, link, is_sound=not outcome.verdict.is_fault))
    return list(filter(None, plots))


def horizon_plot(result: Result, position: int) -> list[Plot]:
    """For a bound on a method, whose worst case a semidefinite program gives."""
    example = result.links[position].witness or result.links[position].tightest
    if not (example and result.claim.statement.has_objects):
        return []
    from lemmacheck.audit.horizons import horizons

    if (found := horizons(result.claim, position, example.input, bool(result.links[position].witness))) is None:
        return []
    label = "exact worst case" if found.is_exact else "bound on the worst case"
    series = Series(label, found.at, found.worst), Series("claimed bound", found.at, found.claimed)
    ratios = {T: worst / claimed for T, worst, claimed in zip(found.at, found.worst, found.claimed, strict=True)}
    low, high = (ratio_figure(round(each(ratios.values()), 5)) for each in (min, max))
    where = "".join(
        f"{name}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{figure(float(c))}, " for name, c in found.constants.items()
    )
    opening, span = f"At {where}the" if where else "The", low if low == high else f"{low} to {high}"
    reading = f"{opening} first is {span} times the second."
    x, y = Axis(found.index, index_scale(found.at, prefer_log=True)), value_scale([*found.worst, *found.claimed])
    return [
        Plot(
            f"The worst case against {found.index}",
            x,
            Axis("value", y),
            series,
            f"{reading} It is computed in floating point.",
        )
    ]


def trace_plot(trace: Trace, link: Link, title: str) -> Plot | None:
    values = list(filter(is_drawable, trace.left + trace.right))
    if len(values) <= 2:  # one point shows no more than the two sides' values do
        return None
    violation = None if link.asymptotic else trace.first_violation
    x = Axis(trace.index, index_scale(trace.at + (() if violation is None else (violation,)), prefer_log=False))
    left, right = side_names(link)
    series = Series(left, trace.at, trace.left), Series(right, trace.at, trace.right)
    return Plot(title, x, Axis("value", value_scale(values)), series, _trace_reading(trace, link), violation=violation)


def profile_plot(profile: Profile, link: Link, is_sound: bool = False) -> Plot | None:
    is_cut = is_sound and not link.asymptotic and max(profile.worst) > 1 + _ROUNDING
    if is_cut:
        profile = replace(profile, worst=tuple(min(ratio, 1.0) for ratio in profile.worst))
    points = [point for point in zip(profile.at, profile.worst, profile.typical, strict=True) if is_drawable(point[1])]
    if not points:
        return None
    at, worst, typical = max(points, key=lambda point: point[1])
    usual = f", where a typical input gives {figure(typical, 3)}" if is_drawable(typical) else ""
    peak = "1" if abs(worst - 1) < _ROUNDING else ratio_figure(worst)
    reading = f"In floating point it peaks at {peak} for {_place(profile.index, at)}{usual}."
    if is_cut:
        reading += " Ratios above 1 that the judge did not confirm are drawn as 1."
    x = Axis(profile.index, index_scale(profile.at, prefer_log=True))
    series = Series("worst found", profile.at, profile.worst), Series("typical", profile.at, profile.typical)
    return _ratio_plot(f"The ratio against {profile.index}", x, series, reading, link)


def growth_plot(families: Sequence[Growth], link: Link) -> Plot | None:
    """The alarming families come first."""
    families = sorted(families, key=lambda growth: not growth.alarming)
    series = tuple(Series(g.family, positive(g.at), g.ratio, g.error) for g in families)
    if not any(is_drawable(x) and is_drawable(y) for one in series for x, y in zip(one.x, one.y, strict=True)):
        return None
    alarm = "keeps rising" if link.asymptotic else "is clearly above 1"
    alarming = [growth.family for growth in families if growth.alarming]
    reading = f"It {alarm} on {', and on '.join(alarming)}." if alarming else f"It {alarm} on none of them."
    if any(error > 1e-9 for growth in families for error in growth.error):
        reading += " Bars, where they can be seen, are 99% intervals."
    x = Axis(families[0].index, log_scale(x for one in series for x in one.x if is_drawable(x)))
    return _ratio_plot("The ratio observed along families of inputs", x, series, reading, link)


def _ratio_plot(title: str, x: Axis, series: tuple[Series, ...], reading: str, link: Link) -> Plot:
    """A ratio far below all that matters would flatten the rest, so it is drawn at the foot of the axis."""
    values = [y for one in series for y in one.y if is_drawable(y)]
    peak = min(max(filter(is_drawable, series[0].y), default=1), 1)
    kept = [y for y in values if not 0 < y < peak / _DEPTH] or values
    scale = _ratio_scale(kept if link.asymptotic else [*kept, 1])
    if min(values) < scale.lo - (0 if scale.name else (scale.hi - scale.lo) / 100):
        reading += " Lower values are drawn on the axis."
    label = "ratio to the O(…)" if link.asymptotic else "ratio"
    return Plot(title, x, Axis(label, scale), series, reading, limit=None if link.asymptotic else 1)


def _ratio_scale(values: list[float]) -> Scale:
    """A ratio at or below 0 says only that the smaller side is not positive, and is not worth a signed scale."""
    scale = value_scale([y for y in values if y > 0] or values)
    return scale if scale.name else value_scale([max(y, -1) for y in (*values, 0)])


def _trace_reading(trace: Trace, link: Link) -> str:
    if link.asymptotic:
        return "Only the shapes compare, since the O(…) hides a constant."
    if trace.first_violation is not None:
        return f"First violated at {_place(trace.index, trace.first_violation)}."
    points = [point for point in zip(trace.at, trace.left, trace.right, strict=True) if all(map(is_drawable, point))]
    if not points:
        return "At no point do both sides have a value that can be drawn."
    at, left, right = min(points, key=lambda point: _relative_gap(*point[1:]))
    return f"Of the points drawn, they are closest at {_place(trace.index, at)}: {figure(left)} and {figure(right)}."


def _relative_gap(left: float, right: float) -> float:
    return abs(left - right) / max(abs(left), abs(right)) if left != right else 0


def _place(index: str, at: int) -> str:
    return f"{index}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{at}"
