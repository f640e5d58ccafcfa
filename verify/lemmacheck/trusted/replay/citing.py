"""Instances of what is known already: a law, a premise, or a declared fact of the setting."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.statement import Statement, Variable
from lemmacheck.language.tree import Kind
from lemmacheck.settings import transfer
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.replay.chance import ACROSS_RUNS
from lemmacheck.trusted.replay.context import definition, domain_of, symbol
from lemmacheck.trusted.replay.rules import concludes, require
from lemmacheck.trusted.replay.scope import Demands, HasValue, Holds, Rests, Scope
from lemmacheck.trusted.replay.signs import is_same
from lemmacheck.trusted.replay.steps import Rejected, Step
from lemmacheck.trusted.replay.terms import DIM, Term, local, make, name, opened, parts, rebuilt, typed
from lemmacheck.trusted.replay.values import has_own_vectors, whole

LAWS = Path(__file__).parent / "laws"
FACTS = Path(transfer.__file__).parent / "facts.toml"
_CONVEX = ("convex", "strongly_convex")


@cache
def entries(ground: str) -> dict[str, Mapping[str, Any]]:
    """The text of each law, or of each declared fact."""
    files = sorted(LAWS.glob("*.toml")) if ground == "law" else [FACTS]
    return {entry["id"]: entry for file in files for entry in tomllib.loads(file.read_text("utf-8"))["claim"]}


@cache
def known(ground: str, id: str) -> Statement:
    """Its conclusion is read as a hypothesis would be, so that a property stays one."""
    require(id in entries(ground), f"there is no {ground} `{id}`")
    entry = entries(ground)[id]
    own = Context(entry.get("vars", {}), tuple(entry.get("given", ())), tuple(entry.get("let", ())))
    drafts = (
        Draft(id, "0 = 0", each, about=entry.get("about")) for each in (own, own + Context(given=(entry["show"],)))
    )
    before, after = (check(draft, VOCABULARIES).statement for draft in drafts)
    count = len(before.hypotheses) + len(after.variables) - len(before.variables)  # `dim` comes with `dim >= 1`
    hypotheses = after.hypotheses[:count]
    return replace(after, hypotheses=hypotheses, links=after.hypotheses[len(hypotheses) :])


def unknowns(lemma: Statement, setting: str | None) -> tuple[Variable, ...] | None:
    """What an instance gives values for, in order: the lemma's own variables, and then its `let` sequences.

    Whatever obeys the definition of a sequence is that sequence. The value of a family is a λ for each index.
    """
    if (carried := transfer.carry(lemma, setting)) is None or (setting and not lemma.setting and lemma.has_vectors):
        return None
    own = [v for v in carried.variables if lemma.setting or not (lemma.has_vectors and v.name == DIM.datum)]
    own = [replace(v, bounds=None) if lemma.setting and not v.kind.is_scalar else v for v in own]
    defined = {
        p.sequence: Variable(
            p.sequence,
            Kind.REAL if p.body.kind.is_scalar else p.body.kind,
            (p.over.lo, p.over.hi),
            (p.across.lo, p.across.hi) if p.across else None,
            p.sequence in lemma.random or bool(lemma.setting),
        )
        for p in lemma.pieces
    }
    return (*own, *defined.values())


def cite(premises: Mapping[str, Statement], scope: Scope, goal: Term, step: Step) -> Demands:
    """The goal is a link of the lemma at the terms of the step, whose hypotheses hold there."""
    require(step.rule != "premise" or step.name in premises, f"`{step.name}` is not among the premises")
    lemma = premises[step.name] if step.rule == "premise" else known(step.rule, step.name)
    carried, variables = transfer.carry(lemma, scope.statement.setting), unknowns(lemma, scope.statement.setting)
    if not carried or variables is None or (lemma.has_vectors and not lemma.setting and not has_own_vectors(scope)):
        raise Rejected(f"`{step.name}` is about other things")
    values = {symbol(v): typed(term) for v, term in zip(variables, step.terms, strict=True)}
    put = partial(_substituted, scope, values | {name(n, Kind.REAL): typed(term) for n, term in carried.meanings})
    # A lemma about chance is about all runs at once.
    has_chance = bool(lemma.random) or not lemma.functions.isdisjoint(ACROSS_RUNS)
    place, defined = scope.every_run if has_chance else scope, {piece.sequence for piece in lemma.pieces}
    for v in variables:
        require((value := values[symbol(v)]).free <= scope.names, f"the value of `{v.name}` has an unknown name")
        require(not has_chance or v.is_random or scope.ring.chance.is_fixed(value), f"`{v.name}` cannot be random")
        if v.name not in defined:
            yield from _gives(place, v, put(domain_of(v)), value, step.rule == "premise" and _is_plain(lemma, v), step)
    if step.rule == "premise" and _looks_at_the_past(lemma):
        require(_has_the_same_past(scope, lemma, put), "it knows other things at each time")
    for hypothesis in (*map(typed, carried.hypotheses), *map(definition, lemma.pieces)):
        yield Holds(place, put(hypothesis), step.needs)
    yield Rests(step.rule, step.name)
    links = [put(typed(link)) for link in lemma.links]
    same = (link for link in links if is_same(scope, link, goal))
    yield from concludes(scope, goal if goal in links else next(same, links[0]), goal)


def _substituted(scope: Scope, values: Mapping[Term, Term], term: Term) -> Term:
    if term.free.isdisjoint(values):
        return term
    if term.op == "element" and (body := values.get(term.args[0])):
        for index in term.args[1:]:
            body = scope.ring.chance.at(body, _substituted(scope, values, index))
        return body
    if term.op == "family":  # under `independent`
        body, indices = values[term], list[Term]()
        while body.op == "λ":
            indices.append(local(body, *indices))
            body = opened(body, indices[-1])
        require(body.op == "element" and list(body.args[1:]) == indices, "`independent` takes a family as it is")
        return body.args[0]
    return values[term] if term.op == "name" else rebuilt(term, partial(_substituted, scope, values))


def _gives(scope: Scope, v: Variable, domain: Term, value: Term, is_plain: bool, step: Step) -> Demands:
    """The value is of the variable's type, at each index."""
    yield HasValue(scope, domain)
    for _ in v.shape:
        require(value.op == "λ" and value.datum is Kind.INT)
        index = scope.new(Kind.INT)
        (scope, domain), value = scope.enter(domain, index), opened(value, index)
    require(value.kind.fits(Kind.REAL if v.kind is Kind.INT else v.kind), f"`{v.name}` is given another kind")
    require(value.op != "λ" or value.datum is Kind.VECTOR)
    yield from whole(scope, value) if v.kind is Kind.INT else [HasValue(scope, value)]
    if is_plain:
        yield Holds(scope, make("differentiable", value, kind=Kind.TRUTH), step.needs)


