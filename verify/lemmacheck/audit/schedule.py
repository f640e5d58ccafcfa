"""Many claims at once. Each waits for those that it uses, since only a proved claim may serve as a premise."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import replace
from graphlib import TopologicalSorter

from lemmacheck.audit.executors import Executor
from lemmacheck.files.papers import foundations
from lemmacheck.language.claim import Claim
from lemmacheck.prove.proof import Premise
from lemmacheck.results import Budget, LinkResult, Result, Verdict
from lemmacheck.workers.pool import first_done
from lemmacheck.workers.process import Lost


def audit_claims(claims: Sequence[Claim], budget: Budget, executor: Executor) -> Iterator[Result]:
    """The results, as they are reached."""
    by_id = {claim.id: claim for claim in claims}
    order = TopologicalSorter({claim.id: claim.draft.uses for claim in claims})
    order.prepare()
    running: dict[Future[Result], Claim] = {}
    results: dict[str, Result] = {}
    while order.is_active():
        for id in order.get_ready():
            running[future := executor.submit(by_id[id], _premises(by_id[id], results), budget)] = by_id[id]
            if future.done():
                yield _conclude(future, running, results, by_id, order)
        for future in first_done(running):
            yield _conclude(future, running, results, by_id, order)


def _conclude(
    future: Future[Result],
    running: dict[Future[Result], Claim],
    results: dict[str, Result],
    claims: Mapping[str, Claim],
    order: TopologicalSorter[str],
) -> Result:
    claim = running.pop(future)
    try:
        result = future.result()
    except Lost as lost:
        remark = f"The worker that had this claim {lost}. Run it again with `--only`, or with more `--seconds`."
        result = Result(claim, tuple(LinkResult(Verdict.UNDECIDED, remark=remark) for _ in claim.statement.links))
    faults = tuple(id for id in foundations(claims, claim.id) if results[id].verdict.is_fault)
    results[claim.id] = replace(result, claim=claim, rests_on=faults)
    order.done(claim.id)
    return results[claim.id]


def _premises(claim: Claim, results: Mapping[str, Result]) -> list[Premise]:
    cited = (results[id] for id in claim.draft.uses)
    return [Premise(r.id, r.claim.statement, r.facts, r.replayed) for r in cited if r.verdict is Verdict.PROVED]
