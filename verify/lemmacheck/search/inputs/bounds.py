"""Hypotheses read as bounds on one variable in terms of earlier ones, so that inputs can be drawn to satisfy them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product

from lemmacheck.evaluate.objects.recipe import CHANCES, Recipe
from lemmacheck.language.algebra import ZERO, affine, factors, offset
from lemmacheck.language.statement import Input, Link, Statement, Variable, is_random
from lemmacheck.language.tree import (
    Call,
    Element,
    Expr,
    Kind,
    Name,
    Number,
    Range,
    Reduce,
    call,
    number,
    substitute,
    walk,
)
from lemmacheck.search.inputs.implicit import peeled, roots
from lemmacheck.settings.catalogue import VOCABULARIES

POSITION = Name("#", kind=Kind.INT)  # the index of the element that is being bounded


@dataclass(frozen=True)
class Bound:
    """`factor*unknown + rest` is below, at most, or equal to zero; at each index of `over`, if there is one."""

    over: Range | None
    factor: Expr
    rest: Expr
    relation: str

    @cached_property
    def side(self) -> int:
        """1 for an upper bound, -1 for a lower one, and 0 if it is both or depends on the input."""
        known = isinstance(self.factor, Number) and self.relation != "="
        return (1 if self.factor.value > 0 else -1) if known else 0  # type: ignore[union-attr]

    @cached_property
    def limit(self) -> Expr:
        return call("/", call("neg", self.rest), self.factor)


Choice = tuple[Bound, ...]
"""Equalities over one range, of which one must hold: the members of a finite set."""


@dataclass(frozen=True)
class Plan:
    """The variables that `sizes` shape, in the order in which they are drawn, and the hypotheses left unused."""

    statement: Statement
    sizes: tuple[Variable, ...]
    order: tuple[Variable, ...]
    bounds: Mapping[str, tuple[Bound, ...]]
    choices: Mapping[str, tuple[Choice, ...]]
    leftover: tuple[Link, ...]

    @cached_property
    def real_ends(self) -> tuple[tuple[Expr, str], ...]:
        """The ends of ranges that need not be integers, each with a real variable of its own by which to move it."""
        free = [v.name for v in self.order if v.kind is Kind.REAL and not v.bounds and not self.choices[v.name]]
        free.sort(key=lambda name: any(bound.relation == "=" for bound in self.bounds[name]))
        known, found = {v.name for v in self.statement.variables}, dict[Expr, str]()
        for end in dict.fromkeys(end for over in self.statement.ranges for end in (over.lo, over.hi)):
            unused = [name for name in free if name in end.free and not any(name in other.free for other in found)]
            if end.kind is Kind.REAL and unused and end.free <= known and not self.statement.setting:
                found[end] = unused[0]
        return tuple(found.items())

    def is_numeric(self, link: Link) -> bool:
        return _is_numeric(self.statement, link)

    def sizes_of(self, input: Input) -> dict[str, int]:
        return {v.name: size for v in self.sizes if isinstance(size := input[v.name], int)}

    @cached_property
    def unassured(self) -> tuple[Link, ...]:
        """The hypotheses that a drawn input may yet break. A variable whose bounds are all fixed keeps to them."""
        known = {POSITION.name, *(variable.name for variable in self.sizes)}
        drawn = {name for name, bounds in self.bounds.items() if all(b.limit.free <= known for b in bounds)}
        drawn -= {name for name, choices in self.choices.items() if choices}

        def is_assured(link: Link) -> bool:
            fixed = any(not side.free for side in (link.left, link.right)) and link not in self.leftover
            names = (link.left.free | link.right.free) - {over.index for over in link.ranges}
            return fixed and self.is_numeric(link) and len(names) == 1 and names <= drawn

        return tuple(link for link in self.statement.hypotheses if not is_assured(link))


def plan(statement: Statement) -> Plan:
    """The best of a few orders. A setting's inputs come first, since anything that it computes depends on them."""
    supplied = VOCABULARIES[statement.setting].context.vars if statement.setting else {}
    shaping = frozenset().union(*(over.lo.free | over.hi.free for over in statement.ranges))
    sizes = tuple(v for v in statement.variables if v.kind is Kind.INT and (v.name in shaping or v.name in supplied))
    first = [v for v in statement.variables if v not in sizes and (v.name in supplied or not v.kind.is_scalar)]
    rest = [v for v in statement.variables if v not in sizes and v not in first]
    integers = [v for v in rest if v.kind is Kind.INT]
    reals, lists = [v for v in rest if v.kind is Kind.REAL and not v.bounds], [v for v in rest if v.bounds]
    orders = [reals + lists, reals[::-1] + lists[::-1], lists + reals]
    if isinstance(statement, Recipe):  # numbers that shape no object may be fitted to the objects
        made, shaping = {*statement.sources, CHANCES}, frozenset().union(*(piece.free for piece in statement.pieces))
        first, lists = [v for v in lists if v.name in made], [v for v in lists if v.name not in made]
        early = sorted(reals, key=lambda v: v.name not in shaping)
        orders = [reals + lists, early + lists, reals[::-1] + lists[::-1], lists + early]
    plans = (plan_in_order(statement, sizes, (*first, *integers, *order)) for order in orders)
    return min(plans, key=lambda plan: sum(3 if link.relation == "=" else 1 for link in plan.leftover))


