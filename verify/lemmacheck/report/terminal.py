"""Results as plain text. Nothing here is read as markup, and no control character gets through."""

from collections import Counter
from collections.abc import Iterator, Sequence

from lemmacheck.audit.certificates import Replay
from lemmacheck.files.claims import FAULTS
from lemmacheck.files.manifest import Paper, Role
from lemmacheck.language.claim import Draft
from lemmacheck.language.statement import PATH, Link, Statement, Value
from lemmacheck.language.tree import Name
from lemmacheck.prove.proof import Proof
from lemmacheck.report.preamble import LARGEST_MEANING, new_variables, restated
from lemmacheck.report.witness.account import Account, account, has_account
from lemmacheck.report.witness.phrases import Table, exact_text, side_text, spelt
from lemmacheck.results import LinkResult, Result, Verdict
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.settings.describe import describe, families
from lemmacheck.trusted.judge.reading import Example, Reading
from lemmacheck.typeset.text import link_text

COLOURS = {
    "refuted": "red",
    "undefined": "red",
    "held": "cyan",
    "proved": "green",
    "confirmed": "green",
    "rejected": "red",
}

_ROLES = dict(zip(Role, ("claims", "definitions", "restatements", "set aside"), strict=True))
_SHOWN = 12


def headline(result: Result) -> str:
    """The first word is the verdict."""
    draft, notes = result.claim.draft, []
    if result.tightness is not None and not result.verdict.is_fault:
        notes.append(f"tightness {result.tightness:.4g}")
    if result.is_root_fault and draft.fault:
        notes.append(FAULTS[draft.fault])
    elif result.verdict.is_fault and result.rests_on:
        notes.append("inherited")
    if draft.expect and not result.as_expected:
        notes.append(f"EXPECTED {draft.expect}")
    where = f" ({draft.where})" if draft.where else ""
    return printable(f"{result.verdict:<9} {draft.id}{where}{': ' if notes else ''}{', '.join(notes)}")


def details(result: Result) -> Iterator[str]:
    statement, effort = result.claim.statement, result.effort
    links = zip(statement.links, result.links, restated(result.claim), strict=True)
    for position, (link, outcome, is_restated) in enumerate(links, 1):
        indent = "    "
        if len(result.links) > 1:
            yield f"    link {position} ({link.relation}): {outcome.verdict}"
            indent *= 2
        if (new := new_variables(result.claim, link)) or is_restated:
            yield printable(indent + _meaning(link, new))
        yield from (printable(indent + line) for line in _link_lines(statement, link, outcome))
    if result.verdict in (Verdict.HELD, Verdict.UNDECIDED) and effort.tried:
        own = statement.horizon if statement.setting else None
        sizes = "".join(f", {name} up to {grouped(size)}" for name, size in effort.sizes.items() if own in (None, name))
        yield f"    {effort.valid:,} of {effort.tried:,} inputs tried were valid{sizes}"
    if searched := covered(result):
        yield f"    {searched}"
    yield from guessed(result.claim.draft)
    if result.rests_on:
        yield printable(f"    rests on {', '.join(result.rests_on)}")


def covered(result: Result) -> str:
    """The families of problems that a search stood on, where a link was neither proved nor refuted."""
    if not any(link.verdict is Verdict.HELD for link in result.links):
        return ""
    if tried := result.effort.families:
        return f"The search tried {'; '.join(tried)}."
    return families(result.claim.statement, result.effort.seen)


def guessed(draft: Draft) -> Iterator[str]:
    return (printable(f"    guessed: {guess}") for guess in draft.guessed)


