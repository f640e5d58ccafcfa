"""The variables, hypotheses and definitions that a reader needs beside a claim."""

from collections.abc import Iterable

from lemmacheck.language.claim import Claim, Context, Draft
from lemmacheck.language.parser import parse_definition, parse_formula
from lemmacheck.language.statement import DIM, Link
from lemmacheck.language.tree import Call, Definition, Expr, Formula, Name, Range, walk
from lemmacheck.typeset.boxes import Box, commas, row, words
from lemmacheck.typeset.lines import for_all, is_restated, separated
from lemmacheck.typeset.notation import expression
from lemmacheck.typeset.scope import Scope, scope_of

LARGEST_MEANING = 300  # nodes


def context_in_use(draft: Draft) -> Context:
    """Without the inherited definitions that the claim never mentions."""
    context = draft.inherited + draft.own
    return Context(context.vars, context.given, (*_inherited_in_use(draft), *draft.own.let))


def scope(draft: Draft) -> Scope:
    return scope_of(draft.inherited + draft.own, draft.show)


def new_variables(claim: Claim, link: Link) -> list[Name]:
    """Those that stand in it for the points of a property, or of a `forall` over vectors or reals."""
    draft = claim.draft
    declared = {DIM.name, *draft.inherited.vars, *draft.own.vars}
    variables = () if draft.about else claim.statement.variables
    return [Name(v.name, kind=v.kind) for v in variables if v.name in link.free - declared]


def restated(claim: Claim) -> list[bool]:
    """For each link, whether the reader needs its checked form to know what its two sides are."""
    links = claim.statement.links
    if not claim.statement.has_objects:
        return [False] * len(links)
    typed = separated(parse_formula(claim.draft.show), scope(claim.draft))
    return [is_restated(each, link, new_variables(claim, link)) for each, link in zip(typed, links, strict=True)]


def meanings(claim: Claim) -> list[Box | None]:
    """For each link that is restated, its checked form."""
    pairs = zip(claim.statement.links, restated(claim), strict=True)
    return [_meaning(link, new_variables(claim, link)) if is_needed else None for link, is_needed in pairs]


def _meaning(link: Link, new: list[Name]) -> Box:
    if link.left.size + link.right.size <= LARGEST_MEANING:
        return for_all(link, new)
    return row(words("its definition holds" + " for all " * bool(new)), *[commas(*map(expression, new))] * bool(new))


def _inherited_in_use(draft: Draft) -> list[str]:
    formulas = map(parse_formula, (draft.show, *draft.inherited.given, *draft.own.given))
    wanted = _mentions([*formulas, *map(parse_definition, draft.own.let)])
    used: list[str] = []
    while (wider := [text for text in draft.inherited.let if parse_definition(text).name in wanted]) != used:
        used = wider
        wanted |= _mentions(map(parse_definition, used))
    return used


def _mentions(written: Iterable[Formula | Definition]) -> set[str]:
    """The names and functions that occur."""
    roots: list[Expr] = []
    for item in written:
        for part in (*item.terms, *item.ranges) if isinstance(item, Formula) else (item.body, item.at, item.across):
            roots += [part.lo, part.hi] if isinstance(part, Range) else [part] if part else []
    return {node.function for node in walk(*roots) if isinstance(node, Call)}.union(*(root.free for root in roots))
