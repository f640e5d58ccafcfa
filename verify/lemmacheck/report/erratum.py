"""An audit as findings.md: what is wrong, what falls with it, and how to mend it. It is written for the authors."""

from collections.abc import Iterable, Iterator
from urllib.parse import quote

from lemmacheck.files.manifest import Role
from lemmacheck.files.naming import certificate_name
from lemmacheck.files.studies import Study
from lemmacheck.report.markdown import bullets, example, plain, statement, table
from lemmacheck.report.terminal import coverage, summary
from lemmacheck.results import Audit, Result, Verdict
from lemmacheck.settings.glossary import GLOSSARY

_CLASSES = {
    "theorem": "Errors that reach a theorem",
    "constant": "Wrong constants",
    "hypothesis": "Missing hypotheses",
    "slip": "Slips of the pen",
    None: "Faults that are not classed",
}
_EVIDENCE = (
    "**Certified:** `refuted` (false) and `undefined` (no value). Each has an exact input, confirmed in rational "
    "and ball arithmetic. `lemmacheck recheck certificates` replays them all.",
    "**Proved:** `proved`, for every allowed input, from the declared facts that its proof names. A small checker "
    "has replayed each proof, and the same command replays it again.",
    "**Only observed:** `suspect` (the evidence is against it), `held` (a search found no violation), and all studies.",
)


def findings(audit: Audit) -> str:
    erratum, paper = _Erratum(audit), audit.paper
    blocks = [
        f"# Findings on {plain(paper.title or audit.title)}",
        f"A paper by {plain(paper.authors)}." if paper.authors else "",
        plain(paper.summary),
        f"`lemmacheck audit` wrote this page, with seed {audit.budget.seed}. It checked {summary(audit.results)}",
        bullets(_EVIDENCE),
        *erratum.sections(),
        *_section("Studies", (block for study in paper.studies for block in _study(study))),
        *_section("Names that are not the paper's", [bullets(_names(audit))]),
        *_section("Coverage", _coverage(audit)),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


class _Erratum:
    def __init__(self, audit: Audit) -> None:
        self.results = audit.results
        self.by_id = {result.id: result for result in audit.results}

    def sections(self) -> Iterator[str]:
        printed = [r for r in self.results if r.is_numbered and not r.claim.draft.repairs]
        inherited = [r for r in self.results if r.verdict.is_fault and not r.is_root_fault]
        head = ("statement", "as printed", "root faults in its proof", "repaired")
        yield from _section("The numbered statements", [table(head, map(self._row, printed))] * bool(printed))
        for fault, title in _CLASSES.items():
            roots = [r for r in self.results if r.is_root_fault and r.claim.draft.fault == fault]
            yield from _section(title, (block for root in roots for block in self._root(root)))
        falling = [r for r in inherited if r.is_numbered]
        yield from _section("Statements that fall with them", (b for r in falling for b in self._fault(r)))
        lines = [r for r in inherited if r not in falling]
        head = ("line", "verdict", "root faults behind it", "evidence")
        rows = [(_name(r), r.verdict, self._causes(r), _certificate(r) or plain(r.worst.remark)) for r in lines]
        yield from _section("Other lines that fall with them", [table(head, rows)] * bool(rows))

    def _row(self, result: Result) -> tuple[str, ...]:
        repairs = ", ".join(repair.verdict for repair in self._repairs(result))
        return _name(result), result.verdict, self._causes(result) or "none", repairs

    def _causes(self, result: Result) -> str:
        """Beside a grave fault, the slips and edge cases are only counted."""
        roots = [self.by_id[id] for id in (result.id, *result.rests_on) if self.by_id[id].is_root_fault]
        roots.sort(key=lambda root: list(_CLASSES).index(root.claim.draft.fault))
        named = [root for root in roots if root.claim.draft.fault not in ("hypothesis", "slip")] or roots
        lesser = f", and {len(roots) - len(named)} lesser" if len(named) < len(roots) else ""
        return ", ".join(plain(root.id) for root in named) + lesser

    def _repairs(self, faulty: Result) -> list[Result]:
        return [result for result in self.results if result.claim.draft.repairs == faulty.id]

    def _root(self, root: Result) -> Iterator[str]:
        yield from self._fault(root)
        leaning = [result for result in self.results if root.id in result.rests_on]
        places = dict.fromkeys(r.claim.draft.where or "" for r in leaning if r.is_numbered)
        among = f", among them {plain(', '.join(places))}" if places else ""
        count = f"{len(leaning)} other claim{'s rest' if len(leaning) > 1 else ' rests'}"
        yield f"{count} on this line{among}." if leaning else "No other claim rests on this line."

    def _fault(self, result: Result) -> Iterator[str]:
        draft, faulty = (
            result.claim.draft,
            [(k, link) for k, link in enumerate(result.links, 1) if link.verdict.is_fault],
        )
        yield f"### {_name(result)}: {result.verdict}"
        yield plain(draft.note or "")
        marks = [f"({k}) {link.verdict}" if link.verdict.is_fault else "" for k, link in enumerate(result.links, 1)]
        yield from statement(result.claim, marks)
        for position, link in faulty:
            label = f"Link {position}" if len(result.links) > 1 else "It"
            yield f"**{label} is {link.verdict}.** {plain(link.remark)}".rstrip()
            yield from example(result.claim.statement, link.witness) if link.witness else ()
        if certificate := _certificate(result):
            yield f"The exact input is in its {certificate}."
        for repair in self._repairs(result):
            yield f"**Repair** ({plain(repair.id)}: {repair.verdict}). {plain(repair.claim.draft.note or '')}".rstrip()
            yield from statement(repair.claim)


def _section(title: str, blocks: Iterable[str]) -> list[str]:
    body = list(filter(None, blocks))
    return [f"## {title}", *body] if body else []


def _name(result: Result) -> str:
    where = result.claim.draft.where
    return plain(f"{where} ({result.id})" if where else result.id)


def _certificate(result: Result) -> str:
    certified = result.verdict in (Verdict.REFUTED, Verdict.UNDEFINED)
    return f"[certificate](certificates/{quote(certificate_name(result.id))})" if certified else ""


def _study(study: Study) -> Iterator[str]:
    yield f"### {plain(study.title)}"
    yield plain(study.reading)
    if study.table:
        head, *rows = ([plain(cell) for cell in row] for row in study.table)
        yield table(head, rows)
    yield f"{plain(study.method)} Recorded by {plain(study.command)}."


def _names(audit: Audit) -> Iterator[str]:
    statements = [result.claim.statement for result in audit.results if result.claim.statement.setting]
    used = {name for s in statements for node in s.expressions for name in node.free}
    used.update(*(s.functions | {variable.name for variable in s.variables} for s in statements))
    yield from (f"`{name}`: {plain(meaning)}" for name, meaning in GLOSSARY.items() if name in used)


def _coverage(audit: Audit) -> Iterator[str]:
    if audit.paper.displays:
        yield coverage(audit.paper)
        asides = (display for display in audit.paper.displays if display.role is Role.ASIDE)
        yield bullets(plain(f"Set aside: {display.where}. {display.reason}") for display in asides)