def summary(results: Sequence[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    surprises = sum(bool(result.claim.draft.expect) and not result.as_expected for result in results)
    ending = f" {surprises} not as on record." if surprises else ""
    return f"{len(results)} claim{'s' * (len(results) != 1)}{': ' if results else ''}{verdicts}.{ending}"


def coverage(paper: Paper) -> str:
    parts = [f"{_ROLES[role]} {displays} ({links})" for role, (displays, links) in paper.coverage.items()]
    displays, links = map(sum, zip(*paper.coverage.values(), strict=True))
    return f"The paper has {displays} displays ({links} links): {', '.join(parts)}."


def replay_line(replay: Replay) -> str:
    if replay.objection:
        return printable(f"rejected  {replay.id} ({replay.file}): {replay.objection}")
    return printable(
        f"confirmed {replay.id} is {replay.verdict}: {sides(replay.reading) if replay.reading else replay.remark}"
    )


def printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def _meaning(link: Link, new: Sequence[Name]) -> str:
    is_short = link.left.size + link.right.size <= LARGEST_MEANING
    for_all = f", for all {', '.join(u.name for u in new)}" * bool(new)
    return f"it says{for_all}: {link_text(link)}" if is_short else f"it says that a long relation holds{for_all}"


def _link_lines(statement: Statement, link: Link, outcome: LinkResult) -> Iterator[str]:
    if isinstance(outcome.proof, Proof):
        yield f"by {outcome.proof.method}" + (f", from {', '.join(outcome.proof.cites)}" if outcome.proof.cites else "")
        if not outcome.proof.replayed:
            yield f"{'a step of it' if outcome.proof.words else 'a premise'} rests on Z3's word, and is not replayed"
        if outcome.proof.facts:
            yield f"resting on the declared facts {', '.join(outcome.proof.facts)}"
    if outcome.witness:
        yield from example_lines("at", statement, outcome.witness)
    elif outcome.tightest and outcome.verdict in (Verdict.HELD, Verdict.UNDECIDED) and link.relation != "=":
        yield from example_lines("tightest at", statement, outcome.tightest)
    if outcome.remark:
        yield outcome.remark


def example_lines(label: str, statement: Statement, example: Example) -> Iterator[str]:
    if has_account(statement, example):
        yield from _account_lines(label, account(statement, example))
        yield sides(example.reading)
        return
    hidden = ("geometry", "dimension", "geometry2", "dimension2", "radius", "problem") if statement.setting else ()
    supplied = VOCABULARIES[statement.setting].context.vars if statement.setting else {}
    shown = {n: v for n, v in example.input.items() if n not in hidden and not (n in supplied and v == 0)}
    if shown:
        yield f"{label} " + ", ".join(f"{name} = {_value(value)}" for name, value in shown.items())
    if rows := describe(statement, example.input):
        yield "that is, " + "; ".join(f"{name}: {text}" for name, text in rows)
    yield sides(example.reading)


def _account_lines(label: str, told: Account) -> Iterator[str]:
    yield f"{label} {', '.join(map(spelt, told.given))}" if told.given else f"{label} this input:"
    for paragraph in told.objects:
        yield spelt(paragraph.phrase)
        yield from _aligned(paragraph.table)
    if told.computed:
        yield f"then {', '.join(map(spelt, told.computed))}"
    yield from _aligned(told.paths)


def _aligned(table: Table | None) -> Iterator[str]:
    rows = [list(map(spelt, table.head)), *table.rows] if table else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("    " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def sides(reading: Reading) -> str:
    at = "".join(f"on path {k}: " if name == PATH else f"{name} = {_value(k)}: " for name, k in reading.at)
    if reading.cause:
        return f"{at}no value for {reading.cause}"
    return f"{at}left side {side_text(reading.left)}, right side {side_text(reading.right)}"


def grouped(size: int) -> str:
    return f"{size:,}" if abs(size) < 10**15 else _value(size)


def _value(value: Value) -> str:
    if isinstance(value, tuple):
        more = f", … ({len(value):,} in all)" if len(value) > _SHOWN else ""
        return f"[{', '.join(map(_value, value[:_SHOWN]))}{more}]"
    return exact_text(value)
