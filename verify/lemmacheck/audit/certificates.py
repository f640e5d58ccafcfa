"""Certificates: the text of a claim with an exact input. The judge alone replays one."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lemmacheck.files.decoding import read_text
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.errors import InputError
from lemmacheck.language.statement import Statement
from lemmacheck.language.values import input_json, read_number
from lemmacheck.language.witnesses import read_input
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.judge import attempts
from lemmacheck.trusted.judge.reading import Finding, Reading

FORMAT = 1
MAX_BYTES = 200_000_000

_FINDINGS = {"refuted": Finding.VIOLATED, "undefined": Finding.UNDEFINED}


@dataclass(frozen=True)
class Replay:
    file: str
    id: str
    verdict: str
    reading: Reading | None  # of a counterexample
    objection: str = ""  # empty if the certificate is confirmed
    remark: str = ""  # of a proof: what it rests on


def draft_json(draft: Draft) -> dict[str, Any]:
    def context(part: Context) -> dict[str, Any]:
        return {"vars": dict(part.vars), "given": list(part.given), "let": list(part.let)}

    return {"about": draft.about, "within": context(draft.inherited), **context(draft.own), "show": draft.show}


def read_entries(path: Path) -> list[Any]:
    """The claims in a certificate, or in the JSON of a whole audit."""
    try:
        document = json.loads(read_text(path, MAX_BYTES))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if field(str(path), document, "format", int) != FORMAT:
        raise InputError(f"{path}: format {document['format']} is unknown; this lemmacheck reads format {FORMAT}")
    entries: list[Any] = field(str(path), document, "claims", list)
    return entries


def recheck(path: Path, entries: Sequence[Any]) -> Iterator[Replay]:
    """Each counterexample among them."""
    faulty = [e for e in entries if field(str(path), e, "verdict", str) in _FINDINGS or e.get("witness") is not None]
    if not faulty:
        raise InputError(f"{path}: holds no counterexample to replay")
    for entry in faulty:
        yield _replay(str(path), entry)


def _replay(file: str, entry: Mapping[str, Any]) -> Replay:
    id, verdict = field(file, entry, "id", str), entry["verdict"]
    place = f'{file}, claim "{id}"'
    statement = check(read_draft(file, id, field(place, entry, "statement", dict)), VOCABULARIES).statement
    tried = _judged(place, statement, entry)
    readings = tried[-1]
    if verdict == "refuted" and all(link.asymptotic for link in statement.links):
        return Replay(file, id, verdict, readings[0], "an O(...) hides a constant, so no one input refutes it")
    reading = next((r for r in readings if r.finding is _FINDINGS.get(verdict)), readings[0])
    links = field(place, entry, "links", list)
    objections = [_objection(verdict, [reading], {})]
    if len(links) != len(readings):
        objections.append(f"the claim has {len(readings)} link(s), and the certificate {len(links)}")
    for position, link in enumerate(links[: len(readings)]):
        if field(place, link, "verdict", str) in _FINDINGS:
            own = tried if link.get("witness") == entry["witness"] else _judged(place, statement, link)
            named = _as_named(place, statement, position, link, [each[position] for each in own])
            reading = named[-1] if own is tried and reading is readings[position] else reading
            objections.append(_objection(link["verdict"], named, link))
    if all(link["verdict"] != verdict for link in links[: len(readings)]):
        objections.append(f"the claim is recorded as {verdict}, but none of its links is")
    return Replay(file, id, verdict, reading, next(filter(None, objections), ""))


def _judged(place: str, statement: Statement, entry: Mapping[str, Any]) -> list[tuple[Reading, ...]]:
    return list(attempts(statement, read_input(f"{place}, witness", statement, entry.get("witness")), tries=8))


def _as_named(
    place: str, statement: Statement, position: int, recorded: Mapping[str, Any], tried: list[Reading]
) -> list[Reading]:
    """A violation may be recorded at a later instance than the first, as on data whose first is within rounding."""
    at, first = recorded.get("at"), tried[-1]
    if first.finding is not Finding.VIOLATED or not isinstance(at, dict) or at == dict(first.at):
        return tried
    link = statement.links[position].only_at({index: k for index, k in at.items() if type(k) is int})
    later = [reading for (reading,) in _judged(place, replace(statement, links=(link,)), recorded)]
    return later if later[-1].finding is Finding.VIOLATED else tried


def at_the_witness(reading: Reading) -> str:
    return {
        Finding.OUTSIDE: f"the witness does not satisfy {reading.cause}",
        Finding.UNDEFINED: f"the claim has no value at the witness: {reading.cause}",
        Finding.UNSETTLED: f"the judge cannot settle the claim at the witness: {reading.cause}".removesuffix(": "),
    }.get(reading.finding, f"the claim is {reading.finding} at the witness: {reading.left} against {reading.right}")


def _objection(verdict: str, tried: Sequence[Reading], recorded: Mapping[str, Any]) -> str:
    """The last reading decides. The sides may have been recorded at the precision of an earlier one."""
    reading = tried[-1]
    if verdict not in _FINDINGS:
        return f"a witness cannot show that a claim is {verdict}"
    if reading.finding is not _FINDINGS[verdict]:
        return at_the_witness(reading)
    if recorded.get("at", at := input_json(dict(reading.at))) != at:
        return f"the claim fails at {at}, not at {recorded['at']}"
    for side in ("left", "right"):
        values = [getattr(each, side) for each in tried if each.finding is reading.finding]
        if side in recorded and not any(_same_digits(str(recorded[side]), value) for value in values):
            return f"the {side} side is {values[-1]}, not {recorded[side]}"
    return ""


def _same_digits(recorded: str, value: str) -> bool:
    """The sides are recorded for the reader, rounded. The verdict does not rest on them, but they must not mislead."""
    a, b = read_number(recorded), read_number(value)
    is_vague = recorded == "≈ 0" and value.startswith("0 ±")
    return recorded == value or is_vague or (a is not None and b is not None and abs(a - b) * 10**10 <= abs(b))


def read_draft(file: str, id: str, written: Mapping[str, Any]) -> Draft:
    place = f'{file}, claim "{id}", statement'

    def context(table: Any) -> Context:
        variables, given, let = (field(place, table, *f) for f in (("vars", dict), ("given", list), ("let", list)))
        if not all(isinstance(text, str) for text in (*variables.values(), *given, *let)):
            raise InputError(f"{place}: `vars`, `given` and `let` should hold strings")
        return Context(variables, tuple(given), tuple(let))

    about = None if written.get("about") is None else field(place, written, "about", str)
    return Draft(
        id, field(place, written, "show", str), context(written), context(written.get("within")), about, file=file
    )


def field(place: str, table: Any, key: str, kind: type) -> Any:
    if not (isinstance(table, dict) and isinstance(table.get(key), kind)):
        raise InputError(f"{place}: not a certificate: `{key}` is missing or of the wrong type")
    return table[key]