def _is_plain(lemma: Statement, v: Variable) -> bool:
    """A function of a claim is differentiable unless it is given as convex. That of a law is any function."""
    for formula in map(typed, lemma.hypotheses):
        own, domain = symbol(v), domain_of(v)
        while formula.op == domain.op == "every" and formula.args[:2] == domain.args[:2]:
            index = name(f"#{own.rank}", Kind.INT)
            own = make("element", *(own.args or (own,)), index, kind=v.kind)
            formula, domain = opened(formula.args[2], index), opened(domain.args[2], index)
        if formula.op in (*_CONVEX, "smooth") and formula.args[0] is own:
            return False
    return v.kind is Kind.FUNCTION


def differentiable(scope: Scope, goal: Term, _step: Step) -> Demands:
    """A declared function that no hypothesis calls convex."""
    require(goal.op == "differentiable" and (f := goal.args[0]).op in ("name", "element"))
    declared, said = f.args[0] if f.args else f, (p for link in scope.statement.hypotheses for p in parts(typed(link)))
    require(declared in map(symbol, scope.statement.variables))
    require(not any(part.op in _CONVEX and declared in part.free for part in said), "it is given as convex")
    yield HasValue(scope, goal)


def _looks_at_the_past(lemma: Statement) -> bool:
    means = (part for node in lemma.expressions for part in parts(typed(node)) if part.op in ACROSS_RUNS)
    return any(part.op != "E" or len(part.args) > 1 for part in means)


def _has_the_same_past(scope: Scope, lemma: Statement, put: Callable[[Term], Term]) -> bool:
    """What is known at a time depends on all the random variables, so they must be the same ones."""

    def declared(statement: Statement) -> set[Term]:
        return {domain_of(v) for v in statement.variables if v.is_random}

    return {put(each) for each in declared(lemma)} == declared(scope.statement) and "uniform" not in lemma.functions
