"""The methods together, each with its share of the budget."""

from collections.abc import Callable
from contextlib import suppress
from math import inf

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.language.statement import Statement
from lemmacheck.search.cells import Cell
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.constraints import solvable
from lemmacheck.search.inputs.realisation import Written
from lemmacheck.search.meter import Meter, timely
from lemmacheck.search.methods.evolution import evolve
from lemmacheck.search.methods.extremes import probe_extremes
from lemmacheck.search.methods.landmarks import count_up, visit_landmarks
from lemmacheck.search.methods.lengthening import carry_on, lengthen
from lemmacheck.search.methods.plain import try_plain_inputs
from lemmacheck.search.methods.quasi_newton import follow_slopes
from lemmacheck.search.methods.sampling import sample
from lemmacheck.search.methods.sqp import run_sqp
from lemmacheck.search.programs.method import Programs
from lemmacheck.search.shrink.witness import Shrinker
from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.reading import Finding

_IDLE = 2e-4  # a turn that costs less found nothing to do
_IDLE_CHARGE = 0.002  # so that such a method is not asked again at once
_SHRINKING = 0.5  # nominal seconds, beyond a counted budget
_ONWARD = 2.0  # likewise, for a ratio that is still rising with the length when the budget ends
_FOR_BIG_O = 0.3  # the share of the budget that is used if no input could violate any link
_LOADING_HYPOTHESIS = 1.0  # seconds
_GIVING_UP = 0.05  # seconds, after which sizes that have all been too large are taken to stay so
_BY_PROGRAMS = 0.8, 0.35  # their share, and their start: the others find simpler witnesses, and a proof spares them
_LONG = 40
_RISE = 0.002


def _locally(improve: Callable[[Hunt, int, Cell], Steps]) -> Callable[[Hunt], Steps]:
    def search(hunt: Hunt) -> Steps:
        while True:
            if chosen := hunt.choose():
                with suppress(TooLarge):
                    for _ in improve(hunt, *chosen):
                        yield
                        if not hunt.is_wanted(chosen[0]):
                            break
            hunt.meter.work.add(cost.CHOOSING, parts=len(hunt.cells))
            yield

    return search


def _under_constraints(hunt: Hunt) -> Steps:
    yield from _locally(run_sqp)(hunt) if solvable(hunt.plan) else ()


def _by_hypothesis(hunt: Hunt) -> Steps:
    while hunt.meter.spent < 0.6 * hunt.meter.allowance:
        yield
    cells = [c for c in hunt.cells.values() if c.elites and c.genome.length < 40 and c.judging < 0.02]
    loading = _LOADING_HYPOTHESIS * (1 + 4 * hunt.statement.has_objects)  # it seldom finds objects that batches miss
    is_wanted = hunt.refutable and (hunt.unproved or not hunt.statement.has_objects)
    if cells and is_wanted and not (hunt.meter.timed and hunt.meter.left < loading):
        from lemmacheck.search.methods import strategies  # slow, and an easy claim never gets here

        genomes = sorted((cell.genome for cell in cells), key=lambda genome: genome.length)
        strategies.run_hypothesis(hunt, genomes[:20], 0.05 * hunt.meter.allowance)
    yield


# Each method, its share, and the seconds that pass before it starts.
METHODS: tuple[tuple[Callable[[Hunt], Steps], float, float], ...] = (
    (sample, 0.25, 0),
    (_locally(evolve), 0.2, 0.04),
    (_locally(follow_slopes), 0.25, 0.05),
    (lengthen, 0.35, 0.05),
    (probe_extremes, 0.17, 0.05),
    (visit_landmarks, 0.06, 0.03),
    (count_up, 1.5, 0.03),
    (_under_constraints, 0.25, 0.15),
    (_by_hypothesis, 0.2, 0.15),
)
FOR_OBJECTS: tuple[tuple[Callable[[Hunt], Steps], float, float], ...] = (
    (sample, 0.4, 0),
    (_locally(evolve), 0.3, 0.04),
    (_locally(follow_slopes), 0.15, 0.05),
    (lengthen, 0.15, 0.1),
    (_under_constraints, 0.1, 0.15),
    (_by_hypothesis, 0.1, 0.15),
)


