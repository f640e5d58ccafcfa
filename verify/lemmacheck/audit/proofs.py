"""Saved proofs: the text of a claim with a derivation for its links. The premises lie beside it, each in its file."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lemmacheck.audit.certificates import Replay, at_the_witness, field, read_draft, read_entries
from lemmacheck.audit.replaying import confirmed, replay
from lemmacheck.files.naming import certificate_name
from lemmacheck.language.claim import check
from lemmacheck.language.statement import Statement
from lemmacheck.language.witnesses import read_input
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.trusted.replay.replay import Grounds
from lemmacheck.typeset.text import link_text
from lemmacheck.workers.process import Worker


class _Outcome(NamedTuple):
    replay: Replay
    statement: Statement
    text: Any
    is_premise: bool  # every link has a proof
    facts: tuple[str, ...] = ()
    has_word: bool = False


def holds_proofs(entries: Sequence[Any]) -> bool:
    return bool(entries) and all(isinstance(entry, dict) and "premises" in entry for entry in entries)


class Proofs:
    """Each is replayed once, however many others cite it."""

    def __init__(self) -> None:
        self._outcomes: dict[tuple[Path, str], _Outcome | None] = {}
        self._solver = Worker("lemmacheck.prove.words")

    def close(self) -> None:
        self._solver.stop()

    def recheck(self, path: Path, entries: Sequence[Any]) -> Iterator[Replay]:
        outcomes = (self._outcome(path, entry) for entry in entries)
        return (outcome.replay for outcome in outcomes if outcome)

    def _outcome(self, path: Path, entry: Mapping[str, Any]) -> _Outcome | None:
        """None while it is being replayed, so that no claim is among its own premises."""
        if (key := (path, repr(entry))) not in self._outcomes:
            self._outcomes[key] = None
            self._outcomes[key] = self._replayed(path, entry)
        return self._outcomes[key]

    def _replayed(self, path: Path, entry: Mapping[str, Any]) -> _Outcome:
        id = field(str(path), entry, "id", str)
        place = f'{path}, claim "{id}"'
        verdict, text, links = (
            field(place, entry, *f) for f in (("verdict", str), ("statement", dict), ("links", list))
        )
        statement = check(read_draft(str(path), id, text), VOCABULARIES).statement
        proved = {
            k: field(place, link, "proof", dict)
            for k, link in enumerate(links)
            if field(place, link, "verdict", str) in ("proved", "vacuous")
        }
        is_whole, is_vacuous = len(proved) == len(statement.links), verdict == "vacuous"

        def rejected(objection: str) -> _Outcome:
            return _Outcome(Replay(str(path), id, verdict, None, objection), statement, text, False)

        if len(links) != len(statement.links):
            return rejected(f"the claim has {len(statement.links)} link(s), and the certificate {len(links)}")
        if not proved or verdict != (
            "vacuous" if is_vacuous and is_whole else "proved" if is_whole else "partly proved"
        ):
            return rejected(
                f"the claim is recorded as {verdict}, but {len(proved)} of its {len(links)} link(s) have proofs"
            )
        premises = {}
        for name, its_text in field(place, entry, "premises", dict).items():
            if isinstance(found := self._premise(path.parent / certificate_name(name), name, its_text), str):
                return rejected(f"its premise {name} {found}")
            premises[name] = found
        proofs = [(None if is_vacuous else statement.links[k], proof) for k, proof in proved.items()]
        outcomes = replay(statement, {name: premise.statement for name, premise in premises.items()}, proofs)
        grounds = [each for each in outcomes if isinstance(each, Grounds)]
        objections = (
            f"link {k + 1}: {each}" for k, each in zip(proved, outcomes, strict=True) if isinstance(each, str)
        )
        if (
            objection := next(objections, "")
            or self._doubt(grounds)
            or ("" if is_vacuous else _no_input(place, statement, entry))
        ):
            return rejected(objection)
        assumed = [each.facts for each in grounds] + [premise.facts for premise in premises.values()]
        facts = tuple(dict.fromkeys(fact for each in assumed for fact in each))
        has_word = any(each.words for each in grounds) or any(premise.has_word for premise in premises.values())
        remarks = [
            f"link{'s' * (len(proved) > 1)} {', '.join(str(k + 1) for k in proved)} of {len(links)}" * (not is_whole),
            "partly on Z3's word" if has_word else "every step replayed",
            f"from {', '.join(premises)}" * bool(premises),
            f"assuming {', '.join(facts)}" * bool(facts),
            "no example shows that the hypotheses can be met" * (not is_vacuous and entry.get("example") is None),
        ]
        accepted = Replay(str(path), id, verdict, None, remark="; ".join(filter(None, remarks)))
        return _Outcome(accepted, statement, text, is_whole, facts, has_word)

    def _premise(self, path: Path, id: str, text: Any) -> _Outcome | str:
        entries = read_entries(path) if path.is_file() else []
        if not (holds_proofs(entries) and entries[0].get("id") == id):
            return f"has no proof beside it, in {path.name}"
        if (outcome := self._outcome(path, entries[0])) is None:
            return "rests on this claim in its turn"
        if outcome.text != text:
            return "has been rewritten since"
        return outcome if outcome.is_premise else "is not confirmed"

    def _doubt(self, grounds: Sequence[Grounds]) -> str:
        """About the steps that are a solver's word."""
        words = {word: step for each in grounds for word, step in each.words.items()}
        if not words or (_has_z3() and confirmed(self._solver, words)):
            return ""
        steps = (" and ".join(link_text(need.shows) for need in step.needs) for step in words.values())
        cause = "Z3 does not confirm" if _has_z3() else "Z3 is not installed, and is needed for"
        return f"{cause} {len(words)} step(s) on its word:" + "".join(
            f"\n    it cannot be that {step}" for step in steps
        )


def _has_z3() -> bool:
    try:
        import z3  # noqa: F401
    except ImportError:
        return False
    return True


def _no_input(place: str, statement: Statement, entry: Mapping[str, Any]) -> str:
    """Contradictory hypotheses prove anything, so a proof is saved with an input that meets them."""
    if entry.get("example") is None:
        return ""
    reading = judge(statement, read_input(f"{place}, example", statement, entry["example"]), tries=1)[0]
    return at_the_witness(reading).replace("witness", "example") if reading.finding is Finding.OUTSIDE else ""
