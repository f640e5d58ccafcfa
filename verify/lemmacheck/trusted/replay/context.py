"""From a statement to the scope of its proof.

A claim covers every input on which no hypothesis is false. So a hypothesis or a definition may be used only once it
is known to have a value. They are admitted one at a time, each on the strength of those before.
"""

from collections.abc import Callable, Iterable
from functools import partial

from lemmacheck.language.names import Names
from lemmacheck.language.scope import Sequence
from lemmacheck.language.statement import Piece, Stage, Statement, Variable
from lemmacheck.language.tree import COORDINATE, Kind, Name, Range
from lemmacheck.settings import catalogue
from lemmacheck.trusted.replay.chance import Chance
from lemmacheck.trusted.replay.normal import Ring
from lemmacheck.trusted.replay.powers import ANY
from lemmacheck.trusted.replay.rules import require, shown
from lemmacheck.trusted.replay.scope import Demands, HasValue, Holds, Scope
from lemmacheck.trusted.replay.signs import signs_in
from lemmacheck.trusted.replay.steps import Rejected, Step
from lemmacheck.trusted.replay.terms import (
    DIM,
    ONE,
    ZERO,
    Term,
    bind,
    local,
    make,
    name,
    opened,
    parts,
    ranging,
    sort,
    typed,
)

Meet = Callable[[Iterable[Holds | HasValue] | Demands], None]
_TRUE = make("=", ZERO, ZERO)


def symbol(v: Variable) -> Term:
    return name(v.name, v.kind, "family" if v.shape else "name")


def domain_of(v: Variable) -> Term:
    """A formula that ranges over the elements of the variable, and says nothing."""
    ranges = [Range(f"#{k}", *ends) for k, ends in enumerate(v.shape)]
    return _for_each(
        ranges, make("=", own, own) if sort(own := _element(symbol(v), ranges)) in "nvm" and v.is_random else _TRUE
    )


def definition(piece: Piece) -> Term:
    return _for_each(piece.ranges, make("=", _element(_family(piece), piece.ranges), typed(piece.body)))


def _family(piece: Piece) -> Term:
    return name(piece.sequence, Kind.REAL if piece.body.kind.is_scalar else piece.body.kind, "family")


def _element(family: Term, ranges: Iterable[Range]) -> Term:
    indices = [name(over.index, Kind.INT) for over in ranges]
    return make("element", family, *indices, kind=family.kind) if indices else family


def _for_each(ranges: Iterable[Range], formula: Term) -> Term:
    for over in reversed(list(ranges)):
        formula = ranging("every", over, formula)
    return formula


def start(statement: Statement) -> Scope:
    """What is known before anything is admitted: the names, and what a setting says of its own."""
    setting, random, facts, domains = statement.setting, statement.random, tuple[Term, ...](), {}
    names = {_family(piece) for piece in statement.pieces}
    names |= {symbol(v) if not setting or v.kind.is_scalar else name(v.name, v.kind) for v in statement.variables}
    if setting:
        names.add(DIM)  # for the zero vector; a claim's own `dim` is written out
        words = catalogue.VOCABULARIES[setting]
        inputs = Names({v.name: Name(v.name, kind=v.kind) for v in statement.variables})
        for spelling, meaning in words.computed.items():
            if isinstance(meaning, Name | Sequence):
                names.add(own := name(spelling, meaning.kind, "name" if isinstance(meaning, Name) else "family"))
                if spelling in words.ranges:
                    domains[own] = (ranging("every", Range("#", *map(inputs.scalar, words.ranges[spelling])), _TRUE),)
        facts, random = tuple(map(typed, catalogue.facts(setting))), catalogue.random_names(setting)
        random |= {piece.sequence for piece in statement.pieces if random}
    return Scope(statement, Ring(Chance(random), not setting, lambda _: ANY, {}), frozenset(names), facts, domains)


