"""Where an audit leaves a paper: which statements stand, which faults lie at the root, and what mends them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from lemmacheck.prove.proof import Proof
from lemmacheck.results import Result, Verdict

_FAULT_CLASSES = {
    "theorem": "Errors that reach a theorem",
    None: "Not classed",
    "constant": "Wrong constants",
    "hypothesis": "Missing hypotheses",
    "slip": "Slips of the pen",
}


@dataclass(frozen=True, eq=False)
class Numbered:
    """A numbered statement: the claims that state it, of which the first is taken as the printed one, and repairs."""

    where: str
    stated: tuple[Result, ...]
    repairs: tuple[Result, ...]

    @property
    def is_theorem(self) -> bool:
        return self.where.startswith(("Theorem", "Corollary"))

    @property
    def is_in_doubt(self) -> bool:
        return any(map(is_in_doubt, self.stated))


def is_in_doubt(result: Result) -> bool:
    """The prover cites only what is proved, so a fault in the written proof does not touch a proved claim."""
    return result.verdict.is_fault or (bool(result.rests_on) and result.verdict is not Verdict.PROVED)


def tally(verdicts: Iterable[Verdict]) -> dict[Verdict, int]:
    """The best verdict first."""
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in reversed(Verdict) if counts[verdict]}


class Standing:
    """A claim that was left out of the run may be cited, and is then passed over."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.results = results
        self.by_id = {result.id: result for result in results}

    def repairs(self, faulty: Result) -> list[Result]:
        return [result for result in self.results if result.claim.draft.repairs == faulty.id]

    def users(self, cited: Result) -> list[Result]:
        return [result for result in self.results if cited.id in result.claim.draft.uses]

    def uses(self, result: Result) -> list[Result]:
        return [self.by_id[id] for id in dict.fromkeys(result.claim.draft.uses) if id in self.by_id]

    def roots_under(self, result: Result) -> list[str]:
        """The root faults that it rests on, the gravest first."""
        ranks = {root.id: rank for rank, root in enumerate(r for _, _, group in self.root_faults for r in group)}
        roots = [id for id in result.rests_on if id in ranks or id not in self.by_id]
        return sorted(roots, key=lambda id: ranks.get(id, len(ranks)))

    def reach(self, fault: Result) -> list[Numbered]:
        """The other numbered statements whose proofs rest on it."""
        others = (statement for statement in self.numbered if all(fault is not r for r in statement.stated))
        return [statement for statement in others if any(fault.id in r.rests_on for r in statement.stated)]

    @cached_property
    def numbered(self) -> list[Numbered]:
        groups: dict[str, list[Result]] = {}
        for result in self.results:
            if result.is_numbered and not result.claim.draft.repairs:
                groups.setdefault(result.claim.draft.where or "", []).append(result)
        return [
            Numbered(where, tuple(stated), tuple(repair for result in stated for repair in self.repairs(result)))
            for where, stated in groups.items()
        ]

    @cached_property
    def theorems(self) -> list[Numbered]:
        """The main results. Where nothing is called a theorem, they are all the numbered statements."""
        return [statement for statement in self.numbered if statement.is_theorem] or self.numbered

    @cached_property
    def conclusions(self) -> list[Result]:
        """The claims that use others, and that none uses."""
        return [result for result in self.results if self.uses(result) and not self.users(result)]

    @cached_property
    def faults(self) -> list[Result]:
        return [result for result in self.results if result.verdict.is_fault]

    @cached_property
    def root_faults(self) -> list[tuple[str | None, str, list[Result]]]:
        """Each class of fault that occurs, with its title. In a class, those under the most theorems come first."""
        roots = [result for result in self.faults if result.is_root_fault]
        roots.sort(key=lambda root: -sum(statement in self.theorems for statement in self.reach(root)))
        groups = [(c, title, [r for r in roots if r.claim.draft.fault == c]) for c, title in _FAULT_CLASSES.items()]
        return [group for group in groups if group[2]]

    @cached_property
    def proofs(self) -> list[Proof]:
        links = (link for result in self.results for link in result.links if link.verdict is Verdict.PROVED)
        return [link.proof for link in links if isinstance(link.proof, Proof)]