def plan_in_order(statement: Statement, sizes: tuple[Variable, ...], order: tuple[Variable, ...]) -> Plan:
    built_in = statement.built_in if isinstance(statement, Recipe) else frozenset()
    pool, bounds, leftover = [link for link in statement.hypotheses if link not in built_in], {}, []
    choices: dict[str, tuple[Choice, ...]] = {variable.name: () for variable in order}
    for variable in reversed(order):
        found: list[Bound] = []
        for link in [link for link in pool if variable.name in sources(statement, link)]:
            pool.remove(link)
            indirect = variable.name in _behind(statement, link.free - {variable.name}, _uses_setting(statement, link))
            is_legible = variable.kind.is_scalar and not indirect and not has_ragged_range(statement, link, order)
            is_legible &= _is_numeric(statement, link)
            read = _read(link, variable, statement.hypotheses) if is_legible else None
            ranges = tuple(bound.over for bound in read or () if bound.over)
            if has_ragged_range(statement, replace(link, ranges=ranges), order):
                read = None
            if read is None and is_legible and (choice := _choice(link, variable)):
                choices[variable.name] += (choice,)
                continue
            found += read or []
            if read is None and link in statement.hypotheses:
                leftover.append(link)
        bounds[variable.name] = tuple(found)
        pool += islice(_consequences(variable, found), 16)
    return Plan(statement, sizes, order, bounds, choices, tuple(reversed(leftover)))


def _is_numeric(statement: Statement, link: Link) -> bool:
    """It compares two numbers, which are the same on every path."""
    return link.left.kind.is_scalar and not any(is_random(node, statement.random) for node in link.expressions)


def has_ragged_range(statement: Statement, link: Link, drawn: Sequence[Variable]) -> bool:
    """Its instances differ from one input of a batch to the next."""
    ends = frozenset().union(*(over.lo.free | over.hi.free for over in link.ranges))
    behind = ends if statement.setting else _behind(statement, ends, in_setting=False)
    return any(variable.name in behind for variable in drawn)


def sources(statement: Statement, link: Link) -> frozenset[str]:
    """Every name on which a relation depends, directly or not."""
    return _behind(statement, link.free, _uses_setting(statement, link))


def _uses_setting(statement: Statement, link: Link) -> bool:
    computed = VOCABULARIES[statement.setting].computed if statement.setting else {}
    return any(isinstance(node, Call) and node.function in computed for node in walk(*link.expressions))


def _behind(statement: Statement, names: frozenset[str], in_setting: bool) -> frozenset[str]:
    pieces = [piece for piece in statement.pieces if piece.sequence in names]
    wider = names.union(*(piece.free for piece in pieces))
    if statement.setting and (in_setting or pieces or wider & VOCABULARIES[statement.setting].computed.keys()):
        wider |= VOCABULARIES[statement.setting].context.vars.keys()
    return names if wider == names else _behind(statement, wider, in_setting)


def _read(link: Link, variable: Variable, hypotheses: Sequence[Link]) -> list[Bound] | None:
    """The link as bounds on the variable, or None if it says something that they cannot."""
    if link.relation == "!=" or len(link.ranges) > 1:
        return None
    difference, relation = call("-", link.smaller, link.larger), link.relation.replace(">", "<")
    excess = peeled(difference, link.ranges[0].index, variable.name) if link.ranges else difference
    if (direct := _isolated(excess, relation, link.ranges, variable)) is not None:
        return direct
    for node in walk(excess):
        parts = affine(excess, node) if variable.name in node.free and link.is_inequality else None
        if parts and isinstance(parts[0], Number) and parts[0].value and variable.name not in parts[1].free:
            bound = Bound(None, *parts, relation)
            if simpler := _inverted(node, bound.side > 0, bound.limit, relation, hypotheses):
                read = [_read(replace(s, ranges=link.ranges + s.ranges), variable, hypotheses) for s in simpler]
                return None if None in read else [bound for bounds in read for bound in bounds or ()]
    latest = _latest(excess, variable.name, link.ranges[0]) if link.ranges and link.is_inequality else None
    if latest and (between := roots(excess, latest, hypotheses)):
        excesses = call("-", between[0], latest), call("-", latest, between[1])
        return [bound for e in excesses for bound in _isolated(e, relation, link.ranges, variable) or ()] or None
    return None