class Search:
    """It can be run in stretches, with an attempt at a proof in between."""

    def __init__(self, statement: Statement, seed: int, meter: Meter, stops: bool = True) -> None:
        self.hunt = Hunt(statement, seed, meter, stops)
        self.programs = Programs(self.hunt)
        by_programs = (lambda _: self.programs.steps(), *_BY_PROGRAMS)
        self._methods = (*FOR_OBJECTS, by_programs) if statement.has_objects else METHODS
        self._steps = [search(self.hunt) for search, _, _ in self._methods]
        self._spent = dict.fromkeys(range(len(self._methods)), 0.0)
        # Only sampling moves between the kinds of problem, of which there are many if there are many sizes.
        many = len(self.hunt.plan.sizes) > 2 and not statement.has_objects
        self._shares = [share * (3 if many and search is sample else 1) for search, share, _ in self._methods]

    def run(self, until: float) -> None:
        """Until that much of the meter is spent, less what `finish` will need."""
        hunt, meter = self.hunt, self.hunt.meter
        while hunt.open and meter.spent < until and not (hunt.cells and self._is_over()):
            check_time()
            if (start := meter.spent) > _GIVING_UP and hunt.is_oversized and not hunt.cells:
                return
            started = (k for k in self._spent if self._methods[k][2] <= start)
            turn = min(started, key=lambda k: self._spent[k] / self._shares[k])
            if next(self._steps[turn], False) is None:
                self._spent[turn] += spent if (spent := meter.spent - start) > _IDLE else _IDLE_CHARGE
            else:
                del self._spent[turn]

    def finish(self) -> None:
        """Have the judge confirm the tightest inputs, and shrink the witnesses."""
        hunt, meter = self.hunt, self.hunt.meter
        if hunt.stops and not (meter.timed or hunt.statement.setting):
            self._carry_on()
        for link in hunt.open:
            self._confirm_tightest(link)
        if any(hunt.ledger.records[link].tightest is None or not self._tightest_cells(link) for link in hunt.open):
            try_plain_inputs(hunt)
        self.programs.finish()
        faults = [
            (link, Finding.VIOLATED if record.violation else Finding.UNDEFINED)
            for link, record in enumerate(hunt.ledger.records)
            if (shown := record.violation or record.undefined) and not isinstance(shown.input, Written)
        ]
        for done, fault in timely(enumerate(faults)):
            by_the_clock = min(0.8 * meter.left / (len(faults) - done), 0.3 * meter.allowance)
            allowance = by_the_clock if meter.timed else _SHRINKING * (1 + 3 * hunt.statement.has_objects) / len(faults)
            with suppress(TooLarge):
                Shrinker(hunt, *fault, max(allowance, 0.03)).shrink()

    def _carry_on(self) -> None:
        """Many a supremum is neared only by long inputs, and many a false claim fails only there."""
        hunt, meter = self.hunt, self.hunt.meter
        for link in hunt.refutable:
            cells = [cell for cell in self._tightest_cells(link) if link in cell.tightest and link in cell.elites]
            if not cells or cells[0].genome.length < _LONG:
                continue
            shorter = (cell.tightest[link][0] for cell in cells if 4 * cell.genome.length < cells[0].genome.length)
            if max(shorter, default=0) + _RISE < cells[0].tightest[link][0] < 1 - _RISE:
                meter.allowance = meter.spent + _ONWARD
                for _ in carry_on(hunt, link, cells[0]):
                    pass

    def _is_over(self) -> bool:
        hunt, meter = self.hunt, self.hunt.meter
        if not hunt.refutable and meter.spent > _FOR_BIG_O * meter.allowance:
            return True
        dearest = max(cell.judging for cell in hunt.cells.values())
        if meter.left > 2 * dearest * len(hunt.open):
            return False
        tightest = {cell for link in hunt.open for cell in self._tightest_cells(link)[:1]}
        return meter.left <= sum(2 * cell.judging for cell in tightest)

    def _tightest_cells(self, link: int) -> list[Cell]:
        """The tightest first; but a far smaller input is worth a slightly smaller ratio."""
        cells = [cell for cell in self.hunt.cells.values() if link in cell.tightest or link in cell.nearest]
        cells = [cell for cell in cells if 4 * cell.judging < self.hunt.meter.allowance] or cells[:1]

        unwieldy = 100 if self.hunt.statement.has_objects else 5000  # numbers

        def merit(cell: Cell) -> float:
            value = cell.tightest[link][0] if link in cell.tightest else cell.nearest[link][0] - 10
            return value - 2e-3 * min(cell.genome.length / unwieldy, 1) - 1e-9 * cell.genome.length

        return sorted(cells, key=merit, reverse=True)

    def _confirm_tightest(self, link: int) -> None:
        hunt, record = self.hunt, self.hunt.ledger.records[link]
        cells = self._tightest_cells(link)
        for attempt, cell in enumerate([*cells[:3], *sorted(cells[3:], key=lambda cell: cell.judging)[:4]]):
            if cell.judging > (max(hunt.meter.left, 0.02) if attempt else hunt.dearest):
                continue
            value, point = cell.tightest.get(link) or cell.nearest[link]
            if record.tightest and (record.tightest.reading.ratio or -inf) > value - 1e-6:
                return
            is_short = cell.genome.length < 200 and not cell.is_dear
            for digits in (*[1, 2] * hunt.statement.has_objects, 3, 16) if is_short else (9,):
                hunt.submit(hunt.exact(point, digits), cell, tries=1 + is_short)
                reached = record.tightest and record.tightest.reading.ratio
                if record.tightest and (link not in cell.tightest or (reached or 0) > value - 1e-4):
                    return
