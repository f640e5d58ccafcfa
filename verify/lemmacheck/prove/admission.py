"""From a statement to the scope of its proof.

A claim covers every input on which no hypothesis is false, so a hypothesis may be used only once it is known to have
a value, and a definition likewise. They are admitted one at a time, each on the strength of those admitted before.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from lemmacheck.language.names import Names
from lemmacheck.language.scope import Sequence
from lemmacheck.language.statement import Link, Stage, Statement
from lemmacheck.language.tree import Element, Kind, Name, Range, call, fresh, substitute
from lemmacheck.prove.domain import Condition, conditions, defined, meet, range_conditions
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.lemmas import apart
from lemmacheck.prove.proof import Proof, Unproved, conclude
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.terms import ONE, ZERO, relate
from lemmacheck.settings import catalogue

Admitted = tuple[Scope, list[Proof]] | Unproved
Entrant = Callable[[Scope, Attempt], Admitted]

_WEAKER = {">": ">=", ">=": None}


@dataclass(frozen=True)
class Admission:
    """A scope that includes every input of the claim. Unless something is `open`, all of the context has values."""

    scope: Scope
    proofs: tuple[Proof, ...]
    open: Unproved | None


def admit(scope: Scope, attempt_in: Callable[[Scope], Attempt]) -> Admission:
    statement, proofs = scope.statement, list[Proof]()
    sequences = [Range(v.name, *v.bounds) for v in statement.variables if v.bounds and v.kind.is_scalar]
    # Hypotheses about the run come last, so that as much as possible is known inside an expectation.
    queues: list[list[Entrant]] = [[partial(_sequence, over)] for over in sequences]
    queues += [[partial(_hypothesis, link)] for link in statement.hypotheses if scope.is_fixed(*link.expressions)]
    queues += [[partial(_stage, stage) for stage in statement.stages]]
    queues += [[partial(_hypothesis, link)] for link in statement.hypotheses if not scope.is_fixed(*link.expressions)]
    while True:
        before, failures = scope, []
        for queue in queues:
            while queue:
                if isinstance(result := queue[0](scope, attempt_in(scope)), Unproved):
                    failures.append(result)
                    break
                scope = result[0]
                proofs += result[1]
                del queue[0]
        if failures and scope is before:
            return Admission(scope, tuple(proofs), failures[0])
        if not failures:
            break
    if isinstance(constants := meet(conditions(scope, *statement.constants), attempt_in(scope)), Unproved):
        return Admission(scope, tuple(proofs), constants)
    return Admission(scope, (*proofs, *constants), None)


def start(statement: Statement) -> Scope:
    """What is known before anything is admitted."""
    leaves: dict[str, Name | Element] = {piece.sequence: Element(piece.sequence, ZERO) for piece in statement.pieces}
    for v in statement.variables:
        leaves[v.name] = Element(v.name, ZERO) if v.bounds and v.kind.is_scalar else Name(v.name, kind=v.kind)
    if statement.setting is None:
        return Scope(statement, leaves)
    vocabulary = catalogue.VOCABULARIES[statement.setting]
    for name, meaning in vocabulary.computed.items():
        if isinstance(meaning, Name | Sequence):
            leaves[name] = meaning if isinstance(meaning, Name) else Element(name, ZERO, kind=meaning.kind)
    signs = (apart(link, frozenset(leaves)) for link in catalogue.facts(statement.setting))
    facts = tuple(Fact("true in this setting by construction", link) for link in signs)
    inputs = Names({v.name: Name(v.name, kind=v.kind) for v in statement.variables})
    elements = tuple(Range(name, *map(inputs.scalar, bounds)) for name, bounds in vocabulary.ranges.items())
    random = catalogue.random_names(statement.setting)
    random |= {piece.sequence for piece in statement.pieces if random}
    return Scope(statement, leaves, random, facts, elements)


def _sequence(over: Range, scope: Scope, attempt: Attempt) -> Admitted:
    proofs = meet(range_conditions(scope, over), attempt)
    return proofs if isinstance(proofs, Unproved) else (scope.learn(elements=(over,)), proofs)


def _hypothesis(link: Link, scope: Scope, attempt: Attempt) -> Admitted:
    proofs = defined(scope, link, attempt)
    return proofs if isinstance(proofs, Unproved) else (scope.assume("given", link), proofs)


def _stage(stage: Stage, scope: Scope, attempt: Attempt) -> Admitted:
    """Admit definitions by induction on the order in which they are computed.

    A recurrence often has a value only because its elements keep their sign, so the induction carries a sign for each
    sequence. It starts from the strongest, and weakens any that the step does not preserve.
    """
    if isinstance(layout := meet(_layout(stage, scope), attempt), Unproved):
        return layout
    recurring = [piece.sequence for piece in stage if any(piece.sequence in other.free for other in stage)]
    signs: dict[str, str | None] = dict.fromkeys(recurring, ">")
    while True:
        proofs, kept = list(layout), list[Proof]()
        for position, piece in enumerate(stage):
            inside, step = _during(stage, position, signs, scope)
            if isinstance(valued := meet(conditions(inside, step.left), attempt), Unproved):
                return valued
            proofs += valued
            if sign := signs.get(piece.sequence):
                if (proof := attempt.show(Goal(inside, relate(step.left, sign)))) is None:
                    signs[piece.sequence] = _WEAKER[sign]
                    break
                kept.append(proof)
        else:
            induction = conclude("induction", "each step of the recurrence keeps the sign", None, kept)
            # The induction is shown with the definitions, since they may have values only because of it.
            return _with_pieces(scope, stage, signs), [*proofs, induction] if kept else proofs


def _layout(stage: Stage, scope: Scope) -> Iterator[Condition]:
    """The ranges have values, and no element of these sequences is defined twice, here or in another stage."""
    for sequence in dict.fromkeys(piece.sequence for piece in stage):
        ranges = [piece.over for piece in scope.statement.pieces if piece.sequence == sequence]
        for position, over in enumerate(ranges):
            yield from range_conditions(scope, over)
            for other in ranges[:position]:
                disjoint = relate(call("min", over.hi, other.hi), "<", call("max", over.lo, other.lo))
                yield Condition(scope, disjoint, f"no element of {sequence} is defined twice", routine=True)


def _during(stage: Stage, position: int, signs: dict[str, str | None], scope: Scope) -> tuple[Scope, Link]:
    """The scope in which an arbitrary element of one piece is computed, and a link whose left side is its body."""
    inside, step = scope.enter(Link((stage[position].over,), stage[position].body, "=", ZERO))
    now = inside.indices[-1]
    earlier = []
    for place, piece in enumerate(stage):
        index = Name(fresh(piece.over.index, inside.names), kind=Kind.INT)
        last = call("min", piece.over.hi, now if place < position else call("-", now, ONE))
        body = substitute(piece.body, {piece.over.index: index})
        earlier.append(replace(piece, over=Range(index.name, piece.over.lo, last), body=body))
    return _with_pieces(inside, tuple(earlier), signs), step


def _with_pieces(scope: Scope, pieces: Stage, signs: dict[str, str | None]) -> Scope:
    for piece in pieces:
        over, element = piece.over, Element(piece.sequence, Name(piece.over.index, kind=Kind.INT))
        definition = Fact("by definition", Link((over,), element, "=", piece.body), defines=True)
        scope = scope.learn(definition, elements=(Range(piece.sequence, over.lo, over.hi),))
        if sign := signs.get(piece.sequence):
            scope = scope.learn(Fact("by induction along the recurrence", Link((over,), element, sign, ZERO)))
    return scope