def admit(statement: Statement, meet: Meet) -> tuple[Scope, Rejected | None]:
    """A scope that includes every input of the claim; and if something may have no value, the reason."""
    scope = start(statement)
    families = [v for v in statement.variables if symbol(v) in scope.names and v.shape]
    hypotheses = list(map(typed, statement.hypotheses))
    # In a setting, a random hypothesis is about one run. These come last, so that all else holds on every run.
    late = [h for h in hypotheses if statement.setting and not scope.ring.chance.is_fixed(h)]
    queues: list[list[Callable[[Scope, Meet], Scope]]] = [[partial(_declared, v)] for v in families]
    queues += [[partial(_hypothesis, h)] for h in hypotheses if h not in late]
    queues.append([partial(_stage, stage) for stage in statement.stages])
    queues += [[partial(_hypothesis, h)] for h in late]
    queues.append([partial(_constants, list(map(typed, statement.constants)))])
    while True:
        before, failures = scope, list[Rejected]()
        for queue in queues:
            try:
                while queue:
                    scope = queue[0](scope, meet)
                    del queue[0]
            except Rejected as failure:
                failures.append(failure)
        if not failures or scope is before:
            return scope, next(iter(failures), None)


def _declared(v: Variable, scope: Scope, meet: Meet) -> Scope:
    """The bounds depend on integer variables alone."""
    meet([HasValue(scope, shape := domain_of(Variable(v.name, v.kind, v.bounds, v.across)))])
    return scope.child(domains={**scope.domains, symbol(v): (shape,)})


def _hypothesis(formula: Term, scope: Scope, meet: Meet) -> Scope:
    meet([HasValue(scope, formula)])
    return scope.assume(formula) if scope.statement.setting else scope.child(facts=(formula,))


def _constants(terms: list[Term], scope: Scope, meet: Meet) -> Scope:
    meet(HasValue(scope, term) for term in terms)
    return scope


def _stage(stage: Stage, scope: Scope, meet: Meet) -> Scope:
    """By induction on the order in which the elements are computed.

    A recurrence often has a value only because it keeps its sign. So the induction carries the strongest sign that
    each step is seen to preserve.
    """
    require(scope.wider is None, "a definition must have a value on every run")
    meet(_layout(stage, scope))
    signs = {piece.sequence: ["<", "<="] for piece in stage if _is_worth_a_sign(piece, stage, scope.statement)}
    position = 0
    while position < len(stage):
        piece, inside = stage[position], scope
        body = _for_each(piece.ranges, make("=", typed(piece.body), typed(piece.body)))
        for _ in piece.ranges:
            now = inside.new(Kind.INT)
            inside, body = inside.enter(body, now)
        for place, earlier in enumerate(stage):
            inside = _with(inside, earlier, signs, now if place < position else make("-", now, ONE))
        meet([HasValue(inside, body.args[0])])
        try:
            meet(Holds(inside, _signed(sign, body.args[0])) for sign in signs.get(piece.sequence, [])[:1])
            position += 1
        except Rejected:
            del signs[piece.sequence][0]
            position = 0
    for piece in stage:
        scope = _with(scope, piece, signs)
    return scope


def _is_worth_a_sign(piece: Piece, stage: Stage, statement: Statement) -> bool:
    """The sign of a first number can be read off its definition, but not that of a first vector or matrix."""
    kin = (*stage, *(p for p in statement.pieces if p.sequence == piece.sequence and not p.body.kind.is_scalar))
    is_idle = piece.body.kind is Kind.VECTOR and (statement.setting or "vector" not in statement.functions)
    return not is_idle and any(piece.sequence in other.free for other in kin)


def _signed(sign: str, term: Term) -> Term:
    """The sign of a vector is that of every coordinate, and a positive matrix is a definite one."""
    if sort(term) == "v":
        return make("every", ONE, DIM, bind(j := name("#j", Kind.INT), make(sign, ZERO, make(COORDINATE, term, j))))
    return make(sign, make("0 matrix", DIM, kind=Kind.MATRIX) if sort(term) == "m" else ZERO, term)


def _layout(stage: Stage, scope: Scope) -> Demands:
    """The ranges have values, and no element is defined twice, here or in another stage."""
    for piece in stage:
        yield HasValue(scope, _for_each(piece.ranges, _TRUE))
        for other in (p for p in scope.statement.pieces if p.sequence == piece.sequence and p is not piece):
            ends = [typed(end) for p in (piece, other) for end in (p.over.lo, p.over.hi)]
            require(not any(p.across and p.across.index in p.over.lo.free | p.over.hi.free for p in (piece, other)))
            yield Holds(scope, make("<", make("min", *ends[1::2]), make("max", *ends[::2])))


