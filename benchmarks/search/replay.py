"""The proofs of the bundled paper: how many replay with no solver's word, and in what share of the time to find them.

Both times are the processor's, in this process. Finding includes the check of each proof as it is found.
"""

import json
from graphlib import TopologicalSorter
from time import process_time

from harness import paper, share, table

from lemmacheck.audit.replaying import replay
from lemmacheck.prove.proof import Premise, Proof
from lemmacheck.prove.prover import prove
from lemmacheck.prove.words import confirm
from lemmacheck.search.typical import typical_inputs


def main() -> None:
    claims, premises, proofs, finding, replaying = paper(), dict[str, Premise](), list[Proof](), 0.0, 0.0
    for id in TopologicalSorter({id: claim.draft.uses for id, claim in claims.items()}).static_order():
        statement, cited = claims[id].statement, [premises[use] for use in claims[id].draft.uses if use in premises]
        samples = typical_inputs(statement)
        outcomes = prove(statement, statement.links, cited, samples)
        links = [link for link, outcome in zip(statement.links, outcomes, strict=True) if isinstance(outcome, Proof)]
        if not links:
            continue
        started = process_time()  # again, so that no time on a link without a proof is counted
        found = dict(zip(links, prove(statement, links, cited, samples), strict=True))
        finding += process_time() - started
        saved, started = json.dumps([proof.derivation for proof in found.values()]), process_time()
        read = list(zip(found, json.loads(saved), strict=True))
        for grounds in replay(statement, {premise.id: premise.statement for premise in cited}, read):
            assert confirm(grounds.words)
        replaying += process_time() - started
        proofs += (found[link] for link in links)
        if len(links) == len(statement.links):
            premises[id] = Premise(id, statement, replayed=all(proof.replayed for proof in found.values()))
    replayed = share(sum(proof.replayed for proof in proofs), len(proofs))
    row = len(proofs), replayed, sum(proof.words for proof in proofs), f"{replaying / finding:.2f}"
    table(("links proved", "with no solver's word beneath", "words", "time to replay over time to find"), [row])


if __name__ == "__main__":
    main()
