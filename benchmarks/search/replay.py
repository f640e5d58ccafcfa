"""The bundled paper's proved claims: how many links replay with no solver's word, and how fast against finding them.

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
        if claims[id].draft.expect != "proved":
            continue
        statement, cited = claims[id].statement, [premises[use] for use in claims[id].draft.uses if use in premises]
        samples, started = typical_inputs(statement), process_time()
        found = prove(statement, statement.links, cited, samples)
        finding += process_time() - started
        assert all(isinstance(proof, Proof) for proof in found), id
        saved, started = json.dumps([proof.derivation for proof in found]), process_time()
        read = list(zip(statement.links, json.loads(saved), strict=True))
        for grounds in replay(statement, {premise.id: premise.statement for premise in cited}, read):
            assert confirm(grounds.words)
        replaying += process_time() - started
        proofs += found
        premises[id] = Premise(id, statement, replayed=all(proof.replayed for proof in found))
    replayed = share(sum(proof.replayed for proof in proofs), len(proofs))
    row = len(proofs), replayed, sum(proof.words for proof in proofs), f"{replaying / finding:.2f}"
    table(("links proved", "with no solver's word beneath", "words", "time to replay over time to find"), [row])


if __name__ == "__main__":
    main()
