"""The state that the methods share: the best inputs so far at each size, and the way from floats to the judge."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from fractions import Fraction
from itertools import chain, count
from math import inf

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import MAX_CELLS, Batch, TooLarge, real_names
from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.limits import breadth
from lemmacheck.evaluate.objects.layout import layout
from lemmacheck.evaluate.objects.recipe import DIGITS, Recipe
from lemmacheck.evaluate.scores import TIE, assess, reads_prefixes, reassess
from lemmacheck.language.statement import Input, Link, Statement
from lemmacheck.search.cells import Cell, Point, Trial
from lemmacheck.search.inputs.bounds import plan
from lemmacheck.search.inputs.domains import guards
from lemmacheck.search.inputs.ends import aimed
from lemmacheck.search.inputs.exact import exact_input, settle
from lemmacheck.search.inputs.genes import Genome
from lemmacheck.search.inputs.simple import mapped, normalised
from lemmacheck.search.inputs.sizes import Sizes, SizeSource
from lemmacheck.search.ledger import Ledger
from lemmacheck.search.meter import Meter
from lemmacheck.search.objects.building import recipe
from lemmacheck.search.objects.views import views
from lemmacheck.trusted.judge.deadline import OutOfTime, deadline
from lemmacheck.trusted.judge.reading import Finding, Reading

Steps = Iterator[None]
"""A method is a generator. It yields after each small piece of work, so that the others get their turn."""

_NUMBERS = 20_000  # in one batch
_SHORT = 40
_HUGE = 10**300
_BULK = 0.008  # the most that the width of a batch should add to its cost


class Hunt:
    """The targets are the claim's links, other views of them, and guards: if one fails, something has no value."""

    def __init__(self, statement: Statement, seed: int, meter: Meter, stops: bool = True) -> None:
        self.ledger = Ledger(statement := recipe(statement) if statement.has_objects else statement)
        self.statement, self.meter = statement, meter
        self.stops = stops  # at a violation, or else climbs on to the worst
        self.rng = np.random.default_rng(seed)
        self.plan = plan(statement)
        self.sizes = SizeSource(self.plan)
        others = [(k, view) for k, link in enumerate(statement.links) for view in views(link) if statement.has_objects]
        self.targets: tuple[Link, ...] = (*statement.links, *(view for _, view in others), *guards(statement))
        self._links = [*range(len(statement.links)), *(k for k, _ in others)]  # for which each of the first ones stands
        self.cells: dict[tuple[int, ...], Cell] = {}
        self.proved: set[int] = set()
        self.ties: dict[int, list[Point]] = defaultdict(list)
        self.tried = self.valid = 0
        self.shrinking: int | None = None  # a link that is violated already, for which a smaller input is wanted
        self.is_oversized = False  # some allowed sizes make an input too long to write down
        self._keys: dict[Hashable, tuple[int, ...]] = {}
        self._in_vain = 0.0  # spent on judging false alarms
        self._is_ragged = any(real_names(statement) & (over.lo.free | over.hi.free) for over in statement.ranges)
        self._reads_prefixes, self._breadth = reads_prefixes(statement), breadth(*statement.expressions)
        self._judging_any = cost.JUDGE_INPUT + cost.JUDGE_COMPILING * sum(node.size for node in statement.expressions)

    @property
    def open(self) -> list[int]:
        """The links that are not yet refuted."""
        return [k for k, record in enumerate(self.ledger.records) if not (record.violation and self.stops)]

    @property
    def unproved(self) -> list[int]:
        return [link for link in self.open if link not in self.proved]

    @property
    def refutable(self) -> list[int]:
        """The open links that one input could violate. An O(...) is not one."""
        return [k for k in self.open if not self.targets[k].asymptotic]

    @property
    def dearest(self) -> float:
        """The cost beyond which judging an input is not even begun. Nominal costs are rough, so it is generous."""
        return 2 * max(self.meter.left, 0.5) if self.meter.timed else inf

    @property
    def is_unaffordable(self) -> bool:
        """Valid inputs are known, and the clock allows none of them to be judged."""
        return self.valid > 0 and all(cell.judging > self.dearest for cell in self._known_cells())

    def is_wanted(self, target: int) -> bool:
        if target < len(self._links):
            return self._links[target] in (*self.refutable, self.shrinking)
        return not self._lacks_value()

    def aims(self, link: int) -> list[int]:
        """The link and its views."""
        return [target for target, each in enumerate(self._links) if each == link]

    def _lacks_value(self) -> bool:
        return all(self.ledger.records[k].undefined for k in self.open)

    def cell(self, sizes: Sizes) -> Cell:
        key = tuple(sizes[variable.name] for variable in self.plan.sizes)
        if max(map(abs, key), default=0) > _HUGE:
            raise TooLarge
        if isinstance(self.statement, Recipe):  # codes that give the same objects share a cell
            self.is_oversized = not self.cells  # it stays so if there is no layout
            key = self._keys.setdefault(layout(self.statement, sizes).signature, key)
            self.is_oversized = False
        if key not in self.cells:
            genome = Genome(self.plan, sizes)
            self.meter.work.add(cost.GENOME, parts=len(genome.rows))
            numbers = max(20, self._ways(genome) * genome.length, self._breadth, *sizes.values())
            width = np.clip(_NUMBERS // numbers, 8, 1000)
            width = min(width, max(1, MAX_CELLS // 4 // max(1, genome.length)))
            smaller = (cell.width for other, cell in self.cells.items() if all(map(int.__le__, other, key)))
            largest = len(sizes) == 1 and not self.sizes.allows({n: k + 1 for n, k in sizes.items()}, self.meter.work)
            self.cells[key] = Cell(genome, min([int(width), *smaller]) if genome.length else 1, largest)
        return self.cells[key]

    def _ways(self, genome: Genome) -> int:
        """About how often a batch repeats each number, for the paths."""
        if isinstance(self.statement, Recipe):
            return 1 + layout(self.statement, genome.sizes).paths // 8
        has_coins = self.statement.setting and "E" in self.statement.functions
        return int(2 ** min(len(genome.spans["coins"]), 20)) if has_coins else 1

    def screen(self, cell: Cell, genes: Array, prefixes_too: bool = True) -> Trial:
        """Score the inputs of these genes, and learn what that costs."""
        work = self.meter.work
        seconds, bulk, judging = work.seconds, work.bulk, work.judging
        with _refusals(self.statement):
            genes, batch = cell.projection.decode(genes, work)
            # Until a lack of value is on record, half of the batches are left to find one.
            if is_aimed := self.plan.real_ends and (self._lacks_value() or self.rng.random() < 0.5):
                with np.errstate(all="ignore"):
                    batch = aimed(self.plan, batch, work)
        work.judging = judging
        trial = self._trial(genes, batch, self.statement.hypotheses if is_aimed else self.plan.unassured, prefixes_too)
        cell.judging = work.judging - judging + cost.JUDGE_NUMBER * cell.genome.length + self._judging_any
        cell.overhead, cell.per_input = work.seconds - seconds - work.bulk + bulk, (work.bulk - bulk) / batch.width
        cell.width = min(cell.width, max(8, int(max(_BULK, cell.overhead) / cell.per_input)))
        return trial

    def screen_inputs(self, batch: Batch) -> Trial:
        """Score inputs that may be anywhere."""
        return self._trial(np.empty((0, batch.width)), batch, self.statement.hypotheses, True)

    def _trial(self, genes: Array, batch: Batch, given: tuple[Link, ...], prefixes_too: bool) -> Trial:
        prefixes_too &= self._reads_prefixes
        with _refusals(self.statement):
            scores = assess(self.statement, self.targets, batch, self.meter.work, given, prefixes_too)
        self.tried += batch.width
        self.valid += (valid := int(np.count_nonzero(scores.valid)))
        if valid:
            sizes, horizon = dict(batch.sizes), self.statement.horizon
            if horizon and len(scores.allowed) > 1:  # the hypotheses may hold only at some prefixes
                sizes[horizon] = 1 + int(np.flatnonzero(scores.allowed.any(axis=1))[-1])
            self.ledger.reach(sizes)
        return Trial(genes, batch, scores)

    def confirm(self, cell: Cell, trial: Trial) -> Array:
        """Scores less their rounding noise. The best inputs are kept, and a violation goes to the judge."""
        shaken = reassess(self.statement, self.targets, trial.batch, self.meter.work, trial.scores)
        with np.errstate(invalid="ignore"):
            scores, ratios, last_ratios = _less_noise(
                *(np.array([found.score, found.ratio, found.last_ratio]) for found in (trial.scores, shaken))
            )
        shown = set[int]()  # the views of one link need only one input judged
        for target, row in enumerate(scores):
            alarm = row.max() > 0 and self.stops and self.is_wanted(target) and target not in shown
            if alarm and not self.pursue(cell, target, trial.point(int(row.argmax()), trial.scores.score_at[target])):
                row[row > 0] = TIE
            elif alarm:
                shown.update(self.aims(self._links[target]) if target < len(self._links) else ())
            cell.keep(target, trial, row, ratios[target])
            cell.worst_ratio[target] = max(cell.worst_ratio.get(target, -np.inf), last_ratios[target].max())
        self.meter.work.add(cost.CONFIRMING, trial.genes.size, len(scores))
        return np.asarray(scores)

    def pursue(self, cell: Cell, target: int, point: Point, finding: Finding = Finding.VIOLATED) -> bool:
        """Have the judge look at a float input, first as it is, and then at simple numbers near it."""
        judging = self._judging(cell, point.prefix)
        # Where all inputs are dear, one violation is worth more than the budget.
        is_only_way = not self._in_vain and finding is Finding.VIOLATED and all(c.is_dear for c in self._known_cells())
        most = self.dearest if is_only_way else max(self.meter.left, 0.1)
        if self._in_vain > 0.2 * self.meter.spent + 2 * judging or judging > most:
            return False
        brief = [self.exact(point, digits=2)] if cell.is_dear and cell.genome.length <= _SHORT else []
        for input in chain(brief, self.nearby(point)):  # a dear witness cannot be shrunk later
            readings = self.submit(input, cell)
            found = [reading.finding for reading in readings]
            if found[self._links[target]] is finding if target < len(self._links) else Finding.UNDEFINED in found:
                return True
            self._in_vain += judging
            if cell.genome.length > _SHORT or (cell.is_dear and input not in brief):
                break
        return False

    def _known_cells(self) -> Iterator[Cell]:
        return (cell for cell in self.cells.values() if cell.judging)

    def nearby(self, point: Point) -> Iterator[Input]:
        seen = [input := self.exact(point)]
        yield input
        for denominator in (1000, 12):
            for scaled in (input, normalised(input)):
                simple = settle(self.plan, mapped(scaled, lambda x, most=denominator: x.limit_denominator(most)))  # type: ignore[misc]
                if simple not in seen:
                    seen.append(simple)
                    yield simple

    def exact(self, point: Point, digits: int = 16, margin: Fraction | None = None) -> Input:
        batch, horizon = point.batch, self.statement.horizon or ""
        sizes = {**batch.sizes, horizon: int(point.prefix)} if horizon in batch.sizes else batch.sizes
        spans, choices = Genome(self.plan, sizes).spans, self.plan.choices
        values = {name: np.nan_to_num(value[: len(spans[name])]) for name, value in batch.values.items()}
        self.meter.work.add(cost.MAKING_EXACT, parts=sum(len(s) * (1 + 3 * len(choices[n])) for n, s in spans.items()))
        input = settle(self.plan, exact_input(self.statement, Batch(sizes, values, 1), 0, digits), margin)
        return {**input, DIGITS: min(digits, 12)} if isinstance(self.statement, Recipe) else input

    def submit(self, input: Input, cell: Cell, tries: int = 2) -> tuple[Reading, ...]:
        with self.at_most(max(self.meter.left / 4, 0.2) / cost.JUDGE_TERM) if self._is_ragged else nullcontext():
            readings = self.ledger.submit(input, tries)
        passes = tries if any(reading.finding is Finding.UNSETTLED for reading in readings) else 1
        length = input.get(self.statement.horizon or "")
        self.meter.work.seconds += passes * self._judging(cell, length if isinstance(length, int) else 0)
        return readings

    @contextmanager
    def at_most(self, terms: float) -> Iterator[None]:
        """For inputs whose cost is not known beforehand. The judge's terms are limited, and are paid for as it goes."""
        done = count()
        with deadline(lambda: next(done) > terms), suppress(OutOfTime):
            yield
        self.meter.work.seconds += next(done) * cost.JUDGE_TERM

    def _judging(self, cell: Cell, prefix: float) -> float:
        whole = cell.genome.sizes.get(self.statement.horizon or "", prefix)
        return cell.judging * (prefix + 5) / (whole + 5) if 0 <= prefix < _HUGE and whole >= 0 else cell.judging

    def choose(self) -> tuple[int, Cell] | None:
        """A target, and sizes at which to work on it: usually promising ones, and sometimes any."""
        guarding = range(len(self._links), len(self.targets))
        guarded = [k for k in guarding if self.is_wanted(k)] if self.rng.random() < 0.1 else []
        if not (guarded or self.refutable):
            return None
        target = int(self.rng.choice(guarded or self.refutable))
        if len(aims := self.aims(target)) > 1:
            target = int(self.rng.choice(aims))
        cells = [
            c for c in self.cells.values() if target in c.elites and c.genome.length and 12 * c.cost() < self.meter.left
        ]
        if not cells:
            return None
        cells.sort(key=lambda cell: (-round(cell.elites[target][1][0], 7), not cell.largest, cell.visits[target]))
        weights = 1 / (1 + np.arange(len(cells))) ** self.rng.choice([0, 1, 2.5])
        weights /= [(1 + c.visits[target] / (1 + 20 * c.largest)) * (c.cost() + 1e-3) ** 0.5 for c in cells]
        cell = cells[self.rng.choice(len(cells), p=weights / weights.sum())]
        cell.visits[target] += 1
        return target, cell


@contextmanager
def _refusals(statement: Statement) -> Iterator[None]:
    """The solver refuses a step size or a radius that has underflowed."""
    try:
        yield
    except ValueError as error:
        if not statement.setting:
            raise
        raise TooLarge from error


def _less_noise(plain: Array, shaken: Array) -> Array:
    """Only a change that rounding could explain is noise; one to or from a tie just takes the lower value."""
    lower = np.minimum(plain, shaken)
    steadied = lower - np.where(lower > TIE, 3 * np.abs(plain - shaken), 0)
    return np.where(np.isnan(steadied), -np.inf, np.where(lower > TIE, np.maximum(steadied, TIE), steadied))