def _choice(link: Link, variable: Variable) -> Choice | None:
    """A product of affine factors that vanishes, as `s in {-1, 1}` is written out; or s^2 = 1, or abs(s) = c."""
    if link.relation != "=" or len(link.ranges) > 1:
        return None
    members = [_isolated(factor, "=", link.ranges, variable) or [] for factor in factors(link.left, link.right)]
    choice = tuple(bound for bounds in members for bound in bounds)
    is_whole = len(choice) == len(members) and len({bound.over for bound in choice}) == 1
    return choice if is_whole and (variable.bounds or not link.ranges) else None


def _isolated(excess: Expr, relation: str, ranges: tuple[Range, ...], variable: Variable) -> list[Bound] | None:
    over = ranges[0] if ranges else None
    unknown: Expr | None = Name(variable.name) if not variable.bounds else _latest(excess, variable.name, over)
    parts = affine(excess, unknown) if unknown else None
    if parts is None:
        return None
    if isinstance(unknown, Element):
        if over and (shift := offset(unknown.index, over.index)) is not None:
            moved = {over.index: call("-", POSITION, number(shift))}
            over = Range(POSITION.name, call("+", over.lo, number(shift)), call("+", over.hi, number(shift)))
            parts = substitute(parts[0], moved), substitute(parts[1], moved)
        elif over:
            return None
        else:
            over = Range(POSITION.name, unknown.index, unknown.index)
    return [] if parts[0] == ZERO else [Bound(over, *parts, relation)]


def _latest(excess: Expr, sequence: str, over: Range | None) -> Element | None:
    """The element that is drawn last, unless a reduction reads the sequence further than that."""
    reductions = [node for node in walk(excess) if isinstance(node, Reduce) and sequence in node.free]
    if any(over is None or over.index not in node.over.hi.free for node in reductions):
        return None
    inner = {node.over.index for node in reductions}
    elements = [n for n in walk(excess) if isinstance(n, Element) and n.sequence == sequence and not n.free & inner]

    def lateness(element: Element) -> tuple[int, float]:
        shifts = [offset(element.index, name) for name in sorted(element.index.free)]
        if isinstance(element.index, Number):
            return 0, float(element.index.value)
        return 2 if over and over.index in element.index.free else 1, next(iter(shifts), 0) or 0

    return max(elements, key=lateness, default=None)


def _inverted(node: Expr, below: bool, limit: Expr, relation: str, hypotheses: Sequence[Link]) -> list[Link]:
    """What it means for the argument of `node` that `node` is below, or else above, a limit."""

    def side(inner: Expr, new_limit: Expr, *ranges: Range) -> Link:
        return Link(ranges, inner, relation, new_limit) if below else Link(ranges, new_limit, relation, inner)

    extreme = "max" if below else "min"
    match node:
        case Call(function, args) if function == extreme:
            return [side(arg, limit) for arg in args]
        case Reduce(function, over, body) if function == extreme:
            return [side(body, limit, over)]
        case Call("abs", (inner,)) if below:
            return [side(inner, limit), side(call("neg", inner), limit)]
        case Call("^", (inner, Number(2))) if below:
            return [side(call("abs", inner), call("sqrt", limit))]
        case Call("^", (inner, Number(2))) if any(h.smaller == ZERO and h.larger == inner for h in hypotheses):
            return [side(inner, call("sqrt", limit))]
        case Call("sqrt", (inner,)):
            return [side(inner, call("*", limit, call("max", limit, ZERO)))]
        case Call("exp" | "log" as function, (inner,)):
            return [side(inner, call("log" if function == "exp" else "exp", limit))]
    return []


def _consequences(variable: Variable, bounds: list[Bound]) -> Iterator[Link]:
    """Each lower bound is below each upper one: Fourier-Motzkin, which leaves room for this variable."""
    plain = [b for b in bounds if variable.name not in b.limit.free and not (b.over and b.over.index in b.limit.free)]
    lower = [b for b in plain if b.side < 0 or b.relation == "="]
    upper = [b for b in plain if b.side > 0 or b.relation == "="]
    for lo, hi in product(lower, upper):
        if lo is not hi:
            yield Link((), lo.limit, "<" if "<" in (lo.relation, hi.relation) else "<=", hi.limit)
