"""How much each line of a theorem's proof gives away: the factor by which its larger side exceeds its smaller."""

from dataclasses import dataclass
from math import inf, log10

from lemmacheck.report.scales import is_drawable
from lemmacheck.report.standing import Standing
from lemmacheck.report.tightness import measured_links
from lemmacheck.results import LinkResult, Result, Verdict

DECADES = 3  # the length of the axis
NOTABLE = 1.05


@dataclass(frozen=True)
class Line:
    result: Result
    link: int
    verdict: Verdict
    least: float | None  # on the tightest input found
    typical: float | None  # the median over random inputs of the largest size tried


@dataclass(frozen=True)
class Slack:
    theorem: Result
    lines: list[Line]  # in the order of the proof
    unmeasured: int  # links that are equalities or O(...), or that have no positive ratio

    @property
    def loosest(self) -> Line | None:
        """The line that gives most away even on its tightest input, of those within the axis."""
        sound = [
            line for line in self.lines if not line.verdict.is_fault and NOTABLE < (line.least or 0) <= 10**DECADES
        ]
        return max(sound, key=lambda line: line.least or 0, default=None)

    @property
    def off_the_axis(self) -> list[Line]:
        """So large a factor more likely shows that the search missed the line's worst case."""
        return [line for line in self.lines if not line.verdict.is_fault and (line.least or 0) > 10**DECADES]


def slacks(standing: Standing) -> list[Slack]:
    """For each main result, as printed and as repaired; without any, for each claim at the top of a proof."""
    tops = [result for statement in standing.theorems for result in (statement.stated[0], *statement.repairs)]
    found = (_slack(standing, top) for top in tops or standing.conclusions if standing.uses(top))
    return [slack for slack in found if slack.lines]


def position(factor: float) -> float:
    """In per cent of the axis, which is logarithmic and starts at 1."""
    return round(100 * min(log10(max(factor, 1)) / DECADES, 1), 1)


def _slack(standing: Standing, theorem: Result) -> Slack:
    proof = _proof(standing, theorem)
    lines = [
        Line(result, k, outcome.verdict, _factor(outcome.tightness), _typical(outcome))
        for result in proof
        for k, outcome in measured_links(result)
        if (outcome.tightness or 0) > 0 or outcome.verdict is Verdict.REFUTED
    ]
    return Slack(theorem, lines, sum(len(result.links) for result in proof) - len(lines))


def _proof(standing: Standing, theorem: Result) -> list[Result]:
    """Its lines, each after those that it uses. A numbered statement that it cites counts as one line."""
    lines: dict[str, Result] = {}

    def visit(result: Result) -> None:
        if result.id not in lines:
            for cited in standing.uses(result) if result is theorem or not result.is_numbered else ():
                visit(cited)
            lines[result.id] = result

    visit(theorem)
    return list(lines.values())


def _typical(outcome: LinkResult) -> float | None:
    return _factor(next(filter(is_drawable, reversed(outcome.profile.typical if outcome.profile else ())), None))


def _factor(ratio: float | None) -> float | None:
    return None if ratio is None else 1 / ratio if ratio > 0 else inf