def _with(scope: Scope, piece: Piece, signs: dict[str, list[str]], last: Term | None = None) -> Scope:
    """The elements of the piece have been computed, up to this last index."""

    def cut(formula: Term, is_last: bool = not piece.across) -> Term:
        lo, hi, claim = formula.args
        if not is_last:
            return make("every", lo, hi, bind(k := local(claim), cut(opened(claim, k), is_last=True)))
        return make("every", lo, make("min", hi, last) if last else hi, claim)

    family = _family(piece)
    signed = (_signed(sign, _element(family, piece.ranges)) for sign in signs.get(piece.sequence, [])[:1])
    facts = tuple(map(cut, (definition(piece), *(_for_each(piece.ranges, each) for each in signed))))
    domains = (*scope.domains.get(family, ()), cut(_for_each(piece.ranges, _TRUE)))
    return scope.child(facts=facts, domains={**scope.domains, family: domains})


def unfold(scope: Scope, goal: Term, step: Step) -> Demands:
    """The first need proves the goal, with normal forms that know the signs here, and write out what the others define.

    Each of those is `name = body`, or says as much of every element of a family, or is `transpose(A) = A`; on every
    run. Normal forms that know the signs of a wider scope are kept, which saves work, unless the step has a name. With
    the name "coordinates", inner products and norms are written out too.
    """
    yield from shown(scope.every_run, step.needs[1:])
    definitions = dict(scope.ring.definitions)
    for need in step.needs[1:]:
        defined, body = _definition(scope, typed(need.shows))
        definitions.setdefault(defined, body)
    reach = {defined: body.free for defined, body in definitions.items()}
    for _ in definitions:
        reach = {defined: free.union(*(reach.get(each, ()) for each in free)) for defined, free in reach.items()}
    require(not any(defined in free for defined, free in reach.items()), "the definitions go round in a circle")
    has_coordinates = scope.ring.has_coordinates or (step.name == "coordinates" and scope.ring.is_euclidean)
    if step.name or not (scope.ring.knows_signs and definitions == scope.ring.definitions):
        home = next(
            s
            for s in _ancestors(scope)
            if s.parent is None or s.facts != s.parent.facts or s.domains is not s.parent.domains
        )
        if (
            key := (Ring, has_coordinates, *sorted(definitions.items(), key=lambda item: item[0].rank))
        ) not in home.memory:
            ring = home.memory[key] = Ring(
                scope.ring.chance, scope.ring.is_euclidean, signs_in(home.every_run).of, definitions
            )
            ring.knows_signs, ring.has_coordinates = True, has_coordinates
        scope = scope.child(ring=home.memory[key])
    yield Holds(scope, goal, step.needs[:1])


def _ancestors(scope: Scope | None) -> Iterable[Scope]:
    while scope:
        yield scope
        scope = scope.parent


def _definition(scope: Scope, equation: Term) -> tuple[Term, Term]:
    whole, indices = equation, list[Term]()
    while equation.op == "every":
        indices.append(local(equation.args[2], *indices))
        equation = opened(equation.args[2], indices[-1])
    require(equation.op == "=" and not any(part.op == "E" for part in parts(equation)))
    left, right = equation.args
    if left.op == "transpose" and left.args == (right,) and right.op in ("name", "element") and not indices:
        return left, right
    for size, other in (equation.args, equation.args[::-1]):  # a setting says u = v by norm(u - v) = 0
        if size.op in ("norm", "dual") and size.args[0].op == "-" and other is ZERO:
            left, right = size.args[0].args
    defined = left.args[0] if indices and left.op == "element" else left
    require(
        defined.op in ("name", "family")
        and left.args[1:] == tuple(indices)
        and (right.kind.fits(left.kind) or sort(left) == "v")
    )
    if indices:
        (domain, *others), claimed = scope.domains.get(defined, (_TRUE,)), whole
        for index in indices:
            require(
                not others and domain.op == "every" and domain.args[:2] == claimed.args[:2],
                "it does not define every element",
            )
            domain, claimed = opened(domain.args[2], index), opened(claimed.args[2], index)
    for index in reversed(indices):
        right = bind(index, right)
    return defined, right
